"""Arithmetic on the magnitudes of big integers: lists of limbs in base 10^7, the lowest first, with no zero on top.

Each operation works on 64-bit columns and carries late, so that its inner loop vectorises.
"""

from typing import cast

from ..machine.subset import (
    I32,
    Ptr,
    Raw,
    Word,
    choose,
    copy_bytes,
    floor,
    inline,
    scratch,
    set_bytes,
    small_truncated,
    truncated,
    unsigned_quotient,
)
from ..memory.allocator import allocate, deallocate
from ..run.state import Run
from .elements import element, length, list_of_words
from .layout import INTS, LIMB_BASE, WORDS
from .lists import set_word
from .reference_counting import release_heap, retained
from .words import sequence, unbox_int, unbox_num

BASE = LIMB_BASE
BLOCK = 256  # In limbs.
CARRIES_BYTES = 4 * BLOCK + 4
SHORTEST_SPLIT = 48  # Below this length, Karatsuba's method costs more than it saves.
MOST_PRODUCTS = 180_000  # That a column can add up, without a sign.
STEPS_PER_CARRY = 10_000  # Of a long division, whose products have a sign and may be twice as large.


def new_columns(run: Run, count: int) -> Ptr[Raw]:
    columns = allocate(run, 8 * count)
    set_bytes(columns, 0, 8 * count)
    return cast(Ptr[Raw], columns)


def columns_of(run: Run, limbs: Word, count: int) -> Ptr[Raw]:
    """`count` of them, with zeros on top."""
    columns, items = new_columns(run, count), sequence(limbs)
    wholes = cast(Ptr[I32], items.items)
    for index in range(items.length if items.kind == INTS else 0):
        columns[index] = wholes[index]
    for position in range(0 if items.kind == INTS else items.length):
        columns[position] = unbox_int(element(items, position))
    return columns


def limbs_of(run: Run, columns: Ptr[Raw], count: int) -> Word:
    """From columns that have been carried. It frees them."""
    used = count
    while used and not columns[used - 1]:
        used -= 1
    limbs = list_of_words(run, INTS, used)
    wholes = cast(Ptr[I32], sequence(limbs).items)
    for index in range(used):
        wholes[index] = columns[index]
    deallocate(run, columns, 8 * count)
    return limbs


@inline
def floored(column: int) -> int:
    return choose(column < 0, column - BASE + 1, column) // BASE


@inline
def carry_up(columns: Ptr[Raw], start: int, top: int) -> None:
    """Leaves a limb in each column below the top one."""
    carry = 0
    for index in range(start, top):
        total = columns[index] + carry
        carry = floored(total)
        columns[index] = total - carry * BASE
    columns[top] += carry


@inline
def add_times(target: Ptr[Raw], factor: int, source: Ptr[Raw], count: int) -> None:
    for index in range(count):
        target[index] += factor * source[index]


def limbs_sum(run: Run, left: Word, sign: int, right: Word) -> Word:
    """`left + sign*right`, which is not negative."""
    count = max(length(left), length(right)) + 1
    total, added = copied_limbs(run, left, count), as_ints(run, right)
    wholes, others = ints_of(total), ints_of(added)
    for index in range(length(added)):
        wholes[index] += sign * others[index]
    release_heap(run, added)
    return settled_limbs(total)


@inline
def ints_of(limbs: Word) -> Ptr[I32]:
    return cast(Ptr[I32], sequence(limbs).items)


def as_ints(run: Run, limbs: Word) -> Word:
    """A new reference. Limbs that were read from text are doubles."""
    return retained(limbs) if sequence(limbs).kind == INTS else copied_limbs(run, limbs, length(limbs))


def copied_limbs(run: Run, limbs: Word, count: int) -> Word:
    """`count` of them, with zeros on top."""
    copy, items = list_of_words(run, INTS, count), sequence(limbs)
    copy_bytes(ints_of(copy), items.items, 4 * items.length if items.kind == INTS else 0)
    for index in range(0 if items.kind == INTS else items.length):
        ints_of(copy)[index] = unbox_int(element(items, index))
    set_bytes(ints_of(copy) + items.length, 0, 4 * (count - items.length))
    return copy


