"""Fx values as Python's objects. The host makes the rare ones, from their parts: errors, functions and `big`s."""

from typing import cast

from ..machine import cpython
from ..machine.subset import I32, Ptr, Word, address, call_constructor, inline, scratch, the
from ..memory.blocks import member_count_in
from ..values.dicts import as_dict
from ..values.elements import is_rows, length
from ..values.errors import message, site_of
from ..values.layout import (
    BIG,
    CELL,
    DICT,
    ERROR,
    FIRST_SHAPE,
    FUNCTION,
    LACK_DETAILS,
    NARROW,
    PENDING,
    U64,
    UNSET,
    WIDE,
    WORDS,
    Error,
)
from ..values.lists import element_at
from ..values.objects import layout_of, member_count_of, written_at
from ..values.reference_counting import entry_of, release
from ..values.regularity import member_value
from ..values.rows import row_value
from ..values.sequences import is_writable
from ..values.unboxed import is_flag
from ..values.wide_integers import unbox_u64
from ..values.words import as_function, header, is_heap, is_int32, is_num, is_true, sequence, unbox_int32, unbox_num
from .crossing import Crossing, Frame, Python, new_reference, null, pop_frame, pushed_frame
from .grids import LENGTHS_BYTES, NO_GRID, grid_kind, numpy_array
from .inbound import SCALAR

# What a list becomes.
AS_LIST = 0
AS_ARRAY = 1  # If it can.
AS_TUPLE = 2  # It is a key.
AS_HELD = 3  # A list too. It is in a function, and must be able to go back as what it is.


def python_value(crossing: Crossing, value: Word, mode: int, is_own: bool) -> object:
    """A new reference. If the value `is_own`, nothing else needs it, so a buffer that only it holds can be given
    away."""
    made = started(crossing, value, mode, is_own)
    while crossing.frame and made:
        frame = crossing.frame
        if address(made) != PENDING and not is_stored(frame, made):
            return null()
        if frame.index == frame.count:
            made = closed_frame(crossing, frame)
        else:
            made = started(crossing, part_to_give(crossing, frame), mode_of_part(frame), frame.is_own != 0)
    return made


@inline
def started(crossing: Crossing, value: Word, mode: int, is_own: bool) -> object:
    """The object, or PENDING if the value now has a frame."""
    if is_num(value):
        return cpython.PyFloat_FromDouble(unbox_num(value))
    return started_on_heap(crossing, value, mode, is_own) if is_heap(value) else python_scalar(crossing, value)


def python_scalar(crossing: Crossing, value: Word) -> object:
    if is_flag(value):
        return new_reference(the(Python).true if is_true(value) else the(Python).false)
    if is_int32(value):
        return cpython.PyLong_FromLongLong(unbox_int32(value))
    return composed(crossing, SCALAR, value, the(Python).none, AS_LIST)


def composed(crossing: Crossing, kind: int, detail: int, parts: object, mode: int) -> object:
    owner = crossing.callee.host.owner
    return cpython.PyObject_CallMethod(owner, b"composed", b"LLOL", kind, detail, parts, int(mode == AS_HELD))


def python_text(text: Word) -> object:
    items, order = sequence(text), cast(Ptr[I32], scratch(4))
    if items.kind == NARROW:
        return cpython.PyUnicode_DecodeLatin1(items.items, items.length, null())
    order[0] = -1  # With the order given, a byte-order mark stays.
    return cpython.PyUnicode_DecodeUTF32(items.items, 4 * items.length, null(), order)


def started_on_heap(crossing: Crossing, value: Word, mode: int, may_be_own: bool) -> object:
    run, kind, is_own = crossing.run, header(value).kind, may_be_own and header(value).count == 1
    if kind <= WIDE:
        return python_text(value)
    if kind == U64 and mode != AS_HELD:
        return cpython.PyLong_FromUnsignedLongLong(unbox_u64(value))
    if kind <= WORDS and mode == AS_ARRAY:
        lengths = cast(Ptr[int], scratch(LENGTHS_BYTES))
        element_kind = grid_kind(run, value, lengths)
        if element_kind != NO_GRID:
            return numpy_array(crossing, value, lengths, element_kind, is_own)
    frame = pushed_frame(crossing, max(kind, WORDS), member_count_in(header(value)))
    frame.ours, frame.mode, frame.is_own = value, mode, int(is_own and (kind > WORDS or is_writable(sequence(value))))
    if kind <= WORDS:
        frame.count = length(value)
        frame.theirs = cpython.PyTuple_New(frame.count) if mode == AS_TUPLE else cpython.PyList_New(frame.count)
    elif kind == DICT:
        frame.count, frame.theirs = 2 * as_dict(value).live, cpython.PyDict_New()
    elif kind >= FIRST_SHAPE and kind != U64 and kind != BIG:
        start_object(crossing, frame)
    else:
        frame.count = 1 if kind == ERROR and frame.count != LACK_DETAILS else frame.count
        frame.theirs = cpython.PyList_New(frame.count)
        crossing.has_error |= int(kind == ERROR and mode == AS_ARRAY and address(frame.outer) != 0)
    return cast(object, PENDING) if frame.theirs else null()


