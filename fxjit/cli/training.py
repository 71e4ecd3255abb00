"""`--train`: a run of the program, for the profile that it leaves."""

import os
from copy import copy

from fxjit.cli.options import Options
from fxjit.core.limits import INTERRUPTED
from fxjit.core.nodes import Program
from fxjit.core.terminal import complain, report_line
from fxjit.specialize.profile import NO_PROFILE, Profile

STDOUT = 1


def profile_for(options: Options, name: str, source: bytes, program: Program) -> Profile:
    """What the run prints is dropped, since standard output may be where the command's own goes."""
    if not options.trains:
        return NO_PROFILE
    from fxjit.cli.native import NativeProgram
    from fxjit.engine.settling import Training

    plain = copy(options)
    plain.level, plain.passes, plain.has_lines = Options.level, (), False
    training, kept = Training(NativeProgram(plain, name, source, program), options.limits()), os.dup(STDOUT)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), STDOUT)
        profile, exit_code = training.profile(options.arguments)
    finally:
        os.dup2(kept, STDOUT)
        os.close(kept)
    if exit_code == INTERRUPTED:
        raise KeyboardInterrupt
    if exit_code:
        complain(report_line("warning", f"the training run ended with exit code {exit_code}", name))
    return profile
