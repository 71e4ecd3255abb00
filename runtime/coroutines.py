"""A run's own stack, and the switches between it and its host's.

The program is a coroutine. That gives it a stack of any size, lets it stop at any depth, and lets it wait for its host
without a callback. After the first switch, each is a setjmp and a longjmp, which need no system call.

Ctrl-C is handled here too, since Python handles no signal while native code runs. The handler leaves the run
wherever it is, unless it is in the C library's allocator. So a run that has ended early may be inconsistent, and
is good only for copying its globals out of.
"""

from typing import Annotated, cast

from . import libc
from .ending import INTERRUPTED, leave
from .layout import UNSET, Program, Run
from .machine import I32, U8, Array, Bytes, Struct, address, exported, literal, scratch, set_bytes, size_of, the
from .memory import free_everything, let_interrupt

# Below the limit: room for calls that make no check of their own, the C library's and the signal handler among them.
STACK_MARGIN = 1 << 22
READ_AND_WRITE = 3
PRIVATE_UNRESERVED_MEMORY = 0x4022
SIGINT = 2
SIG_IGN = 1
SA_NODEFER = 0x40000000
ACTION_BYTES = 256


class Context(Struct):
    """The start of the C library's ucontext_t."""

    flags: int
    link: int
    stack: Bytes
    stack_flags: int
    stack_size: int


class Action(Struct):
    """The start of the C library's struct sigaction."""

    handler: int
    mask: Annotated[Array[U8], 128]
    options: I32


class Foreground(Struct):
    """The run that Ctrl-C ends, and its thread."""

    run: Run
    thread: int


def open_run(program: Program, global_count: int, stack_size: int, max_memory: int, start: object) -> Run:
    """A run that will begin by calling `start` with itself. Null if there is no memory for it."""
    size = (stack_size & -4096) + STACK_MARGIN
    stack = libc.mmap(0, size, READ_AND_WRITE, PRIVATE_UNRESERVED_MEMORY, -1, 0)
    if address(stack) == -1:
        return cast(Run, 0)
    run = cast(Run, libc.calloc(1, size_of(Run) + 8 * global_count))
    run.program = program
    run.stack_limit = address(stack) + STACK_MARGIN
    run.memory_left = max_memory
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
    free_everything(run)
    libc.free(run)


def resume(run: Run, heeds_ctrl_c: bool) -> None:
    """Lets the run go on until it waits or ends."""
    if not heeds_ctrl_c:
        switch_in(run)
        return
    ours, theirs = cast(Action, scratch(ACTION_BYTES)), cast(Action, scratch(ACTION_BYTES))
    set_bytes(ours, 0, ACTION_BYTES)
    ours.handler = address(fx_interrupt)
    ours.options = SA_NODEFER
    the(Foreground).run = run
    the(Foreground).thread = libc.pthread_self()
    libc.sigaction(SIGINT, ours, theirs)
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
