"""A team of threads at work on the rest of one loop. The run that owns it waits, and its thread is one of them.

Each helper has a run of its own, and takes batch after batch, smaller towards the end, so uneven work evens out. When
there is none left and its core falls idle, those that are still busy start teams of their own (`heartbeat`).

The work is all or nothing. Whatever depends on order is trouble: a global that is not computed yet, an error that
stops a filter, an element that widens the list, a limit, a failure that ends the run. At the first trouble a signal
stops every helper wherever it is, and all that they made is thrown away. Their function has no effect, so the owner
can simply do that part itself, and the outcome is the sequential one.
"""

from typing import cast

from ..machine.subset import (
    PROFILING,
    Bytes,
    Ptr,
    Word,
    address,
    call_hook,
    copy_bytes,
    exported,
    inline,
    scratch,
    size_of,
    stack_pointer,
)
from ..machine.vectors import clear_vector, has_room, record
from ..memory.loans import borrow_memory
from ..run.interrupts import hold_interrupt, let_interrupt, lock, unlock
from ..run.sampling import note_owners_stack
from ..run.state import BEATING, Run, host_of
from ..run.termination import EXHAUSTED, INTERRUPTED, NEEDS_ORDER, TOO_SHARED, leave, out_of_memory
from ..system import (
    STACK_MARGIN,
    leave_signals_to_host,
    nanoseconds,
    post,
    runs_to_its_end,
    taken_at_once,
    wait_for,
    wait_heeding_interrupts,
    yield_core,
)
from ..values.elements import empty_list, kind_with, length, width_of, words_of
from ..values.layout import NUMBERS, UNSET, WORDS, Sequence
from ..values.packed_lists import capacity_of, extensible
from ..values.reference_counting import release_all, release_heap, retain
from ..values.sequences import copy_elements
from ..values.words import is_err, is_heap, sequence
from .batches import called_on, fill_batch, fitting
from .freezing import count_references, freeze, thaw
from .heartbeat import ask_for_beat, note_outcome
from .helper_heaps import give_back_all, start_borrowing, sum_up_heap, take_over_heaps
from .lending import give_up_counts, take_counts
from .pool import (
    assembled,
    can_spread,
    disperse,
    interrupt_helpers,
    lent_thread,
    stack_share,
    take_thread_back,
)
from .spans import count_batch, count_team, time_for_span
from .team import WORTHWHILE, Helper, Job, Team, pacemaker_of, thread_of

BATCHES_PER_HELPER = 64
# In nanoseconds: short enough for its results to stay in the cache.
BATCH_TIME = 100_000
WAKEFUL = 50_000  # The others' last batches usually end sooner than the owner could be woken.
SHORTEST_PART = 6  # Towards the end, batches shrink to this part of BATCH_TIME.
# Freezing may take one part in so many of the expected time, since it is lost if it fails.
FREEZING_SHARE = 12
AMPLE_MEMORY = 1 << 50
LONG_ENOUGH_TO_TELL = 5_000_000
LEAST_LENT_PACE = 5000  # Each element takes the lock.
NO_CORE = 202  # No trouble at all, but nothing was done.


def run_on_team(run: Run, job: Job, stop: int, expected: int) -> int:
    """Does the job up to `stop` and gives 0, or does nothing and gives the trouble."""
    hold_interrupt(run)
    job.before_trouble = job.past_trouble = job.done
    team = assembled(run, stop - job.done, fx_help)
    trouble, started = NO_CORE, nanoseconds()
    if team and not lent_thread(team):
        run.threads = 1
        disperse(team)
    elif team:
        team.job, team.next, team.stop, team.trouble, team.memory_left = job, job.done, stop, 0, run.memory_left
        trouble = attempt(run, team) if is_shared(run, team, expected) else TOO_SHARED
        take_thread_back(team)
        thaw(team, trouble == 0)
        elapsed = nanoseconds() - started
        run.calm_until = started + 3 * elapsed if trouble == EXHAUSTED or (trouble and run.eagerness <= 0) else 0
        if trouble:
            team.turns.count = 0
        else:
            job.done = stop
        if pacemaker_of(run.root.pool).handle or job.is_fork:
            note_outcome(run, run.root.pool, started, trouble == 0)
        gather_and_disperse(run, team, job)
    let_interrupt(run)
    if trouble == EXHAUSTED and run.owner:
        leave(run, EXHAUSTED)  # Only the run itself has all of the stack and the memory to try with.
    return trouble


