"""For each of the program's loops, whether it can run on several cores, and if not, why."""

from collections.abc import Iterator, Mapping

from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.core.walk import reachable
from fxjit.specialize.analysis.effects import Cause
from fxjit.specialize.evaluator.routines import Routines, calling_places
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

EFFECTS = {
    **dict.fromkeys(("emit", "write_file", "write_raw"), "writes output"),
    **dict.fromkeys(("read_file", "read_line", "open_input", "read_chunk", "close_input"), "reads input"),
    "clock": "reads the clock",
    "finish": "calls exit",
    "call_host": "calls Python",
}
ORDERED_LOOPS = {
    **dict.fromkeys(("for", "while", "fold"), "gives each turn the result of the one before"),
    **dict.fromkeys(("any", "all"), "stops at the first element that decides"),
    "each": "calls its function in order, for its effects",
}


def loop_verdicts(routines: Routines) -> list[tuple[Place, str]]:
    program, acting = routines.graph.program, routines.acting()
    offered = [
        (each, _verdict(function, acting))
        for clone in routines.clones
        for place, function in clone.loops
        for each in ([place] if place else calling_places(clone)[:1])
    ]
    shared = routines.graph.flats.sharing.verdicts
    offered += [(place, each if isinstance(each, str) else _acts("this", each)) for place, each in shared.items()]
    judged = {place.position for place in shared}
    return offered + [
        (node.place, f"sequential: {node.target.name} {ORDERED_LOOPS[node.target.name]}")
        for node in reachable(program, program.steps)
        if isinstance(node, core.Read) and node.place and not node.target.place and node.target.name in ORDERED_LOOPS
        if node.place.position not in judged
    ]


def _acts(subject: str, cause: Cause) -> str:
    act = cause.act
    what = f"assigns {act.target.name}" if isinstance(act, core.Assign) else EFFECTS[act.row.name]
    shown = " -> ".join(dict.fromkeys([name for name in _names_on_way(cause) if not name.startswith("_")]))
    return f"sequential: {subject} {what} ({shown})"


def _verdict(function: Type, acting: Mapping[core.Function, Cause]) -> str:
    for each in [found for option in types.alternatives(function) for found in types.functions_in(option)]:
        if cause := acting.get(each):
            return _acts("this loop's function", cause)
    named = types.functions_in(function)
    if not named:
        return "parallel: this loop can run on several cores, if the function that it is given has no effect"
    own = next((each for each in named if each.place), named[0])
    return f"parallel: this loop can run on several cores, since {own.name} has no effect"


def _names_on_way(cause: Cause | None) -> Iterator[str]:
    while cause:
        yield f"the operator {cause.subject.symbol}" if isinstance(cause.subject, ir.Dispatch) else cause.subject.name
        cause = cause.further
