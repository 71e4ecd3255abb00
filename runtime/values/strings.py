"""Strings, as code points of one width, so that indexing and slicing take constant time.

A wide string may hold only narrow characters (a slice can), so nothing here assumes that equal strings are of
one kind.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import (
    CHECKING,
    U32,
    Bytes,
    Ptr,
    Word,
    address,
    copy_bytes,
    eight_bytes,
    inline,
    op,
    unlikely,
    unsigned_shift,
)
from ..run.state import Run
from ..system import GOLDEN, find_bytes
from .elements import element, items_of, new_sequence, put_element
from .layout import NARROW, WIDE, Sequence
from .reference_counting import release_heap, retained
from .sequences import append, concatenate, convert_elements
from .words import sequence, word_of

NEAR = 8


@inline
def kind_of_code(code: int) -> int:
    return NARROW if code < 256 else WIDE


@op("header")
@inline
def is_narrow(text: Word) -> bool:
    return sequence(text).kind == NARROW


@op("scalar", index=3)
@inline
def code_in(text: Word, items: int, narrow: bool, index: int) -> int:
    """`code_at`, given what a loop reads only once."""
    return cast(Bytes, items)[index] if narrow else cast(Ptr[U32], items)[index]


@inline
def code_at(text: Word, index: int) -> int:
    return code_in(text, items_of(text), is_narrow(text), index)


def character(run: Run, code: int) -> Word:
    """The narrow ones are made once, and are immortal."""
    if code < 256 and run.characters[code]:
        return run.characters[code]
    made = new_sequence(run, kind_of_code(code), 1)
    made.length = 1
    put_element(made, made.kind, 0, code)
    if code < 256:
        made.count = 0
        run.characters[code] = word_of(made)
        if CHECKING:
            run.live_blocks -= 1
    return word_of(made)


def ascii_text(run: Run, data: Bytes, size: int) -> Word:
    made = new_sequence(run, NARROW, size)
    made.length = size
    copy_bytes(made.items, data, size)
    return word_of(made)


@op("update")
@inline
def append_code(run: Run, text: Word, code: int) -> Word:
    if code < 256 and sequence(text).kind == NARROW:
        return append(run, text, code, NARROW)
    return append_wide(run, text, code)


def append_wide(run: Run, text: Word, code: int) -> Word:
    return append(run, text, code, WIDE)


def followed_by(run: Run, text: Word, more: Word) -> Word:
    """Takes over `text` only."""
    return concatenate(run, text, retained(more))


@inline
def first_bytes(data: Bytes, count: int) -> int:
    """From one to eight bytes, as one number."""
    return eight_bytes(data) << (64 - 8 * count)


def text_equal(left: Word, right: Word) -> bool:
    first, second = sequence(left), sequence(right)
    count = first.length
    if count != second.length:
        return False
    if first.kind != NARROW or second.kind != NARROW:
        return matching(first, 0, second, count) == count
    if count == 0:
        return True
    if count <= 8:
        return first_bytes(first.items, count) == first_bytes(second.items, count)
    return libc.memcmp(first.items, second.items, count) == 0


@op("value")
@inline
def is_short_text(word: Word, constant: Word, count: int, spelling: int) -> bool:
    """`text_equal`, with a narrow constant of up to eight characters. `spelling` is its `first_bytes`."""
    text = sequence(word)
    if text.length != count:
        return False
    return text_equal(word, constant) if unlikely(text.kind != NARROW) else first_bytes(text.items, count) == spelling


def text_less(left: Word, right: Word) -> bool:
    first, second = sequence(left), sequence(right)
    shorter = min(first.length, second.length)
    index = matching(first, 0, second, shorter)
    return element(first, index) < element(second, index) if index < shorter else first.length < second.length


def matching(text: Sequence, start: int, other: Sequence, count: int) -> int:
    """How many of the first `count` characters of `other` stand in `text` from `start` on."""
    index = 0
    while index < count and element(text, start + index) == element(other, index):
        index += 1
    return index


def search(run: Run, haystack: Word, needle: Word, start: int) -> int:
    text, wanted = sequence(haystack), sequence(needle)
    if text.kind != wanted.kind:
        return search_converted(run, haystack, wanted, start)
    if text.kind == NARROW and wanted.length == 1:
        return search_byte(text, wanted.items[0], start)
    shift = 0 if text.kind == NARROW else 2
    offset = start << shift
    while True:
        found = find_bytes(text.items + offset, (text.length << shift) - offset, wanted.items, wanted.length << shift)
        if not found:
            return -1
        offset = address(found) - address(text.items)
        # Bytes may match across the borders of wide characters.
        if offset >> shift << shift == offset:
            return offset >> shift
        offset += 1


@inline
def search_byte(text: Sequence, code: int, start: int) -> int:
    """A separator is usually nearer than it pays to call the C library for."""
    near = min(start + NEAR, text.length)
    for index in range(start, near):
        if text.items[index] == code:
            return index
    found = libc.memchr(text.items + near, code, text.length - near)
    return address(found) - address(text.items) if found else -1


def search_converted(run: Run, haystack: Word, wanted: Sequence, start: int) -> int:
    if not fits_in_bytes(wanted):
        return -1
    converted = new_sequence(run, sequence(haystack).kind, wanted.length)
    converted.length = wanted.length
    convert_elements(run, converted, 0, wanted, 0, wanted.length)
    index = search(run, haystack, word_of(converted), start)
    release_heap(run, word_of(converted))
    return index


@inline
def mixed(state: int, value: int) -> int:
    product = (state ^ value ^ unsigned_shift(value, 32)) * GOLDEN
    return product ^ unsigned_shift(product, 29)


@inline
def text_hash(word: Word) -> int:
    """An odd hash is the string itself, its length and up to seven bytes, so equal ones need no comparing."""
    text = sequence(word)
    if text.kind == NARROW and 0 < text.length < 8:
        return spelled_out(first_bytes(text.items, text.length), text.length)
    return long_text_hash(text)


@inline
def spelled_out(block: int, count: int) -> int:
    return block | count << 1 | 1


def long_text_hash(text: Sequence) -> int:
    state = text.length
    index = 0
    while index < text.length:
        count = min(8, text.length - index)
        block = first_bytes(text.items + index, count) if text.kind == NARROW else folded(text, index, count)
        if count == text.length < 8 and fits_in_bytes(text):
            return spelled_out(block, count)
        state = mixed(state, block)
        index += 8
    return state << 1


def fits_in_bytes(text: Sequence) -> bool:
    codes = 0
    for index in range(text.length):
        codes |= element(text, index)
    return codes < 256


def folded(text: Sequence, start: int, count: int) -> int:
    """What `first_bytes` gives for narrow characters, from a wide string."""
    block = 0
    for index in range(count):
        code = element(text, start + index)
        block ^= (code << 8 * (8 - count + index)) ^ (code >> 8)
    return block
