"""Regular objects: those whose members are all of the kinds that the program expects for their shape.

Whoever makes an object marks it if it is one, and specialised code then reads its members without testing them. To
leave an object unmarked is always safe. A member's kind is INTS for a whole number, NUMBERS for any, BOOLS for `_true`
or `_false`, WORDS for a list, NARROW for a string, BLANK for anything, ANY_BLOCK for anything on the heap, or else
the kind that it has there.

A regular object holds its whole numbers as integers. They have 2^53 added, so none looks like a pointer, and code that
only counts references need not know. Any other that reads a member of an unknown object does so by `member_value`.
"""

from typing import cast

from ..machine.subset import CHECKING, Bytes, Word, four_bytes, inline, int_add, int_subtract, op, truncated, unlikely
from ..memory.blocks import REGULAR, member_count_in
from ..run.state import Run
from .layout import BLANK, BOOLS, INTS, NARROW, NUMBERS, WORDS
from .unboxed import LARGEST_WHOLE, is_between, is_exactly, is_flag
from .words import (
    as_object,
    box_int,
    check,
    has_kind,
    header,
    is_heap,
    is_list,
    is_num,
    is_str,
    shape_of,
    unbox_int,
    unbox_num,
)

ANY_BLOCK = BLANK + 1  # No value has this kind.


@inline
def is_integer(value: Word) -> bool:
    whole = truncated(unbox_num(value))
    return is_exactly(unbox_num(value), whole) & is_between(whole, -LARGEST_WHOLE, LARGEST_WHOLE - 1)


@inline
def is_of_kind(value: Word, kind: int) -> bool:
    if kind == NUMBERS:
        return is_num(value)
    if kind == INTS:
        return is_integer(value)
    if kind == BOOLS:
        return is_flag(value)
    if kind == WORDS:
        return is_list(value)
    if kind == ANY_BLOCK:
        return is_heap(value)
    return is_str(value) if kind == NARROW else kind == BLANK or has_kind(value, kind)


@op("member", proves="regular")
@inline
def is_regular(owner: Word, kind: int) -> bool:
    """For an object that is known to be of this kind."""
    return is_marked(owner)


@op("tag", proves="regular")
@inline
def has_regular_kind(word: Word, kind: int, member_count: int) -> bool:
    """Both tests in one, since a header's size follows its kind."""
    return is_heap(word) and four_bytes(cast(Bytes, header(word)) + 4) == kind | REGULAR + member_count << 16


@inline
def is_marked(owner: Word) -> bool:
    return header(owner).size >= REGULAR


@op("nothing", proves="regular")
@inline
def note_marked(run: Run, owner: Word) -> None:
    """Tells the compiler's later passes what a guard has proved. An object without members needs no mark."""
    if CHECKING:
        check(is_marked(owner) or shape_of(run, owner).member_count == 0, b"an object is not regular")


@op("total")
@inline
def whole_slot(whole: int) -> Word:
    return int_add(whole, LARGEST_WHOLE)


@op("total")
@inline
def whole_in_slot(slot: Word) -> int:
    return int_subtract(slot, LARGEST_WHOLE)


@op("member")
@inline
def whole_member_value(owner: Word, index: int) -> Word:
    """For a member that is expected to be whole."""
    slot = as_object(owner).members[index]
    return box_int(whole_in_slot(slot)) if is_marked(owner) else slot


@op("member")
@inline
def member_value(run: Run, owner: Word, index: int) -> Word:
    slot = as_object(owner).members[index]
    return (
        box_int(whole_in_slot(slot)) if is_marked(owner) and shape_of(run, owner).member_kinds[index] == INTS else slot
    )


@op("heap")
@inline
def mark_regular(owner: Word, member_count: int) -> None:
    header(owner).size = REGULAR + member_count


@op("heap")
def unmark(run: Run, owner: Word) -> None:
    if is_marked(owner):
        for index in range(member_count_in(header(owner))):
            as_object(owner).members[index] = member_value(run, owner, index)
        header(owner).size = member_count_in(header(owner))


@op("heap")
@inline
def check_member(run: Run, owner: Word, index: int, kind: int) -> None:
    if unlikely(not is_of_kind(as_object(owner).members[index], kind)):
        unmark(run, owner)


@op("heap")
def classify(run: Run, owner: Word) -> None:
    """For an object that has no mark."""
    kinds, members, count = shape_of(run, owner).member_kinds, as_object(owner).members, header(owner).size
    if kinds:
        for index in range(count):
            if not is_of_kind(members[index], kinds[index]):
                return
        for position in range(count):
            if kinds[position] == INTS:
                members[position] = whole_slot(unbox_int(members[position]))
        mark_regular(owner, count)
