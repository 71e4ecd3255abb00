"""Decides, while a `map`, `tabulate` or `filter` runs, whether to spread it over several cores.

The library hands over its loop as a function of a first index, a last and the result so far. It is run here in
batches that grow, each against the clock, and what remains goes to the team once that looks worth waking it for.
So a loop whose first elements are cheap is still caught later.

Watching a loop costs a microsecond, too much for a small one. So each has an account: a loop that proves light earns
credit for so many elements, and until that is spent, all that it pays is a subtraction.
"""

from typing import cast

from ..calls.functions import held_at
from ..machine import libc
from ..machine.quotas import usable_cores
from ..machine.subset import Word, address, cold, inline, scratch, size_of, unlikely, unsigned_shift
from ..machine.system import GOLDEN, nanoseconds
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.program import Code
from ..run.state import ACCOUNT_BITS, Run
from ..run.termination import EXHAUSTED, TOO_SHARED
from ..values.elements import empty_list
from ..values.layout import NUMBERS, WORDS
from ..values.lists import blank
from ..values.words import as_function, is_err, sequence
from .batches import fitting, run_here
from .team import MOST_THREADS, Job
from .work_sharing import run_on_team

# In nanoseconds: the least work that is worth the team's while, and what each thread adds to that.
WORTHWHILE = 130_000
WORTHWHILE_PER_THREAD = 10_000
# A batch must take this long to show the pace. Its first element may have computed a global, so the slower of two
# is not believed, unless one is long and so few elements are left that a second would be a waste.
TELLING = 10_000
LONG = 1_000_000
FEW = 50
# A light loop is watched again after so many times WORTHWHILE of its work, at the latest.
WATCHING_INTERVAL = 24
ENDLESS = 1 << 60


@inline
def account_of(code: Code, site: int) -> int:
    """Only the bits of the address count that are the same in every run."""
    return unsigned_shift(((address(code) & 4095) + site) * GOLDEN, 64 - ACCOUNT_BITS)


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
    job, code = cast(Job, scratch(size_of(Job))), as_function(held_at(loop, 0)).code
    job.loop, job.site, job.count, job.sifts, job.result, job.done = loop, site, count, int(sifts), result, 0
    if has_one_core(run) or code.has_effect:
        run.credits[account_of(code, site)] = ENDLESS
        run_here(run, job, count)
    else:
        watch(run, job, account_of(code, site))
    return job.result


def watch(run: Run, job: Job, account: int) -> None:
    if not run.eagerness:
        setting = libc.getenv(b"FXJIT_FORCE_PARALLEL")
        run.eagerness = 1 if setting and setting[0] else -1
    # Credit comes slowly, since a function that was light on one input may be heavy on the next.
    run.light_elements[account] += job.count
    earned = 0 if run.eagerness > 0 else run.light_elements[account] >> 3
    run.credits[account] = earned
    elapsed = finish_job(run, job)
    if elapsed < WORTHWHILE:
        run.credits[account] = min(earned, job.count * (WATCHING_INTERVAL * WORTHWHILE // max(elapsed, 1)))
    else:
        run.credits[account] = 0
        run.light_elements[account] >>= 1


def finish_job(run: Run, job: Job) -> int:
    """Gives the time that it took."""
    worthwhile = WORTHWHILE + WORTHWHILE_PER_THREAD * run.threads
    size, earlier_pace = 1, 0.0
    first = nanoseconds()
    started = first
    while job.done < job.count and not is_err(job.result):
        size = min(size, job.count - job.done)
        run_here(run, job, job.done + size)
        elapsed, left = nanoseconds() - started, job.count - job.done
        pace = float(elapsed) / float(size)
        trusted = pace if (elapsed >= LONG and left < FEW) or pace < earlier_pace else earlier_pace
        expected = int(trusted * float(left))
        started += elapsed
        if not left or is_err(job.result):
            break
        is_due = elapsed >= TELLING and left > 1 and expected >= worthwhile * handicap(job)
        if is_due or run.eagerness > 0:
            trouble = share_out(run, job, ENDLESS if run.eagerness > 0 else expected)
            if trouble == EXHAUSTED or trouble == TOO_SHARED:
                worthwhile = ENDLESS if trouble == EXHAUSTED else 4 * expected
            started = nanoseconds()
        earlier_pace = pace
        size = min(min(4 * size, fitting(size, elapsed, LONG)), (job.count >> 4) + 1)
    return started - first


@inline
def handicap(job: Job) -> int:
    """Results on the heap have to be counted, and are left in other cores' caches."""
    return 2 if sequence(job.result).kind == WORDS else 1


def share_out(run: Run, job: Job, expected: int) -> int:
    """Gives 0, or the trouble that the team had. Unless that was a limit, the elements up to it are done here."""
    trouble = run_on_team(run, job, job.count, expected)
    if trouble and trouble != EXHAUSTED:
        past_trouble = job.past_trouble
        if job.before_trouble > job.done + 1:
            run_on_team(run, job, job.before_trouble, expected)
        run_here(run, job, max(past_trouble, job.done))
    return trouble
