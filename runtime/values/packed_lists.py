"""The steps in which specialised code reads and changes a list whose kind it expects. Kinds are constants here.

A change first gets the list ready, by `writable`, `extensible` or `fillable`, which a loop can do once for many turns.
A step takes `items_of` the list, which a loop reads only once too, and the list, which keeps that buffer alive.
"""

from typing import cast

from ..machine.subset import (
    CHECKING,
    I32,
    PROFILING,
    Bytes,
    Ptr,
    Raw,
    Word,
    address,
    choose,
    cold,
    copy_bytes,
    eight_bytes,
    from_bits,
    inline,
    keeps_registers,
    op,
    set_bytes,
    unlikely,
)
from ..run.state import Run
from ..run.termination import NEEDS_ORDER, leave
from .elements import (
    is_vacant,
    items_of,
    length,
    list_of_words,
    new_sequence,
    sequence_with_room,
    stored_number,
    width_of,
    words_of,
)
from .layout import BLANK, BOOLS, INTS, NARROW, NO_ROWS, NUMBERS, PINNED, SINGLES, WORDS, Sequence
from .reference_counting import release, release_heap, retain, was_last
from .sequences import FIRST_GROWTH, convert_elements, is_writable, move_start, section, with_room
from .words import check, header, is_heap, is_list, kind_is, plain_number, sequence, word_of

SHORT_COPY = 128  # In bytes.
LONGEST_IDLE_COPY = 64  # In elements.


@op("header", proves="packed")
@inline
def is_packed_as(word: Word, kind: int) -> bool:
    """An empty list is of any kind."""
    return kind != NO_ROWS and length(word) == 0 if unlikely(header(word).kind != kind) else True


@op("header", proves="fits")
@inline
def can_become(word: Word, kind: int) -> bool:
    """Whether a change can make it a list of this kind."""
    if not unlikely(header(word).kind != kind):
        return True
    is_narrower = (kind == NUMBERS) & (header(word).kind == INTS)
    return (kind != NO_ROWS) & (is_narrower | is_vacant(sequence(word)) | (kind == WORDS))


@op("header", proves="fits")
@inline
def holds_numbers(word: Word) -> bool:
    return holds_ints(word) or length(word) == 0 if unlikely(header(word).kind != NUMBERS) else True


@op("tag", proves="fits")
@inline
def is_list_of_numbers(word: Word) -> bool:
    return is_heap(word) and (not unlikely(header(word).kind != NUMBERS) or (is_list(word) and holds_numbers(word)))


@op("header")
@inline
def holds_ints(word: Word) -> bool:
    return header(word).kind == INTS


@op("scalar", index=2)
@inline
def number_at(word: Word, items: int, index: int) -> float:
    return from_bits(cast(Ptr[Word], items)[index])


@op("scalar", index=2)
@inline
def int_at(word: Word, items: int, index: int) -> int:
    return cast(Ptr[I32], items)[index]


@op("scalar", index=2)
@inline
def byte_at(word: Word, items: int, index: int) -> int:
    return cast(Bytes, items)[index]


@op("scalar", index=2)
@inline
def long_at(word: Word, items: int, index: int) -> float:
    return float(cast(Ptr[Raw], items)[index])


@op("scalar", index=2)
@inline
def double_at(word: Word, items: int, index: int) -> float:
    return from_bits(plain_number(cast(Ptr[Raw], items)[index]))


@op("scalar", index=2)
@inline
def single_at(word: Word, items: int, index: int) -> float:
    return from_bits(stored_number(cast(Bytes, items), index, SINGLES))


@op("scalar", index=2, usually=(3, False))
@inline
def any_number_at(word: Word, items: int, index: int, of_ints: bool) -> float:
    """Where fractions are expected, a list may not have got one yet."""
    return float(int_at(word, items, index)) if unlikely(of_ints) else number_at(word, items, index)


@op("scalar", index=2)
@inline
def bool_at(word: Word, items: int, index: int) -> bool:
    """By its lowest bit, so that several can be joined as they are."""
    return cast(Bytes, items)[index] & 1 != 0


@op("element", index=2)
@inline
def word_at(word: Word, items: int, index: int) -> Word:
    return cast(Ptr[Word], items)[index]


@op("element", index=2)
@inline
def field_at(word: Word, items: int, index: int, kind: int, column: int) -> Word:
    return cast(Ptr[Word], items + index * width_of(kind))[column]


@op("element", index=2)
@inline
def narrow_field_at(word: Word, items: int, index: int, kind: int, column: int) -> int:
    return cast(Ptr[I32], items + index * width_of(kind))[column]


