"""Turns a branch on the data in a list into selects, where its two arms do the same thing to different values.

Such a branch, the heart of a merge or of a dynamic program, is one that the CPU guesses wrong half of the time. LLVM
would remove it too, but not across guards, or across a push that has a slow path.

    branch %c, b1, b2
    b1: %p = push %out!, %x  ...    ->    %z = select_int %c, %x, %y
    b2: %q = push %out!, %y  ...          %p = push %out!, %z
"""

import operator

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.nodes import SELECTS, Block, Operand, Rep, RowFormat, Var
from fxjit.specialize.ir.operations import Does

WRITES = (Does.READY, Does.HEADER, Does.STORE, Does.LENGTHEN)
LONGEST_ARM = 32


def remove_branches(routine: ir.Routine) -> None:
    graph = Graph(routine)
    if not (from_data := _read_from_lists(graph)):
        return
    ways_in = {block: len(sources) for block, sources in graph.predecessors.items()}
    header = graph.loops[0].header if graph.loops else Block()
    indexes = {op.operands[op.declared.at] for block in graph.blocks for op in block.ops() if op.declared.at}
    for block in reversed(graph.blocks):
        if not (isinstance(branch := block.end, ir.Branch) and branch.condition in from_data):
            continue
        if joined := _merge(block, branch, [*header.parameters], indexes):
            ways_in[joined] -= 1
            if ways_in[joined] == 1:
                _absorb(block, joined)
    _keep_tests_whole(routine.blocks())


def _keep_tests_whole(blocks: list[Block]) -> None:
    """LLVM would give each of several booleans from lists a branch of its own, and so a wrong guess of its own."""
    reads: dict[Operand, int] = {}
    for block in blocks:
        for op in block.ops():
            if op.result and op.name == "bool_at":
                reads[op.result] = 1
            elif op.result and op.name.startswith("flag_") and all(each in reads for each in op.operands):
                reads[op.result] = sum(reads[each] for each in op.operands)
        if isinstance(block.end, ir.Branch):
            block.end.is_whole = reads.get(block.end.condition, 0) > 1


def _read_from_lists(graph: Graph) -> set[Operand]:
    """The scalar elements, and what is cheaply made of them in the same iteration."""
    found: set[Operand] = set()
    for block in graph.blocks:
        for op in block.ops():
            is_made = op.does is Does.CHEAP and not found.isdisjoint(ir.variables_used(op))
            if op.result and not op.result.is_counted and (is_made or op.declared.at):
                found.add(op.result)
        if found and isinstance(jump := block.end, ir.Jump) and graph.order[jump.target] > graph.order[block]:
            pairs = zip(jump.target.parameters, jump.operands, strict=True)
            found.update([parameter for parameter, each in pairs if isinstance(each, Var) and each in found])
    return found


def _parts(arm: Block) -> tuple[list[ir.Op | ir.Guard], list[ir.Op]] | None:
    """What can be done whichever way the branch goes, and the writes that cannot."""
    early: list[ir.Op | ir.Guard] = []
    writes: list[ir.Op] = []
    for each in arm.instructions:
        if isinstance(each, ir.Invoke) or (isinstance(each, ir.Guard) and writes):
            return None
        if isinstance(each, ir.Guard):
            early.append(each)
        elif each.consumed or any(write.result in each.operands for write in writes):
            writes.append(each)
        elif each.does is Does.CHEAP or (not writes and each.does in (Does.SCALAR, Does.HEADER) and _is_sure(each)):
            early.append(each)
        else:
            return None
    return (early, writes) if len(arm.instructions) <= LONGEST_ARM and all(op.does in WRITES for op in writes) else None


def _is_sure(read: ir.Op) -> bool:
    """Whether its sequence is one by type, rather than by a guard that may be in the arm."""
    return not isinstance(read.operands[0], Var) or read.operands[0].rep is Rep.HEAP


