"""Regular objects: those whose members are all of the kinds that the program expects for their shape.

Whoever makes an object marks it if it is one, and specialised code then reads its members without testing them. To
leave an object unmarked is always safe. A member's kind is INTS for a whole number, NUMBERS for any, BOOLS for `_true`
or `_false`, WORDS for a list, NARROW for a string, BLANK for anything, or else the kind that it has on the heap.
"""

from ..machine.subset import Word, inline, truncated, unlikely
from ..memory.blocks import REGULAR, member_count_in
from ..run.state import Run
from .layout import BLANK, BOOLS, INTS, NARROW, NUMBERS, WORDS
from .unboxed import LARGEST_WHOLE, is_between, is_exactly, is_flag
from .words import as_object, has_kind, header, is_list, is_num, is_str, shape_of, unbox_num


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
    return is_str(value) if kind == NARROW else kind == BLANK or has_kind(value, kind)


@inline
def is_regular(owner: Word, kind: int) -> bool:
    """For an object that is known to be of this kind."""
    return header(owner).size >= REGULAR


@inline
def mark_regular(owner: Word, member_count: int) -> None:
    header(owner).size = REGULAR + member_count


@inline
def unmark(owner: Word) -> None:
    header(owner).size = member_count_in(header(owner))


@inline
def check_member(owner: Word, index: int, kind: int) -> None:
    if unlikely(not is_of_kind(as_object(owner).members[index], kind)):
        unmark(owner)


def classify(run: Run, owner: Word) -> None:
    """For a new object."""
    kinds, count = shape_of(run, owner).member_kinds, header(owner).size
    if kinds:
        mark_regular(owner, count)
        for index in range(count):
            check_member(owner, index, kinds[index])
