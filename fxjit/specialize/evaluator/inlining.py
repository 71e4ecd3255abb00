"""Which calls the specialiser inlines. Sizes are in points of flat core."""

from enum import Enum
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.flat import Step, called_by
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.evaluator.deoptimisation import Frame
from fxjit.specialize.ir.types import LONGEST_TUPLE, Form, Spread, functions_in
from fxjit.specialize.ir.values import Group, Single, Value, is_empty_list

TINY = 12
SMALL_RECURSION = 24
SMALL = 40
ONLY_CALL = 250
HEAVY = 150  # With its callees inlined, it is worth a call, and too much to have several copies of.
BUDGET = 2500
DEEPEST = 24
MOST_UNROLLED = 8  # The turns of a loop, and of those around it.


class Inlining(Enum):
    NONE = 0
    WHOLE = 1
    BASE_CASES = 2  # What does not recurse; the rest stays a call.


class Call(NamedTuple):
    """`place` is that of the user's expression which it is in."""

    function: core.Function
    arguments: list[Value]
    frame: Frame
    place: Place | None
    is_tail: bool


def inlining(clones: Clones, clone: Clone, call: Call, written: int) -> Inlining:
    """Once so many points of the clone have been written."""
    function, frame, graph = call.function, call.frame, clones.graph
    may_grow = graph.heat.is_among_hottest(call.place)
    if may_grow and _is_unrolled(clones, function, call.arguments, frame, written):
        return Inlining.WHOLE
    if function in graph.callees[function]:
        is_refused = call.is_tail or written > BUDGET or not may_grow
        return Inlining.NONE if is_refused else _into_itself(clones, clone, call)
    if function.place and not (may_grow or function in graph.flats.lifting.keys):
        is_only_call = graph.mentions[function] == 1 and not clone.is_root and graph.heat.is_hot(call.place)
        if not is_only_call and (function in graph.cycles or weight(graph, function) > TINY):
            return Inlining.NONE
    return Inlining.WHOLE if _is_worth_it(clones, clone, function, frame, written) else Inlining.NONE


def is_hot_call(graph: CallGraph, call: Call) -> bool:
    """The call of a lifted function has no place of its own."""
    key = graph.flats.lifting.keys.get(call.function)
    return graph.flats.has_run(call.function) and (graph.heat.is_hot(call.place) or graph.heat.is_hot_function(key))


def _into_itself(clones: Clones, clone: Clone, call: Call) -> Inlining:
    """Most calls in a tree of them are leaves or next to leaves. This way those are no calls."""
    function, frame, flat = call.function, call.frame, clones.graph.flats[call.function]
    if function is not clone.function or clones.graph.size_of(function) > SMALL_RECURSION or not clones.inlines_named:
        return Inlining.NONE
    if not any(isinstance(point, Step) and called_by(point) is function for point in flat.points):
        # It is a loop within another of its kind, which makes a tree only if it has the same functions.
        family = functions_in(Spread(function, tuple([each.type for each in call.arguments])))
        is_tree = (
            tuple(family) == clone.family and frame.function is not function and frame.inlined.count(function) == 1
        )
        return Inlining.BASE_CASES if is_tree else Inlining.NONE
    depth = frame.inlined.count(function)
    if depth == 1 and weight(clones.graph, function) <= SMALL:
        return Inlining.WHOLE
    return Inlining.BASE_CASES if depth <= 2 and not flat.start.recurses else Inlining.NONE


def _is_worth_it(clones: Clones, clone: Clone, function: core.Function, frame: Frame, written: int) -> bool:
    graph, is_users = clones.graph, function.place is not None
    size = graph.size_of(function)
    if len(frame.inlined) > DEEPEST or (is_users and function in frame.inlined):
        return False
    # A clone heads its cycle of calls. With the others on it inlined, its tail calls are jumps.
    cycle = graph.cycles.get(function)
    if cycle and (cycle is not graph.cycles.get(clone.function) or function in frame.inlined):
        return False
    if written > BUDGET:
        return size <= TINY and not is_users and written < 8 * BUDGET
    # What a top-level expression calls by name is compiled on its own, so that `--emit-llvm` shows it.
    if is_users and frame.function.place and (clone.function in graph.steps or not clones.inlines_named):
        return False
    # All the loops of one kind that are given a function share a clone, so that is as good as its only call.
    if (
        cycle
        or graph.mentions[function] == 1
        or (is_users and function in clone.family[1:2] and not frame.function.place)
    ):
        return size <= ONLY_CALL
    return size <= SMALL and (not is_users or weight(graph, function) <= HEAVY)


def weight(graph: CallGraph, function: core.Function) -> int:
    """The size of a function of the user's, with those of theirs that would be inlined into it."""
    if function not in graph.weights:
        graph.weights[function] = graph.size_of(function)
        given = [each for each in graph.mentioned[function] if each.place and each not in graph.flats.lifting.for_teams]
        inner = [(each, weight(graph, each)) for each in given if each not in graph.cycles]
        graph.weights[function] += sum([size for each, size in inner if size <= HEAVY or graph.mentions[each] == 1])
    return graph.weights[function]


def _is_unrolled(clones: Clones, function: core.Function, arguments: list[Value], frame: Frame, written: int) -> bool:
    """A few turns, as over a short list in registers, have no need of a loop, or of picking elements by an index."""
    if not (clones.inlines_named and written < BUDGET // 4 and frame.inlined.count(function) < MOST_UNROLLED):
        return False
    graph = clones.graph
    is_pipeline = function in graph.flats.lifting.fused
    match ("_for", arguments[-3:]) if is_pipeline else (not function.place and function.name, arguments):
        case "_fold" | "_fold_polling" | "_any" | "_all", [items, Single(_, int()), *_] if is_empty_list(items):
            return True
        case "_fold" | "_fold_polling" | "_any" | "_all", [Group(Form.TUPLE), Single(_, int()), *_]:
            pass
        case "_for_polling", [_, _, _, Group(core.Function(place=None)), *_]:
            return False  # It fills a list.
        case "_for" | "_for_polling", [Single(_, int(start)), Single(_, int(stop)), *_] if (
            stop - start <= LONGEST_TUPLE
        ):
            if function not in graph.callees[function]:
                return False
        case _:
            return False
    steps = [each.tag for each in arguments if isinstance(each, Group) and isinstance(each.tag, core.Function)]
    is_known = bool(steps) or is_pipeline
    steps = [each for each in steps if each not in graph.flats.lifting.for_teams]
    return is_known and all(graph.size_of(each) <= SMALL and weight(graph, each) <= HEAVY for each in steps)
