"""Dicts, and the structural equality that keys need.

A removed entry stays, with UNSET as its key, until the table is rebuilt. So the index of an entry that `locate`
found stays good in a copy of the dict.
"""

from typing import cast

from ..machine.subset import (
    I32,
    PROFILING,
    Bytes,
    Ptr,
    Word,
    cold,
    copy_bytes,
    inline,
    op,
    set_bytes,
    size_of,
    truncated,
    unlikely,
    unsigned_less,
    unsigned_shift,
)
from ..memory.allocator import allocate, deallocate, start_life
from ..memory.blocks import member_count_in
from ..memory.large_blocks import enlarge
from ..run.sampling import COPY_SAMPLE, count_towards_sample
from ..run.state import LARGEST_POOLED, REMEMBERED_KEYS, Run
from ..run.termination import check_stack, out_of_memory, refuse_copy
from ..run.watching import note_copy
from ..system import GOLDEN
from .elements import empty_list, is_rows, is_small_whole, items_of, length, list_of_words, words_of
from .errors import message
from .hashing import hash_of, number_hash, packed_wholes, u64_hash
from .layout import CELL, DICT, ERROR, FUNCTION, INTS, NARROW, NUMBERS, UNSET, WIDE, WORDS, Dict, Entry
from .lists import element_at, push
from .objects import member_count_of, member_index, written_at
from .reference_counting import BYTES_PER_ENTRY, entry_of, release, release_heap, retain, retained
from .regularity import member_value
from .rows import list_item
from .strings import first_bytes, spelled_out, text_equal
from .wide_integers import is_u64, unbox_u64
from .words import box_int, header, is_heap, is_num, is_str, sequence, shape_of, type_of, unbox_int, unbox_num, word_of

SMALL_DICT = 256
FIRST_CAPACITY = 4
LARGEST_CAPACITY = 1 << 30


@inline
def as_dict(word: Word) -> Dict:
    return cast(Dict, header(word))


def same(run: Run, left: Word, right: Word) -> bool:
    if not is_heap(left) or not is_heap(right):
        return unbox_num(left) == unbox_num(right) if is_num(left) and is_num(right) else left == right
    check_stack(run)
    kind = header(left).kind
    if type_of(run, left) != type_of(run, right) or kind == FUNCTION or kind == CELL:
        return False
    if kind <= WIDE:
        return text_equal(left, right)
    if kind == ERROR:
        return text_equal(message(run, left), message(run, right))
    if kind == DICT:
        return same_dicts(run, left, right)
    return same_lists(run, left, right) if kind <= WORDS else same_objects(run, left, right)


def same_lists(run: Run, left: Word, right: Word) -> bool:
    is_same, index = length(left) == length(right), 0
    if header(left).kind == INTS and header(right).kind == INTS:
        ours, theirs = cast(Ptr[I32], items_of(left)), cast(Ptr[I32], items_of(right))
        while is_same and index < length(left):
            is_same, index = ours[index] == theirs[index], index + 1
    while is_same and index < length(left):
        first, second = list_item(run, left, index), list_item(run, right, index)
        is_same, index = same(run, first, second), index + 1
        release(run, first)
        release(run, second)
    return is_same


def same_objects(run: Run, left: Word, right: Word) -> bool:
    for index in range(member_count_of(run, left)):
        other = member_index(run, right, shape_of(run, left).names[index])
        if other < 0 or not same(run, member_value(run, left, index), member_value(run, right, other)):
            return False
    return member_count_of(run, left) == member_count_of(run, right)


def same_dicts(run: Run, left: Word, right: Word) -> bool:
    for index in range(as_dict(left).used):
        entry = entry_of(as_dict(left), index)
        if entry.key != UNSET:
            other = locate(run, right, entry.key)
            if other < 0 or not same(run, entry.value, value_at(right, other)):
                return False
    return key_count(left) == key_count(right)


