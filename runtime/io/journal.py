"""What a run has done to the world and learnt from it, so that it can start again in better code.

Nothing else that a program does can be seen, or can differ between two runs. So the next run skips as much output as
was written, and its reads and writes of files only give what they gave then, until it has caught up.

Each run keeps a hash of its effects so far. Were a fault of the compiler's to drop or move one, the next would be given
the wrong answers. So it stops instead, before it has done anything new.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Bytes, Word, cold, copy_bytes, inline, literal, size_of
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.session import Outcome, Session
from ..run.state import Run
from ..run.termination import COMPILER_FAILED, leave, out_of_memory
from ..run.watching import JOURNAL_IS_FULL, ask_host
from ..values.elements import list_of_words, width_of
from ..values.errors import error, message
from ..values.strings import mixed, text_hash
from ..values.words import is_err, sequence

EMIT = 1
READ_LINE = 2
READ_FILE = 3
WRITE_FILE = 4
READ_CLOCK = 5
OPEN_INPUT = 6
READ_CHUNK = 7
CLOSE_INPUT = 8

# In bytes. With more than this in its journal, a run gives it up, after a last chance to start again.
LONGEST_JOURNAL = 32 << 20


@inline
def was_emitted(run: Run, text: Word) -> bool:
    """Asked once for each piece of output."""
    if not (run.session.keeps_journal or run.session.effects_left):
        return False
    return is_replayed(run, EMIT, literal(""), text)


def begin_effect(run: Run, effect: int, path: Word, text: Word) -> bool:
    """Whether it is to be done, and not just replayed.

    Half an effect cannot be replayed. So one that is recorded has all the heap to itself, and if it still runs out of
    memory, optimised code would too.
    """
    session = run.session
    if session.effects_left:
        return not is_replayed(run, effect, path, text)
    if session.keeps_journal and session.journal_size > LONGEST_JOURNAL:
        ask_host(run, JOURNAL_IS_FULL)
        run.memory_left += session.journal_size
        hold_interrupt(run)
        forget_journal(session)
        let_interrupt(run)
    if session.keeps_journal:
        is_replayed(run, effect, path, text)
        session.is_in_effect = 1
        run.memory_left += run.heap_size
    return True


def is_replayed(run: Run, effect: int, path: Word, text: Word) -> bool:
    """Counts a new effect, or checks one that is repeated."""
    session = run.session
    session.history = mixed(mixed(mixed(session.history, effect), text_hash(path)), text_hash(text))
    if not session.effects_left:
        session.effect_count, session.whole_history = session.effect_count + 1, session.history
        return False
    session.effects_left -= 1
    outcome = session.next_outcome
    is_expected = effect == EMIT or (outcome.history == session.history if outcome else False)
    if not is_expected or (not session.effects_left and session.history != session.whole_history):
        note_out_of_step(run)
        leave(run, COMPILER_FAILED)
    return True


def open_journal(run: Run) -> None:
    """For each run, before it starts."""
    session, run.heap_size = run.session, run.memory_left
    session.history, session.effects_left, session.next_outcome = 0, session.effect_count, session.first_outcome
    if session.keeps_journal:
        run.memory_left -= session.journal_size


def check_caught_up(run: Run) -> None:
    """For a run that has come to an end of its own."""
    if run.session.effects_left:
        note_out_of_step(run)


@cold
def note_out_of_step(run: Run) -> None:
    run.exit_code, run.complaint_site = COMPILER_FAILED, 0
    run.complaint = cast(
        Bytes,
        b"the optimised code does not repeat the input and output that the run has done so far\n"
        b"hint: this is a fault in fxjit, not in your program. Try -O0 or --interpret, and please report it",
    )
    run.complaint_size = libc.strlen(run.complaint)


def recorded(run: Run, result: Word) -> Word:
    """Ends an effect, which has given a string or an error. What is kept of that counts as a part of the heap."""
    session = run.session
    if not session.keeps_journal:
        return result
    text = sequence(message(run, result) if is_err(result) else result)
    size = text.length * width_of(text.kind)
    hold_interrupt(run)
    outcome = cast(Outcome, libc.malloc(size_of(Outcome) + size))
    let_interrupt(run)
    if not outcome:
        out_of_memory(run)
    outcome.next, outcome.history, outcome.is_error = cast(Outcome, 0), session.history, int(is_err(result))
    outcome.kind, outcome.length = text.kind, text.length
    copy_bytes(outcome.data, text.items, size)
    if session.first_outcome:
        session.last_outcome.next = outcome
    else:
        session.first_outcome = outcome
    session.last_outcome, session.is_in_effect = outcome, 0
    session.journal_size += size_of(Outcome) + size
    run.memory_left -= run.heap_size + size_of(Outcome) + size
    if run.memory_left < 0:
        out_of_memory(run)
    return result


def replayed(run: Run, site: int) -> Word:
    outcome = run.session.next_outcome
    text = list_of_words(run, outcome.kind, outcome.length)
    copy_bytes(sequence(text).items, outcome.data, outcome.length * width_of(outcome.kind))
    result = error(run, text, site) if outcome.is_error else text
    run.session.next_outcome = outcome.next
    if not run.session.keeps_journal:
        hold_interrupt(run)
        forget_outcome(run.session)
        let_interrupt(run)
    return result


def forget_outcome(session: Session) -> None:
    outcome = session.first_outcome
    session.first_outcome = outcome.next
    libc.free(outcome)


def forget_journal(session: Session) -> None:
    session.keeps_journal = 0
    while session.first_outcome:
        forget_outcome(session)
