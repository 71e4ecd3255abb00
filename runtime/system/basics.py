"""What is the same on every system."""

from typing import Annotated

from ..machine.subset import U8, Array, Raw, Struct

# Below a stack's limit: room for calls that make no check of their own, the C library's and signal handlers among them.
STACK_MARGIN = 1 << 22
GOLDEN = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio. Multiplying by it scatters the bits of a number.
UNLIMITED = 1 << 62
SECOND = 1_000_000_000
SYNC_WORDS = 8  # More than a mutex or a semaphore takes, and a cache line. A mutex starts as zeros.
CONTEXT_WORDS = 64  # More than the C library's jmp_buf takes on any target.
THREAD_WORDS = 24
READY_STACK = 1 << 16  # So much of a new stack is committed, where the system wants that.
PATH_BYTES = 4096
STDIN = 0
STDOUT = 1
STDERR = 2
EINTR = 4
EAGAIN = 11
EPIPE = 32
SIGINT = 2


class Context(Struct):
    """See `contexts`."""

    words: Annotated[Array[Raw], CONTEXT_WORDS]
    first: object  # Until it has been entered, where the C library is to do that.


class Thread(Struct):
    handle: int
    stack: int  # Its lowest address.
    stack_size: int
    subject: int  # What a handler that interrupts it is told.
    own: Annotated[Array[Raw], THREAD_WORDS - 4]  # The system's.


class Foreground(Struct):
    """The run that Ctrl-C is for, or 0, and its thread."""

    run: int
    thread: int


class FileFacts(Struct):
    is_regular: int
    size: int
    links: int
    device: int
    number: int  # On that device.
    path: Annotated[Array[U8], PATH_BYTES]  # With all links resolved; empty if that is not known.
