"""Tells busy threads when a core is idle, so that they look for work to share. Until then that costs them nothing.

A recursion tests the stack anyway. Where it has work that could be shared, it tests against `poll_limit`, which a beat
makes fail. The side exit leaves that call to generic code, and so, one after another as they are returned to, all the
calls around it. Only generic code ever forks.

The innermost calls are tiny, but each one further out has about as much left to do as has been done since the beat.
So once that is long enough to be worth a team, the next is split, and no grain has to be chosen. A beat that comes
before a recursion starts is met at its top, which is split at once.

Beats come from a thread of their own, the pacemaker. They grow rarer for as long as nothing is gained by them.
"""

from ..machine.subset import exported, inline, op, read_afresh, stack_pointer
from ..run.interrupts import lock, unlock
from ..run.state import BEATING, Run
from ..system import (
    leave_signals_to_host,
    lock_mutex,
    nanoseconds,
    post,
    start_thread,
    unlock_mutex,
    wait_at_most,
    wait_for,
)
from .pool import can_spread
from .team import WORTHWHILE, Pool, pacemaker_of

LONGEST_INTERVAL = 30_000_000  # In nanoseconds.
INTERVAL_BY_PATIENCE = 3
MOST_HEARINGS = 48


@op("heap")
@inline
def is_undisturbed(run: Run) -> bool:
    return stack_pointer() >= read_afresh(run.poll_limit)


def takes_beat(run: Run, pool: Pool) -> bool:
    """Whether a core is idle. If there has been a beat, the next one is asked for."""
    has_beaten, is_wanted = run.poll_limit[0] == BEATING, can_spread(run)
    run.poll_limit[0] = BEATING if run.eagerness > 0 and is_wanted else run.stack_limit
    if has_beaten and is_wanted:
        run.hearings = MOST_HEARINGS
        lock(run)
        pool.interval = max(min(2 * pool.interval, LONGEST_INTERVAL), INTERVAL_BY_PATIENCE * patience_of(pool))
        ask_for_beat(pool, pool.interval)
        unlock(run)
    return is_wanted and (not run.calm_until or nanoseconds() >= run.calm_until)


@inline
def patience_of(pool: Pool) -> int:
    return max(pool.patience, WORTHWHILE)


def has_been_busy(run: Run, pool: Pool) -> bool:
    return run.eagerness > 0 or nanoseconds() - run.busy_since >= patience_of(pool)


def note_outcome(run: Run, pool: Pool, started: int, has_gained: bool) -> None:
    """Of a team's work. After a gain, what comes next is likely to be as large."""
    now = nanoseconds()
    has_gained = has_gained and now - started >= WORTHWHILE
    lock(run)
    run.busy_since = started - WORTHWHILE if has_gained else now
    pool.patience = pool.patience >> 1 if has_gained else min(2 * patience_of(pool), LONGEST_INTERVAL)
    pool.interval = INTERVAL_BY_PATIENCE * patience_of(pool)
    ask_for_beat(pool, pool.interval)
    unlock(run)


def ask_for_beat(pool: Pool, delay: int) -> None:
    """The caller has the lock. Without a thread for them there are no beats."""
    due = nanoseconds() + delay
    if not pacemaker_of(pool).handle:
        start_thread(pacemaker_of(pool), 0, fx_beat, pool)
    if not pool.next_beat or due < pool.next_beat:
        pool.next_beat = due
        post(pool.alarm)


@exported
def fx_beat(pool: Pool) -> int:
    """The life of the pacemaker."""
    leave_signals_to_host(False)
    while not pool.is_ending:
        lock_mutex(pool.root.team_mutex)
        now = nanoseconds()
        if pool.next_beat and pool.next_beat <= now:
            pool.next_beat = 0
            for index in range(pool.count + 1 if pool.idle_cores > 0 else 0):
                disturb(pool.helpers[index - 1].run if index else pool.root, now)
        left = pool.next_beat - now
        unlock_mutex(pool.root.team_mutex)
        if left > 0:
            wait_at_most(pool.alarm, left)
        else:
            wait_for(pool.alarm)
    return 0


def disturb(run: Run, now: int) -> None:
    if run.poll_limit[0] != BEATING:
        run.busy_since, run.is_reader, run.poll_limit[0] = now, 0, BEATING
