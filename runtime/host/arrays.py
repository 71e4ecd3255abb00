"""The host's arrays as lists: of any element type, byte order, stride and number of dimensions.

An argument whose elements already lie as a list holds them is only lent. It becomes a view that owns nothing, so the
first change copies it. A call can keep an argument only in its result, which is copied on the way out.
"""

from typing import cast

from ..machine.subset import (
    I32,
    Array,
    Bytes,
    Ptr,
    Raw,
    Struct,
    Word,
    address,
    bits_of,
    eight_bytes,
    four_bytes,
    from_bits,
    inline,
    literal,
    reversed_bytes,
    single_from_bits,
    unsigned_less,
    unsigned_shift,
    unsigned_to_float,
)
from ..machine.system import page_size
from ..memory.blocks import PADDING
from ..run.state import Run
from ..values.elements import list_of_words, new_sequence, width_of, words_of
from ..values.layout import BOOLS, DOUBLES, INTS, LITERAL, LONGS, NAN_BITS, NUMBERS, WORDS
from ..values.lists import blank, fill
from ..values.reference_counting import release_heap
from ..values.words import header, plain_number, sequence, word_of

BOOLEAN = 0
SIGNED = 1
UNSIGNED = 2
REAL = 3

SIGN_BIT = 1 << 63
INFINITY_BITS = 0x7FF << 52
LONGEST_LITERAL = 4  # As LONGEST_TUPLE in fxjit.specialize.ir.types.


class HostArray(Struct):
    """`axes` has the length and then the stride in bytes of each dimension."""

    data: Bytes
    sort: int
    width: int
    is_swapped: int
    kind: int  # That the program expects of the innermost lists: BOOLS, or one from INTS to DOUBLES.
    is_lent: int
    rank: int
    axes: Array[int]


def from_array(run: Run, array: HostArray, data: Bytes, axis: int) -> Word:
    count, stride = array.axes[2 * axis], array.axes[2 * axis + 1]
    if axis == array.rank - 1:
        line = from_line(run, array, data, count, stride)
        header(line).size = LITERAL * int(axis > 0 and 0 < count <= LONGEST_LITERAL)
        return line
    kind = row_kind(run, array) if axis == array.rank - 2 else 0
    if kind and stride == width_of(kind) and is_lendable(array, NUMBERS, data, count * stride >> 3, 8):
        return lent(run, kind, data, count)
    made = blank(run, count)
    for index in range(count):
        made = fill(run, made, index, from_array(run, array, data + index * stride, axis + 1))
    return made


def row_kind(run: Run, array: HostArray) -> int:
    """The kind of rows that the program has for this array's innermost lists, if those are packed doubles; or 0."""
    count, stride = array.axes[2 * array.rank - 2], array.axes[2 * array.rank - 1]
    known = run.program.formats
    while known and stride == 8:
        part = known.form.first_part
        while part and part.kind == NUMBERS:
            part = part.next_part
        if known.is_expected and known.form.kind == WORDS and known.form.count == count and not part:
            return known.kind
        known = known.next
    return 0


def from_line(run: Run, array: HostArray, data: Bytes, count: int, stride: int) -> Word:
    if array.kind == LONGS or array.kind == DOUBLES:
        return lent(run, array.kind, data, count) if count else list_of_words(run, NUMBERS, 0)
    if count > LONGEST_LITERAL and is_lendable(array, array.kind, data, count, stride):
        return lent(run, array.kind, data, count)
    made = list_of_words(run, array.kind, count)
    if array.kind == BOOLS:
        flags = sequence(made).items
        for index in range(count):
            flags[index] = int(data[index * stride] != 0)
    elif array.kind == NUMBERS:
        copy_numbers(array, words_of(sequence(made)), data, count, stride)
    elif not copied_wholes(array, cast(Ptr[I32], sequence(made).items), data, count, stride):
        release_heap(run, made)
        made = list_of_words(run, NUMBERS, count)
        copy_numbers(array, words_of(sequence(made)), data, count, stride)
    return made


