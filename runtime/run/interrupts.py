"""Critical sections: a signal waits for their end, and so do other threads."""

from ..machine.subset import IS_WINDOWS, cold, inline, keeps_registers
from ..system import lock_mutex, unlock_mutex
from .session import Input
from .state import Run
from .termination import INTERRUPTED, leave, switch_out


def hold_interrupt(run: Run) -> None:
    """Ctrl-C, or for a helper the end of its team's work, waits for `let_interrupt`.

    Whatever in the C library may allocate or take a lock is called in between.
    """
    run.holds += 1


def let_interrupt(run: Run) -> None:
    run.holds -= 1
    if run.is_interrupted and not run.holds:
        heed_interrupt(run)


@cold
@keeps_registers
def heed_interrupt(run: Run) -> None:
    """A helper stops. Any other run pauses, since its host's handler for Ctrl-C may let it go on."""
    if run.owner:
        leave(run, INTERRUPTED)
    while run.is_interrupted:
        run.holds = 1
        run.is_interrupted = 0
        run.is_paused = 1
        switch_out(run)
        run.is_paused = 0
        run.holds = 0


def lock(run: Run) -> None:
    """One lock guards all that the teams of a run share."""
    hold_interrupt(run)
    lock_mutex(run.root.team_mutex)


def unlock(run: Run) -> None:
    unlock_mutex(run.root.team_mutex)
    let_interrupt(run)


def lock_input(run: Run) -> Input:
    """Nothing waits for the outside world while it has this lock. A run that ends gives it up."""
    hold_interrupt(run)
    lock_mutex(run.session.input.mutex)
    run.holds_input = 1
    return run.session.input


def unlock_input(run: Run) -> None:
    run.holds_input = 0
    unlock_mutex(run.session.input.mutex)
    let_interrupt(run)


@inline
def begin_file_call(run: Run) -> None:
    """On Windows those take locks of the C library's. On Linux they are system calls, which may be left at any time."""
    if IS_WINDOWS:
        hold_interrupt(run)


@inline
def end_file_call(run: Run) -> None:
    if IS_WINDOWS:
        let_interrupt(run)
