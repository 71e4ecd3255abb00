"""Loop versioning: a counted loop gets a second body, the main loop, which runs while its tests are known to pass.

    header(%i):                         entry(%i):
      %a = int_less %i, 2                 %row = word_at %t, %k
      branch %a, edge, inner    ->        branch 2 <= %i and %count >= 8, main, body
    inner:                              main(%i, %t):
      %row = word_at %t, %k               ...
      guard %i + 1 < length %row          branch %t + 1 < %count, main, body
      ...                               body: as it was, for one iteration, and then on to entry

What is invariant goes to the `preheader`, and so does each test that can be told beforehand; `promotion` leaves out the
counts. What remains is what LLVM vectorises. The invariant is that the main loop does to memory just what the body
would. So it never deoptimises: it leaves to the body any iteration that it cannot do, before that has stored anything.
After `misses` in a row, the preheader is tried only when their number is a power of two.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.graph import Graph, Loop
from fxjit.specialize.ir.nodes import SELECTS, Block, Operand, Rep, Var
from fxjit.specialize.ir.operations import POLL
from fxjit.specialize.passes.dead_code import prune
from fxjit.specialize.passes.facts import SAME_LENGTH
from fxjit.specialize.passes.main_loops import Copier
from fxjit.specialize.passes.preheader import Demand, Holds, NotNegative
from fxjit.specialize.passes.promotion import Path, Unversionable
from fxjit.specialize.passes.ranges import Range, steps_of
from fxjit.specialize.passes.trials import SHORTEST_TRIAL, Trial

LARGEST_BODY = 400
FEWEST_ITERATIONS = 8
LEAST_SCALAR_GAIN = 4  # For a loop that will not be vectorised: the tests and the reads that it is spared.
NEAR_THE_START = 64


class Arrival(NamedTuple):
    block: Block
    operands: list[Operand]
    path: Path


def version_loop(routine: ir.Routine) -> None:
    if not (routine.comes_round and (graph := Graph(routine)).loops):
        return
    loop = graph.loops[-1]
    nodes = [node for block in loop.blocks for node in block.instructions]
    if len(nodes) > LARGEST_BODY or any(block.is_cold for block in loop.blocks):
        return
    if any(op.name.startswith(("check_stack", POLL)) for block in graph.loops[0].blocks for op in block.ops()):
        return  # A loop that recurses goes over the few children of a node.
    pinned: set[ir.Op] = set()
    with suppress(Unversionable):
        while (main := MainLoop(loop, pinned)).overwritten:
            pinned |= main.overwritten
        if main.is_worth_having:
            main.install(graph)
            prune(routine.blocks())


class MainLoop(Copier):
    """Copies the body block by block. `overwritten` has the loads that have left it, though a store may change them."""

    def __init__(self, loop: Loop, pinned: set[ir.Op]) -> None:
        self._steps = steps_of(loop)
        if not any(low == high != 0 for low, high in self._steps.values()):
            raise Unversionable
        super().__init__(loop, pinned)
        self._forks: dict[frozenset[Block], Block] = {}  # By their two arms.
        self._firsts = dict(zip(loop.header.parameters, self._entry.parameters, strict=False))
        self._values = dict[Operand, Operand](self._firsts.items())
        self._open()
        self._arrivals = {loop.header: [Arrival(self._start, self._current, self._path)]}
        for block in (each for each in loop.blocks if each in self._arrivals):
            self._values.update(zip(block.parameters, self._meet(self._arrivals.pop(block)), strict=True))
            for node in block.nodes():
                self._copy(node)
        self._next = self._meet(self._arrivals[loop.header])
        is_kept = all(new is old for new, old in zip(self._next, self._current, strict=True) if old in self._growth)
        if not (is_kept and self._path.is_balanced):
            raise Unversionable
        self.overwritten = {load for load, copy in self._loads if not self._set_apart(copy)}
        self._trial = None if self._forks else Trial.of(self._before, self._start, self._exits, self._stores)

    @property
    def is_worth_having(self) -> bool:
        """Any test may keep LLVM from vectorising. A sum of doubles is made in order, so only in a straight body can
        its terms be made several at a time."""
        waits_for_sum = self._forks and any(each.rep is Rep.FLOAT for each in self._start.parameters)
        if self._calls or waits_for_sum or (self._exits and not self._trial):
            return self.gain >= LEAST_SCALAR_GAIN
        return self.gain > 0 or self._tests_kinds

    def _open(self) -> None:
        before, misses = self._before, self._entry.parameters[-1]
        others = before.value(Rep.INT, "bit_and", misses, before.value(Rep.INT, "int_subtract", misses, 1))
        before.go_on_if(before.value(Rep.FLAG, "int_equal", others, 0))
        for each, first in self._firsts.items():
            if each.is_counted:
                self._growth[first] = self._facts.round[each].growth if each in self._facts.round else None
            elif (steps := self._steps.get(each)) != (0, 0):
                self._values[each] = now = self._parameter(self._start, each.rep, each.name)
                before.ranges.known[now] = steps and Range.moving(first, steps, SAME_LENGTH)
        self._current = [*map(self._value, self._loop.header.parameters)]

    def _value(self, operand: Operand) -> Operand:
        return self._values.get(operand, operand) if isinstance(operand, Var) else operand

    def _meet(self, arrivals: list[Arrival]) -> list[Operand]:
        """Goes on where they meet, and gives what they pass. A choice between invariants is invariant too."""
        b, before, self._path = self._b, self._before, Path(self._test, *[each.path for each in arrivals])
        b.block, passed = arrivals[0].block, list(arrivals[0].operands)
        columns = dict(enumerate(zip(*[each.operands for each in arrivals], strict=True)))
        differing = {i: each for i, each in columns.items() if len(set(ir.value_key("", each)[1:])) > 1}
        if any(ir.rep_of(value) not in SELECTS for each in differing.values() for value in each):
            raise Unversionable
        if choice := self._undone_fork([each.block for each in arrivals], differing.values()):
            b.block, condition, order = choice
            for index, each in differing.items():
                passed[index] = before.value(rep := ir.rep_of(each[0]), SELECTS[rep], condition, *each[::order])
        elif len(arrivals) > 1:
            b.block = Block()
            for index, each in differing.items():
                passed[index] = joined = self._parameter(
                    b.block, Rep.INT if (rep := ir.rep_of(each[0])) is Rep.INT32 else rep
                )
                before.arriving[joined] = [*each]
            for arrival in arrivals:
                arrival.block.end = ir.Jump(b.block, [arrival.operands[index] for index in differing], origin=b.origin)
        return passed

    def _undone_fork(self, arms: list[Block], passed: Iterable[Iterable[Operand]]) -> tuple[Block, Operand, int] | None:
        """For a branch of which all has left the loop: its block, its condition, and -1 if the false arm is first."""
        fork = self._forks.get(frozenset(arms))
        if not (fork and isinstance(branch := fork.end, ir.Branch)) or any(each.instructions for each in arms):
            return None
        if not all(map(self._before.is_invariant, chain([branch.condition], *passed))):
            return None
        return self._forks.pop(frozenset(arms)), branch.condition, 1 if arms[0] is branch.if_true else -1

    def _copy(self, node: ir.Instruction | ir.Terminator) -> None:
        self._b.origin = self._before.b.origin = node.origin or self._b.origin
        match node:
            case ir.Op():
                result = self._copy_op(node, [*map(self._value, node.operands)])
                self._values.update({node.result: result} if node.result and result is not None else {})
            case ir.Guard(condition):
                self._require(self._value(condition), True)
            case ir.Jump(target, operands):
                self._arrive(target, self._b.block, [*map(self._value, operands)])
            case ir.Branch():
                self._copy_branch(node, self._value(node.condition))
            case _:
                raise Unversionable

    def _arrive(self, target: Block, source: Block, operands: list[Operand]) -> None:
        self._arrivals.setdefault(target, []).append(Arrival(source, operands, self._path))

    def _copy_branch(self, end: ir.Branch, condition: Operand) -> None:
        arms = [(True, end.if_true, end.if_false), (False, end.if_false, end.if_true)]
        # Whether `i>=k` holds for most iterations is not known, so the main loop is where there is more to do.
        for outcome, taken, other in sorted(arms, key=lambda arm: -len(arm[1].instructions)):
            demands, is_longer = (
                self._before.demands(condition, outcome),
                len(taken.instructions) > len(other.instructions),
            )
            if taken in self._loop.blocks and (other not in self._loop.blocks or self._are_usual(demands, is_longer)):
                self._require(condition, outcome)
                self._before.go_on_if_long(FEWEST_ITERATIONS)
                return self._arrive(taken, self._b.block, [])
        if self._tells_of_an_invariant(condition):
            raise Unversionable
        fork, twins = self._b.block, self._b.branch(condition)
        self._forks[frozenset(twins)], fork.end = (
            fork,
            replace(end, condition=condition, if_true=twins[0], if_false=twins[1]),
        )
        for (_, taken, _), twin in zip(arms, twins, strict=True):
            self._arrive(taken, twin, [])
        return None

    def _are_usual(self, demands: list[Demand] | None, is_longer: bool) -> bool:
        """Whether they probably hold for most iterations, as `i>=2`, `i<n-2` and `i/=k` do."""
        counters = {first for each, first in self._firsts.items() if self._steps.get(each) != (0, 0)}
        moving = [each for each in demands or () if not isinstance(each, Holds)]
        for value in [each.value for each in moving if isinstance(each, NotNegative)]:
            is_upper = sum([factor for term, factor in value.terms if term in counters]) < 0
            has_variable = any(term not in counters for term, _ in value.terms)
            is_near = not has_variable and abs(value.constant) <= NEAR_THE_START
            if not value.step or (is_upper == is_near and not (is_longer and has_variable)):
                return False
        return bool(moving)

    def install(self, graph: Graph) -> None:
        b, before, header, entry = self._b, self._before, self._loop.header, self._entry
        *given, misses = entry.parameters
        graph.redirect(header, entry, graph.blocks)
        header.parameters.append(so_far := b.twin(misses))
        for block in graph.predecessors[header]:
            assert isinstance(block.end, ir.Jump)
            block.end.operands = [*block.end.operands, so_far if block in self._loop.latches else 0]
            block.end.may_be_vectorised = block not in self._loop.latches
        for block, values in ((self._miss, given), (self._restart, self._current)):
            block.end = ir.Jump(header, [*values, Builder(block).op(Rep.INT, "int_add", misses, 1)])

        def to_main(iteration: Operand, values: list[Operand]) -> ir.Jump:
            moving = [new for new, now in zip(values, self._current, strict=True) if not before.is_invariant(now)]
            return ir.Jump(self._start, [iteration, *moving], origin=b.origin)

        if self._trial:
            before.limit("TRIAL_LENGTH")
        before.go_on_if_long(SHORTEST_TRIAL if self._trial else FEWEST_ITERATIONS)
        before.b.block.opens_scope, before.b.block.end = bool(self._stores), to_main(0, [*given])
        iteration = b.op(Rep.INT, "int_add", self._iteration, 1)
        again, done = b.branch(b.op(Rep.FLAG, "int_less", iteration, before.count))
        again.end, done.end = to_main(iteration, self._next), ir.Jump(header, [*self._next, 0], origin=b.origin)
        if self._trial:
            self._trial.install(again.end, done, self._miss)
        for store in self._stores:
            store.is_apart = True
        # What is stored may be read in the next iteration, as in a dynamic program. LLVM would make a branch of a
        # select on that chain, if it saw a `max` in it or the chain were unrolled.
        for op in (op for result, op in before.definitions.items() if self._stores and result in before.varying):
            if op.name == "select_int" and op.operands[0] is not True:
                op.name, again.end.may_be_unrolled = "select_blindly", False
