"""What the runtime asks of the operating system: its clock, stacks, signals and descriptors."""

from typing import Annotated, cast

from . import libc
from .subset import I32, U8, U16, Array, Bytes, Ptr, Struct, address, inline, scratch, set_bytes, size_of

# Below a stack's limit: room for calls that make no check of their own, the C library's and signal handlers among them.
STACK_MARGIN = 1 << 22
READ_AND_WRITE = 3
PRIVATE_UNRESERVED_MEMORY = 0x4022
MADV_DONTNEED = 4
SIG_DFL = 0
SA_SIGINFO = 4
SA_NODEFER = 0x40000000
ACTION_BYTES = 256
CLOCK_MONOTONIC = 1
CLOCK_THREAD_CPUTIME_ID = 3
GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio. Multiplying by it scatters the bits of a number.
SC_PAGE_SIZE = 30
STDIN = 0
STDOUT = 1
STDERR = 2
EINTR = 4
EAGAIN = 11
POLLIN = 1
POLLOUT = 4
O_CLOEXEC = 0o2000000
# More than the C library's mutex and semaphore take, and a cache line.
SYNC_WORDS = 8


class Action(Struct):
    """The start of the C library's struct sigaction."""

    handler: int
    mask: Annotated[Array[U8], 128]
    options: I32


class Poll(Struct):
    """The C library's struct pollfd."""

    file: I32
    events: U16
    answer: U16


def handle_signal(number: int, handler: object, earlier: object) -> None:
    action = cast(Action, scratch(ACTION_BYTES))
    set_bytes(action, 0, ACTION_BYTES)
    action.handler, action.options = address(handler), SA_NODEFER | SA_SIGINFO
    libc.sigaction(number, action, earlier)


def die_by(number: int) -> None:
    """The first process of a container is not ended by a signal that it does not handle."""
    libc.signal(number, cast(Bytes, SIG_DFL))
    libc.kill(libc.getpid(), number)
    libc._exit(128 + number)


def new_stack(size: int) -> Bytes:
    """Null if there is no room. It takes memory only as it is used."""
    stack = libc.mmap(0, size, READ_AND_WRITE, PRIVATE_UNRESERVED_MEMORY, -1, 0)
    return cast(Bytes, 0) if address(stack) == -1 else stack


def forget_pages(start: int, size: int) -> None:
    libc.madvise(start, size, MADV_DONTNEED)


@inline
def nanoseconds() -> int:
    return time_on(CLOCK_MONOTONIC)


@inline
def thread_nanoseconds() -> int:
    return time_on(CLOCK_THREAD_CPUTIME_ID)


def time_on(clock_id: int) -> int:
    time = cast(Ptr[int], scratch(16))
    libc.clock_gettime(clock_id, time)
    return time[0] * 1_000_000_000 + time[1]


def page_size() -> int:
    return libc.sysconf(SC_PAGE_SIZE)


@inline
def last_failure() -> int:
    return libc.__errno_location()[0]


def is_ready(file: int, events: int, milliseconds: int) -> bool:
    """Waits at most so long, or with -1 for as long as it takes. A signal cuts that short."""
    request = cast(Poll, scratch(size_of(Poll)))
    request.file, request.events = file, events
    return libc.poll(request, 1, milliseconds) > 0


def write_all(file: int, data: Bytes, size: int) -> bool:
    """Another process may have made the file non-blocking, and it is not ours to change that."""
    done = 0
    while done < size:
        written = libc.write(file, data + done, size - done)
        if written < 0 and last_failure() == EAGAIN:
            is_ready(file, POLLOUT, -1)
        elif written < 0 and last_failure() != EINTR:
            return False
        done += max(written, 0)
    return True
