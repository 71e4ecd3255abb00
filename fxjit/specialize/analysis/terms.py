"""Splits the function of a `for` or a `fold` in two, if its costly part does not read the accumulator.

    ?(p,total,m){                          term: ?(f,m,out){q: make(p,m); bad(q): out, push(out,perft(q))}
      q: make(p,m);                ->      take: ?(f,total,t){total+t}
      bad(q): total,
      total+perft(q)}

Terms can be computed ahead, on any core, and are then taken in their order. The loop itself still calls the whole
function, so it runs as before until a core is idle (`stdlib/support_threads.fx`). A term that has more than one
value, or goes with one of several clauses, is a list of the clause's number and those values.
"""

from copy import copy
from functools import reduce
from operator import or_
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.editing import Editor, Workshop, points_in
from fxjit.specialize.analysis.effects import Effect, commute
from fxjit.specialize.analysis.flat import Atom, Choice, Point, Result, Step, TailCall, Trace, called_by, own_place
from fxjit.specialize.analysis.summaries import arguments, library_name
from fxjit.specialize.ir.nodes import Static

LARGEST_SPLIT = 200  # In points.
LOOPS = "any", "all", "each", "filter", "fold", "map", "scan", "sort", "sort_by", "sum", "tabulate"
SHARED = "parallel: the terms of this loop can be computed on several cores, and are combined in order"
READS_ACCUMULATOR = "sequential: the costly part of each turn needs the result of the one before"
TOO_LIGHT = "sequential: no part of a turn that leaves the accumulator alone is worth another core"
TOO_LONG = "sequential: the function of this loop is too long to be split"
IN_RECURSION = "parallel: this loop can run on several cores, at any depth of its recursion"
TOO_SHORT = "sequential: this loop starts so often that it is taken to be short"


class Parts(NamedTuple):
    term: core.Function
    take: core.Function


class LoopSharer(Editor):
    def share_loops(self) -> None:
        for call in [each for each in points_in(self.first) if own_place(each)]:
            name = library_name(call)
            if name in ("for", "fold"):
                given = [*map(Static, parts)] if (parts := self.parts_of(call)) else None
            else:
                given = [] if name in ("tabulate", "map") and self._recurses_through(call) else None
            if given is not None:
                self.redirect(call, self.workshop.library_function(f"_{name}_shared"), [*arguments(call), *given])

    def _recurses_through(self, call: Point) -> bool:
        """For a call of the library whose last argument is a function of one element."""
        step, sharing = self._step_of(call, 1), self.workshop.sharing
        if not (step and sharing.comes_back(self.function, step)):
            return False
        obstacle = sharing.obstacle(step, self.effect(call))
        sharing.note(own_place(call), obstacle or IN_RECURSION)
        return not obstacle

    def parts_of(self, call: Point) -> Parts | None:
        """For a `for` or a `fold`."""
        step, sharing = self._step_of(call, 2), self.workshop.sharing
        if not step:
            return None
        recurses, splitter = calls_back(self.workshop, self.function, step), Splitter(self.workshop, step)
        obstacle = sharing.obstacle(step, self.effect(call)) or splitter.obstacle()
        if obstacle or not (recurses or sharing.is_seldom_called(self.function)):
            sharing.note(own_place(call), obstacle or TOO_SHORT)
            return None
        parts = splitter.parts()
        sharing.flat_parts.update([] if recurses else parts)
        sharing.note(own_place(call), SHARED)
        return parts

    def _step_of(self, call: Point, count: int) -> core.Function | None:
        """The function that it is given, if that is known to be the user's, and to take so many more arguments."""
        function, held = self.closure(arguments(call)[-1]) or (None, [])
        return function if function and function.place and len(function.parameters) == len(held) + count else None


def calls_back(workshop: Workshop, caller: core.Function, step: core.Function) -> bool:
    """The body of a loop that was written as a recursion is a part of a definition on a cycle in any case."""
    if step not in workshop.lifting.invented:
        return workshop.sharing.comes_back(caller, step)
    given = [each.value for at in points_in(workshop.written(step)) for each in at.operands if isinstance(each, Static)]
    return any([calls_back(workshop, caller, each) for each in given if isinstance(each, core.Function) and each.place])


