"""Lets a main loop that stores into a list of 32 bits be vectorised, though it cannot be told beforehand that all fits.

It runs a chunk at a time, and only gathers the bits of what it stores. If any is above the lowest 32, the list gets its
old elements back, and the original body does those iterations. Until then the loop has computed with wrong values, so
nothing that could go wrong with them may be in it: no other exit, and no index or divisor made from them.
"""

from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.types import SMALL
from fxjit.specialize.passes.preheader import Preheader
from fxjit.specialize.passes.ranges import Linear

SHORTEST_TRIAL = 32


class Trial(NamedTuple):
    before: Preheader
    body: Block
    exits: list[ir.Guard]
    items: Operand
    position: Linear  # Of the store.

    @staticmethod
    def of(before: Preheader, body: Block, exits: list[ir.Guard], stores: list[ir.Op]) -> "Trial | None":
        """For a body that is one block."""
        if len(stores) != 1 or stores[0].operands[-1] != "INTS" or not exits:
            return None
        accesses = [op for op in body.ops() if op.declared.at]
        spans = {op: before.ranges.of(op.operands[op.declared.at]) for op in accesses}
        items, span = stores[0].operands[0], spans[stores[0]]
        if not (span and abs(span.low.step) == 1 and all(each and each.low == each.high for each in spans.values())):
            return None
        divisors = [op.operands[1] for op in body.ops() if op.does in (Does.QUOTIENT, Does.REMAINDER)]
        if not all(map(before.is_invariant, [items, *divisors])) or any(op.does is Does.VALUE for op in body.ops()):
            return None
        are_about_fit = all(_excess(Builder(Block()), before.definitions, each.condition) for each in exits)
        return Trial(before, body, exits, items, span.low) if are_about_fit else None

    def install(self, again: ir.Jump, done: Block, miss: Block) -> None:
        before, b = self.before, Builder(self.body, again.origin)
        start, length = before.at_start(self.position), before.value(Rep.INT, "length", self.items)
        if self.position.step < 0:
            start = before.value(Rep.INT, "int_subtract", before.value(Rep.INT, "int_add", start, 1), before.count)
        before.b.do("save_ints", self.items, start, before.count)
        self.body.instructions = [each for each in self.body.instructions if each not in self.exits]
        self.body.parameters.append(bits := b.variable(Rep.INT))
        for guard in self.exits:
            bits = b.op(Rep.INT, "bit_or", bits, _excess(b, before.definitions, guard.condition) or 0)
        assert isinstance(before.b.block.end, ir.Jump)
        before.b.block.end.operands.append(0)
        again.operands.append(bits)
        Builder(undoing := Block(), b.origin).do("restore_ints", self.items, start, before.count, length)
        undoing.end, b.block = ir.Jump(miss, []), done
        b.add(ir.Guard(b.op(Rep.FLAG, "unsigned_less", bits, 1 << 32), undoing, None))


def _excess(b: Builder, definitions: ir.Definitions, test: Operand) -> Operand | None:
    """For a test of fit, a number that is below 2^32 just if it passes. What is stored can then stay narrow."""
    match definitions.get(test):
        case ir.Op(_, "is_small", [value]):
            return b.op(Rep.INT, "int_subtract", value, SMALL.low)
        case ir.Op(_, "select_flag", [is_skipped, True, inner]) if excess := _excess(b, definitions, inner):
            return b.op(Rep.INT, "select_int", is_skipped, 0, excess)
    return None
