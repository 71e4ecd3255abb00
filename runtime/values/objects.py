"""Objects, and cells, which are objects of one member that can be assigned."""

from typing import cast

from ..machine.subset import Word, choose, cold, inline, keeps_registers, literal, op, size_of, unlikely
from ..memory.allocator import allocate, start_life, take_block
from ..memory.blocks import Object, member_count_in
from ..run.state import LARGEST_POOLED, Run
from ..run.termination import refuse_if_lent
from .elements import length
from .errors import error, error_of_lack
from .layout import CELL, FIRST_SHAPE
from .reference_counting import free_object, release, retain, retained, was_last
from .regularity import classify, member_value, unmark
from .strings import followed_by, text_equal
from .words import as_object, box_int, header, is_err, is_heap, shape_of, type_name, type_of, unbox_int, word_of

KIND_BITS = 16


@op("heap")
@inline
def new_object(run: Run, kind: int, member_count: int) -> Word:
    """The caller sets every member next."""
    size = size_of(Object) + 8 * member_count
    made = take_block(run, size) if size <= LARGEST_POOLED else cast(Object, allocate(run, size))
    start_life(made, kind, member_count)
    return word_of(made)


def new_empty_object(run: Run, kind: int) -> Word:
    """No block is without a member, so it gets one that its shape knows nothing of. Compiled code has constants."""
    made = new_object(run, kind, 1)
    set_member(made, 0, 0)
    return made


@op("heap")
def object_of_arguments(run: Run, kind: int, member_count: int) -> Word:
    """Takes over so many of the run's arguments."""
    made = new_object(run, kind, member_count)
    for index in range(member_count):
        set_member(made, index, run.arguments[index])
    classify(run, made)
    return made


@op("heap", keeps=2)
@inline
def set_member(owner: Word, index: int, value: Word) -> None:
    as_object(owner).members[index] = value


@op("member")
@inline
def member_at(owner: Word, index: int) -> Word:
    """As it is held, which for a whole number may not be as a value."""
    return as_object(owner).members[index]


@op("heap")
@inline
def dissolve(run: Run, owner: Word, kind: int, member_count: int, kept: int) -> None:
    """Releases an object, and retains the members whose bits are set in `kept`. All but the object are constants."""
    if header(owner).count == 1:
        for index in range(member_count):
            if not kept >> index & 1:
                release(run, member_at(owner, index))
        free_object(run, as_object(owner), member_count)
    else:
        was_last(owner)
        for position in range(member_count):
            if kept >> position & 1:
                retain(member_at(owner, position))


@op("heap")
@inline
def recycled(run: Run, owner: Word, kind: int, member_count: int, kept: int, taken: int) -> Word:
    """An unshared object with the same members where `kept` has a bit, and 0 in the others. Those in `taken` are
    left with a count for the caller. All but the object are constants."""
    if unlikely(header(owner).count != 1):
        return partial_copy(run, owner, kept, taken)
    for index in range(member_count):
        if not kept >> index & 1:
            old = member_at(owner, index)
            set_member(owner, index, 0)
            if not taken >> index & 1:
                release(run, old)
    return owner


@keeps_registers
def partial_copy(run: Run, owner: Word, kept: int, taken: int) -> Word:
    made = new_object(run, header(owner).kind, member_count_in(header(owner)))
    for index in range(header(made).size):
        value = member_at(owner, index)
        bit = min(index, 63)
        if (kept | taken) >> bit & 1:
            retain(value)
        set_member(made, index, choose(kept >> bit & 1 != 0, value, 0))
    header(made).size = header(owner).size
    was_last(owner)
    return made


@inline
def member_count_of(run: Run, owner: Word) -> int:
    return shape_of(run, owner).member_count


def written_at(run: Run, owner: Word, position: int) -> int:
    """The index of the member that was written at this position."""
    shape = shape_of(run, owner)
    if not shape.orders:
        return position
    return shape.orders[unbox_int(member_value(run, owner, shape.member_count)) * shape.member_count + position]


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


@op("value")
def member(run: Run, owner: Word, name: Word, complaint: Word, site: int) -> Word:
    index = member_index(run, owner, name)
    if index >= 0:
        return retained(member_value(run, owner, index))
    if length(complaint) and is_heap(owner) and header(owner).kind >= FIRST_SHAPE:
        return error(run, followed_by(run, complaint, type_name(run, owner)), site)
    if is_err(owner):
        return retained(owner)
    return error_of_lack(run, name, box_int(type_of(run, owner)), box_int(layout_of(run, owner)), site)


def layout_of(run: Run, value: Word) -> int:
    """An object's kind, and above its bits the number of the order that it was written in. 0 for anything else."""
    if not is_heap(value) or header(value).kind < FIRST_SHAPE:
        return 0
    shape = shape_of(run, value)
    return header(value).kind | (
        unbox_int(member_value(run, value, shape.member_count)) << KIND_BITS if shape.orders else 0
    )


def lack_of(run: Run, name: Word, type: int, layout: int) -> Word:
    """Says that a member is missing, and which there are."""
    text = followed_by(run, followed_by(run, literal("no member "), name), literal(": this "))
    text = followed_by(run, followed_by(run, text, run.program.type_names[type]), literal(" has "))
    shape = run.program.shapes[max((layout & (1 << KIND_BITS) - 1) - FIRST_SHAPE, 0)]
    count = shape.member_count if layout else 0
    for position in range(count):
        index = shape.orders[(layout >> KIND_BITS) * count + position] if shape.orders else position
        text = followed_by(run, followed_by(run, text, literal(", ") if position else literal("")), shape.names[index])
    return text if count else followed_by(run, text, literal("no members"))


@op("heap")
def without_member(run: Run, owner: Word, name: Word) -> Word:
    """Lets go of a member that is about to be changed, if nothing else can see that."""
    index = member_index(run, owner, name)
    if index >= 0 and header(owner).count == 1:
        unmark(run, owner)
        release(run, member_at(owner, index))
        set_member(owner, index, 0)
    return owner


@op("heap")
def with_member(run: Run, owner: Word, name: Word, value: Word, site: int) -> Word:
    """Takes over the owner and the value."""
    index = member_index(run, owner, name)
    if index < 0:
        release(run, value)
        return owner if is_err(owner) else refusal_of_change(run, owner, name, site)
    own = owner if header(owner).count == 1 else partial_copy(run, owner, -1, 0)
    unmark(run, own)
    release(run, member_at(own, index))
    set_member(own, index, value)
    classify(run, own)
    return own


@cold
def refusal_of_change(run: Run, owner: Word, name: Word, site: int) -> Word:
    refusal = error(run, lack_of(run, name, type_of(run, owner), layout_of(run, owner)), site)
    release(run, owner)
    return refusal


def new_cell(run: Run, content: Word) -> Word:
    cell = new_object(run, CELL, 1)
    set_member(cell, 0, content)
    return cell


@inline
def read_cell(cell: Word) -> Word:
    return retained(member_at(cell, 0))


@inline
def write_cell(run: Run, cell: Word, content: Word) -> bool:
    refuse_if_lent(run)
    old = member_at(cell, 0)
    set_member(cell, 0, content)
    release(run, old)
    return True
