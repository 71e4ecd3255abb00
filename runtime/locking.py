"""Stretches of code that must not be left in the middle: a signal waits for their end, and so do other threads."""

from . import libc
from .ending import INTERRUPTED, leave
from .layout import Run


def hold_interrupt(run: Run) -> None:
    """Ctrl-C, or for a helper the end of its team's work, waits for `let_interrupt`."""
    run.holds += 1


def let_interrupt(run: Run) -> None:
    run.holds -= 1
    if run.is_interrupted and not run.holds:
        leave(run, INTERRUPTED)


def lock(run: Run) -> None:
    """One lock guards all that a team shares."""
    hold_interrupt(run)
    libc.pthread_mutex_lock(run.team.mutex)


def unlock(run: Run) -> None:
    libc.pthread_mutex_unlock(run.team.mutex)
    let_interrupt(run)
