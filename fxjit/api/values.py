"""The Python forms of the Fx values that Python has no type for, and the exceptions of a call."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from fxjit.core.literals import Truth

POSSIBLE = Truth.POSSIBLE
ILLEGAL = Truth.ILLEGAL


class Object:
    """An Fx object: `Object("pair", fst=0, snd=1)`. Its members are attributes, and it cannot be changed.

    Its own attributes start with `_`, as no member's name can.
    """

    _type: str
    _members: Mapping[str, Any]

    def __init__(self, type_name: str, /, **members: Any) -> None:
        names = (type_name, *members)
        if not all(name.isascii() and name.isidentifier() and name[0] != "_" for name in names):
            raise ValueError("the names in an Fx object are ASCII identifiers that do not start with _")
        vars(self).update(members, _type=type_name, _members=MappingProxyType(members))

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this {vars(self).get('_type')} has no member {name!r}")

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
        return _object, (self._type, dict(self._members))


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


class LimitError(Exception):
    """A call ran out of stack or memory."""
