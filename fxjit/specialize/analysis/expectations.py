"""The errors that a program is written to expect, which are ordinary outcomes where no profile says better.

A program that asks a value whether it is an error, other than straight after the library call that made it, uses errors
as marks. Then those that it makes itself are expected, and so are those of a library call whose result it hands back to
be asked about. Any other that turns out to be frequent is found at run time.
"""

from fxjit.core import nodes as core
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.errors import only_gives_up
from fxjit.specialize.analysis.flat import Atom, Choice, Point, Step, TailCall, called_by
from fxjit.specialize.analysis.summaries import arguments, library_name
from fxjit.specialize.ir.guesses import Doubt, Doubts, Guess
from fxjit.specialize.ir.nodes import Static


def expected_errors(graph: CallGraph) -> Doubts:
    flats = [graph.flats[each] for each in graph.functions if each.place and each.parameters]
    asked: dict[core.Function | None, None] = {}
    for flat in (
        each for each in flats if each.function.name != "main" and each.function not in graph.flats.lifting.fused
    ):
        definitions = {point.target: point for point in flat.points if isinstance(point, Step)}
        for point in (each for each in flat.points if library_name(each) in with_trait("catches")):
            source = definitions.get(arguments(point)[0])  # type: ignore[arg-type]
            if not ((source and library_name(source)) or only_gives_up(point)):
                asked[called_by(source) if source else None] = None
        if any(_is_test_for_errors(each) for point in flat.points for each in arguments(point)):
            asked[None] = None
    if not asked:
        return frozenset()
    places = [point.place for flat in flats for point in flat.points if _leads_to_own_error(point)]
    functions = [each for each in asked if each]
    for function in functions:
        for call in (each for each in graph.flats[function].points if isinstance(each, TailCall)):
            if library_name(call) in with_trait("hands_on_errors"):
                places.append(call.place)
            elif (callee := called_by(call)) and callee.place and callee not in functions:
                functions.append(callee)
    return frozenset(Doubt(Guess.ERRORS, place.position) for place in places if place)


def _is_test_for_errors(atom: Atom) -> bool:
    return isinstance(atom, Static) and getattr(atom.value, "name", None) == "is_err"


def _leads_to_own_error(point: Point) -> bool:
    if not isinstance(point, Choice) or point.if_true.is_cold == point.if_false.is_cold:
        return False
    last = point.if_true if point.if_true.is_cold else point.if_false
    while isinstance(last, Step):
        if library_name(last) == "or_error":  # No guard was true.
            return False
        last = last.next
    return True
