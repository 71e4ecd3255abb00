"""One run of a program, from start to finish.

The program gets a thread of its own, since that is the portable way to a stack of a chosen size. Ctrl-C is
handled here as well: Python cannot handle a signal while native code runs.
"""

from typing import cast

from . import libc
from .calls import call
from .counting import release, release_all
from .ending import EXHAUSTED, INTERRUPTED, STDERR, STDOUT, flush, write_all
from .layout import UNSET, Program, Run
from .machine import CHECKING, Bytes, Ptr, Struct, Word, address, exported, literal, scratch, size_of, the
from .memory import free_everything, tune_malloc
from .words import CHECK_FAILED

# Below the limit: room for calls that make no check of their own, the C library's among them.
STACK_MARGIN = 1 << 22
READ_AND_WRITE = 3
PRIVATE_UNRESERVED_MEMORY = 0x4022
SIGINT = 2
SIG_IGN = 1
SIG_BLOCK = 0
SIG_UNBLOCK = 1
SIG_SETMASK = 2
OPAQUE_BYTES = 256  # More than any of the C library's structures used here.


class Foreground(Struct):
    """The run that Ctrl-C ends."""

    run: Run


@exported
def fx_run(program: Program, count: int, texts: Ptr[Bytes], stack_size: int, max_memory: int, colour: int) -> int:
    """Runs the program with `count` command-line arguments, and gives its exit code."""
    run = cast(Run, libc.calloc(1, size_of(Run) + 8 * program.global_count))
    tune_malloc()
    run.program = program
    run.argument_count = count
    run.argument_texts = texts
    run.memory_left = max_memory
    run.colour = colour
    run.by_line = libc.isatty(STDOUT)
    run.input = literal("")
    for index in range(program.global_count):
        run.globals[index] = UNSET
    if not run_on_own_stack(run, (stack_size & -4096) + STACK_MARGIN):
        libc.dprintf(STDERR, b"fxjit: error: out of memory for a stack of this size; --stack-size sets it\n")
        run.exit_code = EXHAUSTED
    exit_code = run.exit_code
    free_everything(run)
    libc.free(run)
    return exit_code


def run_on_own_stack(run: Run, size: int) -> bool:
    stack = libc.mmap(0, size, READ_AND_WRITE, PRIVATE_UNRESERVED_MEMORY, -1, 0)
    if address(stack) == -1:
        return False
    run.stack_limit = address(stack) + STACK_MARGIN
    attributes, old_mask, old_action = scratch(OPAQUE_BYTES), scratch(OPAQUE_BYTES), scratch(OPAQUE_BYTES)
    thread = cast(Ptr[int], scratch(8))
    libc.pthread_attr_init(attributes)
    libc.pthread_attr_setstack(attributes, stack, size)

    # Only the program's thread takes the signal, so the handler never races with its output.
    mask_interrupts(SIG_BLOCK, old_mask)
    the(Foreground).run = run
    libc.sigaction(SIGINT, cast(Bytes, 0), old_action)
    if cast(Ptr[int], old_action)[0] != SIG_IGN:
        libc.signal(SIGINT, fx_interrupt)
    started = libc.pthread_create(thread, attributes, fx_thread, run) == 0
    if started:
        libc.pthread_join(thread[0], 0)
    libc.sigaction(SIGINT, old_action, cast(Bytes, 0))
    libc.pthread_sigmask(SIG_SETMASK, old_mask, cast(Bytes, 0))

    libc.pthread_attr_destroy(attributes)
    libc.munmap(stack, size)
    return started


def mask_interrupts(how: int, old_mask: Bytes) -> None:
    signals = scratch(OPAQUE_BYTES)
    libc.sigemptyset(signals)
    libc.sigaddset(signals, SIGINT)
    libc.pthread_sigmask(how, signals, old_mask)


@exported
def fx_interrupt() -> None:
    run = the(Foreground).run
    write_all(STDOUT, run.output, run.output_length)
    libc._exit(INTERRUPTED)


@exported
def fx_thread(run: Run) -> int:
    mask_interrupts(SIG_UNBLOCK, cast(Bytes, 0))
    if libc._setjmp(run.escape) == 0:
        run_steps(run)
    return 0


def run_steps(run: Run) -> None:
    for index in range(run.program.step_count):
        release(run, call(run, run.program.steps[index], 0, 0))
    flush(run)
    if CHECKING:
        check_for_leaks(run)


def check_for_leaks(run: Run) -> None:
    release_all(run, cast(Ptr[Word], run.globals), run.program.global_count)
    release(run, run.input)
    release(run, run.written_paths)
    if run.live_blocks:
        libc.dprintf(STDERR, b"fxjit: runtime check failed: %ld blocks leaked\n", run.live_blocks)
        run.exit_code = CHECK_FAILED
