"""What strings and lists have in common: slicing, joining, and growing in place.

A sequence may be changed when it has one reference and owns its buffer. `with_room` is the one way to such a
sequence from any other; the functions that change one try the quick case first and fall back on it.
Every function here that gives a changed sequence takes over the old one.
"""

from typing import cast

from ..machine.subset import (
    CHECKING,
    I32,
    PROFILING,
    Bytes,
    Ptr,
    Word,
    address,
    choose,
    copy_bytes,
    inline,
    op,
    set_bytes,
    size_of,
    unlikely,
)
from ..memory.allocator import allocate, deallocate
from ..memory.large_blocks import enlarge
from ..run.sampling import COPY_SAMPLE, count_towards_sample
from ..run.state import LARGEST_POOLED, Run
from ..run.termination import refuse_copy
from ..run.watching import note_copy
from .elements import (
    CACHE_LINE,
    element,
    is_rows,
    kind_with,
    length,
    new_sequence,
    put_element,
    use_buffer,
    width_of,
    words_of,
    zeros,
)
from .layout import BLANK, BOOLS, BYTES, INTS, NUMBERS, SMALL_BYTES, WORDS, Sequence
from .reference_counting import free_buffer, release, release_all, release_heap, retain_heap, retained
from .rows import kind_to_hold, put_value, row_value
from .words import box_int, check, sequence, word_of

FIRST_GROWTH = 120  # In bytes.
SPARSE_LENGTH = 1 << 20


@inline
def is_writable(items: Sequence) -> bool:
    return (items.count == 1) & (address(items.limit) != 0)


@inline
def copy_elements(run: Run, target: Sequence, position: int, source: Sequence, start: int, count: int) -> None:
    if source.kind != target.kind or source.kind == WORDS:
        convert_elements(run, target, position, source, start, count)
    else:
        width = width_of(target.kind)
        copy_bytes(target.items + position * width, source.items + start * width, count * width)


def convert_elements(run: Run, target: Sequence, position: int, source: Sequence, start: int, count: int) -> None:
    if CHECKING:
        check(source.kind != BLANK, b"a copy of a list that has no elements yet")
    if source.kind == WORDS:
        for index in range(count):
            words_of(target)[position + index] = retained(words_of(source)[start + index])
    elif is_rows(source.kind):
        for row in range(count):
            words_of(target)[position + row] = row_value(run, source, start + row)
    elif source.kind == BYTES and target.kind == INTS:
        wider, data = cast(Ptr[I32], target.items) + position, source.items + start
        for byte in range(count):
            wider[byte] = data[byte]
    elif target.kind == BYTES:
        for place in range(count):
            put_element(target, BYTES, position + place, element(source, start + place))
    elif source.kind == INTS:
        numbers, wholes = words_of(target) + position, cast(Ptr[I32], source.items) + start
        for each in range(count):
            numbers[each] = box_int(wholes[each])
    else:
        for offset in range(count):
            put_element(target, target.kind, position + offset, element(source, start + offset))


def with_room(run: Run, items: Sequence, kind: int, before: int, after: int) -> Sequence:
    """The same elements in a writable sequence of this kind, with room for so many more at each end."""
    width = width_of(kind)
    if items.count == 1 and not items.limit:
        take_over_buffer(run, items)
    if not is_writable(items) or not (kind == items.kind or items.kind == NUMBERS or items.length == 0):
        return copy_with_room(run, items, kind, before, after)
    if items.length == 0:
        items.items = items.base
    items.kind = kind
    size = items.length * width
    front = address(items.items) - address(items.base)
    back = address(items.limit) - address(items.items) - size
    if not before and back < after * width and size + after * width <= front and front <= LARGEST_POOLED:
        # A short queue has crept to the end of its buffer.
        copy_bytes(items.base, items.items, size)
        items.items = items.base
    elif front < before * width or back < after * width:
        # The end that is full gets as much room again as is in use; the other keeps some of what it has.
        kept = (items.length >> 1) * width
        new_front = before * width + size if front < before * width else min(front, before * width + kept)
        new_back = after * width + size if back < after * width else min(back, after * width + kept)
        move_to_new_buffer(run, items, size, new_front, new_back)
    return items


@inline
def copy_with_room(run: Run, items: Sequence, kind: int, before: int, after: int) -> Sequence:
    refuse_copy(run, items.count, items.length * width_of(kind))
    if items.kind == INTS and kind != INTS and not before + after and items.length > SPARSE_LENGTH:
        return widened_sparsely(run, items, kind)
    # A constant that starts to grow, as `{}` so often does, is likely to go on.
    spare = FIRST_GROWTH // width_of(kind) if items.count == 0 and after and kind > INTS else 0
    copy = new_sequence(run, kind, before + items.length + after + spare)
    copy.items += before * width_of(kind)
    copy.length = items.length
    if items.kind == BLANK:  # It has room for its elements, perhaps too little, and none to copy.
        set_bytes(copy.items, 0, items.length * width_of(kind))
    else:
        copy_elements(run, copy, 0, items, 0, items.length)
    note_copy(run, copy.length * width_of(kind))
    if PROFILING:
        count_towards_sample(
            run, run.copied_bytes, COPY_SAMPLE, choose(items.count == 1, 0, copy.length * width_of(kind))
        )
    release_heap(run, word_of(items))
    return copy


def widened_sparsely(run: Run, items: Sequence, kind: int) -> Sequence:
    """Pages of zeros that were never written still take no memory."""
    wide, wholes = zeros(run, kind, items.length), cast(Ptr[I32], items.items)
    for index in range(items.length):
        if wholes[index]:
            words_of(wide)[index] = box_int(wholes[index])
    release_heap(run, word_of(items))
    return wide


