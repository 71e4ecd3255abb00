"""One run of a whole program, for the command or as an executable of its own."""

from typing import cast

from ..calls.functions import call
from ..calls.recompiling import change_over
from ..io.files import forget_files
from ..machine import libc
from ..machine.subset import (
    CHECKING,
    PROFILING,
    Bytes,
    Ptr,
    Struct,
    Word,
    call_host_function,
    exported,
    scratch,
    set_bytes,
    size_of,
    the,
)
from ..machine.system import STDERR, write_all
from ..memory.allocator import tune_malloc
from ..run.interrupts import let_interrupt
from ..run.program import SITE_BITS, Program
from ..run.sampling import start_sampling, stop_sampling
from ..run.session import Input, Session
from ..run.state import Run
from ..run.termination import EXHAUSTED, INTERRUPTED, flush, leave, write_pending
from ..values.reference_counting import release, release_all
from ..values.words import CHECK_FAILED
from .coroutines import SIG_IGN, close_run, open_run, resume, with_stack

SIGPIPE = 13


class Settings(Struct):
    """`recompile` is given a `Guards`, and gives a program to change over to, or 0 for none, or -1 to end the run."""

    stack_size: int
    max_memory: int
    threads: int
    patience: int
    recompile: object


@exported
def fx_run(program: Program, count: int, texts: Ptr[Bytes], settings: Settings) -> int:
    return run_whole(program, count, texts, settings)


def run_whole(program: Program, count: int, texts: Ptr[Bytes], settings: Settings) -> int:
    """Runs the program with `count` command-line arguments, and gives its exit code."""
    tune_malloc()
    session = cast(Session, scratch(size_of(Session)))
    set_bytes(session, 0, size_of(Session))
    session.input = the(Input)
    run = open_run(session, program, program.global_count, settings.max_memory, settings.threads)
    run = with_stack(run, settings.stack_size, fx_steps)
    if not run:
        complain(program, 0, cast(Bytes, b"out of memory for a stack of this size; --stack-size sets it"), -1)
        return EXHAUSTED
    run.argument_count = count
    run.argument_texts = texts
    if PROFILING:
        start_sampling(run)
    run.patience = settings.patience
    resume(run, True)
    while run.failing_guards and goes_on_with(run, call_host_function(settings.recompile, run.failing_guards)):
        resume(run, True)
    if PROFILING:
        stop_sampling()
    if not run.has_ended:
        run.exit_code = INTERRUPTED
    write_pending(run)
    if run.complaint:
        complain(program, run.complaint_site, run.complaint, run.complaint_size)
    exit_code = run.exit_code
    close_run(run)
    forget_files(session)
    return exit_code


@exported
def fx_main(program: Program, count: int, texts: Ptr[Bytes], stack_size: int, max_memory: int, threads: int) -> int:
    """`fx_run` for an executable, which has no compiler to turn to."""
    libc.signal(SIGPIPE, cast(Bytes, SIG_IGN))
    settings = cast(Settings, scratch(size_of(Settings)))
    settings.stack_size, settings.max_memory, settings.threads, settings.patience = stack_size, max_memory, threads, 0
    return run_whole(program, max(count - 1, 0), texts + 1, settings)


def goes_on_with(run: Run, program: int) -> bool:
    if program > 0:
        change_over(run, cast(Program, program))
    return program >= 0


@exported
def fx_steps(run: Run) -> None:
    let_interrupt(run)
    for index in range(run.program.step_count):
        release(run, call(run, run.program.steps[index], 0, 0))
    flush(run)
    if CHECKING:
        check_for_leaks(run)
    leave(run, 0)


def check_for_leaks(run: Run) -> None:
    release_all(run, cast(Ptr[Word], run.globals), run.global_count)
    if run.live_blocks:
        libc.dprintf(STDERR, b"fxjit: runtime check failed: %ld blocks leaked\n", run.live_blocks)
        leave(run, CHECK_FAILED)


def wants_colour() -> bool:
    """As in fxjit.core.terminal."""
    refusal, terminal = libc.getenv(b"NO_COLOR"), libc.getenv(b"TERM")
    if (refusal and refusal[0]) or (terminal and libc.strcmp(terminal, b"dumb") == 0):
        return False
    return libc.isatty(STDERR) != 0


def complain(program: Program, site: int, message: Bytes, size: int) -> None:
    """A size of -1 is that of a C string."""
    colour, position = wants_colour(), scratch(64)
    say(b"\x1b[1m" if colour else b"")
    if site:
        mask = (1 << SITE_BITS) - 1
        say(cast(bytes, program.file_names[site >> (2 * SITE_BITS)]))
        write_all(STDERR, position, libc.snprintf(position, 64, b":%ld:%ld:", (site >> SITE_BITS) & mask, site & mask))
    else:
        say(b"fxjit:")
    say(b"\x1b[0m \x1b[1;31merror:\x1b[0m " if colour else b" error: ")
    write_all(STDERR, message, libc.strlen(message) if size < 0 else size)
    say(b"\n")


def say(text: bytes) -> None:
    write_all(STDERR, cast(Bytes, text), libc.strlen(cast(Bytes, text)))
