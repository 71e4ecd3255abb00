"""Finds the clones that a run enters only a few times, so that LLVM's optimiser need not see them.

Such a clone has no loop, and its function is only ever called by name, from the program's steps or from others of its
kind: `main`, say, with all that it inlines to read arguments and word a report. It is still specialised, since it
hands typed values to the loops that it calls.
"""

from collections import Counter

from fxjit.core import nodes as core
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.summaries import library_name
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir.nodes import Static

MOST_CALLS = 64


def mark_seldom_run(routines: Routines) -> None:
    if routines.graph.host or routines.graph.heat.is_partial:
        return  # A host may repeat any step, and a profile has picked only what is hot.
    seldom = _seldom_called(routines.graph)
    clones = [each for each in routines.clones if not each.is_root]
    pending = [each.routine for each in clones if each.routine.comes_round or each.function not in seldom]
    for routine in routines.specialised:
        routine.is_seldom_run = True
    while pending:
        if (routine := pending.pop()).is_seldom_run:
            routine.is_seldom_run = False
            pending += [call.callee for call in routine.calls()]


def _seldom_called(graph: CallGraph) -> set[core.Function]:
    """A function joins them once every mention of it has turned out to be a call from one of them."""
    found = [each for each in (*graph.program.steps, *graph.initialisers.values()) if graph.mentions[each] == 1]
    calls, explained = Counter(found), Counter[core.Function]()
    for caller in found:
        for callee in graph.callees[caller] + _run_as_main(graph, caller):
            calls[callee] += calls[caller]
            explained[callee] += 1
            if explained[callee] == graph.mentions[callee] and calls[callee] <= MOST_CALLS:
                found.append(callee)
    return set(found)


def _run_as_main(graph: CallGraph, caller: core.Function) -> list[core.Function]:
    """`main` is handed to the library as a value, which calls it once."""
    given = [point.operands[1] for point in graph.flats[caller].points if library_name(point) == "_run_main"]
    return [each.value for each in given if isinstance(each, Static) and isinstance(each.value, core.Function)]
