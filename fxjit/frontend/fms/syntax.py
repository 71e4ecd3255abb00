"""The syntax tree of FMS. Shorthands are gone from it: `~+` is a `Function`, and `A+=1` a plain `Assignment`."""

from fxjit.core.record import record
from fxjit.core.source import Place


@record
class Node:
    place: Place

    def children(self) -> list["Node"]:
        return []


@record
class Literal(Node):
    """`kind` is the type of its token."""

    kind: str
    text: str


@record
class Name(Node):
    text: str


@record
class Assignment(Node):
    name: str
    value: Node

    def children(self) -> list[Node]:
        return [self.value]


@record
class Sequence(Node):
    """Expressions in parentheses, in a function, or in the whole program."""

    expressions: list[Node]

    def children(self) -> list[Node]:
        return self.expressions


@record
class Function(Node):
    """Its body is no child, since it has arguments of its own."""

    body: Node
    source: str


@record
class Operation(Node):
    """The symbol of `a?b:c` is `?`."""

    symbol: str
    operands: list[Node]

    def children(self) -> list[Node]:
        return self.operands


@record
class Application(Node):
    function: Name | Function
    arguments: list[Node]

    def children(self) -> list[Node]:
        return [self.function, *self.arguments]


def own_nodes(root: Node) -> list[Node]:
    """A node and all that is in it, down to the functions."""
    nodes = [root]
    for node in nodes:
        nodes += node.children()
    return nodes
