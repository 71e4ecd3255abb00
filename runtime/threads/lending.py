"""Shares a value that is too large to freeze, such as a tree that is only folded.

A clone that only reads touches no count (`specialize/passes/readers.py`), so any number of threads may be in such
clones at once. When a team's values are lent, a helper holds one lock in all other code, and every count stays exact.
That is right for any code, and quick if nearly all of the time is spent in readers.

What a helper has retained is not given back if it is stopped, so then a value may outlive its last use.
"""

from ..machine.subset import op
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.state import Run
from ..system import locked_at_once, nanoseconds, unlock_mutex, yield_core

LONGEST_WAIT = 100_000_000  # In nanoseconds.


@op("heap")
def enter_reader(run: Run) -> None:
    give_up_counts(run)


@op("heap")
def leave_reader(run: Run) -> None:
    run.is_reader = 1
    take_counts(run)


def give_up_counts(run: Run) -> None:
    if run.has_counts:
        hold_interrupt(run)
        run.has_counts = 0
        unlock_mutex(run.root.pool.counts)
        let_interrupt(run)


def take_counts(run: Run) -> None:
    """The holder may be in a branch that never ends, and that one thread would not have reached. So this does not sleep
    on the lock, and in the end it stops, which stops the team."""
    asked = 0
    while run.is_lent and not run.has_counts and not (run.is_interrupted and run.holds):
        hold_interrupt(run)
        run.has_counts = int(locked_at_once(run.root.pool.counts))
        let_interrupt(run)
        if not run.has_counts:
            asked = asked if asked else nanoseconds()
            if nanoseconds() - asked > LONGEST_WAIT:
                run.is_interrupted = run.root.pool.lends_in_vain = 1
            yield_core()
    if asked:
        run.helper.waited += nanoseconds() - asked
