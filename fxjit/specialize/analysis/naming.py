"""A name for each function that means the same in every compiling, and the definitions that it is made from.

A function that is written has its name in the outline, and one that is lifted has its key. One that the compiler makes
up, such as a fused loop, is named by a digest of its steps. So it is known again after an edit of what it came from.
"""

from collections.abc import Callable
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.hashing import digest
from fxjit.core.outline import details
from fxjit.specialize.analysis.flat import Atom, Choice, Flat, Point, Step, TailCall, own_place
from fxjit.specialize.analysis.flatten import Lifting
from fxjit.specialize.ir.nodes import Aggregate, Failure


class Name(NamedTuple):
    text: str
    definitions: frozenset[str]


def name_of(function: core.Function, lifting: Lifting, flat_of: Callable[[core.Function], Flat]) -> Name:
    if function in lifting.invented:
        return _Content(lifting, flat_of).name(function)
    return Name(str(lifting.key(function)), frozenset([lifting.definition(function)]))


class _Content:
    """The functions that one was made up with are a part of it."""

    def __init__(self, lifting: Lifting, flat_of: Callable[[core.Function], Flat]) -> None:
        self._lifting, self._outline, self._flat_of = lifting, lifting.outline, flat_of
        self._functions: list[core.Function] = []
        self._variables: dict[core.Variable, int] = {}
        self._constants: dict[Aggregate, str] = {}
        self._definitions: set[str] = set()

    def name(self, first: core.Function) -> Name:
        words: list[object] = []
        self._functions.append(first)
        for function in self._functions:
            words += [[*map(self._atom, function.parameters)], *map(self._point, self._flat_of(function).points)]
        text = f"{self._lifting.definition(first)}/{digest(ascii(words).encode())[:20]}"
        return Name(text, frozenset(self._definitions))

    def _point(self, point: Point) -> list[object]:
        """Points come in the order of their tree, so their kinds tell its form."""
        words: list[object] = [type(point).__name__, [self._atom(each) for each in point.operands]]
        if isinstance(point, Step | TailCall):
            words += [type(point.node).__name__, details(point.node), self._outline.site(own_place(point))]
        if isinstance(point, Step):
            words.append(self._atom(point.target))
            if isinstance(point.node, core.Read | core.Assign):
                words.append(name := self._outline.names[point.node.target])
                self._definitions.add(name)
        if isinstance(point, Choice) and point.watch:
            words += [point.watch.key, point.watch.text, self._outline.site(point.watch.place)]
        return words

    def _atom(self, atom: Atom) -> object:
        if isinstance(atom, core.Variable):
            return self._variables.setdefault(atom, len(self._variables))
        match value := atom.value:
            case Aggregate(shape, parts):
                if value not in self._constants:
                    self._constants[value] = digest(ascii((shape, [self._atom(each) for each in parts])).encode())
                return self._constants[value]
            case Failure(message, place):
                return "error", message, self._outline.site(place)
            case core.Function() if value in self._lifting.invented:
                self._functions += [value] * (value not in self._functions)
                return "made up", self._functions.index(value)
            case core.Function():
                self._definitions.add(self._lifting.definition(value))
                return "function", self._lifting.key(value)
        return [value]