def is_key(run: Run, key: Word) -> bool:
    if not is_heap(key):
        return not is_num(key) or unbox_num(key) == unbox_num(key)
    check_stack(run)
    kind = header(key).kind
    if kind <= INTS or kind == ERROR:
        return True
    if is_rows(kind):
        return are_keys(run, key)
    if FUNCTION <= kind <= CELL:
        return False
    for index in range(length(key) if kind <= WORDS else member_count_in(header(key))):
        if not is_key(run, element_at(key, index) if kind <= WORDS else member_value(run, key, index)):
            return False
    return True


def are_keys(run: Run, rows: Word) -> bool:
    are_all, index = True, 0
    while are_all and index < length(rows):
        row = list_item(run, rows, index)
        are_all, index = is_key(run, row), index + 1
        release(run, row)
    return are_all


@inline
def first_slot(table: Dict, code: int) -> int:
    return unsigned_shift((code ^ unsigned_shift(code, 32)) * GOLDEN, 32) & table.mask


@inline
def next_slot(table: Dict, slot: int) -> int:
    return (slot + 1) & table.mask


def locate(run: Run, word: Word, key: Word) -> int:
    if is_num(key):
        return locate_number(word, unbox_num(key))
    table = as_dict(word)
    code = hash_of(run, key)
    slot = first_slot(table, code)
    while table.slots[slot] >= 0:
        entry = entry_of(table, table.slots[slot])
        if entry.hash == code and (code & 1 or entry.key == key or same_key(run, entry.key, key)):
            return table.slots[slot]
        slot = next_slot(table, slot)
    return -1


@inline
def same_key(run: Run, known: Word, key: Word) -> bool:
    return text_equal(known, key) if is_str(known) and is_str(key) else same(run, known, key)


@inline
def locate_spelled(word: Word, code: int) -> int:
    """For a key whose hash is the key itself."""
    table = as_dict(word)
    slot = first_slot(table, code)
    while table.slots[slot] >= 0 and entry_of(table, table.slots[slot]).hash != code:
        slot = next_slot(table, slot)
    return table.slots[slot]


@op("value")
@inline
def locate_whole(word: Word, whole: int) -> int:
    table = as_dict(word)
    if unsigned_less(whole - table.first_key, table.dense):
        return whole - table.first_key
    return -1 if table.used == table.dense else locate_hashed(table, float(whole))


@op("value")
@inline
def locate_number(word: Word, number: float) -> int:
    whole = truncated(number)
    return locate_whole(word, whole) if float(whole) == number else locate_hashed(as_dict(word), number)


def locate_hashed(table: Dict, number: float) -> int:
    code = number_hash(number)
    slot = first_slot(table, code)
    while table.slots[slot] >= 0 and unbox_num(entry_of(table, table.slots[slot]).key) != number:
        slot = next_slot(table, slot)
    return table.slots[slot]


@op("value")
def locate_u64(word: Word, bits: int) -> int:
    table, code = as_dict(word), u64_hash(bits)
    slot = first_slot(table, code)
    while table.slots[slot] >= 0:
        entry = entry_of(table, table.slots[slot])
        if entry.hash == code and is_u64(entry.key) and unbox_u64(entry.key) == bits:
            break
        slot = next_slot(table, slot)
    return table.slots[slot]


@op("value")
def locate_text(run: Run, word: Word, key: Word) -> int:
    """The run remembers, by a short string's address, where in a small dict it was last found. Trying that first
    lets the processor go on with the value while the guess is checked, as when an interpreter looks up a variable."""
    text, table = sequence(key), as_dict(word)
    if unlikely(text.kind != NARROW or not 0 < text.length < 8):
        return locate(run, word, key)
    code = spelled_out(first_bytes(text.items, text.length), text.length)
    if table.used > SMALL_DICT:
        return locate_spelled(word, code)
    guess = run.last_found + (key >> 5 & REMEMBERED_KEYS - 1)
    if guess[0] < table.used and entry_of(table, guess[0]).hash == code:
        return guess[0]
    index = locate_spelled(word, code)
    guess[0] = index
    return index


@op("value")
@inline
def locate_few(run: Run, word: Word, count: int, first: int, second: int, third: int, fourth: int) -> int:
    """For a list of so many whole numbers, which seldom has to be built. The count is a constant, and the rest 0."""
    code = packed_wholes(count, first, second, third, fourth)
    return locate_spelled(word, code) if code else locate_built(run, word, count, first, second, third, fourth)


