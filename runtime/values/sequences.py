"""What strings and lists have in common: slicing, joining, and growing in place.

A sequence may be changed when it has one reference and owns its buffer. `with_room` is the one way to such a
sequence from any other; the functions that change one try the quick case first and fall back on it.
Every function here that gives a changed sequence takes over the old one.
"""

from typing import cast

from ..machine.subset import PROFILING, U32, Bytes, Ptr, Word, address, copy_bytes, inline, size_of, unlikely
from ..memory.allocator import allocate, deallocate, enlarge, start_life
from ..run.sampling import COPY_SAMPLE, count_towards_sample
from ..run.state import LARGEST_POOLED, Run
from .layout import BOOL_TAG, BOOLS, NARROW, NUMBERS, SMALL_BYTES, WIDE, WORDS, Sequence
from .reference_counting import free_buffer, release_all, release_heap, retain, retain_heap
from .words import sequence, word_of

FIRST_GROWTH = 15
SHIFTS = (2 << 4 * WIDE) | (3 << 4 * NUMBERS) | (3 << 4 * WORDS)


@inline
def shift_of(kind: int) -> int:
    """The base-2 logarithm of the bytes that an element takes."""
    return (SHIFTS >> (4 * kind)) & 3


@inline
def length(word: Word) -> int:
    return sequence(word).length


@inline
def items_of(word: Word) -> int:
    return address(sequence(word).items)


@inline
def words_of(items: Sequence) -> Ptr[Word]:
    return cast(Ptr[Word], items.items)


@inline
def element(items: Sequence, index: int) -> int:
    """A string's code point, or a list's word."""
    if items.kind == NARROW:
        return items.items[index]
    if items.kind >= NUMBERS:
        return words_of(items)[index]
    if items.kind == BOOLS:
        return BOOL_TAG + items.items[index]
    return cast(Ptr[U32], items.items)[index]


@inline
def put_element(items: Sequence, kind: int, index: int, value: int) -> None:
    if kind >= NUMBERS:
        words_of(items)[index] = value
    elif kind == WIDE:
        cast(Ptr[U32], items.items)[index] = value
    else:
        items.items[index] = value


@inline
def kind_with(items: Sequence, kind: int) -> int:
    """The kind that holds both the elements of a sequence and ones of another kind."""
    if items.length == 0 or items.kind == kind:
        return kind
    return WIDE if kind <= WIDE else WORDS


@inline
def is_writable(items: Sequence) -> bool:
    return (items.count == 1) & (address(items.limit) != 0)


@inline
def new_sequence(run: Run, kind: int, capacity: int) -> Sequence:
    """An empty one with room for `capacity` elements."""
    made = cast(Sequence, allocate(run, size_of(Sequence)))
    start_life(made, kind, 0)
    made.length = 0
    size = capacity << shift_of(kind)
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


@inline
def copy_elements(target: Sequence, position: int, source: Sequence, start: int, count: int) -> None:
    if source.kind != target.kind or source.kind == WORDS:
        convert_elements(target, position, source, start, count)
    else:
        shift = shift_of(target.kind)
        copy_bytes(target.items + (position << shift), source.items + (start << shift), count << shift)


def convert_elements(target: Sequence, position: int, source: Sequence, start: int, count: int) -> None:
    shift = shift_of(target.kind)
    if shift != shift_of(source.kind):
        for index in range(count):
            put_element(target, target.kind, position + index, element(source, start + index))
        return
    copy_bytes(target.items + (position << shift), source.items + (start << shift), count << shift)
    if source.kind == WORDS:
        for offset in range(count):
            retain(words_of(source)[start + offset])


def with_room(run: Run, items: Sequence, kind: int, before: int, after: int) -> Sequence:
    """The same elements in a writable sequence of this kind, with room for so many more at each end."""
    shift = shift_of(kind)
    if items.count == 1 and not items.limit:
        take_over_buffer(run, items)
    if not is_writable(items) or shift != shift_of(items.kind):
        # A constant that starts to grow, as `{}` so often does, is likely to go on.
        spare = FIRST_GROWTH if items.count == 0 and after and kind >= NUMBERS else 0
        copy = new_sequence(run, kind, before + items.length + after + spare)
        copy.items += before << shift
        copy.length = items.length
        copy_elements(copy, 0, items, 0, items.length)
        if PROFILING:
            count_towards_sample(run, run.copied_bytes, COPY_SAMPLE, items.length << shift)
        release_heap(run, word_of(items))
        return copy
    items.kind = kind
    size = items.length << shift
    front = address(items.items) - address(items.base)
    back = address(items.limit) - address(items.items) - size
    if front < before << shift or back < after << shift:
        # The end that is full gets as much room again as is in use; the other keeps some of what it has.
        kept = items.length >> 1 << shift
        new_front = (before << shift) + size if front < before << shift else min(front, (before << shift) + kept)
        new_back = (after << shift) + size if back < after << shift else min(back, (after << shift) + kept)
        move_to_new_buffer(run, items, size, new_front, new_back)
    return items


