"""Python values as scripts for the runtime's stack machine (see `runtime/host/scripts.py`).

It works without recursion, so a value may be nested as deep as it likes.
"""

import numbers
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from fxjit.api.arrays import HostArray, address_of, unwrapped
from fxjit.api.integers import WideInteger
from fxjit.api.values import Error, Object
from fxjit.codegen.text import float_bits, signed
from fxjit.core.literals import Int32, Shape, Truth
from fxjit.core.source import Place, Source
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

SAMPLED = 12
PYTHON = Place(Source("<python>", ""), 0)  # The place of what the host does.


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
    __name__: str

    def _as_closure(self, session: object) -> Closure | None:
        """None if the program is not that session's."""
        raise NotImplementedError


COMMON = {float, int, str, bool, list, tuple, dict, HostArray}
OWN_KINDS = (numbers.Real, str, list, tuple, range, Mapping, Truth, Object, Error, Closure, NamedFunction)


def is_own(value: Any) -> bool:
    """Whether it is one of Python's own values or of ours, and so needs no unwrapping."""
    return type(value) in COMMON or (isinstance(value, OWN_KINDS) and type(value).__name__ != "timedelta64")


class Row(NamedTuple):
    """An object's kind is its shape, until that has a number."""

    kind: int | Shape
    detail: int
    parts: int


def number_row(number: float, kinds: Mapping[str, int]) -> Row:
    return Row(kinds["SCALAR"], float_bits(number), 0)


def array_row(items: HostArray, kinds: Mapping[str, int], lends: bool, kept: list[object]) -> Row:
    """It points to a description, which lives as long as `kept`."""
    kept.append(description := items.described(kinds, lends))
    return Row(kinds["ARRAY"], description.buffer_info()[0], 0)


class Script:
    """The rows that make some values. It keeps alive the buffers that they point into.

    If it `lends` arrays, the values that the run makes of them must not outlive it. `walked` has the indexes of those
    values that are only walked through.
    """

    def __init__(
        self,
        constants: Mapping[str, int],
        owner: object,
        layouts: Layouts,
        values: Sequence[Any],
        lends: bool,
        walked: Sequence[int] = (),
    ) -> None:
        self._lends = lends
        self._stand_ins: dict[int, Any] = {}  # By the identity of what is none of Python's own values.
        self.rows: list[Row] = []
        self._constants, self._owner, self._layouts = constants, owner, layouts
        self._buffers: list[object] = []
        if lends and walked:
            others = {id(value) for index, value in enumerate(values) if index not in walked}
            for value in values:
                if id(value) not in others and type(plain := self._plain(value)) is HostArray:
                    plain.leave_as_it_is()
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
        kinds, value = self._constants, self._plain(value)
        if type(value) is HostArray:
            self.rows.append(array_row(value, kinds, self._lends, self._buffers))
        elif (truth := _truth(value)) is not None:
            self.rows.append(Row(kinds["SCALAR"], signed(kinds["BOOL_TAG"] + truth), 0))
        elif type(value) is Int32:
            self.rows.append(Row(kinds["SCALAR"], signed(kinds["INT32_TAG"] + value.value % 2**32), 0))
        elif type(value) is WideInteger:
            return Row(value.shape, 0, 2), value.parts()
        elif isinstance(value, numbers.Real):
            self.rows.append(number_row(float(value), kinds))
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

    def _plain(self, value: Any) -> Any:
        if id(value) not in self._stand_ins:
            if is_own(value):
                return value
            self._buffers.append(value)
            self._stand_ins[id(value)] = unwrapped(value)
        return self._stand_ins[id(value)]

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
        if isinstance(value, list | tuple | range):
            return kinds["WORDS"], 0, [*value]
        advice = "; give a Python function to a declaration with externals=" if callable(value) else ""
        raise TypeError(f"{type(value).__name__} cannot be converted to Fx{advice}")

    def _block(self, kind: str, data: bytes | memoryview, count: int) -> None:
        self._buffers.append(data)
        self.rows.append(Row(self._constants[kind], address_of(data), count))

    def hint_for(self, value: Any, members: dict[Hashable, Type], depth: int = types.MAX_DEPTH) -> Type:
        """What one of the values is like, judged by its first few parts. Hints for members go into `members`."""

        def joined(parts: Iterable[Any]) -> Type:
            hint: Type = types.NEVER
            for part in islice(parts, SAMPLED):
                hint = types.join_hints(hint, self.hint_for(part, members, depth - 1))
            return hint

        value = self._plain(value)
        if type(value) is HostArray:
            return value.hint() if depth else types.ANY
        if (truth := _truth(value)) is not None:
            return types.FLAG if truth < 2 else types.BOOL
        if type(value) is WideInteger:
            return types.BY_NAME[value.shape.type_name]
        if isinstance(value, numbers.Real):
            return types.LONG if isinstance(value, numbers.Integral) else types.FLOAT
        if isinstance(value, str | Int32):
            return types.STR if isinstance(value, str) else types.INT32
        if depth == 0 or isinstance(value, Closure | NamedFunction | Error):
            return types.ANY
        if isinstance(value, Object):
            shape, parts = _arranged(value, self._layouts)
            for index, part in enumerate(parts):
                hint = joined([part])
                members[shape, index] = types.join_hints(members.get((shape, index), types.NEVER), hint)
            return types.Object(shape)
        return (
            types.Dict(joined(value), joined(value.values()))
            if isinstance(value, Mapping)
            else types.List(joined(value))
        )


def _truth(value: Any) -> int | None:
    return value.value if isinstance(value, Truth) else int(value) if isinstance(value, bool) else None


def _doubles(value: Any) -> memoryview | None:
    """A plain sequence as one block of doubles, if it holds only numbers."""
    is_numeric = type(value) is range or (isinstance(value, list | tuple) and set(map(type, value)) <= {int, float})
    return memoryview(array("d", value)) if is_numeric and value else None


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
