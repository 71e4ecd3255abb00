"""Watches a run of quickly compiled code, to tell when it has proved hot and when optimised code is ready for it.

Every turn of a loop in generic code is a call, and every call burns one unit of fuel. When that runs out, the run looks
up. Optimised code runs with none to begin with, and so never comes to the end of it.
"""

from ..machine.subset import cold, inline, unlikely
from ..machine.system import nanoseconds, thread_nanoseconds
from .interrupts import hold_interrupt, let_interrupt
from .session import Warming
from .state import Run
from .termination import SUPERSEDED, leave, switch_out

CALLS_PER_LOOK = 64


def start_warming(run: Run) -> None:
    """It has one thread: a run that is worth more is worth optimising."""
    warming = run.session.warming
    warming.heap_size, warming.hot_at = run.memory_left, thread_nanoseconds() + warming.hot_after
    run.fuel, run.threads = warming.first_fuel, 1


@inline
def burn_fuel(run: Run) -> None:
    run.fuel -= 1
    if unlikely(run.fuel == 0):
        look_up(run)


@cold
def look_up(run: Run) -> None:
    warming = run.session.warming
    run.fuel = CALLS_PER_LOOK
    if not warming.is_hot and has_run_long(warming):
        warming.is_hot = run.has_news = 1
        hold_interrupt(run)
        switch_out(run)
        let_interrupt(run)
    if warming.is_ready:
        leave(run, SUPERSEDED)


def has_run_long(warming: Warming) -> bool:
    """Time spent waiting for input does not count, but the clock that leaves it out is slow to read."""
    if nanoseconds() < warming.next_look:
        return False
    left = warming.hot_at - thread_nanoseconds()
    warming.next_look = nanoseconds() + left
    return left <= 0


@inline
def insist_on_optimised_code(run: Run) -> None:
    if run.session.warming:
        leave(run, SUPERSEDED)
