"""The pool of helpers that a run keeps for its teams. They are started when first needed, and sleep between loops.

A team's first helper has no thread. The owner lends it its own, so work starts without waiting for another to wake. It
gets as many others as there are idle cores. A thread that only waits for its team leaves its core idle, so with teams
within teams there may be more threads than cores, but no more are ever at work.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import PROFILING, Bytes, address, exported, set_bytes, size_of
from ..machine.vectors import Vector, close_vector, vector_at
from ..run.interrupts import hold_interrupt, let_interrupt, lock, unlock
from ..run.sampling import start_sampling
from ..run.state import Run
from ..run.termination import INTERRUPTED, leave
from ..system import (
    STACK_MARGIN,
    SYNC_WORDS,
    borrowed_own_thread,
    close_semaphore,
    close_thread,
    end_interrupts,
    give_own_thread_back,
    interrupt_thread,
    join_thread,
    made_interruptible,
    open_semaphore,
    own_process,
    page_size,
    post,
    start_thread,
    subject_of,
    usable_cores,
)
from .freezing import DEEPEST_TEAM, owners_global
from .team import MOST_THREADS, Helper, Pool, Team, pacemaker_of, thread_of


def pool_of(run: Run) -> Pool:
    """Null if there is no memory for it."""
    if run.owner:
        return run.root.pool
    if run.pool and run.pool.process != own_process():
        run.pool = cast(Pool, 0)  # Threads do not come along into a fork, and the lock may have been one's.
        set_bytes(run.team_mutex, 0, 8 * SYNC_WORDS)
    if not run.pool:
        hold_interrupt(run)
        run.pool = new_pool(run)
        let_interrupt(run)
    return run.pool


def new_pool(root: Run) -> Pool:
    pool = cast(Pool, libc.calloc(1, size_of(Pool)))
    if not pool:
        root.threads = 1
        return pool
    pool.root, pool.process, pool.counts_spans = root, own_process(), int(is_switched_on(b"FXJIT_COUNT_SPAN"))
    pool.idle_cores = (root.threads if is_eager(root) or pool.counts_spans else min(root.threads, usable_cores())) - 1
    open_semaphore(pool.alarm)
    return pool


def is_eager(run: Run) -> bool:
    if not run.eagerness:
        run.eagerness = 1 if is_switched_on(b"FXJIT_FORCE_PARALLEL") else -1
    return run.eagerness > 0


def is_switched_on(variable: bytes) -> bool:
    setting = libc.getenv(variable)
    return address(setting) != 0 and setting[0] != 0


def can_spread(run: Run) -> bool:
    """A guess, since it takes no lock."""
    pool = run.root.pool
    return run.depth < DEEPEST_TEAM and (not pool or pool.idle_cores > 0)


def assembled(run: Run, most: int, life: object) -> Team:
    """A team of as many as can be had. Null if that is only the owner's thread."""
    pool = pool_of(run)
    if not run.team:
        run.team = new_team(run)
    team = run.team
    if not (pool and team and can_spread(run)):
        return cast(Team, 0)
    lock(run)
    team.size, wanted = 0, min(most, pool.idle_cores + 1)
    while team.size < wanted and wanted > 1 and has_recruited(pool, team, life):
        team.size += 1
    team.cores = max(0, team.size - 1)
    pool.idle_cores -= team.cores if team.size == wanted or wanted < 2 else pool.idle_cores
    unlock(run)
    if team.size < 2:
        disperse(team)
        return cast(Team, 0)
    return team


def new_team(owner: Run) -> Team:
    """Null if there is no memory for it. Its vectors follow it in the same block."""
    team = cast(Team, libc.calloc(1, size_of(Team) + 3 * size_of(Vector)))
    if team:
        team.owner, end = owner, address(team) + size_of(Team)
        team.frozen, team.pending, team.turns = vector_at(end, 0), vector_at(end, 1), vector_at(end, 2)
        open_semaphore(team.news)
    return team


def has_recruited(pool: Pool, team: Team, life: object) -> bool:
    helper = pool.spare if team.size else pool.spare_without_thread
    if not helper:
        helper = new_helper(pool, team.size > 0, life)
    elif team.size:
        pool.spare = helper.next_spare
    else:
        pool.spare_without_thread = helper.next_spare
    if helper:
        helper.team, helper.position, team.helpers[team.size] = team, team.size, helper
        helper.run.owner, helper.run.depth = team.owner, team.owner.depth + 1
    return address(helper) != 0


def disperse(team: Team) -> None:
    pool = team.owner.root.pool
    lock(team.owner)
    pool.idle_cores += team.cores
    for index in range(team.size):
        helper = team.helpers[index]
        if index:
            helper.next_spare, pool.spare = pool.spare, helper
        else:
            helper.next_spare, pool.spare_without_thread = pool.spare_without_thread, helper
    unlock(team.owner)


