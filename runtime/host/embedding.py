"""A run that serves a Python program, call after call.

They talk through the start of the run, a `Message`, and values cross as `scripts`.
"""

from typing import cast

from ..calls.functions import call
from ..calls.recompiling import change_over
from ..io.chunks import close_inputs
from ..io.written_files import forget_files
from ..machine import libc
from ..machine.subset import (
    Array,
    Bytes,
    Ptr,
    Struct,
    Word,
    exported,
    inline,
    size_of,
)
from ..machine.system import STDERR, STDOUT
from ..memory.large_blocks import free_spares
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.program import Program
from ..run.session import Session
from ..run.state import Outgoing, Run
from ..run.termination import flush, leave_to_owner, write_pending
from ..values.copying import siblings_global, take_globals_from
from ..values.elements import (
    empty_list,
    items_of,
    length,
)
from ..values.layout import (
    NUMBERS,
)
from ..values.reference_counting import release, retained
from ..values.words import is_num, plain_number
from .coroutines import SIGINT, close_run, open_run, resume, retire_run, wait_for_host, with_stack
from .scripts import described, described_arguments, perform

# What the host asks for.
CALL_ON_NUMBERS = 0
RUN_SCRIPT = 1
TAKE_GLOBALS = 2
TIDY_UP = 3

# What it gets.
GIVES_NUMBER = 0
GIVES_SCRIPT = 1
ASKS_HOST = 2
HAS_ENDED = 3
IS_PAUSED = 4
WANTS_CODE = 5
HAS_OUTPUT = 6


class Ending(Struct):
    """In place of an answer."""

    complaint: Bytes
    size: int
    code: int
    site: int


class Message(Struct):
    """The host fills in all of it, and an answer is in the first three fields."""

    subject: int  # A function, the address of a script, or another run. In an answer, a number or a script.
    count: int
    request: int  # In a question for the host, which of its functions is meant.
    main_thread: int
    program: Program
    generation: int
    captures_output: int
    numbers: Array[Word]


@exported
def fx_open(session: Session, program: Program, count: int, stack_size: int, max_memory: int, threads: int) -> Run:
    """A run with room for `count` globals, or null."""
    run = with_stack(open_run(session, program, count, max_memory, threads), stack_size, fx_serve)
    if run:
        run.captured = 1 << STDERR
    if run and session.shares_globals:
        run.next_run, session.first_run = session.first_run, run
        run.find_global = siblings_global
    return run


@exported
def fx_retire(run: Run) -> None:
    """For a run that will never go on. Its globals can still be copied."""
    write_pending(run)
    run.has_ended = 1
    if not (run.is_superseded or run.session.keeps_journal):
        close_inputs(run, 0)
    retire_run(run)


@exported
def fx_disown(run: Run) -> None:
    """For a run whose thread did not come along into a fork. It may be in any state, and is never freed."""
    run.has_ended = 1


@exported
def fx_close(run: Run) -> None:
    earlier = run.session.first_run
    if earlier == run:
        run.session.first_run = run.next_run
    while earlier:
        if earlier.next_run == run:
            earlier.next_run = run.next_run
        earlier = earlier.next_run
    close_run(run)


@exported
def fx_forget(session: Session) -> None:
    forget_files(session)


@exported
def fx_enter(run: Run) -> int:
    note = cast(Message, run)
    run.captured = 1 << STDERR | note.captures_output << STDOUT
    # A later program's tables hold all that an earlier one's do.
    if note.generation > run.generation:
        run.program = note.program
        run.generation = note.generation
    return go_on(run, note.main_thread == libc.pthread_self())


@exported
def fx_go_on(run: Run, is_main_thread: int, replacement: Program, generation: int) -> int:
    """After a pause or a wish for code, when the start of the run holds arguments and no message."""
    if replacement:
        change_over(run, replacement)
        run.generation = generation
    return go_on(run, is_main_thread != 0)


@exported
def fx_outgoing(run: Run) -> Outgoing:
    """What the run has stopped to have written; or else, once it has been stopped for good, the rest of its output."""
    outgoing = cast(Outgoing, run.outgoing)
    if not outgoing.stream and run.captured & 1 << STDOUT:
        outgoing.stream, outgoing.data, outgoing.size = STDOUT, run.output, run.output_length
        run.output_length = 0
    return outgoing


@inline
def go_on(run: Run, heeds_ctrl_c: bool) -> int:
    resume(run, heeds_ctrl_c)
    if run.is_paused:
        return IS_PAUSED
    if run.is_interrupted:
        # It came too late for the run, so it is the host's.
        run.is_interrupted = 0
        libc.pthread_kill(libc.pthread_self(), SIGINT)
    if not run.has_ended:
        return HAS_OUTPUT if cast(Outgoing, run.outgoing).stream else WANTS_CODE if run.question else run.answer
    write_pending(run)
    ending = cast(Ending, run)
    ending.complaint, ending.size, ending.site = run.complaint, run.complaint_size, run.complaint_site
    ending.code = run.exit_code if run.chose_exit else -run.exit_code
    return HAS_ENDED


@exported
def fx_serve(run: Run) -> None:
    let_interrupt(run)
    note = cast(Ptr[Word], run)
    while True:
        subject, count, request = note[0], note[1], note[2]
        let_go_of_answer(run)
        # Each call starts in the best module for its own arguments, even of a function that a global holds.
        result = run.replacement_count = 0
        program = cast(Message, run).program
        if program.is_partial:
            run.replacements, run.replacement_count = program.codes, program.code_count
        if request == CALL_ON_NUMBERS:
            for index in range(count):
                note[index] = plain_number(note[size_of(Message) // 8 + index])
            result = call(run, subject, count, 0)
        elif request == RUN_SCRIPT:
            result = perform(run, cast(Ptr[int], subject), count)
        elif request == TAKE_GLOBALS:
            take_globals_from(run, cast(Run, subject))
        answer(run, result, GIVES_NUMBER if is_num(result) else GIVES_SCRIPT, 0)


def let_go_of_answer(run: Run) -> None:
    release(run, run.answered)
    release(run, run.script)
    release(run, run.flattened)
    run.answered = run.script = run.flattened = 0


def answer(run: Run, value: Word, how: int, index: int) -> None:
    """Keeps the value until the next request, since the script points into it."""
    if run.output_length:
        flush(run)
    note = cast(Ptr[Word], run)
    note[0] = value
    if how != GIVES_NUMBER:
        run.answered = value
        script = empty_list(run, NUMBERS, 3)
        run.script = (
            described_arguments(run, script, value) if how == ASKS_HOST else described(run, script, value, True)
        )
        note[0], note[1], note[2] = items_of(run.script), length(run.script), index
    if run.spare_sizes[0]:
        hold_interrupt(run)
        free_spares(run)
        let_interrupt(run)
    run.answer = how
    wait_for_host(run)


def call_host(run: Run, index: int, arguments: Word) -> Word:
    leave_to_owner(run)
    answer(run, retained(arguments), ASKS_HOST, index)
    note = cast(Ptr[Word], run)
    script, count = cast(Ptr[int], note[0]), note[1]
    let_go_of_answer(run)
    return perform(run, script, count)


def host_value(run: Run, index: int) -> Word:
    return call_host(run, index, 0)
