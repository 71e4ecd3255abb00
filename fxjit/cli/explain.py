"""`fxjit explain`."""

from fxjit.cli.front import load, refusing, report_timings
from fxjit.cli.options import Options
from fxjit.cli.reporting import write_output
from fxjit.cli.run import read_entry
from fxjit.cli.switches import switches
from fxjit.specialize.pipeline import specialise
from fxjit.tools.explanation import explanation


def explain(options: Options) -> int:
    program = load(*read_entry(options), options)
    with refusing():
        text = explanation(specialise(program, options.level > 0, True, switches=switches(options, program)))
    report_timings(options)
    write_output(text)
    return 0