def settled_limbs(limbs: Word) -> Word:
    """From limbs that may each be out of range by up to one BASE. Seldom does a carry cause another, so a block of
    them is carried all at once, and only then one by one if need be."""
    wholes, count = ints_of(limbs), length(limbs)
    carries = cast(Ptr[I32], scratch(CARRIES_BYTES))
    start = 0
    while start < count - 1:
        block, size, misfits = wholes + start, min(BLOCK, count - 1 - start), 0
        carries[0] = 0
        for index in range(size):
            carries[index + 1] = int(block[index] >= BASE) - int(block[index] < 0)
        for place in range(size):
            limb = block[place] - carries[place + 1] * BASE + carries[place]
            block[place], misfits = limb, misfits | limb | BASE - 1 - limb
        block[size] += carries[size]
        for each in range(size if misfits < 0 else 0):
            carry = int(block[each] >= BASE) - int(block[each] < 0)
            block[each], block[each + 1] = block[each] - carry * BASE, block[each + 1] + carry
        start += size
    while count and not wholes[count - 1]:
        count -= 1
    sequence(limbs).length = count
    return limbs


def limbs_product(run: Run, left: Word, right: Word) -> Word:
    """Both are cut into pieces as long as the shorter, or as long as a column allows."""
    longer, shorter = (
        choose(length(left) < length(right), right, left),
        choose(length(left) < length(right), left, right),
    )
    many, few = length(longer), length(shorter)
    if few == 1 and sequence(longer).kind == INTS:
        return times_limb(run, longer, unbox_int(element(sequence(shorter), 0)))
    size = min(few, MOST_PRODUCTS)
    count = many + few + 1 + (2 * size if size >= SHORTEST_SPLIT else 0)
    xs, ys, total = (
        columns_of(run, longer, many + size + 1),
        columns_of(run, shorter, few + size + 1),
        new_columns(run, count),
    )
    if size < SHORTEST_SPLIT:
        for index in range(few):
            add_times(total + index, ys[index], xs, many)
        carry_up(total, 0, count - 1)
    else:
        add_products(run, total, xs, many, ys, few, size)
    deallocate(run, xs, 8 * (many + size + 1))
    deallocate(run, ys, 8 * (few + size + 1))
    return limbs_of(run, total, count)


def times_limb(run: Run, limbs: Word, factor: int) -> Word:
    """As in a factorial. Each product is split on its own, in doubles, which are exact here and vectorise."""
    count = length(limbs)
    product = list_of_words(run, INTS, count + 1)
    given, wholes = ints_of(limbs), ints_of(product)
    wholes[0] = 0
    for index in range(count):
        wholes[index + 1] = small_truncated((float(given[index]) * float(factor) + 0.5) * (1.0 / float(BASE)))
    lows, highs = wholes, wholes + 1
    for place in range(count):
        lows[place] += given[place] * factor - highs[place] * BASE
    return settled_limbs(product)


