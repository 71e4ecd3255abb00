"""How a sequence of each kind holds its elements."""

from typing import cast

from ..machine.subset import (
    I32,
    U32,
    Bytes,
    Ptr,
    Raw,
    Word,
    address,
    bits_of,
    choose,
    inline,
    keeps_registers,
    op,
    single_from_bits,
    size_of,
    truncated,
    unlikely,
    unsigned_less,
)
from ..memory.allocator import allocate, allocate_zeroed, start_life
from ..memory.huge_pages import fetch_huge_pages, is_huge
from ..run.state import LARGEST_POOLED, Run
from .layout import (
    BLANK,
    BOOL_TAG,
    BOOLS,
    BYTES,
    DOUBLES,
    END_OF_ROWS,
    FIRST_ROWS,
    FIRST_VIEW,
    INTS,
    LONGS,
    NARROW,
    NUMBERS,
    SINGLES,
    SMALL_BYTES,
    WIDE,
    WORDS,
    WRAPPING,
    Sequence,
)
from .unboxed import is_flag
from .words import (
    box_int,
    box_int32,
    is_int32,
    is_num,
    plain_number,
    sequence,
    unbox_int,
    unbox_int32,
    unbox_num,
    word_of,
)

WIDTHS = 0x1448044888414141  # In bytes, a digit for each kind, and for the columns of each kind of view.
CACHE_LINE = 64
MALLOCS_ALIGNMENT = 16


@inline
def is_rows(kind: int) -> bool:
    return unsigned_less(kind - FIRST_ROWS, END_OF_ROWS - FIRST_ROWS)


@inline
def width_of(kind: int) -> int:
    """The bytes that an element takes."""
    width = WIDTHS >> 4 * (kind & 15) & 15
    return choose(is_rows(kind), choose(kind & 15 < FIRST_VIEW, 8 * (kind & 15) + 8, width * (kind >> 4)), width)


@op("header")
@inline
def length(word: Word) -> int:
    return sequence(word).length


@op("header")
@inline
def items_of(word: Word) -> int:
    return address(sequence(word).items)


@inline
def words_of(items: Sequence) -> Ptr[Word]:
    return cast(Ptr[Word], items.items)


@inline
def stored_number(data: Bytes, index: int, kind: int) -> Word:
    """In a host's array."""
    if kind == SINGLES:
        return plain_number(bits_of(single_from_bits(cast(Ptr[U32], data)[index])))
    if kind == LONGS or kind == DOUBLES:
        return box_int(cast(Ptr[Raw], data)[index]) if kind == LONGS else plain_number(cast(Ptr[Raw], data)[index])
    return box_int(data[index] if kind == BYTES else cast(Ptr[I32], data)[index])


@inline
def element(items: Sequence, index: int) -> int:
    """A string's code point, or the word in a list that is not one of rows."""
    if items.kind == NARROW:
        return items.items[index]
    if items.kind >= NUMBERS:
        if unlikely(unsigned_less(items.kind - LONGS, 3)):
            return stored_number(items.items, index, items.kind)
        return words_of(items)[index]
    if items.kind == INTS:
        return box_int(cast(Ptr[I32], items.items)[index])
    if items.kind == BOOLS:
        return BOOL_TAG + items.items[index]
    if items.kind == BYTES:
        return box_int(items.items[index])
    if items.kind == WRAPPING:
        return box_int32(cast(Ptr[I32], items.items)[index])
    return cast(Ptr[U32], items.items)[index]


@inline
def put_element(items: Sequence, kind: int, index: int, value: int) -> None:
    if kind >= NUMBERS:
        words_of(items)[index] = value
    elif kind == INTS:
        cast(Ptr[I32], items.items)[index] = unbox_int(value)
    elif kind == WRAPPING:
        cast(Ptr[I32], items.items)[index] = value
    elif kind == WIDE:
        cast(Ptr[U32], items.items)[index] = value
    else:
        items.items[index] = unbox_int(value) if kind == BYTES else value


@inline
def is_small_whole(word: Word) -> bool:
    return box_int(unbox_int32(truncated(unbox_num(word)))) == word


@inline
def is_byte(word: Word) -> bool:
    return box_int(truncated(unbox_num(word)) & 255) == word


@inline
def plain_kind(value: Word) -> int:
    """The tightest kind of list for a value, rows apart."""
    if is_num(value):
        return INTS if is_small_whole(value) else NUMBERS
    return BOOLS if is_flag(value) else WRAPPING if is_int32(value) else WORDS


@inline
def is_numeric(kind: int) -> bool:
    return unsigned_less(kind - BYTES, 6)


@inline
def common_kind(first: int, second: int) -> int:
    if first == second:
        return first
    if is_numeric(first) & is_numeric(second):
        return INTS if max(first, second) == INTS else NUMBERS
    return WIDE if first <= WIDE else WORDS


@inline
def is_vacant(items: Sequence) -> bool:
    return (items.length == 0) | (items.kind == BLANK)


@inline
def kind_with(items: Sequence, kind: int) -> int:
    """The kind that holds both the elements of a sequence and ones of another kind."""
    return kind if is_vacant(items) else common_kind(items.kind, kind)


@inline
def new_sequence(run: Run, kind: int, capacity: int) -> Sequence:
    """An empty one with room for `capacity` elements."""
    return sequence_with_room(run, kind, capacity * width_of(kind))


@inline
def sequence_with_room(run: Run, kind: int, size: int) -> Sequence:
    made = cast(Sequence, allocate(run, size_of(Sequence)))
    start_life(made, kind, 0)
    made.length = 0
    if size <= SMALL_BYTES:
        use_buffer(made, made.small, SMALL_BYTES)
    else:
        use_buffer(made, allocate(run, size), size)
    return made


@inline
def use_buffer(owner: Sequence, buffer: Bytes, size: int) -> None:
    owner.items = buffer
    owner.base = buffer
    owner.limit = buffer + size


def empty_list(run: Run, kind: int, capacity: int) -> Word:
    return word_of(new_sequence(run, kind, capacity))


@op("heap")
@inline
def list_of_words(run: Run, kind: int, count: int) -> Word:
    """The caller sets every element next."""
    return list_of_size(run, kind, count, count * width_of(kind))


@keeps_registers
def list_of_size(run: Run, kind: int, count: int, size: int) -> Word:
    """A long one starts a cache line, so that no vector of its elements straddles two."""
    is_long = size > LARGEST_POOLED
    items = sequence_with_room(run, kind, size + CACHE_LINE - MALLOCS_ALIGNMENT if is_long else size)
    items.length = count
    if is_long:
        items.items += -address(items.items) & CACHE_LINE - 1
    if is_huge(size) and kind != BLANK:
        fetch_huge_pages(run, address(items.items), size, 0)
    return word_of(items)


def zeros(run: Run, kind: int, count: int) -> Sequence:
    """A large block of zeros costs nothing until it is used."""
    items, size = new_sequence(run, kind, 0), count * width_of(kind)
    items.length = count
    use_buffer(items, allocate_zeroed(run, size), size)
    return items
