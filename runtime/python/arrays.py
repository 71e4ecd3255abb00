"""Python's buffers as lists: of any element type, byte order, stride and number of dimensions.

An argument whose elements already lie as some kind of list holds them is only lent. It becomes a view that owns
nothing, so the first change copies it. A call can keep an argument only in its result, which is copied on the way out.
"""

from typing import cast

from ..machine import cpython, libc
from ..machine.subset import (
    I32,
    Bytes,
    Ptr,
    Raw,
    Struct,
    Word,
    address,
    bits_of,
    copy_bytes,
    count_leading_zeros,
    count_trailing_zeros,
    eight_bytes,
    exported,
    four_bytes,
    from_bits,
    inline,
    literal,
    reversed_bytes,
    scratch,
    single_from_bits,
    size_of,
    the,
    unsigned_less,
    unsigned_shift,
    unsigned_to_float,
)
from ..memory.blocks import PADDING
from ..run.state import Run
from ..system import page_size
from ..values.elements import list_of_words, new_sequence, width_of, words_of
from ..values.layout import (
    BOOLS,
    BYTES,
    DOUBLES,
    FALSE,
    FIRST_VIEW,
    INTS,
    LITERAL,
    LONGS,
    NAN_BITS,
    NUMBERS,
    PENDING,
    SINGLES,
    TRUE,
    UNSET,
    WORDS,
)
from ..values.lists import blank, fill
from ..values.reference_counting import release, release_heap
from ..values.words import header, plain_number, sequence, word_of
from .crossing import Crossing, Python, python_type, whole_from

BOOLEAN = 0
SIGNED = 1
UNSIGNED = 2
REAL = 3

# The terms on which an array crosses.
IS_LENT = 1
IS_VIEWED = 2  # Narrow elements may stay as they are.
IS_WALKED = 4  # So may a line of int64 or float64, without a look at them.
NOT_WALKED = IS_LENT | IS_VIEWED

WITH_STRIDES = 0x1C  # PyBUF_RECORDS_RO
SIGN_BIT = 1 << 63
INFINITY_BITS = 0x7FF << 52
LONGEST_LITERAL = 4  # As LONGEST_TUPLE in fxjit.specialize.ir.types.
FEWEST_VIEWED = 4096  # In elements. Code that changes a view is slow, and fewer are converted in no time.
MOST_LOOKS = 256  # At integers that are not converted, for one that a double cannot hold.


class HostArray(Struct):
    """A Py_buffer, and what follows from it."""

    data: Bytes
    exporter: object
    size: int
    width: int
    is_read_only: I32
    rank: I32
    format: Bytes
    lengths: Ptr[int]
    strides: Ptr[int]
    suboffsets: object
    internal: object

    earlier: "HostArray"
    sort: int
    is_swapped: int
    is_lent: int
    kind: int  # That the program expects of the innermost lists: BOOLS, or one from BYTES to SINGLES.
    columns: int  # The length of those, if they are short enough to be rows.
    has_rows_in_view: int
    has_widened: int  # Whole numbers that were taken for small have been converted to doubles.


def is_opened(array: HostArray, given: object, terms: int) -> bool:
    """False, without an exception, if it is not known to be a buffer of numbers or booleans."""
    is_known = cpython.PySet_Contains(the(Python).buffer_types, python_type(given)) > 0
    if not is_known or cpython.PyObject_GetBuffer(given, array, WITH_STRIDES):
        cpython.PyErr_Clear()
        return False
    code = array.format + int(is_among(array.format[0], b"@=<>!"))
    array.is_swapped, array.is_lent, array.sort = (
        int(is_among(array.format[0], b">!")),
        terms & IS_LENT,
        sort_of(code[0]),
    )
    if array.sort < 0 or code[1] or (code[0] == ord("B") and array.width > 1):  # The last is how ctypes has a union.
        cpython.PyBuffer_Release(array)
        return False
    last = array.lengths[array.rank - 1] if array.rank > 1 else 0
    array.columns, array.has_widened = last if last <= LONGEST_LITERAL else 0, 0
    array.kind = kind_of_view(array, terms) if array.rank and terms & IS_LENT else 0
    array.has_rows_in_view = int(array.kind != 0 and array.columns != 0)
    array.kind = array.kind if array.kind else plain_kind_of(array)
    return True


@inline
def is_among(code: int, codes: bytes) -> bool:
    return address(libc.memchr(cast(Bytes, codes), code, libc.strlen(cast(Bytes, codes)))) != 0