def locate_built(run: Run, word: Word, count: int, first: int, second: int, third: int, fourth: int) -> int:
    key = list_of_words(run, NUMBERS, 4)
    words = words_of(sequence(key))
    words[0], words[1], words[2], words[3] = box_int(first), box_int(second), box_int(third), box_int(fourth)
    sequence(key).length = count
    index = locate(run, word, key)
    release_heap(run, key)
    return index


@inline
def key_count(word: Word) -> int:
    return as_dict(word).live


@inline
def value_at(word: Word, index: int) -> Word:
    return entry_of(as_dict(word), index).value


def new_dict(run: Run, capacity: int) -> Dict:
    table = cast(Dict, allocate(run, size_of(Dict)))
    start_life(table, DICT, 0)
    table.dense = table.first_key = 0
    start_afresh(run, table, capacity)
    return table


def start_afresh(run: Run, table: Dict, capacity: int) -> None:
    if capacity > LARGEST_CAPACITY:
        out_of_memory(run)
    table.live = 0
    table.used = 0
    use_entries(table, allocate(run, capacity * BYTES_PER_ENTRY), capacity)


@inline
def use_entries(table: Dict, entries: Bytes, capacity: int) -> None:
    table.entries, table.capacity, table.mask = entries, capacity, 0
    table.slots = cast(Ptr[I32], entries + capacity * size_of(Entry))
    table.slots[0] = -1


def clear_slots(table: Dict) -> None:
    table.mask = 2 * table.capacity - 1
    set_bytes(table.slots, -1, table.capacity * (BYTES_PER_ENTRY - size_of(Entry)))


def empty_dict(run: Run) -> Word:
    return word_of(new_dict(run, FIRST_CAPACITY))


@inline
def unshared(run: Run, word: Word) -> Dict:
    return copy_of(run, word) if unlikely(header(word).count != 1) else as_dict(word)


def copy_of(run: Run, word: Word) -> Dict:
    old = as_dict(word)
    refuse_copy(run, old.count, old.capacity * BYTES_PER_ENTRY)
    table = new_dict(run, old.capacity)
    table.live = old.live
    table.used, table.dense, table.first_key, table.mask = old.used, old.dense, old.first_key, old.mask
    copy_bytes(table.entries, old.entries, old.capacity * BYTES_PER_ENTRY)
    note_copy(run, old.capacity * BYTES_PER_ENTRY)
    if PROFILING:
        count_towards_sample(run, run.copied_bytes, COPY_SAMPLE, old.capacity * BYTES_PER_ENTRY)
    for index in range(table.used):
        retain(entry_of(table, index).key)
        retain(entry_of(table, index).value)
    release_heap(run, word)
    return table


@inline
def take_slot(table: Dict, code: int, index: int) -> None:
    if unlikely(not table.mask):
        clear_slots(table)
    slot = first_slot(table, code)
    while table.slots[slot] >= 0:
        slot = next_slot(table, slot)
    table.slots[slot] = index


@inline
def add_entry(table: Dict, code: int, key: Word, value: Word) -> None:
    if table.used >= table.dense:
        take_slot(table, code, table.used)
    entry = entry_of(table, table.used)
    entry.hash = code
    entry.key = key
    entry.value = value
    table.used += 1
    table.live += 1


def rebuild(run: Run, table: Dict) -> None:
    """Drops the removed entries, and leaves at least half of the room free."""
    entries, used, old_capacity = table.entries, table.used, table.capacity
    capacity = FIRST_CAPACITY
    while capacity < 2 * table.live:
        capacity *= 2
    if (
        not table.mask
        and old_capacity * BYTES_PER_ENTRY > LARGEST_POOLED
        and old_capacity < capacity <= LARGEST_CAPACITY
    ):
        use_entries(table, enlarge(run, entries, old_capacity * BYTES_PER_ENTRY, capacity * BYTES_PER_ENTRY), capacity)
        return
    start_afresh(run, table, capacity)
    copy_bytes(table.entries, entries, table.dense * size_of(Entry))
    table.used = table.live = table.dense
    for index in range(table.dense, used):
        entry = cast(Entry, entries + index * size_of(Entry))
        if entry.key != UNSET:
            add_entry(table, entry.hash, entry.key, entry.value)
    deallocate(run, entries, old_capacity * BYTES_PER_ENTRY)


