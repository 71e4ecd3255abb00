"""Gives a counted loop a second body for the middle of its range, with no way out and no test of the counter.

The ranges over which the guards pass and the clauses for the ends do not apply are intersected. While the counter is
in what is left, a copy of the body runs without any of them, and that copy is what LLVM vectorises.

    head(%i):                           head(%i):
      %a = int_less %i, 2                 branch 2 <= %i < min(%n-1, ...), middle, body
      branch %a, edge, inner    ->      middle(%i):
    inner:                                ...
      guard %i + 1 < %n                   branch %i + 1 < min(%n-1, ...), middle, body
      ...                               body: as it was

Whether a result fits a list of 32 bits cannot be told beforehand. So such a middle runs a stretch at a time and only
notes a misfit; if there was one, the list gets its old elements back and the stretch is done again with the guards.

It runs after reference counting, so that a copy of a path has the right counts as it stands.
"""

from dataclasses import replace
from functools import reduce

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.types import SMALL
from fxjit.specialize.passes import counted_loops as counted
from fxjit.specialize.passes.counted_loops import Bound, CountedLoop, Demand, Holds, IsSmall, NotNegative
from fxjit.specialize.passes.dead_code import prune
from fxjit.specialize.passes.if_conversion import CHEAP, LOADS
from fxjit.specialize.passes.list_versions import FIELD_READS, FIELD_WRITES

LARGEST_BODY = 200
SHORTEST_MIDDLE = 4
SHORTEST_TRIAL = 32
STORES = ("put_packed", *FIELD_WRITES)
# A loop with anything else in it is not held up by its tests.
PLAIN = CHEAP | {
    *counted.REMAINDERS,
    *(*LOADS, *FIELD_READS, "unchanged", "unchanged_blank", *STORES, "length", "lengthened"),
    *("divide", "sqrt", "int_multiply", "bit_and", "bit_or", "bit_xor"),
}


class Unsplittable(Exception):
    """The middle would have a way out, or something in it that is not plain."""


def split_range(routine: ir.Routine) -> None:
    head, body = counted.innermost_loop(routine.blocks())
    if not head or any(block.is_cold for block in body) or sum(len(each.instructions) for each in body) > LARGEST_BODY:
        return
    loop = CountedLoop(head, body)
    if loop.counter and not _waits_for_sum(loop, body):
        try:
            middle = Middle(loop, body)
        except Unsplittable:
            return
        # One bound is the loop's own test.
        if middle.gains or sum(not isinstance(each, Holds) for each in middle.demands) > 1:
            middle.install(routine, loop.counter)


def _waits_for_sum(loop: CountedLoop, body: list[Block]) -> bool:
    """A sum of doubles is made in order. Only in a straight body can its terms be made several at a time."""
    has_sum = not all(loop.is_steady(each) for each in loop.head.parameters if each.rep is Rep.FLOAT)
    return has_sum and sum(isinstance(block.end, ir.Branch) for block in body) > 1


