"""Removes operations whose results nothing uses, such as the doubles that were redone as integers."""

from fxjit.core.primitives import PRIMITIVES
from fxjit.specialize.ir import nodes as ir

# With those that take something over, the operations that matter even if their result does not.
EFFECTS = {
    "new_object",
    "list_of_words",
    "blank_of",
    "new_closure",
    "object_of_arguments",
    "literal_of_arguments",
    "read_global",
    "take_global",
    "passes_guard",
    *[row.name for row in PRIMITIVES.values() if "effect" in row.traits],
}


def has_effect(instruction: ir.Op | ir.Invoke) -> bool:
    return isinstance(instruction, ir.Invoke) or bool(instruction.consumed) or instruction.name in EFFECTS


def remove_dead_code(routine: ir.Routine) -> None:
    prune(routine.blocks())


def prune(blocks: list[ir.Block]) -> None:
    """The blocks come in order, and no other uses their results."""
    used: set[object] = set()
    for block in reversed(blocks):
        used.update(ir.variables_used(block.end))
        kept = []
        for each in reversed(block.instructions):
            if not isinstance(each, ir.Op) or each.result is None or each.result in used or has_effect(each):
                kept.append(each)
                used.update(ir.variables_used(each))
        block.instructions = kept[::-1]
