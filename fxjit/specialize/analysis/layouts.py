"""One layout for an object's type and members, in whatever order they are written.

Where a program writes them in several orders, all of those objects get one shape, with the members in the first
order and then a hidden one: the number of the order that this object was written in, for printing it.
"""

from typing import TypeVar

from fxjit.core import nodes as core
from fxjit.core.literals import ORDER_MEMBER, Shape
from fxjit.core.walk import descendants, users_functions

T = TypeVar("T")


class Layouts:
    def __init__(self, program: core.Program) -> None:
        bodies = [each.body for each in program.names.values()] + [each.body for each in users_functions(program)]
        spellings: dict[tuple[str, frozenset[str]], dict[Shape, None]] = {}
        for node in (node for body in bodies for node in descendants(body) if isinstance(node, core.MakeObject)):
            spellings.setdefault((node.shape.type_name, frozenset(node.shape.members)), {})[node.shape] = None
        self._shared: dict[Shape, tuple[Shape, int]] = {}
        for first, *others in (each for each in spellings.values() if len(each) > 1):
            orders = tuple(tuple(map(first.members.index, each.members)) for each in (first, *others))
            shared = Shape(first.type_name, (*first.members, ORDER_MEMBER), orders)
            self._shared.update({each: (shared, number) for number, each in enumerate((first, *others))})

    def arranged(self, shape: Shape, parts: list[T]) -> tuple[Shape, list[T], list[float]]:
        """The shape that an object really has, its parts in that order, and the hidden one if there is one."""
        if shape not in self._shared:
            return shape, parts, []
        shared, number = self._shared[shape]
        return shared, [parts[shape.members.index(name)] for name in shared.members[:-1]], [float(number)]
