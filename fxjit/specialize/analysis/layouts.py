"""One layout for an object's type and members, in whatever order they are written.

Where a program writes them in several orders, all of those objects get one shape, with the members in the first
order and then a hidden one: the number of the order that this object was written in, for printing it.
"""

from typing import TypeVar

from fxjit.core.literals import LIBRARY_SHAPES, ORDER_MEMBER, Shape
from fxjit.core.outline import Outline

T = TypeVar("T")


class Layouts:
    def __init__(self, outline: Outline) -> None:
        self._shared: dict[Shape, tuple[Shape, int]] = {}
        for first, *others in outline.orders:
            orders = tuple(tuple(map(first.members.index, each.members)) for each in (first, *others))
            shared = Shape(first.type_name, (*first.members, ORDER_MEMBER), orders)
            self._shared.update({each: (shared, number) for number, each in enumerate((first, *others))})
        made = [*LIBRARY_SHAPES, *[shape for each in outline.used() for shape in each.shapes]]
        self.shapes = dict.fromkeys([self._shared[each][0] if each in self._shared else each for each in made])

    def arranged(self, shape: Shape, parts: list[T]) -> tuple[Shape, list[T], list[float]]:
        """The shape that an object really has, its parts in that order, and the hidden one if there is one."""
        if shape not in self._shared:
            return shape, parts, []
        shared, number = self._shared[shape]
        return shared, [parts[shape.members.index(name)] for name in shared.members[:-1]], [float(number)]
