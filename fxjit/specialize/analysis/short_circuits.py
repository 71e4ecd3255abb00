"""Skips the right side of `a&b` in a guard when `a` is not true, if `a` looks like what protects `b` from an error.

Only `_true&_true` is `_true`, and a guard asks for no more than that. So in `i<len(xs) & (at(xs,i)>0)` the error
that `at` would give can only be thrown away, and need not be made. If no guard is true and the first error among them
is wanted after all, it is computed then.

    a = i<len(xs)               a = i<len(xs)
    b = at(xs,i)>0       ->     c = part(a,xs,i)        part: ?(a,xs,i){a: at(xs,i)>0, _false}
    choose by a&b               choose by c

A watched guard must also show a slip on either side, in the same words. So its part skips only after a boolean:
`?(a,xs,i){a: _true&(at(xs,i)>0), is_bool(a): a, a&(at(xs,i)>0)}`.
"""

from copy import copy

from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.editing import DEEPEST_INLINING, Editor, giving, points_in
from fxjit.specialize.analysis.flat import Atom, Choice, Step, Trace, called_by
from fxjit.specialize.analysis.summaries import library_name
from fxjit.specialize.ir.nodes import Static

MOST_CLAUSES = 8  # Of a test that is inlined. Each gets a copy of what follows the guard.
TRUE: Atom = Static(Truth.TRUE)


