"""The loops that the library offers to be spread over cores.

One that makes a list is handed over whole, as a function of a first index, a last and the result so far.

A pipeline that is folded into one value must not make its list. The library runs it, batch by batch as it is told
(`_fold_watched` in `stdlib/support.fx`). When it is the team's turn, that computes a chunk of the elements ahead, and
the library folds those. So the memory that this takes does not grow with the loop, and is not charged to the program.

A `for` or a `fold` whose costly part does not read the accumulator goes the same way, from when it hears a beat. And
calls that stand side by side, a fork, are a loop of two or three elements that is not timed first.
"""

from typing import cast

from ..calls.functions import held_at
from ..machine.subset import Word, cold, inline, op, scratch, set_bytes, size_of
from ..run.state import BEATING, Run
from ..run.termination import TOO_SHARED
from ..system import nanoseconds
from ..values.elements import empty_list, items_of, length, list_of_words
from ..values.layout import FALSE, NARROW, NUMBERS, WORDS
from ..values.lists import blank
from ..values.reference_counting import release_heap
from ..values.words import as_function, header, is_err
from .batches import run_here
from .heartbeat import has_been_busy, takes_beat
from .pacing import ENDLESS, FEW, TEAMS_TURN, close_job, has_one_core, next_batch, open_job, share_out
from .pool import can_spread, pool_of
from .team import WORTHWHILE, Job
from .work_sharing import run_on_team

LEAST_PACE_AHEAD = 5  # In nanoseconds for an element. Keeping one, to read it again, would cost a lighter one too much.
LONGEST_CHUNK = 1 << 17
# Elements on the heap may be large, so each thread's share of a chunk of them goes by time.
SHARE_TIME = 4_000_000
SHORTEST_SHARE = 64
LONGEST_EXPECTED = 1_000_000_000


@cold
def spread(run: Run, loop: Word, count: int, site: int) -> Word:
    """For a loop that fills a list."""
    return take_on(run, loop, count, blank(run, count), False, site)


@cold
def sift(run: Run, loop: Word, count: int, site: int) -> Word:
    """For a loop that adds to a list, and stops at an error."""
    return take_on(run, loop, count, empty_list(run, NUMBERS, 0), True, site)


def take_on(run: Run, loop: Word, count: int, result: Word, sifts: bool, site: int) -> Word:
    """The first thing that a loop holds is the function that it calls."""
    job = cast(Job, scratch(size_of(Job)))
    open_job(run, job, held_at(loop, 0), count, site)
    job.loop, job.sifts, job.result = loop, int(sifts), result
    while job.done < count and not is_err(job.result):
        size = next_batch(run, job)
        if size == TEAMS_TURN:
            share_out(run, job, count)
        else:
            run_here(run, job, job.done + size)
    close_job(run, job)
    return job.result


@cold
def watch_fold(run: Run, function: Word, count: int, site: int) -> Word:
    """The library holds the job as a string that it never looks into."""
    watch = list_of_words(run, NARROW, size_of(Job))
    job = job_in(watch)
    open_job(run, job, function, count, site)
    job.sifts, job.looks_ahead, job.least_pace = 1, 1, float(LEAST_PACE_AHEAD)
    return watch


@cold
def watch_rest(run: Run, function: Word, done: int, count: int, site: int) -> Word:
    """For the rest of a loop that has heard a beat. If that is too few elements to time, they are taken to need as
    long as has passed since then."""
    watch = watch_fold(run, function, count, site)
    job = job_in(watch)
    job.done, job.next_size = done, min(job.next_size, count - done)
    if count - done == 1:
        expect_fork(run)
    elif job.worthwhile and 1 < count - done < FEW and has_been_busy(run, run.root.pool):
        job.size, job.last_pace = count - done, float(ENDLESS)
        job.started_at = min(run.busy_since, job.opened_at - 2 * job.worthwhile)
    return watch


def beat(run: Run, foreseen: Word) -> bool:
    """After a turn in generic code: whether its loop is to be watched from here on."""
    if not is_core_idle(run):
        return False
    run.hearings = max(-1, run.hearings - 1)
    return run.hearings >= 0 or has_been_busy(run, run.root.pool)


def poll(run: Run, work: Word) -> bool:
    """Before a loop or a fork in generic code: whether it is to be split at once."""
    return is_core_idle(run) and has_been_busy(run, run.root.pool)


def is_core_idle(run: Run) -> bool:
    if has_one_core(run) or not pool_of(run):
        run.poll_limit[0] = run.stack_limit
        return False
    return takes_beat(run, run.root.pool)


def expect_fork(run: Run) -> None:
    """Before the next of some calls that were not split. If the last one was long, this one is split at its top."""
    if run.threads != 1 and run.root.pool and can_spread(run) and has_been_busy(run, run.root.pool):
        run.poll_limit[0] = BEATING


@op("heap")
@inline
def has_idle_core(run: Run) -> bool:
    return not has_one_core(run) and can_spread(run) and (not run.calm_until or nanoseconds() >= run.calm_until)


@cold
def forked(run: Run, calls: Word, count: int, least_time: int) -> Word:
    """The results of some calls that a team has made side by side, or `_false`. `calls` is a loop like `sift`'s."""
    job = cast(Job, scratch(size_of(Job)))
    set_bytes(job, 0, size_of(Job))
    job.loop, job.count, job.sifts, job.looks_ahead, job.is_fork = calls, count, 1, 1, 1
    if as_function(calls).code.has_effect:
        return FALSE
    job.result, expected = empty_list(run, NUMBERS, 0), min(nanoseconds() - run.busy_since, LONGEST_EXPECTED)
    if run_on_team(run, job, count, ENDLESS if run.eagerness > 0 else max(max(expected, least_time), WORTHWHILE)):
        release_heap(run, job.result)
        return FALSE
    return job.result


@inline
def job_in(watch: Word) -> Job:
    return cast(Job, items_of(watch))


@inline
def progress(watch: Word, count: int) -> int:
    return job_in(watch).done


def takes_batch(run: Run, watch: Word) -> bool:
    """False if it is the team's turn. Otherwise the progress moves on by a batch, which the library is to do."""
    job = job_in(watch)
    if job.done == job.count:
        close_job(run, job)
        return True
    size = next_batch(run, job)
    job.done += max(size, 0)
    return size != TEAMS_TURN


@cold
def kept_ahead(run: Run, loop: Word, watch: Word) -> Word:
    """What a loop like `sift`'s keeps of the next elements, as many as the team has managed."""
    job = job_in(watch)
    share = max(SHORTEST_SHARE, int(float(SHARE_TIME) / (job.pace + 1.0)))
    chunk = max(job.least_chunk, min(LONGEST_CHUNK, share * run.threads))
    job.loop, job.result = loop, empty_list(run, NUMBERS, 0)
    if share_out(run, job, min(job.count, job.done + chunk)) == TOO_SHARED:
        job.least_chunk = min(4 * chunk, job.count)  # What the threads read is frozen anew for each chunk.
    kept, job.result = job.result, 0
    if job.done < job.count:
        run.busy_since = nanoseconds()  # The next batch is only to show the pace.
    if length(kept) and header(kept).kind != WORDS:
        job.least_chunk = max(job.least_chunk, LONGEST_CHUNK)
    return kept
