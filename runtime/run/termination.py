"""Standard output, and the ways in which a run ends. Its host reports why, and writes what is still to be written."""

from typing import NoReturn, cast

from ..machine import libc
from ..machine.subset import Bytes, cold, inline, op, stack_pointer, unlikely
from ..system import EPIPE, STDOUT, die_by, go_on_from, last_failure, switch_context, unlock_mutex, write_all
from .state import COMPLAINT_BYTES, OUTPUT_BYTES, Outgoing, Run, guest_of, host_of

LONGEST_NAME = 120
LARGEST_FORKED_COPY = 1 << 12

# As in fxjit.core.limits.
FAILED = 1
EXHAUSTED = 3
COMPILER_FAILED = 70
INTERRUPTED = 130
PIPE_CLOSED = 141
# A helper thread may also end because something must be done in order, or cannot be shared.
NEEDS_ORDER = 200
TOO_SHARED = 201
SUPERSEDED = 256  # It is to start again, in better code.


def write_pending(run: Run) -> bool:
    """If it fails, that is how the run ends. What is captured stays, for the host to fetch."""
    if is_captured(run, STDOUT):
        return True
    # Emptied first, so that it is not written again after Ctrl-C in the middle.
    size = run.output_length
    run.is_writing, run.output_length = 1, 0
    is_written = write_all(STDOUT, run.output, size)
    run.is_writing = 0
    if run.fatal_signal:
        die_by(run.fatal_signal)
    if is_written:
        return True
    failure = last_failure()
    run.holds = 1  # It is ending, and must not be left inside the C library.
    run.exit_code = PIPE_CLOSED if failure == EPIPE else FAILED
    run.complaint = cast(Bytes, 0) if failure == EPIPE else run.output
    run.complaint_size = libc.snprintf(
        run.output, OUTPUT_BYTES, b"cannot write to standard output: %s", libc.strerror(failure)
    )
    run.complaint_site = 0
    return False


@inline
def is_captured(run: Run, stream: int) -> bool:
    return run.captured & 1 << stream != 0


def write_stream(run: Run, stream: int, data: Bytes, size: int) -> bool:
    if not is_captured(run, stream):
        return write_all(stream, data, size)
    outgoing = cast(Outgoing, run.outgoing)
    run.holds += 1
    outgoing.stream, outgoing.data, outgoing.size = stream, data, size
    switch_out(run)
    run.holds -= 1
    return True


def flush(run: Run) -> None:
    size = run.output_length
    if size and is_captured(run, STDOUT):
        run.output_length = 0
        write_stream(run, STDOUT, run.output, size)
    elif not write_pending(run):
        leave(run, run.exit_code)


def switch_out(run: Run) -> None:
    """Unlike `leave`, it comes back if the host says so."""
    switch_context(guest_of(run), host_of(run))


@cold
def leave(run: Run, code: int) -> NoReturn:
    run.holds = 1
    run.has_ended = 1
    run.exit_code = code
    if run.holds_input:
        run.holds_input = 0
        unlock_mutex(run.session.input.mutex)
    go_on_from(host_of(run), guest_of(run))


@inline
def leave_to_owner(run: Run) -> None:
    """For an effect, which a helper has come to by a function in a value that was only lent to it."""
    if run.owner:
        leave(run, NEEDS_ORDER)


@inline
def refuse_if_lent(run: Run) -> None:
    """For a change to what may be the owner's."""
    if unlikely(run.is_lent != 0):
        leave(run, NEEDS_ORDER)


@inline
def refuse_copy(run: Run, count: int, size: int) -> None:
    """Of a block with this count. A long list that is frozen might have been changed in place on one thread."""
    if unlikely(count < 0) and run.is_forked and size > LARGEST_FORKED_COPY:
        leave(run, TOO_SHARED)


@cold
def exhausted(run: Run, message: bytes) -> NoReturn:
    run.complaint = cast(Bytes, message)
    run.complaint_size = libc.strlen(run.complaint)
    leave(run, EXHAUSTED)


@cold
def out_of_memory(run: Run) -> NoReturn:
    exhausted(run, b"out of memory; --max-memory raises the limit")


@cold
def out_of_stack(run: Run) -> NoReturn:
    out_of_stack_in(run, cast(Bytes, b""), 0, 0)


@cold
def out_of_stack_in(run: Run, name: Bytes, size: int, site: int) -> NoReturn:
    run.holds = 1
    pattern = b"out of stack%s%.*s: the recursion is too deep or endless; --stack-size raises the limit"
    libc.snprintf(run.complaint_room, COMPLAINT_BYTES, pattern, b" in " if size else b"", min(size, LONGEST_NAME), name)
    run.complaint_site = site
    exhausted(run, cast(bytes, run.complaint_room))


@op("heap")
@inline
def check_stack(run: Run) -> None:
    if unlikely(stack_pointer() < run.stack_limit):
        out_of_stack(run)


def finish(run: Run, code: int) -> int:
    leave_to_owner(run)
    flush(run)
    run.chose_exit = 1
    leave(run, code)
