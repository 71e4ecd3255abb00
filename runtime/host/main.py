"""A whole program from start to end, for the command or as an executable of its own.

One that starts in quickly compiled code and proves hot is dropped, and run again in optimised code (`io/journal.py`).
"""

from typing import cast

from ..calls.functions import call
from ..calls.recompiling import change_over
from ..io.journal import check_caught_up, forget_outcome, start_replaying
from ..io.reports import complain, position_of
from ..io.written_files import forget_files
from ..machine import libc
from ..machine.quotas import usable_cores
from ..machine.subset import (
    CHECKING,
    PROFILING,
    Bytes,
    Ptr,
    Struct,
    Word,
    address,
    call_host_function,
    exported,
    scratch,
    set_bytes,
    size_of,
    the,
)
from ..machine.system import STDERR
from ..memory.allocator import tune_malloc
from ..run.interrupts import let_interrupt
from ..run.program import Position, Program
from ..run.sampling import start_sampling, stop_sampling
from ..run.session import Input, Session, Warming
from ..run.state import Run
from ..run.termination import EXHAUSTED, FAILED, INTERRUPTED, SUPERSEDED, flush, leave, write_pending
from ..run.warming import start_warming
from ..values.reference_counting import release, release_all
from ..values.words import CHECK_FAILED
from .coroutines import SIG_IGN, close_run, open_run, resume, with_stack
from .fatal_signals import flush_first, heed_fatal_signals, leave_fatal_signals

SIGPIPE = 13
START_AGAIN = -1


class Settings(Struct):
    """The host's functions give a program to go on with, or 0 for none, or -1 to end the run."""

    stack_size: int
    max_memory: int
    threads: int
    patience: int
    recompile: object  # It is given the `Guards` that keep failing.
    relocate: object  # It is given a `Position`, and may move it: the text may have a new layout.
    warming: Warming  # Only for a program in quickly compiled code.
    argument_count: int
    argument_texts: Ptr[Bytes]


@exported
def fx_run(program: Program, settings: Settings) -> int:
    return run_whole(program, settings)


@exported
def fx_main(program: Program, count: int, texts: Ptr[Bytes], stack_size: int, max_memory: int, threads: int) -> int:
    """`fx_run` for an executable, which has no compiler to turn to."""
    libc.signal(SIGPIPE, cast(Bytes, SIG_IGN))
    settings = cast(Settings, scratch(size_of(Settings)))
    set_bytes(settings, 0, size_of(Settings))
    settings.stack_size, settings.max_memory, settings.threads = stack_size, max_memory, threads
    settings.argument_count, settings.argument_texts = max(count - 1, 0), texts + 1
    return run_whole(program, settings)


def run_whole(program: Program, settings: Settings) -> int:
    """Gives the exit code."""
    tune_malloc()
    session = cast(Session, scratch(size_of(Session)))
    set_bytes(session, 0, size_of(Session))
    session.input, session.warming = the(Input), settings.warming
    session.may_have_moved = int(address(settings.relocate) != 0)
    heed_fatal_signals()
    exit_code = run_once(session, program, settings)
    if exit_code == START_AGAIN:
        session.warming = cast(Warming, 0)
        start_replaying(session)
        better = call_host_function(settings.warming.optimised, settings.warming)
        exit_code = (
            INTERRUPTED if better < 0 else run_once(session, cast(Program, better) if better else program, settings)
        )
    leave_fatal_signals()
    while session.first_outcome:
        forget_outcome(session)
    forget_files(session)
    return exit_code


def run_once(session: Session, program: Program, settings: Settings) -> int:
    run = open_run(session, program, program.global_count, settings.max_memory, settings.threads)
    run = with_stack(run, settings.stack_size, fx_steps)
    if not run:
        complain(
            run, cast(Position, 0), cast(Bytes, b"out of memory for a stack of this size; --stack-size sets it"), -1
        )
        return EXHAUSTED
    run.argument_count, run.argument_texts = settings.argument_count, settings.argument_texts
    run.patience = settings.patience
    flush_first(run)
    if session.warming:
        start_warming(run)
    if PROFILING:
        start_sampling(run)
    resume(run, True)
    while is_answered(run, settings):
        resume(run, True)
    if PROFILING:
        stop_sampling()
    exit_code = report_end(run, settings)
    flush_first(cast(Run, 0))
    close_run(run)
    return exit_code


def is_answered(run: Run, settings: Settings) -> bool:
    """Whether the run has stopped only to ask something of the host, and is now to go on."""
    if run.has_news:
        run.has_news = 0
        warming = settings.warming
        is_beside = warming.may_compile_beside != 0 and settings.threads != 1 and usable_cores() > 1
        started = call_host_function(warming.start_compiling, warming) if is_beside else 0
        warming.is_ready |= int(started == 0)
        return started >= 0
    if run.to_relocate:
        return call_host_function(settings.relocate, run.to_relocate) >= 0
    if not run.failing_guards:
        return False
    program = call_host_function(settings.recompile, run.failing_guards)
    if program > 0:
        change_over(run, cast(Program, program))
    return program >= 0


def report_end(run: Run, settings: Settings) -> int:
    """Generic code takes more stack and more memory, so only optimised code can be said to have run out."""
    if not run.has_ended:
        run.exit_code = INTERRUPTED
    elif run.chose_exit or run.exit_code <= FAILED:
        check_caught_up(run)
    write_pending(run)
    is_cut_short = run.exit_code == SUPERSEDED or (run.exit_code == EXHAUSTED and not run.session.is_in_effect)
    if is_cut_short and run.session.warming and not run.chose_exit:
        return START_AGAIN
    if run.complaint:
        position = position_of(run, run.complaint_site, cast(Position, scratch(size_of(Position))))
        if position and settings.relocate:
            call_host_function(settings.relocate, position)
        complain(run, position, run.complaint, run.complaint_size)
    return run.exit_code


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
