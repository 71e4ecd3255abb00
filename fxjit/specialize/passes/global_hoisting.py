"""Reads a global table once for a whole loop, with its kind, its length and the address of its elements.

The global may not have been computed yet, or may be no list, so its guards stay where they are. Only their tests move,
and the header that is read is that of an empty string unless the value has one. A guard that fails leaves the loop,
which is entered afresh for its next turn.
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.passes.list_versions import HEADER_READS

SAFE_ON_ANY_WORD = ("is_set", "is_list", "is_list_of_numbers", "is_str", "has_kind")


def hoist_globals(blocks: list[Block], before: Builder) -> dict[Operand, Var]:
    """Gives the variables that now stand for those in the loop."""
    ops = [op for block in blocks for op in block.ops()]
    measured = {op.operands[0] for op in ops if op.name in HEADER_READS}
    moved: dict[Operand, Var] = {}
    hoisted: dict[tuple[Operand, ...], Var] = {}

    def once(rep: Rep, name: str, *operands: Operand) -> Var:
        if (name, *operands) not in hoisted:
            hoisted[name, *operands] = before.op(rep, name, *operands)
            hoisted[name, *operands].is_eternal = rep is Rep.WORD
        return hoisted[name, *operands]

    for op in ops:
        if op.result and op.name == "global_slot" and op.result in measured:
            moved[op.result] = once(Rep.WORD, op.name, *op.operands)
        elif op.result and op.name in SAFE_ON_ANY_WORD + HEADER_READS and (table := moved.get(op.operands[0])):
            subject = once(Rep.WORD, "sequence_or_empty", table) if op.name in HEADER_READS else table
            moved[op.result] = once(op.result.rep, op.name, subject, *op.operands[1:])
    for block in blocks if moved else ():
        block.instructions = [
            each for each in block.instructions if not (isinstance(each, ir.Op) and each.result in moved)
        ]
    return moved
