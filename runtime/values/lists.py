"""Lists. Numbers, and `_true` and `_false`, are packed, for as long as a list holds nothing else."""

from typing import cast

from ..machine.subset import (
    CHECKING,
    Bytes,
    Ptr,
    Word,
    address,
    from_bits,
    inline,
    set_bytes,
    truncated,
    unlikely,
    unsigned_less,
)
from ..memory.allocator import allocate_zeroed
from ..run.state import LARGEST_POOLED, Run
from .layout import BOOLS, NUMBERS, SPILLED, UNSET, WIDE, WORDS, Sequence
from .reference_counting import release, retain, retained
from .sequences import (
    append,
    element,
    is_writable,
    items_of,
    kind_with,
    new_sequence,
    put_element,
    use_buffer,
    with_room,
    words_of,
)
from .strings import character
from .unboxed import is_flag
from .words import box_bool, check, header, is_heap, is_num, sequence, unbox_num, word_of


@inline
def kind_for(value: Word) -> int:
    return NUMBERS if is_num(value) else BOOLS if is_flag(value) else WORDS


@inline
def has_index(word: Word, index: Word) -> bool:
    whole = truncated(unbox_num(index))
    return float(whole) == unbox_num(index) and has_int_index(word, whole)


@inline
def has_int_index(word: Word, index: int) -> bool:
    return is_heap(word) and header(word).kind <= WORDS and unsigned_less(index, sequence(word).length)


@inline
def item(run: Run, word: Word, index: int) -> Word:
    if header(word).kind == WORDS:
        return retained(words_of(sequence(word))[index])
    value = element(sequence(word), index)
    return character(run, value) if header(word).kind <= WIDE else value


@inline
def is_packed_as(word: Word, kind: int) -> bool:
    """An empty list is of any kind."""
    return (header(word).kind == kind) | (sequence(word).length == 0)


@inline
def number_at(word: Word, items: int, index: int) -> float:
    """This and its like take `items_of(word)`, which a loop reads only once. The word keeps the buffer alive."""
    return from_bits(cast(Ptr[Word], items)[index])


@inline
def bool_at(word: Word, items: int, index: int) -> bool:
    return cast(Bytes, items)[index] != 0


@inline
def word_at(word: Word, items: int, index: int) -> Word:
    return cast(Ptr[Word], items)[index]


@inline
def element_at(word: Word, index: int) -> Word:
    items = sequence(word)
    return box_bool(items.items[index]) if items.kind == BOOLS else words_of(items)[index]


@inline
def is_own(word: Word) -> bool:
    return is_writable(sequence(word))


@inline
def writable(run: Run, word: Word) -> Word:
    return word if not unlikely(not is_own(word)) else unshared_copy(run, sequence(word))


def unshared_copy(run: Run, items: Sequence) -> Word:
    return word_of(with_room(run, items, items.kind, 0, 0))


@inline
def unchanged(word: Word) -> Word:
    """`writable`, where that is known to do nothing."""
    if CHECKING:
        check(is_own(word), b"a write to a shared list")
    return word


@inline
def overwrite(run: Run, word: Word, items: int, index: int, value: Word, kind: int) -> Word:
    """For a writable list of this kind. Takes over the value."""
    if kind == BOOLS:
        cast(Bytes, items)[index] = value
        return word
    old = word_at(word, items, index) if kind == WORDS else 0
    cast(Ptr[Word], items)[index] = value
    release(run, old)
    return word


@inline
def fill_number(word: Word, items: int, index: int, value: Word) -> Word:
    cast(Ptr[Word], items)[index] = value
    return word


def store(run: Run, word: Word, index: int, value: Word) -> Word:
    items = sequence(word)
    kind = kind_with(items, kind_for(value))
    if kind != items.kind or not is_writable(items):
        items = with_room(run, items, kind, 0, 0)
    return overwrite(run, word_of(items), address(items.items), index, value, kind)


def vacate(run: Run, word: Word, index: int) -> Word:
    """The list without its hold on an element that is about to be replaced."""
    result = writable(run, word)
    if header(result).kind == WORDS:
        overwrite(run, result, items_of(result), index, 0, WORDS)
    return result


def push(run: Run, word: Word, value: Word) -> Word:
    return append(run, word, value, kind_for(value))


def empty_list(run: Run, kind: int, capacity: int) -> Word:
    return word_of(new_sequence(run, kind, capacity))


def list_of_words(run: Run, kind: int, count: int) -> Word:
    """The caller sets every element next."""
    items = new_sequence(run, kind, count)
    items.length = count
    return word_of(items)


@inline
def set_word(word: Word, index: int, value: Word) -> None:
    words_of(sequence(word))[index] = value


def repeat(run: Run, value: Word, count: int) -> Word:
    if value == 0 and 8 * count > LARGEST_POOLED:
        return zeros(run, count)
    items = new_sequence(run, kind_for(value), count)
    items.length = count
    if items.kind == BOOLS:
        set_bytes(items.items, value, count)
    else:
        for index in range(count):
            words_of(items)[index] = value
    if is_heap(value):
        for _ in range(count):
            retain(value)
    return word_of(items)


def blank(run: Run, count: int) -> Word:
    """For the library to `fill` from index 0 up. Before that, only `first_or_unset` looks at an element."""
    word = list_of_words(run, NUMBERS, count)
    if CHECKING:
        # Each of these reads as a wild pointer.
        set_bytes(words_of(sequence(word)), 0xFF, 8 * count)
    if count > 0:
        set_word(word, 0, UNSET)
    return word


def zeros(run: Run, count: int) -> Word:
    """A large block of zeros costs nothing until it is used."""
    items = new_sequence(run, NUMBERS, 0)
    items.length = count
    use_buffer(items, allocate_zeroed(run, 8 * count), 8 * count)
    return word_of(items)


@inline
def fill_as(word: Word, index: int, value: Word, kind: int) -> Word:
    """Takes over the value, which a list of this kind can hold."""
    items = sequence(word)
    if unlikely(items.kind != kind):
        fill_slowly(items, index, value, kind)
    else:
        put_element(items, kind, index, value)
    return word


def fill_slowly(items: Sequence, index: int, value: Word, kind: int) -> None:
    if items.kind == BOOLS and items.size:
        items.size = SPILLED  # This is a helper's window, and its work will be dropped.
        return
    if index == 0 and kind != WORDS:
        items.kind = kind
    elif items.kind != WORDS:
        # The buffer is still the one made for words, so packed booleans can spread out where they are.
        done = index if items.kind == BOOLS else 0
        while done > 0:
            done -= 1
            words_of(items)[done] = box_bool(items.items[done])
        items.kind = WORDS
        set_bytes(words_of(items) + index, 0, 8 * (items.length - index))
    put_element(items, items.kind, index, value)


def fill(word: Word, index: int, value: Word) -> Word:
    return fill_as(word, index, value, kind_for(value))


def first_or_unset(word: Word) -> Word:
    return element(sequence(word), 0) if sequence(word).length else UNSET
