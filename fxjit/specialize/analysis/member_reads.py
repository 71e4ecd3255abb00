"""Lets an object die before a member of it is changed.

In `st{g:set(s.g,i,x),n:s.n+1}` the object `s` still holds `g` when `set` traces, which would force a copy. Reading a
member has no effect, so the reads that are all that is left of `s` are moved before the call. This is done before
any call that might change a value; `scheduling` does much more, before those that are known to.
"""

from bisect import bisect_right
from itertools import pairwise

from fxjit.core import nodes as core
from fxjit.specialize.analysis.flat import Atom, Point, Remainder, Step, Trace, called_by

COMPARISONS = ("<", ">", "=", "/=", "<=", ">=")


def read_members_early(first: Trace) -> None:
    traces = first.traces()
    if any(isinstance(step.node, core.Member) for trace in traces for step in trace.steps):
        mover = Mover(traces)
        for trace in traces:
            mover.reorder(trace)
            _drop_idle_remainders(trace)


def _drop_idle_remainders(trace: Trace) -> None:
    """One that has not been moved before anything is of no use."""
    for step, following in pairwise(list(trace.steps)):
        is_changed_next = isinstance(following.node, core.Change) and following.operands[0] is step.target
        if is_changed_next and isinstance(step.node, Remainder):
            following.operands = [step.operands[0], *following.operands[1:]]
            trace.steps.remove(step)


class Mover:
    """Points are numbered so that what can follow a point is the range up to its trace's `horizon`."""

    def __init__(self, traces: list[Trace]) -> None:
        self.uses: dict[Atom, list[Point]] = {}
        self.reads: dict[Atom, Step] = {}
        self.moved: set[Point] = set()
        for number, point in enumerate(point for trace in traces for point in (*trace.steps, trace.end)):
            point.number = number
            for operand in point.operands:
                self.uses.setdefault(operand, []).append(point)
            if isinstance(point, Step) and isinstance(point.node, core.Member):
                self.reads[point.target] = point
        self.horizon: dict[Trace, int] = {}
        for trace in reversed(traces):
            self.horizon[trace] = self.horizon[trace.branches[-1]] if trace.branches else trace.end.number

    def reorder(self, trace: Trace) -> None:
        steps: list[Step] = []
        for step in trace.steps:
            if step in self.moved:
                continue
            # A test by name only reads, and what is moved above it may fail where it would not have run.
            is_test = trace.branches and called_by(step) and self.uses.get(step.target) == [trace.end]
            if _may_change_operands(step.node) and not is_test:
                for operand in step.operands:
                    for owner in self._owners(operand) + [operand] * self._may_take_apart(step, operand, trace):
                        steps += self._move_reads(owner, step, trace)
            steps.append(step)
        trace.steps = steps

    def _may_take_apart(self, call: Step, given: Atom, trace: Trace) -> bool:
        """A function of the user's may take out of an object what it changes. A remainder cannot let go of anything
        before that call, so it must not be needed for a later one."""
        uses, callee = self.uses[given], called_by(call)
        remainders = [each for each in uses if isinstance(each, Step) and isinstance(each.node, Remainder)]
        is_needed = any(use.number > call.number + 2 for each in remainders for use in self.uses.get(each.target, ()))
        return bool(callee and callee.place) and uses[-1].number <= trace.end.number and not is_needed

    def _owners(self, atom: Atom) -> list[Atom]:
        """For `s.a.g`: `s`, then `s.a`."""
        owners: list[Atom] = []
        while atom in self.reads:
            atom = self.reads[atom].operands[0]
            owners.insert(0, atom)
        return owners

    def _move_reads(self, owner: Atom, before: Step, trace: Trace) -> list[Step]:
        """The later uses of `owner`, if all of them read members, and likewise those of the members."""
        uses = self.uses.get(owner, [])
        reads = []
        for index in range(bisect_right(uses, before.number, key=lambda use: use.number), len(uses)):
            use = uses[index]
            if use.number > self.horizon[trace]:
                break
            if not (isinstance(use, Step) and isinstance(use.node, core.Member)):
                return []
            if use not in self.moved:
                reads.append(use)
        steps = []
        for read in reads:
            self.moved.add(read)
            # Taken out of its branch, it may meet objects that lack the member.
            read.may_fail |= read.number > trace.end.number
            steps += [read, *self._move_reads(read.target, before, trace)]
        return steps


def _may_change_operands(node: core.Expression) -> bool:
    if isinstance(node, core.Operate):
        return node.symbol not in COMPARISONS
    return not isinstance(node, core.Member)
