"""A persistent list: a window on a tree with 32 branches a node, whose leaves hold the elements.

No node ever changes. A new version copies the few nodes on the way to what differs and shares the rest, so every
version stays as it was, whoever holds it. A slice is another window on the same tree.

    root ->  [ .    .    . ]
             /     |      \\
        [a b c d][e f g h][i j]      with start = 2 and stop = 9, this is {c,d,e,f,g,h,i}
"""

from typing import Any

BITS = 5
WIDTH = 1 << BITS
MASK = WIDTH - 1
Node = list[Any]


class List:
    """`shift` is the bits of a position that lie below the root. `hidden` counts what slices have left behind."""

    __slots__ = ("hidden", "root", "shift", "start", "stop")

    def __init__(self, root: Node, shift: int, start: int, stop: int, hidden: int = 0) -> None:
        self.root, self.shift, self.start, self.stop, self.hidden = root, shift, start, stop, hidden

    @staticmethod
    def of(items: list[Any]) -> "List":
        root, shift = items, 0
        while len(root) > WIDTH:
            root, shift = [root[first : first + WIDTH] for first in range(0, len(root), WIDTH)], shift + BITS
        return List(root, shift, 0, len(items))

    def __len__(self) -> int:
        return self.stop - self.start

    def _leaf(self, position: int) -> Node:
        node, shift = self.root, self.shift
        while shift:
            node, shift = node[position >> shift & MASK], shift - BITS
        return node

    def item(self, index: int) -> Any:
        position = self.start + index
        return self._leaf(position)[position & MASK]

    def items(self) -> list[Any]:
        """A copy of the elements."""
        items: list[Any] = []
        while (position := self.start + len(items)) < self.stop:
            items += self._leaf(position)[position & MASK : (position & MASK) + self.stop - position]
        return items

    def section(self, start: int, stop: int) -> "List":
        hidden = self.hidden + len(self) - (stop - start)
        return List(self.root, self.shift, self.start + start, self.start + stop, hidden)

    def stored(self, index: int, value: Any) -> "List":
        root = _written(self.root, self.shift, self.start + index, [value])
        return List(root, self.shift, self.start, self.stop, self.hidden)

    def extended(self, before: list[Any], after: list[Any]) -> "List":
        """A list that is mostly hidden or mostly new is built afresh, so a queue does not keep its past alive."""
        if self.hidden + len(before) + len(after) > len(self):
            return List.of(before + self.items() + after)
        root, shift, start, length = self.root, self.shift, self.start, len(self)
        while start < len(before) or start + length + len(after) > WIDTH << shift:
            # The old tree becomes a branch of a taller one: the middle branch, if room is needed in front.
            branch = WIDTH // 2 if start < len(before) else 0
            shift += BITS
            root, start = [*[[]] * branch, root], start + (branch << shift)
        for position, values in ((start - len(before), before), (start + length, after)):
            done = 0
            while done < len(values):
                piece = values[done : done + WIDTH - (position + done & MASK)]
                root, done = _written(root, shift, position + done, piece), done + len(piece)
        return List(root, shift, start - len(before), start + length + len(after), self.hidden)


def _written(node: Node, shift: int, position: int, values: list[Any]) -> Node:
    """A tree like this one, with the values from a position on. They all belong in one leaf."""
    index = position >> shift & MASK
    copy = node + [[]] * (index + 1 - len(node))
    if shift:
        copy[index] = _written(copy[index], shift - BITS, position, values)
    else:
        copy[index : index + len(values)] = values
    return copy
