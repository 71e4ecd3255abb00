"""Python values as scripts for the runtime's stack machine (see `runtime/host/embedding.py`), and back.

Both ways work without recursion, so a value may be nested as deep as it likes.
"""

import ctypes
import numbers
import struct
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from fxjit.api.values import Error, Object
from fxjit.codegen.text import float_bits, signed
from fxjit.core.literals import Shape, Truth, lack_of
from fxjit.core.operators import BUILTIN_TYPES
from fxjit.core.source import Place, Source
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

SAMPLED = 12
PYTHON = Place(Source("<python>", ""), 0)  # The place of what the host does.
TRUTHS = (False, True, Truth.POSSIBLE, Truth.ILLEGAL)
_DOUBLE, _WORD = struct.Struct("d"), struct.Struct("q")


class Closure:
    """An Fx function that a call gave back. It can be called, and passed to the program that it came from."""

    def __init__(self, owner: object, call: Callable[..., Any], code: int, held: list[Any]) -> None:
        self._owner, self._call, self._code, self._held = owner, call, code, held

    def __call__(self, *arguments: Any) -> Any:
        return self._call(self, *arguments)

    def __repr__(self) -> str:
        return "<Fx function>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("only a function that is a global of its program can be pickled")


class NamedFunction:
    """A function that is a global of some program."""

    __slots__ = ()

    def _as_closure(self, session: object) -> Closure | None:
        """None if the program is not that session's."""
        raise NotImplementedError


class Row(NamedTuple):
    """An object's kind is its shape, until that has a number."""

    kind: int | Shape
    detail: int
    parts: int


class Script:
    """The rows that make some values. It keeps alive the buffers that they point into."""

    def __init__(self, constants: Mapping[str, int], owner: object, layouts: Layouts, values: Iterable[Any]) -> None:
        self.rows: list[Row] = []
        self._constants, self._owner, self._layouts = constants, owner, layouts
        self._buffers: list[object] = []
        open_containers: set[int] = set()
        pending = [*values][::-1]
        while pending:
            value = pending.pop()
            if type(value) is Row:
                open_containers.remove(pending.pop())
                self.rows.append(value)
            elif container := self._add(value):
                if id(value) in open_containers:
                    raise ValueError("a value that contains itself cannot be converted to Fx")
                open_containers.add(id(value))
                self._buffers.append(value)
                pending += [id(value), container[0], *reversed(container[1])]

    @property
    def shapes(self) -> list[Shape]:
        return list(dict.fromkeys(row.kind for row in self.rows if isinstance(row.kind, Shape)))

    def _add(self, value: Any) -> tuple[Row, list[Any]] | None:
        """Adds a value's row; or gives it, with the parts that must come first."""
        kinds = self._constants
        if (truth := _truth(value)) is not None:
            self.rows.append(Row(kinds["SCALAR"], signed(kinds["BOOL_TAG"] + truth), 0))
        elif isinstance(value, numbers.Real):
            self.rows.append(Row(kinds["SCALAR"], float_bits(float(value)), 0))
        elif isinstance(value, str):
            is_narrow = value.isascii() or max(value) <= "\xff"
            self._block(
                "NARROW" if is_narrow else "WIDE", value.encode("latin-1" if is_narrow else "utf-32-le"), len(value)
            )
        elif (doubles := _doubles(value)) is not None:
            self._block("NUMBERS", doubles, len(doubles))
        else:
            kind, detail, parts = self._container(value)
            return Row(kind, detail, len(parts)), parts
        return None

    def _container(self, value: Any) -> tuple[int | Shape, int, list[Any]]:
        kinds = self._constants
        if isinstance(value, Object):
            shape, parts = _arranged(value, self._layouts)
            return shape, 0, parts
        if isinstance(value, Error):
            return kinds["ERROR"], 0, [str(value.message)]
        if isinstance(value, Closure | NamedFunction):
            closure = value if isinstance(value, Closure) else value._as_closure(self._owner)
            if closure is None or closure._owner is not self._owner:
                raise TypeError("an Fx function can be passed only to its own program, or to another as an external")
            return kinds["FUNCTION"], closure._code, closure._held
        if isinstance(value, Mapping):
            for key in value:
                _check_key(key)
            return kinds["DICT"], 0, [part for pair in value.items() for part in pair]
        if isinstance(value, list | tuple | range) or _is_array(value):
            return kinds["WORDS"], 0, [*value]
        advice = "; give a Python function to a declaration with externals=" if callable(value) else ""
        raise TypeError(f"{type(value).__name__} cannot be converted to Fx{advice}")

    def _block(self, kind: str, data: bytes | memoryview, count: int) -> None:
        self._buffers.append(data)
        self.rows.append(Row(self._constants[kind], _address(data), count))


