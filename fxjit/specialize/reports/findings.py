"""What the specialiser decided, gathered for `fxjit explain`. Slow spots are read off the finished routines."""

from collections.abc import Iterator
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.specialize.analysis.effects import Effects
from fxjit.specialize.evaluator.clones import Clone
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type
from fxjit.specialize.passes.borrowed_parameters import passed_on, root_of, spread

DYNAMIC = {
    "operate": "dispatch: this operator is looked up at run time, since an operand's type is unknown",
    "member": "dispatch: this member is looked up by name at run time",
    "call": "dispatch: this call goes through generic code, since its function is not known or only fails",
    "defer": "dispatch: this call goes through generic code, since its function is not known",
}
UPDATES = {
    *("writable", "store", "vacate", "append", "append_code", "prepend", "push", "concatenate"),
    *("insert", "replace_at", "vacate_at", "remove_at"),
}
RETAINS = ("retain", "retain_heap")
COPIES = "copy: this update copies, since the old value is still needed"
MAY_COPY = "copy: this call may copy an argument that it updates, since the old value is still needed"
EFFECTS = {
    **dict.fromkeys(("emit", "write_file"), "writes output"),
    **dict.fromkeys(("read_file", "read_line"), "reads input"),
    "clock": "reads the clock",
    "finish": "calls exit",
}


class Specialisation(NamedTuple):
    function: core.Function
    arguments: tuple[Type, ...]
    result: Type
    inlined_into: core.Function | None


class Findings(NamedTuple):
    specialisations: list[Specialisation]
    slow_spots: list[tuple[Place, str]]
    loops: list[tuple[Place, str]]


def findings(with_roots: list[Clone], effects: Effects) -> Findings:
    specialisations, spots = [], []
    clones = [clone for clone in with_roots if not clone.is_root]
    updated = _updated_parameters([clone.routine for clone in clones])
    for clone in clones:
        specialisations.append(Specialisation(clone.function, clone.parameters.parts, clone.result, None))
        for (function, arguments), result in clone.inlined.items():
            specialisations.append(Specialisation(function, arguments, result, clone.function))
        found = [(place, _boxed(kind)) for place, kind in clone.boxed] + list(_slow_operations(clone.routine, updated))
        spots += [(blamed, text) for place, text in found if (blamed := place or clone.called_from)]
    loops = [
        (blamed, _verdict(function, effects))
        for clone in with_roots
        for place, function in clone.loops
        if (blamed := place or clone.called_from)
    ]
    return Findings([each for each in specialisations if each.function.place], spots, loops)


def _verdict(function: Type, effects: Effects) -> str:
    for each in [found for option in types.alternatives(function) for found in types.functions_in(option)]:
        if cause := effects.cause(each):
            way, act = cause
            what = f"assigns {act.target.name}" if isinstance(act, core.Assign) else EFFECTS[act.row.name]
            steps = [f"the operator {step.symbol}" if isinstance(step, ir.Dispatch) else step.name for step in way]
            shown = " -> ".join(dict.fromkeys([step for step in steps if not step.startswith("_")]))
            return f"sequential: this loop's function {what} ({shown})"
    named = types.functions_in(function)
    if not named:
        return "parallel: this loop can run on several cores, if the function that it is given has no effect"
    own = next((each for each in named if each.place), named[0])
    return f"parallel: this loop can run on several cores, since {own.name} has no effect"


def _boxed(kind: Type) -> str:
    what = "nothing is known of its type" if kind is types.ANY else f"it may be any of {types.describe(kind)}"
    return f"boxed: this value stays boxed, since {what}"


def _usual(routine: ir.Routine) -> Iterator[list[ir.Instruction | ir.Terminator]]:
    return ([*block.instructions, block.end] for block in routine.blocks() if not block.is_cold)


def _updated_parameters(routines: list[ir.Routine]) -> set[ir.Var]:
    updated = set()
    edges = []
    for node in (node for routine in routines for nodes in _usual(routine) for node in nodes):
        if isinstance(node, ir.Op) and node.name in UPDATES and isinstance(node.operands[0], ir.Var):
            updated.add(root_of(node.operands[0]))
        elif isinstance(node, ir.Jump | ir.Invoke | ir.TailInvoke):
            edges += [(parameter, argument) for argument, parameter in passed_on(node)]
    spread(updated, edges)
    return updated


def _slow_operations(routine: ir.Routine, updated: set[ir.Var]) -> Iterator[tuple[Place | None, str]]:
    for nodes in _usual(routine):
        retained: list[ir.Operand] = []
        for node in nodes:
            if isinstance(node, ir.Op) and node.name in RETAINS:
                retained += node.operands
                continue
            if isinstance(node, ir.Op) and node.name in DYNAMIC:
                yield node.place, DYNAMIC[node.name]
            elif isinstance(node, ir.Op) and node.name in UPDATES and node.operands[0] in retained:
                yield node.place, COPIES
            elif isinstance(node, ir.Invoke | ir.TailInvoke):
                pairs = zip(node.operands, node.callee.parameters, strict=True)
                if any(operand in retained and parameter in updated for operand, parameter in pairs):
                    yield node.place, MAY_COPY
            # Only a retain just before counts. One that a release follows is a part outliving its whole.
            retained = []