def lent(run: Run, kind: int, data: Bytes, count: int) -> Word:
    """Its owner is a constant, which is never freed or taken over."""
    view = new_sequence(run, kind, 0)
    view.length, view.items = count, data
    view.base, view.limit = cast(Bytes, header(literal(""))), cast(Bytes, 0)
    return word_of(view)


def is_lendable(array: HostArray, kind: int, data: Bytes, count: int, stride: int) -> bool:
    width, sort = width_of(kind), BOOLEAN if kind == BOOLS else SIGNED if kind == INTS else REAL
    if not (array.is_lent and count and array.sort == sort and array.width == width and stride == width):
        return False
    if array.is_swapped or address(data) & width - 1:
        return False
    if kind == NUMBERS:
        return has_plain_numbers(cast(Ptr[Raw], data), count)
    # Narrower elements are copied eight bytes at a time.
    last = address(data) + count * width - 1
    return last ^ last + PADDING < page_size() and (kind == INTS or has_plain_flags(data, count))


def has_plain_numbers(words: Ptr[Raw], count: int) -> bool:
    """Whether each NaN among them is one that the hardware makes. Most arrays have none, which is quicker to see."""
    greatest = 0
    for index in range(count):
        greatest |= INFINITY_BITS - (words[index] & SIGN_BIT - 1)
    others = 0
    for position in range(count if greatest < 0 else 0):
        size = words[position] & SIGN_BIT - 1
        others |= int(size > INFINITY_BITS) & int(size != NAN_BITS & SIGN_BIT - 1)
    return others == 0


def has_plain_flags(data: Bytes, count: int) -> bool:
    bits = 0
    for index in range(count):
        bits |= data[index]
    return bits <= 1


def copied_wholes(array: HostArray, target: Ptr[I32], data: Bytes, count: int, stride: int) -> bool:
    """Whether they all fit 32 bits."""
    excess = 0
    if array.sort == SIGNED and array.width == 8 and stride == 8 and not array.is_swapped:
        for index in range(count):
            whole = eight_bytes(data + 8 * index)
            target[index], excess = whole, excess | whole + (1 << 31)
        return unsigned_less(excess, 1 << 32)
    is_signed, width, is_swapped = array.sort == SIGNED, array.width, array.is_swapped != 0
    for position in range(count):
        number = whole_at(data + position * stride, width, is_signed, is_swapped)
        target[position], excess = number, excess | (number + (1 << 31) if is_signed else number << 1 | number)
    return unsigned_less(excess, 1 << 32)


def copy_numbers(array: HostArray, target: Ptr[Word], data: Bytes, count: int, stride: int) -> None:
    sort, width, is_swapped = array.sort, array.width, array.is_swapped != 0
    for index in range(count):
        bits = whole_at(data + index * stride, width, sort == SIGNED, is_swapped)
        if sort != REAL:
            target[index] = bits_of(float(bits) if sort == SIGNED else unsigned_to_float(bits))
        elif width == 8:
            target[index] = plain_number(bits)
        else:
            target[index] = plain_number(bits_of(single_from_bits(bits) if width == 4 else half_from_bits(bits)))


@inline
def whole_at(data: Bytes, width: int, is_signed: bool, is_swapped: bool) -> int:
    """It need not be aligned."""
    bits = eight_bytes(data) if width == 8 else four_bytes(data) if width == 4 else data[0]
    if width == 2:
        bits |= data[1] << 8
    spare = 64 - 8 * width
    high = reversed_bytes(bits) if is_swapped else bits << spare
    return high >> spare if is_signed else unsigned_shift(high, spare)


@inline
def half_from_bits(bits: int) -> float:
    """Its bits in a double's places make a number that is too small by a power of two."""
    exponent = 0x7FF << 52 if bits & 0x7C00 == 0x7C00 else 0
    return from_bits(bits >> 15 << 63 | exponent | (bits & 0x7FFF) << 42) * from_bits(1023 + 1008 << 52)
