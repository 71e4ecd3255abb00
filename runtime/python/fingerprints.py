"""Finds the module for a call without asking Python, by a hash of what its arguments are like.

It takes in about as much as the hints that a module is compiled for (`fxjit.api.hints`). Any module gives the right
result for any arguments, so where the two disagree only time is lost.
"""

from typing import cast

from ..machine import cpython
from ..machine.subset import Ptr, address, inline, scratch, the, unsigned_shift
from ..system import GOLDEN
from .arrays import NOT_WALKED, form_of_buffer
from .crossing import KNOWN_CALLS, Callee, Python, Target, null, python_type, whole_from, whole_in_tuple
from .inbound import is_a

FOREIGN = 0  # It needs a stand-in.
DEEPEST_LOOK = 4
SAMPLED = 4


@inline
def scrambled(code: int) -> int:
    return (code ^ unsigned_shift(code, 29)) * GOLDEN | 1


@inline
def fingerprint(value: object, terms: int, depth: int) -> int:
    kind = python_type(value)
    is_scalar = (kind == the(Python).float_type) | (kind == the(Python).int_type) | (kind == the(Python).str_type)
    return address(kind) if is_scalar else fingerprint_by_parts(value, kind, terms, depth)


@inline
def as_bit(part: object, terms: int, depth: int) -> int:
    """Elements count as a set, so that neither their order nor their number makes a difference."""
    return 1 << unsigned_shift(scrambled(fingerprint(part, terms & NOT_WALKED, depth - 1)), 58)


def fingerprint_by_parts(value: object, kind: object, terms: int, depth: int) -> int:
    python, parts, most = the(Python), 0, SAMPLED * int(depth > 0)
    if kind == python.parts_type:
        parts = whole_in_tuple(value, 0) + (whole_in_tuple(value, 1) >> 48)
    elif is_a(kind, python.list_type):
        for index in range(min(most, cpython.PyList_Size(value))):
            parts |= as_bit(cpython.PyList_GetItem(value, index), terms, depth)
    elif is_a(kind, python.tuple_type):
        for index in range(min(most, cpython.PyTuple_Size(value))):
            parts |= as_bit(cpython.PyTuple_GetItem(value, index), terms, depth)
    elif kind == python.dict_type:
        entry, position = cast(Ptr[object], scratch(16)), cast(Ptr[int], scratch(8))
        position[0] = 0
        while position[0] < most and cpython.PyDict_Next(value, position, entry, entry + 1):
            parts |= as_bit(entry[0], terms, depth) * 3 | as_bit(entry[1], terms, depth)
    elif is_a(kind, python.object_type):
        layout = cpython.PyObject_GenericGetAttr(value, python.layout_name)
        parts = address(layout)  # It is interned.
        cpython.Py_DecRef(layout)
        cpython.PyErr_Clear()
    elif not (kind == python.bool_type or is_a(kind, python.float_type) or is_a(kind, python.str_type)):
        return form_of_buffer(value, terms)
    return scrambled(address(kind) + parts)


@inline
def target_for(callee: Callee, code: int, arguments: Ptr[object], count: int) -> Target:
    for index in range(min(callee.known_count, KNOWN_CALLS)):
        if callee.known[2 * index] == code:
            return cast(Target, callee.known[2 * index + 1])
    return new_target(callee, code, arguments, count)


def new_target(callee: Callee, code: int, arguments: Ptr[object], count: int) -> Target:
    target = whole_from(cpython.PyObject_CallMethod(callee.owner, b"target", b"(N)", tuple_of(arguments, count)))
    if target:
        slot = 2 * (callee.known_count % KNOWN_CALLS)
        callee.known[slot], callee.known[slot + 1], callee.known_count = code, target, callee.known_count + 1
    return cast(Target, target)


def tuple_of(values: Ptr[object], count: int) -> object:
    """A new reference."""
    made = cpython.PyTuple_New(count)
    for index in range(count if made != null() else 0):
        cpython.Py_IncRef(values[index])
        cpython.PyTuple_SetItem(made, index, values[index])
    return made