def move_to_new_buffer(run: Run, items: Sequence, size: int, front: int, back: int) -> None:
    old_total = address(items.limit) - address(items.base)
    total = max(front + size + back, FIRST_GROWTH if items.kind > BOOLS else 2 * SMALL_BYTES)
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
    start = (address(view.items) - address(owner.items)) // width_of(owner.kind)
    release_outside(run, owner, start, start + view.length)
    view.base = owner.base
    view.limit = owner.limit
    deallocate(run, owner, size_of(Sequence))


@inline
def release_outside(run: Run, owner: Sequence, start: int, stop: int) -> None:
    if owner.kind == WORDS:
        release_some(run, words_of(owner), start)
        release_some(run, words_of(owner) + stop, owner.length - stop)


@inline
def release_some(run: Run, words: Ptr[Word], count: int) -> None:
    """`tail` and `pop` drop one element at one end."""
    if count == 1:
        release(run, words[0])
    elif count:
        release_all(run, words, count)


@inline
def section(run: Run, word: Word, start: int, stop: int) -> Word:
    items = sequence(word)
    if items.count != 1:
        return shared_section(run, items, start, stop)
    if items.limit:
        release_outside(run, items, start, stop)
    items.length = stop - start
    move_start(items, start * width_of(items.kind))
    return word


@inline
def move_start(items: Sequence, size: int) -> None:
    """For a sequence that has its new length. A queue that has been drained starts again at the front of its buffer.
    An empty view stays on an element: index 0 may be read from any sequence, and a lent array may end with its page."""
    if items.length:
        items.items += size
    elif items.limit:
        items.items = items.base


@op("heap")
def rest(run: Run, word: Word, start: int) -> Word:
    return section(run, word, start, length(word)) if start else word


def shared_section(run: Run, items: Sequence, start: int, stop: int) -> Word:
    count = stop - start
    part = new_sequence(run, items.kind, 0)
    part.length = count
    if count * width_of(items.kind) <= SMALL_BYTES:
        copy_elements(run, part, 0, items, start, count)
    else:
        owner = items if items.limit else cast(Sequence, items.base)
        retain_heap(word_of(owner))
        part.items = items.items + start * width_of(items.kind)
        part.base = cast(Bytes, owner)
        part.limit = cast(Bytes, 0)
    release_heap(run, word_of(items))
    return word_of(part)


@op("update")
def concatenate(run: Run, left: Word, right: Word) -> Word:
    """Most joins add a little to a long sequence of the same kind, which has room or can double."""
    first, second = sequence(left), sequence(right)
    width = width_of(first.kind)
    used, size = first.length * width, second.length * width
    is_alike = first.kind == second.kind and first.kind != WORDS and first.length >= second.length
    if not (is_alike and first.count == 1):
        return concatenate_anyhow(run, left, right)
    if address(first.items) + used + size > address(first.limit):
        front = address(first.items) - address(first.base)
        if not first.limit or front >= CACHE_LINE:
            return concatenate_anyhow(run, left, right)
        move_to_new_buffer(run, first, used, front, used)
    copy_bytes(first.items + used, second.items, size)
    first.length += second.length
    release_heap(run, right)
    return left


@inline
def are_more_bytes(first: Sequence, second: Sequence) -> bool:
    """Whether a few ordinary numbers, such as padding, can join a list of bytes."""
    if first.kind != BYTES or second.kind != INTS or second.length > max(first.length, FIRST_GROWTH):
        return False
    bits = 0
    for index in range(second.length):
        bits |= cast(Ptr[I32], second.items)[index]
    return bits >> 8 == 0


def concatenate_anyhow(run: Run, left: Word, right: Word) -> Word:
    first, second = sequence(left), sequence(right)
    if second.length == 0:
        release_heap(run, right)
        return left
    if first.length == 0:
        release_heap(run, left)
        return right
    kind = BYTES if are_more_bytes(first, second) else kind_with(first, second.kind)
    total = first.length + second.length
    if total * width_of(kind) <= SMALL_BYTES:
        short = new_sequence(run, kind, 0)
        short.length = total
        copy_elements(run, short, 0, first, 0, first.length)
        copy_elements(run, short, first.length, second, 0, second.length)
        release_heap(run, left)
        release_heap(run, right)
        return word_of(short)
    # The longer side is the one to keep, as long as it may be changed.
    is_narrowed = kind == BYTES and second.kind != BYTES
    if second.count == 1 and (second.length > first.length or first.count != 1) and not is_narrowed:
        joined = with_room(run, second, kind, first.length, 0)
        joined.items += -first.length * width_of(kind)
        copy_elements(run, joined, 0, first, 0, first.length)
        added = first
    else:
        joined = with_room(run, first, kind, 0, second.length)
        copy_elements(run, joined, joined.length, second, 0, second.length)
        added = second
    joined.length += added.length
    release_heap(run, word_of(added))
    return word_of(joined)


@inline
def append(run: Run, word: Word, value: int, kind: int) -> Word:
    """Adds an element, which a sequence of this kind can hold, at the end. The kind is not one of rows."""
    items = sequence(word)
    count = items.length
    end = address(items.items) + (count + 1) * width_of(kind)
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


@op("update", keeps=1)
def prepend(run: Run, word: Word, value: Word) -> Word:
    items = with_room(run, sequence(word), kind_to_hold(run, sequence(word), value), 1, 0)
    items.items += -width_of(items.kind)
    put_value(run, items, 0, value)
    items.length += 1
    return word_of(items)
