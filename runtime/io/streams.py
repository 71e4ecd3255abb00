"""The standard streams, the command line and the clock.

What has been read from standard input waits outside every run's heap. So it is there for whichever run reads next,
also after one was stopped.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Bytes, Ptr, Raw, Word, address, cold, copy_bytes, eight_bytes, inline, literal
from ..run.interrupts import hold_interrupt, let_interrupt, lock_input, unlock_input
from ..run.session import Input
from ..run.state import OUTPUT_BYTES, Run
from ..run.termination import flush, leave_to_owner, out_of_memory
from ..run.watching import READS_CLOCK, ask_host
from ..system import EAGAIN, EINTR, STDIN, last_failure, may_read_input, nanoseconds, read_some
from ..values.elements import element, empty_list, length, list_of_words
from ..values.errors import error
from ..values.layout import NARROW, UNSET, WORDS
from ..values.lists import push
from ..values.reference_counting import release, release_heap
from ..values.sequences import concatenate
from ..values.strings import followed_by, search
from ..values.unicode import LONGEST_ENCODING, decoded, encode_code, encoded, from_utf8, is_utf16
from ..values.words import is_err, sequence
from .journal import READ_CLOCK, READ_LINE, begin_effect, recorded, replayed, was_emitted
from .reports import warn_of_bad_line

READ_BYTES = 1 << 16
LOST_BYTE = 1 << 16  # In place of the number of a failure.
# A run that waits for input looks up this often, since another thread may have read its line for it.
WAITING_MILLISECONDS = 200


def c_text(run: Run, data: Bytes) -> Word:
    return from_utf8(run, data, libc.strlen(data), True)


def arguments(run: Run) -> Word:
    result = empty_list(run, WORDS, run.argument_count)
    for index in range(run.argument_count):
        result = push(run, result, c_text(run, run.argument_texts[index]))
    return result


def clock(run: Run) -> float:
    """A program that times itself means to time its best."""
    leave_to_owner(run)
    if run.session.watch.heeds_clock:
        ask_host(run, READS_CLOCK)
    if not (run.session.keeps_journal or run.session.effects_left):
        return float(nanoseconds()) / 1e9
    if begin_effect(run, READ_CLOCK, literal(""), literal("")):
        reading = list_of_words(run, NARROW, 8)
        cast(Ptr[Raw], sequence(reading).items)[0] = nanoseconds()
        recorded(run, reading)
    else:
        reading = replayed(run, 0)
    now = eight_bytes(sequence(reading).items)
    release(run, reading)
    return float(now) / 1e9


def emit(run: Run, word: Word) -> Word:
    leave_to_owner(run)
    if was_emitted(run, word):
        return literal("")
    text = sequence(word)
    for index in range(text.length):
        if run.output_length > OUTPUT_BYTES - LONGEST_ENCODING:
            flush(run)
        run.output_length += encode_code(element(text, index), run.output + run.output_length)
    if run.by_line and search(run, word, literal("\n"), 0) >= 0:
        flush(run)
    return literal("")


def emit_raw(run: Run, word: Word) -> Word:
    """For a byte string."""
    done, size = length(word) if was_emitted(run, word) else 0, length(word)
    while done < size:
        count = min(size - done, OUTPUT_BYTES - run.output_length)
        copy_bytes(run.output + run.output_length, sequence(word).items + done, count)
        run.output_length, done = run.output_length + count, done + count
        if done < size or run.by_line:
            flush(run)
    return literal("")


@cold
def file_error(run: Run, function: Word, path: Word, failure: int, site: int) -> Word:
    """A failure of 0 means that the bytes were not text."""
    hold_interrupt(run)
    if failure == LOST_BYTE:
        cause = literal("the name is from an argument that is not UTF-8, so a byte of it has been lost")
    elif failure:
        cause = c_text(run, libc.strerror(failure))
    else:
        cause = literal("not UTF-8, or UTF-16 with a byte-order mark")
    let_interrupt(run)
    return error(run, concatenate(run, followed_by(run, followed_by(run, function, path), literal(": ")), cause), site)


@inline
def unread_size(source: Input) -> int:
    return source.stop - source.start


def consume(source: Input, size: int) -> None:
    source.start += size
    source.searched = 0
    if source.start == source.stop and source.capacity > 4 * READ_BYTES:
        libc.free(source.data)
        source.data = cast(Bytes, 0)
        source.capacity = source.start = source.stop = 0


def make_room(run: Run, source: Input, more: int) -> None:
    size = unread_size(source)
    if source.stop + more <= source.capacity:
        return
    libc.memmove(source.data, source.data + source.start, size)
    source.start, source.stop = 0, size
    if size + more > source.capacity:
        larger = libc.realloc(source.data, 2 * size + more) if size <= run.memory_left else cast(Bytes, 0)
        if not larger:
            out_of_memory(run)
        source.data, source.capacity = larger, 2 * size + more


def read_input(run: Run, source: Input) -> int:
    """Lets go of the lock while it waits. Gives 1, or 0 at the end, or the number of the failure made negative."""
    unlock_input(run)
    has_news = may_read_input(WAITING_MILLISECONDS)
    lock_input(run)
    if not has_news or not may_read_input(0):
        return 1
    make_room(run, source, READ_BYTES)
    size = read_some(STDIN, source.data + source.stop, READ_BYTES)
    if size < 0:
        return 1 if last_failure() == EINTR or last_failure() == EAGAIN else -last_failure()
    source.stop += size
    return min(size, 1)


def rest_of_input(run: Run, source: Input, function: Word, site: int) -> Word:
    status = 1
    while status > 0:
        status = read_input(run, source)
    text = UNSET if status < 0 else decoded(run, source.data + source.start, unread_size(source))
    consume(source, unread_size(source))
    return file_error(run, function, literal("stdin"), -status, site) if text == UNSET else text


def read_standard_input(run: Run, site: int) -> Word:
    flush(run)
    text = rest_of_input(run, lock_input(run), literal("fgets: "), site)
    unlock_input(run)
    return text


def read_line(run: Run, site: int) -> Word:
    leave_to_owner(run)
    if not begin_effect(run, READ_LINE, literal(""), literal("")):
        return replayed(run, site)
    flush(run)
    line = next_line(run, lock_input(run), site)
    bad_line = run.session.bad_line
    run.session.bad_line = -bad_line if bad_line > 0 else bad_line
    unlock_input(run)
    if bad_line > 0:
        warn_of_bad_line(run, bad_line, site)
    return recorded(run, line)


def next_line(run: Run, source: Input, site: int) -> Word:
    status = 1
    while not has_line(source) and status > 0:
        status = read_input(run, source)
    if status < 0:
        return file_error(run, literal("read_line: "), literal("stdin"), -status, site)
    data, size = source.data + source.start, source.searched
    if is_utf16(data, unread_size(source)):
        return first_utf16_line(run, source, site)
    if unread_size(source) == 0:
        return error(run, literal("end of input"), site)
    is_ended = size < unread_size(source)
    line = decoded(run, data, size - int(is_ended and size > 0 and data[size - 1] == ord("\r")))
    consume(source, size + int(is_ended))
    source.lines_read += 1
    if line == UNSET and not run.session.bad_line:
        run.session.bad_line = source.lines_read
    return file_error(run, literal("read_line: "), literal("stdin"), 0, site) if line == UNSET else line


def has_line(source: Input) -> bool:
    """Moves `searched` up to the first line feed, or to the end."""
    data, size = source.data + source.start, unread_size(source)
    if source.searched < size:
        found = libc.memchr(data + source.searched, ord("\n"), size - source.searched)
        source.searched = address(found) - address(data) if found else size
    return source.searched < size


@cold
def first_utf16_line(run: Run, source: Input, site: int) -> Word:
    """UTF-16 comes from files, never from a person typing, so all of it is read and made UTF-8."""
    text = rest_of_input(run, source, literal("read_line: "), site)
    if is_err(text):
        return text
    data = encoded(run, text)
    make_room(run, source, length(data))
    copy_bytes(source.data + source.stop, sequence(data).items, length(data))
    source.stop += length(data)
    release_heap(run, text)
    release_heap(run, data)
    return next_line(run, source, site)