def _merge(block: Block, branch: ir.Branch, carried: list[Operand], indexes: set[Operand]) -> Block | None:
    """Gives the block that both arms went to, if they could be made one."""
    jumps, parts = (branch.if_true.end, branch.if_false.end), (_parts(branch.if_true), _parts(branch.if_false))
    if not (isinstance(jumps[0], ir.Jump) and isinstance(jumps[1], ir.Jump) and parts[0] and parts[1]):
        return None
    writes = parts[0][1], parts[1][1]
    if jumps[0].target is not jumps[1].target or [op.name for op in writes[0]] != [op.name for op in writes[1]]:
        return None
    # The index of the best so far seldom changes, and a select would make each iteration wait for a load through it.
    choices = [{*pair} for pair in zip(jumps[0].operands, jumps[1].operands, strict=True)]
    if not writes[0] and any(len(pair) == 2 and pair.issubset(carried) and pair <= indexes for pair in choices):
        unchanged = [sum(map(operator.is_, jump.operands, carried)) for jump in (jumps[0], jumps[1])]
        if jumps[0].target.parameters == carried and unchanged[0] != unchanged[1]:
            branch.likely = unchanged[0] > unchanged[1]
        return None
    b = Builder(Block(), branch.origin)
    other_way = b.op(Rep.FLAG, "flag_not", branch.condition)
    _speculate(b, parts[0][0], branch.condition, other_way)
    _speculate(b, parts[1][0], other_way, branch.condition)
    twins: dict[Operand | None, Operand | None] = {}

    def either(first: Operand, second: Operand, rep: Rep) -> Operand | None:
        if first is twins.get(second, second) or (isinstance(first, int | str | RowFormat) and first == second):
            return first
        if rep not in SELECTS or any(isinstance(each, Var) and each.is_counted for each in (first, second)):
            return None
        return b.op(rep, SELECTS[rep], branch.condition, first, second)

    for ours, theirs in zip(*writes, strict=True):
        # Only an index or an element may differ; the list and its kind must not.
        is_alike = ours.operands[0] is twins.get(theirs.operands[0], theirs.operands[0])
        operands = [either(*pair, Rep.INT) for pair in zip(ours.operands, theirs.operands, strict=True)]
        kinds = [[each for each in op.operands if isinstance(each, str | RowFormat)] for op in (ours, theirs)]
        is_alike &= ours.does is not Does.STORE or ours.operands[-1] == theirs.operands[-1]
        if not is_alike or None in operands or kinds[0] != kinds[1] or "WORDS" in kinds[0]:
            return None
        b.block.instructions.append(
            ir.Op(ours.result, ours.name, [o for o in operands if o is not None], ours.consumed, origin=ours.origin)
        )
        twins[theirs.result] = ours.result
    reps = [parameter.rep for parameter in jumps[0].target.parameters]
    passed = [either(*each) for each in zip(jumps[0].operands, jumps[1].operands, reps, strict=True)]
    if None in passed or jumps[0].target.is_cold:
        return None
    block.instructions += b.block.instructions
    block.end = ir.Jump(jumps[0].target, [each for each in passed if each is not None])
    return jumps[0].target


def _speculate(b: Builder, early: list[ir.Op | ir.Guard], is_taken: Operand, is_not_taken: Operand) -> None:
    for each in early:
        if isinstance(each, ir.Guard):
            condition = b.op(Rep.FLAG, "select_flag", is_not_taken, True, each.condition)
            b.block.instructions.append(ir.Guard(condition, each.failure, each.reason, origin=each.origin))
            continue
        operands = list(each.operands)
        if at := each.declared.at:
            operands[at] = b.op(Rep.INT, "index_if", is_taken, operands[at])
        b.block.instructions.append(ir.Op(each.result, each.name, operands, origin=each.origin))


def _absorb(block: Block, successor: Block) -> None:
    """Joins a block to its only predecessor, so that the two can be an arm of a branch further out."""
    assert isinstance(block.end, ir.Jump)
    if any(parameter.is_counted for parameter in successor.parameters):
        return
    for parameter, operand in zip(successor.parameters, block.end.operands, strict=True):
        block.instructions.append(ir.Op(parameter, SELECTS[parameter.rep], [True, operand, operand]))
    block.instructions += successor.instructions
    block.end = successor.end
