"""What each operation and guard of a loop's body becomes in its main loop (see `versioning`).

An operation on invariants goes to the preheader, where it may not have been reached. So what it relies on is tested
there: a load's bounds and a divisor's sign by tests of their own, and the kind of a value by the guard that came
before it. A load stays out of the loop only for as many iterations as store to other indexes.
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.graph import Loop
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.operations import Does, operation
from fxjit.specialize.ir.ownership import is_born_owned
from fxjit.specialize.passes.facts import SAME_LENGTH, Iteration
from fxjit.specialize.passes.preheader import Holds, Preheader
from fxjit.specialize.passes.promotion import Path, Unversionable
from fxjit.specialize.passes.ranges import Linear, Range

SHORTEST_PERIOD = 32


class Copier:
    """No load that is `pinned` leaves the loop. `gain` counts the tests and the reads that an iteration is spared."""

    def __init__(self, loop: Loop, pinned: set[ir.Op]) -> None:
        self._loop, self._pinned, self._facts = loop, pinned, Iteration(loop)
        self._b = Builder(Block(), loop.header.end.origin)
        self._start, self._entry = self._b.block, Block()  # Of the main loop, and of its preheader.
        self._miss, self._restart = Block(), Block()  # To the original body, from the preheader and from the loop.
        self._entry.parameters = [*map(self._b.twin, loop.header.parameters), self._b.variable(Rep.INT, "misses")]
        self._before, self._path = Preheader(Builder(self._entry, self._b.origin), self._miss), Path(self._test)
        self._iteration = self._parameter(self._start, Rep.INT, "t")
        self._before.ranges.known[self._iteration] = Range.exactly(Linear(step=1))
        self._growth: dict[Operand, tuple[int, int] | None] = {}  # Of each reference that the loop is given.
        self._holders: dict[Operand, Operand] = {}  # What each other was read out of.
        self._loads: list[tuple[ir.Op, ir.Op]] = []  # Each with its copy.
        self._stores: list[ir.Op] = []
        self._exits: list[ir.Guard] = []
        self._indexes = {op.operands[op.declared.at] for block in loop.blocks for op in block.ops() if op.declared.at}
        self.gain = -1  # One test is the loop's own.
        self._calls = self._tests_kinds = False

    def _parameter(self, block: Block, rep: Rep, name: str = "") -> Var:
        block.parameters.append(self._b.variable(rep, name))
        self._before.varying.add(block.parameters[-1])
        return block.parameters[-1]

    def _copy_op(self, op: ir.Op, operands: list[Operand]) -> Operand | None:
        before, declared = self._before, op.declared
        if op.does in (Does.STORE, Does.LENGTHEN) and operands[-1] != "WORDS":
            self._b.add(store := ir.Op(None, op.name, operands))
            self._stores += [store] * (op.does is Does.STORE)
            self._path.has_stored = True
        elif op.does > Does.VALUE:
            self._path.skip(op, operands)
            self.gain += op.does is not Does.SAME
        if op.does > Does.VALUE or not op.result:
            return operands[0] if op.result else None
        if op.does is Does.COUNT or is_born_owned(op.result):
            raise Unversionable
        self._calls |= op.does is Does.VALUE
        self._tests_kinds |= bool(declared.proves)
        if op.name == "length":
            return self._length(op, operands[0])
        if declared.usually and isinstance(flag := operands[declared.usually[0]], Var) and before.is_invariant(flag):
            before.impose([Holds(flag, declared.usually[1])])
            operands[declared.usually[0]], self.gain = declared.usually[1], self.gain + 1
        special = self._load(op, operands) if declared.at else self._wrapped(op, operands)
        result = special or self._emit(op.result.rep, op.name, *operands)
        if declared.at and result.is_counted:
            self._path.note_read((operands[0], operands[declared.at]), result)
        self._holders.update({result: operands[0]} if op.result.lender else {})
        return result

    def _emit(self, rep: Rep, name: str, *operands: Operand, may_move: bool = True) -> Var:
        """In the preheader if it can be. It may not have been reached there, so a divisor is tested."""
        before, does = self._before, operation(name).does
        if may_move and does is not Does.VALUE and all(map(before.is_invariant, operands)):
            if does in (Does.QUOTIENT, Does.REMAINDER):
                before.require("int_less", 0, operands[1])
            return before.value(rep, name, *operands)
        result = self._b.op(rep, name, *operands)
        result.is_borrowed, before.definitions[result] = True, self._b.block.ops()[-1]
        before.varying.add(result)
        return result

    def _length(self, op: ir.Op, items: Operand) -> Var:
        """Of a list, as it is at this operation on it."""
        steps, growth = self._growth.get(items, SAME_LENGTH), self._facts.at[op][0].growth
        length = self._emit(Rep.INT, "length", items, may_move=steps == SAME_LENGTH)
        if steps and growth and steps != SAME_LENGTH:
            self._before.ranges.known[length] = Range.moving(
                self._before.value(Rep.INT, "length", items), steps, growth
            )
        return length

    def _load(self, op: ir.Op, operands: list[Operand]) -> Var:
        """One from a branch has index 0 for when that is not taken, which LLVM cannot follow."""
        before, at, length = self._before, op.declared.at, self._length(op, operands[0])
        choice = before.definitions.get(operands[at])
        if choice and choice.name == "index_if" and choice.result in before.varying:
            demands = before.in_bounds(choice.operands[1], length)
            before.impose(demands or [])
            operands[at] = choice.operands[1] if demands else operands[at]
        if is_fixed := op not in self._pinned and all(map(before.is_invariant, operands)):
            before.require("unsigned_less", operands[at], before.value(Rep.INT, "length", operands[0]))
            self.gain += 1
        assert op.result
        result = self._emit(op.result.rep, op.name, *operands, may_move=is_fixed)
        self._loads.append((op, before.definitions[result]))
        return result

    def _wrapped(self, op: ir.Op, operands: list[Operand]) -> Var | None:
        """An index that is the remainder of a counter is a counter too, until it wraps round."""
        before, period = self._before, operands[1] if op.does is Does.REMAINDER else None
        if op.name == "bit_and" and isinstance(mask := operands[1], int) and not mask & mask + 1:
            period = mask + 1
        if op.result not in self._indexes or not period or (isinstance(period, int) and period < SHORTEST_PERIOD):
            return None
        span = before.ranges.of(operands[0])
        if not (span and span.low == span.high and abs(span.low.step) == 1 and before.is_invariant(period)):
            return None
        first = self._emit(Rep.INT, "floor_remainder", before.at_start(span.low), period)
        index = self._emit(Rep.INT, "int_add" if span.low.step > 0 else "int_subtract", first, self._iteration)
        demands = before.in_bounds(index, period)
        before.impose(demands or [])
        return index if demands else None

    def _test(self, name: str, operands: list[Operand], outcome: bool) -> None:
        self._require(self._emit(Rep.FLAG, name, *operands), outcome)

    def _require(self, condition: Operand, outcome: bool) -> None:
        if (demands := self._before.demands(condition, outcome)) is not None:
            self._before.impose(demands)
            self.gain += not self._before.is_invariant(condition)
        elif self._path.has_stored or self._tells_of_an_invariant(condition):
            raise Unversionable
        else:
            self._exits.append(
                ir.Guard(condition if outcome else self._emit(Rep.FLAG, "flag_not", condition), self._restart, None)
            )
            self._b.add(self._exits[-1])

    def _tells_of_an_invariant(self, condition: Operand) -> bool:
        """Whether it tests what a reference is. The reads that rely on such a test must not move to before it."""
        op = self._before.definitions.get(condition)
        if not op or ir.rep_of(condition) is not Rep.FLAG:
            return False
        if op.does in (Does.TAG, Does.MEMBER, Does.VALUE) or op.declared.proves:
            return any(each.is_counted and self._before.is_invariant(each) for each in ir.variables_used(op))
        return any([*map(self._tells_of_an_invariant, op.operands)])

    def _set_apart(self, load: ir.Op) -> bool:
        """Whether no store changes what it reads, if it has left the loop. A list that is changed is unshared, so only
        a list at the same depth in the same table can be that one. Knowing that, LLVM tests for no overlap."""
        rivals = [each for each in self._stores if self._place(each.operands[0]) == self._place(load.operands[0])]
        load.is_apart = bool(self._stores and not rivals)
        for store in rivals if load.result and self._before.is_invariant(load.result) else ():
            if not (demands := self._before.apart(store.operands[store.declared.at], load.operands[load.declared.at])):
                return False
            self._before.impose(demands)
        return True

    def _place(self, reference: Operand, depth: int = 0) -> tuple[Operand, int]:
        return self._place(self._holders[reference], depth + 1) if reference in self._holders else (reference, depth)