class _Buffer(ctypes.Structure):
    """The start of a Py_buffer, and room for the rest."""

    _fields_ = (("address", ctypes.c_size_t), ("rest", ctypes.c_size_t * 15))


# Prototypes of our own: other libraries set theirs on the attributes of `ctypes.pythonapi`.
_GET_BUFFER = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.POINTER(_Buffer), ctypes.c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_RELEASE_BUFFER = ctypes.PYFUNCTYPE(None, ctypes.POINTER(_Buffer))(("PyBuffer_Release", ctypes.pythonapi))


def _address(data: bytes | memoryview) -> int:
    """It stays good while `data` lives. ctypes has a plainer way, but only for memory that can be written."""
    buffer = _Buffer()
    _GET_BUFFER(data, buffer, 0)
    address = int(buffer.address)
    _RELEASE_BUFFER(buffer)
    return address


def _truth(value: Any) -> int | None:
    if isinstance(value, Truth):
        return value.value
    # NumPy's booleans are not Python's, and NumPy is not imported to find out.
    return int(value) if type(value).__name__ in ("bool", "bool_") else None


def _is_array(value: Any) -> bool:
    return isinstance(value, array | memoryview) or getattr(value, "ndim", 0) > 0


def _doubles(value: Any) -> memoryview | None:
    """The value as one block of doubles: itself if it is one, or else a copy if it holds only numbers."""
    if isinstance(value, list | tuple):
        return memoryview(array("d", value)) if value and set(map(type, value)) <= {int, float} else None
    if not _is_array(value) or getattr(getattr(value, "dtype", None), "kind", "f") != "f":
        return None
    view = memoryview(value)
    if view.ndim != 1 or view.format not in ("d", "@d", "=d") or not view:
        return None
    return view if view.c_contiguous else memoryview(array("d", view.tobytes()))


def _arranged(value: Object, layouts: Layouts) -> tuple[Shape, list[Any]]:
    shape, parts, hidden = layouts.arranged(Shape(value._type, tuple(value._members)), [*value._members.values()])
    return shape, parts + hidden


def _check_key(key: Any) -> None:
    pending = [key]
    while pending:
        part = pending.pop()
        if isinstance(part, list | tuple | Object):
            pending += part._members.values() if isinstance(part, Object) else part
        elif isinstance(part, Closure | NamedFunction | Mapping) or part != part or isinstance(key, Error):
            raise ValueError(f"{key!r} cannot be a key in Fx")


def hint_for(value: Any, layouts: Layouts, members: dict[Hashable, Type], depth: int = types.MAX_DEPTH) -> Type:
    """What a value is like, judged by its first few parts. The hints for members of objects go into `members`."""

    def joined(parts: Iterable[Any]) -> Type:
        hint: Type = types.NEVER
        for part in islice(parts, SAMPLED):
            hint = types.join_hints(hint, hint_for(part, layouts, members, depth - 1))
        return hint

    if (truth := _truth(value)) is not None:
        return types.FLAG if truth < 2 else types.BOOL
    if isinstance(value, numbers.Real):
        return types.LONG if isinstance(value, numbers.Integral) else types.FLOAT
    if isinstance(value, str):
        return types.STR
    if depth == 0 or isinstance(value, Closure | NamedFunction | Error):
        return types.ANY
    if isinstance(value, Object):
        shape, parts = _arranged(value, layouts)
        for index, part in enumerate(parts):
            hint = joined([part])
            members[shape, index] = types.join_hints(members.get((shape, index), types.NEVER), hint)
        return types.Object(shape)
    return (
        types.Dict(joined(value), joined(value.values())) if isinstance(value, Mapping) else types.List(joined(value))
    )