def sort_of(code: int) -> int:
    if is_among(code, b"dfe"):
        return REAL
    return SIGNED if is_among(code, b"lqibhn") else UNSIGNED if is_among(code, b"BLQIHN") else -int(code != ord("?"))


def kind_of_view(array: HostArray, terms: int) -> int:
    """0 if its elements are not to stay as they are."""
    width, rank, misalignment = array.width, array.rank, address(array.data)
    for axis in range(rank):
        misalignment |= array.strides[axis]
    if array.is_swapped or misalignment & width - 1 or array.strides[rank - 1] != width:
        return 0
    if terms & IS_WALKED and rank == 1 and width == 8:
        return LONGS if array.sort == SIGNED else DOUBLES if array.sort == REAL else 0
    if not terms & IS_VIEWED or array.size < FEWEST_VIEWED * width:
        return 0
    if array.columns and array.strides[rank - 2] != array.columns * width:
        return 0
    if array.sort == SIGNED and array.columns:
        return LONGS if width == 8 else INTS if width == 4 else 0
    return BYTES if array.sort == UNSIGNED and width == 1 else SINGLES if array.sort == REAL and width == 4 else 0


def plain_kind_of(array: HostArray) -> int:
    """Of whole numbers, by a few of them. A list that turns out not to fit is widened."""
    if array.sort == BOOLEAN or array.sort == REAL:
        return BOOLS if array.sort == BOOLEAN else NUMBERS
    middle = last = 0
    for axis in range(array.rank):
        middle += array.strides[axis] * (array.lengths[axis] - 1 >> 1)
        last += array.strides[axis] * (array.lengths[axis] - 1)
    are_small = not array.size or (is_small_at(array, 0) and is_small_at(array, middle) and is_small_at(array, last))
    return INTS if are_small else NUMBERS


def is_small_at(array: HostArray, offset: int) -> bool:
    return copied_wholes(array, cast(Ptr[I32], scratch(4)), array.data + offset, 1, 0)


def form_of_buffer(given: object, terms: int) -> int:
    """All that its hint depends on, a byte each; or 0 if it needs a stand-in."""
    array = cast(HostArray, scratch(size_of(HostArray)))
    if not is_opened(array, given, terms):
        return 0
    cpython.PyBuffer_Release(array)
    return (
        array.kind
        | int(array.sort == REAL) << 8
        | array.rank << 16
        | array.columns << 24
        | array.has_rows_in_view << 32
    )


@exported
def fx_form_of_buffer(given: object, terms: int) -> int:
    return form_of_buffer(given, terms)


def from_buffer(crossing: Crossing, given: object, terms: int) -> Word:
    """PENDING if it needs a stand-in. Its owner cannot resize it until the loans end."""
    array = cast(HostArray, libc.malloc(size_of(HostArray)))
    if not (array and is_opened(array, given, terms)):
        libc.free(array)
        return PENDING
    array.earlier, crossing.loans = cast(HostArray, crossing.loans), cast(Bytes, array)
    value = from_array(crossing.run, array, array.data, 0) if array.rank else only_element(array)
    is_good = (
        array.width < 8 or array.sort == REAL or crossing.has_rounded != 0 or are_exact(crossing, array, array.data, 0)
    )
    if not (array.is_lent and array.rank):
        end_loan(crossing)
    if not is_good:
        release(crossing.run, value)
    return value if is_good else UNSET


def end_loan(crossing: Crossing) -> None:
    array = cast(HostArray, crossing.loans)
    crossing.loans = cast(Bytes, array.earlier)
    cpython.PyBuffer_Release(array)
    libc.free(array)


@inline
def end_loans(crossing: Crossing) -> None:
    while crossing.loans:
        end_loan(crossing)


def is_exact_enough(crossing: Crossing, whole: object) -> bool:
    """For a new reference to a large integer. The host warns once if one is rounded, which may raise an exception."""
    if crossing.has_rounded:
        cpython.Py_DecRef(whole)
        return True
    owner = crossing.callee.host.owner
    crossing.has_rounded = whole_from(cpython.PyObject_CallMethod(owner, b"warn_if_rounded", b"(N)", whole))
    return not cpython.PyErr_Occurred()


