"""A run that serves a Python program, call after call.

They talk through the start of the run, a `Message`. Values cross as scripts for a stack machine: rows of three
numbers, each of which makes one value from those before it. A row's first number is a kind of heap value, SCALAR or
APPLY. So neither side knows how the other lays values out, and neither recurses on the host's stack.
"""

from typing import cast

from ..calls.functions import call, new_closure
from ..calls.recompiling import change_over
from ..io.files import forget_files
from ..machine import libc
from ..machine.subset import (
    Array,
    Bytes,
    Ptr,
    Struct,
    Word,
    address,
    choose,
    copy_bytes,
    exported,
    from_bits,
    inline,
    size_of,
)
from ..memory.blocks import member_count_in
from ..run.interrupts import let_interrupt
from ..run.program import Code, Form, Guards, Program
from ..run.session import Input, Session
from ..run.state import Run
from ..run.termination import check_stack, flush, write_pending
from ..values.copying import siblings_global, take_globals_from
from ..values.dicts import as_dict, empty_dict, insert, locate, replace_at
from ..values.elements import (
    empty_list,
    is_numeric,
    is_rows,
    items_of,
    length,
    list_of_words,
    new_sequence,
    width_of,
    words_of,
)
from ..values.errors import error, message, site_of
from ..values.layout import (
    CELL,
    DICT,
    ERROR,
    FIRST_SHAPE,
    FUNCTION,
    LACK_DETAILS,
    NUMBERS,
    UNSET,
    WIDE,
    WORDS,
    Error,
    Sequence,
)
from ..values.lists import element_at, push
from ..values.numerals import NAN_BITS
from ..values.objects import member_at, new_empty_object, new_object, set_member
from ..values.reference_counting import entry_of, release, retained
from ..values.rows import form_of, row_at, scalar_in
from ..values.sequences import append
from ..values.words import as_function, header, is_heap, is_num, sequence, word_of
from .coroutines import SIGINT, close_run, open_run, resume, retire_run, wait_for_host, with_stack

SCALAR = -1
APPLY = -2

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

INPUT_BYTES = size_of(Input)
SESSION_BYTES = size_of(Session)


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
    numbers: Array[Word]


@exported
def fx_open(session: Session, program: Program, count: int, stack_size: int, max_memory: int, threads: int) -> Run:
    """A run with room for `count` globals, or null."""
    run = with_stack(open_run(session, program, count, max_memory, threads), stack_size, fx_serve)
    if run:
        run.patience = session.patience
    if run and session.shares_globals:
        run.next_run, session.first_run = session.first_run, run
        run.find_global = siblings_global
    return run


