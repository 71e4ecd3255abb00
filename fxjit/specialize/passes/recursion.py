"""Finds the routines that can come round again, and makes that safe.

A call on a cycle checks the stack first, unless it is a tail call on a cycle of them, which becomes a jump.
"""

from fxjit.core import nodes as core
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.analysis.flatten import written_name
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.operations import POLL
from fxjit.specialize.ir.reasons import IDLE_CORE

Calls = dict[ir.Routine, list[ir.Invoke | ir.TailInvoke]]


def prepare_recursion(routines: list[ir.Routine]) -> None:
    calls = {routine: routine.calls() for routine in routines}
    recursive = cycles({routine: [call.callee for call in made] for routine, made in calls.items()})
    tail_calls = {routine: [c.callee for c in made if isinstance(c, ir.TailInvoke)] for routine, made in calls.items()}
    for routine in cycles(tail_calls):
        routine.on_tail_cycle = True
    for routine in routines:
        if routine in recursive:
            _check_stack(routine, recursive)
        is_loop = routine.on_tail_cycle or bool(Graph(routine).loops)
        routine.comes_round = is_loop or routine in recursive
        if is_loop:
            # It may never end. LLVM's quick code generator drops a call that writes nothing, if its result is known.
            routine.start.instructions.insert(0, ir.Op(None, "side_effect", []))
    _mark_repeated([routine for routine in routines if routine.comes_round], calls)


def _check_stack(routine: ir.Routine, recursive: dict[ir.Routine, ir.Routine]) -> None:
    """A poll checks it too, and where one fails the function is still known that a report should name."""
    graph, polled = Graph(routine), set[ir.Block]()
    for guard in [node for node in routine.nodes() if isinstance(node, ir.Guard) and node.reason is IDLE_CORE]:
        if guard.origin:
            guard.failure.instructions.insert(0, _check(guard.origin.function, guard.origin))
    for block in graph.blocks:
        if graph.dominators.get(block) in polled or any(op.name == POLL for op in block.ops()):
            polled.add(block)
        for index, node in enumerate([] if graph.dominators.get(block) in polled else block.nodes()):
            if isinstance(node, ir.Op) and node.name == POLL:
                break
            if not isinstance(node, ir.Invoke | ir.TailInvoke):
                continue
            is_jump = isinstance(node, ir.TailInvoke) and routine.jumps_to(node.callee)
            if recursive.get(node.callee) is recursive[routine] and not is_jump:
                block.instructions.insert(index, _check(node.origin.function if node.origin else None, node.origin))
                break


def _check(function: core.Function | None, origin: ir.Origin | None) -> ir.Op:
    if function and function.place:
        return ir.Op(None, "check_stack_in", [ir.Static(written_name(function)), function.place], origin=origin)
    return ir.Op(None, "check_stack", [], origin=origin)


def _mark_repeated(pending: list[ir.Routine], calls: Calls) -> None:
    while pending:
        routine = pending.pop()
        if routine.is_specialised and not routine.is_repeated:
            routine.is_repeated = True
            pending += [call.callee for call in calls[routine]]
