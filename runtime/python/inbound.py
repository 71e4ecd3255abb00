"""Python's objects as Fx values, on the heap of a run that waits.

Whatever is none of Python's plain values is left to the host, which gives a stand-in for it: a plain value, a buffer,
or the `Parts` of an Fx value.
"""

from typing import cast

from ..calls.functions import new_closure
from ..machine import cpython
from ..machine.subset import Ptr, Word, absolute, address, call_hook, copy_bytes, inline, scratch, the
from ..run.program import Code
from ..run.state import Run
from ..values.dicts import empty_dict, insert, is_key, locate, replace_at
from ..values.elements import list_of_words, words_of
from ..values.errors import error
from ..values.layout import CELL, DICT, ERROR, FALSE, FUNCTION, NUMBERS, PENDING, TRUE, UNSET, WORDS
from ..values.objects import new_empty_object, new_object, set_member
from ..values.reference_counting import release, release_heap, retained
from ..values.regularity import classify
from ..values.rows import packed
from ..values.strings import ascii_text
from ..values.unicode import from_utf8
from ..values.words import box_int, box_num, is_err, is_num, plain_number, sequence
from .arrays import NOT_WALKED, from_buffer, is_exact_enough
from .crossing import (
    Crossing,
    Frame,
    Python,
    catch_up,
    has_succeeded,
    new_reference,
    null,
    pop_frame,
    pushed_frame,
    python_type,
    whole_in_tuple,
)

SCALAR = -1  # In place of a kind, for parts that are only a word.
TUPLE = -2
# In what the host has for a layout.
VALIDATOR = 1
HIDDEN_MEMBER = 2
FIRST_NAME = 3


def converted(crossing: Crossing, given: object, terms: int, validate: object) -> Word:
    """`terms` are for an array: see `arrays`. The hook `validate` is given the crossing, whose frame has an object."""
    value = begun(crossing, given, address(given), terms)
    while crossing.frame and value != UNSET:
        frame = crossing.frame
        if value != PENDING and not is_added(crossing, frame, value):
            return UNSET
        part = next_part(crossing, frame)
        if part:
            value = begun(crossing, part, address(part), terms & NOT_WALKED)
        else:
            value = UNSET if cpython.PyErr_Occurred() else completed(crossing, frame, validate)
    return value


@inline
def begun(crossing: Crossing, given: object, identity: int, terms: int) -> Word:
    """The value, or PENDING if it now has a frame."""
    if python_type(given) == the(Python).float_type:
        return plain_number(box_num(cpython.PyFloat_AsDouble(given)))
    return begun_by_type(crossing, given, identity, terms)


def begun_by_type(crossing: Crossing, given: object, identity: int, terms: int) -> Word:
    python, kind, run = the(Python), python_type(given), crossing.run
    if kind == python.int_type:
        return from_int(crossing, given)
    if kind == python.bool_type:
        return TRUE if given == python.true else FALSE
    if is_a(kind, python.str_type):
        return from_str(run, given)
    if is_a(kind, python.list_type):
        return opened_frame(crossing, given, identity, WORDS, cpython.PyList_Size(given))
    if kind == python.parts_type:
        return from_parts(crossing, given, identity)
    if is_a(kind, python.tuple_type):
        return opened_frame(crossing, given, identity, TUPLE, cpython.PyTuple_Size(given))
    if kind == python.dict_type:
        return opened_frame(crossing, given, identity, DICT, 2 * cpython.PyDict_Size(given))
    if is_a(kind, python.object_type):
        return from_object(crossing, given, identity)
    if is_a(kind, python.float_type):
        return plain_number(box_num(cpython.PyFloat_AsDouble(given)))
    value = from_buffer(crossing, given, terms)
    if value != PENDING:
        return value
    plain = kept(crossing, stand_in(crossing, given))
    return begun_by_type(crossing, plain, identity, terms) if plain else UNSET


def kept(crossing: Crossing, made: object) -> object:
    """For a new reference, which would be lost in a local if a limit ended the conversion."""
    earlier, crossing.kept = crossing.kept, made
    cpython.Py_DecRef(earlier)
    return made


@inline
def is_a(kind: object, base: object) -> bool:
    python = the(Python)
    is_common = (kind == python.list_type) | (kind == python.tuple_type) | (kind == python.dict_type)
    return kind == base or (not is_common and kind != python.object_type and cpython.PyType_IsSubtype(kind, base) != 0)


def stand_in(crossing: Crossing, given: object) -> object:
    """A new reference."""
    return cpython.PyObject_CallMethod(crossing.callee.host.owner, b"stand_in", b"(O)", given)


def from_int(crossing: Crossing, given: object) -> Word:
    number = cpython.PyLong_AsDouble(given)
    if number == -1.0 and cpython.PyErr_Occurred():
        return UNSET
    return box_num(number) if absolute(number) < 2.0**53 or is_exact_enough(crossing, new_reference(given)) else UNSET


def from_str(run: Run, given: object) -> Word:
    size = cast(Ptr[int], scratch(8))
    data = cpython.PyUnicode_AsUTF8AndSize(given, size)
    if not data:
        return UNSET
    is_ascii = size[0] == cpython.PyUnicode_GetLength(given)
    return ascii_text(run, data, size[0]) if is_ascii else from_utf8(run, data, size[0], False)


def from_parts(crossing: Crossing, given: object, identity: int) -> Word:
    kind, detail, parts = whole_in_tuple(given, 0), whole_in_tuple(given, 1), cpython.PyTuple_GetItem(given, 2)
    if kind == SCALAR:
        return detail
    outcome = opened_frame(crossing, parts, identity, kind, cpython.PyList_Size(parts))
    crossing.frame.detail = detail
    return outcome


