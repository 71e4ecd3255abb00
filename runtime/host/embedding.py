"""A run that serves a Python program, call after call. The other side is the bridge, in `python`.

The host sets a request and its subject, and the run leaves its answer in the subject's place.
"""

from typing import cast

from ..calls.functions import call
from ..machine.subset import Word, exported, inline
from ..run.interrupts import let_interrupt
from ..run.state import Run
from ..run.termination import flush, leave_to_owner
from ..values.copying import take_globals_from
from .coroutines import wait_for_host

# What the host asks for.
CALL = 0
GO_BACK = 1  # From an external, with its result.
TAKE_GLOBALS = 2

# What it gets. While the run is at work, that is 0.
HAS_RESULT = 1
ASKS_HOST = 2  # For the external whose index is the `subject_count`.


@exported
def fx_serve(run: Run) -> None:
    let_interrupt(run)
    served(run)


def served(run: Run) -> Word:
    """An external's result may need calls too, of validators."""
    while run.request != GO_BACK:
        result = 0
        if run.request == CALL:
            result = call(run, run.subject, run.subject_count, 0)
        else:
            take_globals_from(run, cast(Run, run.subject))
        answer(run, HAS_RESULT, result, 0)
    return run.subject


@inline
def answer(run: Run, how: int, subject: Word, count: int) -> None:
    if run.output_length:
        flush(run)
    run.holds = 1  # No pause is to come between the answer and the wait.
    run.answer, run.subject, run.subject_count = how, subject, count
    wait_for_host(run)


def call_host(run: Run, index: int, arguments: Word) -> Word:
    leave_to_owner(run)
    answer(run, ASKS_HOST, arguments, index)
    return served(run)


def host_value(run: Run, index: int) -> Word:
    return call_host(run, index, 0)