class Middle:
    """The copy of a loop's body, and the `demands` under which it does what the body does."""

    def __init__(self, loop: CountedLoop, body: list[Block]) -> None:
        self.demands: list[Demand] = []
        self.gains = False  # Something besides tests is left out of it.
        self._loop, self._body = loop, body
        self._b = Builder(Block(), loop.head.end.origin)
        self._early: dict[Operand, Operand] = {}
        self._copies: dict[Var, Var] = {}
        self._latch = Block(parameters=[self._twin(each) for each in loop.head.parameters])
        self._twins: dict[Block, Block] = {}
        self._start = self._twin_block(loop.head)
        self._stores: list[ir.Op] = []
        self._accesses: list[tuple[ir.Op, Operand]] = []  # Each copy of a load or a store, with the body's list.
        self._fit_tests: list[Operand] = []  # Those that a trial puts off.
        for block in body:
            if twin := self._twins.get(block):
                twin.instructions = [op for each in block.instructions if (op := self._copy(each))]
                twin.end = self._copy_end(block.end)
        is_straight = not any(isinstance(twin.end, ir.Branch) for twin in self._twins.values())
        if self._fit_tests and not (
            is_straight and [op.operands[4] for op in self._stores] == ["INTS"] and self._stored_range()
        ):
            raise Unsplittable
        # What is stored may be read in the next turn, as in a dynamic program. LLVM would make a branch of a select on
        # that chain, if it saw a `max` in it or the chain were unrolled.
        ops = [op for twin in self._twins.values() for op in twin.ops()] if self._stores else []
        self._selects = [op for op in ops if op.name == "select_int" and op.operands[0] is not True]
        for op in self._selects:
            op.name = "select_blindly"

    def _stored_range(self) -> tuple[int, counted.Terms] | None:
        """Which parameter the one store goes into, and what to add to the counter to get its index."""
        items, _, index, *_ = self._stores[0].operands
        items, terms, parameters = self._loop.first_version(items), self._loop.offset(index), self._loop.head.parameters
        if terms is None or not isinstance(items, Var) or items not in parameters:
            return None
        if not self._loop.keeps_its_references():
            return None
        return parameters.index(items), tuple([(-sign, term) for sign, term in terms])

    def install(self, routine: ir.Routine, counter: Var) -> None:
        b, old, latch = self._b, self._loop.head, self._latch
        head = Block(parameters=[b.variable(each.rep, each.name) for each in old.parameters])
        for new, each in zip(head.parameters, old.parameters, strict=True):
            new.is_eternal = each.is_eternal
        for jump in (block.end for block in routine.blocks()):
            if isinstance(jump, ir.Jump) and jump.target is old:
                jump.target = head
        self._early.update(zip(old.parameters, head.parameters, strict=True))
        position = old.parameters.index(counter)
        first = head.parameters[position]
        stop = self._stop(first)
        tests = [self._test(each, first) for each in self.demands if not (isinstance(each, Bound) and each.is_upper)]
        shortest = b.op(Rep.INT, "int_add", first, SHORTEST_TRIAL if self._fit_tests else SHORTEST_MIDDLE)
        tests.append(b.op(Rep.FLAG, "int_at_most", shortest, stop))
        is_inside = reduce(lambda left, right: b.op(Rep.FLAG, "flag_and", left, right), tests)
        inwards = self._jump(self._start, head.parameters)
        again = self._jump(self._start, latch.parameters, may_be_unrolled=not self._selects)
        inwards.opens_scope = self._set_reads_apart()
        # After a trial there is likely another. After any other stretch only the end is left, which the body sees to.
        onwards = self._jump(head if self._fit_tests else old, latch.parameters)
        if self._fit_tests:
            onwards = self._as_trial(head, first, stop, inwards, again, onwards)
        head.instructions = b.block.instructions
        head.end = ir.Branch(is_inside, inwards, self._jump(old, head.parameters), origin=b.origin)

        b.block = latch
        b.end(ir.Branch(b.op(Rep.FLAG, "int_less", latch.parameters[position], stop), again, onwards))
        prune([*[self._twins[each] for each in self._body if each in self._twins], latch, again, onwards])

    def _set_reads_apart(self) -> bool:
        """A list that is changed is unshared, so no other has its elements. Knowing that, LLVM tests for no overlap,
        and a stencil keeps each element in a register for the next turns."""
        loop = self._loop
        changed = {loop.first_version(op.operands[0]) for op in self._stores}
        if not (changed and changed.issubset(loop.head.parameters) and loop.keeps_its_references()):
            return False
        for op, items in self._accesses:
            whole = loop.first_version(items)
            op.is_apart = bool(op.consumed) or (whole not in changed and loop.is_steady_reference(whole))
        return True

    def _as_trial(self, head: Block, first: Var, stop: Operand, inwards: Block, again: Block, onwards: Block) -> Block:
        """Has the middle gather the bits of all that has to fit. Gives the block that looks at them in the end."""
        b, latch, stored = self._b, self._latch, self._stored_range()
        assert stored and isinstance(inwards.end, ir.Jump) and isinstance(again.end, ir.Jump)
        position, items = stored[0], head.parameters[stored[0]]
        start = b.op(Rep.INT, "int_add", first, self._sum(stored[1]))
        count: Operand = b.op(Rep.INT, "int_subtract", stop, first)
        length = b.op(Rep.INT, "length", items)
        if self._loop.replaces_elements(self._loop.head.parameters[position]):
            Builder(inwards, b.origin).do("save_ints", items, start, count)
        else:
            count = 0

        self._start.parameters.append(so_far := b.variable(Rep.INT))
        at_end = Builder(latch, b.origin)
        bits = so_far
        for test in self._fit_tests:
            bits = at_end.op(Rep.INT, "bit_or", bits, self._bits_tested(at_end, test))
        inwards.end.operands.append(0)
        again.end.operands.append(bits)

        pairs = zip(head.parameters, latch.parameters, strict=True)
        undoing = self._jump(self._loop.head, [now if now.is_counted else then for then, now in pairs])
        Builder(undoing, b.origin).do("restore_ints", latch.parameters[position], start, count, length)
        verdict = Block()
        all_fit = Builder(verdict, b.origin).op(Rep.FLAG, "unsigned_less", bits, 1 << 32)
        verdict.end = ir.Branch(all_fit, onwards, undoing, origin=b.origin)
        return verdict

    def _bits_tested(self, b: Builder, test: Operand) -> Operand:
        """More than 32 if the test of fit fails. They are not taken from what is stored, which can then stay narrow."""
        op = self._loop.definitions[test]
        if op.name == "is_small":
            return b.op(Rep.INT, "int_subtract", self._copied(op.operands[0]), SMALL.low)
        return b.op(Rep.INT, "select_int", self._copied(op.operands[0]), 0, self._bits_tested(b, op.operands[2]))

    def _jump(self, target: Block, operands: list[Var], may_be_unrolled: bool = True) -> Block:
        block = Block()
        block.end = ir.Jump(target, [*operands], may_be_unrolled=may_be_unrolled, origin=self._b.origin)
        return block

    def _stop(self, first: Var) -> Operand:
        b = self._b
        stops = [self._sum(each.terms) for each in self.demands if isinstance(each, Bound) and each.is_upper]
        if self._fit_tests or not stops or any(isinstance(each, IsSmall) for each in self.demands):
            stretch = "TRIAL_LENGTH" if self._fit_tests else counted.LONGEST_STRETCH
            stops.insert(0, b.op(Rep.INT, "int_add", first, stretch))
        return reduce(lambda x, y: b.op(Rep.INT, "select_int", b.op(Rep.FLAG, "int_less", y, x), y, x), stops)

    def _test(self, demand: Demand, counter: Var) -> Operand:
        if isinstance(demand, Bound):
            return self._b.op(Rep.FLAG, "int_at_most", self._sum(demand.terms), counter)
        if isinstance(demand, NotNegative):
            return self._b.op(Rep.FLAG, "int_at_most", 0, self._sum(demand.terms))
        if isinstance(demand, IsSmall):
            return self._b.op(
                Rep.FLAG, "is_between", self._before_loop(demand.parameter), -counted.SMALL_SUM, counted.SMALL_SUM
            )
        condition = self._before_loop(demand.condition)
        return condition if demand.outcome else self._b.op(Rep.FLAG, "flag_not", condition)

    def _sum(self, terms: counted.Terms) -> Operand:
        return counted.add_up(self._b, tuple([(sign, self._before_loop(term)) for sign, term in terms]))

    def _before_loop(self, steady: Operand) -> Operand:
        op = self._loop.definitions.get(steady)
        if op and op.result and steady not in self._early:
            self._early[steady] = self._b.op(op.result.rep, op.name, *[self._before_loop(o) for o in op.operands])
        return self._early.get(steady, steady) if isinstance(steady, Var) else steady

    def _twin(self, variable: Var) -> Var:
        number, lender = self._b.variable(variable.rep).number, variable.lender
        self._copies[variable] = replace(variable, number=number, lender=lender and self._copies.get(lender, lender))
        return self._copies[variable]

    def _twin_block(self, block: Block) -> Block:
        if block not in self._twins:
            self._twins[block] = Block(parameters=[self._twin(each) for each in block.parameters])
        return self._twins[block]

    def _copied(self, operand: Operand) -> Operand:
        return self._copies.get(operand, operand) if isinstance(operand, Var) else operand

    def _require(self, condition: Operand, outcome: bool) -> None:
        if (demands := self._loop.demands(condition, outcome)) is None:
            raise Unsplittable
        self.demands += demands

    def _copy(self, node: ir.Instruction) -> ir.Op | None:
        if isinstance(node, ir.Guard):
            if self._is_fit_test(node.condition) and self._loop.demands(node.condition, True) is None:
                self._fit_tests.append(node.condition)
            else:
                self._require(node.condition, True)
            return None
        if isinstance(node, ir.Op) and node.name in LOADS:
            node = self._unconditional(node)
        if isinstance(node, ir.Op) and node.name in STORES:
            self._stores.append(node)
        if isinstance(node, ir.Op) and node.name == "any_number_at":
            self._require(node.operands[-1], False)
            node, self.gains = replace(node, name="number_at", operands=node.operands[:-1]), True
        if not isinstance(node, ir.Op) or node.name not in PLAIN:
            raise Unsplittable
        # A divisor may be known to be positive only by a test of fit, which a trial puts off.
        if node.name in counted.REMAINDERS and not self._loop.is_steady(node.operands[1]):
            raise Unsplittable
        operands = [self._copied(each) for each in node.operands]
        copy = replace(node, operands=operands, result=node.result and self._twin(node.result))
        if node.name in (*LOADS, *FIELD_READS, *STORES):
            self._accesses.append((copy, node.operands[0]))
        return copy

    def _is_fit_test(self, condition: Operand) -> bool:
        op = self._loop.definitions.get(condition)
        if op and op.name == "select_flag":
            return op.operands[1] is True and self._is_fit_test(op.operands[2])
        return bool(op and op.name == "is_small")

    def _unconditional(self, load: ir.Op) -> ir.Op:
        """A load from a branch has a harmless index for when that is not taken, which LLVM cannot follow."""
        position, length = LOADS[load.name], self._loop.length_of(load.operands[0])
        choice = self._loop.definitions.get(load.operands[position])
        if not (choice and length and choice.name == "select_int" and choice.operands[2] == 0):
            return load
        if (demands := self._loop.in_bounds(choice.operands[1], length)) is None:
            return load
        self.demands += demands
        return replace(load, operands=[*load.operands[:position], choice.operands[1], *load.operands[position + 1 :]])

    def _copy_end(self, end: ir.Terminator) -> ir.Terminator:
        if isinstance(end, ir.Jump):
            target = self._latch if end.target is self._loop.head else self._twin_block(end.target)
            return replace(end, target=target, operands=[self._copied(each) for each in end.operands])
        if not isinstance(end, ir.Branch):
            raise Unsplittable
        arms = [(True, end.if_true, end.if_false), (False, end.if_false, end.if_true)]
        # Whether `i<k` holds for most turns is not known, so the middle is where there is more to do.
        for outcome, taken, other in sorted(arms, key=lambda arm: -len(arm[1].instructions)):
            demands, is_longer = (
                self._loop.demands(end.condition, outcome),
                len(taken.instructions) > len(other.instructions),
            )
            is_likely = counted.are_usual(demands) or (is_longer and counted.may_be_usual(demands))
            if taken in self._body and (other not in self._body or is_likely):
                self._require(end.condition, outcome)
                return ir.Jump(self._twin_block(taken), [], origin=end.origin)
        if end.if_true not in self._body:
            raise Unsplittable
        twins = self._twin_block(end.if_true), self._twin_block(end.if_false)
        return ir.Branch(self._copied(end.condition), *twins, is_whole=end.is_whole, origin=end.origin)
