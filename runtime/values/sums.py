"""Sums of long lists of numbers. They vectorise, and yet give the bits of the sum from the left.

Whole numbers add in any order while no partial sum needs rounding. Doubles come to the same thing for as long as the
sum keeps its exponent: each addition then moves it by a whole number of units in its last place, and, a tie apart, that
number does not depend on the sum. So a stretch of them is rounded to such units, which are added as integers.
"""

from ..machine.subset import I32, Ptr, Raw, Word, absolute, bits_of, choose, from_bits, inline, unsigned_less
from .elements import length
from .layout import DOUBLES, INTS, LONGS, NUMBERS
from .words import header, plain_number

FEWEST_WHOLES = 32
MOST_WHOLES = 1 << 22
STRETCH = 1 << 12
EXACT_SUM = 1 << 52  # A stretch of numbers that fit 32 bits leaves it under twice this.
NOT_SMALL = 1 << 62

FEWEST_DOUBLES = 256
DOUBLES_IN_ORDER = 96  # So early on, the sum soon has another exponent.
SHORTEST_STRETCH = 32
LONGEST_STRETCH = 1024
MOST_SKIPPED = 32  # Stretches that are added in order, after several have had to be.
FRACTION = (1 << 52) - 1
HALFWAY = 1 << 51
NO_SUM = 0


@inline
def has_many_numbers(word: Word) -> bool:
    """So many that `sum_of_numbers` is worth a call, and no more than it can take."""
    kind, count = header(word).kind, length(word)
    has_wholes = (kind == INTS) & unsigned_less(count - FEWEST_WHOLES, MOST_WHOLES - FEWEST_WHOLES) | (kind == LONGS)
    return has_wholes | ((kind == NUMBERS) | (kind == DOUBLES)) & (count >= FEWEST_DOUBLES)


def sum_of_ints(wholes: Ptr[I32], count: int) -> int:
    total = 0
    for index in range(count):
        total += wholes[index]
    return total


def sum_of_small_longs(longs: Ptr[Raw], count: int) -> int:
    """NOT_SMALL unless each fits 32 bits."""
    total = excess = 0
    for index in range(count):
        total, excess = total + longs[index], excess | longs[index] + (1 << 31)
    return total if unsigned_less(excess, 1 << 32) else NOT_SMALL


def sum_of_longs(start: int, longs: Ptr[Raw], count: int) -> float:
    """From the first stretch with a large number on, it adds doubles."""
    total, done = start, 0
    while done < count and -EXACT_SUM < total < EXACT_SUM:
        size = min(STRETCH, count - done)
        part = sum_of_small_longs(longs + done, size)
        if part == NOT_SMALL:
            break
        total, done = total + part, done + size
    rounded = float(total)
    for position in range(done, count):
        rounded += float(longs[position])
    return rounded


def sum_of_doubles(doubles: Ptr[Raw], count: int) -> float:
    total, done, skipped = added_in_order(doubles[0], doubles + 1, DOUBLES_IN_ORDER - 1), DOUBLES_IN_ORDER, 1
    while done < count:
        size = min(count - done, max(SHORTEST_STRETCH, min(done >> 3 & -SHORTEST_STRETCH, LONGEST_STRETCH)))
        later = added_at_once(total, doubles + done, size)
        if later != NO_SUM:
            total, skipped = later, 1
        else:
            size = min(count - done, size * skipped)
            total, skipped = added_in_order(total, doubles + done, size), min(2 * skipped, MOST_SKIPPED)
        done += size
    return from_bits(plain_number(total))


@inline
def added_in_order(start: int, doubles: Ptr[Raw], count: int) -> int:
    """Here and below, a sum is given as its bits."""
    total = from_bits(start)
    for index in range(count):
        total += from_bits(doubles[index])
    return bits_of(total)


@inline
def added_at_once(start: int, doubles: Ptr[Raw], count: int) -> int:
    """NO_SUM if there is a tie, or if some partial sum might have another exponent."""
    exponent, middle = start >> 52 & 0x7FF, start & -(1 << 52) | HALFWAY
    if not 53 < exponent < 0x7FF:
        return NO_SUM
    half_unit, net, gross, largest = from_bits(exponent - 53 << 52), 0, 0, 0
    for index in range(count):
        rounded = from_bits(middle) + from_bits(doubles[index])
        units = bits_of(rounded) - middle
        is_tie = absolute(from_bits(doubles[index]) - (rounded - from_bits(middle))) == half_unit
        size = max(units, -units)
        net, gross, largest = net + units, gross + size, largest | choose(is_tie, HALFWAY, size)
    lowest, highest = (start & FRACTION) - (gross - net >> 1), (start & FRACTION) + (gross + net >> 1)
    return start + net if unsigned_less(largest, HALFWAY) and lowest > 0 and highest <= FRACTION else NO_SUM
