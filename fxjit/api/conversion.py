"""The values that the bridge leaves to Python: those that are rare, and those that only a session understands."""

import numbers
import sys
import warnings
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NoReturn

from fxjit.api.arrays import SORTS, adopted, unwrapped
from fxjit.api.integers import WideInteger, Wrapping, integer_of
from fxjit.api.values import Closure, Error, NamedFunction, Object, Parts, layout_named
from fxjit.codegen.text import signed
from fxjit.core.literals import BIG, U64, Shape, Truth, lack_of
from fxjit.core.operators import BUILTIN_TYPES
from fxjit.specialize.ir import types

PLAIN = (float, str, list, tuple, Object, Parts)  # With their subclasses, the bridge takes these as they are.


class Converter:
    """The bridge calls its methods by name. A session adds what only it knows."""

    def __init__(self, constants: Mapping[str, int], buffer_types: set[type]) -> None:
        self.constants, self._buffer_types = constants, buffer_types

    def shape(self, kind: int) -> Shape:
        raise NotImplementedError

    def place(self, site: int) -> str | None:
        raise NotImplementedError

    def call_value(self, *arguments: Any) -> Any:
        raise NotImplementedError

    def stand_in(self, value: Any) -> Any:
        """What the bridge can convert: a plain value, a buffer or `Parts`."""
        if type(value) in (int, bool, dict) or isinstance(value, PLAIN):
            return value
        if (parts := self._parts_of(value)) is not None:
            return parts
        if isinstance(value, numbers.Real) and not hasattr(value, "dtype"):
            return int(value) if isinstance(value, numbers.Integral) else float(value)
        if isinstance(value, range | Mapping):
            return [*value] if isinstance(value, range) else dict(value.items())
        if (plain := unwrapped(value)) is value:
            advice = "; give a Python function to a declaration with externals=" if callable(value) else ""
            raise TypeError(f"{type(value).__name__} cannot be converted to Fx{advice}")
        if _is_numpys(value):
            self._buffer_types.add(type(value))
        return plain if isinstance(plain, memoryview) else self.stand_in(plain)

    def _parts_of(self, value: Any) -> Parts | None:
        kinds = self.constants
        match value:
            case Truth():
                hint = types.FLAG if value.value < 2 else types.BOOL
                return Parts(kinds["SCALAR"], signed(kinds["BOOL_TAG"] + value.value), [], hint)
            case Wrapping():
                return Parts(kinds["SCALAR"], signed(kinds["INT32_TAG"] + value.whole % 2**32), [], types.INT32)
            case WideInteger():
                kind = kinds["BIG" if value.shape == BIG else "U64"]
                return Parts(kind, 0, value.parts(), types.BY_NAME[value.shape.type_name])
            case Error():
                return Parts(kinds["ERROR"], 0, [str(value.message)], types.ANY)
            case Closure() | NamedFunction():
                closure = value if isinstance(value, Closure) else value._as_closure(self)
                if closure is None or closure._owner is not self:
                    raise TypeError(
                        "an Fx function can be passed only to its own program, or to another as an external"
                    )
                return Parts(kinds["FUNCTION"], closure._code, closure._held, types.ANY)
        return None

    def refuse_key(self, table: dict[Any, Any], index: int) -> NoReturn:
        raise ValueError(f"{next(islice(table, index, None), None)!r} cannot be a key in Fx")

    def warn_if_rounded(self, whole: int) -> bool:
        return warn_if_rounded(whole, stacklevel=3)

    def composed(self, kind: int, detail: int, parts: list[Any], is_held: int) -> Any:
        """What a function holds must be able to go back as what it was."""
        kinds = self.constants
        if kind == kinds["SCALAR"]:
            return Truth(detail - signed(kinds["BOOL_TAG"]))
        if kind == kinds["FUNCTION"]:
            return Closure(self, self.call_value, detail, parts)
        if kind in (kinds["BIG"], kinds["U64"]):
            return integer_of(BIG if kind == kinds["BIG"] else U64, parts[0], parts[1], bool(is_held))
        if kind == kinds["CELL"]:
            return Parts(kind, 0, parts, types.ANY)
        error = Error(parts[0], self.place(detail))
        if parts[1:]:
            type_name, members = self.written(int(parts[3])) if parts[3] else (BUILTIN_TYPES[int(parts[2])], [])
            error.add_note(lack_of(parts[1], type_name, members))
        return error

    def written(self, layout: int) -> tuple[str, Sequence[str]]:
        """The type of an object with this layout of the runtime's, and its members in their order."""
        order, kind = divmod(layout, 1 << self.constants["KIND_BITS"])
        shape = self.shape(kind)
        return shape.type_name, [shape.members[i] for i in shape.orders[order]] if shape.orders else shape.members

    def names_in(self, layout: int) -> tuple[str, ...]:
        type_name, members = self.written(layout)
        return layout_named(type_name, members), *map(sys.intern, members)

    def adopted(self, block: int, address: int, element: type, shape: tuple[int, ...]) -> Any:
        return adopted(block, address, element, shape)

    def searched_for_errors(self, result: Any) -> Any:
        """With `arrays`, it warns of the first error that has kept a list from being one."""
        pending: list[tuple[Any, str]] = [(result, "")]
        for value, path in pending:
            if isinstance(value, Object | dict):
                named = value._members if isinstance(value, Object) else value
                pending += [
                    (each, f"{path}[{name!r}]" if named is value else f"{path}.{name}") for name, each in named.items()
                ]
            elif type(value) is list:
                index = next((index for index, each in enumerate(value) if isinstance(each, Error)), None)
                if index is not None and all(
                    isinstance(each, Error | float | bool) or hasattr(each, "dtype") for each in value
                ):
                    message = (
                        f"no array is given, since the element at index {path}[{index}] is an error: {value[index]}"
                    )
                    warnings.warn(message, RuntimeWarning, stacklevel=2)
                    break
                pending += [
                    (each, f"{path}[{i}]") for i, each in enumerate(value) if isinstance(each, list | dict | Object)
                ]
        return result


def warn_if_rounded(whole: int, stacklevel: int) -> bool:
    if is_rounded := float(whole) != whole:
        message = (
            f"{whole} is past 2^53, and is rounded to {float(whole):.0f} in Fx; pass it as a string, to big or u64"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel)
    return is_rounded


def _is_numpys(value: Any) -> bool:
    """A plain array or a scalar. A subclass may have a mask, and a date has a buffer that is no number."""
    numpy = sys.modules.get("numpy")
    is_own = numpy and (type(value) is numpy.ndarray or isinstance(value, numpy.generic))
    return bool(is_own) and value.dtype.char in SORTS
