"""The table of a program's functions in flat core. Each is flattened, put in its best order and linked on first use."""

from collections.abc import Container, Iterable
from enum import Enum

from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.core.stages import blame
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.counted_loops import Counter
from fxjit.specialize.analysis.editing import points_in
from fxjit.specialize.analysis.effects import Effects
from fxjit.specialize.analysis.errors import follow_errors, leaves_errors_to_the_library
from fxjit.specialize.analysis.flat import (
    Atom,
    Choice,
    Flat,
    Point,
    Remainder,
    Result,
    Step,
    Trace,
    called_by,
    own_place,
    successors,
)
from fxjit.specialize.analysis.flatten import Flattener, Lifting
from fxjit.specialize.analysis.forks import Forker
from fxjit.specialize.analysis.fusion import Fuser
from fxjit.specialize.analysis.heat import Heat
from fxjit.specialize.analysis.member_reads import read_members_early
from fxjit.specialize.analysis.naming import Name, name_of
from fxjit.specialize.analysis.scheduling import Scheduler
from fxjit.specialize.analysis.sharing import Sharing
from fxjit.specialize.analysis.short_circuits import ShortCircuiter
from fxjit.specialize.analysis.summaries import Summaries, library_name
from fxjit.specialize.analysis.terms import LoopSharer

MAX_POINTS = 1500  # A longer function is neither scheduled nor specialised.
LONGEST_CHEAP_CLAUSE = 12  # It is specialised even if it has never run, which may spare the run a round of compiling.


class Scheduled(Enum):
    """In any other function, steps stay in the order in which they were written."""

    NONE = 0
    WHAT_RAN = 1
    ALL = 2  # A pipeline that is not fused may run out of memory, which only a run that can start again survives.


