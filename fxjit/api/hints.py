"""What the arguments of a call are like, judged by their first few parts. A module is compiled for that."""

from collections.abc import Callable, Hashable, Iterable
from itertools import islice
from typing import Any

from fxjit.api.bridge import Bridge
from fxjit.api.values import Object, Parts
from fxjit.core.literals import Shape
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

SAMPLED = 12
MOST_SEARCHED = 2000  # For shapes. One that is missed costs another compiling.
ELEMENTS = {
    "BOOLS": types.FLAG,
    "BYTES": types.WHOLE,
    "INTS": types.WHOLE,
    "NUMBERS": types.LONG,
    "LONGS": types.LONG,
    "DOUBLES": types.FLOAT,
    "SINGLES": types.FLOAT,
}
SCALARS: dict[type, Type] = {bool: types.FLAG, int: types.LONG, float: types.FLOAT, str: types.STR}


class Survey:
    """It gathers hints for the `members` of objects, and their `shapes`."""

    def __init__(
        self, bridge: Bridge, layouts: Layouts, stand_in: Callable[[Any], Any], members: dict[Hashable, Type]
    ) -> None:
        self._bridge, self._layouts, self._stand_in, self.members = bridge, layouts, stand_in, members
        self.shapes: list[Shape] = []

    def hint(self, value: Any, terms: int = 0) -> Type:
        """`terms` are for arrays, as in `runtime/python/arrays.py`."""
        pending = [value]
        for _ in range(MOST_SEARCHED):
            part = pending.pop() if pending else None
            if isinstance(part, Object):
                shape, part = self._arranged(part)
                self.shapes += [shape] * (shape not in self.shapes)
            if isinstance(part, list | tuple | dict):
                pending += islice(part.values() if isinstance(part, dict) else part, SAMPLED)
        return self._hint(value, terms, types.MAX_DEPTH)

    def _arranged(self, value: Object) -> tuple[Shape, list[Any]]:
        members = value._members
        shape, parts, hidden = self._layouts.arranged(Shape(value._type, tuple(members)), [*members.values()])
        return shape, parts + hidden

    def _hint(self, given: Any, terms: int, depth: int) -> Type:
        def joined(parts: Iterable[Any]) -> Type:
            hint: Type = types.NEVER
            for part in islice(parts, SAMPLED):
                hint = types.join_hints(hint, self._hint(part, terms & self._bridge.constants["NOT_WALKED"], depth - 1))
            return hint

        value = self._stand_in(given)
        if scalar := next((hint for kind, hint in SCALARS.items() if isinstance(value, kind)), None):
            return scalar
        if isinstance(value, Parts):
            return value.hint
        if depth == 0:
            return types.ANY
        if isinstance(value, memoryview):
            return self._of_buffer(value, terms)
        if isinstance(value, Object):
            shape, parts = self._arranged(value)
            self.shapes += [shape] * (shape not in self.shapes)
            for index, part in enumerate(parts):
                hint = joined([part])
                self.members[shape, index] = types.join_hints(self.members.get((shape, index), types.NEVER), hint)
            return types.Object(shape)
        return types.Dict(joined(value), joined(value.values())) if type(value) is dict else types.List(joined(value))

    def _of_buffer(self, view: memoryview, terms: int) -> Type:
        number, is_real, rank, columns, has_rows = self._bridge.form_of_buffer(view, terms).to_bytes(5, "little")
        kind = next(name for name in ELEMENTS if self._bridge.constants[name] == number)
        element = types.FLOAT if is_real else ELEMENTS[kind]
        host_kind = kind if has_rows or kind not in ("BOOLS", "INTS", "NUMBERS") else ""
        hint: Type = types.List(
            types.Spread(types.Form.TUPLE, (element,) * columns) if columns else element, host_kind=host_kind
        )
        for _ in range(1 + bool(columns), rank):
            hint = types.List(hint)
        return types.bounded(hint)
