"""Changes to a function in flat core, before its points are linked: moving steps, inlining calls, lifting out parts.

Each is made only if the result, the errors and the effects stay as they were.
"""

from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from itertools import takewhile
from typing import Protocol

from fxjit.core import nodes as core
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place
from fxjit.specialize.analysis.effects import Effect, Effects, Known, commute, constant
from fxjit.specialize.analysis.flat import Atom, Inlined, Point, Result, Step, TailCall, Trace, called_by, own_place
from fxjit.specialize.analysis.flatten import Lifting
from fxjit.specialize.analysis.sharing import Sharing
from fxjit.specialize.analysis.summaries import Body, Summaries, selection
from fxjit.specialize.ir.nodes import Aggregate, Static

LARGEST_INLINED = 120
MOST_GROWTH = 600
DEEPEST_INLINING = 6


class Workshop(Protocol):
    """What editing needs of the table of flat functions."""

    effects: Effects
    summaries: Summaries
    lifting: Lifting
    sharing: Sharing
    pipelines: list[list[Place | None]]
    twins: dict[core.Function, dict[Atom, Atom]]  # For a lifted part, the first equal of each value that it is given.

    def inlined(self, function: core.Function, arguments: list[Atom]) -> Trace: ...
    def lifted(self, outer: core.Function, parameters: list[core.Variable], trace: Trace) -> core.Function: ...
    def for_team(self, outer: core.Function, parameters: list[core.Variable], trace: Trace) -> core.Function: ...
    def written(self, function: core.Function) -> Trace: ...
    def library_function(self, name: str) -> core.Function: ...


def points_in(trace: Trace, start: int = 0) -> Iterator[Point]:
    """From the step with this index on, and in all branches."""
    for each in trace.traces():
        yield from each.steps[start if each is trace else 0 :]
        yield each.end


