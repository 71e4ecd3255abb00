"""The loops that the library offers to be spread over cores.

One that makes a list is handed over whole, as a function of a first index, a last and the result so far.

A pipeline that is folded into one value must not make its list. The library runs it, batch by batch as it is told
(`_fold_watched` in `stdlib/support.fx`). When it is the team's turn, that computes a chunk of the elements ahead, and
the library folds those. So the memory that this takes does not grow with the loop, and is not charged to the program.
"""

from typing import cast

from ..calls.functions import held_at
from ..machine.subset import Word, cold, inline, scratch, size_of
from ..run.state import Run
from ..run.termination import TOO_SHARED
from ..values.elements import empty_list, items_of, length, list_of_words
from ..values.layout import NARROW, NUMBERS, WORDS
from ..values.lists import blank
from ..values.words import header, is_err
from .batches import run_here
from .pacing import TEAMS_TURN, close_job, next_batch, open_job, share_out
from .team import Job

LEAST_PACE_AHEAD = 5  # In nanoseconds for an element. Keeping one, to read it again, would cost a lighter one too much.
LONGEST_CHUNK = 1 << 17
# Elements on the heap may be large, so each thread's share of a chunk of them goes by time.
SHARE_TIME = 4_000_000
SHORTEST_SHARE = 64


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
    if length(kept) and header(kept).kind != WORDS:
        job.least_chunk = max(job.least_chunk, LONGEST_CHUNK)
    return kept