class Splitter(Editor):
    """`_rests` has what is left to `take` for each kind of term, with the values that it needs of that."""

    def __init__(self, workshop: Workshop, function: core.Function) -> None:
        super().__init__(workshop, function, workshop.written(function).copy())
        *self._held, self._so_far, self._element = function.parameters
        self._rests: list[tuple[Trace, list[Atom], Trace]] = []
        self._out = core.Variable("out")

    def obstacle(self) -> str | None:
        if len(self.points) > LARGEST_SPLIT:
            return TOO_LONG
        self._open_helpers()
        self._ahead = self._term(self.first, [], {self._so_far})
        ahead, behind = list(points_in(self._ahead)), [each for *_, rest in self._rests for each in points_in(rest)]
        early, late = self._effect_of(ahead), self._effect_of(behind)
        if any(map(self._is_loop, behind)) or Effect.ORDERED in late or not commute(early, late):
            return READS_ACCUMULATOR
        if self._rests and any(map(_is_costly, ahead)):
            return None
        return READS_ACCUMULATOR if any(map(_is_costly, behind)) else TOO_LIGHT

    def _open_helpers(self) -> None:
        """A helper that is given the accumulator may have the costly part in it."""
        for trace in (pending := [self.first]):
            while (
                self._so_far in trace.end.operands and isinstance(trace.end, TailCall) and self.inline(trace, trace.end)
            ):
                pass
            pending += trace.branches

    def _effect_of(self, points: list[Point]) -> Effect:
        return reduce(or_, map(self.effect, points), Effect.NONE)

    def _is_loop(self, point: Point) -> bool:
        return Effect.MAY_NOT_END in self.effect(point) or library_name(point) in LOOPS

    def _term(self, trace: Trace, waiting: list[Step], tainted: set[Atom]) -> Trace:
        """`waiting` has the steps so far that need the accumulator, and `tainted` their results and that."""
        term, waiting, tainted, end = Trace([]), [*waiting], {*tainted}, trace.end
        steps = [*trace.steps]
        if isinstance(end, TailCall):
            steps.append(self.new_step(end, end.node, end.operands))
            end = Result([steps[-1].target])
        for step in steps:
            is_free = tainted.isdisjoint(step.operands)
            (term.steps if is_free else waiting).append(step)
            tainted.update([] if is_free else [step.target])
        if isinstance(end, Choice) and tainted.isdisjoint(end.operands):
            term.end, term.branches = end, [self._term(each, waiting, tainted) for each in trace.branches]
            return term
        rest = Trace([*map(copy, waiting)], branches=trace.branches)
        rest.end, term.end = end, Result([self._out])
        if waiting or end.operands != [self._so_far] or not isinstance(end, Result):
            known = {self._so_far, *self._held, *[each.target for each in points_in(rest) if isinstance(each, Step)]}
            used = [atom for point in points_in(rest) for atom in point.operands if isinstance(atom, core.Variable)]
            self._rests.append((term, [*dict.fromkeys([each for each in used if each not in known])], rest))
        return term

    def parts(self) -> Parts:
        """Once there is known to be no obstacle."""
        given, made, like = core.Variable("f"), core.Variable("t"), self.first.end
        is_single = len(self._rests) == 1 and len(self._rests[0][1]) == 1
        take = trace = Trace([])
        twins: dict[Atom, Atom] = {}
        for number, (leaf, values, written) in enumerate(self._rests):
            record = [] if is_single else [self.new_step(like, core.MakeList([]), [Static(float(number)), *values])]
            leaf.steps += [*record, self.primitive(like, "push", self._out, record[0].target if record else values[0])]
            leaf.end = Result([leaf.steps[-1].target])
            reads = [self.primitive(like, "item", made, Static(1.0 + i)) for i in range(len(values) * len(record))]
            renamed = dict[Atom, Atom](zip(values, [each.target for each in reads] or [made], strict=False))
            rest = self.copied(written, renamed)
            rest.steps[:0] = reads
            twins |= self._equals(values, renamed)
            if number + 1 < len(self._rests):
                clause = self.primitive(like, "item", made, Static(0.0))
                test = self.primitive(like, "equal", clause.target, Static(float(number)))
                trace.steps, trace.end, trace.branches = [clause, test], Choice([test.target]), [rest, Trace([])]
                trace = trace.branches[1]
            else:
                trace.steps, trace.end, trace.branches = rest.steps, rest.end, rest.branches
        for each in (self._ahead, take):
            used = {atom for point in points_in(each) for atom in point.operands}
            each.steps[:0] = [self._held_by(given, index) for index, value in enumerate(self._held) if value in used]
        term = self.workshop.for_team(self.function, [given, self._element, self._out], self._ahead)
        parts = Parts(term, self.workshop.for_team(self.function, [given, self._so_far, made], take))
        self.workshop.twins[parts.take] = twins
        return parts

    def _equals(self, values: list[Atom], renamed: dict[Atom, Atom]) -> dict[Atom, Atom]:
        """An element is changed in place only if it is seen to go back under the index that it came from."""
        firsts = {self.identity(each): renamed[each] for each in reversed(values)}
        return {new: firsts[self.identity(old)] for old, new in renamed.items() if self.identity(old) in firsts}

    def _held_by(self, function: Atom, index: int) -> Step:
        step = self.primitive(self.first.end, "held", function, Static(float(index)))
        step.target = self._held[index]
        return step


def _is_costly(point: Point) -> bool:
    """Whether it is a call of more than an instruction or two, or a power, which is one too."""
    node, name = getattr(point, "node", None), library_name(point)
    if isinstance(node, core.Call):
        return name in with_trait("calls_c") or (name not in with_trait("cheap") and _is_made(point))
    return isinstance(node, core.Operate) and node.symbol == "^" and getattr(point.operands[1], "value", None) != 2


def _is_made(call: Point) -> bool:
    """As opposed to a partial application."""
    return called_by(call) is not None or not isinstance(call.operands[0], Static)
