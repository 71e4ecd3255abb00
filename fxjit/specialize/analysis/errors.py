"""Follows errors forwards through a function, to see where one is an ordinary outcome, and where nobody reads it.

Operators, members and most of the library hand an error on. So in `or_else(at(at(g,i),j)+1, 0)` an error from either
`at` is caught, and is thrown away unread.
"""

from collections import Counter
from collections.abc import Callable

from fxjit.core import nodes as core
from fxjit.core.operators import ANY_TYPE
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.flat import Atom, Choice, Fate, Flat, Point, Result, Step, TailCall
from fxjit.specialize.analysis.summaries import arguments, library_name

Callee = Callable[[Point], Flat | None]


def follow_errors(flat: Flat, operators_hand_on: bool, callee_of: Callee) -> None:
    """Sets `is_caught` and `fate` on the steps, and `caught` and `unread` on the function."""
    caught: set[Atom] = set()
    uses: Counter[Atom] = Counter()
    fates: dict[Atom, Fate] = {}
    from_library = {each.target for each in flat.points if isinstance(each, Step) and library_name(each)}
    for point in reversed(flat.points):
        fate = Fate.RETURNED if isinstance(point, Result | TailCall) else Fate.DISCARDED
        if isinstance(point, Step):
            point.is_caught = point.target in caught
            fate = point.fate = fates.get(point.target, Fate.READ) if uses[point.target] == 1 else Fate.READ
        uses.update(point.operands)
        caught.update([each for each in _caught(point, callee_of) if each in from_library or not only_gives_up(point)])
        if isinstance(point, Choice) and point.watch:
            continue
        if isinstance(point, Choice | Result) or (flat.function.place and _hands_on(point, operators_hand_on)):
            fates.update(dict.fromkeys(arguments(point), fate))
            if isinstance(point, Step) and point.target in caught:
                caught.update(arguments(point))
        elif callee := callee_of(point):
            fates.update({point.operands[1 + index]: Fate.DISCARDED for index in callee.unread})
    thrown_away = _thrown_away(flat.start, callee_of)
    flat.caught = {index for index, each in enumerate(flat.function.parameters) if each in caught}
    flat.unread = {index for index, each in enumerate(flat.function.parameters) if each in thrown_away}


def only_gives_up(test: Point) -> bool:
    """Whether all that is done on finding an error is to give that or another, which makes it no more likely."""
    if not (isinstance(test, Step) and library_name(test) == "is_err" and isinstance(test.next, Choice)):
        return False
    then = test.next.if_true
    return test.next.operands == [test.target] and (
        then.is_cold or (isinstance(then, Result) and then.operands == arguments(test))
    )


def leaves_errors_to_the_library(program: core.Program) -> bool:
    """Whether no operator of the user's could be given an error."""
    tables = program.user_operators, program.library_operators
    own = [types for table in tables for (_, types), each in table.definitions.items() if each.place]
    return not any("_err" in types or ANY_TYPE in types for types in own)


def _hands_on(point: Point, operators_hand_on: bool) -> bool:
    node = getattr(point, "node", None)
    if isinstance(node, core.Operate):
        return operators_hand_on
    return isinstance(node, core.Member) or library_name(point) in with_trait("hands_on_errors")


def _caught(point: Point, callee_of: Callee) -> list[Atom]:
    if isinstance(point, Step) and isinstance(point.node, core.Primitive):
        return point.operands if point.node.row.name == "catches" else []
    callee = callee_of(point)
    return [point.operands[1 + index] for index in sorted(callee.caught)] if callee else []


def _thrown_away(start: Point, callee_of: Callee) -> list[Atom]:
    """The parameter that a function tests first of all, and has no further use for if it is an error."""
    tested = _caught(start, callee_of)
    if not isinstance(start, Step) or len(tested) != 1:
        return []
    callee, then = callee_of(start), start.next
    if callee and not (callee.function.primitive and callee.function.primitive.name == "catches"):
        return []
    later = then.if_true.live if isinstance(then, Choice) and then.operands == [start.target] else then.live
    return [] if tested[0] in later else tested