class Flats:
    """One table may serve each compiling of a program in turn, so that no function is scheduled twice."""

    heat: Heat
    summaries: Summaries

    def __init__(self, program: core.Program) -> None:
        self.program = program
        self.lifting = Lifting(program)
        self.twins: dict[core.Function, dict[Atom, Atom]] = {}
        self.effects = Effects(program, self.written, self.initialiser)
        self.sharing = Sharing(self.lifting, self.effects)
        self._library = {function.name: function for each in program.library if (function := each.function)}
        self._operators_hand_on = leaves_errors_to_the_library(program)
        self._traces: dict[core.Function, Trace] = {}
        self._scheduled: dict[core.Function, Trace] = {}
        self.pipelines: list[list[Place | None]] = []  # The places of the calls that each has fused.
        self._initialisers: dict[core.Global, core.Function] = {}
        self._done: dict[core.Function, Flat | None] = {}
        self._names: dict[core.Function, Name] = {}

    def begin(self, heat: Heat, scheduled: Scheduled, opaque: Container[str | None]) -> None:
        """The functions with `opaque` keys have their code already, and are not looked into for their callers' sake."""
        self._opaque = opaque
        self.heat, self._which, self.summaries = heat, scheduled, Summaries(self.program, self._points_of)
        self.sharing.heat = heat
        self._done = {function: flat for function, flat in self._done.items() if not self.is_scheduled(function)}

    def is_scheduled(self, function: core.Function) -> bool:
        is_wanted = self._which is Scheduled.ALL or (self._which is Scheduled.WHAT_RAN and self.has_run(function))
        return is_wanted and bool(function.place)

    def __getitem__(self, function: core.Function) -> Flat:
        flat = self.unless_under_way(function)
        assert flat
        return flat

    def unless_under_way(self, function: core.Function) -> Flat | None:
        if function not in self._done:
            self._done[function] = None
            try:
                self._done[function] = self._link(function, self._ordered(function))
            except Exception as failure:
                blame(failure, function)
                raise
        return self._done[function]

    def written(self, function: core.Function) -> Trace:
        if function not in self._traces:
            self._traces[function] = Flattener(function, self.lifting).trace(function.body)
        return self._traces[function]

    def initialiser(self, target: core.Global) -> core.Function:
        if target not in self._initialisers:
            self._initialisers[target] = self.lifting.initialiser(target)
        return self._initialisers[target]

    def name(self, function: core.Function) -> str:
        return self.full_name(function).text

    def full_name(self, function: core.Function) -> Name:
        if function not in self._names:
            self._names[function] = name_of(function, self.lifting, self.__getitem__)
        return self._names[function]

    def is_opaque(self, function: core.Function) -> bool:
        return function not in self.lifting.invented and self.lifting.key(function) in self._opaque

    def has_run(self, function: core.Function) -> bool:
        """Or may have, for all that is known."""
        return not function.place or function in self.lifting.invented or self.heat.has_run(self.lifting.key(function))

    def observed_place(self, function: core.Function, step: Step) -> Place | None:
        """Where a profile has its result. The calls that are put in here borrow the places of others."""
        match step.node:
            case Remainder() | core.Call(core.Function(place=None)):
                return None
            case core.Call() | core.Member() if function not in self.lifting.invented:
                return own_place(step)
        return None

    def _points_of(self, function: core.Function) -> Iterable[Point]:
        """What the standard library updates when it refuses its arguments is not worth any trouble. Nor is what has
        never run."""
        if function.place and not self.is_scheduled(function):
            return []
        flat = self.unless_under_way(function) if self._library.get(function.name) is function else None
        if flat is None:
            return points_in(self.written(function))
        return [each for each in flat.points if not each.is_cold]

    def _ordered(self, function: core.Function) -> Trace:
        """The library is written in its best order, and its generic code is the same for every program."""
        if function in self._scheduled:
            return self._scheduled[function]
        trace = self.written(function).copy()
        if not self.is_scheduled(function) or _size(trace) > MAX_POINTS:
            read_members_early(trace)
            return trace
        self._scheduled[function] = trace
        is_own = function not in self.lifting.fused
        may_share = is_own and function not in self.lifting.for_teams
        if may_share:
            Counter(self, function, trace).rewrite_as_for()
        ShortCircuiter(self, function, trace).short_circuit()
        Scheduler(self, function, trace).schedule()
        if is_own:
            Fuser(self, function, trace).fuse()
        if may_share:
            LoopSharer(self, function, trace).share_loops()
        read_members_early(trace)
        if may_share:
            for loop in Forker(self, function, trace).add_forks():
                self._scheduled[loop] = self.written(loop)
        return trace

    def inlined(self, function: core.Function, arguments: list[Atom]) -> Trace:
        flattener = Flattener(function, self.lifting)
        flattener.aliases.update(zip(function.parameters, arguments, strict=True))
        return flattener.trace(function.body)

    def lifted(self, outer: core.Function, parameters: list[core.Variable], trace: Trace) -> core.Function:
        """It has no body in core. Calling itself there keeps it from being inlined as if it had."""
        body = core.Call(outer, [*parameters], None)
        body.callee = function = self.lifting.function(outer, "part", parameters, body)
        self._traces[function] = trace
        return function

    def for_team(self, outer: core.Function, parameters: list[core.Variable], trace: Trace) -> core.Function:
        self.lifting.for_teams.add(function := self.lifted(outer, parameters, trace))
        return function

    def library_function(self, name: str) -> core.Function:
        return self._library[name]

    def _link(self, function: core.Function, first: Trace) -> Flat:
        points: list[Point] = []
        for trace in reversed(first.traces()):
            if isinstance(trace.end, Choice):
                trace.end.if_true, trace.end.if_false = [[*arm.steps, arm.end][0] for arm in trace.branches]
                self._leave_out(trace, trace.end)
            for point in [trace.end, *reversed(trace.steps)]:
                if isinstance(point, Step):
                    point.next = points[-1]
                point.live = _live(point)
                point.is_cold = self._is_cold(point)
                point.recurses = _recurses(point, function)
                points.append(point)
        points.reverse()
        points[0].place = function.place
        for number, point in enumerate(points):
            point.number, point.place = number, function.place and (own_place(point) or point.place)
            for successor in successors(point):
                is_in_same = successor.inlined is point.inlined
                successor.place = point.place if is_in_same else (successor.inlined or function).place
        flat = Flat(function, points)
        follow_errors(flat, self._operators_hand_on, self._callee)
        return flat

    def _leave_out(self, trace: Trace, choice: Choice) -> None:
        """A clause that hands an error on is never cheap: it would put errors among the types of all its callers."""
        test = next((each for each in trace.steps if each.target is choice.operands[0]), None)
        is_for_errors = test is not None and library_name(test) == "is_err"
        for holds, branch, first in zip((True, False), trace.branches, successors(choice), strict=True):
            is_unreached = (arm := choice.arm(holds)) is not None and self.heat.was_never_taken(arm)
            first.is_left_out = is_unreached and ((holds and is_for_errors) or _size(branch) > LONGEST_CHEAP_CLAUSE)

    def _callee(self, point: Point) -> Flat | None:
        function = called_by(point)
        is_exact = function and len(point.operands) == 1 + len(function.parameters)
        return self.unless_under_way(function) if function and is_exact and not self.is_opaque(function) else None

    def _is_cold(self, point: Point) -> bool:
        match point:
            case Step(node=core.Primitive(row), next=Result([result])) if result is point.target:
                return "fails" in row.traits
            case Step():
                return point.next.is_cold
            case Choice():
                return point.if_true.is_cold and point.if_false.is_cold
        callee = self._callee(point)
        return callee is not None and (callee.start.is_cold or library_name(point) in with_trait("after_beat"))


def _size(trace: Trace) -> int:
    return sum([len(each.steps) + 1 for each in trace.traces()])


def _recurses(point: Point, function: core.Function) -> bool:
    if isinstance(point, Choice):
        return all(arm.recurses or arm.is_cold for arm in (point.if_true, point.if_false))
    return called_by(point) is function or (isinstance(point, Step) and point.next.recurses)


def _live(point: Point) -> list[core.Variable]:
    later: list[Atom] = []
    if isinstance(point, Step):
        later = [variable for variable in point.next.live if variable is not point.target]
    elif isinstance(point, Choice):
        later = [*point.if_true.live, *point.if_false.live]
    return [atom for atom in dict.fromkeys([*point.operands, *later]) if isinstance(atom, core.Variable)]
