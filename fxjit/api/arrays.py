"""Arrays on the Python side: any buffer on its way in (`runtime/host/arrays.py`), and NumPy's on the way out.

NumPy and pandas are recognised by their attributes, and neither is imported for an argument.
"""

import ctypes
import struct
import sys
import weakref
from array import array
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

SORTS = {"?": "BOOLEAN", **dict.fromkeys("bhilqn", "SIGNED"), **dict.fromkeys("BHILQN", "UNSIGNED")}
SORTS |= dict.fromkeys("efd", "REAL")
ELEMENTS = {"BOOLS": types.FLAG, "INTS": types.WHOLE, "NUMBERS": types.LONG, "LONGS": types.LONG}
PLAIN_KINDS = {"BOOLEAN": "BOOLS", "REAL": "NUMBERS"}
HOST_KINDS = {"SIGNED": "LONGS", "REAL": "DOUBLES"}
FOREIGN_ORDER = (">", "!") if sys.byteorder == "little" else ("<",)
WITH_STRIDES = 0x1C  # PyBUF_RECORDS_RO
MISSING = "pandas' missing values cannot be converted to Fx; use .fillna(value) or .dropna() first"
MASKED = "a masked array with masked elements cannot be converted to Fx; use .filled(value) or .compressed() first"
COMPLEX = "complex numbers cannot be converted to Fx; pass .real and .imag"
DATES = "dates and times cannot be converted to Fx; pass a number of days or seconds"
RECORDS = "a C structure or union cannot be converted to Fx; pass the values of its fields"
REFUSED_KINDS = {"c": COMPLEX, "M": DATES, "m": DATES}
REFUSED_TYPES = {"NAType": MISSING, "NaTType": MISSING, "complex": COMPLEX}
REFUSED_TYPES |= dict.fromkeys(("date", "time", "timedelta"), DATES)
REFUSED_TYPES |= dict.fromkeys(
    ("bytes", "bytearray"), "bytes cannot be converted to Fx; pass .decode() or a memoryview"
)


class HostArray:
    """A buffer of numbers or booleans with one dimension or more. Its owner cannot resize it while this lives."""

    def __init__(self, view: memoryview, code: str = "") -> None:
        """`code` is the format of its elements, if that is not the view's."""
        self._code = code or view.format
        self._view, self._address, self._sort = view, address_of(view), SORTS[self._code[-1]]
        self._axes = list(zip(view.shape or (), view.strides or (), strict=True))
        self._is_swapped = self._code.startswith(FOREIGN_ORDER)
        self._known_kind = PLAIN_KINDS.get(self._sort)

    def copy(self) -> "HostArray":
        return _array_of(*self.__reduce__()[1])

    def __reduce__(self) -> tuple[Any, tuple[bytes, str, int, tuple[int, ...]]]:
        return _array_of, (self._view.tobytes(), self._code, self._view.itemsize, self._view.shape or ())

    @property
    def _kind(self) -> str:
        self._known_kind = self._known_kind or self._kind_of_wholes()
        return self._known_kind

    def _kind_of_wholes(self) -> str:
        """By a few of them. The runtime widens a list that turns out not to fit."""
        width, order = self._view.itemsize, "big" if self._is_swapped == (sys.byteorder == "little") else "little"
        middle = last = 0
        for count, stride in self._axes:
            middle, last = middle + stride * (count - 1 >> 1), last + stride * (count - 1)
        for offset in (0, middle, last) if self._view.nbytes else ():
            sample = ctypes.string_at(self._address + offset, width)
            if not -(2**31) <= int.from_bytes(sample, order, signed=self._sort == "SIGNED") < 2**31:  # type: ignore[arg-type]
                return "NUMBERS"
        return "INTS"

    def leave_as_it_is(self) -> None:
        """Has a line of int64 or float64 lent without a look at its elements."""
        is_line = len(self._axes) == 1 and self._axes[0][1] == self._view.itemsize == 8 and self._address % 8 == 0
        if is_line and not self._is_swapped:
            self._known_kind = HOST_KINDS.get(self._sort, self._known_kind)

    def form(self) -> tuple[str, bool, int, int]:
        """All that its hint depends on."""
        rank, width = len(self._axes), self._axes[-1][0]
        return self._kind, self._sort == "REAL", rank, width if rank > 1 and width <= types.LONGEST_TUPLE else 0

    def hint(self) -> Type:
        return _hint(*self.form())

    def as_list(self) -> Any:
        owner: Any = self._view.obj
        return owner.tolist() if hasattr(owner, "tolist") else [*owner]

    def described(self, constants: Mapping[str, int], is_lent: bool) -> "array[int]":
        """As the runtime's `HostArray`."""
        element = constants[self._sort], self._view.itemsize, self._is_swapped, constants[self._kind]
        return array("q", [self._address, *element, is_lent, len(self._axes), *sum(self._axes, ())])


def _array_of(data: bytes, code: str, width: int, shape: tuple[int, ...]) -> HostArray:
    """ctypes can give bytes any shape, also one with no elements. Pickles name this function."""
    kind: Any = {1: ctypes.c_int8, 2: ctypes.c_int16, 4: ctypes.c_int32, 8: ctypes.c_int64}[width]
    for count in reversed(shape):
        kind *= count
    return HostArray(memoryview(kind.from_buffer_copy(data)), code)


@cache
def _hint(kind: str, is_real: bool, rank: int, short_width: int) -> Type:
    element = types.FLOAT if is_real else ELEMENTS[kind]
    if kind in HOST_KINDS.values():
        return types.List(element, host_kind=kind)
    hint: Type = types.Spread(types.Form.TUPLE, (element,) * short_width) if short_width else types.List(element)
    for _ in range(1, rank):
        hint = types.bounded(types.List(hint))
    return hint


