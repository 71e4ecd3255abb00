"""Lists of rows: small objects of one shape, or short lists of one length, that lie in the list itself.

    {p{x:1,on:_true}, p{x:2,on:_false}}        | 1.0 | _true | 2.0 | _false |

A row has a word for each number and boolean in the value, at any depth; a number that is always whole is an integer.
A u64 takes one too. If all are integers that are proved to be below 2^30 in size, the row is narrow, and each takes
half a word.

Specialised code reads and writes those columns. All other code sees a value, which is built from a row and taken apart
into one here. The compiler lists the formats that its code expects, and a list gets one if its first element fits.
"""

from typing import cast

from ..machine.subset import I32, Bytes, Ptr, Raw, Word, inline, op, size_of
from ..memory.allocator import allocate, deallocate, start_life
from ..memory.blocks import Object
from ..run.program import Form
from ..run.state import Run
from .elements import (
    common_kind,
    element,
    is_rows,
    is_vacant,
    length,
    list_of_words,
    plain_kind,
    put_element,
    stored_number,
    width_of,
    words_of,
)
from .layout import FIRST_VIEW, INTS, LITERAL, NUMBERS, U64, WORDS, Sequence
from .reference_counting import free_buffer, release_heap, retained
from .regularity import classify, is_integer, member_value
from .unboxed import is_between, is_flag
from .wide_integers import box_u64, is_u64, unbox_u64
from .words import (
    box_int,
    has_kind,
    header,
    is_heap,
    is_list,
    is_num,
    sequence,
    unbox_int,
    word_of,
)

MODEST = 1 << 30  # As in fxjit.specialize.ir.types.


def form_of(run: Run, kind: int) -> Form:
    known = run.program.formats
    while known and known.kind != kind:
        known = known.next
    if not known:
        known = run.later_formats
    while known.kind != kind:
        known = known.next
    return known.form


@inline
def row_at(items: Sequence, index: int) -> Ptr[Word]:
    return cast(Ptr[Word], items.items + index * width_of(items.kind))


@inline
def part_of(run: Run, whole: Word, index: int) -> Word:
    return element(sequence(whole), index) if header(whole).kind <= WORDS else member_value(run, whole, index)


@inline
def is_literal_of(value: Word, count: int) -> bool:
    """A list that only happens to be so long, as a row of a matrix may, is not expected in a row."""
    return is_list(value) and header(value).size == LITERAL and length(value) == count


def has_form(run: Run, value: Word, form: Form) -> bool:
    if form.kind == U64:
        return is_u64(value)
    if form.storage:
        return is_integer(value) and is_between(unbox_int(value), -MODEST, MODEST - 1)
    if not form.count:
        return is_num(value) if form.kind == NUMBERS else is_integer(value) if form.kind == INTS else is_flag(value)
    if not (is_literal_of(value, form.count) if form.kind == WORDS else has_kind(value, form.kind)):
        return False
    if is_rows(header(value).kind):
        return False
    part, index = form.first_part, 0
    while part and has_form(run, part_of(run, value, index), part):
        part, index = part.next_part, index + 1
    return not part


@op("value")
def has_rows_of(run: Run, word: Word, kind: int) -> bool:
    """Whether the elements of a list are rows, and of this kind as values."""
    return is_rows(header(word).kind) and form_of(run, header(word).kind).kind == kind


@inline
def kind_for(run: Run, value: Word) -> int:
    """The kind of a list of this value alone."""
    if not is_heap(value):
        return plain_kind(value)
    return kind_of_rows(run, value) if run.program.formats else WORDS


def kind_of_rows(run: Run, value: Word) -> int:
    known = run.program.formats
    while known and not (known.is_expected and has_form(run, value, known.form)):
        known = known.next
    return known.kind if known else WORDS


@inline
def kind_to_hold(run: Run, items: Sequence, value: Word) -> int:
    if is_vacant(items):
        return kind_for(run, value)
    if is_rows(items.kind):
        return items.kind if items.kind & 15 < FIRST_VIEW and has_form(run, value, form_of(run, items.kind)) else WORDS
    return WORDS if items.kind == WORDS else common_kind(items.kind, plain_kind(value))


def lay_out(run: Run, value: Word, form: Form, row: Ptr[Word]) -> None:
    part = form.first_part
    if form.kind == U64:
        row[part.column] = unbox_u64(value)
        return
    for index in range(form.count):
        held = part_of(run, value, index)
        if part.count:
            lay_out(run, held, part, row)
        elif part.storage:
            cast(Ptr[I32], row)[part.column] = unbox_int(held)
        else:
            row[part.column] = unbox_int(held) if part.kind == INTS else held
        part = part.next_part


@inline
def put_value(run: Run, items: Sequence, index: int, value: Word) -> None:
    """Takes over the value, which the list can hold, and overlooks what was there."""
    if is_rows(items.kind):
        lay_out(run, value, form_of(run, items.kind), row_at(items, index))
        release_heap(run, value)
    else:
        put_element(items, items.kind, index, value)


@inline
def scalar_in(row: Ptr[Word], form: Form) -> Word:
    if form.storage:
        return stored_number(cast(Bytes, row), form.column, form.storage)
    return box_int(row[form.column]) if form.kind == INTS else row[form.column]


def built(run: Run, form: Form, row: Ptr[Word]) -> Word:
    part = form.first_part
    if form.kind == U64:
        return box_u64(run, row[part.column])
    if form.kind == WORDS:
        items = sequence(list_of_words(run, WORDS, form.count))
        for index in range(form.count):
            words_of(items)[index], part = scalar_in(row, part), part.next_part
        return packed(run, word_of(items), LITERAL)
    made = cast(Object, allocate(run, size_of(Object) + 8 * form.count))
    start_life(made, form.kind, form.count)
    for position in range(form.count):
        made.members[position] = built(run, part, row) if part.count else scalar_in(row, part)
        part = part.next_part
    classify(run, word_of(made))
    return word_of(made)


def row_value(run: Run, items: Sequence, index: int) -> Word:
    return built(run, form_of(run, items.kind), row_at(items, index))


@op("element", index=1)
@inline
def list_item(run: Run, word: Word, index: int) -> Word:
    """An element of a list of any kind, with a count of its own."""
    items = sequence(word)
    if items.kind == WORDS:
        return retained(words_of(items)[index])
    return row_value(run, items, index) if is_rows(items.kind) else element(items, index)


@op("heap")
def packed(run: Run, word: Word, mark: int) -> Word:
    """A new list of words, which is not empty, in the tightest kind that holds them."""
    items = sequence(word)
    words, count = words_of(items), items.length
    kind = kind_for(run, words[0])
    for index in range(1, count):
        if not is_rows(kind):
            kind = common_kind(kind, plain_kind(words[index]))
        elif not has_form(run, words[index], form_of(run, kind)):
            kind = WORDS
    if is_rows(kind):
        rows = sequence(list_of_words(run, kind, count))
        for row in range(count):
            put_value(run, rows, row, words[row])
        free_buffer(run, items)
        deallocate(run, items, size_of(Sequence))
        items = rows
    elif kind < NUMBERS:
        for position in range(count):
            put_element(items, kind, position, cast(Ptr[Raw], words)[position])
    items.kind, items.size = kind, mark
    return word_of(items)
