"""The runtime's scripts (see `runtime/host/scripts.py`) as Python values, without recursion."""

import math
import struct
from collections.abc import Callable, Mapping
from typing import Any

from fxjit.api.arrays import adopted, memory_at, nested_lists, numpy
from fxjit.api.conversion import Closure
from fxjit.api.integers import integer_of
from fxjit.api.values import Error, Object
from fxjit.codegen.text import signed
from fxjit.core.literals import BIG, U64, Shape, Truth, lack_of
from fxjit.core.operators import BUILTIN_TYPES

TRUTHS = (False, True, Truth.POSSIBLE, Truth.ILLEGAL)
LINES: dict[str, tuple[Any, int]] = {"BOOLS": ("?", 1), "BYTES": ("B", 1), "INTS": ("i", 4), "NUMBERS": ("d", 8)}
KINDS = (
    "SCALAR",
    "NARROW",
    "WIDE",
    *LINES,
    "GRID",
    "GRID_OF_FLAGS",
    "SHORT_LIST",
    "WORDS",
    "ERROR",
    "FUNCTION",
    "DICT",
)
_DOUBLE, _WORD = struct.Struct("d"), struct.Struct("q")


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
        self._kinds = {constants[name]: name for name in KINDS}
        self._bool_tag, self._int32_tag = signed(constants["BOOL_TAG"]), signed(constants["INT32_TAG"])
        self.gives_arrays = False

    def read(self, address: int, size: int, give_away: Callable[[int], int]) -> Any:
        """`give_away` takes a list's buffer out of the run's heap."""
        words = memory_at(address, 8 * size).cast("q").tolist()
        cells, has_functions = iter(words), self._constants["FUNCTION"] in words[::3]
        stack: list[Any] = []
        for kind, detail, count in zip(cells, cells, cells, strict=True):
            match name := self._kinds.get(kind):
                case "SCALAR":
                    stack.append(self._scalar(detail))
                case "NARROW":
                    stack.append(str(memory_at(detail, count), "latin-1"))
                case "WIDE":
                    stack.append(str(memory_at(detail, 4 * count), "utf-32-le"))
                case "BOOLS" | "BYTES" | "INTS" | "NUMBERS":
                    code, width = LINES[name]
                    line = memory_at(detail, width * count).cast(code).tolist()
                    stack.append(self._line([*map(float, line)] if code in "Bi" else line))
                case _:
                    first = len(stack) - count
                    parts = stack[first:]
                    if name in ("GRID", "GRID_OF_FLAGS"):
                        stack[first:] = [self._grid("d" if name == "GRID" else "?", detail, parts, give_away)]
                    else:
                        stack[first:] = [self._composed(name, kind, detail, parts, has_functions)]
        return stack[0]

    def _scalar(self, word: int) -> Any:
        if 0 <= (truth := word - self._bool_tag) < len(TRUTHS):
            return TRUTHS[truth]
        if 0 <= (bits := word - self._int32_tag) < 2**32:
            return (bits ^ 2**31) - 2**31
        return _DOUBLE.unpack(_WORD.pack(word))[0]

    def _line(self, scalars: list[Any]) -> Any:
        return numpy().array(scalars) if self.gives_arrays and len(set(map(type, scalars))) < 2 else scalars

    def _grid(self, code: str, address: int, parts: list[float], give_away: Callable[[int], int]) -> Any:
        *shape, spare = map(int, parts)
        if spare and self.gives_arrays:
            return adopted(give_away(spare), address, code, shape)
        data = memory_at(address, math.prod(shape) * struct.calcsize(code))
        if self.gives_arrays:
            return numpy().frombuffer(data, code).reshape(shape).copy()
        return nested_lists(data, code, shape)

    def _composed(self, name: str | None, kind: int, detail: int, parts: list[Any], has_functions: bool) -> Any:
        match name:
            case "WORDS":
                return parts
            case "SHORT_LIST":
                return self._line(parts)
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
        if shape in (BIG, U64):
            return integer_of(shape, parts[0], parts[1], has_functions)
        order = shape.orders[int(parts[-1])] if shape.orders else range(len(shape.members))
        return Object(shape.type_name, **{shape.members[index]: parts[index] for index in order})

    def _lack(self, name: str, type_number: int, layout: int) -> str:
        if not layout:
            return lack_of(name, BUILTIN_TYPES[type_number], ())
        order, kind = divmod(layout, 1 << self._constants["KIND_BITS"])
        shape = self._shape_of(kind - self._constants["FIRST_SHAPE"])
        members = [shape.members[index] for index in shape.orders[order]] if shape.orders else shape.members
        return lack_of(name, shape.type_name, members)


def _hashable(key: Any, sequence: Callable[[Any], Any] = tuple) -> Any:
    """A key has no arrays in it. Its lists are tuples, other than within an object."""
    if isinstance(key, Object):
        return Object(key._type, **{name: _hashable(each, list) for name, each in key._members.items()})
    key = key.tolist() if hasattr(key, "tolist") else key
    return sequence([_hashable(each, sequence) for each in key]) if isinstance(key, list) else key