def unwrapped(value: Any) -> Any:
    """What is none of Python's own values, as a `HostArray`, a scalar or a list; or else as it is."""
    if is_plain_array(value):
        return HostArray(memoryview(value))
    _refuse_gaps(value)
    if hasattr(value, "__array__") and not hasattr(value, "__array_interface__"):
        value = value.__array__()
        _refuse_gaps(value)
    if getattr(dtype := getattr(value, "dtype", None), "kind", "") in ("O", "U", "T"):
        return value.tolist()
    try:
        view = memoryview(value.astype(float) if getattr(dtype, "char", "") == "g" else value)
    except (TypeError, ValueError):
        if hasattr(value, "__array__") and dtype is None:
            return unwrapped(value.__array__())
        return value
    if view.format == "B" and view.itemsize > 1:  # That is how ctypes describes a union or a packed structure.
        raise TypeError(RECORDS)
    if view.format.lstrip("@=<>!") not in SORTS or view.suboffsets:
        return getattr(value, "value", value) if not view.ndim else [*value] if dtype is None else value
    return HostArray(view) if view.ndim else _scalar(view)


def is_plain_array(value: Any) -> bool:
    """One of NumPy's that is fit to be a `HostArray`. A subclass may have a mask."""
    is_numpys = type(value) is getattr(sys.modules.get("numpy"), "ndarray", None)
    return is_numpys and value.dtype.char in SORTS and value.ndim > 0


def _scalar(view: memoryview) -> Any:
    code = view.format[-1]
    sized = {1: "b", 2: "h", 4: "i", 8: "q"}[view.itemsize] if code.lower() in "ln" else code.lower()
    order = view.format[0] if view.format[0] in "<>!" else "="
    return struct.unpack(order + (sized.upper() if code.isupper() else sized), view.tobytes())[0]


def _refuse_gaps(value: Any) -> None:
    """And whatever else would pass for numbers that it is not."""
    for kind in type(value).__mro__:
        if kind.__name__ in REFUSED_TYPES:
            raise TypeError(REFUSED_TYPES[kind.__name__])
    element: Any = type(value)
    while issubclass(element, ctypes.Array):
        element = element._type_
    if issubclass(element, ctypes.Structure | ctypes.Union):
        raise TypeError(RECORDS)
    if hasattr(type(value), "filled") and value.mask.any():
        raise TypeError(MASKED)
    is_table = hasattr(type(value), "columns") and hasattr(type(value), "isna")
    for column in [each for _, each in value.items()] if is_table else [value]:
        dtype = getattr(column, "dtype", None)
        if problem := REFUSED_KINDS.get(getattr(dtype, "kind", "")):
            raise TypeError(problem)
        # NumPy's own floats have _nan, which is a number. Before pandas 3, it also stood for a missing string.
        holds_objects = getattr(dtype, "kind", "") == "O" and hasattr(column, "isna")
        may_lack = hasattr(dtype, "na_value") or (holds_objects and any(isinstance(each, str) for each in column))
        if may_lack and column.isna().any():
            raise TypeError(MISSING)


class _Buffer(ctypes.Structure):
    """The start of a Py_buffer, and room for the rest."""

    _fields_ = (("address", ctypes.c_size_t), ("rest", ctypes.c_size_t * 15))


# Prototypes of our own: other libraries set theirs on the attributes of `ctypes.pythonapi`.
_GET_BUFFER = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.POINTER(_Buffer), ctypes.c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_RELEASE_BUFFER = ctypes.PYFUNCTYPE(None, ctypes.POINTER(_Buffer))(("PyBuffer_Release", ctypes.pythonapi))


def address_of(data: bytes | memoryview) -> int:
    """It stays good while `data` lives. ctypes has a quick way, but only for a plain block that can be written."""
    if type(data) is memoryview and data.c_contiguous and data.nbytes and not data.readonly:
        return ctypes.addressof(ctypes.c_char.from_buffer(data))
    buffer = _Buffer()
    _GET_BUFFER(data, buffer, WITH_STRIDES)
    address = int(buffer.address)
    _RELEASE_BUFFER(buffer)
    return address


def memory_at(address: int, size: int) -> memoryview:
    return _MEMORY_VIEW(address, size, 0x200)  # type: ignore[no-any-return]  # PyBUF_WRITE


_MEMORY_VIEW = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_int)(
    ("PyMemoryView_FromMemory", ctypes.pythonapi)
)


def nested_lists(data: memoryview, code: Any, shape: Sequence[int]) -> list[Any]:
    if data.nbytes:
        return data.cast(code, list(shape)).tolist()
    return [nested_lists(data, code, shape[1:]) for _ in range(shape[0])]


class _Block:
    """Elements in a block from malloc, which is freed when NumPy lets go of this."""

    def __init__(self, block: int, address: int, code: str, shape: Sequence[int]) -> None:
        weakref.finalize(self, _free(), block).atexit = False
        kind = "|b1" if code == "?" else "=f8"
        self.__array_interface__ = {"version": 3, "data": (address, False), "typestr": kind, "shape": tuple(shape)}


@cache
def _free() -> Any:
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(("free", ctypes.CDLL(None)))


def adopted(block: int, address: int, code: str, shape: Sequence[int]) -> Any:
    return numpy().asarray(_Block(block, address, code, shape))


@cache
def numpy() -> Any:
    try:
        return import_module("numpy")
    except ImportError:
        raise ImportError("arrays=True needs NumPy: pip install numpy") from None