@op("update")
def insert(run: Run, word: Word, key: Word, value: Word) -> Word:
    table = unshared(run, word)
    if table.used == table.capacity:
        rebuild(run, table)
    if table.used == table.dense and is_small_whole(key):
        table.first_key = table.first_key if table.used else unbox_int(key)
        table.dense += int(unbox_int(key) == table.first_key + table.used)
    add_entry(table, 0 if table.used < table.dense else hash_of(run, key), key, value)
    return word_of(table)


@op("update")
@inline
def insert_whole(run: Run, word: Word, whole: int, value: Word) -> Word:
    table = as_dict(word)
    count = table.used
    if whole - table.first_key != count or table.dense != count or count == table.capacity or table.count != 1:
        return insert(run, word, box_int(whole), value)
    entry = entry_of(table, count)
    entry.hash, entry.key, entry.value = 0, box_int(whole), value
    table.used = table.live = table.dense = count + 1
    return word


@cold
def hash_dense_keys(table: Dict) -> None:
    for index in range(table.dense):
        entry_of(table, index).hash = number_hash(unbox_num(entry_of(table, index).key))
        take_slot(table, entry_of(table, index).hash, index)
    table.dense = 0


@op("update", keeps=2)
@inline
def replace_at(run: Run, word: Word, index: int, value: Word) -> Word:
    table = unshared(run, word)
    old = entry_of(table, index).value
    entry_of(table, index).value = value
    release(run, old)
    return word_of(table)


@op("update")
@inline
def vacate_at(run: Run, word: Word, index: int) -> Word:
    """The index may be that of a failed search. With no branch for it, a clone still knows where the keys are."""
    return replace_at(run, word, index, 0) if index >= 0 else word


@op("update")
def remove_at(run: Run, word: Word, index: int) -> Word:
    table = as_dict(vacate_at(run, word, index))
    if index < table.dense:
        hash_dense_keys(table)
    release(run, entry_of(table, index).key)
    entry_of(table, index).key = UNSET
    free_slot(table, index)
    entry_of(table, index).hash = 0  # No guess is to find it.
    table.live -= 1
    if 8 * table.live < table.capacity - FIRST_CAPACITY:
        rebuild(run, table)
    return word_of(table)


def free_slot(table: Dict, index: int) -> None:
    """Moves later slots of the same cluster back, so that no search stops short at the gap."""
    mask = table.mask
    gap = first_slot(table, entry_of(table, index).hash)
    while table.slots[gap] != index:
        gap = next_slot(table, gap)
    slot = next_slot(table, gap)
    while table.slots[slot] >= 0:
        home = first_slot(table, entry_of(table, table.slots[slot]).hash)
        if (slot - home) & mask >= (slot - gap) & mask:
            table.slots[gap] = table.slots[slot]
            gap = slot
        slot = next_slot(table, slot)
    table.slots[gap] = -1


def dict_keys(run: Run, word: Word) -> Word:
    return column(run, as_dict(word), True)


def dict_values(run: Run, word: Word) -> Word:
    return column(run, as_dict(word), False)


def column(run: Run, table: Dict, of_keys: bool) -> Word:
    result = empty_list(run, NUMBERS, table.live)
    for index in range(table.used):
        entry = entry_of(table, index)
        if entry.key != UNSET:
            result = push(run, result, retained(entry.key if of_keys else entry.value))
    return result


def member_table(run: Run, owner: Word) -> Word:
    """An object's members by their names, in the order written."""
    table = empty_dict(run)
    for position in range(member_count_of(run, owner)):
        index = written_at(run, owner, position)
        table = insert(
            run, table, retained(shape_of(run, owner).names[index]), retained(member_value(run, owner, index))
        )
    return table
