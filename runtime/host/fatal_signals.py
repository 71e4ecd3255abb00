"""SIGTERM and SIGHUP end the process as they would any other, but only once its output is written.

The handler writes it, since the run may be waiting for anything: input, its helpers, or the compiler.
`fxjit.interpreter.fatal_signals` does the same for the interpreter.
"""

from typing import cast

from ..machine.subset import Struct, exported, the
from ..run.state import Run
from ..run.termination import write_pending
from ..system import die_by, is_on_thread, last_failure, own_thread, replace_termination, set_alarm, set_failure

PATIENCE = 2  # Seconds to wait for a reader that takes no output.


class Flushing(Struct):
    run: Run  # Null between two runs.
    thread: int
    signal: int


def heed_fatal_signals() -> None:
    """One that is ignored, as under nohup, or that the host handles, is left alone."""
    the(Flushing).thread = own_thread()
    replace_termination(cast(object, 0), fx_terminate)


def leave_fatal_signals() -> None:
    replace_termination(fx_terminate, cast(object, 0))


def flush_first(run: Run) -> None:
    """Names the run whose output is to be written."""
    the(Flushing).run = run


@exported
def fx_terminate(argument: int) -> None:
    flushing, number, failure = the(Flushing), argument & 0xFF, last_failure()
    is_here = is_on_thread(flushing.thread, number)
    if is_here and not flushing.run:
        die_by(number)
    elif is_here and not flushing.signal:
        flushing.signal = flushing.run.fatal_signal = number
        set_alarm(PATIENCE, fx_lose_patience)
        if not flushing.run.is_writing:
            write_pending(flushing.run)
    set_failure(failure)


@exported
def fx_lose_patience() -> None:
    die_by(the(Flushing).signal)