@exported
def fx_retire(run: Run) -> None:
    """For a run that will never go on. Its globals can still be copied."""
    write_pending(run)
    run.has_ended = 1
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
def fx_failing_guards(run: Run) -> Guards:
    return run.failing_guards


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
        return WANTS_CODE if run.failing_guards else run.answer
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
        result = run.replacement_count = 0  # Each call starts in the best module for its own arguments.
        if request == CALL_ON_NUMBERS:
            for index in range(count):
                note[index] = plain_number(note[size_of(Message) // 8 + index])
            result = call(run, subject, count, 0)
        elif request == RUN_SCRIPT:
            result = perform(run, cast(Ptr[int], subject), count)
        elif request == TAKE_GLOBALS:
            take_globals_from(run, cast(Run, subject))
        answer(run, result, GIVES_NUMBER if is_num(result) else GIVES_SCRIPT, 0)


@inline
def plain_number(bits: int) -> Word:
    """A NaN from outside may have any bits, and must not pass for another kind of word."""
    return choose(from_bits(bits) == from_bits(bits), bits, NAN_BITS)


def let_go_of_answer(run: Run) -> None:
    release(run, run.answered)
    release(run, run.script)
    run.answered = run.script = 0


def answer(run: Run, value: Word, how: int, index: int) -> None:
    """Keeps the value until the next request, since the script points into it."""
    if run.output_length:
        flush(run)
    note = cast(Ptr[Word], run)
    note[0] = value
    if how != GIVES_NUMBER:
        run.answered = value
        run.script = described(run, empty_list(run, NUMBERS, 3), value)
        note[0], note[1], note[2] = items_of(run.script), length(run.script), index
    run.answer = how
    wait_for_host(run)


def call_host(run: Run, index: int, arguments: Word) -> Word:
    answer(run, retained(arguments), ASKS_HOST, index)
    note = cast(Ptr[Word], run)
    script, count = cast(Ptr[int], note[0]), note[1]
    let_go_of_answer(run)
    return perform(run, script, count)


def host_value(run: Run, index: int) -> Word:
    return call_host(run, index, 0)


def described(run: Run, script: Word, value: Word) -> Word:
    if not is_heap(value):
        return with_row(run, script, SCALAR, value, 0)
    check_stack(run)
    kind, count = header(value).kind, member_count_in(header(value))
    if kind <= WIDE or is_numeric(kind):
        return with_row(run, script, kind, items_of(value), length(value))
    if kind == ERROR:
        script = described(run, script, message(run, value))
        count = LACK_DETAILS if count == LACK_DETAILS else 1
        for detail in range(1, count):
            script = described(run, script, cast(Error, header(value)).details[detail])
        return with_row(run, script, kind, site_of(value), count)
    if kind == DICT:
        for index in range(as_dict(value).used):
            entry = entry_of(as_dict(value), index)
            if entry.key != UNSET:
                script = described(run, described(run, script, entry.key), entry.value)
        return with_row(run, script, kind, 0, 2 * as_dict(value).live)
    if kind <= WORDS:
        for position in range(length(value)):
            if is_rows(kind):
                script = described_part(run, script, form_of(run, kind), row_at(sequence(value), position))
            else:
                script = described(run, script, element_at(value, position))
        return with_row(run, script, WORDS, 0, length(value))
    for part in range(count):
        script = described(run, script, member_at(value, part) if kind >= CELL else as_function(value).held[part])
    return with_row(run, script, kind, address(as_function(value).code) if kind == FUNCTION else 0, count)


def described_part(run: Run, script: Word, form: Form, words: Ptr[Word]) -> Word:
    """For what lies in a list itself."""
    part = form.first_part
    while part:
        script, part = described_part(run, script, part, words), part.next_part
    return (
        with_row(run, script, form.kind, 0, form.count)
        if form.count
        else with_row(run, script, SCALAR, scalar_in(words, form), 0)
    )


def with_row(run: Run, script: Word, kind: int, detail: int, count: int) -> Word:
    return append(run, append(run, append(run, script, kind, NUMBERS), detail, NUMBERS), count, NUMBERS)


def perform(run: Run, script: Ptr[int], size: int) -> Word:
    room = list_of_words(run, NUMBERS, size // 3)
    stack = words_of(sequence(room))
    height = 0
    for row in range(size // 3):
        kind, detail, count = script[3 * row], script[3 * row + 1], script[3 * row + 2]
        if kind == SCALAR:
            stack[height] = detail
        elif 0 <= kind <= NUMBERS:
            stack[height] = word_of(copied_in(run, kind, cast(Bytes, detail), count))
        else:
            height -= count
            stack[height] = composed(run, kind, detail, stack + height, count)
        height += 1
    result = stack[0]
    release(run, room)
    return result


def copied_in(run: Run, kind: int, data: Bytes, count: int) -> Sequence:
    made = new_sequence(run, kind, count)
    made.length = count
    if kind != NUMBERS:
        copy_bytes(made.items, data, count * width_of(kind))
        return made
    for index in range(count):
        words_of(made)[index] = plain_number(cast(Ptr[Word], data)[index])
    return made


def composed(run: Run, kind: int, detail: int, parts: Ptr[Word], count: int) -> Word:
    """Takes over the parts."""
    if kind == APPLY or kind == FUNCTION:
        copy_bytes(run.arguments, parts, 8 * count)
        return call(run, detail, count, 0) if kind == APPLY else new_closure(run, cast(Code, detail), count)
    if kind == ERROR:
        return error(run, parts[0], detail)
    if kind >= FIRST_SHAPE and count == 0:
        return new_empty_object(run, kind)
    made = (
        empty_dict(run)
        if kind == DICT
        else empty_list(run, NUMBERS, count)
        if kind == WORDS
        else new_object(run, kind, count)
    )
    for index in range(count):
        if kind == WORDS:
            made = push(run, made, parts[index])
        elif kind != DICT:
            set_member(made, index, parts[index])
        elif index & 1:
            made = with_entry(run, made, parts[index - 1], parts[index])
    return made


def with_entry(run: Run, table: Word, key: Word, value: Word) -> Word:
    """Two keys that differ in Python, such as 2**53 and 2**53+1, may be the same here."""
    index = locate(run, table, key)
    if index < 0:
        return insert(run, table, key, value)
    release(run, key)
    return replace_at(run, table, index, value)
