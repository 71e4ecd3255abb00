"""Finds the recursions that only read, so that threads can run them on a value that is not frozen.

A reader touches no count, allocates nothing and calls only readers, except on its rare paths. The run is told when one
is called for a team, and when it is left by a return or a rare path (`runtime/threads/lending.py`). To miss an entry
only costs speed, but no way out may be missed.
"""

from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.operations import POLL, Does

CALLS = ir.Invoke, ir.TailInvoke
HARMLESS = (POLL, "check_stack", "check_stack_in", "side_effect")


def mark_readers(routines: Routines) -> None:
    polling = {each for each in routines.specialised if any(op.name == POLL for op in _usual_ops(each))}
    readers: set[ir.Routine] = set()
    for routine in routines.specialised if polling else ():
        if (reached := _reached_if_reading(routine)) and not polling.isdisjoint(reached):
            readers |= reached
    for routine in routines.specialised + routines.plain:
        if routine in readers:
            exits = {each for block in _usual(routine) for each in block.successors() if each.is_cold}
            for block in exits:
                block.instructions.insert(0, ir.Op(None, "leave_reader", []))
        elif not routine.is_specialised or (routine.function and routines.graph.is_for_teams(routine.function)):
            _announce_calls(routine, readers)


def _usual(routine: ir.Routine) -> list[ir.Block]:
    return [each for each in routine.blocks() if not each.is_cold]


def _usual_ops(routine: ir.Routine) -> list[ir.Op]:
    blocks = _usual(routine)
    after = [op for block in blocks if isinstance(block.end, ir.TailInvoke) for op in block.end.after]
    return [op for block in blocks for op in block.ops()] + after


def _reached_if_reading(first: ir.Routine) -> set[ir.Routine] | None:
    reached = [first]
    for routine in reached:
        if not (routine.is_specialised and all(map(_only_reads, _usual_ops(routine)))):
            return None
        calls = [node for block in _usual(routine) for node in block.nodes() if isinstance(node, CALLS)]
        reached += [each for each in dict.fromkeys([call.callee for call in calls]) if each not in reached]
    return set(reached)


def _only_reads(op: ir.Op) -> bool:
    if op.does is Does.VALUE:
        return not any(isinstance(each, ir.Var) and each.is_counted for each in (op.result, *op.operands))
    return op.does <= Does.ELEMENT or op.does is Does.NOTHING or op.name in HARMLESS


def _announce_calls(routine: ir.Routine, readers: set[ir.Routine]) -> None:
    """An odd result comes from a rare path, which has said so itself."""
    for block in routine.blocks():
        for index, call in reversed(list(enumerate(block.instructions))):
            if isinstance(call, ir.Invoke) and call.callee in readers:
                block.instructions[index : index + 1] = [
                    ir.Op(None, "enter_reader", []),
                    call,
                    ir.Op(None, "leave_reader", []),
                ]
