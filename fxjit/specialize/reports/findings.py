"""What may be slow in the finished routines, for `fxjit explain`, and how much each finding is likely to matter."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.core.traits import with_trait
from fxjit.core.walk import children, descendants, users_functions
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.flat import Choice, successors
from fxjit.specialize.analysis.flats import MAX_POINTS
from fxjit.specialize.evaluator.clones import Clone
from fxjit.specialize.evaluator.routines import Routines, calling_places
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.reports.copies import Copies, Node

# A rough cost of each kind, against the others.
WEIGHTS = {"copy": 100, "dispatch": 20, "generic": 20, "error": 5, "allocation": 4, "boxed": 3}
DEEPEST_NESTING = 4
DYNAMIC = {
    "operate": "dispatch: this operator is looked up at run time, since an operand's type is unknown",
    "member": "dispatch: this member is looked up by name at run time",
    "call": "dispatch: this call goes through generic code, since its function is not known or only fails",
    "defer": "dispatch: this call goes through generic code, since its function is not known",
}
ALLOCATIONS = {
    **dict.fromkeys(("list_of_words", "blank", "blank_of", "repeat"), "a list"),
    **dict.fromkeys(("show", "fixed"), "a string"),
    "new_object": "an object",
    "new_closure": "a function value",
}


class Finding(NamedTuple):
    """`nesting` is how many loops and recursions it is within, and `times` how often a profile says that it runs."""

    place: Place
    text: str
    nesting: int
    times: int | None = None

    @property
    def kind(self) -> str:
        return self.text.partition(":")[0]

    @property
    def rank(self) -> float:
        return WEIGHTS[self.kind] * (2.0**self.nesting if self.times is None else self.times)


def findings(routines: Routines) -> list[Finding]:
    """The most important first, and one of a kind for each place."""
    copies, nesting = Copies(routines.specialised), _nesting(routines.clones)
    handled, found = _handled_places(routines.graph.program), []
    for clone in (each for each in routines.clones if not each.is_root):
        nodes = [*copies.of(clone.routine), *_slow_nodes(clone.routine, handled, nesting[clone] > 0)]
        spots = [(node.origin.place if node.origin else None, text) for node, text in nodes]
        for place, text in [*spots, *[(place, _boxed(kind)) for place, kind in clone.boxed]]:
            found += [Finding(each, text, nesting[clone]) for each in ([place] if place else calling_places(clone)[:1])]
    for function, flat in ((each, routines.graph.flats[each]) for each in routines.graph.functions):
        if function.place and function.parameters and len(flat.points) > MAX_POINTS:
            found.append(Finding(function.place, "generic: this function is too long to be specialised", 1))
    if routines.graph.heat.profile.is_watched:
        times = _times_run(routines.graph)  # An error that came often has no guard, and one that did not costs nothing.
        found = [each._replace(times=times.get(each.place, 0)) for each in found if each.kind != "error"]
    best = {(each.place, each.kind): each for each in sorted(found, key=lambda each: each.rank)}
    return sorted(best.values(), key=lambda each: (-each.rank, each.place.source.name, each.place.offset))


def _times_run(graph: CallGraph) -> dict[Place, int]:
    """An expression runs as often as its clause is taken, or else as its function is called."""
    profile, lifting, times = graph.heat.profile, graph.flats.lifting, Counter[Place]()
    for function in (each for each in graph.functions if each.place):
        flat = graph.flats[function]
        counts = {flat.start: profile.calls.get(lifting.nearest_key(function), 0)}
        for point in flat.points:
            for holds, successor in zip((True, False), successors(point), strict=False):
                arm = point.arm(holds) if isinstance(point, Choice) else None
                counts[successor] = min(counts[point], profile.arms.get(arm, 0)) if arm else counts[point]
            if point.place:
                times[point.place] = max(times[point.place], counts[point])
    return times


def _nesting(clones: list[Clone]) -> dict[Clone, int]:
    """Going round a cycle of calls again counts for nothing."""
    depths: dict[Clone, int] = dict.fromkeys(clones, -1)
    pending = [(clone, 0, frozenset[Clone]()) for clone in clones]
    while pending:
        clone, outer, within = pending.pop()
        depth = min(outer + clone.routine.comes_round, DEEPEST_NESTING)
        if clone not in within and depth > depths[clone]:
            depths[clone] = depth
            pending += [(used, depth, within | {clone}) for used in clone.uses if not used.is_root]
    return depths


def _boxed(kind: types.Type) -> str:
    what = "nothing is known of its type" if kind is types.ANY else f"it may be any of {types.abridged(kind)}"
    return f"boxed: this value stays boxed, since {what}"


def _slow_nodes(routine: ir.Routine, handled: set[Place], is_in_loop: bool) -> Iterator[tuple[Node, str]]:
    for block in (each for each in routine.blocks() if not each.is_cold):
        for node in (*block.instructions, block.end):
            if isinstance(node, ir.Op) and node.name in DYNAMIC:
                yield node, DYNAMIC[node.name]
            elif isinstance(node, ir.Op) and node.name in ALLOCATIONS and is_in_loop:
                yield node, f"allocation: {ALLOCATIONS[node.name]} is put on the heap here"
            elif isinstance(node, ir.Guard | ir.Jump) and node.reason and node.origin and is_in_loop:
                origins = [node.origin]
                while origins[-1].caller:
                    origins.append(origins[-1].caller)
                is_users_own = node.reason == reasons.error_in(node.origin.function.name)
                if reasons.is_error(node.reason) and (is_users_own or any(each.place in handled for each in origins)):
                    yield node, f"error: if {node.reason.text}, that leaves specialised code"


def _handled_places(program: core.Program) -> set[Place]:
    """Where an error would not end the run: within a guard that is passed over, or what `is_err` or `or_else` looks
    at, and in the functions that those name."""
    pending: list[core.Expression] = []
    for node in (node for function in users_functions(program) for node in descendants(function.body)):
        if isinstance(node, core.Cases) and node.otherwise:
            pending += [guard for guard, _ in node.clauses]
        elif isinstance(node, core.Call) and isinstance(node.callee, core.Read):
            pending += node.arguments[:1] * (node.callee.target.name in with_trait("catches"))
    seen: set[core.Expression] = set()
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            function = node.target.function if isinstance(node, core.Read) else node
            pending += [function.body] if isinstance(function, core.Function) and function.place else children(node)
    return {place for node in seen if (place := getattr(node, "place", None))}