class Editor(Body):
    def __init__(self, workshop: Workshop, function: core.Function, first: Trace) -> None:
        super().__init__(workshop.summaries, function, points_in(first))
        self.workshop, self.first = workshop, first
        self.growth = 0
        self._evaluations: dict[Point, tuple[Effect, Known]] = {}
        self._identities: dict[Atom, Hashable] = {}
        self._numbers: dict[Hashable, int] = {}
        self._twins = workshop.twins.get(function, {})

    def effect(self, point: Point) -> Effect:
        return self._evaluated(point)[0]

    def _evaluated(self, point: Point) -> tuple[Effect, Known]:
        if point not in self._evaluations:
            operands = [self._known(each) for each in point.operands]
            self._evaluations[point] = self.workshop.effects.of_point(self.function, point, operands)
        return self._evaluations[point]

    def _known(self, atom: Atom) -> Known:
        if isinstance(atom, Static):
            return constant(atom)
        return self._evaluated(self.definitions[atom])[1] if atom in self.definitions else None

    def identity(self, atom: Atom) -> Hashable:
        """Equal for two atoms that are computed alike, and so are the same value. The steps themselves are not merged,
        since an error remembers its place."""
        if isinstance(atom, Static):
            return atom.value if isinstance(atom.value, Aggregate | core.Function) else repr(atom.value)
        step = None if atom in self._twins else self.definitions.get(atom)
        if atom not in self._identities and step and Effect.ORDERED not in self.effect(step):
            detail = [getattr(step.node, name, None) for name in ("symbol", "name", "names", "row", "shape", "target")]
            key = type(step.node).__name__, *detail, *[self.identity(each) for each in step.operands]
            self._identities[atom] = self._numbers.setdefault(key, len(self._numbers))
        return self._identities.get(atom, self._twins.get(atom, atom))

    def new_step(self, like: Point, node: core.Expression, operands: list[Atom]) -> Step:
        step = Step(operands, node, core.Variable(""))
        step.inlined, self.definitions[step.target] = like.inlined, step
        return step

    def primitive(self, like: Point, name: str, *operands: Atom) -> Step:
        return self.new_step(like, core.Primitive(PRIMITIVES[name], [], None), [*operands])

    def call_step(self, like: Point, function: core.Function, *given: Atom) -> Step:
        return self.new_step(like, core.Call(function, [], own_place(like)), [Static(function), *given])

    def redirect(self, call: Point, function: core.Function, given: list[Atom]) -> None:
        assert isinstance(call, Step | TailCall)
        call.node, call.operands = core.Call(function, [], own_place(call)), [Static(function), *given]

    def rename(self, points: Iterable[Point], old: Atom, new: Atom) -> None:
        for point in points:
            point.operands = [new if each is old else each for each in point.operands]

    def needed_by(self, point: Point, candidates: list[Step]) -> list[Step]:
        """The candidates whose results lead to the point, in their order."""
        wanted, found = set(point.operands), []
        for step in reversed(candidates):
            if step.target in wanted:
                wanted.update(step.operands)
                found.append(step)
        return found[::-1]

    def following_from(self, first: Step, candidates: list[Step]) -> list[Step]:
        """The step, and the candidates that its result leads to."""
        found, results = [first], {first.target}
        for step in candidates:
            if not results.isdisjoint(step.operands):
                found.append(step)
                results.add(step.target)
        return found

    def may_lead(self, moved: list[Step], among: list[Step]) -> bool:
        """Whether some of a row of steps can go before all the others."""
        passed, chosen = Effect.NONE, set(moved)
        for step in among:
            if step not in chosen:
                passed |= self.effect(step)
            elif not commute(passed, self.effect(step)):
                return False
        return True

    def inline(self, trace: Trace, call: Point, may_duplicate: bool = False) -> bool:
        """A function that branches takes the place of a call in tail position. With `may_duplicate` it takes that of
        any, and each of its branches goes on with a copy of what follows."""
        if (body := self._body_of(call)) is None:
            return False
        index = trace.steps.index(call) if isinstance(call, Step) else len(trace.steps)
        leaves = [each for each in body.traces() if not each.branches]
        copied = (len(leaves) - 1) * len(list(points_in(trace, index))) if isinstance(call, Step) else 0
        if copied > LARGEST_INLINED * may_duplicate:
            return False
        self.growth += len(points := list(points_in(body))) + copied
        self.definitions.update({each.target: each for each in points if isinstance(each, Step)})
        if isinstance(call, Step):
            rest = Trace(trace.steps[index + 1 :], branches=trace.branches)
            rest.end = trace.end
            for leaf, then in zip(leaves, [*[self.copied(rest, {}) for _ in leaves[1:]], rest], strict=True):
                if isinstance(leaf.end, TailCall):
                    leaf.steps.append(self.new_step(leaf.end, leaf.end.node, leaf.end.operands))
                result = leaf.steps[-1].target if isinstance(leaf.end, TailCall) else leaf.end.operands[0]
                self.rename(points_in(then), call.target, result)
                leaf.steps, leaf.end, leaf.branches = leaf.steps + then.steps, then.end, then.branches
            self._identities.clear()
        trace.steps[index:], trace.end, trace.branches = body.steps, body.end, body.branches
        return True

    def copied(self, trace: Trace, twins: dict[Atom, Atom]) -> Trace:
        """With variables of its own."""
        made = trace.copy()
        for point in points_in(made):
            point.operands = [twins.get(each, each) for each in point.operands]
            if isinstance(point, Step):
                twins[point.target] = point.target = core.Variable(point.target.name)
                self.definitions[point.target] = point
        return made

    def _body_of(self, call: Point) -> Trace | None:
        function, within = called_by(call), [self.function]
        for each in call.inlined.chain() if call.inlined else ():
            within.append(each.function)
        if not (function and function.place and len(call.operands) == 1 + len(function.parameters)):
            return None
        if function in within or len(within) > DEEPEST_INLINING or self.growth > MOST_GROWTH:
            return None
        body = self.workshop.inlined(function, call.operands[1:])
        points = list(points_in(body))
        if len(points) > LARGEST_INLINED or any(called_by(each) is function for each in points):
            return None
        inlined = Inlined(function, own_place(call) or function.place, call.inlined)
        for point in points:
            point.inlined = inlined
        return body

    def lift(self, trace: Trace, steps: list[Step]) -> bool:
        """Makes a function of the last steps that lead to a call, so that the call is in tail position there. The
        reads that its operands come from are repeated in it, which shows there how they are related."""
        *before, call = steps
        if self._body_of(call) is None or not isinstance(call.node, core.Call):
            return False
        first, last = trace.steps.index(steps[0]), trace.steps.index(call)
        others = [each for each in trace.steps[first:last] if each not in before]
        results = {each.target for each in before}
        is_used_outside = any(not results.isdisjoint(p.operands) for p in [*others, *points_in(trace, last + 1)])
        if is_used_outside or not self.may_lead(others, trace.steps[first:last]):
            return False
        part = Trace(self._reads_behind(steps) + before)
        part.end = TailCall(call.operands, call.node)
        part.end.inlined = call.inlined
        trace.steps[first : last + 1] = [*others, self.call_of(part, call, call.target)]
        return True

    def _reads_behind(self, steps: list[Step]) -> list[Step]:
        """Not those of a value that has been updated since, which would then have to be kept."""
        found: dict[Step, None] = {}
        earlier = list(takewhile(lambda point: point is not steps[0], points_in(self.first)))
        updates = [(index, self.behaviour(point)) for index, point in enumerate(earlier)]
        last = {self.path(atom)[0]: index for index, each in updates if each.is_sure for atom, _ in each.updated}

        def add(atom: Atom) -> None:
            step = self.definitions.get(atom)
            if step in earlier[: last.get(self.path(atom)[0], 0)]:
                return
            if step and step not in steps and step not in found and not self.effect(step):
                is_arithmetic = isinstance(step.node, core.Operate) and step.node.symbol != "+"
                if (selection(step) or is_arithmetic) and len(found) < LARGEST_INLINED:
                    for each in step.operands:
                        add(each)
                    found[step] = None

        for atom in [each for step in steps for each in step.operands]:
            add(atom)
        return [copy(step) for step in found]

    def call_of(self, part: Trace, like: Point, target: core.Variable | None = None) -> Step:
        """A step that calls a new function with this body."""
        points = list(points_in(part))
        defined = {each.target for each in points if isinstance(each, Step)}
        used = dict.fromkeys(each for point in points for each in point.operands if isinstance(each, core.Variable))
        free = [each for each in used if each not in defined]
        function = self.workshop.lifted(self.function, free, part)
        firsts: dict[Hashable, Atom] = {}
        self.workshop.twins[function] = {each: firsts.setdefault(self.identity(each), each) for each in free}
        step = self.call_step(like, function, *free)
        if target:
            step.target, self.definitions[target] = target, step
            self._identities.clear()
        return step


def giving(atom: Atom, steps: list[Step]) -> Trace:
    trace = Trace(steps)
    trace.end = Result([atom])
    return trace
