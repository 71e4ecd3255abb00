"""The sum of a very long list of whole numbers, on all cores.

It takes too little time to be worth watching, as other loops are, but its length says how long that is. Whole numbers
add in any order, and the helpers only read them, so nothing is frozen. None is ever stopped: Ctrl-C waits for the
end of a round.
"""

from typing import cast

from ..machine.subset import I32, Ptr, Raw, Word, add_atomically, address, scratch, size_of
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.state import Run
from ..values.elements import items_of, length, width_of
from ..values.layout import INTS, LONGS
from ..values.sums import EXACT_SUM, NOT_SMALL, sum_of_doubles, sum_of_ints, sum_of_longs, sum_of_small_longs
from ..values.words import header
from .pacing import has_one_core
from .team import Sum
from .work_sharing import run_errand

# In bytes. One core reads the first in about 100 µs.
LEAST_SHARED = 6 << 20
SHARE = 1 << 21  # The least for each thread.
BATCH = 1 << 16

ROUND = 1 << 21  # So many numbers that fit 32 bits add up to EXACT_SUM at most.


def sum_of_numbers(run: Run, word: Word) -> float:
    kind, count, items = header(word).kind, length(word), items_of(word)
    if kind != INTS and kind != LONGS:
        return sum_of_doubles(cast(Ptr[Raw], items), count)
    total, done, width = 0, 0, width_of(kind)
    while (count - done) * width >= LEAST_SHARED and -EXACT_SUM < total < EXACT_SUM and not has_one_core(run):
        size = min(count - done, ROUND)
        part = shared_sum(run, kind, items + done * width, size)
        if part == NOT_SMALL:
            break
        total, done = total + part, done + size
    if kind == INTS:
        return float(total + sum_of_ints(cast(Ptr[I32], items) + done, count - done))
    return sum_of_longs(total, cast(Ptr[Raw], items) + done, count - done)


def shared_sum(run: Run, kind: int, items: int, count: int) -> int:
    shared = cast(Sum, scratch(size_of(Sum)))
    shared.kind, shared.items, shared.count = kind, items, count
    shared.next[0] = shared.total[0] = shared.misfits[0] = 0
    hold_interrupt(run)
    run_errand(run, count * width_of(kind) // SHARE, add_batches, address(shared))
    let_interrupt(run)
    return NOT_SMALL if shared.misfits[0] else shared.total[0]


def add_batches(run: Run, errand: int) -> Word:
    shared, total = cast(Sum, errand), 0
    step = BATCH // width_of(shared.kind)
    start = add_atomically(shared.next, step)
    while start < shared.count:
        size = min(step, shared.count - start)
        if shared.kind == INTS:
            part = sum_of_ints(cast(Ptr[I32], shared.items) + start, size)
        else:
            part = sum_of_small_longs(cast(Ptr[Raw], shared.items) + start, size)
        if part == NOT_SMALL:
            add_atomically(shared.misfits, 1)
            break
        total, start = total + part, add_atomically(shared.next, step)
    add_atomically(shared.total, total)
    return 0
