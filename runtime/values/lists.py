"""The primitives on lists of any kind. Each packs what it can, and widens a list that gets something else."""

from typing import cast

from ..machine.subset import CHECKING, I32, Ptr, Word, inline, op, set_bytes, truncated, unlikely, unsigned_less
from ..run.state import LARGEST_POOLED, Run
from .elements import element, is_byte, is_rows, is_vacant, list_of_words, new_sequence, width_of, words_of, zeros
from .layout import BLANK, BOOLS, BYTES, INTS, LITERAL, NO_ROWS, NUMBERS, PENDING, UNSET, WIDE, WORDS
from .packed_lists import extensible, refitted
from .reference_counting import release, retain
from .rows import form_of, kind_for, kind_to_hold, lay_out, list_item, packed, put_value, row_at
from .sequences import is_writable, with_room
from .strings import character
from .words import header, is_heap, sequence, unbox_int, unbox_num, word_of

SHORT = 32  # In elements.


@inline
def has_index(word: Word, index: Word) -> bool:
    whole = truncated(unbox_num(index))
    return float(whole) == unbox_num(index) and has_int_index(word, whole)


@op("value")
@inline
def has_int_index(word: Word, index: int) -> bool:
    return is_heap(word) and header(word).kind <= WORDS and unsigned_less(index, sequence(word).length)


@inline
def item(run: Run, word: Word, index: int) -> Word:
    return character(run, element(sequence(word), index)) if header(word).kind <= WIDE else list_item(run, word, index)


@op("element", index=1)
@inline
def element_at(word: Word, index: int) -> Word:
    """Borrowed from the list. A row is no word, and gives UNSET."""
    items = sequence(word)
    if items.kind == WORDS:
        return words_of(items)[index]
    return UNSET if items.kind >= BLANK else element(items, index)


@op("value")
def first_or_unset(word: Word) -> Word:
    """A row gives another mark, which is no value either."""
    if is_vacant(sequence(word)):
        return UNSET
    return PENDING if is_rows(header(word).kind) else element(sequence(word), 0)


@op("update", keeps=2)
def store(run: Run, word: Word, index: int, value: Word) -> Word:
    items = sequence(word)
    kind = kind_to_hold(run, items, value)
    if kind != items.kind or not is_writable(items):
        items = with_room(run, items, kind, 0, 0)
    old = words_of(items)[index] if kind == WORDS else 0
    put_value(run, items, index, value)
    items.size = 0
    release(run, old)
    return word_of(items)


@op("update")
def vacate(run: Run, word: Word, index: int) -> Word:
    """The list without its hold on an element that is about to be replaced."""
    return store(run, word, index, 0) if header(word).kind == WORDS else word


@op("update", keeps=1)
def push(run: Run, word: Word, value: Word) -> Word:
    kind = BYTES if header(word).kind == BYTES and is_byte(value) else kind_to_hold(run, sequence(word), value)
    items = sequence(extensible(run, word, kind, 1))
    put_value(run, items, items.length, value)
    items.length += 1
    return word_of(items)


@op("heap", keeps=2)
@inline
def set_word(word: Word, index: int, value: Word) -> None:
    words_of(sequence(word))[index] = value


@op("heap")
@inline
def set_int(word: Word, index: int, value: int) -> None:
    cast(Ptr[I32], sequence(word).items)[index] = value


@op("heap")
@inline
def mark_literal(word: Word) -> None:
    header(word).size = LITERAL


@op("heap")
def literal_of_arguments(run: Run, count: int) -> Word:
    """A short list, not an empty one. It takes over so many of the run's arguments."""
    made = list_of_words(run, WORDS, count)
    for index in range(count):
        set_word(made, index, run.arguments[index])
    return packed(run, made, LITERAL)


def repeat(run: Run, value: Word, count: int) -> Word:
    if value == 0 and 4 * count > LARGEST_POOLED:
        return word_of(zeros(run, INTS, count))
    items = (
        new_sequence(run, kind_for(run, value), count)
        if count <= SHORT
        else sequence(list_of_words(run, kind_for(run, value), count))
    )
    items.length = count
    words, wholes = words_of(items), cast(Ptr[I32], items.items)
    if items.kind == BOOLS:
        set_bytes(items.items, value, count)
    elif items.kind <= INTS:
        whole = unbox_int(value) if items.kind == INTS else value
        for position in range(count):
            wholes[position] = whole
    elif is_rows(items.kind) and count:
        lay_out(run, value, form_of(run, items.kind), row_at(items, 0))
        width = width_of(items.kind) >> 3
        for place in range(0 if width == 1 else width * (count - 1)):
            words[place + width] = words[place]
        for row in range(count if width == 1 else 0):
            words[row] = words[0]
    else:
        for index in range(count):
            words[index] = value
    if items.kind == WORDS:
        for _ in range(count):
            retain(value)
    return word_of(items)


def blank(run: Run, count: int) -> Word:
    """For the library to `fill` from index 0 up. Its first element decides its kind."""
    word = list_of_words(run, BLANK if count else NUMBERS, count)
    if CHECKING:
        set_bytes(words_of(sequence(word)), 0xFF, count * width_of(BLANK))
    return word


@op("heap")
@inline
def blank_of(run: Run, count: int, kind: int) -> Word:
    """Likewise, where the kind that it will have is expected. That is a constant."""
    if kind == NO_ROWS or unlikely(not count):
        return blank(run, count)
    word = list_of_words(run, kind, count)
    set_bytes(sequence(word).items, 0, 8 * count if kind == WORDS else 8)  # `first_or_unset` may look.
    return word


@op("heap", keeps=2)
@inline
def fill_word(run: Run, word: Word, index: int, value: Word) -> Word:
    result = refitted(run, sequence(word), WORDS, index) if unlikely(header(word).kind != WORDS) else word
    set_word(result, index, value)
    return result


@op("heap", keeps=2)
def fill(run: Run, word: Word, index: int, value: Word) -> Word:
    kind = kind_to_hold(run, sequence(word), value)
    result = word if kind == header(word).kind else refitted(run, sequence(word), kind, index)
    put_value(run, sequence(result), index, value)
    return result