def is_shared(run: Run, team: Team, expected: int) -> bool:
    """What the loop holds is frozen if that is quick enough, and otherwise lent if it seems only to be read."""
    team.time_to_freeze, team.is_lent = expected // FREEZING_SHARE, run.is_lent
    may_lend = team.job.looks_ahead != 0 and run.is_reader != 0 and not run.root.pool.lends_in_vain
    may_lend = may_lend and expected >= LEAST_LENT_PACE * (team.stop - team.next)
    if may_lend:
        team.time_to_freeze = min(team.time_to_freeze, WAKEFUL) if run.eagerness <= 0 else -(nanoseconds() >> 10 & 1)
    if run.is_lent or freeze(team, team.job.loop):
        team.time_to_freeze = max(team.time_to_freeze, expected // FREEZING_SHARE * int(may_lend))
        return True
    thaw(team, False)
    team.is_lent = int(may_lend)
    return may_lend


def run_errand(run: Run, most_threads: int, errand: object, argument: int) -> None:
    """Each thread calls it once. It must be short, and change nothing on the heap. The caller holds off Ctrl-C."""
    team = assembled(run, most_threads, fx_help)
    if not team:
        call_hook(errand, run, argument)
        return
    team.errand, team.errands_argument, team.busy = errand, argument, team.size - 1
    wake_others(team.helpers[0], team)
    call_hook(errand, run, argument)
    wait_for_helpers(run, team, False)
    team.errand = cast(Bytes, 0)
    disperse(team)


def gather_and_disperse(run: Run, team: Team, job: Job) -> None:
    """To gather may take more memory than is left, which must not end the run before the helpers are back."""
    before, ample = run.memory_left, AMPLE_MEMORY
    run.memory_left += ample
    gather_kept(run, team, job)
    run.memory_left -= ample
    if job.looks_ahead and not job.is_fork:
        # One thread would have needed no memory for it. So the limit is raised by the most that a chunk has ever taken.
        taken = max(team.memory_left, before) - run.memory_left
        run.memory_left += max(0, taken - team.chunk_allowance)
        team.chunk_allowance = max(team.chunk_allowance, taken)
    tidy_up(team)
    disperse(team)
    if run.memory_left < 0:
        borrow_memory(run, 0)


def gather_kept(run: Run, team: Team, job: Job) -> None:
    batch = cast(Sequence, scratch(size_of(Sequence)))
    for turn in range(team.turns.count):
        helper = cast(Helper, team.turns.items[turn])
        kept = helper.kept.items + helper.kept_read
        batch.kind, batch.length, batch.items = kept[0], kept[1], cast(Bytes, kept + 2)
        job.result = with_batch(run, job.result, batch)
        helper.kept_read += words_taken(batch.kind, batch.length) + 2


def with_batch(run: Run, word: Word, batch: Sequence) -> Word:
    """The list grows as it would by one element at a time, and so takes the memory that it would without threads."""
    done = 0
    while done < batch.length:
        kind = kind_with(sequence(word), batch.kind)
        word = extensible(run, word, kind, 1)
        count = min(batch.length - done, capacity_of(word, kind) - length(word))
        copy_elements(run, sequence(word), length(word), batch, done, count)
        sequence(word).length += count
        done += count
    release_all(run, words_of(batch), batch.length if batch.kind == WORDS else 0)
    return word


def tidy_up(team: Team) -> None:
    clear_vector(team.turns)
    clear_vector(team.frozen)
    clear_vector(team.pending)
    for index in range(team.size):
        clear_vector(team.helpers[index].kept)
        clear_vector(team.helpers[index].run.borrowed_blocks)
        clear_vector(team.helpers[index].pending)


def attempt(run: Run, team: Team) -> int:
    job, chunk, chunk_left, started = team.job, run.chunk, run.chunk_left, time_for_span(run)
    team.stack_left = min(stack_pointer() - run.stack_limit, stack_share(run.root))
    team.busy, began = team.size, nanoseconds()
    if PROFILING and not run.owner:
        note_owners_stack(run)
    for index in range(team.size):
        brief(team.helpers[index], run)
    give_up_counts(run)
    team.is_at_work = 1
    do_owners_part(run, team, team.helpers[0])
    wait_for_helpers(run, team, True)
    team.is_at_work = 0
    take_counts(run)
    if run.is_lent and not run.has_counts:
        team.trouble = INTERRUPTED  # It is about to stop, and may touch no count.
    count_team(run, team, started)
    if team.trouble:
        run.memory_left, run.chunk, run.chunk_left = team.memory_left, chunk, chunk_left
        run.root.may_leak |= team.is_lent
        job.before_trouble = team.next
        for position in range(team.size):
            job.before_trouble = min(job.before_trouble, team.helpers[position].start)
            give_back_all(team.helpers[position], run)
        return team.trouble
    for each in range(team.size if nanoseconds() - began > LONG_ENOUGH_TO_TELL else 0):
        if 3 * team.helpers[each].waited > nanoseconds() - began and not run.root.pool.counts_spans:
            run.root.pool.lends_in_vain = int(run.eagerness <= 0)
    take_over_heaps(team, run)
    return 0


def brief(helper: Helper, owner: Run) -> None:
    run, team = helper.run, helper.team
    helper.start, helper.stop, helper.pace = team.stop, 0, 1
    helper.kept_read = helper.work = helper.span = helper.waited = run.further_work = run.further_span = 0
    run.is_interrupted = run.calm_until = run.is_reader = 0
    run.is_lent, run.is_forked, run.program = team.is_lent, owner.is_forked | team.job.is_fork, owner.program
    run.later_formats = owner.later_formats
    run.replacements, run.replacement_count = owner.replacements, owner.replacement_count


def do_owners_part(run: Run, team: Team, first: Helper) -> None:
    wake_others(first, team)
    if run.is_interrupted:
        first.run.is_interrupted = 1
    # A small loop would be over before another thread had woken, and no test would see two at work.
    while run.eagerness > 0 and team.next == team.job.done and team.busy == team.size:
        yield_core()
    work_or_stop(first)
    report(first, team)


def wait_for_helpers(run: Run, team: Team, may_stop_them: bool) -> None:
    """The semaphore only says that something may have happened."""
    sleep_at = nanoseconds() + WAKEFUL
    while True:
        lock(run)
        busy = team.busy
        unlock(run)
        if not busy:
            return
        if run.is_interrupted and may_stop_them:
            interrupt_helpers(team)
            may_stop_them = False
        while not taken_at_once(team.news):
            if nanoseconds() > sleep_at:
                wait_heeding_interrupts(team.news)
                break


@exported
def fx_help(helper: Helper) -> int:
    """The life of a helper's thread."""
    leave_signals_to_host(True)
    while True:
        if wait_for(helper.wake):
            if helper.is_ending:
                return 0
            team = helper.team
            wake_others(helper, team)
            if team.errand:
                helper.run.exit_code = 0
                call_hook(team.errand, helper.run, team.errands_argument)
            else:
                work_or_stop(helper)
            report(helper, team)


def wake_others(helper: Helper, team: Team) -> None:
    """Each wakes two, since a wake-up takes the caller some microseconds too."""
    for index in range(2 * helper.position + 1, min(2 * helper.position + 3, team.size)):
        post(team.helpers[index].wake)


def work_or_stop(helper: Helper) -> None:
    runs_to_its_end(host_of(helper.run), work, helper, 0)
    give_up_counts(helper.run)


def work(helper: Helper, _argument: int) -> int:
    """A helper has no more stack than its owner has left, so what fits here would have fitted there."""
    run, team = helper.run, helper.team
    run.exit_code = 0
    run.stack_limit = max(stack_pointer() - team.stack_left, thread_of(helper).stack + STACK_MARGIN)
    # What is shared out is taken to be large, so while cores are idle it is split again at once.
    run.poll_limit[0], run.busy_since = BEATING if can_spread(run) else run.stack_limit, nanoseconds() - WORTHWHILE
    start_borrowing(helper, team.owner)
    for index in range(run.program.global_count):
        # A global on the heap has to be frozen first, which its first use does.
        run.globals[index] = UNSET if is_heap(run.root.globals[index]) else run.root.globals[index]
    let_interrupt(run)
    while took_batch(helper, run, team):
        started, own_time = nanoseconds(), time_for_span(run)
        take_counts(run)
        if team.job.sifts:
            sift_batch(helper, run, team)
        else:
            fill_and_count(helper, run, team.job)
        count_batch(helper, own_time)
        helper.pace = min(4 * helper.pace, fitting(helper.stop - helper.start, nanoseconds() - started, BATCH_TIME))
    hold_interrupt(run)
    sum_up_heap(helper)
    return 0


def took_batch(helper: Helper, run: Run, team: Team) -> bool:
    lock(run)
    left = team.stop - team.next
    helper.start = team.next
    share = min(helper.pace, left // (BATCHES_PER_HELPER * team.size))
    team.next += min(left, max(share, helper.pace // SHORTEST_PART + 1))
    helper.stop = team.next
    fits = has_room(team.turns, 1)
    if left and team.job.sifts and fits:
        record(team.turns, address(helper))
    unlock(run)
    if not fits:
        out_of_memory(run)
    return left > 0


def fill_and_count(helper: Helper, run: Run, job: Job) -> None:
    fill_batch(run, job, helper.start, helper.stop)
    if sequence(job.result).kind == WORDS:
        count_references(helper, words_of(sequence(job.result)) + helper.start, helper.stop - helper.start)


def sift_batch(helper: Helper, run: Run, team: Team) -> None:
    """Notes the kind and the length of the list that it kept, and then its elements as they lie."""
    passed = called_on(run, team.job, helper.start, helper.stop, empty_list(run, NUMBERS, 0))
    if is_err(passed):
        leave(run, NEEDS_ORDER)
    kept, kind, count = helper.kept, sequence(passed).kind, length(passed)
    words = words_taken(kind, count)
    hold_interrupt(run)
    if not has_room(kept, words + 2):
        out_of_memory(run)
    let_interrupt(run)
    record(kept, kind)
    record(kept, count)
    copy = cast(Ptr[Word], kept.items + kept.count)
    copy_bytes(copy, sequence(passed).items, count * width_of(kind))
    kept.count += words
    for index in range(count if kind == WORDS else 0):
        retain(copy[index])
    release_heap(run, passed)
    if kind == WORDS:
        count_references(helper, copy, count)


@inline
def words_taken(kind: int, count: int) -> int:
    return (count * width_of(kind) + 7) >> 3


def report(helper: Helper, team: Team) -> None:
    lock(helper.run)
    team.busy -= 1
    if helper.run.exit_code and not team.trouble:
        team.trouble = helper.run.exit_code
        team.job.past_trouble = max(helper.stop, team.job.done)
        interrupt_helpers(team)
    if team.busy and team.cores:
        pool = helper.run.root.pool
        team.cores, pool.idle_cores = team.cores - 1, pool.idle_cores + 1
        if not (team.trouble or team.errand):
            ask_for_beat(pool, WAKEFUL)
    if helper.position and not team.busy:
        post(team.news)
    unlock(helper.run)
