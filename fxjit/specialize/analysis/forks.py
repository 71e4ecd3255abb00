"""Finds calls that may run side by side, and puts a `Fork` before them.

    l = sort(a)                fork(calls, a, xs)        calls: ?(a,xs,k,stop,out){… k=0: sort(a), sort(tail(xs)) …}
    b = tail(xs)       ->      l = sort(a)
    r = sort(b)                b = tail(xs)
                               r = sort(b)

The steps themselves stay as they are. To a clone a fork is only a poll, which takes the place of its test of the stack.
Generic code may have a team make the calls instead (`runtime/threads/heartbeat.py`).
"""

from copy import copy

from fxjit.core import nodes as core
from fxjit.core.primitives import PRIMITIVES
from fxjit.specialize.analysis.editing import Editor, giving, points_in
from fxjit.specialize.analysis.effects import Effect, commute
from fxjit.specialize.analysis.flat import Atom, Choice, Fork, Step, TailCall, Trace, called_by, own_place
from fxjit.specialize.ir.nodes import Static

MOST_CALLS = 16
FORKED = "parallel: this is one of {} calls that can run side by side, on several cores"
NEEDS_ANOTHER = "sequential: this call needs the result of one before it"


class Forker(Editor):
    def add_forks(self) -> list[core.Function]:
        """Gives the loops that make the calls. Their steps are in their best order already."""
        loops = []
        for trace in self.first.traces():
            calls = [each for each in trace.steps if (callee := called_by(each)) and callee.place]
            pending = [each for each in calls if self.effect(each).binds_order] if calls[1:] else []
            while pending[1:]:
                group = self._side_by_side(trace, pending)
                if group[1:] and (
                    any(map(self._recurses, group)) or self.workshop.sharing.runs_once_or_so(self.function)
                ):
                    loops.append(self._fork(trace, group))
                pending = pending[pending.index(group[-1]) + 1 :]
        return loops

    def _recurses(self, call: Step) -> bool:
        return (callee := called_by(call)) is not None and self.workshop.sharing.comes_back(self.function, callee)

    def _side_by_side(self, trace: Trace, calls: list[Step]) -> list[Step]:
        """The first call, and those after it that need nothing of it or of each other. They will pass the steps that
        do."""
        group, results, passed, sharing = list[Step](), set[Atom](), Effect.NONE, self.workshop.sharing
        for step in trace.steps[trace.steps.index(calls[0]) : trace.steps.index(calls[-1]) + 1]:
            effect, callee = self.effect(step), called_by(step) if step in calls else None
            if callee and (obstacle := sharing.obstacle(callee, effect)):
                sharing.note(own_place(step) if self._recurses(step) else None, obstacle)
                break
            if not results.isdisjoint(step.operands):
                passed |= effect
                results.add(step.target)
                if callee and self._recurses(step) and self._recurses(calls[0]):
                    sharing.note(own_place(step), NEEDS_ANOTHER)
            elif callee and commute(passed, effect) and len(group) < MOST_CALLS:
                group.append(step)
                results.add(step.target)
            elif effect.binds_order:
                break
            else:
                passed |= effect
        return group or calls[:1]

    def _fork(self, trace: Trace, group: list[Step]) -> core.Function:
        first, last = trace.steps.index(group[0]), trace.steps.index(group[-1])
        steps = trace.steps[first : last + 1]
        arms = [[*self.needed_by(call, steps[: steps.index(call)]), call] for call in group]
        used = [atom for arm in arms for step in arm for atom in step.operands if isinstance(atom, core.Variable)]
        held = [each for each in dict.fromkeys(used) if each not in {step.target for step in steps}]
        others = [each for each in steps if each not in group]
        later = {atom for point in points_in(trace, last + 1) for atom in point.operands}
        wanted = [each for each in others if each.target in later or not any(each in arm for arm in arms)]
        redone = {each for step in wanted for each in (step, *self.needed_by(step, others[: others.index(step)]))}
        calls, again = [tuple([i for i, each in enumerate(steps, 1) if each in chosen]) for chosen in (group, redone)]
        node = Fork(PRIMITIVES["poll"], [], own_place(group[0]), calls=calls, redone=again)
        loop = self._loop_over(arms, held)
        trace.steps.insert(first, self.new_step(group[0], node, [Static(loop), *held]))
        for call in group:
            self.workshop.sharing.note(own_place(call), FORKED.format(len(group)))
        return loop

    def _loop_over(self, arms: list[list[Step]], held: list[core.Variable]) -> core.Function:
        """It adds to a list the results of the arms from one index up to another."""
        index, stop, out = [core.Variable(name) for name in ("k", "stop", "out")]
        like, whole = arms[0][-1], Trace([])
        loop = self.workshop.for_team(self.function, [*held, index, stop, out], whole)
        trace = self._choice(whole, self.primitive(like, "at_most", stop, index), giving(out, []))
        for number, arm in enumerate(arms):
            pushed, following = (
                self.primitive(like, "push", out, arm[-1].target),
                self.primitive(like, "add", index, Static(1.0)),
            )
            turn = Trace([*map(copy, arm), pushed, following])
            turn.end = TailCall([Static(loop), *held, following.target, stop, pushed.target], core.Call(loop, [], None))
            if arm is arms[-1]:
                trace.steps, trace.end = turn.steps, turn.end
            else:
                trace = self._choice(trace, self.primitive(like, "equal", index, Static(float(number))), turn)
        return loop

    def _choice(self, trace: Trace, test: Step, if_true: Trace) -> Trace:
        """Gives the other branch, which is yet to be written."""
        trace.steps, trace.end, trace.branches = [test], Choice([test.target]), [if_true, Trace([])]
        return trace.branches[1]
