"""Values on their way to or from the host, as scripts for a stack machine.

A script is rows of three numbers, each of which makes one value from those before it. A row's first number is a kind of
heap value or one of those below, and its last says how many values it takes. So neither side knows how the other lays
values out, and neither recurses on the host's stack.
"""

from typing import cast

from ..calls.functions import call, new_closure
from ..machine.subset import Bytes, Ptr, Word, address, copy_bytes, scratch
from ..memory.blocks import member_count_in
from ..run.program import Code, Form
from ..run.state import Run
from ..run.termination import check_stack
from ..values.dicts import as_dict, empty_dict, insert, locate, replace_at
from ..values.elements import empty_list, is_rows, items_of, length, list_of_words, new_sequence, width_of, words_of
from ..values.errors import error, message, site_of
from ..values.layout import (
    BOOLS,
    CELL,
    DICT,
    ERROR,
    FIRST_SHAPE,
    FUNCTION,
    LACK_DETAILS,
    NUMBERS,
    U64,
    UNSET,
    WIDE,
    WORDS,
    WRAPPING,
    Error,
    Sequence,
)
from ..values.lists import element_at, push
from ..values.objects import new_empty_object, new_object, set_member
from ..values.reference_counting import entry_of, release
from ..values.regularity import member_value
from ..values.rows import form_of, row_at, scalar_in
from ..values.sequences import append, is_writable
from ..values.words import as_function, box_int, box_int32, header, is_heap, plain_number, sequence, word_of
from .arrays import HostArray, from_array
from .grids import HIGHEST_RANK, NO_GRID, flattened, grid_kind, may_give_away

SCALAR = -1
APPLY = -2
ARRAY = -3  # With the address of a `HostArray`.
# With the address of the elements. The values are the lengths, and then a list for `fx_give_away`, or 0.
GRID = -4
GRID_OF_FLAGS = -5
SHORT_LIST = -6  # One of scalars, that lay in a row.

LENGTHS_BYTES = 8 * HIGHEST_RANK + 8
LONGEST_LINE = 64  # A longer list of scalars is a grid.


def described(run: Run, script: Word, value: Word, is_own: bool) -> Word:
    """If it `is_own`, nothing that holds the value is shared."""
    if not is_heap(value):
        return with_row(run, script, SCALAR, value, 0)
    check_stack(run)
    kind, count = header(value).kind, member_count_in(header(value))
    is_own = is_own and header(value).count == 1
    if kind <= WIDE or (kind <= NUMBERS and kind != WRAPPING and length(value) <= LONGEST_LINE):
        return with_row(run, script, kind, items_of(value), length(value))
    if kind <= WORDS:
        return described_list(run, script, value, is_own)
    if kind == ERROR:
        script = described(run, script, message(run, value), False)
        count = LACK_DETAILS if count == LACK_DETAILS else 1
        for detail in range(1, count):
            script = described(run, script, cast(Error, header(value)).details[detail], False)
        return with_row(run, script, kind, site_of(value), count)
    if kind == DICT:
        for index in range(as_dict(value).used):
            entry = entry_of(as_dict(value), index)
            if entry.key != UNSET:
                script = described(run, described(run, script, entry.key, False), entry.value, is_own)
        return with_row(run, script, kind, 0, 2 * as_dict(value).live)
    for part in range(count):
        held = member_value(run, value, part) if kind >= CELL else as_function(value).held[part]
        script = described(run, script, held, is_own)
    return with_row(run, script, kind, address(as_function(value).code) if kind == FUNCTION else 0, count)


def described_arguments(run: Run, script: Word, arguments: Word) -> Word:
    """Their list is never a grid."""
    return with_elements(run, script, arguments, False) if is_heap(arguments) else described(run, script, 0, False)


