"""Files, the standard streams, the command line and the clock."""

from . import libc
from .counting import release, release_heap, retained
from .dicts import empty_dict, insert, locate
from .ending import EINTR, FAILED, STDERR, flush, last_failure, leave, write_all
from .errors import error, message, site_of
from .layout import NARROW, OUTPUT_BYTES, UNSET, WORDS, Run
from .lists import empty_list, push
from .locking import hold_interrupt, let_interrupt
from .machine import Bytes, Word, cold, literal
from .sequences import concatenate, element, length, section, with_room
from .strings import code_at, followed_by, search, text_equal
from .system import nanoseconds
from .unicode import LONGEST_ENCODING, decoded, encode_code, encoded, from_utf8, is_utf16
from .words import is_err, sequence, word_of

STDIN = 0
EBADF = 9
EINVAL = 22
O_RDONLY = 0
O_WRONLY = 1
O_CREAT = 0o100
O_TRUNC = 0o1000
O_APPEND = 0o2000
READ_BYTES = 1 << 16


def c_text(run: Run, data: Bytes) -> Word:
    return from_utf8(run, data, libc.strlen(data), True)


def arguments(run: Run) -> Word:
    result = empty_list(run, WORDS, run.argument_count)
    for index in range(run.argument_count):
        result = push(run, result, c_text(run, run.argument_texts[index]))
    return result


def clock() -> float:
    return float(nanoseconds()) / 1e9


def emit(run: Run, word: Word) -> Word:
    text = sequence(word)
    for index in range(text.length):
        if run.output_length > OUTPUT_BYTES - LONGEST_ENCODING:
            flush(run)
        run.output_length += encode_code(element(text, index), run.output + run.output_length)
    if run.by_line and search(run, word, literal("\n"), 0) >= 0:
        flush(run)
    return literal("")


def write_text(run: Run, file: int, text: Word) -> int:
    """Gives 0, or the number of the failure."""
    data = encoded(run, text)
    failure = 0 if write_all(file, sequence(data).items, length(data)) else last_failure()
    release_heap(run, data)
    return failure


@cold
def give_up(run: Run, failure: Word) -> Word:
    text = sequence(encoded(run, message(failure)))
    run.complaint, run.complaint_size, run.complaint_site = text.items, text.length, site_of(failure)
    leave(run, FAILED)


def open_path(run: Run, path: Word, flags: int) -> int:
    """Gives the file, or the number of the failure made negative."""
    if text_equal(path, literal("stdin")) or text_equal(path, literal("stdout")) or text_equal(path, literal("stderr")):
        return -EBADF
    if search(run, path, literal("\0"), 0) >= 0:
        return -EINVAL
    name = encoded(run, path)
    file = libc.open(sequence(name).items, flags, 0o666)
    failure = last_failure()
    release_heap(run, name)
    return file if file >= 0 else -failure


@cold
def file_error(run: Run, function: Word, path: Word, failure: int, site: int) -> Word:
    """A failure of 0 means that the bytes were not text."""
    cause = c_text(run, libc.strerror(failure)) if failure else literal("not UTF-8, or UTF-16 with a byte-order mark")
    return error(run, concatenate(run, followed_by(run, followed_by(run, function, path), literal(": ")), cause), site)


def write_file(run: Run, path: Word, text: Word, site: int) -> Word:
    flush(run)
    failure = write_text(run, STDERR, text) if text_equal(path, literal("stderr")) else write_path(run, path, text)
    return file_error(run, literal("fputs: "), path, failure, site) if failure else literal("")


def write_path(run: Run, path: Word, text: Word) -> int:
    if not run.written_paths:
        run.written_paths = empty_dict(run)
    is_first = locate(run, run.written_paths, path) < 0
    file = open_path(run, path, O_WRONLY | O_CREAT | (O_TRUNC if is_first else O_APPEND))
    if file < 0:
        return -file
    if is_first:
        hold_interrupt(run)
        run.written_paths = insert(run, run.written_paths, retained(path), 0)
        let_interrupt(run)
    failure = write_text(run, file, text)
    return last_failure() if libc.close(file) < 0 and not failure else failure


def read_more(run: Run, file: int) -> int:
    """Appends bytes to the run's input. Gives how many, or the number of the failure made negative."""
    data = with_room(run, sequence(run.input), NARROW, 0, READ_BYTES)
    run.input = word_of(data)
    while True:
        size = libc.read(file, data.items + data.length, READ_BYTES)
        if size >= 0:
            data.length += size
            return size
        if last_failure() != EINTR:
            return -last_failure()


def read_rest(run: Run, file: int, function: Word, path: Word, site: int) -> Word:
    size = 1
    while size > 0:
        size = read_more(run, file)
    text = UNSET if size < 0 else decoded(run, sequence(run.input).items, length(run.input))
    release(run, run.input)
    run.input = literal("")
    return file_error(run, function, path, -size, site) if text == UNSET else text


def read_file(run: Run, path: Word, site: int) -> Word:
    if text_equal(path, literal("stdin")):
        flush(run)
        return read_rest(run, STDIN, literal("fgets: "), path, site)
    file = open_path(run, path, O_RDONLY)
    if file < 0:
        return file_error(run, literal("fgets: "), path, -file, site)
    unread = run.input
    run.input = literal("")
    result = read_rest(run, file, literal("fgets: "), path, site)
    run.input = unread
    libc.close(file)
    return result


@cold
def first_utf16_line(run: Run, site: int) -> Word:
    """UTF-16 comes from files, never from a person typing, so all of it is read and made UTF-8."""
    text = read_rest(run, STDIN, literal("read_line: "), literal("stdin"), site)
    if is_err(text):
        return text
    run.input = encoded(run, text)
    release_heap(run, text)
    return read_line(run, site)


def read_line(run: Run, site: int) -> Word:
    flush(run)
    end = search(run, run.input, literal("\n"), 0)
    size = 1
    while end < 0 and size > 0:
        size = read_more(run, STDIN)
        if size < 0:
            return file_error(run, literal("read_line: "), literal("stdin"), -size, site)
        end = search(run, run.input, literal("\n"), length(run.input) - size)
    if is_utf16(sequence(run.input).items, length(run.input)):
        return first_utf16_line(run, site)
    unread = length(run.input)
    if unread == 0:
        return error(run, literal("end of input"), site)
    line_size = unread if end < 0 else end - int(end > 0 and code_at(run.input, end - 1) == ord("\r"))
    line = decoded(run, sequence(run.input).items, line_size)
    run.input = section(run, run.input, unread if end < 0 else end + 1, unread)
    return file_error(run, literal("read_line: "), literal("stdin"), 0, site) if line == UNSET else line
