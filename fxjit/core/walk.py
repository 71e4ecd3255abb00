"""Walks over core that do not care what each node means."""

from collections.abc import Iterable, Iterator

from fxjit.core import nodes as core
from fxjit.core.primitives import Row
from fxjit.core.source import Place


def children(node: core.Expression) -> list[core.Expression]:
    """The subexpressions in evaluation order. A function's body is no part of the expression that names it."""
    match node:
        case core.Call():
            return [node.callee, *node.arguments]
        case core.Operate():
            return node.operands
        case core.Primitive():
            return node.arguments
        case core.MakeList():
            return node.items
        case core.MakeObject() | core.Jump():
            return node.values
        case core.Member():
            return [node.owner]
        case core.Change():
            return [node.owner, *node.values]
        case core.Assign():
            return [node.value]
        case core.Cases():
            parts = [part for clause in node.clauses for part in clause]
            return [*parts, node.otherwise] if node.otherwise else parts
        case core.Let():
            return [node.value, node.body]
        case core.Join():
            return [node.scope, node.body]
    return []


def descendants(root: core.Expression) -> Iterator[core.Expression]:
    """The expression and all that is in it, in the order written."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(children(node))


class FreeNames:
    """The variables and join points that expressions use but do not bind. What it finds for a choice or a join point
    is kept, since those are asked about at every level of their nesting."""

    def __init__(self) -> None:
        self._known: dict[core.Expression, list[core.Variable | core.Join]] = {}

    def of(self, root: core.Expression) -> list[core.Variable | core.Join]:
        """In the order written."""
        if root in self._known:
            return self._known[root]
        used: list[core.Variable | core.Join] = []
        bound: set[core.Variable | core.Join] = set()
        pending = [root]
        while pending:
            node = pending.pop()
            if isinstance(node, core.Cases | core.Join) and node is not root:
                used += self.of(node)
                continue
            if isinstance(node, core.Variable | core.Jump):
                used.append(node.target if isinstance(node, core.Jump) else node)
            elif isinstance(node, core.Let | core.Join):
                bound.update([node.variable] if isinstance(node, core.Let) else [node, *node.variables])
            pending += reversed(children(node))
        self._known[root] = [each for each in dict.fromkeys(used) if each not in bound]
        return self._known[root]

    def variables(self, root: core.Expression) -> list[core.Variable]:
        return [each for each in self.of(root) if isinstance(each, core.Variable)]


def reachable(program: core.Program, roots: Iterable[core.Expression]) -> Iterator[core.Expression | core.Global]:
    """Every node and global that evaluating the roots might use, the definitions of their operators among them."""
    found: set[core.Global] = set()
    pending = [*roots][::-1]
    while pending:
        for node in descendants(pending.pop()):
            yield node
            targets: list[core.Global] = []
            if isinstance(node, core.Function):
                pending.append(node.body)
            elif isinstance(node, core.Read | core.Assign):
                targets = [node.target]
            elif isinstance(node, core.Operate):
                targets = [*program.operators(node).of(node.symbol, len(node.operands)).values()]
            for target in targets:
                if target not in found:
                    found.add(target)
                    pending.append(target.body)
                    yield target


def reachable_globals(program: core.Program, roots: Iterable[core.Expression]) -> list[core.Global]:
    return [each for each in reachable(program, roots) if isinstance(each, core.Global)]


def reachable_primitives(program: core.Program, roots: Iterable[core.Expression]) -> set[Row]:
    return {each.row for each in reachable(program, roots) if isinstance(each, core.Primitive)}


def reaches_world(program: core.Program, roots: Iterable[core.Expression]) -> bool:
    return any("world" in row.traits for row in reachable_primitives(program, roots))


def users_functions(program: core.Program) -> list[core.Function]:
    """Used or not, and anonymous ones too, in the order written."""
    found, roots = [], [*[target.body for target in program.names.values()], *program.steps]
    while roots:
        inner = [node for node in descendants(roots.pop()) if isinstance(node, core.Function)]
        found += inner
        roots += [function.body for function in inner]
    return sorted(found, key=lambda each: (each.place.source.name, each.place.offset) if each.place else ("", 0))


def owners_of_places(program: core.Program) -> dict[Place, core.Function]:
    """The function that each expression is written in. One outside any belongs to its global."""
    outside = [core.Function(each.name, [], each.body, each.place) for each in program.names.values()]
    owners: dict[Place, core.Function] = {}
    for function in [*outside, *users_functions(program)]:
        places = [getattr(node, "place", None) for node in (function, *descendants(function.body))]
        owners.update(dict.fromkeys(filter(None, places), function))
    return owners
