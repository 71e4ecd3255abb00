"""Finds the guards at the head of a loop that each turn has already passed for the next, so only the first needs them.

In a search for the least element, the best index so far is either the one before or the one just read:

    head(%i, %best):
      guard %best < %n
      guard %i < %n
      ...
      jump head(%j, %i)  or  jump head(%j, %best)
"""

from collections.abc import Container

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand

BOUNDS_TESTS = ("int_less", "unsigned_less")

Fact = tuple[str, Operand, Operand]  # A test, an index and a length.


def carried_tests(routine: ir.Routine, jumps: list[ir.Jump], steady: Container[Operand | None]) -> list[ir.Op]:
    """For the turns that end in these jumps. A test is of a parameter against one of the `steady` values."""
    blocks = routine.blocks()[1:]
    head, tests = blocks[0], ir.definitions_in(blocks)
    guarded = [tests.get(each.condition) for each in head.instructions if isinstance(each, ir.Guard)]
    found = [op for op in guarded if op and op.name in BOUNDS_TESTS and op in head.instructions]
    found = [op for op in found if op.operands[0] in head.parameters and op.operands[1] in steady]
    handed_on = _facts_handed_on(blocks, jumps, tests) if found else set()
    return [op for op in found if _fact(op) in handed_on]


def _fact(test: ir.Op) -> Fact:
    return test.name, test.operands[0], test.operands[1]


def _facts_handed_on(blocks: list[Block], jumps: list[ir.Jump], tests: ir.Definitions) -> set[Fact]:
    """What every turn that goes round has proved of the next one's parameters."""
    head, entering = blocks[0], dict[Block, set[Fact]]()
    for block in blocks:
        facts = set() if block is head else set(entering.get(block, ()))
        for node in (*block.instructions, block.end):
            for target in ir.targets(node):
                if target is head and node not in jumps:
                    continue
                pairs = zip(target.parameters, node.operands, strict=True) if isinstance(node, ir.Jump) else ()
                passed: set[Fact] = {
                    (name, new, limit) for new, old in pairs for name, index, limit in facts if index is old
                }
                passed |= facts if target is not head else set()
                entering[target] = entering.get(target, passed) & passed
            test = tests.get(node.condition) if isinstance(node, ir.Guard) else None
            if test and test.name in BOUNDS_TESTS:
                facts.add(_fact(test))
    return entering.get(head, set())