@op("element", index=2)
@inline
def byte_field_at(word: Word, items: int, index: int, kind: int, column: int) -> int:
    return cast(Bytes, items + index * width_of(kind))[column]


@op("element", index=2)
@inline
def single_field_at(word: Word, items: int, index: int, kind: int, column: int) -> float:
    return single_at(word, items + index * width_of(kind), column)


@op("element", index=2)
@inline
def long_field_at(word: Word, items: int, index: int, kind: int, column: int) -> float:
    return long_at(word, items + index * width_of(kind), column)


@op("count", proves="own")
@inline
def is_own(word: Word, kind: int) -> bool:
    items = sequence(word)
    return not (unlikely(items.kind != kind) or unlikely(items.count != 1) or unlikely(not items.limit))


@op("count")
@inline
def is_cheap_to_own(word: Word, kind: int) -> bool:
    """Whether little is lost if it is made writable, and then not changed after all."""
    return can_become(word, kind) and (is_writable(sequence(word)) or length(word) <= LONGEST_IDLE_COPY)


@op("ready", proves="own", unless="is_own")
@inline
def writable(run: Run, word: Word, kind: int) -> Word:
    return made_own(run, sequence(word), kind, width_of(kind)) if unlikely(not is_own(word, kind)) else word


@op("count")
@inline
def is_cheap_to_widen(word: Word, kind: int) -> bool:
    return is_packed_as(word, kind) or is_cheap_to_own(word, kind)


@inline
def widened(run: Run, word: Word, kind: int) -> Word:
    return word if is_packed_as(word, kind) else writable(run, word, kind)


@keeps_registers
def made_own(run: Run, items: Sequence, kind: int, width: int) -> Word:
    """Quicker still than `made_ready` for a short list of scalars, such as a search keeps and tries changes on."""
    size = items.length * width + 7 & -8
    if items.count == 1 or items.kind != kind or kind == WORDS or size > SHORT_COPY or PROFILING:
        return made_ready(run, items, kind, 0)
    count, source = items.length, items.items
    was_last(word_of(items))
    copy = sequence_with_room(run, kind, size)
    copy.length, target = count, cast(Ptr[Raw], copy.items)
    for index in range(SHORT_COPY >> 3):
        if 8 * index >= size:
            break
        target[index] = eight_bytes(source + 8 * index)
    return word_of(copy)


