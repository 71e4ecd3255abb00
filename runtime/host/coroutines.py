"""A run's own stack, and the switches between it and its host's.

The program is a coroutine. That gives it a stack of any size, lets it stop at any depth, and lets it wait for its host
without a callback.

Ctrl-C is handled here too, since Python handles no signal while native code runs. The handler pauses the run
wherever it is, unless that is inside the C library, and the host lets it go on or drops it. So a run that has
ended early may be inconsistent, and is good only for copying its globals out of.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Bytes, address, exported, inline, size_of, the
from ..memory.large_blocks import free_large_blocks
from ..run.interrupts import heed_interrupt, let_interrupt
from ..run.program import Program
from ..run.session import Session
from ..run.state import BEATING, Run, guest_of, host_of
from ..system import (
    STACK_MARGIN,
    STDOUT,
    Foreground,
    address_space_left,
    catch_ctrl_c,
    close_descriptor,
    free_stack,
    is_for_foreground,
    is_terminal,
    last_failure,
    nanoseconds,
    new_stack,
    own_thread,
    page_size,
    prepare_context,
    release_ctrl_c,
    set_failure,
    switch_context,
    usable_memory,
)
from ..threads.pool import disband, interrupt_owners_part
from ..threads.team import WORTHWHILE
from ..values.layout import UNSET

SMALLEST_DEFAULT_STACK = 1 << 20
DEFAULT_STACK_SIZE = 1 << 30  # As in fxjit.core.limits.


def open_run(session: Session, program: Program, global_count: int, max_memory: int, threads: int) -> Run:
    """Null if there is no memory for it. Here and below, a limit of 0 stands for the default."""
    run = cast(Run, libc.calloc(1, size_of(Run) + 8 * global_count))
    if not run:
        return run
    run.session = session
    run.program, run.root = program, run
    run.memory_left = max_memory if max_memory else min(usable_memory(), address_space_left()) >> 1
    run.threads = threads
    run.by_line = int(is_terminal(STDOUT))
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


def default_stack_size() -> int:
    """Address space must do for the stacks of helpers and of other runs too."""
    return min(DEFAULT_STACK_SIZE, min(usable_memory() >> 2, address_space_left() >> 3))


def mapped_size(run: Run) -> int:
    return (run.stack_size & -page_size()) + STACK_MARGIN


def retire_run(run: Run) -> None:
    """Frees all but its heap."""
    if run.stack:
        free_stack(run.stack, mapped_size(run))
        run.stack = cast(Bytes, 0)
    if run.pool:
        disband(run)
    if run.open_file:
        close_descriptor(run.open_file - 1)
        run.open_file = 0


def close_run(run: Run) -> None:
    retire_run(run)
    free_large_blocks(run)
    libc.free(run)


def resume(run: Run) -> None:
    """Lets the run go on until it waits, pauses or ends."""
    switch_in_heeding(run, own_thread())
    release_ctrl_c()


@inline
def switch_in_heeding(run: Run, thread: int) -> None:
    """Meanwhile Ctrl-C pauses the run. The handler is left in place if it can be, and hands later ones on."""
    the(Foreground).thread, the(Foreground).run = thread, address(run)
    may_stay = catch_ctrl_c(fx_interrupt)
    switch_in(run)
    if not may_stay:
        release_ctrl_c()
    the(Foreground).run = 0


@inline
def switch_in(run: Run) -> None:
    switch_context(host_of(run), guest_of(run))


@inline
def wait_for_host(run: Run) -> None:
    run.holds = 1
    switch_context(guest_of(run), host_of(run))
    let_interrupt(run)


@exported
def fx_interrupt(number: int, details: object, context: object) -> None:
    if not is_for_foreground(number, details, context):
        return
    run, failure = cast(Run, the(Foreground).run), last_failure()
    run.is_interrupted = 1
    if not run.holds:
        heed_interrupt(run)
    else:
        interrupt_owners_part(run)
    set_failure(failure)
