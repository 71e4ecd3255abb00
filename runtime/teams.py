"""A team of threads at work on the rest of one loop, while the run that owns it waits.

Each helper has a run of its own, and takes stretch after stretch, smaller towards the end, so uneven work evens out.

The work is all or nothing. Whatever depends on order is trouble: a global that is not computed yet, an error that
stops a filter, a limit, a failure that ends the run. At the first trouble a signal stops every helper wherever it is,
and all that they made is thrown away. Their function has no effect, so the owner can simply do that part itself,
and the outcome is the sequential one.
"""

from typing import cast

from . import libc
from .ending import leave, out_of_memory
from .layout import NEEDS_ORDER, NUMBERS, TOO_SHARED, UNSET, WORDS, Helper, Job, Run, Team
from .lending import give_back_all, start_borrowing, sum_up_heap, take_over_heaps
from .lists import empty_list
from .locking import hold_interrupt, let_interrupt, lock, unlock
from .machine import Ptr, Word, exported, stack_pointer
from .sequences import concatenate, words_of
from .sharing import count_references, freeze, thaw
from .stretches import called_on, fill_stretch
from .system import STACK_MARGIN
from .threads import assembled, heed_cancelling, interrupt_helpers
from .trails import has_room, record
from .words import is_err, is_heap, sequence

STRETCHES_PER_HELPER = 64
# In nanoseconds, at the expected pace. A stretch is short enough for its results to stay in the cache.
SHORTEST_STRETCH = 2000
LONGEST_STRETCH = 100_000
# Freezing may take one part in so many of the expected time, since it is lost if it fails.
FREEZING_SHARE = 12


def run_on_team(run: Run, job: Job, stop: int, expected: int) -> int:
    """Does the job up to `stop` and gives 0, or does nothing and gives the trouble."""
    hold_interrupt(run)
    job.before_trouble = job.past_trouble = job.done
    team = assembled(run, min(run.threads, stop - job.done), fx_help)
    trouble = TOO_SHARED
    if team:
        team.job, team.next, team.stop, team.trouble, team.parts.count = job, job.done, stop, 0, 0
        speed = float(job.count - job.done) / float(expected + 1)
        team.least, team.most = int(float(SHORTEST_STRETCH) * speed) + 1, int(float(LONGEST_STRETCH) * speed) + 1
        team.time_to_freeze = expected // FREEZING_SHARE
        trouble = attempt(run, team) if freeze(team, job.loop) else TOO_SHARED
        thaw(team, trouble == 0)
    let_interrupt(run)
    if not trouble:
        job.done = stop
        for index in range(team.parts.count):
            job.result = concatenate(run, job.result, team.parts.items[index])
    return trouble


def attempt(run: Run, team: Team) -> int:
    memory_left, job = run.memory_left, team.job
    team.stack_left = stack_pointer() - run.stack_limit
    team.busy = team.size
    for index in range(team.size):
        libc.sem_post(briefed(team.helpers[index], run).wake)
    wait_for_helpers(run, team)
    if team.trouble or run.is_interrupted:
        run.memory_left = memory_left
        job.before_trouble = team.next
        for position in range(team.size):
            job.before_trouble = min(job.before_trouble, team.helpers[position].start)
            give_back_all(team.helpers[position], run)
        return team.trouble if team.trouble else NEEDS_ORDER
    take_over_heaps(team, run)
    for number in range(team.size):
        if team.helpers[number].made_words:
            sequence(job.result).kind = WORDS
    return 0


def briefed(helper: Helper, owner: Run) -> Helper:
    helper.start, helper.stop, helper.made_words = owner.team.stop, 0, 0
    helper.run.is_interrupted = 0
    helper.run.program = owner.program
    return helper


def wait_for_helpers(run: Run, team: Team) -> None:
    """The semaphore only says that something may have happened."""
    has_cancelled = False
    while True:
        libc.sem_wait(team.news)
        lock(run)
        busy, trouble = team.busy, team.trouble
        unlock(run)
        if not busy:
            return
        if (trouble or run.is_interrupted) and not has_cancelled:
            interrupt_helpers(team)
            has_cancelled = True


@exported
def fx_help(helper: Helper) -> int:
    """The life of a helper's thread."""
    heed_cancelling()
    while True:
        if libc.sem_wait(helper.wake) == 0:
            if helper.run.team.is_closing:
                return 0
            work_or_stop(helper)
            report(helper, helper.run.team)


def work_or_stop(helper: Helper) -> None:
    if libc._setjmp(helper.run.host) == 0:
        work(helper, helper.run, helper.run.team)


def work(helper: Helper, run: Run, team: Team) -> None:
    """A helper has no more stack than its owner has left, so what fits here would have fitted there."""
    run.exit_code = 0
    run.stack_limit = max(stack_pointer() - team.stack_left, helper.stack + STACK_MARGIN)
    start_borrowing(helper, team.owner)
    for index in range(run.program.global_count):
        # A global on the heap has to be frozen first, which its first use does.
        run.globals[index] = UNSET if is_heap(team.owner.globals[index]) else team.owner.globals[index]
    let_interrupt(run)
    while took_stretch(helper, run, team):
        if team.job.sifts:
            sift_stretch(helper, run, team)
        elif fill_stretch(run, team.job, helper.start, helper.stop) == WORDS:
            helper.made_words = 1
            count_references(helper, words_of(sequence(team.job.result)) + helper.start, helper.stop - helper.start)
    hold_interrupt(run)
    sum_up_heap(helper)


def took_stretch(helper: Helper, run: Run, team: Team) -> bool:
    lock(run)
    left = team.stop - team.next
    helper.start = team.next
    team.next += min(left, max(team.least, min(left // (STRETCHES_PER_HELPER * team.size), team.most)))
    helper.stop, helper.part = team.next, team.parts.count
    fits = has_room(team.parts, 1)
    if left and team.job.sifts and fits:
        record(team.parts, 0)
    unlock(run)
    if not fits:
        out_of_memory(run)
    return left > 0


def sift_stretch(helper: Helper, run: Run, team: Team) -> None:
    helper.kept = called_on(run, team.job, helper.start, helper.stop, empty_list(run, NUMBERS, 0))
    if is_err(helper.kept):
        leave(run, NEEDS_ORDER)
    count_references(helper, cast(Ptr[Word], helper), 1)
    lock(run)
    team.parts.items[helper.part] = helper.kept
    unlock(run)


def report(helper: Helper, team: Team) -> None:
    lock(helper.run)
    team.busy -= 1
    if helper.run.exit_code and not team.trouble:
        team.trouble = helper.run.exit_code
        team.job.past_trouble = max(helper.stop, team.job.done)
    if team.trouble or not team.busy:
        libc.sem_post(team.news)
    unlock(helper.run)
