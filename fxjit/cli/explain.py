"""`fxjit explain`."""

from fxjit.cli.front import load, refusing, report_timings
from fxjit.cli.options import Options
from fxjit.cli.reporting import write_output
from fxjit.cli.run import read_entry
from fxjit.cli.targets import target_for
from fxjit.cli.training import profile_for
from fxjit.specialize.pipeline import specialise
from fxjit.tools.explanation import explanation


def explain(options: Options) -> int:
    name, source = read_entry(options)
    program = load(name, source, options)
    profile = profile_for(options, name, source, program)
    with refusing():
        text = explanation(specialise(program, profile, target_for(options, program)))
    report_timings(options)
    write_output(text)
    return 0
