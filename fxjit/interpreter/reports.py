"""What a run says on standard error about slips and errors. `runtime/io/reports.py` says the same."""

from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.terminal import report_line
from fxjit.interpreter.texts import Text
from fxjit.interpreter.values import Error, Value, show, type_name

LONGEST_SHOWN = 40


def is_slip(verdict: Value) -> bool:
    return type(verdict) is not Truth and not (type(verdict) is Error and verdict.is_excused)


def slip_report(verdict: Value, watch: core.Watch, stops: bool) -> str:
    severity, opening = "error" if stops else "warning", f"the guard {watch.text} is "
    if type(verdict) is not Error:
        is_brief = type(verdict) is float or (type(verdict) in (str, Text) and len(verdict) <= LONGEST_SHOWN)
        described = show(verdict) if is_brief else f"of type {type_name(verdict)}"
        report = report_line(severity, f"{opening}{described}, not a boolean", watch.place)
        return report + "hint: only _true picks a clause, so compare the value with something\n"
    first_line = Error(verdict.message.partition("\n")[0], None)
    report = report_line(severity, f"{opening}the error {show(first_line)}", watch.place)
    if verdict.place:
        report += report_line("note", verdict.remark or "the error arose here", verdict.place)
    return report + "hint: if its clause is meant to be passed over, give the last clause the guard _true\n"


def with_remark(error: Error) -> str:
    return error.message + (f"\nnote: {error.remark}" if error.remark else "")
