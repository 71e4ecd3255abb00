"""Objects, and cells, which are objects of one member that can be assigned."""

from typing import cast

from ..machine.subset import Word, choose, inline, literal, size_of, unlikely
from ..memory.allocator import allocate, start_life, take_block
from ..memory.blocks import Object, member_count_in
from ..run.state import LARGEST_POOLED, Run
from .elements import length
from .errors import error
from .layout import CELL, FIRST_SHAPE
from .reference_counting import free_object, release, retain, retained, was_last
from .regularity import classify
from .strings import followed_by, text_equal
from .words import as_object, header, is_err, is_heap, shape_of, type_name, unbox_int, word_of


@inline
def new_object(run: Run, kind: int, member_count: int) -> Word:
    """The caller sets every member next."""
    size = size_of(Object) + 8 * member_count
    made = take_block(run, size) if size <= LARGEST_POOLED else cast(Object, allocate(run, size))
    start_life(made, kind, member_count)
    return word_of(made)


def object_of_arguments(run: Run, kind: int, member_count: int) -> Word:
    """Takes over so many of the run's arguments."""
    made = new_object(run, kind, member_count)
    for index in range(member_count):
        set_member(made, index, run.arguments[index])
    classify(run, made)
    return made


@inline
def set_member(owner: Word, index: int, value: Word) -> None:
    as_object(owner).members[index] = value


@inline
def member_at(owner: Word, index: int) -> Word:
    return as_object(owner).members[index]


@inline
def dissolve(run: Run, owner: Word, member_count: int, kept: int) -> None:
    """Releases an object, and retains the members whose bits are set in `kept`. Both are constants."""
    if was_last(owner):
        for index in range(member_count):
            if not kept >> index & 1:
                release(run, member_at(owner, index))
        free_object(run, as_object(owner), member_count)
    else:
        for position in range(member_count):
            if kept >> position & 1:
                retain(member_at(owner, position))


@inline
def recycled(run: Run, owner: Word, member_count: int, kept: int, taken: int) -> Word:
    """An unshared object with the same members where `kept` has a bit, and 0 in the others. Those in `taken` are
    left with a count for the caller. All three are constants."""
    if unlikely(header(owner).count != 1):
        return partial_copy(run, owner, kept, taken)
    for index in range(member_count):
        if not kept >> index & 1:
            old = member_at(owner, index)
            set_member(owner, index, 0)
            if not taken >> index & 1:
                release(run, old)
    return owner


def partial_copy(run: Run, owner: Word, kept: int, taken: int) -> Word:
    made = new_object(run, header(owner).kind, member_count_in(header(owner)))
    for index in range(header(made).size):
        value = member_at(owner, index)
        if (kept | taken) >> index & 1:
            retain(value)
        set_member(made, index, choose(kept >> index & 1 != 0, value, 0))
    was_last(owner)
    return made


def member_count_of(run: Run, owner: Word) -> int:
    return shape_of(run, owner).member_count


def written_at(run: Run, owner: Word, position: int) -> int:
    """The index of the member that was written at this position."""
    shape = shape_of(run, owner)
    if not shape.orders:
        return position
    return shape.orders[unbox_int(member_at(owner, shape.member_count)) * shape.member_count + position]


def member_index(run: Run, owner: Word, name: Word) -> int:
    """-1 if there is none. A module has one constant for each name, so it is nearly always enough to compare words."""
    if is_heap(owner) and header(owner).kind >= FIRST_SHAPE:
        names = shape_of(run, owner).names
        for index in range(member_count_of(run, owner)):
            if names[index] == name:
                return index
        for position in range(member_count_of(run, owner)):
            if text_equal(names[position], name):
                return position
    return -1


def member(run: Run, owner: Word, name: Word, complaint: Word, site: int) -> Word:
    index = member_index(run, owner, name)
    if index >= 0:
        return retained(member_at(owner, index))
    if length(complaint) and is_heap(owner) and header(owner).kind >= FIRST_SHAPE:
        return error(run, followed_by(run, complaint, type_name(run, owner)), site)
    return retained(owner) if is_err(owner) else error(run, literal("undefined"), site)


def new_cell(run: Run, content: Word) -> Word:
    cell = new_object(run, CELL, 1)
    set_member(cell, 0, content)
    return cell


@inline
def read_cell(cell: Word) -> Word:
    return retained(member_at(cell, 0))


@inline
def write_cell(run: Run, cell: Word, content: Word) -> bool:
    old = member_at(cell, 0)
    set_member(cell, 0, content)
    release(run, old)
    return True