def are_exact(crossing: Crossing, array: HostArray, data: Bytes, axis: int) -> bool:
    """Likewise for integers of 64 bits. Of a view only some are read, since it takes no pass."""
    if axis == array.rank:
        whole = whole_at(data, 8, False, array.is_swapped != 0)
        size = -whole if whole < 0 and array.sort == SIGNED else whole
        if count_leading_zeros(size) + count_trailing_zeros(size) >= 11:
            return True
        if array.sort == SIGNED:
            return is_exact_enough(crossing, cpython.PyLong_FromLongLong(whole))
        return is_exact_enough(crossing, cpython.PyLong_FromUnsignedLongLong(whole))
    count, index = array.lengths[axis], 0
    if array.kind == INTS and not array.has_widened:
        return True
    step = count // MOST_LOOKS + 1 if array.kind == LONGS else 1
    while index < count and not crossing.has_rounded:
        if not are_exact(crossing, array, data + index * array.strides[axis], axis + 1):
            return False
        index = min(index + step, max(index + 1, count - 1))
    return True


def only_element(array: HostArray) -> Word:
    if array.sort == BOOLEAN:
        return TRUE if array.data[0] else FALSE
    number = cast(Ptr[Word], scratch(8))
    copy_numbers(array, number, array.data, 1, 0)
    return number[0]


def from_array(run: Run, array: HostArray, data: Bytes, axis: int) -> Word:
    count, stride = array.lengths[axis], array.strides[axis]
    if axis == array.rank - 1:
        line = from_line(run, array, data, count, stride)
        header(line).size = LITERAL * int(axis > 0 and 0 < count <= LONGEST_LITERAL)
        return line
    kind = row_kind(run, array) if axis == array.rank - 2 and array.columns and count else 0
    if kind:
        return from_rows(run, array, kind, data, count, stride)
    made = blank(run, count)
    for index in range(count):
        made = fill(run, made, index, from_array(run, array, data + index * stride, axis + 1))
    return made


def row_kind(run: Run, array: HostArray) -> int:
    """The kind of rows that the program has for this array's innermost lists, as a view or as doubles; or 0."""
    known, storage = run.program.formats, array.kind * array.has_rows_in_view
    while known and array.kind != BOOLS:
        part = known.form.first_part
        while part and part.storage == storage and (storage != 0 or part.kind == NUMBERS):
            part = part.next_part
        is_view = known.kind & 15 >= FIRST_VIEW
        is_wanted = is_view if storage else known.is_expected != 0
        if is_wanted and known.form.kind == WORDS and known.form.count == array.columns and not part:
            return known.kind
        known = known.next
    return 0


def from_rows(run: Run, array: HostArray, kind: int, data: Bytes, count: int, stride: int) -> Word:
    columns, step = array.columns, array.strides[array.rank - 1]
    is_packed = stride == columns * step
    if array.has_rows_in_view:
        return viewed(run, kind, data, count)
    if is_packed and is_lendable(array, NUMBERS, data, count * columns, step):
        return lent(run, kind, data, count)
    array.has_widened = 1
    made = list_of_words(run, kind, count)
    for row in range(1 if is_packed else count):
        target = words_of(sequence(made)) + row * columns
        copy_numbers(array, target, data + row * stride, count * columns if is_packed else columns, step)
    return made


def from_line(run: Run, array: HostArray, data: Bytes, count: int, stride: int) -> Word:
    kind = NUMBERS if array.has_rows_in_view else array.kind
    if kind == BYTES or kind >= LONGS:
        return viewed(run, kind, data, count) if count else list_of_words(run, NUMBERS, 0)
    if count > LONGEST_LITERAL and is_lendable(array, kind, data, count, stride):
        return lent(run, kind, data, count)
    made = list_of_words(run, kind, count)
    if kind == BOOLS:
        flags = sequence(made).items
        for index in range(count):
            flags[index] = int(data[index * stride] != 0)
    elif kind == NUMBERS:
        copy_numbers(array, words_of(sequence(made)), data, count, stride)
    elif not copied_wholes(array, cast(Ptr[I32], sequence(made).items), data, count, stride):
        release_heap(run, made)
        made, array.has_widened = list_of_words(run, NUMBERS, count), 1
        copy_numbers(array, words_of(sequence(made)), data, count, stride)
    return made


def viewed(run: Run, kind: int, data: Bytes, count: int) -> Word:
    if kind != BYTES or has_padding(data, count):
        return lent(run, kind, data, count)
    made = list_of_words(run, kind, count)
    copy_bytes(sequence(made).items, data, count)
    return made


@inline
def has_padding(data: Bytes, size: int) -> bool:
    """Narrow elements of a list that can grow are copied eight bytes at a time."""
    last = address(data) + size - 1
    return last ^ last + PADDING < page_size()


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
    return has_padding(data, count * width) and (kind == INTS or has_plain_flags(data, count))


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
    if sort == REAL and width == 4 and stride == 4 and not is_swapped:
        for position in range(count):
            target[position] = plain_number(bits_of(single_from_bits(four_bytes(data + 4 * position))))
        return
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
