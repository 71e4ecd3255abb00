"""Lists that become NumPy's arrays: of numbers or of booleans, or rectangular lists of such lists."""

from typing import cast

from ..machine import cpython
from ..machine.subset import Ptr, Word, address, copy_bytes, inline, scratch, size_of, the
from ..memory.large_blocks import disown_large
from ..run.program import Form
from ..run.state import Run
from ..values.elements import (
    is_numeric,
    is_rows,
    length,
    plain_kind,
    put_element,
    use_buffer,
    width_of,
    words_of,
)
from ..values.layout import BOOLS, NUMBERS, SMALL_BYTES, WORDS, Sequence
from ..values.rows import form_of, row_at, scalar_in
from ..values.sequences import copy_elements
from ..values.words import header, is_list, sequence
from .arrays import HostArray
from .crossing import Crossing, Python, null

HIGHEST_RANK = 32
LENGTHS_BYTES = 8 * HIGHEST_RANK + 8
NO_GRID = 0
SMALLEST_GIFT = 1 << 16  # In bytes. Less is copied sooner.
WRITABLE = 1


def grid_kind(run: Run, value: Word, lengths: Ptr[int]) -> int:
    """BOOLS or NUMBERS, or NO_GRID. It leaves the grid's lengths, and -1 after them."""
    rank, first = 0, value
    while is_list(first) and header(first).kind == WORDS and length(first) and rank < HIGHEST_RANK - 2:
        lengths[rank], rank, first = length(first), rank + 1, words_of(sequence(first))[0]
    kind = header(first).kind if is_list(first) else plain_kind(first)
    if is_list(first):
        lengths[rank], rank, kind = length(first), rank + 1, kind if length(first) else NUMBERS
    if is_rows(kind):
        lengths[rank], rank, kind = form_of(run, kind).count, rank + 1, form_of(run, kind).first_part.kind
    lengths[rank], kind = -1, NUMBERS if is_numeric(kind) else kind
    return kind if (kind == BOOLS or kind == NUMBERS) and is_grid(run, value, lengths, kind) else NO_GRID


@inline
def is_like(kind: int, wanted: int) -> bool:
    return kind == wanted or (is_numeric(kind) and wanted == NUMBERS)


def is_grid(run: Run, value: Word, lengths: Ptr[int], wanted: int) -> bool:
    if lengths[0] < 0:
        return is_like(plain_kind(value), wanted)
    if not is_list(value) or length(value) != lengths[0]:
        return False
    kind = header(value).kind
    if kind == WORDS or not lengths[0]:
        index = 0
        while index < lengths[0] and is_grid(run, words_of(sequence(value))[index], lengths + 1, wanted):
            index += 1
        return index == lengths[0]
    if not is_rows(kind):
        return lengths[1] < 0 and is_like(kind, wanted)
    form = form_of(run, kind)
    part = form.first_part
    while part and is_like(part.kind, wanted):
        part = part.next_part
    return form.kind == WORDS and not part and lengths[1] == form.count and lengths[2] < 0


def numpy_array(crossing: Crossing, grid: Word, lengths: Ptr[int], kind: int, is_own: bool) -> object:
    """A new reference."""
    run, host, rank = crossing.run, crossing.callee.host, 0
    while lengths[rank] >= 0:
        rank += 1
    shape = cpython.PyTuple_New(rank)
    for axis in range(rank if shape else 0):
        cpython.PyTuple_SetItem(shape, axis, cpython.PyLong_FromLongLong(lengths[axis]))
    element_type = the(Python).bool_type if kind == BOOLS else the(Python).float_type
    if is_own and is_flat(run, grid, kind) and may_give_away(grid):
        items = address(sequence(grid).items)
        block = given_away(run, sequence(grid))
        return cpython.PyObject_CallMethod(host.owner, b"adopted", b"LLON", block, items, element_type, shape)
    made = cpython.PyObject_CallFunctionObjArgs(host.new_array, shape, element_type, null()) if shape else null()
    cpython.Py_DecRef(shape)
    view, flat = cast(HostArray, scratch(size_of(HostArray))), cast(Sequence, scratch(size_of(Sequence)))
    if not made or cpython.PyObject_GetBuffer(made, view, WRITABLE):
        cpython.Py_DecRef(made)
        return null()
    flat.kind, flat.items = kind, view.data
    pour(run, flat, 0, grid)
    cpython.PyBuffer_Release(view)
    return made


@inline
def is_flat(run: Run, grid: Word, kind: int) -> bool:
    return header(grid).kind == kind or (kind == NUMBERS and has_rows_of_doubles(run, header(grid).kind))


def has_rows_of_doubles(run: Run, kind: int) -> bool:
    part = form_of(run, kind).first_part if is_rows(kind) else cast(Form, 0)
    while part and part.kind == NUMBERS and not part.storage:
        part = part.next_part
    return is_rows(kind) and not part


def pour(run: Run, flat: Sequence, position: int, value: Word) -> int:
    """Gives the position after what it has written."""
    if not is_list(value):
        put_element(flat, flat.kind, position, value)
        return position + 1
    items = sequence(value)
    if items.kind == WORDS:
        for index in range(items.length):
            position = pour(run, flat, position, words_of(items)[index])
    elif has_rows_of_doubles(run, items.kind):
        copy_bytes(words_of(flat) + position, items.items, items.length * width_of(items.kind))
        position += items.length * form_of(run, items.kind).count
    elif is_rows(items.kind):
        first = form_of(run, items.kind).first_part
        for row in range(items.length):
            part = first
            while part:
                put_element(flat, flat.kind, position, scalar_in(row_at(items, row), part))
                position, part = position + 1, part.next_part
    elif items.length:
        copy_elements(run, flat, position, items, 0, items.length)
        position += items.length
    return position


def may_give_away(word: Word) -> bool:
    """Whether its buffer is a block of its own from malloc, and not much too large."""
    items = sequence(word)
    size = address(items.limit) - address(items.base)
    return address(items.limit) != 0 and SMALLEST_GIFT < size <= 4 * items.length * width_of(items.kind)


def given_away(run: Run, items: Sequence) -> int:
    """Leaves a list empty, and gives what the host is to `free` once it is done with the elements."""
    block = disown_large(run, items.base, address(items.limit) - address(items.base))
    use_buffer(items, items.small, SMALL_BYTES)
    items.length = 0
    return address(block)
