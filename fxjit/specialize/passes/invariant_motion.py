"""Takes out of a loop what LLVM cannot: reading and testing a list's header, getting it ready, and a division.

A sequence that goes round unchanged keeps its length and its buffer, whatever else the loop calls. So does a list
whose elements are only overwritten, once it is unshared and of the right kind; and one that grows keeps its buffer
while there is room. An iteration that is about to change a list that is not ready makes it so, and starts again.

    header(%xs, %i):                      preheader(%xs, %i):
      %n = length %xs                       %n = length %xs
      ...                          ->       %own = is_own %xs
      %ys = writable %xs!                 header(%xs, %i):
      ...                                   guard %own else copy_and_jump_to_preheader
      jump header(%ys, %j)                  ...
"""

from dataclasses import replace
from functools import partial, reduce

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.graph import Graph, Loop
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.operations import Does, Level
from fxjit.specialize.ir.ownership import is_born_owned, uses
from fxjit.specialize.passes.facts import SAME_LENGTH, Iteration, Node, Sharing
from fxjit.specialize.passes.ranges import steps_of

MOST_RESERVED = 1 << 16


def move_invariants(routine: ir.Routine) -> None:
    if not (routine.comes_round and (graph := Graph(routine)).loops):
        return
    loop = graph.loops[0]
    facts = Iteration(loop)
    if sum(each.is_counted for each in loop.header.parameters) > len(facts.round):
        # An iteration that replaces a list, as by a call, need not hold up the others: it goes to the preheader.
        _split_latches(loop)
        facts = Iteration(loop := (graph := Graph(routine)).loops[0])
        kept = {each: len(facts.coming_round([each])) for each in loop.latches}
        quiet = [each for each in loop.latches if kept[each] == max(kept.values())]
        facts = Iteration(loop := Loop(graph.leading_to(quiet, loop.header), quiet))
    Mover(graph, loop, facts).move()


def _split_latches(loop: Loop) -> None:
    """Where branches meet only to go round again, each does that itself."""
    for block in reversed(loop.blocks):
        match block.end:
            case ir.Jump(Block(instructions=[], end=ir.Jump(loop.header) as back) as join, operands):
                block.end = replace(back)
                ir.substitute(block.end, dict(zip(join.parameters, operands, strict=True)))


