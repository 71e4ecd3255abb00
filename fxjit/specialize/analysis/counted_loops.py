"""Turns a loop that is written as a recursion into a `for`, if it counts, and its terms could then be shared.

    f: ?(n,i,best){i>n: best, f(n, i+1, max(best,score(i)))}

becomes `for(0, turns, best, ?(n,first,best,k){max(best,score(first+k))}(n,i))`, and then its last clause. It must start
with a comparison of its counter, step that by 1 or -1 in each call of itself, and change just one other parameter. For
bounds that are not whole, the loop as it was written remains.
"""

from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.specialize.analysis.editing import Editor, points_in
from fxjit.specialize.analysis.flat import Atom, Choice, Result, Step, TailCall, Trace, called_by, own_place
from fxjit.specialize.analysis.terms import Splitter, calls_back
from fxjit.specialize.ir.nodes import Static

ZERO, ONE = Static(0.0), Static(1.0)
MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "=", "/=": "/="}
NEGATED = {"<": ">=", ">": "<=", "<=": ">", ">=": "<", "=": "/=", "/=": "="}
# The library's function that counts the turns, by the comparison under which a loop that counts up goes on.
COUNTED_BY = {"<": "_turns_below", "<=": "_turns_through", "/=": "_turns_until"}


class Roles(NamedTuple):
    counter: core.Variable
    step: int
    so_far: core.Variable


class Counter(Editor):
    def rewrite_as_for(self) -> None:
        first = self.first
        test = first.steps[-1] if first.steps and first.end.operands == [first.steps[-1].target] else None
        if not (test and isinstance(first.end, Choice) and isinstance(use := test.node, core.Operate)):
            return
        for goes_on, (body, ending) in ((True, first.branches), (False, first.branches[::-1])):
            if use.symbol in MIRRORED and (roles := self._roles(body, test)) and self._is_plain(test, use):
                side = test.operands.index(roles.counter)
                symbol = MIRRORED[use.symbol] if bool(side) != (roles.step < 0) else use.symbol
                counted_by = COUNTED_BY.get(symbol if goes_on else NEGATED[symbol])
                is_long = self.workshop.sharing.is_seldom_taken(first.end.arm(not goes_on))
                if counted_by and (step := self._step_function(roles, body, is_long)):
                    turns = self.workshop.library_function(counted_by)
                    self._rewrite(roles, step, turns, test.operands[1 - side], ending)
                return

    def _is_plain(self, test: Step, use: core.Operate) -> bool:
        """Whether it compares numbers in the usual way, and nothing else depends on how often that is done."""
        has_effect = any(self.effect(each) for each in self.first.steps[:-1])
        is_read_again = sum([test.target in each.operands for each in self.points]) > 1
        return not (has_effect or is_read_again or self.users_overloads(use, [ONE, ONE]))

    def _roles(self, body: Trace, test: Step) -> Roles | None:
        """The steps before the test must need neither the counter nor the accumulator."""
        function, ends = self.function, [each.end for each in body.traces() if not each.branches]
        if not all(called_by(each) is function and len(each.operands) == 1 + len(function.parameters) for each in ends):
            return None
        passed = {each: [end.operands[index] for end in ends] for index, each in enumerate(function.parameters, 1)}
        changed = {each: new for each, new in passed.items() if any(value is not each for value in new)}
        counters = [each for each in changed if each in test.operands]
        is_needed_early = any(each in changed for step in self.first.steps[:-1] for each in step.operands)
        if len(changed) != 2 or len(counters) != 1 or is_needed_early or test.operands[0] is test.operands[-1]:
            return None
        step, *others = {self._step_of(counters[0], each) for each in changed.pop(counters[0])}
        return Roles(counters[0], step, next(iter(changed))) if step and not others else None

    def _step_of(self, counter: Atom, new: Atom) -> int:
        match (step.node, step.operands) if (step := self.definitions.get(new)) else None:
            case core.Operate("+" | "-" as symbol) as use, [old, Static(1.0)] if old is counter:
                return 0 if self.users_overloads(use, [ONE, ONE]) else 1 if symbol == "+" else -1
        return 0

    def _step_function(self, roles: Roles, body: Trace, is_long: bool) -> core.Function | None:
        """Of what it holds, the first index, the accumulator and the number of the turn. None if it is not worth it."""
        function, workshop, trace = self.function, self.workshop, body.copy()
        start, turn = core.Variable("first"), core.Variable("k")
        for leaf in (each for each in trace.traces() if not each.branches):
            leaf.end = Result([leaf.end.operands[1 + function.parameters.index(roles.so_far)]])
        used = {atom for point in points_in(trace) for atom in point.operands} - {roles.counter, roles.so_far}
        held = [each for each in (*function.parameters, *[step.target for step in self.first.steps]) if each in used]
        trace.steps.insert(0, self._stepped(roles, start, turn))
        trace.steps[0].target = roles.counter
        step = workshop.lifted(function, [*held, start, roles.so_far, turn], trace)
        if not (is_long or calls_back(workshop, function, step)) or Splitter(workshop, step).obstacle():
            return None
        if workshop.sharing.obstacle(step, workshop.effects.of_function(step)):
            return None
        workshop.sharing.long_loops.update([function] * is_long)
        return step

    def _stepped(self, roles: Roles, start: Atom, turns: Atom) -> Step:
        return self.primitive(self.first.end, "add" if roles.step > 0 else "subtract", start, turns)

    def _rewrite(self, roles: Roles, step: core.Function, count: core.Function, bound: Atom, ending: Trace) -> None:
        first, like, counter = self.first, self.first.steps[-1], roles.counter
        twin = self._as_written()
        turns = self.call_step(like, count, counter, bound, Static(float(roles.step)))
        closure = self.call_step(like, step, *step.parameters[:-3], counter)
        loop = self.workshop.library_function("for")
        total = self.call_step(like, loop, Static(0.0), turns.target, roles.so_far, closure.target)
        final = self._stepped(roles, counter, turns.target)
        self.rename(points_in(ending), roles.so_far, total.target)
        self.rename(points_in(ending), counter, final.target)
        ending.steps[:0] = [closure, total, final]
        is_usual, otherwise = self.primitive(like, "at_most", ZERO, turns.target), Trace([])
        otherwise.end = TailCall([Static(twin), *self.function.parameters], core.Call(twin, [], own_place(like)))
        first.steps[-1:], first.end, first.branches = [turns, is_usual], Choice([is_usual.target]), [ending, otherwise]

    def _as_written(self) -> core.Function:
        trace = self.first.copy()
        twin = self.workshop.for_team(self.function, self.function.parameters, trace)
        for end in (each.end for each in trace.traces()):
            if called_by(end) is self.function:
                self.redirect(end, twin, end.operands[1:])
        return twin
