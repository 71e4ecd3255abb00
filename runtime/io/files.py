"""Reading and writing files by name.

A program's first write to a file replaces it, and later ones append, whichever of its runs makes them. A file is
known again by its path with all links resolved, or, if it has hard links, by its inode. The inode alone would not
do: a file may be replaced between two writes, and a deleted one's number is soon given to another.
"""

from typing import Annotated, cast

from ..machine import libc
from ..machine.quotas import PATH_BYTES
from ..machine.subset import U8, U16, U32, Array, Bytes, Struct, Word, exported, literal, scratch
from ..machine.system import EINTR, O_CLOEXEC, STDERR, last_failure, write_all
from ..run.interrupts import lock_input, unlock_input
from ..run.session import Session
from ..run.state import Run
from ..run.termination import flush, out_of_memory, write_stream
from ..values.elements import length, new_sequence
from ..values.layout import NARROW, UNSET
from ..values.reference_counting import release_heap
from ..values.sequences import with_room
from ..values.strings import search, text_equal
from ..values.unicode import decoded, encoded
from ..values.words import sequence, word_of
from .journal import begin_effect, recorded, replayed
from .streams import READ_BYTES, file_error, read_standard_input

EBADF = 9
EINVAL = 22
O_RDONLY = 0
O_WRONLY = 1
O_CREAT = 0o100
O_APPEND = 0o2000
AT_EMPTY_PATH = 0x1000
STATX_TYPE_LINKS_AND_INODE = 0x105
S_IFMT = 0o170000
S_IFREG = 0o100000
STATUS_BYTES = 256


class Status(Struct):
    """The start of struct statx, which unlike struct stat is the same on every architecture."""

    before_links: Annotated[Array[U8], 16]
    links: U32
    owners: Annotated[Array[U32], 2]
    mode: U16
    inode: int
    before_device: Annotated[Array[U8], 96]
    device: int


def open_path(run: Run, path: Word, flags: int) -> int:
    """Gives the file, or the number of the failure made negative."""
    if text_equal(path, literal("stdin")) or text_equal(path, literal("stdout")) or text_equal(path, literal("stderr")):
        return -EBADF
    if search(run, path, literal("\0"), 0) >= 0:
        return -EINVAL
    name = encoded(run, path)
    file = -EINTR
    while file == -EINTR:
        opened = libc.open(sequence(name).items, flags | O_CLOEXEC, 0o666)
        file = opened if opened >= 0 else -last_failure()
    run.open_file = max(file + 1, 0)
    release_heap(run, name)
    return file


def close_file(run: Run, file: int) -> int:
    """Gives 0, or the number of the failure, as do the functions below that write."""
    run.open_file = 0
    return last_failure() if libc.close(file) < 0 and last_failure() != EINTR else 0


def read_file(run: Run, path: Word, site: int) -> Word:
    return recorded(run, read_now(run, path, site)) if begin_effect(run) else replayed(run, site)


def write_file(run: Run, path: Word, text: Word, site: int) -> Word:
    return recorded(run, write_now(run, path, text, site)) if begin_effect(run) else replayed(run, site)


def read_now(run: Run, path: Word, site: int) -> Word:
    if text_equal(path, literal("stdin")):
        return read_standard_input(run, site)
    file = open_path(run, path, O_RDONLY)
    if file < 0:
        return file_error(run, literal("fgets: "), path, -file, site)
    data, size = new_sequence(run, NARROW, 0), 1
    while size > 0 or size == -EINTR:
        data = with_room(run, data, NARROW, 0, READ_BYTES)
        count = libc.read(file, data.items + data.length, READ_BYTES)
        size = count if count >= 0 else -last_failure()
        data.length += max(size, 0)
    close_file(run, file)
    text = UNSET if size < 0 else decoded(run, data.items, data.length)
    release_heap(run, word_of(data))
    return file_error(run, literal("fgets: "), path, -size, site) if text == UNSET else text


def write_now(run: Run, path: Word, text: Word, site: int) -> Word:
    flush(run)
    failure = write_text(run, STDERR, text) if text_equal(path, literal("stderr")) else write_path(run, path, text)
    return file_error(run, literal("fputs: "), path, failure, site) if failure else literal("")


def write_text(run: Run, file: int, text: Word) -> int:
    data = encoded(run, text)
    items, size = sequence(data).items, length(data)
    is_written = write_stream(run, file, items, size) if file == STDERR else write_all(file, items, size)
    failure = 0 if is_written else last_failure()
    release_heap(run, data)
    return failure


def write_path(run: Run, path: Word, text: Word) -> int:
    file = open_path(run, path, O_WRONLY | O_CREAT | O_APPEND)
    if file < 0:
        return -file
    name = encoded(run, path)
    lock_input(run)
    failure = empty_if_new(run, file, sequence(name).items)
    unlock_input(run)
    release_heap(run, name)
    if not failure:
        failure = write_text(run, file, text)
    at_closing = close_file(run, file)
    return failure if failure else at_closing


def empty_if_new(run: Run, file: int, path: Bytes) -> int:
    status, resolved, inode = cast(Status, scratch(STATUS_BYTES)), scratch(PATH_BYTES), scratch(64)
    if libc.statx(file, b"", AT_EMPTY_PATH, STATX_TYPE_LINKS_AND_INODE, status) < 0:
        return last_failure()
    if status.mode & S_IFMT != S_IFREG:
        return 0
    libc.snprintf(inode, 64, b"%lx:%lx", status.device, status.inode)
    is_new_path = noted(run, resolved if libc.realpath(path, resolved) else path)
    is_new_inode = noted(run, inode)
    if is_new_path and (is_new_inode or status.links < 2) and libc.ftruncate(file, 0) < 0:
        return last_failure()
    return 0


def noted(run: Run, key: Bytes) -> bool:
    """Adds a key to those of the files written, and says whether it is new."""
    if libc.tfind(key, run.session.written_files, fx_compare_keys):
        return False
    copy = libc.strdup(key)
    if not copy or not libc.tsearch(copy, run.session.written_files, fx_compare_keys):
        out_of_memory(run)
    return True


def forget_files(session: Session) -> None:
    libc.tdestroy(session.written_files[0], fx_free_key)


@exported
def fx_compare_keys(left: Bytes, right: bytes) -> int:
    return libc.strcmp(left, right)


@exported
def fx_free_key(key: Bytes) -> None:
    libc.free(key)
