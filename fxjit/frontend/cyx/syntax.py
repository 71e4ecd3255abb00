"""The syntax tree of a CYX program, and what can be read off it without resolving names."""

from collections.abc import Iterator
from dataclasses import field, fields

from fxjit.core.literals import Scalar
from fxjit.core.record import record
from fxjit.core.source import Place

MOST_FOLLOWED = 1000  # Functions. To follow the calls of more would take quadratic time.


@record
class Node:
    place: Place
    _summary: "Summary | None" = field(init=False, default=None)

    def children(self) -> Iterator["Node"]:
        for each in fields(self):
            value = getattr(self, each.name)
            yield from [part for part in (value if isinstance(value, list) else [value]) if isinstance(part, Node)]

    @property
    def summary(self) -> "Summary":
        self._summary = self._summary or _summarise(self)
        return self._summary


@record
class Literal(Node):
    value: Scalar


@record
class Name(Node):
    text: str


@record
class List(Node):
    items: list[Node]


@record
class Index(Node):
    owner: Node
    index: Node


@record
class Operation(Node):
    symbol: str
    operands: list[Node]


@record
class Assignment(Node):
    target: Node
    value: Node


@record
class Increment(Node):
    target: Node
    step: int
    gives_old: bool


@record
class Call(Node):
    name: str
    arguments: list[Node]


@record
class Block(Node):
    statements: list[Node]


@record
class Lambda(Node):
    """It is called on the spot."""

    parameters: list[Name]
    arguments: list[Node]
    body: Block


@record
class Declaration(Node):
    type_name: str
    name: str
    value: Node | None


@record
class Declarations(Node):
    declared: list[Declaration]


@record
class Function(Node):
    name: str
    parameters: list[Name]
    body: Block


@record
class If(Node):
    test: Node
    then: Block
    otherwise: Block


@record
class While(Node):
    """Also what follows the first part of a `for`."""

    test: Node | None
    step: Node | None
    body: Block


@record
class Leave(Node):
    """`return`, `break` or `continue`."""

    word: str
    value: Node | None = None


def function_key(name: str) -> str:
    """Functions and variables have separate names."""
    return name + "()"


@record
class Summary:
    """Names go by their spelling, so each set may hold more than it needs to."""

    mentioned: set[str]
    assigned: set[str]
    captured: set[str]  # Mentioned in a function or a lambda.
    declared: set[str]
    leaves: set[str]  # The words that jump out of the node.


def root_name(target: Node) -> Name | None:
    while isinstance(target, Index):
        target = target.owner
    return target if isinstance(target, Name) else None


def _summarise(node: Node) -> Summary:
    own = Summary(set(), set(), set(), set(), set())
    for child in node.children():
        for name, names in vars(child.summary).items():
            getattr(own, name).update(names)
    match node:
        case Name():
            own.mentioned.add(node.text)
        case Call():
            own.mentioned.add(function_key(node.name))
        case Assignment() | Increment() if root := root_name(node.target):
            own.assigned.add(root.text)
        case Declaration():
            own.declared.add(node.name)
        case Leave():
            own.leaves.add(node.word)
        case While():
            own.leaves -= {"break", "continue"}
        case Function() | Lambda():
            own.captured |= node.body.summary.mentioned
            own.declared.update(parameter.text for parameter in node.parameters)
            own.declared.update([function_key(node.name)] if isinstance(node, Function) else [])
            own.leaves = set()
    return own


def reach_of_functions(tree: Block) -> dict[str, set[str]]:
    """By a function's key: the outer names that a call of it may come to mention."""
    reach: dict[str, set[str]] = {}
    nodes: list[Node] = [tree]
    for node in nodes:
        nodes += node.children()
        if isinstance(node, Function):
            outer = node.body.summary.mentioned - {each.text for each in node.parameters}
            reach.setdefault(function_key(node.name), set()).update(outer)
    return (
        {key: _closed(key, reach) for key in reach}
        if len(reach) <= MOST_FOLLOWED
        else dict.fromkeys(reach, tree.summary.captured)
    )


def _closed(first: str, reach: dict[str, set[str]]) -> set[str]:
    found, pending = {first}, [first]
    for key in pending:
        pending += [each for each in reach.get(key, ()) if each not in found]
        found.update(reach.get(key, ()))
    return found
