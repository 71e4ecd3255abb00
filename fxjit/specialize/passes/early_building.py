"""Moves the building of an object from where branches meet into those branches, which may each have one to reuse.

b1: jump b3(%a, %b)                       b1: %o = new_object ... %a, %b;  jump b3(%o)
b2: jump b3(%c, %d)                 ->    b2: %p = new_object ... %c, %d;  jump b3(%p)
b3(%x, %y): new_object ... %x, %y
"""

from collections import Counter
from dataclasses import replace
from itertools import takewhile

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Var
from fxjit.specialize.passes.marking import MARKING

BUILDING = ("box_num", "box_int", "box_flag", "whole_slot", "new_object", "set_member", *MARKING)
MOST_BRANCHES = 6


def build_before_joins(blocks: list[Block]) -> None:
    if not any(isinstance(op, ir.Op) and op.name == "new_object" for block in blocks for op in block.instructions):
        return
    arriving: dict[Block, list[Block]] = {}
    for block in blocks:
        if isinstance(block.end, ir.Jump):
            arriving.setdefault(block.end.target, []).append(block)
    use_counts = _use_counts(blocks)
    for join in reversed(blocks[2:]):
        is_small_join = join.parameters and not join.is_cold and len(arriving[join]) <= MOST_BRANCHES
        if is_small_join and _moved(join, arriving[join], use_counts):
            use_counts = _use_counts(blocks)


def _use_counts(blocks: list[Block]) -> Counter[Var]:
    return Counter(each for b in blocks for node in (*b.instructions, b.end) for each in ir.variables_used(node))


def _moved(join: Block, branches: list[Block], use_counts: Counter[Var]) -> bool:
    first = takewhile(lambda each: isinstance(each, ir.Op) and each.name in BUILDING, join.instructions)
    ops = [each for each in first if isinstance(each, ir.Op)]
    made = [op.result for op in ops if op.name == "new_object" and op.result]
    inside = Counter(each for op in ops for each in ir.variables_used(op))
    parts = [each for each in join.parameters if inside[each]]
    private = [*parts, *[op.result for op in ops if op.result and op.result not in made]]
    if len(made) != 1 or len(parts) < 2 or any(inside[each] != use_counts[each] for each in private):
        return False
    for branch in branches:
        jump = branch.end
        assert isinstance(jump, ir.Jump)
        copies: dict[Operand, Operand] = dict(zip(join.parameters, jump.operands, strict=True))
        for op in ops:
            twin = replace(op, result=op.result and Builder(branch).variable(op.result.rep))
            ir.substitute(twin, copies)
            if op.result and twin.result:
                copies[op.result] = twin.result
            branch.instructions.append(twin)
        jump.operands = [copies[each] for each in (*join.parameters, *made) if each not in parts]
    join.parameters = [each for each in (*join.parameters, *made) if each not in parts]
    del join.instructions[: len(ops)]
    return True
