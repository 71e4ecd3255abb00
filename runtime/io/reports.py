"""What a run says on standard error about slips and errors. `fxjit.interpreter.reports` says the same.

A slip is reported once for each guard and each place that errors arise in, also if the run starts again, or several
threads meet it.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Bytes, Word, cold, inline, literal, op, scratch, size_of, unlikely
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.program import WATCHED, Position
from ..run.session import MOST_SLIPS
from ..run.state import Run
from ..run.termination import FAILED, flush, leave, leave_to_owner, write_stream
from ..system import STDERR, is_terminal, write_all
from ..values.elements import length
from ..values.errors import is_excused, message, site_of
from ..values.layout import JOINED, LACK_DETAILS, TRUE, Error
from ..values.numerals import whole_text
from ..values.objects import lack_of
from ..values.printing import with_quoted, with_value
from ..values.reference_counting import release_heap, retained
from ..values.sequences import concatenate, section
from ..values.strings import code_at, followed_by, search
from ..values.unicode import encoded
from ..values.words import header, is_bool, is_err, is_num, is_str, sequence, type_name, unbox_int

LONGEST_SHOWN = 40
LINE_BYTES = 128
# Of errors that have been joined: all lines up to so many, and otherwise so many.
MOST_LINES = 8
FIRST_LINES = 5
ERROR_LINE = 0
WARNING_LINE = 1
NOTE_LINE = 2


def passes_guard(run: Run, verdict: Word, key: int, text: Word, site: int, stops: bool) -> bool:
    """`is_true`, for a guard that is watched."""
    pass_over(run, verdict, key, text, site, stops)
    return verdict == TRUE


@op("heap")
@inline
def pass_over(run: Run, verdict: Word, key: int, text: Word, site: int, stops: bool) -> None:
    if unlikely(not is_bool(verdict)):
        note_slip(run, verdict, key, text, site, stops)


def note_slip(run: Run, verdict: Word, key: int, text: Word, site: int, stops: bool) -> None:
    if is_err(verdict) and is_excused(verdict):
        return
    origin = site_of(verdict) if is_err(verdict) and site_of(verdict) else key
    if is_new_slip(run, key, False) and is_new_slip(run, origin, False):
        leave_to_owner(run)
        report_slip(run, verdict, text, site, stops)
        is_new_slip(run, key, True)
        is_new_slip(run, origin, True)


def is_new_slip(run: Run, key: int, notes_it: bool) -> bool:
    """For the key of a guard, or the site of an error."""
    for probe in range(MOST_SLIPS):
        slot = (key >> 16) + probe & MOST_SLIPS - 1
        if run.session.slips[slot] == key:
            return False
        if not run.session.slips[slot]:
            if notes_it:
                run.session.slips[slot] = key
            return True
    return False


@cold
def warn_of_bad_line(run: Run, number: int, site: int) -> None:
    text = scratch(LINE_BYTES)
    hold_interrupt(run)
    size = libc.snprintf(text, LINE_BYTES, b"line %lld of stdin is not UTF-8, so read_line gives an error", number)
    write_line(run, WARNING_LINE, position_of(run, site, cast(Position, scratch(size_of(Position)))), text, size)
    say(run, b"hint: a loop that stops at any error takes that for the end of input. Convert it, as with iconv\n")
    let_interrupt(run)


@cold
def report_slip(run: Run, verdict: Word, guard: Word, site: int, stops: bool) -> None:
    """All of it is put together first, so that a run which ends meanwhile has said nothing."""
    opening = followed_by(run, followed_by(run, literal("the guard "), guard), literal(" is "))
    finding, remark = encoded_in_place(run, with_verdict(run, opening, verdict)), remark_on(run, verdict)
    flush(run)
    hold_interrupt(run)
    report_at(run, ERROR_LINE if stops else WARNING_LINE, site, finding)
    if not is_err(verdict):
        say(run, b"hint: only _true picks a clause, so compare the value with something\n")
    else:
        if site_of(verdict):
            report_at(run, NOTE_LINE, site_of(verdict), remark if length(remark) else literal("the error arose here"))
        say(run, b"hint: if its clause is meant to be passed over, give the last clause the guard _true\n")
    let_interrupt(run)
    release_heap(run, finding)
    release_heap(run, remark)
    if stops:
        leave(run, FAILED)


def with_verdict(run: Run, text: Word, verdict: Word) -> Word:
    if is_err(verdict):
        whole = message(run, verdict)
        end = search(run, whole, literal("\n"), 0)
        line = section(run, retained(whole), 0, length(whole) if end < 0 else end)
        text = with_quoted(run, followed_by(run, text, literal("the error ")), line, ord("'"))
        release_heap(run, line)
        return text
    if is_num(verdict) or (is_str(verdict) and length(verdict) <= LONGEST_SHOWN):
        text = with_value(run, text, verdict)
    else:
        text = followed_by(run, followed_by(run, text, literal("of type ")), type_name(run, verdict))
    return followed_by(run, text, literal(", not a boolean"))


def remark_on(run: Run, value: Word) -> Word:
    """What an error has to say besides its message; most have nothing."""
    if not is_err(value) or header(value).size != LACK_DETAILS:
        return literal("")
    details = cast(Error, header(value)).details
    return encoded_in_place(run, lack_of(run, details[1], unbox_int(details[2]), unbox_int(details[3])))


def encoded_in_place(run: Run, text: Word) -> Word:
    data = encoded(run, text)
    release_heap(run, text)
    return data


@cold
def give_up(run: Run, failure: Word) -> Word:
    data, remark = encoded_in_place(run, first_lines(run, failure)), remark_on(run, failure)
    if length(remark):
        data = concatenate(run, followed_by(run, data, literal("\nnote: ")), remark)
    run.complaint, run.complaint_size, run.complaint_site = sequence(data).items, length(data), site_of(failure)
    leave(run, FAILED)


def first_lines(run: Run, failure: Word) -> Word:
    text, count, end = retained(message(run, failure)), 1, 0
    for index in range(length(text) if cast(Error, header(failure)).site & JOINED else 0):
        if code_at(text, index) == 10:
            end, count = index if count == FIRST_LINES else end, count + 1
    if count <= MOST_LINES:
        return text
    text = concatenate(
        run, followed_by(run, section(run, text, 0, end), literal("\nnote: and ")), whole_text(run, count - FIRST_LINES)
    )
    return followed_by(run, text, literal(" more lines, from other errors that met these"))


def report_at(run: Run, severity: int, site: int, data: Word) -> None:
    position = position_of(run, site, cast(Position, scratch(size_of(Position))))
    write_line(run, severity, position, sequence(data).items, length(data))


def position_of(run: Run, site: int, position: Position) -> Position:
    """Fills it in and gives it, or gives null for no site."""
    places = run.session.places
    for index in range(places.count if places else 0):
        row = places.rows + 4 * index
        if row[0] == site & WATCHED - 1:
            position.file_name, position.line, position.column = cast(Bytes, places) + row[1], row[2], row[3]
            return position
    return cast(Position, 0)


def complain(run: Run, position: Position, text: Bytes, size: int) -> None:
    """The run may be null. A size of -1 is that of a C string."""
    write_line(run, ERROR_LINE, position, text, libc.strlen(text) if size < 0 else size)


def write_line(run: Run, severity: int, position: Position, text: Bytes, size: int) -> None:
    colour, numbers = wants_colour(), scratch(64)
    say(run, b"\x1b[1m" if colour else b"")
    if position:
        say(run, cast(bytes, position.file_name))
        write_error(run, numbers, libc.snprintf(numbers, 64, b":%lld:%lld:", position.line, position.column))
    else:
        say(run, b"fxjit:")
    say(run, b"\x1b[0m " if colour else b" ")
    if colour:
        say(
            run,
            b"\x1b[1;31m" if severity == ERROR_LINE else b"\x1b[1;35m" if severity == WARNING_LINE else b"\x1b[1;36m",
        )
    say(run, b"error:" if severity == ERROR_LINE else b"warning:" if severity == WARNING_LINE else b"note:")
    say(run, b"\x1b[0m " if colour else b" ")
    write_error(run, text, size)
    say(run, b"\n")


def wants_colour() -> bool:
    """As in fxjit.core.terminal."""
    refusal, terminal = libc.getenv(b"NO_COLOR"), libc.getenv(b"TERM")
    if (refusal and refusal[0]) or (terminal and libc.strcmp(terminal, b"dumb") == 0):
        return False
    return is_terminal(STDERR)


def say(run: Run, text: bytes) -> None:
    write_error(run, cast(Bytes, text), libc.strlen(cast(Bytes, text)))


def write_error(run: Run, data: Bytes, size: int) -> None:
    if run:
        write_stream(run, STDERR, data, size)
    else:
        write_all(STDERR, data, size)
