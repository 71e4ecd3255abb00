"""A whole program from start to end, for the command or as an executable of its own.

A run that loses time in generic code asks for better (`run/watching.py`). The command may compile some, and have the
run change over to it or start again (`io/journal.py`). An executable changes over to its own fallback.
"""

from typing import cast

from ..calls.functions import call
from ..calls.recompiling import change_over
from ..io.journal import check_caught_up, forget_journal, open_journal
from ..io.reports import complain, position_of
from ..io.written_files import forget_files
from ..machine import libc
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
    size_of,
    the,
)
from ..run.interrupts import let_interrupt
from ..run.notes import write_note
from ..run.program import Position, Program
from ..run.sampling import start_sampling, stop_sampling
from ..run.session import Input, Places, Session, Watch
from ..run.state import Run
from ..run.termination import EXHAUSTED, FAILED, INTERRUPTED, SUPERSEDED, flush, leave, write_pending
from ..run.watching import FOR_EVER, HAS_FINISHED, HAS_RUN_OUT, refuel
from ..system import (
    ignore_broken_pipes,
    nanoseconds,
    own_argument_count,
    own_arguments,
    thread_nanoseconds,
    tune_malloc,
)
from ..threads.spans import report_span
from ..values.reference_counting import release, release_all
from ..values.words import CHECK_FAILED
from .coroutines import close_run, open_run, resume, with_stack
from .fatal_signals import flush_first, heed_fatal_signals, leave_fatal_signals

# The host's answers, beside a program to change over to.
STOP = -1
GO_ON = 0
START_AGAIN = SUPERSEDED

# An executable's fallback costs no compiling, but is slower where the guesses held.
FALLBACK_PATIENCE = 200_000
FALLBACK_TOLERANCE = 100
# The next is several times slower again, and what the first code has left behind fails guesses for a while.
LATER_PATIENCE = 3_000_000
LATER_TOLERANCE = 40


class Settings(Struct):
    stack_size: int
    max_memory: int
    threads: int
    session: Session  # It lasts for as long as the program starts again.
    advise: object  # It is given these settings, and answers their `question`.
    question: int
    argument_count: int
    argument_texts: Ptr[Bytes]


@exported
def fx_run(program: Program, settings: Settings) -> int:
    return run_whole(program, settings)


@exported
def fx_main(
    program: Program, places: Places, count: int, texts: Ptr[Bytes], stack_size: int, max_memory: int, threads: int
) -> int:
    """`fx_run` for an executable, which has no compiler to turn to."""
    ignore_broken_pipes()
    settings, watch = the(Settings), the(Watch)
    settings.stack_size, settings.max_memory, settings.threads = stack_size, max_memory, threads
    settings.argument_texts = own_arguments(texts) + 1
    settings.argument_count = max(own_argument_count(count) - 1, 0)
    settings.session, the(Session).watch, the(Session).places = the(Session), watch, places
    watch.patience, watch.tolerance = FALLBACK_PATIENCE if program.fallback else FOR_EVER, FALLBACK_TOLERANCE
    watch.is_observing = program.is_partial
    return run_whole(program, settings)


def run_whole(program: Program, settings: Settings) -> int:
    """Gives the exit code, or START_AGAIN."""
    tune_malloc()
    session = settings.session
    session.input = session.input if session.input else the(Input)
    session.watch.losing_since = nanoseconds()
    heed_fatal_signals()
    exit_code = run_once(program, settings)
    leave_fatal_signals()
    if exit_code != START_AGAIN:
        forget_journal(session)
        forget_files(session)
        if libc.getenv(b"FXJIT_COUNT_FAILURES"):
            write_note(b"fxjit: note: guesses failed %lld times\n", session.watch.failure_count, 0)
    return exit_code


def run_once(program: Program, settings: Settings) -> int:
    run = open_run(settings.session, program, program.global_count, settings.max_memory, settings.threads)
    run = with_stack(run, settings.stack_size, fx_steps)
    if not run:
        complain(
            run, cast(Position, 0), cast(Bytes, b"out of memory for a stack of this size; --stack-size sets it"), -1
        )
        return EXHAUSTED
    run.argument_count, run.argument_texts = settings.argument_count, settings.argument_texts
    flush_first(run)
    open_journal(run)
    refuel(run)
    if PROFILING:
        start_sampling(run)
    started = thread_nanoseconds()
    resume(run)
    while not run.has_ended and is_answered(run, settings):
        resume(run)
    if PROFILING:
        stop_sampling()
    report_span(run, started)
    exit_code = report_end(run, settings)
    flush_first(cast(Run, 0))
    close_run(run)
    return exit_code


def is_answered(run: Run, settings: Settings) -> bool:
    """Whether the run has stopped only to ask something of the host, and is now to go on."""
    if not run.question:
        return False
    answer = advice_on(run, settings, run.question)
    run.is_superseded = int(answer == START_AGAIN)
    if answer > START_AGAIN:
        change_over(run, cast(Program, answer))
    return answer != STOP


def advice_on(run: Run, settings: Settings, question: int) -> int:
    if settings.advise:
        settings.question = question
        return call_host_function(settings.advise, settings)
    watch, fallback = run.session.watch, run.program.fallback
    watch.lost = watch.is_observing = run.blame_left = 0
    watch.patience, watch.tolerance = LATER_PATIENCE if fallback and fallback.fallback else FOR_EVER, LATER_TOLERANCE
    watch.losing_since = nanoseconds()
    return address(fallback)


def report_end(run: Run, settings: Settings) -> int:
    """Generic code takes more stack and more memory, so only optimised code can be said to have run out."""
    if not run.has_ended:
        run.exit_code = INTERRUPTED
    elif run.chose_exit or run.exit_code <= FAILED:
        check_caught_up(run)
    is_written, has_run_out = write_pending(run), run.exit_code == EXHAUSTED and not run.chose_exit
    is_over = is_written and (run.chose_exit != 0 or run.exit_code <= FAILED or has_run_out)
    if is_over and run.session.keeps_journal and not run.session.is_in_effect:
        answer = advice_on(run, settings, HAS_RUN_OUT if has_run_out else HAS_FINISHED)
        if answer != GO_ON:
            return answer if answer == START_AGAIN else INTERRUPTED
    if run.complaint:
        position = position_of(run, run.complaint_site, cast(Position, scratch(size_of(Position))))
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
    if run.live_blocks and not run.may_leak:
        write_note(b"fxjit: runtime check failed: %lld blocks leaked\n", run.live_blocks, 0)
        leave(run, CHECK_FAILED)
