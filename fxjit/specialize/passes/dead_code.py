"""Removes operations whose results nothing uses, such as the doubles that were redone as integers."""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.operations import Does


def remove_dead_code(routine: ir.Routine) -> None:
    prune(routine.blocks())


def prune(blocks: list[ir.Block]) -> None:
    """The blocks come in order, and no other uses their results."""
    used: set[object] = set()
    for block in reversed(blocks):
        used.update(ir.variables_used(block.end))
        kept = []
        for each in reversed(block.instructions):
            if not isinstance(each, ir.Op) or each.result is None or each.result in used or each.does > Does.VALUE:
                kept.append(each)
                used.update(ir.variables_used(each))
        block.instructions = kept[::-1]
