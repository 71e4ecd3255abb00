"""Takes out of a routine's loop what LLVM cannot: the reads of a list's header, and getting it ready for a change.

A sequence that goes round unchanged keeps its length and its buffer, whatever else the loop calls. So does a list
whose elements are only overwritten, once it is unshared and of the right kind; and one that grows keeps its buffer
while there is room. For those the loop gets an outer one: the tests are made there, and a turn that is about to change
a list that is not ready makes it so and starts again from outside. What is left inside is plain loads and stores.

    head(%xs, %i):                        outer(%xs, %i):
      %n = length %xs                       %n = length %xs
      ...                          ->       %own = is_own %xs
      %ys = writable %xs!                 head(%xs, %i):
      ...                                   guard %own else copy_and_jump_to_outer
      jump head(%ys, %j)                    ...
"""

from dataclasses import replace
from itertools import takewhile

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.passes.carried_guards import carried_tests
from fxjit.specialize.passes.dead_code import has_effect
from fxjit.specialize.passes.global_hoisting import hoist_globals
from fxjit.specialize.passes.list_versions import HEADER_READS, Versions, leading_to

MOST_RESERVED = 1 << 16


def hoist_from_loop(routine: ir.Routine) -> None:
    entry = routine.start.end
    if not routine.back_edges():
        return
    assert isinstance(entry, ir.Jump)
    versions = _of_quiet_turns(routine)
    noisy = [each for each in routine.back_edges() if each not in versions.jumps]
    head, steady = versions.head, versions.steady()
    changes = {each: ops for each, ops in versions.changes.items() if each in steady}
    growing = {each for each, ops in changes.items() if _pushes(ops)}

    b = Builder(Block())
    b.block.parameters = [b.variable(parameter.rep, parameter.name) for parameter in head.parameters]
    outside = dict(zip(head.parameters, b.block.parameters, strict=True))
    hoisted: dict[tuple[Operand, ...], ir.Op] = {}
    repeated: dict[Operand, Var] = {}
    for block in versions.blocks:
        for op in block.ops():
            whole = versions.of.get(op.operands[0]) if op.name in HEADER_READS else None
            if whole and whole in steady and not (op.name == "length" and whole in growing):
                block.instructions.remove(op)
                op.operands[0] = outside[whole]
                first = hoisted.setdefault((op.name, *op.operands), op)
                if first is not op and op.result and first.result:
                    repeated[op.result] = first.result
    b.block.instructions += hoisted.values()
    repeated |= hoist_globals(versions.blocks, b)
    for node in routine.nodes() if repeated else ():
        ir.substitute(node, repeated)
    carried = carried_tests(routine, versions.jumps, {op.result for op in b.block.ops()})
    _guard_outside(head, b, routine.first_exit, {op.result: op for op in carried})
    if changes:
        Readiness(routine, versions, changes, b, outside).install()
    b.end(ir.Jump(head, [*b.block.parameters]))
    for jump in (entry, *noisy):
        jump.target = b.block


def _of_quiet_turns(routine: ir.Routine) -> Versions:
    """A turn that replaces a list, as by a call, need not keep the others from having its header read only once."""
    versions = Versions(routine, routine.back_edges())
    if versions.read() <= versions.steady():
        return versions
    _end_turns_apart(versions.blocks)
    versions = Versions(routine, routine.back_edges())
    return Versions(routine, versions.quiet_jumps())


def _end_turns_apart(blocks: list[Block]) -> None:
    """Where branches meet only to go round again, each does that itself."""
    for block in reversed(blocks):
        jump = block.end
        if not isinstance(jump, ir.Jump) or (join := jump.target) is blocks[0] or join.instructions:
            continue
        if isinstance(join.end, ir.Jump) and join.end.target is blocks[0]:
            block.end = replace(join.end)
            ir.substitute(block.end, dict(zip(join.parameters, jump.operands, strict=True)))


def _guard_outside(head: Block, b: Builder, way_out: Block | None, carried: dict[Operand | None, ir.Op]) -> None:
    """Moves the guards at the head whose tests have been hoisted, or are `carried` from turn to turn. Their way out is
    then one for both loops."""
    tests = {op.result for op in b.block.ops()}
    first = takewhile(lambda each: isinstance(each, ir.Guard) or not has_effect(each), head.instructions)
    guards = [each for each in first if isinstance(each, ir.Guard) and each.failure is way_out]
    guards = [g for g in guards if g.condition in carried or (g.condition in tests and g.reason in reasons.ABOUT_KINDS)]
    if not (guards and way_out):
        return
    used = dict.fromkeys(each for node in (*way_out.instructions, way_out.end) for each in ir.variables_used(node))
    indexes = [index for index, each in enumerate(head.parameters) if each in used]
    shared = Block(True, [b.variable(head.parameters[index].rep) for index in indexes], way_out.instructions)
    shared.end, way_out.instructions, outside = way_out.end, [], Block(is_cold=True)
    for node in (*shared.instructions, shared.end):
        ir.substitute(
            node, {head.parameters[index]: each for index, each in zip(indexes, shared.parameters, strict=True)}
        )
    for start, block in ((head, way_out), (b.block, outside)):
        block.end = ir.Jump(shared, [start.parameters[index] for index in indexes])
    outer_parameters = dict[Operand, Var](zip(head.parameters, b.block.parameters, strict=True))
    for guard in guards:
        head.instructions.remove(guard)
        guard.failure = outside
        if inside := carried.get(guard.condition):
            index, length = inside.operands
            guard.condition = b.op(Rep.FLAG, inside.name, outer_parameters[index], length)
        test = next(op for op in b.block.ops() if op.result is guard.condition)
        b.block.instructions.insert(b.block.instructions.index(test) + 1, guard)


