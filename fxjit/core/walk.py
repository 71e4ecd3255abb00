"""Walks over core that do not care what each node means."""

from collections.abc import Iterable, Iterator

from fxjit.core import nodes as core
from fxjit.core.primitives import Row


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


def free_variables(root: core.Expression) -> list[core.Variable]:
    used: dict[core.Variable, None] = {}
    bound: set[core.Variable] = set()
    for node in descendants(root):
        if isinstance(node, core.Variable):
            used[node] = None
        elif isinstance(node, core.Let):
            bound.add(node.variable)
        elif isinstance(node, core.Join):
            bound.update(node.variables)
    return [variable for variable in used if variable not in bound]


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