def from_object(crossing: Crossing, given: object, identity: int) -> Word:
    """A layout that is new may have the host compile a module."""
    host, layout = crossing.callee.host, cpython.PyObject_GenericGetAttr(new_reference(given), the(Python).layout_name)
    shape, outcome = cpython.PyObject_GetItem(host.shapes, layout) if layout else null(), UNSET
    if shape:
        catch_up(crossing.run, host)
        count, hidden = cpython.PyTuple_Size(shape) - FIRST_NAME, whole_in_tuple(shape, HIDDEN_MEMBER)
        outcome = opened_frame(crossing, given, identity, whole_in_tuple(shape, 0), count + int(hidden >= 0))
        frame = crossing.frame
        frame.names, frame.count, frame.detail = shape, count, whole_in_tuple(shape, VALIDATOR)
        if hidden >= 0:
            set_member(frame.ours, count, box_int(hidden))
    cpython.Py_DecRef(shape)  # The host's dict keeps it.
    cpython.Py_DecRef(layout)
    cpython.Py_DecRef(given)
    return outcome


def opened_frame(crossing: Crossing, given: object, identity: int, kind: int, count: int) -> Word:
    """A cycle is found as by Brent: each container is compared with the last one whose depth was a power of two."""
    run, outer = crossing.run, crossing.frame
    frame = pushed_frame(crossing, kind, count)
    frame.theirs, frame.depth = new_reference(given), outer.depth + 1 if outer else 1
    frame.landmark = outer.landmark if frame.depth & frame.depth - 1 else identity
    if kind == DICT:
        frame.ours = empty_dict(run)
    elif kind < CELL:
        frame.ours = list_of_words(run, WORDS, count)
        sequence(frame.ours).length = 0
    else:
        frame.ours = new_object(run, kind, count) if count else new_empty_object(run, kind)
        for index in range(count):
            set_member(frame.ours, index, 0)
    if outer and outer.landmark == identity:
        cpython.PyErr_SetString(the(Python).value_error, b"a value that contains itself cannot be converted to Fx")
        return UNSET
    return PENDING


@inline
def next_part(crossing: Crossing, frame: Frame) -> object:
    """Null after the last. Python may have run since the one before, and changed the container."""
    source, index = frame.theirs, frame.index
    if index == frame.count:
        return null()
    if frame.kind == TUPLE:
        return cpython.PyTuple_GetItem(source, index)
    if frame.kind == DICT:
        return next_in_dict(frame)
    if frame.names:
        name = cpython.PyTuple_GetItem(frame.names, FIRST_NAME + index)
        return kept(crossing, cpython.PyObject_GenericGetAttr(source, name))
    return cpython.PyList_GetItem(source, index)


def next_in_dict(frame: Frame) -> object:
    """Each entry is read twice: for its key, and for its value."""
    entry, position = cast(Ptr[object], scratch(16)), frame.position[0]
    if not cpython.PyDict_Next(frame.theirs, frame.position, entry, entry + 1):
        cpython.PyErr_SetString(the(Python).value_error, b"a dict changed while it was being converted to Fx")
        return null()
    if not frame.index & 1:
        frame.position[0] = position
    return entry[frame.index & 1]


@inline
def is_added(crossing: Crossing, frame: Frame, value: Word) -> bool:
    index = frame.index
    frame.index = index + 1
    if frame.kind == DICT:
        return is_added_to_dict(crossing, frame, value, index & 1 == 0)
    if frame.kind < CELL:
        words_of(sequence(frame.ours))[index], sequence(frame.ours).length = value, index + 1
        frame.is_mixed |= int(not is_num(value))
    else:
        set_member(frame.ours, index, value)
    return True


def is_added_to_dict(crossing: Crossing, frame: Frame, value: Word, is_new_key: bool) -> bool:
    """Two keys that differ in Python, such as 2**53 and 2**53+1, may be the same here."""
    run, key = crossing.run, frame.key
    if is_new_key:
        frame.key = value
        if is_key(run, value) and not is_err(value):
            return True
        owner = crossing.callee.host.owner
        return has_succeeded(cpython.PyObject_CallMethod(owner, b"refuse_key", b"OL", frame.theirs, frame.index >> 1))
    index, frame.key = locate(run, frame.ours, key), 0
    frame.ours = insert(run, frame.ours, key, value) if index < 0 else replace_at(run, frame.ours, index, value)
    if index >= 0:
        release(run, key)
    return True


def completed(crossing: Crossing, frame: Frame, validate: object) -> Word:
    run, kind, made = crossing.run, frame.kind, frame.ours
    if kind == WORDS or kind == TUPLE:
        sequence(made).kind = WORDS if frame.is_mixed else NUMBERS
        made = packed(run, made, 0) if frame.is_mixed else made
    elif kind == ERROR:
        made = error(run, retained(words_of(sequence(frame.ours))[0]), 0)
        release_heap(run, frame.ours)
    elif kind == FUNCTION:
        copy_bytes(run.arguments, sequence(made).items, 8 * frame.count)
        made, sequence(frame.ours).length = new_closure(run, cast(Code, frame.detail), frame.count), 0
        release_heap(run, frame.ours)
    elif kind > CELL and frame.count:
        classify(run, made)
    if frame.names and frame.detail:
        made = call_hook(validate, crossing, frame.detail)
    if made != UNSET:
        pop_frame(crossing)
    return made


def finish_inbound(crossing: Crossing) -> None:
    """Drops what a conversion still holds. The heap of a run that has ended is left as it is."""
    kept(crossing, null())
    while crossing.frame:
        frame = crossing.frame
        if not crossing.run.has_ended:
            release(crossing.run, frame.ours)
            release(crossing.run, frame.key)
        pop_frame(crossing)
