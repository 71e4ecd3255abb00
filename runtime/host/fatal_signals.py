"""SIGTERM and SIGHUP end the process as they would any other, but only once its output is written.

The handler writes it, since the run may be waiting for anything: input, its helpers, or the compiler.
`fxjit.interpreter.fatal_signals` does the same for the interpreter.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Bytes, Struct, address, exported, scratch, the
from ..machine.system import ACTION_BYTES, SIG_DFL, Action, die_by, handle_signal, last_failure
from ..run.state import Run
from ..run.termination import write_pending

SIGHUP = 1
SIGALRM = 14
SIGTERM = 15
PATIENCE = 2  # Seconds to wait for a reader that takes no output.


class Flushing(Struct):
    run: Run  # Null between two runs.
    thread: int
    signal: int


def heed_fatal_signals() -> None:
    """One that is ignored, as under nohup, or that the host handles, is left alone."""
    the(Flushing).thread = libc.pthread_self()
    replace_handler(SIGTERM, cast(Bytes, SIG_DFL), fx_terminate)
    replace_handler(SIGHUP, cast(Bytes, SIG_DFL), fx_terminate)


def leave_fatal_signals() -> None:
    replace_handler(SIGTERM, fx_terminate, cast(Bytes, SIG_DFL))
    replace_handler(SIGHUP, fx_terminate, cast(Bytes, SIG_DFL))


def replace_handler(number: int, old: object, new: object) -> None:
    action = cast(Action, scratch(ACTION_BYTES))
    libc.sigaction(number, cast(Bytes, 0), action)
    if action.handler == address(old):
        handle_signal(number, new, cast(Bytes, 0))


def flush_first(run: Run) -> None:
    """Names the run whose output is to be written."""
    the(Flushing).run = run


@exported
def fx_terminate(argument: int) -> None:
    flushing, number, failure = the(Flushing), argument & 0xFF, last_failure()
    if libc.pthread_self() != flushing.thread:
        libc.pthread_kill(flushing.thread, number)
    elif not flushing.run:
        die_by(number)
    elif not flushing.signal:
        flushing.signal = flushing.run.fatal_signal = number
        handle_signal(SIGALRM, fx_lose_patience, cast(Bytes, 0))
        libc.alarm(PATIENCE)
        if not flushing.run.is_writing:
            write_pending(flushing.run)
    libc.__errno_location()[0] = failure


@exported
def fx_lose_patience() -> None:
    die_by(the(Flushing).signal)
