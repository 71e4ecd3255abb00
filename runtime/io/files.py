"""Reading and writing files by name."""

from ..machine import libc
from ..machine.subset import Word, literal
from ..run.interrupts import begin_file_call, end_file_call, lock_input, unlock_input
from ..run.state import Run
from ..run.termination import flush, leave_to_owner, write_stream
from ..system import EINTR, STDERR, close_descriptor, last_failure, open_descriptor, read_some, seek, write_all
from ..values.elements import length, list_of_words
from ..values.layout import NARROW, UNSET
from ..values.reference_counting import release_heap
from ..values.sequences import with_room
from ..values.strings import search, text_equal
from ..values.unicode import decoded, encoded, from_utf8
from ..values.words import is_heap, sequence, word_of
from .journal import READ_FILE, WRITE_FILE, begin_effect, recorded, replayed
from .streams import LOST_BYTE, READ_BYTES, emit_raw, file_error, read_standard_input
from .written_files import cut_for_writing

EBADF = 9
EINVAL = 22
SEEK_SET = 0
SEEK_CUR = 1
SEEK_END = 2
ALL_OF_IT = 1 << 52  # As the library says it.


def open_path(run: Run, path: Word, appends: bool) -> int:
    """Gives the file, or the number of the failure made negative."""
    if text_equal(path, literal("stdin")) or text_equal(path, literal("stdout")) or text_equal(path, literal("stderr")):
        return -EBADF
    if search(run, path, literal("\0"), 0) >= 0:
        return -EINVAL
    if has_lost_byte(run, path):
        return -LOST_BYTE
    name = encoded(run, path)
    file = -EINTR
    while file == -EINTR:
        begin_file_call(run)
        opened = open_descriptor(sequence(name).items, appends)
        file = opened if opened >= 0 else -last_failure()
        run.open_file = max(file + 1, 0)
        end_file_call(run)
    release_heap(run, name)
    return file


def close_file(run: Run, file: int) -> int:
    """Gives 0, or the number of the failure, as do the functions below that write."""
    begin_file_call(run)
    run.open_file = 0
    failure = last_failure() if close_descriptor(file) < 0 and last_failure() != EINTR else 0
    end_file_call(run)
    return failure


def read_file(run: Run, path: Word, site: int) -> Word:
    leave_to_owner(run)
    is_new = begin_effect(run, READ_FILE, path, literal(""))
    return recorded(run, read_now(run, path, site)) if is_new else replayed(run, site)


def write_file(run: Run, path: Word, text: Word, site: int) -> Word:
    leave_to_owner(run)
    data = encoded(run, text)
    outcome = written(run, literal("fputs: "), path, data, site)
    release_heap(run, data)
    return outcome


def write_raw(run: Run, path: Word, data: Word, site: int) -> Word:
    """For a byte string."""
    leave_to_owner(run)
    if text_equal(path, literal("stdout")):
        return emit_raw(run, data)
    return written(run, literal("write_bytes: "), path, data, site)


def written(run: Run, function: Word, path: Word, data: Word, site: int) -> Word:
    if not begin_effect(run, WRITE_FILE, path, data):
        return replayed(run, site)
    flush(run)
    failure = write_data(run, STDERR, data) if text_equal(path, literal("stderr")) else write_path(run, path, data)
    return recorded(run, file_error(run, function, path, failure, site) if failure else literal(""))


def read_now(run: Run, path: Word, site: int) -> Word:
    if text_equal(path, literal("stdin")):
        return read_standard_input(run, site)
    file = open_path(run, path, False)
    if file < 0:
        return file_error(run, literal("fgets: "), path, -file, site)
    data = read_at_least(run, file, ALL_OF_IT)
    close_file(run, file)
    if not is_heap(data):
        return file_error(run, literal("fgets: "), path, data, site)
    text = decoded(run, sequence(data).items, length(data))
    release_heap(run, data)
    return file_error(run, literal("fgets: "), path, 0, site) if text == UNSET else text


def size_left(run: Run, file: int) -> int:
    """0 if that is not known, as for a pipe. A directory claims the largest size of all."""
    begin_file_call(run)
    here = seek(file, 0, SEEK_CUR)
    end = seek(file, 0, SEEK_END)
    seek(file, here, SEEK_SET)
    end_file_call(run)
    return end - here if 0 <= here <= end < ALL_OF_IT else 0


def read_at_least(run: Run, file: int, least: int) -> Word:
    """A byte string, which is shorter only at the end; or the number of the failure."""
    expected = size_left(run, file) if least >= ALL_OF_IT else 0
    data, size = sequence(list_of_words(run, NARROW, expected + 2 * READ_BYTES if expected > READ_BYTES else 0)), 1
    data.length = 0
    while (size > 0 or size == -EINTR) and data.length < least:
        data = with_room(run, data, NARROW, 0, READ_BYTES)
        begin_file_call(run)
        count = read_some(file, data.items + data.length, READ_BYTES)
        size = count if count >= 0 else -last_failure()
        end_file_call(run)
        data.length += max(size, 0)
    if size < 0:
        release_heap(run, word_of(data))
    return -size if size < 0 else word_of(data)


def write_data(run: Run, file: int, data: Word) -> int:
    items, size = sequence(data).items, length(data)
    if file == STDERR:
        return 0 if write_stream(run, file, items, size) else last_failure()
    begin_file_call(run)
    failure = 0 if write_all(file, items, size) else last_failure()
    end_file_call(run)
    return failure


def write_path(run: Run, path: Word, data: Word) -> int:
    file = open_path(run, path, True)
    if file < 0:
        return -file
    name = encoded(run, path)
    lock_input(run)
    failure = cut_for_writing(run, file, sequence(name).items)
    unlock_input(run)
    release_heap(run, name)
    if not failure:
        failure = write_data(run, file, data)
    at_closing = close_file(run, file)
    return failure if failure else at_closing


def has_lost_byte(run: Run, path: Word) -> bool:
    """Whether a name may come from an argument that is not UTF-8, and so not be that of the file which was meant."""
    if search(run, path, literal("\ufffd"), 0) >= 0:
        for index in range(run.argument_count):
            text = from_utf8(run, run.argument_texts[index], libc.strlen(run.argument_texts[index]), False)
            if text == UNSET:
                return True
            release_heap(run, text)
    return False
