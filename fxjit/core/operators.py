"""Which definition an operator means for the types of its operands."""

from collections.abc import Sequence
from typing import Generic, TypeVar

ANY_TYPE = "?"
BUILTIN_TYPES = ("_num", "_bool", "_int32", "_str", "_list", "_err", "_func", "_dict", "_cell")
WIDE_TYPES = ("_big", "_u64")  # Only a program that names `big` or `u64` has their operators.

# Two editions spell different operators with a backslash. This is fx1's, whose blank is no part of its spelling.
FILTER = "\\ "

T = TypeVar("T")
Types = tuple[str, ...]


class Operators(Generic[T]):
    """Definitions by symbol and operand types. Negation is `-` with one type."""

    def __init__(self, definitions: dict[tuple[str, Types], T]) -> None:
        self.definitions = definitions
        self._by_operator: dict[tuple[str, int], dict[Types, T]] = {}
        for (symbol, types), definition in definitions.items():
            self._by_operator.setdefault((symbol, len(types)), {})[types] = definition

    def of(self, symbol: str, arity: int) -> dict[Types, T]:
        return self._by_operator.get((symbol, arity), {})

    def resolve(self, symbol: str, types: Types) -> T | None:
        candidates = self.of(symbol, len(types))
        if types in candidates:
            return candidates[types]
        if len(types) == 2:
            by_left = candidates.get((types[0], ANY_TYPE))
            by_right = candidates.get((ANY_TYPE, types[1]))
            if by_left or by_right:
                return None if by_left and by_right else by_left or by_right
        return candidates.get((ANY_TYPE,) * len(types))


def may_apply(types: Types, names: Sequence[str | None]) -> bool:
    """Whether a definition is for operands with these types, of which None is unknown."""
    return all(name in (None, wanted) or wanted == ANY_TYPE for name, wanted in zip(names, types, strict=True))


def is_on_wide_integers(types: Types) -> bool:
    return any(name in WIDE_TYPES for name in types)


def signature(symbol: str, types: Types) -> str:
    symbol = symbol.strip()
    return symbol + types[0] if len(types) == 1 else symbol.join(types)
