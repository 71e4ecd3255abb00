"""The pool of threads that a run keeps for its team. They are started when first needed, and sleep between loops.

The first helper has no thread. The owner lends it its own, so work starts without waiting for another to wake.
"""

from typing import Annotated, cast

from ..machine import libc
from ..machine.subset import I32, PROFILING, Array, Bytes, Ptr, Struct, address, exported, scratch, set_bytes, size_of
from ..machine.system import CLOCK_MONOTONIC, STACK_MARGIN, handle_signal, new_stack, page_size
from ..machine.vectors import Vector, close_vector, vector_at
from ..run.sampling import SIGPROF, start_sampling
from ..run.state import Run
from ..run.termination import INTERRUPTED, leave
from .freezing import owners_global
from .team import Helper, Team

# The third from the last of the real-time signals, which nothing sends unless it was asked to.
CANCEL_SIGNAL = 62
SIG_UNBLOCK = 1
SIG_SETMASK = 2
SIGEV_THREAD_ID = 4
OPAQUE_BYTES = 256
# The C library keeps a thread's own variables on its stack.
THREAD_LOCAL_BYTES = 1 << 20


class SignalInfo(Struct):
    """The start of the C library's siginfo_t."""

    numbers: Annotated[Array[I32], 6]
    run: Run


class SignalEvent(Struct):
    """The start of the C library's struct sigevent."""

    run: Run
    number: I32
    how: I32
    thread: I32


def assembled(run: Run, size: int, life: object) -> Team:
    """A team of this size, or of as many threads as can be had. Null if that is only the owner's."""
    if run.team and run.team.process != libc.getpid():
        run.team = cast(Team, 0)  # Threads do not come along into a fork.
    if not run.team:
        run.team = new_team(run)
    team = run.team
    if not team:
        run.threads = 1
        return team
    while team.thread_count < size and started_helper(team, life):
        team.thread_count += 1
    team.size = min(size, team.thread_count)
    if team.size < size:
        run.threads = max(1, team.size)
    return team if team.size > 1 else cast(Team, 0)


def new_team(owner: Run) -> Team:
    """Null if there is no memory for it. Its vectors follow it in the same block."""
    team = cast(Team, libc.calloc(1, size_of(Team) + 3 * size_of(Vector)))
    if team:
        team.owner, team.process = owner, libc.getpid()
        end = address(team) + size_of(Team)
        team.frozen, team.pending, team.turns = vector_at(end, 0), vector_at(end, 1), vector_at(end, 2)
        libc.sem_init(team.news, 0, 0)
    return team


def started_helper(team: Team, life: object) -> bool:
    owner, helper = team.owner, cast(Helper, libc.calloc(1, size_of(Helper) + 4 * size_of(Vector)))
    if not helper:
        return False
    end = address(helper) + size_of(Helper)
    helper.pending, helper.recounted, helper.kept = vector_at(end, 0), vector_at(end, 1), vector_at(end, 2)
    helper.position = team.thread_count
    run = helper.run = cast(Run, libc.calloc(1, size_of(Run) + 8 * owner.global_count))
    if not run or (helper.position and not started_thread(helper, stack_share(owner), life)):
        close_helper(helper)
        return False
    run.team, run.helper, run.holds, run.session = team, helper, 1, owner.session
    run.owner, run.borrowed_blocks, run.find_global = owner, vector_at(end, 3), owners_global
    run.threads = 1  # A loop within a loop stays on its thread.
    run.argument_count, run.argument_texts = owner.argument_count, owner.argument_texts
    team.helpers[helper.position] = helper
    if PROFILING:
        run.stack, run.stack_end = cast(Bytes, helper.stack), helper.stack + helper.stack_size
        start_sampling(run)
    return True


def stack_share(owner: Run) -> int:
    """The helpers' stacks together are as large as their owner's."""
    return owner.stack_size // owner.threads & -page_size()


def started_thread(helper: Helper, share: int, life: object) -> bool:
    size, attributes = share + STACK_MARGIN + THREAD_LOCAL_BYTES, scratch(OPAQUE_BYTES)
    stack = new_stack(size)
    if not stack:
        return False
    helper.stack, helper.stack_size = address(stack), size
    libc.sem_init(helper.wake, 0, 0)
    libc.pthread_attr_init(attributes)
    libc.pthread_attr_setstack(attributes, stack, size)
    if libc.pthread_create(helper.thread, attributes, life, helper):
        return False
    if made_timer(helper):
        return True
    end_helper(helper)
    return False


