"""Flat core: a function as a tree of points, each doing one thing to variables and constants.

Specialised and generic code are both made from this form, and a point is where they meet: specialised code
that guessed wrong hands the variables that are `live` at a point to the generic code, which goes on from there.
"""

from collections.abc import Collection
from copy import copy
from dataclasses import field
from enum import Enum

from fxjit.core import nodes as core
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.specialize.ir.nodes import Origin, Static
from fxjit.specialize.profile import Arm

Atom = core.Variable | Static


class Fate(Enum):
    """What becomes of a step's result if it is an error."""

    READ = 0
    DISCARDED = 1
    RETURNED = 2


@record
class Inlined:
    """Says of a point that it was a part of another function, which was called at this place."""

    function: core.Function
    called_at: Place
    outer: "Inlined | None"

    @property
    def place(self) -> Place | None:
        return self.function.place

    def chain(self) -> list["Inlined"]:
        """From the outermost to this one."""
        return [*(self.outer.chain() if self.outer else []), self]


@record
class Remainder(core.Member):
    """An object that may have let go of the members that are about to be changed; anything else as it is.

    It stands before a `Change`. To the passes it is the read of one more member, so they move it before an update.
    """

    changed: tuple[str, ...] = ()


@record
class Fork(core.Primitive):
    """Stands before some calls that need nothing of each other. Its operands are a loop that makes them, and what that
    holds. If a team has run the loop, of the steps up to the last call only those in `redone` are left to do.

    Both fields count steps from this one.
    """

    calls: tuple[int, ...] = ()
    redone: tuple[int, ...] = ()


@record
class Point:
    """A point is cold if every way on from it ends in an error. It recurses if every other way calls the
    function itself. One whose expression has no place takes that of the point before it."""

    operands: list[Atom]
    number: int = field(init=False, default=0)
    place: Place | None = field(init=False, default=None)
    inlined: Inlined | None = field(init=False, default=None)
    live: list[core.Variable] = field(init=False)
    is_cold: bool = field(init=False, default=False)
    recurses: bool = field(init=False, default=False)
    is_left_out: bool = field(init=False, default=False)  # It has never run, and is left to generic code.


@record
class Step(Point):
    """Does what `node` does, but to the operands. It `may_fail` if it has been moved above its guard."""

    node: core.Expression
    target: core.Variable
    may_fail: bool = False
    is_caught: bool = False
    fate: Fate = Fate.READ
    next: Point = field(init=False)


@record
class Choice(Point):
    """Asks whether its operand is `_true`. For a `clause` of the user's, it has the place of the cases and an index."""

    watch: core.Watch | None = None
    clause: tuple[Place, int] | None = None
    if_true: Point = field(init=False)
    if_false: Point = field(init=False)

    def arm(self, holds: bool) -> Arm | None:
        return Arm(self.clause[0].position, self.clause[1], holds) if self.clause else None


@record
class Result(Point):
    """Gives its operand."""


@record
class TailCall(Point):
    """Gives what its first operand does with the others."""

    node: core.Call


def successors(point: Point) -> list[Point]:
    return (
        [point.next]
        if isinstance(point, Step)
        else [point.if_true, point.if_false]
        if isinstance(point, Choice)
        else []
    )


def own_place(point: Point) -> Place | None:
    return getattr(point.node, "place", None) if isinstance(point, Step | TailCall) else None


def calls_library(node: core.Expression, names: Collection[str]) -> bool:
    """Whether it is a call of one of these functions of the library."""
    target = node.callee.target if isinstance(node, core.Call) and isinstance(node.callee, core.Read) else None
    return bool(target and not target.place and target.name in names)


def called_by(point: Point) -> core.Function | None:
    """The function that a point calls by name, with arguments enough to run it."""
    if isinstance(point, Step | TailCall) and isinstance(point.node, core.Call):
        match point.operands:
            case [Static(core.Function() as function), *rest] if len(rest) >= len(function.parameters):
                return function
    return None


@record
class Trace:
    """Steps in a row and what ends them: a function before its points are linked."""

    steps: list[Step]
    end: Point = field(init=False)
    branches: list["Trace"] = field(default_factory=list)

    def traces(self) -> list["Trace"]:
        """This trace and all that follow, each before its branches."""
        found, pending = [], [self]
        while pending:
            found.append(pending.pop())
            pending += reversed(found[-1].branches)
        return found

    def copy(self) -> "Trace":
        twin = Trace([copy(each) for each in self.steps], [each.copy() for each in self.branches])
        twin.end = copy(self.end)
        return twin


@record
class Flat:
    """`caught` holds the indexes of the parameters that the function expects to be errors, and `unread`
    those that it throws away if they are."""

    function: core.Function
    points: list[Point]
    caught: set[int] = field(default_factory=set)
    unread: set[int] = field(default_factory=set)

    @property
    def start(self) -> Point:
        return self.points[0]


def origin_of(point: Point, function: core.Function, caller: Origin | None) -> Origin | None:
    """For a point of a function that is inlined at `caller`, or is not. Library code takes its caller's."""
    for each in point.inlined.chain() if point.inlined else ():
        function, caller = each.function, Origin(function, each.called_at, caller)
    return Origin(function, point.place, caller) if point.place else caller
