"""Sums of whole numbers. Integers add in any order, so these vectorise, as a sum of doubles may not.

They give the bits of the sum from the left, since they count only on partial sums that need no rounding.
"""

from typing import cast

from ..machine.subset import I32, Ptr, Raw, Word, inline, unsigned_less
from .elements import items_of, length
from .layout import INTS, LONGS
from .words import header

FEWEST_SUMMED = 32
MOST_SUMMED = 1 << 22
STRETCH = 1 << 12
EXACT_SUM = 1 << 52  # A stretch of numbers that fit 32 bits leaves it under twice this.


@inline
def has_many_wholes(word: Word) -> bool:
    """So many that `sum_of_wholes` is worth a call, and no more than it can take."""
    is_in_range = unsigned_less(length(word) - FEWEST_SUMMED, MOST_SUMMED - FEWEST_SUMMED)
    return (header(word).kind == INTS) & is_in_range | (header(word).kind == LONGS)


def sum_of_wholes(word: Word) -> float:
    if header(word).kind == LONGS:
        return sum_of_longs(cast(Ptr[Raw], items_of(word)), length(word))
    wholes, total = cast(Ptr[I32], items_of(word)), 0
    for index in range(length(word)):
        total += wholes[index]
    return float(total)


def sum_of_longs(longs: Ptr[Raw], count: int) -> float:
    """From the first stretch with a large number on, it adds doubles."""
    total, done, is_exact = 0, 0, True
    while is_exact and done < count:
        stop, part, excess = min(done + STRETCH, count), 0, 0
        for index in range(done, stop):
            part, excess = part + longs[index], excess | longs[index] + (1 << 31)
        is_exact = unsigned_less(excess, 1 << 32) and -EXACT_SUM < total < EXACT_SUM
        if is_exact:
            total, done = total + part, stop
    rounded = float(total)
    for position in range(done, count):
        rounded += float(longs[position])
    return rounded