def lent_thread(team: Team, earlier_mask: Bytes) -> bool:
    """Makes this the first helper's thread for one job. The owner's next call may come on another."""
    first, cancelling = team.helpers[0], scratch(OPAQUE_BYTES)
    first.thread[0] = libc.pthread_self()
    if not made_timer(first):
        return False
    libc.sigemptyset(cancelling)
    libc.sigaddset(cancelling, CANCEL_SIGNAL)
    libc.pthread_sigmask(SIG_UNBLOCK, cancelling, address(earlier_mask))
    if PROFILING:
        first.run.stack, first.run.stack_end = team.owner.stack, team.owner.stack_end
    return True


def take_thread_back(team: Team, earlier_mask: Bytes) -> None:
    """A signal that the timer has sent is delivered before it is blocked again, so none is left for the host."""
    libc.timer_delete(team.helpers[0].timer[0])
    libc.pthread_sigmask(SIG_SETMASK, earlier_mask, 0)
    if PROFILING:
        team.helpers[0].run.stack_end = 0


def made_timer(helper: Helper) -> bool:
    """The signal that stops a helper comes from a timer, which keeps a place for it in the user's queue of signals.
    Sent any other way, it would be lost if that queue were full. A helper that cannot be stopped must not start."""
    event, clock = cast(SignalEvent, scratch(OPAQUE_BYTES)), cast(Ptr[I32], scratch(4))
    set_bytes(event, 0, OPAQUE_BYTES)
    libc.pthread_getcpuclockid(helper.thread[0], clock)
    # The kernel makes the number of a thread's clock from the thread's own.
    event.run, event.number, event.how, event.thread = helper.run, CANCEL_SIGNAL, SIGEV_THREAD_ID, -1 - (clock[0] >> 3)
    return libc.timer_create(CLOCK_MONOTONIC, event, helper.timer) == 0


def end_helper(helper: Helper) -> None:
    helper.is_ending = 1
    libc.sem_post(helper.wake)
    libc.pthread_join(helper.thread[0], 0)


def close_helper(helper: Helper) -> None:
    if helper.stack:
        libc.munmap(cast(Bytes, helper.stack), helper.stack_size)
    close_vector(vector_at(address(helper) + size_of(Helper), 3))
    close_vector(helper.pending)
    close_vector(helper.recounted)
    close_vector(helper.kept)
    libc.free(helper.run)
    libc.free(helper)


def disband(team: Team) -> None:
    for index in range(team.thread_count):
        if index and team.process == libc.getpid():
            libc.timer_delete(team.helpers[index].timer[0])
            end_helper(team.helpers[index])
        close_helper(team.helpers[index])
    close_vector(team.frozen)
    close_vector(team.pending)
    close_vector(team.turns)
    libc.free(team)


def heed_cancelling() -> None:
    """Every other signal is left to the host's threads."""
    blocked = scratch(OPAQUE_BYTES)
    libc.sigfillset(blocked)
    libc.sigdelset(blocked, CANCEL_SIGNAL)
    if PROFILING:
        libc.sigdelset(blocked, SIGPROF)
    libc.pthread_sigmask(SIG_SETMASK, blocked, 0)


def interrupt_helpers(team: Team) -> None:
    """The handler is set each time, since the last may have been that of a program which is now unloaded."""
    handle_signal(CANCEL_SIGNAL, fx_cancel, cast(Bytes, 0))
    at_once = cast(Ptr[int], scratch(32))
    at_once[0], at_once[1], at_once[2], at_once[3] = 0, 0, 0, 1
    for index in range(team.size):
        team.helpers[index].run.is_interrupted = 1
        libc.timer_settime(team.helpers[index].timer[0], 0, at_once, 0)


def interrupt_owners_part(team: Team) -> None:
    """From the handler of Ctrl-C, on the owner's thread. If that is at work as a helper, this does not return."""
    libc.sem_post(team.news)
    if team.thread_count:
        team.helpers[0].run.is_interrupted = 1
        stop_if_interrupted(team.helpers[0].run)


def stop_if_interrupted(run: Run) -> None:
    if run.is_interrupted and not run.holds:
        leave(run, INTERRUPTED)


@exported
def fx_cancel(number: int, details: SignalInfo) -> None:
    """A signal that comes too late finds the helper asleep, or at work on a loop that is not interrupted."""
    stop_if_interrupted(details.run)
