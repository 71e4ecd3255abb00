"""What a run says on standard error about slips and errors. `runtime/io/reports.py` says the same."""

from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.terminal import report_line
from fxjit.interpreter.texts import Text
from fxjit.interpreter.values import Error, Value, show, type_name

LONGEST_SHOWN = 40
MOST_LINES, FIRST_LINES = 8, 5  # Of errors that have been joined: all up to so many, and otherwise so many.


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
    lines = error.message.split("\n")
    if error.is_joined and len(lines) > MOST_LINES:
        lines[FIRST_LINES:] = [f"note: and {len(lines) - FIRST_LINES} more lines, from other errors that met these"]
    return "\n".join(lines) + (f"\nnote: {error.remark}" if error.remark else "")
