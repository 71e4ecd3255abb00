"""A run's own stack, and the switches between it and its host's.

The program is a coroutine. That gives it a stack of any size, lets it stop at any depth, and lets it wait for its host
without a callback. After the first switch, each is a setjmp and a longjmp, which need no system call.

Ctrl-C is handled here too, since Python handles no signal while native code runs. The handler leaves the run
wherever it is, unless it is in the C library's allocator or waits for its team. So a run that has ended early
may be inconsistent, and is good only for copying its globals out of.
"""

from typing import cast

from . import libc
from .ending import INTERRUPTED, leave
from .layout import UNSET, Program, Run
from .lending import free_large_blocks
from .locking import let_interrupt
from .machine import Bytes, Struct, address, exported, literal, scratch, size_of, the
from .system import ACTION_BYTES, STACK_MARGIN, Action, handle_signal, new_stack
from .threads import disband

SIGINT = 2
SIG_IGN = 1


class Context(Struct):
    """The start of the C library's ucontext_t."""

    flags: int
    link: int
    stack: Bytes
    stack_flags: int
    stack_size: int


class Foreground(Struct):
    """The run that Ctrl-C ends, and its thread."""

    run: Run
    thread: int


def open_run(program: Program, global_count: int, stack_size: int, max_memory: int, threads: int, start: object) -> Run:
    """A run that will begin by calling `start` with itself. Null if there is no memory for it."""
    size = (stack_size & -4096) + STACK_MARGIN
    stack = new_stack(size)
    if not stack:
        return cast(Run, 0)
    run = cast(Run, libc.calloc(1, size_of(Run) + 8 * global_count))
    run.program = program
    run.stack_limit = address(stack) + STACK_MARGIN
    run.stack_size = stack_size
    run.memory_left = max_memory
    run.threads = threads
    run.by_line = libc.isatty(1)
    run.input = literal("")
    run.holds = 1
    run.global_count = global_count
    for index in range(global_count):
        run.globals[index] = UNSET
    context = cast(Context, run.context)
    libc.getcontext(context)
    context.stack = stack
    context.stack_size = size
    libc.makecontext(context, start, 1, run)
    return run


def close_run(run: Run) -> None:
    libc.munmap(cast(Context, run.context).stack, cast(Context, run.context).stack_size)
    if run.team:
        disband(run.team)
    free_large_blocks(run)
    libc.free(run)


def resume(run: Run, heeds_ctrl_c: bool) -> None:
    """Lets the run go on until it waits or ends."""
    if not heeds_ctrl_c:
        switch_in(run)
        return
    theirs = cast(Action, scratch(ACTION_BYTES))
    the(Foreground).run = run
    the(Foreground).thread = libc.pthread_self()
    handle_signal(SIGINT, fx_interrupt, theirs)
    if theirs.handler == SIG_IGN:
        libc.sigaction(SIGINT, theirs, cast(Bytes, 0))
    switch_in(run)
    libc.sigaction(SIGINT, theirs, cast(Bytes, 0))


def switch_in(run: Run) -> None:
    if libc._setjmp(run.host) == 0:
        if run.is_waiting:
            libc._longjmp(run.guest, 1)
        libc.setcontext(run.context)


def wait_for_host(run: Run) -> None:
    run.holds = 1
    run.is_waiting = 1
    if libc._setjmp(run.guest) == 0:
        libc._longjmp(run.host, 1)
    let_interrupt(run)


@exported
def fx_interrupt() -> None:
    run = the(Foreground).run
    if libc.pthread_self() != the(Foreground).thread:
        libc.pthread_kill(the(Foreground).thread, SIGINT)
        return
    run.is_interrupted = 1
    if not run.holds:
        leave(run, INTERRUPTED)
    if run.team:
        libc.sem_post(run.team.news)
