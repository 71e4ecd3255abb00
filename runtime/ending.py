"""Standard output, and the ways in which a run ends early. Each of them first flushes what was printed."""

from typing import NoReturn

from . import libc
from .layout import SITE_BITS, Run
from .machine import Bytes, cold, inline, stack_pointer, unlikely

STDOUT = 1
STDERR = 2
EINTR = 4
EPIPE = 32

# As in fxjit.core.limits.
FAILED = 1
EXHAUSTED = 3
INTERRUPTED = 130
PIPE_CLOSED = 141


@inline
def last_failure() -> int:
    return libc.__errno_location()[0]


def write_all(file: int, data: Bytes, size: int) -> bool:
    done = 0
    while done < size:
        written = libc.write(file, data + done, size - done)
        if written < 0 and last_failure() != EINTR:
            return False
        done += max(written, 0)
    return True


def flush(run: Run) -> None:
    # Emptied first, so that Ctrl-C in the middle does not write it again.
    size = run.output_length
    run.output_length = 0
    if write_all(STDOUT, run.output, size):
        return
    failure = last_failure()
    if failure == EPIPE:
        leave(run, PIPE_CLOSED)
    begin_complaint(run, 0)
    libc.dprintf(STDERR, b"cannot write to standard output: %s\n", libc.strerror(failure))
    leave(run, FAILED)


@cold
def leave(run: Run, code: int) -> NoReturn:
    run.exit_code = code
    libc._longjmp(run.escape, 1)


@cold
def begin_complaint(run: Run, site: int) -> None:
    libc.dprintf(STDERR, b"%s", b"\x1b[1m" if run.colour else b"")
    if site:
        mask = (1 << SITE_BITS) - 1
        name = run.program.file_names[site >> (2 * SITE_BITS)]
        libc.dprintf(STDERR, b"%s:%ld:%ld:", name, (site >> SITE_BITS) & mask, site & mask)
    else:
        libc.dprintf(STDERR, b"fxjit:")
    libc.dprintf(STDERR, b"%s", b"\x1b[0m \x1b[1;31merror:\x1b[0m " if run.colour else b" error: ")


@cold
def exhausted(run: Run, message: bytes) -> NoReturn:
    flush(run)
    begin_complaint(run, 0)
    libc.dprintf(STDERR, b"%s\n", message)
    leave(run, EXHAUSTED)


@cold
def out_of_memory(run: Run) -> NoReturn:
    exhausted(run, b"out of memory; --max-memory raises the limit")


@cold
def out_of_stack(run: Run) -> NoReturn:
    exhausted(run, b"out of stack: the recursion is too deep or endless; --stack-size raises the limit")


@inline
def check_stack(run: Run) -> None:
    if unlikely(stack_pointer() < run.stack_limit):
        out_of_stack(run)


def finish(run: Run, code: int) -> int:
    flush(run)
    leave(run, code)
