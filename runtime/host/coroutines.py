"""A run's own stack, and the switches between it and its host's.

The program is a coroutine. That gives it a stack of any size, lets it stop at any depth, and lets it wait for its host
without a callback.

Ctrl-C is handled here too, since Python handles no signal while native code runs. The handler pauses the run
wherever it is, unless that is inside the C library, and the host lets it go on or drops it. So a run that has
ended early may be inconsistent, and is good only for copying its globals out of.
"""

from typing import cast

from ..machine import libc
from ..machine.contexts import prepare_context, switch_context
from ..machine.quotas import default_max_memory, default_stack_size
from ..machine.subset import Bytes, Struct, address, exported, inline, scratch, size_of, the
from ..machine.system import (
    ACTION_BYTES,
    STACK_MARGIN,
    STDOUT,
    Action,
    handle_signal,
    last_failure,
    nanoseconds,
    new_stack,
    page_size,
)
from ..memory.large_blocks import free_large_blocks
from ..run.interrupts import heed_interrupt, let_interrupt
from ..run.program import Program
from ..run.session import Session
from ..run.state import BEATING, Run, guest_of, host_of
from ..threads.pool import disband, interrupt_owners_part
from ..threads.team import WORTHWHILE
from ..values.layout import UNSET

SMALLEST_DEFAULT_STACK = 1 << 20
SIGINT = 2
SIG_IGN = 1


class Foreground(Struct):
    """The run that Ctrl-C pauses, and its thread."""

    run: Run
    thread: int


def open_run(session: Session, program: Program, global_count: int, max_memory: int, threads: int) -> Run:
    """Null if there is no memory for it. Here and below, a limit of 0 stands for the default."""
    run = cast(Run, libc.calloc(1, size_of(Run) + 8 * global_count))
    if not run:
        return run
    run.session = session
    run.program, run.root = program, run
    run.memory_left = max_memory if max_memory else default_max_memory()
    run.threads = threads
    run.by_line = libc.isatty(STDOUT)
    run.holds = 1
    run.global_count = global_count
    for index in range(global_count):
        run.globals[index] = UNSET
    return run


def with_stack(run: Run, stack_size: int, start: object) -> Run:
    """The run, ready to begin by calling `start` with itself. Without memory for that it is freed, and null."""
    if not run:
        return run
    run.stack_size = stack_size if stack_size else max(default_stack_size(), SMALLEST_DEFAULT_STACK)
    run.stack = new_stack(mapped_size(run))
    while not run.stack and not stack_size and run.stack_size > SMALLEST_DEFAULT_STACK:
        run.stack_size >>= 1
        run.stack = new_stack(mapped_size(run))
    if not run.stack:
        libc.free(run)
        return cast(Run, 0)
    run.stack_limit = address(run.stack) + STACK_MARGIN
    run.poll_limit[0], run.busy_since = run.stack_limit if run.threads == 1 else BEATING, nanoseconds() - WORTHWHILE
    run.stack_end = address(run.stack) + mapped_size(run)
    prepare_context(guest_of(run), run.stack, mapped_size(run), start, run)
    return run


def mapped_size(run: Run) -> int:
    return (run.stack_size & -page_size()) + STACK_MARGIN


def retire_run(run: Run) -> None:
    """Frees all but its heap."""
    if run.stack:
        libc.munmap(run.stack, mapped_size(run))
        run.stack = cast(Bytes, 0)
    if run.pool:
        disband(run)
    if run.open_file:
        libc.close(run.open_file - 1)
        run.open_file = 0


def close_run(run: Run) -> None:
    retire_run(run)
    free_large_blocks(run)
    libc.free(run)


def resume(run: Run) -> None:
    """Lets the run go on until it waits, pauses or ends."""
    theirs = cast(Action, scratch(ACTION_BYTES))
    the(Foreground).run = run
    the(Foreground).thread = libc.pthread_self()
    handle_signal(SIGINT, fx_interrupt, theirs)
    if theirs.handler == SIG_IGN:
        libc.sigaction(SIGINT, theirs, cast(Bytes, 0))
    switch_in(run)
    libc.sigaction(SIGINT, theirs, cast(Bytes, 0))


@inline
def switch_in(run: Run) -> None:
    switch_context(host_of(run), guest_of(run))


@inline
def wait_for_host(run: Run) -> None:
    run.holds = 1
    switch_context(guest_of(run), host_of(run))
    let_interrupt(run)


@exported
def fx_interrupt() -> None:
    pause_for_ctrl_c()


def pause_for_ctrl_c() -> None:
    run = the(Foreground).run
    if libc.pthread_self() != the(Foreground).thread:
        libc.pthread_kill(the(Foreground).thread, SIGINT)
        return
    run.is_interrupted = 1
    failure = last_failure()
    if not run.holds:
        heed_interrupt(run)
    else:
        interrupt_owners_part(run)
    libc.__errno_location()[0] = failure