def described_list(run: Run, script: Word, value: Word, is_own: bool) -> Word:
    lengths = cast(Ptr[int], scratch(LENGTHS_BYTES))
    kind = grid_kind(run, value, lengths)
    if kind == NO_GRID:
        return with_elements(run, script, value, is_own)
    flat, rank = flattened(run, value, lengths, kind), 0
    run.flattened = append(run, run.flattened if run.flattened else empty_list(run, WORDS, 1), flat, WORDS)
    while lengths[rank] >= 0:
        script, rank = with_row(run, script, SCALAR, box_int(lengths[rank]), 0), rank + 1
    spare = address(header(flat)) if (is_own or flat != value) and may_give_away(flat) else 0
    script = with_row(run, script, SCALAR, box_int(spare), 0)
    return with_row(run, script, GRID_OF_FLAGS if kind == BOOLS else GRID, items_of(flat), rank + 1)


def with_elements(run: Run, script: Word, value: Word, is_own: bool) -> Word:
    items = sequence(value)
    for index in range(items.length):
        if is_rows(items.kind):
            script = described_part(run, script, form_of(run, items.kind), row_at(items, index))
        else:
            script = described(run, script, element_at(value, index), is_own and is_writable(items))
    return with_row(run, script, WORDS, 0, items.length)


def described_part(run: Run, script: Word, form: Form, words: Ptr[Word]) -> Word:
    """For what lies in a list itself."""
    part = form.first_part
    if form.kind == U64:
        high, low = box_int32(words[part.column] >> 32), box_int32(words[part.column])
        return with_row(run, with_row(run, with_row(run, script, SCALAR, high, 0), SCALAR, low, 0), U64, 0, 2)
    while part:
        script, part = described_part(run, script, part, words), part.next_part
    return (
        with_row(run, script, SHORT_LIST if form.kind == WORDS else form.kind, 0, form.count)
        if form.count
        else with_row(run, script, SCALAR, scalar_in(words, form), 0)
    )


def with_row(run: Run, script: Word, kind: int, detail: int, count: int) -> Word:
    return append(run, append(run, append(run, script, kind, NUMBERS), detail, NUMBERS), count, NUMBERS)


def perform(run: Run, script: Ptr[int], size: int) -> Word:
    room = list_of_words(run, NUMBERS, size // 3)
    stack = words_of(sequence(room))
    height = 0
    for row in range(size // 3):
        kind, detail, count = script[3 * row], script[3 * row + 1], script[3 * row + 2]
        if kind == SCALAR:
            stack[height] = detail
        elif kind == ARRAY:
            stack[height] = from_array(run, cast(HostArray, detail), cast(HostArray, detail).data, 0)
        elif 0 <= kind <= NUMBERS:
            stack[height] = word_of(copied_in(run, kind, cast(Bytes, detail), count))
        else:
            height -= count
            stack[height] = composed(run, kind, detail, stack + height, count)
        height += 1
    result = stack[0]
    release(run, room)
    return result


def copied_in(run: Run, kind: int, data: Bytes, count: int) -> Sequence:
    made = new_sequence(run, kind, count)
    made.length = count
    if kind != NUMBERS:
        copy_bytes(made.items, data, count * width_of(kind))
        return made
    for index in range(count):
        words_of(made)[index] = plain_number(cast(Ptr[Word], data)[index])
    return made


def composed(run: Run, kind: int, detail: int, parts: Ptr[Word], count: int) -> Word:
    """Takes over the parts."""
    if kind == APPLY or kind == FUNCTION:
        copy_bytes(run.arguments, parts, 8 * count)
        return call(run, detail, count, 0) if kind == APPLY else new_closure(run, cast(Code, detail), count)
    if kind == ERROR:
        return error(run, parts[0], detail)
    if kind >= FIRST_SHAPE and count == 0:
        return new_empty_object(run, kind)
    made = (
        empty_dict(run)
        if kind == DICT
        else empty_list(run, NUMBERS, count)
        if kind == WORDS
        else new_object(run, kind, count)
    )
    for index in range(count):
        if kind == WORDS:
            made = push(run, made, parts[index])
        elif kind != DICT:
            set_member(made, index, parts[index])
        elif index & 1:
            made = with_entry(run, made, parts[index - 1], parts[index])
    return made


def with_entry(run: Run, table: Word, key: Word, value: Word) -> Word:
    """Two keys that differ in Python, such as 2**53 and 2**53+1, may be the same here."""
    index = locate(run, table, key)
    if index < 0:
        return insert(run, table, key, value)
    release(run, key)
    return replace_at(run, table, index, value)
