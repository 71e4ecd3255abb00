"""Refuses a program that nests deeper than lowering, which is recursive, has stack for."""

from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.frontend.cyx import syntax
from fxjit.frontend.limits import check_depth

MAX_BLOCKS = 2000


def check_nesting(tree: syntax.Block) -> None:
    """Goes from the leaves up, which also leaves every summary ready without recursion."""
    nodes: list[syntax.Node] = [tree]
    for node in nodes:
        nodes += node.children()
    operations: dict[syntax.Node, int] = {}
    blocks: dict[syntax.Node, int] = {}
    for node in reversed(nodes):
        operations[node], blocks[node], leaving = 1, 0, 0
        for child in node.children():
            operations[node] = max(operations[node], operations[child] + 1)
            blocks[node] = max(blocks[node], blocks[child] + leaving + isinstance(child, syntax.Block))
            # What follows a statement that may leave is lowered inside it.
            leaving += bool(child.summary.leaves) and isinstance(node, syntax.Block) and node is not tree
        check_depth(operations[node], node.place)
        if blocks[node] > MAX_BLOCKS:
            message = f"blocks and early exits are nested past the limit of {MAX_BLOCKS:,}"
            raise TooLarge(Diagnostic(message, node.place, "move parts of it into functions"))