class Mover:
    """`_changes` has, for each list that is changed where it is, the operations that get it ready."""

    def __init__(self, graph: Graph, loop: Loop, facts: Iteration) -> None:
        self._graph, self._loop, self._facts = graph, loop, facts
        self._b = Builder(Block())
        self._b.block.parameters = [*map(self._b.twin, loop.header.parameters)]
        self._outside = dict[Operand, Var](zip(loop.header.parameters, self._b.block.parameters, strict=True))
        self._definitions, self._moved = ir.definitions_in(loop.blocks), set[ir.Instruction]()
        self._steps = steps_of(loop)
        self._lists = {each for each, fact in self._facts.round.items() if each.rep is Rep.HEAP and not fact.has_moved}
        self._changes: dict[Var, list[ir.Op]] = {}
        for op in self._definitions.values():
            if op.does is Does.READY and (whole := self._list_of(op)) and not self._facts.at[op][0].sharing:
                self._changes.setdefault(whole, []).append(op)

    def move(self) -> None:
        b, loop, places = self._b, self._loop, self._places_for_guards()
        self._leave_what_may_not_stay_ready(places)
        self._hoist_guards()
        for op in self._definitions.values():
            if op.does is Does.HEADER and not op.declared.proves and (whole := self._list_of(op)):
                if op.name != "length" or self._facts.round[whole].growth == SAME_LENGTH:
                    self._hoist(op, [self._outside[whole], *op.operands[1:]])
            elif op.declared.by_reciprocal and isinstance(op.operands[1], Var) and self._is_invariant(op.operands[1]):
                op.name = op.declared.by_reciprocal
                op.operands = [*op.operands, b.op(Rep.INT, "reciprocal", self._before_loop(op.operands[1]))]
        for block in loop.blocks:
            block.instructions = [each for each in block.instructions if each not in self._moved]
        if b.block.instructions or self._changes:
            self._graph.redirect(loop.header, b.block, set(self._graph.blocks) - set(loop.latches))
            self._get_ready_outside(places)
            b.end(ir.Jump(loop.header, [*b.block.parameters]))

    def _list_of(self, op: ir.Op) -> Var | None:
        fact = self._facts.at[op][0]
        return fact.origin if fact.origin in self._lists and not fact.has_moved else None

    def _hoist(self, op: ir.Op, operands: list[Operand]) -> None:
        op.operands = operands
        self._moved.add(op)
        self._b.block.instructions.append(op)

    def _hoist_guards(self) -> None:
        """Those on the kinds of lists, which open the header. Their side exit finishes an iteration from its start."""
        nodes, exits = self._loop.header.instructions, dict[Block, Block | None]()
        for test, guard in zip(nodes[::2], nodes[1::2], strict=False):
            if not (isinstance(test, ir.Op) and isinstance(guard, ir.Guard) and guard.condition is test.result):
                return
            if test.does is Does.HEADER and test.declared.proves and (whole := self._list_of(test)):
                exits[guard.failure] = exits.get(guard.failure) or _copy_of_exit(guard.failure, dict(self._outside))
                if failure := exits[guard.failure]:
                    self._hoist(test, [self._outside[whole], *test.operands[1:]])
                    self._moved.add(guard)
                    self._b.block.instructions.append(replace(guard, failure=failure))

    def _is_invariant(self, operand: Operand) -> bool:
        """A global that is computed meanwhile still fails its guard, and the loop is then entered afresh."""
        if op := self._definitions.get(operand):
            return op in self._moved or (op.does <= Does.TOTAL and all([*map(self._is_invariant, op.operands)]))
        return not isinstance(operand, Var) or (self._steps.get(operand) == (0, 0) and not operand.is_counted)

    def _before_loop(self, invariant: Operand) -> Operand:
        if (op := self._definitions.get(invariant)) and op not in self._moved:
            self._hoist(op, [*map(self._before_loop, op.operands)])
        return self._outside.get(invariant, invariant)

    def _places_for_guards(self) -> dict[Node, Block]:
        """On each way to a change, the last node before which the iteration has done nothing that it would regret."""
        header, changes = self._loop.header, {op for ops in self._changes.values() for op in ops}
        changing = [block for block in self._loop.blocks if not changes.isdisjoint(block.instructions)]
        blocks = self._graph.leading_to(changing, header) if changes else []
        firsts = {block: next(filter(_is_final, block.nodes()), None) for block in blocks}
        under_way: set[Block] = set()
        for block in blocks:
            if block in under_way or firsts[block]:
                under_way.update(each for each in block.successors() if each in firsts and each is not header)
        ends = {block: block.end for block in blocks if not under_way.isdisjoint(block.successors())}
        return {
            node: block for block in blocks if block not in under_way and (node := firsts[block] or ends.get(block))
        }

    def _leave_what_may_not_stay_ready(self, places: dict[Node, Block]) -> None:
        """Or what may not be possible to get ready, since its kind is tested only later."""
        walk = self._facts.walk() if places else ()
        known = [{each: known.of(each) for each in self._changes} for node, known in walk if node in places]
        for whole, ops in list(self._changes.items()):
            kind = ops[0].operands[1]
            is_possible = kind == "WORDS" or all(each[whole].implies(kind, Level.FITS) for each in known)
            is_alike = all(op.operands[1] == kind and op.declared.proves == ops[0].declared.proves for op in ops)
            if not (is_possible and is_alike and self._facts.round[whole].sharing is Sharing.NONE):
                self._lists.remove(whole)
                del self._changes[whole]

    def _get_ready_outside(self, places: dict[Node, Block]) -> None:
        b, again = self._b, Builder(Block())
        operands, tests, capacities = list[Operand](self._loop.header.parameters), [], {}
        for whole, ops in self._changes.items():
            name, kind, again.origin = ops[0].name, ops[0].operands[1], ops[0].origin
            if (growth := self._facts.round[whole].growth) and growth[1]:
                capacities[whole] = b.op(Rep.INT, "capacity_of", self._outside[whole], kind), growth[1]
                ready = again.op(Rep.HEAP, "extensible", whole, kind, self._room(again, *growth), consumed=(0,))
            else:
                tests.append(b.op(Rep.FLAG, ops[0].declared.unless, self._outside[whole], kind))
                ready = again.op(Rep.HEAP, name, whole, kind, consumed=(0,))
            operands[operands.index(whole)] = ready
            for op in ops:
                op.name, op.operands = "unchanged_blank" if name == "fillable" else "unchanged", op.operands[:2]
        again.end(ir.Jump(b.block, operands))
        tests = tests and [reduce(partial(b.op, Rep.FLAG, "flag_and"), tests)]
        for node, block in places.items():
            guard, conditions = Builder(Block()), list(tests)
            for whole, (capacity, most) in capacities.items():
                needed = guard.op(Rep.INT, "int_add", guard.op(Rep.INT, "length", whole), most)
                conditions.append(guard.op(Rep.FLAG, "int_at_most", needed, capacity))
            guards = [ir.Guard(each, again.block, reasons.UNREADY) for each in conditions]
            position = block.nodes().index(node)
            block.instructions[position:position] = [*guard.block.instructions, *guards]

    def _room(self, b: Builder, fewest: int, most: int) -> Operand:
        """For all the iterations that are left, if only their count ends the loop and each of them pushes."""
        header = self._loop.header
        test = self._definitions.get(header.end.condition) if isinstance(header.end, ir.Branch) else None
        known = {*header.parameters, *ir.definitions_in([self._b.block])}
        exits = [each for block in self._loop.blocks for each in ir.targets(block.end) if not each.is_cold]
        has_one_exit = len(set(exits).difference(self._loop.blocks)) == 1
        if not (
            fewest and has_one_exit and test and test.name == "int_less" and known.issuperset(ir.variables_used(test))
        ):
            return most
        left = b.op(Rep.INT, "int_clamped", b.op(Rep.INT, "int_subtract", *test.operands[::-1]), 1, MOST_RESERVED)
        return b.op(Rep.INT, "int_add", b.op(Rep.INT, "int_multiply", left, fewest), most - fewest)