def start_object(crossing: Crossing, frame: Frame) -> None:
    python, number = the(Python), cpython.PyLong_FromLongLong(layout_of(crossing.run, frame.ours))
    frame.names = cpython.PyObject_GetItem(crossing.callee.host.layouts, number) if number else null()
    cpython.Py_DecRef(number)
    cpython.Py_DecRef(frame.names)  # The host's dict keeps it.
    made = call_constructor(python.new_object, python.object_type, python.empty_tuple) if frame.names else null()
    if made and cpython.PyObject_GenericSetAttr(made, python.layout_name, cpython.PyTuple_GetItem(frame.names, 0)):
        cpython.Py_DecRef(made)
    else:
        frame.theirs, frame.count = made, member_count_of(crossing.run, frame.ours)


@inline
def mode_of_part(frame: Frame) -> int:
    if frame.kind == WORDS:
        return frame.mode
    if frame.kind == FUNCTION or frame.mode == AS_HELD:
        return AS_TUPLE if frame.kind == DICT and not frame.index & 1 else AS_HELD
    if frame.kind == DICT:
        return frame.mode if frame.index & 1 else AS_TUPLE
    return AS_ARRAY if frame.names and frame.mode == AS_ARRAY else AS_LIST


@inline
def part_to_give(crossing: Crossing, frame: Frame) -> Word:
    if frame.kind == WORDS and not is_rows(header(frame.ours).kind):
        return element_at(frame.ours, frame.index)
    return other_part(crossing, frame)


def other_part(crossing: Crossing, frame: Frame) -> Word:
    run, whole, index = crossing.run, frame.ours, frame.index
    if frame.kind == WORDS:
        release(run, frame.built_part)
        frame.built_part = row_value(run, sequence(whole), index)
        return frame.built_part
    if frame.kind == DICT:
        while entry_of(as_dict(whole), frame.position[0]).key == UNSET:
            frame.position[0] += 1
        entry = entry_of(as_dict(whole), frame.position[0])
        frame.position[0] += index & 1
        return entry.value if index & 1 else entry.key
    if frame.kind == ERROR:
        return cast(Error, header(whole)).details[index] if index else message(run, whole)
    if frame.kind == FUNCTION:
        return as_function(whole).held[index]
    return member_value(run, whole, index if frame.kind == CELL else written_at(run, whole, index))


@inline
def is_stored(frame: Frame, part: object) -> bool:
    """Takes over the part."""
    index = frame.index
    frame.index = index + 1
    if frame.kind == DICT or frame.names:
        return is_stored_by_name(frame, part, index)
    if frame.kind == WORDS and frame.mode == AS_TUPLE:
        return cpython.PyTuple_SetItem(frame.theirs, index, part) == 0
    return cpython.PyList_SetItem(frame.theirs, index, part) == 0


def is_stored_by_name(frame: Frame, part: object, index: int) -> bool:
    if not frame.names and not index & 1:
        frame.key = address(part)
        return True
    key, frame.key = cast(object, frame.key), 0
    if frame.names:
        failure = cpython.PyObject_GenericSetAttr(frame.theirs, cpython.PyTuple_GetItem(frame.names, index + 1), part)
    else:
        failure = cpython.PyDict_SetItem(frame.theirs, key, part)
    cpython.Py_DecRef(key)
    cpython.Py_DecRef(part)
    return not failure


def closed_frame(crossing: Crossing, frame: Frame) -> object:
    kind, made = frame.kind, frame.theirs
    if kind == DICT and 2 * cpython.PyDict_Size(made) < frame.count:
        complaint = b"the dict has two keys that are equal in Python, such as 1 and _true"
        cpython.PyErr_SetString(the(Python).value_error, complaint)
        return null()
    if kind == WORDS or kind == DICT or frame.names:
        frame.theirs = null()
    else:
        code = address(as_function(frame.ours).code) if kind == FUNCTION else 0
        made = composed(crossing, kind, site_of(frame.ours) if kind == ERROR else code, made, frame.mode)
    release(crossing.run, frame.built_part)
    pop_frame(crossing)
    return made


def abandon_outbound(crossing: Crossing) -> None:
    while crossing.frame:
        if not crossing.run.has_ended:
            release(crossing.run, crossing.frame.built_part)
        cpython.Py_DecRef(cast(object, crossing.frame.key))
        pop_frame(crossing)
