"""The hash of a key. Keys that are the same have one hash, however their lists hold their elements."""

from typing import cast

from ..machine.subset import Ptr, Word, bits_of, choose, inline, scratch, truncated, unsigned_less
from ..run.state import Run
from ..run.termination import check_stack
from .elements import length
from .errors import message
from .layout import ERROR, U64, WORDS
from .lists import element_at
from .objects import member_count_of
from .reference_counting import release
from .regularity import member_value
from .rows import list_item
from .strings import mixed, text_hash
from .wide_integers import unbox_u64
from .words import header, is_heap, is_list, is_num, is_str, shape_of, unbox_num


@inline
def hash_of(run: Run, key: Word) -> int:
    """Odd if it is the key itself, as for a short string or a few small whole numbers."""
    if is_heap(key):
        return text_hash(key) if is_str(key) else composite_hash(run, key)
    return number_hash(unbox_num(key)) if is_num(key) else mixed(0, key) << 1


@inline
def number_hash(number: float) -> int:
    """Adding 0 turns -0 into 0."""
    return mixed(0, bits_of(number + 0.0)) << 1


@inline
def u64_hash(bits: int) -> int:
    return mixed(U64, bits) << 1


def composite_hash(run: Run, key: Word) -> int:
    if header(key).kind == U64:
        return u64_hash(unbox_u64(key))
    count = length(key) if is_list(key) else 0
    wholes = cast(Ptr[int], scratch(32))
    are_whole = 0 < count <= 4
    for index in range(4 if are_whole else 0):
        number = unbox_num(element_at(key, index)) if index < count else 0.0
        wholes[index] = truncated(number)
        are_whole = are_whole and float(wholes[index]) == number
    code = packed_wholes(count, wholes[0], wholes[1], wholes[2], wholes[3]) if are_whole else 0
    return code if code else structure_hash(run, key) << 1


@inline
def packed_wholes(count: int, first: int, second: int, third: int, fourth: int) -> int:
    """Their bits side by side in the upper seven bytes, or 0 if they do not fit. No string has such a lowest byte."""
    bits = 56 // count
    half = 1 << bits - 1
    a, b = first + half, choose(count > 1, second + half, 0)
    c, d = choose(count > 2, third + half, 0), choose(count > 3, fourth + half, 0)
    spelling = ((d << bits | c) << bits | b) << bits | a
    return choose(unsigned_less(a | b | c | d, 2 * half), spelling << 8 | count << 4 | 1, 0)


def structure_hash(run: Run, key: Word) -> int:
    check_stack(run)
    if header(key).kind == ERROR:
        return text_hash(message(run, key))
    state = 1
    if header(key).kind <= WORDS:
        for index in range(length(key)):
            part = list_item(run, key, index)
            state = mixed(state, hash_of(run, part))
            release(run, part)
        return state
    # A sum, since the order of members does not count.
    for position in range(member_count_of(run, key)):
        state += mixed(hash_of(run, shape_of(run, key).names[position]), hash_of(run, member_value(run, key, position)))
    return state