def _copy_of_exit(block: Block, twins: dict[Operand, Var]) -> Block | None:
    """For one that runs straight through, and uses only variables that have twins."""
    copy = Block(True, instructions=[replace(each) for each in block.instructions])
    copy.end = replace(block.end)
    for node in copy.nodes():
        if not twins.keys() >= set(ir.variables_used(node)) or (isinstance(node, ir.Op) and node.heirs):
            return None
        ir.substitute(node, twins)
        twins |= {
            each: replace(each, lender=each.lender and twins.get(each.lender)) for each in ir.variables_defined(node)
        }
        if isinstance(node, ir.Op):
            node.result = node.result and twins[node.result]
        elif isinstance(node, ir.Invoke) and not node.odd:
            node.results = [twins[each] for each in node.results]
        elif isinstance(node, ir.Jump) and not node.operands and (target := _copy_of_exit(node.target, twins)):
            node.target = target
        elif not isinstance(node, ir.ReturnOdd):
            return None
    return copy


def _is_final(node: Node) -> bool:
    """Whether it has an effect, or changes who holds a reference."""
    if isinstance(node, ir.Op):
        return node.does > Does.VALUE or bool(node.result and is_born_owned(node.result))
    return isinstance(node, ir.Invoke) or bool(uses(node)[0])