def _pushes(changes: list[ir.Op]) -> int:
    return sum(op.name == "extensible" for op in changes)


class Readiness:
    """`changes` has, for each parameter, the operations that get it ready. `b` writes the outer loop's head."""

    def __init__(
        self,
        routine: ir.Routine,
        versions: Versions,
        changes: dict[Var, list[ir.Op]],
        b: Builder,
        outside: dict[Var, Var],
    ) -> None:
        self._head, self._blocks, self._changes = versions.head, versions.blocks, changes
        self._outer, self._exit = b.block, routine.first_exit
        self._is_ready: Operand = True
        self._capacities: dict[Var, Var] = {}
        for whole, ops in changes.items():
            if _pushes(ops):
                self._capacities[whole] = b.op(Rep.INT, "capacity_of", outside[whole], ops[0].operands[1])
            else:
                test = "kind_is" if ops[0].name == "fillable" else "is_own"
                self._is_ready = _both(b, self._is_ready, b.op(Rep.FLAG, test, outside[whole], ops[0].operands[1]))

    def install(self) -> None:
        """A turn can start again only while it has done nothing for good, so that is where the guard goes."""
        head, blocks, again = self._head, self._blocks, self._getting_ready()
        changes = [op for ops in self._changes.values() for op in ops]
        before_change = leading_to(blocks, {block for block in blocks if any(op in changes for op in block.ops())})
        under_way: set[Block] = set()
        for block in blocks:
            first = next((index for index, each in enumerate(block.instructions) if _is_final(each)), None)
            if block in under_way or first is not None:
                under_way.update(each for each in block.successors() if each is not head)
            if block not in under_way and first is not None and block in before_change:
                block.instructions[first:first] = self._guard(again)
        for block in blocks:
            is_fresh = block not in under_way and not any(map(_is_final, block.instructions))
            if is_fresh and any(each in under_way and each in before_change for each in block.successors()):
                block.instructions += self._guard(again)
        for op in changes:
            op.name, op.operands = "unchanged_blank" if op.name == "fillable" else "unchanged", op.operands[:2]

    def _guard(self, again: Block) -> list[ir.Instruction]:
        b, is_ready = Builder(Block()), self._is_ready
        for whole, capacity in self._capacities.items():
            needed = b.op(Rep.INT, "int_add", b.op(Rep.INT, "length", whole), _pushes(self._changes[whole]))
            is_ready = _both(b, is_ready, b.op(Rep.FLAG, "int_at_most", needed, capacity))
        return [*b.block.instructions, ir.Guard(is_ready, again, reasons.UNREADY)]

    def _getting_ready(self) -> Block:
        assert self._exit
        b, operands = Builder(Block(), next(iter(self._changes.values()))[0].origin), list(self._head.parameters)
        for whole, ops in self._changes.items():
            kind = ops[0].operands[1]
            b.add(ir.Guard(b.op(Rep.FLAG, "can_become", whole, kind), self._exit, reasons.other_kind(kind)))
        for whole, ops in self._changes.items():
            name, more = ("extensible", [self._room(b, ops)]) if _pushes(ops) else (ops[0].name, [])
            operands[operands.index(whole)] = b.op(Rep.HEAP, name, whole, ops[0].operands[1], *more, consumed=(0,))
        b.end(ir.Jump(self._outer, [*operands]))
        return b.block

    def _room(self, b: Builder, changes: list[ir.Op]) -> Operand:
        """For all the turns that are left, if they are counted and each of them pushes."""
        head, least = self._head, _pushes(changes)
        condition = head.end.condition if isinstance(head.end, ir.Branch) else None
        test = next((op for op in head.ops() if op.result is condition and op.name == "int_less"), None)
        known = {*head.parameters, *[op.result for op in self._outer.ops()]}
        if not test or not all(each in known or isinstance(each, int) for each in test.operands):
            return least
        idle = {head}
        for block in self._blocks:
            if block in idle and not any(op in changes and op.name == "extensible" for op in block.ops()):
                if head in block.successors():
                    return least
                idle.update(block.successors())
        turns = b.op(Rep.INT, "int_subtract", test.operands[1], test.operands[0])
        return b.op(Rep.INT, "int_add", b.op(Rep.INT, "int_clamped", turns, 1, MOST_RESERVED), least - 1)


def _both(b: Builder, first: Operand, second: Operand) -> Operand:
    return second if first is True else b.op(Rep.FLAG, "flag_and", first, second)


def _is_final(instruction: ir.Instruction) -> bool:
    return not isinstance(instruction, ir.Guard) and has_effect(instruction)
