"""Decides, while a loop runs, whether to spread it over several cores.

The loop is done in batches that grow, each against the clock, and what remains goes to the team once that looks worth
waking it for. So a loop whose first elements are cheap is still caught later.

Watching a loop costs a microsecond, too much for a small one. So each has an account: a loop that proves light earns
credit for so many elements, and until that is spent, all that it pays is a subtraction.
"""

from ..machine.subset import Word, address, cold, inline, op, set_bytes, size_of, unlikely, unsigned_shift
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.program import Code
from ..run.state import ACCOUNT_BITS, Run
from ..run.termination import EXHAUSTED, TOO_SHARED
from ..system import GOLDEN, nanoseconds, usable_cores
from ..values.layout import WORDS
from ..values.words import as_function, sequence
from .batches import fitting
from .pool import can_spread, is_eager
from .team import MOST_THREADS, WORTHWHILE, Job
from .work_sharing import NO_CORE, run_on_team

WORTHWHILE_PER_THREAD = 10_000  # In nanoseconds: what each adds to the least work that is worth a team.
# A batch must take this long to show the pace. Its first element may have computed a global, so the slower of two
# is not believed, unless one is long and so few elements are left that a second would be a waste.
TELLING = 10_000
LONG = 1_000_000
FEW = 64
MOST_LOSSES = 4  # Chunks of a fold that may take a team longer than they would have taken one thread.
# A light loop is watched again after so many times WORTHWHILE of its work, at the latest.
WATCHING_INTERVAL = 24
ENDLESS = 1 << 60
TEAMS_TURN = -1


@inline
def account_of(code: Code, site: int) -> int:
    """Only the bits of the address count that are the same in every run."""
    return unsigned_shift(((address(code) & 4095) + site) * GOLDEN, 64 - ACCOUNT_BITS)


@op("value")
@inline
def is_light_code(run: Run, code: Code, count: int, site: int) -> bool:
    account = account_of(code, site)
    run.credits[account] -= count
    return not unlikely(run.credits[account] < 0)


def is_light(run: Run, function: Word, count: int, site: int) -> bool:
    return is_light_code(run, as_function(function).code, count, site)


@inline
def has_one_core(run: Run) -> bool:
    if unlikely(not run.threads):
        count_cores(run)
    return run.threads == 1


@cold
def count_cores(run: Run) -> None:
    hold_interrupt(run)
    run.threads = min(usable_cores(), MOST_THREADS)
    let_interrupt(run)


def open_job(run: Run, job: Job, function: Word, count: int, site: int) -> None:
    """For a loop that calls this function on so many elements."""
    set_bytes(job, 0, size_of(Job))
    code = as_function(function).code
    job.site, job.count, job.account = site, count, account_of(code, site)
    if has_one_core(run) or code.has_effect:
        run.credits[job.account], job.next_size = ENDLESS, count
        return
    # Credit comes slowly, since a function that was light on one input may be heavy on the next.
    run.light_elements[job.account] += count
    run.credits[job.account] = job.earned = 0 if is_eager(run) else run.light_elements[job.account] >> 3
    job.next_size, job.worthwhile = 1, WORTHWHILE + WORTHWHILE_PER_THREAD * run.threads
    job.opened_at = nanoseconds()


def close_job(run: Run, job: Job) -> None:
    """Settles its account, if it was watched."""
    if not job.worthwhile:
        return
    elapsed = nanoseconds() - job.opened_at
    if elapsed < WORTHWHILE:
        run.credits[job.account] = min(job.earned, job.count * (WATCHING_INTERVAL * WORTHWHILE // max(elapsed, 1)))
    else:
        run.credits[job.account] = 0
        run.light_elements[job.account] >>= 1


def next_batch(run: Run, job: Job) -> int:
    """Of the elements that are left: how many to do on this thread now, or TEAMS_TURN."""
    size, left, now = job.size, job.count - job.done, nanoseconds()
    elapsed, job.started_at = now - job.started_at, now
    if size:
        pace = float(elapsed) / float(size)
        job.pace = pace if (elapsed >= LONG and left < FEW) or pace < job.last_pace else job.last_pace
        job.last_pace = pace
        is_due = elapsed >= TELLING and left > 1 and job.pace >= job.least_pace
        is_due = is_due and expected_time(job, left) >= job.worthwhile * handicap(job)
        if (is_due or (run.eagerness > 0 and left > 0)) and can_spread(run):
            job.size, job.next_size = 0, min(size, fitting(size, elapsed, 2 * TELLING))
            return TEAMS_TURN
        job.next_size = min(min(4 * size, fitting(size, elapsed, LONG)), (job.count >> 4) + 1)
    job.size = min(max(job.next_size, job.past_trouble - job.done), left)
    return job.size


@inline
def expected_time(job: Job, count: int) -> int:
    return int(job.pace * float(count))


@inline
def handicap(job: Job) -> int:
    """Results on the heap have to be counted, and are left in other cores' caches."""
    return 2 if job.result and sequence(job.result).kind == WORDS else 1


def share_out(run: Run, job: Job, stop: int) -> int:
    """Has the team do the elements up to `stop`, and gives 0. Or gives the trouble that it had: unless that was a
    limit, it has then done those before the trouble, and the next batch here goes past it."""
    expected = ENDLESS if run.eagerness > 0 else expected_time(job, stop - job.done)
    started, trouble = nanoseconds(), run_on_team(run, job, stop, expected)
    if trouble == NO_CORE:
        return trouble
    if not trouble and job.looks_ahead and nanoseconds() - started > expected:
        job.losses += 1
        job.worthwhile = ENDLESS if job.losses >= MOST_LOSSES else job.worthwhile
    past_trouble = job.done if trouble == EXHAUSTED else job.past_trouble
    if trouble and trouble != EXHAUSTED and job.before_trouble > job.done + 1:
        run_on_team(run, job, job.before_trouble, expected)
    job.past_trouble = past_trouble
    if trouble == EXHAUSTED or trouble == TOO_SHARED:
        job.worthwhile = ENDLESS if trouble == EXHAUSTED else 4 * min(expected, ENDLESS >> 2)
    return trouble
