"""The Python forms of the Fx values that Python has no type for, and the exceptions of a call."""

import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from fxjit.core.literals import Truth

if TYPE_CHECKING:
    from fxjit.specialize.ir.types import Type

POSSIBLE = Truth.POSSIBLE
ILLEGAL = Truth.ILLEGAL


class Object:
    """An Fx object: `Object("pair", fst=0, snd=1)`. Its members are attributes, and it cannot be changed.

    Its own attributes start with `_`, as no member's name can.
    """

    _layout: str  # Its type and the names of its members. The bridge makes objects without `__init__`.

    def __init__(self, type_name: str, /, **members: Any) -> None:
        names = (type_name, *members)
        if not all(name.isascii() and name.isidentifier() and name[0] != "_" for name in names):
            raise ValueError("the names in an Fx object are ASCII identifiers that do not start with _")
        for name, value in (("_layout", layout_named(type_name, members)), *members.items()):
            object.__setattr__(self, name, value)

    @property
    def _type(self) -> str:
        return self._layout.partition(" ")[0]

    @property
    def _members(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._layout.split()[1:]}

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this {vars(self).get('_layout', '').partition(' ')[0]} has no member {name!r}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("an Fx object cannot be changed")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Fx object cannot be changed")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Object) and (self._type, self._members) == (other._type, other._members)

    def __hash__(self) -> int:
        return hash((self._type, frozenset(self._members)))

    def __repr__(self) -> str:
        return (
            f"Object({', '.join([repr(self._type), *[f'{name}={value!r}' for name, value in self._members.items()]])})"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _object, (self._type, self._members)


def layout_named(type_name: str, members: Iterable[str]) -> str:
    return sys.intern(" ".join([type_name, *members]))


def _object(type_name: str, members: dict[str, Any]) -> Object:
    return Object(type_name, **members)


class Error(Exception):
    """An Fx error. It is raised when it is the result of a call, and is a plain value inside another."""

    def __init__(self, message: str, place: str | None = None) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Error) and self.message == other.message

    def __hash__(self) -> int:
        return hash(self.message)


class ArgumentError(Error, TypeError):
    """A function was given more arguments than it takes, and its result is no function."""


class LimitError(Exception):
    """A call ran out of stack or memory."""


class Closure:
    """An Fx function that a call gave back. It can be called, and passed to the program that it came from."""

    def __init__(self, owner: object, call: Callable[..., Any], code: int, held: list[Any]) -> None:
        self._owner, self._call, self._code, self._held = owner, call, code, held

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named:
            raise TypeError("an Fx function that a call has given back takes no arguments by name")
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


class Parts(NamedTuple):
    """A value as the bridge is to make it: of one of the runtime's kinds, or a scalar whose word is the `detail`."""

    kind: int
    detail: int
    parts: list[Any]
    hint: "Type"