class Reader:
    """Makes Python values from the runtime's scripts, with what only the session knows."""

    def __init__(
        self,
        constants: Mapping[str, int],
        shape_of: Callable[[int], Shape],
        place_of: Callable[[int], str | None],
        closure: Callable[[int, list[Any]], Closure],
    ) -> None:
        self._constants, self._shape_of, self._place_of, self._closure = constants, shape_of, place_of, closure
        self._kinds = {
            constants[name]: name
            for name in ("SCALAR", "NARROW", "WIDE", "INTS", "NUMBERS", "WORDS", "ERROR", "FUNCTION", "DICT")
        }

    def read(self, address: int, size: int) -> Any:
        cells = iter(array("q", _bytes_at(address, 8 * size)))
        stack: list[Any] = []
        for kind, detail, count in zip(cells, cells, cells, strict=True):
            match self._kinds.get(kind):
                case "SCALAR":
                    truth = detail - signed(self._constants["BOOL_TAG"])
                    stack.append(TRUTHS[truth] if 0 <= truth < len(TRUTHS) else _DOUBLE.unpack(_WORD.pack(detail))[0])
                case "NARROW":
                    stack.append(_bytes_at(detail, count).decode("latin-1"))
                case "WIDE":
                    stack.append(_bytes_at(detail, 4 * count).decode("utf-32-le"))
                case "INTS":
                    stack.append([*map(float, array("i", _bytes_at(detail, 4 * count)))])
                case "NUMBERS":
                    stack.append(array("d", _bytes_at(detail, 8 * count)).tolist())
                case name:
                    first = len(stack) - count
                    stack[first:] = [self._composed(name, kind, detail, stack[first:])]
        return stack[0]

    def _composed(self, name: str | None, kind: int, detail: int, parts: list[Any]) -> Any:
        match name:
            case "WORDS":
                return parts
            case "ERROR":
                error = Error(parts[0], self._place_of(detail))
                if parts[1:]:
                    error.add_note(self._lack(parts[1], int(parts[2]), int(parts[3])))
                return error
            case "FUNCTION":
                return self._closure(detail, parts)
            case "DICT":
                table = dict(zip(map(_hashable, parts[::2]), parts[1::2], strict=True))
                if 2 * len(table) < len(parts):
                    raise ValueError("the dict has two keys that are equal in Python, such as 1 and _true")
                return table
        shape = self._shape_of(kind - self._constants["FIRST_SHAPE"])
        order = shape.orders[int(parts[-1])] if shape.orders else range(len(shape.members))
        return Object(shape.type_name, **{shape.members[index]: parts[index] for index in order})

    def _lack(self, name: str, type_number: int, layout: int) -> str:
        if not layout:
            return lack_of(name, BUILTIN_TYPES[type_number], ())
        order, kind = divmod(layout, 1 << self._constants["KIND_BITS"])
        shape = self._shape_of(kind - self._constants["FIRST_SHAPE"])
        members = [shape.members[index] for index in shape.orders[order]] if shape.orders else shape.members
        return lack_of(name, shape.type_name, members)


def _bytes_at(address: int, size: int) -> bytes:
    return bytes((ctypes.c_char * size).from_address(address))


def _hashable(key: Any) -> Any:
    return tuple(map(_hashable, key)) if isinstance(key, list) else key
