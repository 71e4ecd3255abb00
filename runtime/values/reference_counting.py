"""Reference counts. Values are built bottom-up and never change while shared, so there are no cycles.

Freeing recurses only so deep. What lies deeper goes on the run's list of the doomed, and a loop frees it. A list's
elements are freed from the last, so that the next ones to be made get their blocks in the same order.
"""

from typing import cast

from ..machine.subset import Bytes, Ptr, Word, address, cold, inline, keeps_registers, op, size_of, unlikely
from ..memory.allocator import allocate, deallocate, give_block
from ..memory.blocks import Header, Object, member_count_in
from ..memory.large_blocks import deallocate_large
from ..run.state import LARGEST_POOLED, Run
from .layout import CELL, DICT, ERROR, FUNCTION, WORDS, Dict, Entry, Error, Function, Sequence
from .words import header, is_heap, sequence, word_of

DEEPEST_FREE = 200
BYTES_PER_ENTRY = size_of(Entry) + 8  # With its two slots.


@op("retain")
@inline
def retain_heap(word: Word) -> None:
    block = header(word)
    if block.count > 0:
        block.count += 1


@op("retain")
@inline
def retain(word: Word) -> None:
    if is_heap(word):
        retain_heap(word)


@op("value")
@inline
def retained(word: Word) -> Word:
    retain(word)
    return word


@inline
def was_last(word: Word) -> bool:
    """Gives up one reference, unless it is the last."""
    block = header(word)
    if block.count > 1:
        block.count -= 1
        return False
    return block.count == 1


@op("release")
@inline
def release_heap(run: Run, word: Word) -> None:
    if was_last(word):
        destroy(run, word)


@op("release")
@inline
def release(run: Run, word: Word) -> None:
    if is_heap(word):
        release_heap(run, word)


@keeps_registers
def destroy(run: Run, word: Word) -> None:
    if not freed_as_flat(run, word):
        destroy_holder(run, header(word))


@inline
def freed_as_flat(run: Run, word: Word) -> bool:
    """Frees a short string or list of scalars, without a call."""
    items = sequence(word)
    if items.kind < WORDS and items.limit and address(items.limit) - address(items.base) <= LARGEST_POOLED:
        free_buffer(run, items)
        deallocate(run, items, size_of(Sequence))
        return True
    return False


@keeps_registers
def destroy_holder(run: Run, block: Header) -> None:
    """Most values that die are the last holder of nothing but lists, and need no further call."""
    if block.kind < CELL:
        destroy_part(run, block)
        return
    for index in range(member_count_in(block)):
        part = cast(Object, block).members[index]
        if is_heap(part) and was_last(part):
            destroy_part(run, header(part))
    free_object(run, cast(Object, block), member_count_in(block))


@inline
def destroy_part(run: Run, block: Header) -> None:
    """Quick for a sequence that has its own buffer. It takes any other block too."""
    items = cast(Sequence, block)
    if block.kind > WORDS or not items.limit:
        destroy_whole(run, block)
        return
    for index in range(items.length if block.kind == WORDS else 0):
        part = cast(Ptr[Word], items.items)[items.length - 1 - index]
        if is_heap(part) and was_last(part) and not freed_as_leaf(run, header(part)):
            destroy_whole(run, header(part))
    free_buffer(run, items)
    deallocate(run, block, size_of(Sequence))


@inline
def freed_as_leaf(run: Run, block: Header) -> bool:
    """Frees a small object that points to nothing, as points and vectors are, without a call or a loop."""
    count = member_count_in(block)
    if block.kind < CELL or count > 3:
        return False
    members = cast(Object, block).members
    if is_heap(members[0]) | is_heap(members[count >> 1]) | is_heap(members[count - 1]):
        return False
    give_block(run, cast(Object, block), size_of(Object) + 8 * count)
    return True


def destroy_whole(run: Run, block: Header) -> None:
    dismantle(run, block, 0)
    while run.doomed:
        note = cast(Ptr[Word], run.doomed)
        doomed = note[0]
        run.doomed = note[1]
        deallocate(run, note, 16)
        dismantle(run, header(doomed), 0)


def dismantle(run: Run, block: Header, depth: int) -> None:
    if unlikely(depth > DEEPEST_FREE):
        postpone(run, block)
    elif block.kind < CELL:
        dismantle_builtin(run, block, depth)
    else:
        for index in range(member_count_in(block)):
            let_go(run, cast(Object, block).members[index], depth)
        free_object(run, cast(Object, block), member_count_in(block))


@cold
def postpone(run: Run, block: Header) -> None:
    note = cast(Ptr[Word], allocate(run, 16))
    note[0] = word_of(block)
    note[1] = run.doomed
    run.doomed = address(note)


def dismantle_builtin(run: Run, block: Header, depth: int) -> None:
    size = size_of(Sequence)
    if block.kind == ERROR:
        let_go(run, cast(Error, block).message, depth)
        let_go_of_all(run, cast(Error, block).details, block.size, depth)
        size = size_of(Error) + 8 * block.size
    elif block.kind == FUNCTION:
        let_go_of_all(run, cast(Function, block).held, block.size, depth)
        size = size_of(Function) + 8 * block.size
    elif block.kind == DICT:
        table = cast(Dict, block)
        for index in range(table.dense):  # Their keys are numbers.
            let_go(run, entry_of(table, index).value, depth)
        for hashed in range(table.dense, table.used):
            let_go(run, entry_of(table, hashed).key, depth)
            let_go(run, entry_of(table, hashed).value, depth)
        deallocate(run, table.entries, table.capacity * BYTES_PER_ENTRY)
        size = size_of(Dict)
    else:
        items = cast(Sequence, block)
        if not items.limit:
            let_go(run, word_of(cast(Header, items.base)), depth)
        else:
            if items.kind == WORDS:
                let_go_of_all(run, cast(Ptr[Word], items.items), items.length, depth)
            free_buffer(run, items)
    deallocate(run, block, size)


@inline
def let_go(run: Run, word: Word, depth: int) -> None:
    if is_heap(word) and was_last(word) and not freed_as_leaf(run, header(word)) and not freed_as_flat(run, word):
        dismantle(run, header(word), depth + 1)


@inline
def let_go_of_all(run: Run, words: Ptr[Word], count: int, depth: int) -> None:
    for index in range(count):
        let_go(run, words[count - 1 - index], depth)


def release_all(run: Run, words: Ptr[Word], count: int) -> None:
    for index in range(count):
        release(run, words[index])


@inline
def free_object(run: Run, block: Object, member_count: int) -> None:
    size = size_of(Object) + 8 * member_count
    if size <= LARGEST_POOLED:
        give_block(run, block, size)
    else:
        deallocate_large(run, block, size)


@inline
def free_buffer(run: Run, owner: Sequence) -> None:
    if owner.base != cast(Bytes, owner.small):
        deallocate(run, owner.base, address(owner.limit) - address(owner.base))


@inline
def entry_of(table: Dict, index: int) -> Entry:
    return cast(Entry, table.entries + index * size_of(Entry))