class ShortCircuiter(Editor):
    _is_watched = False

    def short_circuit(self) -> None:
        pending = [self.first]
        while pending:
            trace = pending.pop()
            if isinstance(trace.end, Choice):
                self._inline_test(trace)
                if (step := self._conjunction(trace.end.operands[0], trace)) and self._is_protected(step, trace):
                    verdict, earlier = step.target, list(trace.steps)
                    self._is_watched = trace.end.watch is not None
                    trace.end.operands = [self._verdict(step, trace)]
                    self._put_off(trace, verdict, earlier)
            pending += reversed(trace.branches)

    def _inline_test(self, trace: Trace) -> None:
        """A function that ends in `a&b` is such a guard under a name."""
        step = self.definitions.get(trace.end.operands[0])
        function = step and step in trace.steps and called_by(step)
        if step and function and isinstance(function.body, core.Call) and _is_conjunction(function.body):
            if self.inline(trace, step):
                self._inline_test(trace)
        elif step and function and _is_conjunction(function.body):
            trial = self.workshop.inlined(function, list(function.parameters))
            test = ShortCircuiter(self.workshop, function, trial)
            results = [(test._conjunction(each.end.operands[0], each), each) for each in trial.traces()]
            if any(inner and not each.branches and test._is_protected(inner, each) for inner, each in results):
                self.inline(trace, step, may_duplicate=True)

    def _conjunction(self, atom: Atom, trace: Trace) -> Step | None:
        step = self.definitions.get(atom)
        if step in trace.steps and step and isinstance(step.node, core.Operate) and step.node.symbol == "&":
            return None if self.users_overloads(step.node, step.operands) else step
        return None

    def _steps_of(self, atom: Atom, trace: Trace) -> list[Step]:
        return self.needed_by(giving(atom, []).end, trace.steps)

    def _skippable(self, step: Step, trace: Trace) -> list[Step]:
        """What only the right side needs, if it is worth skipping and can be."""
        left, right = [self._steps_of(each, trace) for each in step.operands]
        own = [each for each in right if each not in left]
        read = {atom for each in own for atom in each.operands}
        is_protected = self._protects(step.operands[0], read, trace) and any(map(_may_fail, own))
        return own if is_protected and not any(map(self.effect, own)) else []

    def _protects(self, test: Atom, read: set[Atom], trace: Trace) -> bool:
        """Whether it may be a test of these values, as opposed to a boolean that is merely read from a list."""
        if inner := self._conjunction(test, trace):
            return any([self._protects(each, read, trace) for each in inner.operands])
        steps = self._steps_of(test, trace)
        tested = {atom for each in steps for atom in each.operands if isinstance(atom, core.Variable)}
        return not steps or (library_name(steps[-1]) not in with_trait("reads_element") and not tested.isdisjoint(read))

    def _is_protected(self, step: Step, trace: Trace) -> bool:
        sides = [self._conjunction(each, trace) for each in step.operands]
        return bool(self._skippable(step, trace)) or any([side and self._is_protected(side, trace) for side in sides])

    def _verdict(self, step: Step, trace: Trace) -> Atom:
        """Adds the steps for a value that is `_true` exactly if the conjunction is."""
        skipped = self._skippable(step, trace)
        left, right = step.operands
        if inner := self._conjunction(left, trace):
            left = self._verdict(inner, trace)
        taken = giving(right, [copy(each) for each in skipped]) if skipped else trace
        if inner := self._conjunction(right, trace):
            twin = next((each for each in taken.steps if each.target is right), inner)
            self.definitions.update({each.target: each for each in taken.steps})
            right = self._verdict(twin, taken)
        if not skipped:
            trace.steps.append(self.new_step(step, step.node, [left, right]))
            return trace.steps[-1].target
        taken.end.operands = [right]
        taken.steps = self.needed_by(taken.end, taken.steps)
        self.definitions.update({each.target: each for each in skipped})
        part = Trace([], branches=[taken, giving(Static(Truth.FALSE), [])])
        if self._is_watched:
            taken.steps.append(self.new_step(step, step.node, [TRUE, right]))
            taken.end.operands = [taken.steps[-1].target]
            part.branches[1] = self._after_other_than_true(step, left, skipped)
        part.end = Choice([left])
        part.end.inlined = step.inlined
        trace.steps.append(self.call_of(part, step))
        return trace.steps[-1].target

    def _after_other_than_true(self, step: Step, left: Atom, skipped: list[Step]) -> Trace:
        test = self.new_step(step, core.Primitive(PRIMITIVES["is_bool"], [], None), [left])
        whole = self.new_step(step, step.node, [left, step.operands[1]])
        arm = Trace([test], branches=[giving(left, []), giving(whole.target, [*map(copy, skipped), whole])])
        arm.end = Choice([test.target])
        arm.end.inlined = step.inlined
        return arm

    def _put_off(self, trace: Trace, verdict: core.Variable, earlier: list[Step]) -> None:
        """What nothing here needs any more goes to where the conjunction's own value is still wanted, if anywhere."""
        users = [each for each in trace.traces()[1:] if any(verdict in p.operands for p in (*each.steps, each.end))]
        wanted = {a for point in points_in(trace, len(earlier)) for a in point.operands if a is not verdict}
        conjunction = self.needed_by(giving(verdict, []).end, earlier)
        moved: list[Step] = []
        for step in reversed(earlier):
            if step.target in wanted or step not in conjunction or self.effect(step):
                wanted.update(step.operands)
            else:
                moved.insert(0, step)
        trace.steps = [each for each in trace.steps if each not in moved]
        for user in users:
            user.steps[:0] = [copy(each) for each in moved]


def _is_conjunction(node: core.Expression, depth: int = DEEPEST_INLINING) -> bool:
    """Itself, in one of a few clauses, or behind calls of functions that have nothing else."""
    match node:
        case core.Cases(clauses, otherwise) if len(clauses) <= MOST_CLAUSES:
            results = [*[result for _, result in clauses], *([otherwise] if otherwise else [])]
            return any([_is_conjunction(each, 0) for each in results])
        case core.Let(body=body):
            return _is_conjunction(body, 0)
        case core.Call(core.Read(target)) if target.function and depth:
            return _is_conjunction(target.function.body, depth - 1)
    return isinstance(node, core.Operate) and node.symbol == "&"


def _may_fail(step: Step) -> bool:
    return isinstance(step.node, core.Member | core.Call) and library_name(step) not in with_trait("seldom_fails")