@op("count")
@inline
def capacity_of(word: Word, kind: int) -> int:
    """The length to which it can grow as it is."""
    return choose(is_own(word, kind), (address(sequence(word).limit) - items_of(word)) // width_of(kind), 0)


@op("ready", proves="own")
@inline
def extensible(run: Run, word: Word, kind: int, count: int) -> Word:
    """With room for so many more. A view has no limit, and so no room."""
    items = sequence(word)
    end = address(items.items) + (items.length + count) * width_of(kind)
    if unlikely(items.count != 1) or unlikely(items.kind != kind) or unlikely(end > address(items.limit)):
        return made_ready(run, items, kind, count)
    return word


@keeps_registers
def made_ready(run: Run, items: Sequence, kind: int, room: int) -> Word:
    """A short copy, as of `{}` or of the path so far in a search, takes no further call."""
    size = (items.length + room) * width_of(kind)
    is_alike = (items.kind == kind) | (items.length == 0)
    if items.count == 1 or not is_alike or size > SHORT_COPY or PROFILING:
        return word_of(with_room(run, items, kind, 0, room))
    is_likely_to_grow = (items.count == 0) & (room > 0) & (kind > INTS)
    copy = new_sequence(run, BOOLS, max(size, FIRST_GROWTH) + 7 & -8 if is_likely_to_grow else size + 7 & -8)
    copy.kind, copy.length = kind, items.length
    source, target = items.items, cast(Ptr[Raw], copy.items)
    for index in range(items.length * width_of(kind) + 7 >> 3):
        target[index] = eight_bytes(source + 8 * index)
        if kind == WORDS:
            retain(target[index])
    was_last(word_of(items))
    return word_of(copy)


@op("ready", proves="exact", unless="kind_is")
@inline
def fillable(run: Run, word: Word, kind: int) -> Word:
    return refitted(run, sequence(word), kind, length(word)) if unlikely(not kind_is(word, kind)) else word


@keeps_registers
def refitted(run: Run, items: Sequence, kind: int, filled: int) -> Word:
    """A list that is being filled, in another kind. Only the owner of a team can do this, since elements may move."""
    if items.size == PINNED:
        leave(run, NEEDS_ORDER)
    done, count, result = 0 if items.kind == BLANK else filled, items.length, items
    if items.kind == NUMBERS or (items.kind == BLANK and width_of(kind) <= width_of(BLANK)):
        items.kind = kind
    elif items.kind == BLANK:
        release_heap(run, word_of(items))
        result = sequence(list_of_words(run, kind, count))
    else:
        result = sequence(list_of_words(run, kind, count))
        convert_elements(run, result, 0, items, 0, done)
        release_heap(run, word_of(items))
    if kind == WORDS:
        set_bytes(words_of(result) + done, 0, 8 * (count - done))
    elif not done:
        set_bytes(result.items, 0, 8)  # `first_or_unset` may look.
    return word_of(result)


@op("same", proves="own")
@inline
def unchanged(word: Word, kind: int) -> Word:
    """In place of getting a list ready, where that is known to do nothing."""
    if CHECKING:
        check(is_own(word, kind), b"a change to a list that is not ready")
    return word


@op("same", proves="exact")
@inline
def unchanged_blank(word: Word, kind: int) -> Word:
    """Likewise for one that is being filled, which may be a helper's window."""
    if CHECKING:
        check(kind_is(word, kind), b"a change to a list that is not ready")
    return word


@op("store", index=2, keeps=3)
@inline
def put_packed(word: Word, items: int, index: int, value: Word, kind: int) -> Word:
    """Takes over the value, which for INTS and NARROW is an integer, and overlooks what was there."""
    if kind == BOOLS or kind == NARROW:
        cast(Bytes, items)[index] = value
    elif kind <= INTS:
        cast(Ptr[I32], items)[index] = value
    else:
        cast(Ptr[Word], items)[index] = value
    return word


@op("replace", index=2, keeps=3)
@inline
def replace_word(run: Run, word: Word, items: int, index: int, value: Word) -> Word:
    old = word_at(word, items, index)
    cast(Ptr[Word], items)[index] = value
    release(run, old)
    return word


@op("exchange", index=2, keeps=3)
@inline
def exchange_word(word: Word, items: int, index: int, value: Word) -> Word:
    """`replace_word`, where the caller has a use for the list's count on the old element."""
    cast(Ptr[Word], items)[index] = value
    return word


@op("store", index=2)
@inline
def put_field(word: Word, items: int, index: int, value: Word, kind: int, column: int) -> Word:
    cast(Ptr[Word], items + index * width_of(kind))[column] = value
    return word


@op("store", index=2)
@inline
def put_narrow_field(word: Word, items: int, index: int, value: int, kind: int, column: int) -> Word:
    cast(Ptr[I32], items + index * width_of(kind))[column] = value
    return word


@op("lengthen")
@inline
def lengthened(word: Word, count: int) -> Word:
    sequence(word).length = count
    return word


@op("shorten")
@inline
def without_end(run: Run, word: Word, index: int, is_last: bool, kind: int, hands_over: bool) -> Word:
    """Drops the first or the last element, which has this index. With `hands_over`, that is a word in a list of them,
    and the caller gets a count on it."""
    items = sequence(word)
    if unlikely(items.count != 1) or unlikely(items.kind != kind):
        return without_end_slowly(run, word, index, is_last, hands_over)
    if kind == WORDS and hands_over and not items.limit:
        retain(words_of(items)[index])
    elif kind == WORDS and not hands_over and items.limit:
        release(run, words_of(items)[index])
    items.length -= 1
    move_start(items, 0 if is_last else width_of(kind))
    return word


@keeps_registers
def without_end_slowly(run: Run, word: Word, index: int, is_last: bool, hands_over: bool) -> Word:
    if hands_over:
        retain(words_of(sequence(word))[index])
    return section(run, word, int(not is_last), length(word) - int(is_last))


def save_ints(run: Run, word: Word, start: int, count: int) -> None:
    """Before up to TRIAL_LENGTH elements are written that may have to be taken back. Some may be past the end."""
    copy_bytes(run.saved_ints, cast(Ptr[I32], items_of(word)) + start, 4 * max(0, min(count, length(word) - start)))


@cold
@keeps_registers
def restore_ints(run: Run, word: Word, start: int, count: int, old_length: int) -> None:
    copy_bytes(cast(Ptr[I32], items_of(word)) + start, run.saved_ints, 4 * max(0, min(count, old_length - start)))
    if length(word) != old_length:
        sequence(word).length = old_length
