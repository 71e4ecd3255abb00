"""What a run has done to the world and learnt from it, so that it can start again in optimised code.

Nothing else that a program does can be seen, or can differ between two runs. So the second run skips as much output as
the first one wrote, and its reads and writes of files only give what they gave then, until it has caught up.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Word, copy_bytes, inline, size_of
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.session import Outcome, Session
from ..run.state import Run
from ..run.termination import out_of_memory
from ..values.elements import list_of_words, width_of
from ..values.errors import error, message
from ..values.words import is_err, sequence


@inline
def was_emitted(session: Session) -> bool:
    """Asked once for each piece of output."""
    if session.warming:
        session.emitted += 1
    elif session.emitted:
        session.emitted -= 1
        return True
    return False


def begin_effect(run: Run) -> bool:
    """Whether it is to be done, and not just replayed.

    Half an effect cannot be replayed. So one that is recorded has all the heap to itself, and if it still runs out of
    memory, optimised code would too.
    """
    session = run.session
    if not session.warming:
        return not session.first_outcome
    session.is_in_effect = 1
    run.memory_left += session.warming.heap_size
    return True


def recorded(run: Run, result: Word) -> Word:
    """Ends an effect, which has given a string or an error."""
    session = run.session
    if not session.warming:
        return result
    text = sequence(message(run, result) if is_err(result) else result)
    size = text.length * width_of(text.kind)
    hold_interrupt(run)
    outcome = cast(Outcome, libc.malloc(size_of(Outcome) + size))
    let_interrupt(run)
    if not outcome:
        out_of_memory(run)
    outcome.next, outcome.is_error = cast(Outcome, 0), int(is_err(result))
    outcome.kind, outcome.length = text.kind, text.length
    copy_bytes(outcome.data, text.items, size)
    if session.first_outcome:
        session.last_outcome.next = outcome
    else:
        session.first_outcome = outcome
    session.last_outcome, session.is_in_effect = outcome, 0
    run.memory_left -= session.warming.heap_size
    if run.memory_left < 0:
        out_of_memory(run)
    return result


def replayed(run: Run, site: int) -> Word:
    outcome = run.session.first_outcome
    text = list_of_words(run, outcome.kind, outcome.length)
    copy_bytes(sequence(text).items, outcome.data, outcome.length * width_of(outcome.kind))
    result = error(run, text, site) if outcome.is_error else text
    hold_interrupt(run)
    forget_outcome(run.session)
    let_interrupt(run)
    return result


def forget_outcome(session: Session) -> None:
    outcome = session.first_outcome
    session.first_outcome = outcome.next
    libc.free(outcome)
