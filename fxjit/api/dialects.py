"""The values of CYX and FMS as Python's. Both are Fx values underneath, with integers of their own."""

import numbers
from collections.abc import Sequence
from functools import partial
from typing import Any

from fxjit.api.arrays import as_list, unwrapped
from fxjit.api.integers import Wrapping, limbs_of, magnitude_of
from fxjit.api.values import Closure, NamedFunction, Object
from fxjit.core import nodes as core
from fxjit.core.literals import Truth

LARGEST_SMALL = 2**53 - 1


class Dialect:
    """Python's values go through `given` on their way in, and results through `taken`."""

    name: str

    def arguments(self, function: core.Function | None, values: Sequence[Any]) -> list[Any]:
        raise NotImplementedError

    def given(self, value: Any) -> Any:
        if isinstance(value, list | tuple | range):
            return [self.given(each) for each in value]
        if value is None or isinstance(value, numbers.Real | str):
            return self._scalar(value)
        if isinstance(plain := unwrapped(value), memoryview):
            return self.given(as_list(plain))
        if plain is value:
            raise TypeError(f"{type(value).__name__} cannot be converted to {self.name}")
        return self.given(plain)

    def _scalar(self, value: Any) -> Any:
        raise NotImplementedError

    def taken(self, value: Any) -> Any:
        return [self.taken(each) for each in value] if isinstance(value, list) else value


class Cyx(Dialect):
    name = "CYX"

    def arguments(self, function: core.Function | None, values: Sequence[Any]) -> list[Any]:
        if function and len(values) != (wanted := len(function.parameters)):
            raise TypeError(f"{function.name} takes {wanted} argument{'s' * (wanted != 1)}, not {len(values)}")
        return [self.given(each) for each in values]

    def _scalar(self, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            return Truth.POSSIBLE if value is None else value
        if not -(2**31) <= int(value) < 2**31:
            raise OverflowError(f"{value} is too large for an int of CYX's; pass a float")
        return Wrapping(int(value))

    def taken(self, value: Any) -> Any:
        return None if value is Truth.POSSIBLE else super().taken(value)


class Fms(Dialect):
    name = "FMS"

    def arguments(self, function: core.Function | None, values: Sequence[Any]) -> list[Any]:
        return [self.given(values)]

    def given(self, value: Any) -> Any:
        if isinstance(value, NamedFunction):
            return Object("function", code=value, source="~" + value.__name__)
        return value.args[0] if isinstance(value, partial) and value.func == self._call else super().given(value)

    def _scalar(self, value: Any) -> Any:
        if isinstance(value, numbers.Integral) and abs(int(value)) > LARGEST_SMALL:
            return Object("big", sign=-1 if int(value) < 0 else 1, limbs=limbs_of(abs(int(value))))
        if not isinstance(value, str) and not abs(float(value or 0)) < float("inf"):
            raise ValueError(f"FMS has no {value}")
        return value if isinstance(value, str | float) else int(value or 0) if value in (None, True, False) else value

    def taken(self, value: Any) -> Any:
        if isinstance(value, float):
            return int(value) if value.is_integer() and abs(value) <= LARGEST_SMALL else value
        if not isinstance(value, Object):
            return super().taken(value)
        if value._type == "big":
            return int(value.sign) * magnitude_of(value.limbs)
        return value.text if value._type == "char" else partial(self._call, value)

    def _call(self, function: Object, *values: Any) -> Any:
        code: Closure = function.code
        return self.taken(code(self.given(values)))


DIALECTS = {"cyx": Cyx(), "fms": Fms()}
