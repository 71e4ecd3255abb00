"""Finds the updates that copy, and the later use that is to blame by keeping the old value alive."""

from collections.abc import Iterator
from itertools import takewhile

from fxjit.core.source import Place
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.ownership import RELEASES, RETAINS, root_of
from fxjit.specialize.passes.borrowed_parameters import passed_on

Node = ir.Instruction | ir.Terminator


class Copies:
    def __init__(self, routines: list[ir.Routine]) -> None:
        self._updated: dict[ir.Var, Place | None] = {}  # What is updated, itself or in a part, and where.
        sources: dict[ir.Var, list[ir.Var]] = {}
        for node in (node for routine in routines for nodes in _usual(routine) for node in nodes):
            if (
                isinstance(node, ir.Op)
                and node.does in (Does.READY, Does.UPDATE)
                and isinstance(node.operands[0], ir.Var)
            ):
                self._updated.setdefault(root_of(node.operands[0]), _place(node))
            elif isinstance(node, ir.Jump | ir.Invoke | ir.TailInvoke):
                for argument, parameter in passed_on(node):
                    sources.setdefault(parameter, []).append(argument)
        found = list(self._updated)
        for parameter in found:
            fresh = [each for each in sources.get(parameter, ()) if each not in self._updated]
            self._updated.update(dict.fromkeys(fresh, self._updated[parameter]))
            found += fresh

    def of(self, routine: ir.Routine) -> Iterator[tuple[Node, str]]:
        globals_read = {
            node.result: str(getattr(node.operands[0], "name", ""))
            for node in routine.nodes()
            if isinstance(node, ir.Op) and node.result and node.name == "global_slot"
        }
        usual = [each for each in routine.blocks() if not each.is_cold]
        for position, block in enumerate(usual):
            for index, node in enumerate([*block.instructions, block.end]):
                for variable, what in self._updates(node):
                    if name := globals_read.get(root_of(variable)):
                        yield node, f"copy: {what}, since the global {name} keeps the old value"
                    elif cause := _keeper(variable, node, usual[position:], index):
                        yield node, f"copy: {what}, since the old value is {cause}"
                    elif not variable.lender and _is_retained(variable, block.instructions[:index]):
                        yield node, f"copy: {what}, since a value that is passed on later holds the old one"

    def _updates(self, node: Node) -> Iterator[tuple[ir.Var, str]]:
        if isinstance(node, ir.Op) and node.does in (Does.READY, Does.UPDATE) and isinstance(node.operands[0], ir.Var):
            yield node.operands[0], "this update copies"
        elif isinstance(node, ir.Invoke | ir.TailInvoke):
            for operand, parameter in zip(node.operands, node.callee.parameters, strict=True):
                if isinstance(operand, ir.Var) and parameter in self._updated:
                    place = self._updated[parameter]
                    yield (
                        operand,
                        f"this call may copy {parameter.name}" + (f" to update it {_at(place, node)}" * bool(place)),
                    )


def _is_retained(variable: ir.Var, before: list[ir.Instruction]) -> bool:
    """Just before an update, which shows a holder that only generic code would use."""
    counts = takewhile(lambda node: isinstance(node, ir.Op) and node.name in RETAINS + RELEASES, reversed(before))
    return any(isinstance(op, ir.Op) and op.name in RETAINS and op.operands == [variable] for op in counts)


def _usual(routine: ir.Routine) -> Iterator[list[Node]]:
    return ([*block.instructions, block.end] for block in routine.blocks() if not block.is_cold)


def _place(node: Node) -> Place | None:
    return node.origin.place if node.origin else None


def _at(place: Place | None, seen_from: Node) -> str:
    if not place:
        return "in the library"
    is_in_same_file = (own := _place(seen_from)) is not None and own.source is place.source
    return f"at {place.line}:{place.column}" if is_in_same_file else f"at {place}"


def _keeper(variable: ir.Var, update: Node, blocks: list[ir.Block], index: int) -> str | None:
    """Says how the variable, or a value that it is a part of, is used beside the update or later in this turn.
    The update is at this index in the first block."""
    holders = [variable]
    while holders[-1].lender:
        holders.append(holders[-1].lender)
    if sum(each in holders for each in ir.variables_used(update)) > 1:
        return "also in another of its arguments"
    reached = {blocks[0]}
    for block in (each for each in blocks if each in reached):
        for node in [*block.instructions, block.end][index + 1 if block is blocks[0] else 0 :]:
            is_count = isinstance(node, ir.Op) and node.name in RETAINS + RELEASES
            if not is_count and (used := [each for each in ir.variables_used(node) if each in holders]):
                return _use(node, update, "" if used[0] is variable else used[0].name or "another value")
        reached.update(ir.targets(block.end))
    return None


def _use(node: Node, update: Node, holder: str) -> str:
    place = _place(node)
    if isinstance(node, ir.Return):
        use = "a part of the result"
    elif isinstance(node, ir.Jump):
        use = f"kept for what follows {_at(place, update)}"
    else:
        use = (
            f"still needed by {' '.join(place.text.split())[:30]} {_at(place, update)}"
            if place
            else "still needed by the loop"
        )
    return f"inside {holder}, which is {use}" if holder else use
