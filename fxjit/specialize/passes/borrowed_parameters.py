"""Decides which parameters are borrowed: used while the caller keeps them alive, and never counted.

A parameter is owned if it, or a part of it, may be changed in place, since that needs the only reference. A
parameter of a block, or of a tail call that must be a jump, is also owned if it is given something that nobody
further out keeps alive.
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons
from fxjit.specialize.ir.nodes import Rep, Var
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.ownership import root_of


def mark_borrowed(routines: list[ir.Routine]) -> None:
    """Sets `is_borrowed` on the borrowed parameters of specialised routines and of their blocks."""
    needed: set[Var] = set()
    at_errors: set[Var] = set()
    handed_on: set[Var] = set()
    passes: list[tuple[Var, Var]] = []
    jumps: list[tuple[Var, Var]] = []
    candidates: list[Var] = []
    for routine in routines:
        blocks = routine.blocks()
        candidates += [each for block in blocks for each in block.parameters] + routine.parameters
        needed.update(_reusable(blocks))
        may_succeed = any(isinstance(each.end, ir.Return | ir.TailInvoke) for each in blocks if not each.is_cold)
        for block in blocks:
            end = block.end
            if isinstance(end, ir.Jump) or (isinstance(end, ir.TailInvoke) and routine.jumps_to(end.callee)):
                jumps += passed_on(end)
            if not block.is_cold:
                if isinstance(end, ir.Jump) and end.target.is_cold:
                    # Leaving is the usual path here, and the generic code may change anything.
                    (at_errors if may_succeed and reasons.is_error(end.reason) else needed).update(_changed(end.target))
                handed_on.update(_handed_on(block))
                needed.update(_changed(block))
                for each in (*block.instructions, block.end):
                    if isinstance(each, ir.Invoke | ir.TailInvoke):
                        passes += passed_on(each)
    backwards = [(parameter, argument) for argument, parameter in passes + jumps]
    spread(handed_on, backwards)
    spread(handed_on, jumps)
    # What is otherwise only read is not worth owning for the sake of an error.
    needed |= at_errors & handed_on
    spread(needed, backwards)
    borrowable = set(candidates)
    owned = needed | {argument for argument, _ in jumps if argument not in borrowable and not argument.is_borrowed}
    spread(owned, jumps)
    for variable in candidates:
        variable.is_borrowed = variable not in owned


def passed_on(node: ir.Jump | ir.Invoke | ir.TailInvoke) -> list[tuple[Var, Var]]:
    """For each reference passed: what it is, or is a part of, and the parameter that it becomes."""
    paired = zip(node.operands, (node.target if isinstance(node, ir.Jump) else node.callee).parameters, strict=True)
    return [(root_of(each), parameter) for each, parameter in paired if isinstance(each, Var) and each.is_counted]


def _changed(block: ir.Block) -> list[Var]:
    taken = [
        op.operands[index]
        for op in block.instructions
        if isinstance(op, ir.Op)
        for index in op.consumed
        if op.declared.keeps != index
    ]
    if isinstance(block.end, ir.Return):
        # A container that is handed back is being threaded through, and a rare path may well change it.
        taken += [each for each in block.end.operands if isinstance(each, Var) and each.rep is Rep.HEAP]
    return [root_of(each) for each in taken if isinstance(each, Var)]


def _handed_on(block: ir.Block) -> list[Var]:
    """What is stored or returned whole, and so may be on its way round a loop."""
    taken = [op.operands[index] for op in block.ops() for index in op.consumed]
    taken += block.end.operands if isinstance(block.end, ir.Return) else []
    return [each for each in taken if isinstance(each, Var) and not each.lender]


def _reusable(blocks: list[ir.Block]) -> list[Var]:
    """Objects that are taken apart by a routine that makes others like them, and so can give it their memory."""
    ops = [op for block in blocks if not block.is_cold for op in block.instructions if isinstance(op, ir.Op)]
    made = {op.operands[0] for op in ops if op.name == "new_object"}
    tested = [op.operands[0] for op in ops if op.does is Does.TAG and op.operands[1:] and op.operands[1] in made]
    return [each for each in tested if isinstance(each, Var) and each.lender is None]


def spread(marked: set[Var], edges: list[tuple[Var, Var]]) -> None:
    successors: dict[Var, list[Var]] = {}
    for source, target in edges:
        successors.setdefault(source, []).append(target)
    pending = list(marked)
    while pending:
        fresh = [each for each in successors.get(pending.pop(), ()) if each not in marked]
        marked.update(fresh)
        pending += fresh
