"""Files and the standard streams on Linux. A path is a C string in UTF-8."""

from typing import Annotated, cast

from ..machine.subset import I32, U8, U16, U32, Array, Bytes, Ptr, Struct, inline, scratch, size_of
from . import glibc
from .basics import EAGAIN, EINTR, STDIN, FileFacts

O_CLOEXEC = 0o2000000
TO_APPEND = 0o2101  # O_WRONLY | O_CREAT | O_APPEND
POLLIN = 1
POLLOUT = 4
AT_EMPTY_PATH = 0x1000
STATX_TYPE_LINKS_INODE_AND_SIZE = 0x305
S_IFMT = 0o170000
S_IFREG = 0o100000
STATUS_BYTES = 256


class Poll(Struct):
    """The C library's struct pollfd."""

    file: I32
    events: U16
    answer: U16


class Status(Struct):
    """The start of struct statx, which unlike struct stat is the same on every architecture."""

    before_links: Annotated[Array[U8], 16]
    links: U32
    owners: Annotated[Array[U32], 2]
    mode: U16
    inode: int
    size: int
    before_device: Annotated[Array[U8], 88]
    device: int


@inline
def last_failure() -> int:
    return glibc.__errno_location()[0]


@inline
def set_failure(failure: int) -> None:
    glibc.__errno_location()[0] = failure


def open_descriptor(path: Bytes, appends: bool) -> int:
    """To read, or to append to a file that is made if need be. This and those below give -1 for a failure."""
    return glibc.open(path, O_CLOEXEC | TO_APPEND * int(appends), 0o666)


def close_descriptor(file: int) -> int:
    return glibc.close(file)


def read_some(file: int, buffer: Bytes, size: int) -> int:
    """The buffer has room for 16 kB or more. Ctrl-C may cut it short, with EINTR."""
    return glibc.read(file, buffer, size)


def seek(file: int, offset: int, whence: int) -> int:
    return glibc.lseek(file, offset, whence)


def cut_file(file: int, size: int) -> int:
    return glibc.ftruncate(file, size)


def find_facts(file: int, path: Bytes, facts: FileFacts) -> int:
    status = cast(Status, scratch(STATUS_BYTES))
    if glibc.statx(file, b"", AT_EMPTY_PATH, STATX_TYPE_LINKS_INODE_AND_SIZE, status) < 0:
        return -1
    facts.is_regular, facts.size, facts.links = int(status.mode & S_IFMT == S_IFREG), status.size, status.links
    facts.device, facts.number = status.device, status.inode
    if not (facts.is_regular and glibc.realpath(path, facts.path)):
        facts.path[0] = 0
    return 0


def is_terminal(file: int) -> bool:
    return glibc.isatty(file) != 0


def may_read_input(milliseconds: int) -> bool:
    """Waits at most so long for standard input. A system that cannot tell says yes, and then it is the read that
    waits."""
    return is_ready(STDIN, POLLIN, milliseconds)


def is_ready(file: int, events: int, milliseconds: int) -> bool:
    request = cast(Poll, scratch(size_of(Poll)))
    request.file, request.events = file, events
    return glibc.poll(request, 1, milliseconds) > 0


def write_all(file: int, data: Bytes, size: int) -> bool:
    """Another process may have made the file non-blocking, and it is not ours to change that."""
    done = 0
    while done < size:
        written = glibc.write(file, data + done, size - done)
        if written < 0 and last_failure() == EAGAIN:
            is_ready(file, POLLOUT, -1)
        elif written < 0 and last_failure() != EINTR:
            return False
        done += max(written, 0)
    return True


def own_arguments(texts: Ptr[Bytes]) -> Ptr[Bytes]:
    """Those of an executable in UTF-8, from what its `main` was given. The next is asked after this."""
    return texts


def own_argument_count(count: int) -> int:
    return count
