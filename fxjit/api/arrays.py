"""Arrays on the Python side: any buffer on its way in (`runtime/python/arrays.py`), and NumPy's on the way out.

NumPy and pandas are recognised by their attributes, and neither is imported for an argument.
"""

import ctypes
import struct
import weakref
from array import array
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from fxjit.core.system import C_LIBRARY

SORTS = "?bhilqnBHILQNefd"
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


class Copy:
    """The elements of a buffer as they were, in its `view`."""

    def __init__(self, data: bytes, code: str, width: int, shape: tuple[int, ...]) -> None:
        """ctypes can give bytes any shape, also one with no elements. It has no floats of 16 bits."""
        self._given, letter = (data, code, width, shape), code[-1]
        order = ">" if code[0] in ">!" else "<"
        if letter == "e":
            data, letter, order = array("d", struct.unpack(f"{order}{len(data) // 2}e", data)).tobytes(), "d", "<"
        whole = f"c_{'u' * letter.isupper()}int{8 * width}"
        kind = getattr(ctypes, {"?": "c_bool", "f": "c_float", "d": "c_double"}.get(letter, whole))
        kind = kind.__ctype_be__ if order == ">" and width > 1 else kind
        for count in reversed(shape):
            kind *= count
        self.view = memoryview(kind.from_buffer_copy(data))

    def __reduce__(self) -> tuple[Any, ...]:
        return _array_of, self._given


def _array_of(data: bytes, code: str, width: int, shape: tuple[int, ...]) -> Copy:
    """Pickles name this function."""
    return Copy(data, code, width, shape)


def as_list(view: memoryview) -> Any:
    owner: Any = view.obj
    return (
        view.tolist()
        if isinstance(owner, bytes | bytearray)
        else owner.tolist()
        if hasattr(owner, "tolist")
        else [*owner]
    )


def unwrapped(value: Any) -> Any:
    """What is none of Python's own values, as a view of numbers or booleans, a scalar or a list; or else as it is."""
    if isinstance(value, Copy):
        return value.view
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
    if view.format.lstrip("@=<>!") not in [*SORTS] or view.suboffsets:
        return getattr(value, "value", value) if not view.ndim else [*value] if dtype is None else value
    return view if view.ndim else _scalar(view)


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


class _Block:
    """Elements in a block from malloc, which is freed when NumPy lets go of this."""

    def __init__(self, block: int, address: int, element: type, shape: Sequence[int]) -> None:
        weakref.finalize(self, _free(), block).atexit = False
        kind = "|b1" if element is bool else "=f8"
        self.__array_interface__ = {"version": 3, "data": (address, False), "typestr": kind, "shape": tuple(shape)}


@cache
def _free() -> Any:
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(("free", ctypes.CDLL(C_LIBRARY)))


def adopted(block: int, address: int, element: type, shape: Sequence[int]) -> Any:
    return numpy().asarray(_Block(block, address, element, shape))


@cache
def numpy() -> Any:
    try:
        return import_module("numpy")
    except ImportError:
        raise ImportError("arrays=True and vectorize need NumPy: pip install numpy") from None