def move_to_new_buffer(run: Run, items: Sequence, size: int, front: int, back: int) -> None:
    old_total = address(items.limit) - address(items.base)
    total = max(front + size + back, 2 * SMALL_BYTES)
    if old_total > LARGEST_POOLED and items.items == items.base + front:
        buffer = enlarge(run, items.base, old_total, total)
    else:
        buffer = allocate(run, total)
        copy_bytes(buffer + front, items.items, size)
        free_buffer(run, items)
    use_buffer(items, buffer, total)
    items.items += front


def take_over_buffer(run: Run, view: Sequence) -> None:
    """Makes a view the owner of its buffer, if nothing else can see that."""
    owner = cast(Sequence, view.base)
    if owner.count != 1 or owner.base == cast(Bytes, owner.small):
        return
    start = (address(view.items) - address(owner.items)) >> shift_of(owner.kind)
    release_outside(run, owner, start, start + view.length)
    view.base = owner.base
    view.limit = owner.limit
    deallocate(run, owner, size_of(Sequence))


@inline
def release_outside(run: Run, owner: Sequence, start: int, stop: int) -> None:
    if owner.kind == WORDS:
        release_all(run, words_of(owner), start)
        release_all(run, words_of(owner) + stop, owner.length - stop)


@inline
def section(run: Run, word: Word, start: int, stop: int) -> Word:
    items = sequence(word)
    if items.count != 1:
        return shared_section(run, items, start, stop)
    if items.limit:
        release_outside(run, items, start, stop)
    items.items += start << shift_of(items.kind)
    items.length = stop - start
    return word


def rest(run: Run, word: Word, start: int) -> Word:
    return section(run, word, start, length(word)) if start else word


def shared_section(run: Run, items: Sequence, start: int, stop: int) -> Word:
    count = stop - start
    part = new_sequence(run, items.kind, 0)
    part.length = count
    if count << shift_of(items.kind) <= SMALL_BYTES:
        copy_elements(part, 0, items, start, count)
    else:
        owner = items if items.limit else cast(Sequence, items.base)
        retain_heap(word_of(owner))
        part.items = items.items + (start << shift_of(items.kind))
        part.base = cast(Bytes, owner)
        part.limit = cast(Bytes, 0)
    release_heap(run, word_of(items))
    return word_of(part)


def concatenate(run: Run, left: Word, right: Word) -> Word:
    first, second = sequence(left), sequence(right)
    if second.length == 0:
        release_heap(run, right)
        return left
    if first.length == 0:
        release_heap(run, left)
        return right
    kind = kind_with(first, second.kind)
    total = first.length + second.length
    if total << shift_of(kind) <= SMALL_BYTES:
        short = new_sequence(run, kind, 0)
        short.length = total
        copy_elements(short, 0, first, 0, first.length)
        copy_elements(short, first.length, second, 0, second.length)
        release_heap(run, left)
        release_heap(run, right)
        return word_of(short)
    # The longer side is the one to keep, as long as it may be changed.
    if second.count == 1 and (second.length > first.length or first.count != 1):
        joined = with_room(run, second, kind, first.length, 0)
        joined.items += -first.length << shift_of(kind)
        copy_elements(joined, 0, first, 0, first.length)
        added = first
    else:
        joined = with_room(run, first, kind, 0, second.length)
        copy_elements(joined, joined.length, second, 0, second.length)
        added = second
    joined.length += added.length
    release_heap(run, word_of(added))
    return word_of(joined)


@inline
def append(run: Run, word: Word, value: int, kind: int) -> Word:
    """Adds an element, which a sequence of this kind can hold, at the end."""
    items = sequence(word)
    count = items.length
    end = address(items.items) + ((count + 1) << shift_of(kind))
    if unlikely((items.count != 1) | (items.kind != kind) | (end > address(items.limit))):
        return append_slowly(run, items, value, kind)
    put_element(items, kind, count, value)
    items.length = count + 1
    return word


def append_slowly(run: Run, old: Sequence, value: int, kind: int) -> Word:
    items = with_room(run, old, kind_with(old, kind), 0, 1)
    put_element(items, items.kind, items.length, value)
    items.length += 1
    return word_of(items)


def prepend(run: Run, word: Word, value: int, kind: int) -> Word:
    items = with_room(run, sequence(word), kind_with(sequence(word), kind), 1, 0)
    items.items += -1 << shift_of(items.kind)
    put_element(items, items.kind, 0, value)
    items.length += 1
    return word_of(items)