def new_helper(pool: Pool, has_thread: bool, life: object) -> Helper:
    root = pool.root
    helper = cast(
        Helper, libc.calloc(1, size_of(Helper) + 4 * size_of(Vector)) if pool.count < MOST_THREADS else cast(Bytes, 0)
    )
    if not helper:
        return helper
    end = address(helper) + size_of(Helper)
    helper.pending, helper.recounted, helper.kept = vector_at(end, 0), vector_at(end, 1), vector_at(end, 2)
    run = helper.run = cast(Run, libc.calloc(1, size_of(Run) + 8 * root.global_count))
    thread = thread_of(helper)
    thread.subject = address(run)
    if not run or (has_thread and not started_thread(helper, stack_share(root), life)):
        close_helper(helper)
        return cast(Helper, 0)
    run.root, run.owner, run.helper, run.holds, run.session = root, root, helper, 1, root.session
    run.borrowed_blocks, run.find_global = vector_at(end, 3), owners_global
    run.threads, run.eagerness = root.threads, root.eagerness
    run.argument_count, run.argument_texts = root.argument_count, root.argument_texts
    pool.helpers[pool.count] = helper
    pool.count += 1
    if PROFILING:
        run.stack, run.stack_end = cast(Bytes, thread.stack), thread.stack + thread.stack_size
        start_sampling(run)
    return helper


def stack_share(root: Run) -> int:
    """The stacks of the helpers that are at work are together as large as the run's own."""
    return root.stack_size // root.threads & -page_size()


def started_thread(helper: Helper, share: int, life: object) -> bool:
    """A helper that cannot be stopped must not start."""
    open_semaphore(helper.wake)
    if not start_thread(thread_of(helper), share + STACK_MARGIN, life, helper):
        return False
    if made_interruptible(thread_of(helper)):
        return True
    end_helper(helper)
    return False


def lent_thread(team: Team) -> bool:
    """Makes this the first helper's thread for one job. The owner's next call may come on another."""
    first = team.helpers[0]
    if not borrowed_own_thread(thread_of(first)):
        return False
    if PROFILING:
        first.run.stack, first.run.stack_end = team.owner.stack, team.owner.stack_end
    return True


def take_thread_back(team: Team) -> None:
    give_own_thread_back(thread_of(team.helpers[0]))
    if PROFILING:
        team.helpers[0].run.stack_end = 0


def end_helper(helper: Helper) -> None:
    helper.is_ending = 1
    post(helper.wake)
    join_thread(thread_of(helper))


def close_helper(helper: Helper) -> None:
    close_thread(thread_of(helper))
    close_semaphore(helper.wake)
    close_vector(vector_at(address(helper) + size_of(Helper), 3))
    close_vector(helper.pending)
    close_vector(helper.recounted)
    close_vector(helper.kept)
    close_team(helper.run)
    libc.free(helper.run)
    libc.free(helper)


def close_team(run: Run) -> None:
    if run and run.team:
        close_vector(run.team.frozen)
        close_vector(run.team.pending)
        close_vector(run.team.turns)
        close_semaphore(run.team.news)
        libc.free(run.team)
        run.team = cast(Team, 0)


def disband(root: Run) -> None:
    pool = root.pool
    has_threads = pool.process == own_process()
    if has_threads and pacemaker_of(pool).handle:
        pool.is_ending = 1
        post(pool.alarm)
        join_thread(pacemaker_of(pool))
    for index in range(pool.count):
        if has_threads and thread_of(pool.helpers[index]).stack:
            end_interrupts(thread_of(pool.helpers[index]))
            end_helper(pool.helpers[index])
        close_helper(pool.helpers[index])
    close_team(root)
    close_thread(pacemaker_of(pool))
    close_semaphore(pool.alarm)
    libc.free(pool)
    root.pool = cast(Pool, 0)


def interrupt_helpers(team: Team) -> None:
    for index in range(team.size):
        team.helpers[index].run.is_interrupted = 1
        interrupt_thread(thread_of(team.helpers[index]), fx_cancel)


def interrupt_owners_part(owner: Run) -> None:
    """From a handler on the owner's thread. If that is at work as a helper, this does not return."""
    team = owner.team
    if team and team.is_at_work:
        post(team.news)
        team.helpers[0].run.is_interrupted = 1
        stop_if_interrupted(team.helpers[0].run)


def stop_if_interrupted(run: Run) -> None:
    if run.is_interrupted and not run.holds:
        leave(run, INTERRUPTED)
    if run.is_interrupted:
        interrupt_owners_part(run)


@exported
def fx_cancel(number: int, details: object) -> None:
    """A signal that comes too late finds the helper asleep, or at work on a loop that is not interrupted."""
    stop_if_interrupted(cast(Run, subject_of(details)))