def add_products(run: Run, total: Ptr[Raw], xs: Ptr[Raw], many: int, ys: Ptr[Raw], few: int, size: int) -> None:
    room = 6 * size + 256
    product = new_columns(run, room)
    for first in range((many + size - 1) // size):
        for second in range((few + size - 1) // size):
            karatsuba(product, xs + first * size, ys + second * size, size, product + 2 * size)
            target, carry, index = total + (first + second) * size, 0, 0
            while index < 2 * size or carry:
                column = target[index] + carry + (product[index] if index < 2 * size else 0)
                carry = unsigned_quotient(column, BASE)
                target[index], index = column - carry * BASE, index + 1
    deallocate(run, product, 8 * room)


def karatsuba(product: Ptr[Raw], xs: Ptr[Raw], ys: Ptr[Raw], count: int, room: Ptr[Raw]) -> None:
    """The `2*count` columns of a product. What wraps on the way does no harm, since each of those fits."""
    if count < SHORTEST_SPLIT:
        set_bytes(product, 0, 16 * count)
        for index in range(count):
            add_times(product + index, ys[index], xs, count)
        return
    low = count + 1 >> 1
    high, x_sum, y_sum, middle = count - low, room, room + low, room + 2 * low
    karatsuba(product, xs, ys, low, room)
    karatsuba(product + 2 * low, xs + low, ys + low, high, room)
    copy_bytes(x_sum, xs, 8 * low)
    copy_bytes(y_sum, ys, 8 * low)
    add_times(x_sum, 1, xs + low, high)
    add_times(y_sum, 1, ys + low, high)
    karatsuba(middle, x_sum, y_sum, low, room + 4 * low)
    add_times(middle, -1, product, 2 * low)
    add_times(middle, -1, product + 2 * low, 2 * high)
    add_times(product + low, 1, middle, 2 * low)


def limbs_division(run: Run, dividend: Word, divisor: Word) -> Word:
    """The quotient and the rest, as a list of two."""
    width = length(divisor)
    count = max(length(dividend), width)
    if width > SHORTEST_SPLIT and count <= width + 1 and sequence(divisor).kind == INTS:
        estimate = top_of(dividend, count) / top_of(divisor, count)
        if estimate < float(BASE - 1):
            return short_division(run, dividend, divisor, max(0, truncated(estimate - 0.001)))
    rest, ys = columns_of(run, dividend, count), columns_of(run, divisor, width)
    steps = count - width + 1
    quotient = new_columns(run, steps)
    if width == 1:
        divide_by_limb(quotient, rest, count, ys[0])
    else:
        divide_roughly(quotient, rest, steps, ys, width)
        settle_rest(quotient, rest, ys, width)
        carry_up(quotient, 0, steps - 1)
    deallocate(run, ys, 8 * width)
    return pair_of(run, limbs_of(run, quotient, steps), limbs_of(run, rest, count))


def pair_of(run: Run, quotient: Word, rest: Word) -> Word:
    pair = list_of_words(run, WORDS, 2)
    set_word(pair, 0, quotient)
    set_word(pair, 1, rest)
    return pair


def top_of(limbs: Word, count: int) -> float:
    """The value of the last four of so many limbs."""
    value = 0.0
    for done in range(4):
        index = count - 1 - done
        value = value * float(BASE) + (unbox_num(element(sequence(limbs), index)) if index < length(limbs) else 0.0)
    return value


def short_division(run: Run, dividend: Word, divisor: Word, guess: int) -> Word:
    """For a quotient of one limb, as in Euclid's algorithm. The guess is right, or too small by one."""
    product = times_limb(run, divisor, guess)
    rest = limbs_sum(run, dividend, -1, product)
    release_heap(run, product)
    index = length(divisor) - 1
    while index and length(rest) == length(divisor) and ints_of(rest)[index] == ints_of(divisor)[index]:
        index -= 1
    excess = length(rest) - length(divisor)
    if excess > 0 or (excess == 0 and ints_of(rest)[index] >= ints_of(divisor)[index]):
        larger, guess = rest, guess + 1
        rest = limbs_sum(run, larger, -1, divisor)
        release_heap(run, larger)
    quotient = list_of_words(run, INTS, 1)
    ints_of(quotient)[0] = guess
    return pair_of(run, settled_limbs(quotient), rest)


def divide_by_limb(quotient: Ptr[Raw], rest: Ptr[Raw], count: int, limb: int) -> None:
    left = 0
    for done in range(count):
        index = count - 1 - done
        total = left * BASE + rest[index]
        quotient[index], rest[index], left = total // limb, 0, total % limb
    rest[0] = left


@inline
def leading(columns: Ptr[Raw], top: int) -> float:
    """The value, in units of the top column."""
    third = float(columns[top - 2]) / float(BASE) if top >= 2 else 0.0
    return float(columns[top]) + (float(columns[top - 1]) + third) / float(BASE)


def divide_roughly(quotient: Ptr[Raw], rest: Ptr[Raw], steps: int, ys: Ptr[Raw], width: int) -> None:
    """Long division, in which a limb of the quotient that is out by one is made up for by the next."""
    divisor = leading(ys, width - 1)
    for done in range(steps):
        step = steps - 1 - done
        top = step + width - 1
        carry_up(rest, max(0, top - 3) if done % STEPS_PER_CARRY else step, top)
        quotient[step] = truncated(floor(leading(rest, top) / divisor))
        add_times(rest + step, -quotient[step], ys, width)
        if step:
            rest[top - 1], rest[top] = rest[top - 1] + rest[top] * BASE, 0


def settle_rest(quotient: Ptr[Raw], rest: Ptr[Raw], ys: Ptr[Raw], width: int) -> None:
    while True:
        carry_up(rest, 0, width - 1)
        index = width - 1
        while index and rest[index] == ys[index]:
            index -= 1
        excess = -1 if rest[width - 1] < 0 else int(rest[index] >= ys[index])
        if not excess:
            return
        add_times(rest, -excess, ys, width)
        quotient[0] += excess
