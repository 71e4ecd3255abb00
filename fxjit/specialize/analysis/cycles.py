"""Cycles in a graph."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def cycles(edges: Mapping[T, Sequence[T]]) -> dict[T, T]:
    """Maps each node that lies on a cycle to one node that stands for all those on a cycle with it (Tarjan)."""
    leaders: dict[T, T] = {}
    lowest: dict[T, int] = {}
    stack: list[T] = []
    finished = len(edges) + 1

    def visit(node: T) -> None:
        own = lowest[node] = len(stack)
        stack.append(node)
        for successor in edges[node]:
            if successor in edges:
                if successor not in lowest:
                    visit(successor)
                lowest[node] = min(lowest[node], lowest[successor])
        if lowest[node] == own:
            members = stack[own:]
            del stack[own:]
            lowest.update(dict.fromkeys(members, finished))
            if len(members) > 1 or node in edges[node]:
                leaders.update(dict.fromkeys(members, node))

    for start in edges:
        if start not in lowest:
            visit(start)
    return leaders
