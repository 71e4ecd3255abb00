"""Finds pipelines, such as `sum(map(filter(range(a,b),test),f))`, in which each list is read only by the next call.

Run element by element, they need no lists. That changes the order in which the functions are called, so only those
are fused that have no effect and always end. The last one may do anything, unless a filter could have spared it that.
A filter that fails also decides which calls the other stages make, so beside one they must not even warn.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from fxjit.core import nodes as core
from fxjit.core.traits import with_trait
from fxjit.core.walk import children
from fxjit.specialize.analysis.editing import points_in
from fxjit.specialize.analysis.effects import Effect, commute
from fxjit.specialize.analysis.flat import Atom, Point, Step, Trace, called_by, calls_library, own_place
from fxjit.specialize.analysis.pipelines import SEARCHES, SOURCES, PipelineWriter, PollingWriter, Stage, TableWriter
from fxjit.specialize.analysis.summaries import arguments, library_name
from fxjit.specialize.analysis.terms import LoopSharer
from fxjit.specialize.ir.nodes import Aggregate, Static
from fxjit.specialize.ir.types import LONGEST_TUPLE

STAGES = ("map", "filter")
CONSUMERS = (*STAGES, "sum", "fold", "len", *SEARCHES)
LONGEST_PIPELINE = 6
LONGEST_TABLE = 8
SHORT_LENGTHS = range(2, LONGEST_TUPLE + 1)
Joining = Callable[[Trace, Step, list[Point]], bool]  # Whether a producer may join the calls that follow it.


class Fuser(LoopSharer):
    def fuse(self) -> None:
        for trace in self.first.traces():
            point: Point | None = trace.end
            while point:
                if library_name(point) in CONSUMERS and own_place(point):
                    self._fuse_into(trace, point)
                elif library_name(point) == "tabulate" and own_place(point):
                    self._write_out(point)
                index = trace.steps.index(point) if isinstance(point, Step) else len(trace.steps)
                point = trace.steps[index - 1] if index else None

    def _write_out(self, call: Point) -> None:
        """For an `f` too cheap for threads, `tabulate(2,f)` is `{f(0),f(1)}`, which may be in registers or a row."""
        count, function = arguments(call)
        known = self.closure(function)
        if not (
            isinstance(count, Static) and count.value in SHORT_LENGTHS and isinstance(count.value, float) and known
        ):
            return
        if known[0].place and not self.effect(call).binds_order and _is_cheap(known[0].body):
            given = core.Variable("f")
            items: list[core.Expression] = [
                core.Call(given, [core.Constant(float(index))], own_place(call)) for index in range(int(count.value))
            ]
            self.redirect(
                call, self.workshop.lifting.function(self.function, "part", [given], core.MakeList(items)), [function]
            )

    def _fuse_into(self, trace: Trace, consumer: Point) -> None:
        producers = self._producers(trace, consumer, self._may_join)
        write: Callable[..., PipelineWriter] | None = None
        if library_name(consumer) == "fold" and "filter" not in map(library_name, producers):
            longer = self._producers(trace, consumer, self._may_wait_for)
            if length := self._table_length(longer):
                producers, write = longer, partial(TableWriter, length=length)
        if not producers:
            return
        # Each call but the first is given a list that is no more.
        chain = [*producers, consumer]
        given = [arguments(each)[each is not chain[0] :] for each in chain]
        stages = [
            Stage(str(library_name(each)), [core.Variable("") for _ in atoms], own_place(each))
            for each, atoms in zip(chain, given, strict=True)
        ]
        self.workshop.pipelines.append([each.place for each in stages])
        write = write or self._writer_for(chain)
        function = write(stages, self.function, self.workshop.lifting, self.workshop.library_function).whole()
        self.redirect(consumer, function, [atom for atoms in given for atom in atoms])
        trace.steps[:] = [each for each in trace.steps if each not in producers]

    def _writer_for(self, chain: list[Point]) -> Callable[..., PipelineWriter]:
        """A pipeline is timed when it starts, unless all its work is a fold's, or a recursion goes through that."""
        names, workshop = [library_name(each) for each in chain], self.workshop
        step = self.closure(arguments(chain[-1])[-1]) if names[-1] == "fold" and "filter" not in names else None
        if not step or self.function in workshop.lifting.for_teams:
            return PipelineWriter
        is_wanted = {"map", "tabulate"}.isdisjoint(names) or workshop.sharing.comes_back(self.function, step[0])
        parts = self.parts_of(chain[-1]) if is_wanted else None
        return partial(PollingWriter, parts=parts) if parts else PipelineWriter

    def _producers(self, trace: Trace, consumer: Point, may_join: Joining) -> list[Step]:
        first, producers = consumer, list[Step]()
        while len(producers) + 1 < LONGEST_PIPELINE and library_name(first) not in SOURCES:
            producer = self._producer(trace, arguments(first)[0])
            later = [*producers, consumer]
            if not producer or not may_join(trace, producer, later) or _has_two_filters([producer, *later]):
                break
            first, producers = producer, [producer, *producers]
        return producers

    def _table_length(self, producers: list[Step]) -> int:
        """Of the short literal list that they filter, or 0. The maps after the filter must hold no list."""
        names = [library_name(each) for each in producers]
        if "filter" not in names or names[0] not in STAGES:
            return 0
        later = [self.closure(arguments(each)[-1]) for each in producers[names.index("filter") + 1 :]]
        if not all(known and _only_computes(known[0].body, known[0].parameters[: len(known[1])]) for known in later):
            return 0
        table = arguments(producers[0])[0]
        match step.node if (step := self.definitions.get(table)) else table:
            case Static(Aggregate(None, parts)):
                length = len(parts)
            case core.Read(core.Global(body=core.MakeList(items), assignable=False)):
                length = len(items)
            case core.MakeList() if step:
                length = len(step.operands)
            case _:
                length = 0
        return length if length <= LONGEST_TABLE else 0

    def _producer(self, trace: Trace, atom: Atom) -> Step | None:
        step = self.definitions.get(atom)
        if not step or step not in trace.steps or self.effect(step).binds_order:
            return None
        if Counter(each for point in points_in(trace) for each in point.operands)[atom] != 1:
            return None
        if library_name(step) in (*SOURCES, *STAGES):
            return step if own_place(step) else None
        return self._producer_within(trace, step)

    def _producer_within(self, trace: Trace, call: Step) -> Step | None:
        """A function of the user's may be no more than the first part of a pipeline."""
        function, following = called_by(call), len(trace.steps) - trace.steps.index(call)
        if not (function and calls_library(function.body, (*SOURCES, *STAGES))):
            return None
        return self._producer(trace, trace.steps[-following].target) if self.inline(trace, call) else None

    def _may_join(self, trace: Trace, producer: Step, later: list[Point]) -> bool:
        consumer, chain = later[-1], [producer, *later]
        others = [each for each in chain if library_name(each) != "filter"]
        if len(others) < len(chain) and any(map(self._may_warn, others)):
            return False
        if not self._may_pass(trace, producer, consumer):
            return False
        # A search stops early, and so would miss a later element's error or warning.
        if library_name(consumer) in SEARCHES and library_name(producer) not in ("range", "zip"):
            return False
        if library_name(producer) == "filter" and self.effect(consumer).binds_order:
            return False
        return library_name(producer) == "range" or not self._updates([*_between(trace, producer, consumer), consumer])

    def _may_wait_for(self, trace: Trace, producer: Step, later: list[Point]) -> bool:
        # All of a table's elements are tested, where the library stops at the first test that fails.
        if library_name(producer) == "filter" and self._may_warn(producer):
            return False
        return self._may_pass(trace, producer, later[-1]) and not self._updates(_between(trace, producer, later[-1]))

    def _may_pass(self, trace: Trace, producer: Step, consumer: Point) -> bool:
        """Its calls will come after the steps in between, and among the consumer's."""
        passed = [*_between(trace, producer, consumer), consumer]
        return all(commute(self.effect(producer), self.effect(each)) for each in passed)

    def _may_warn(self, point: Point) -> bool:
        return Effect.MAY_WARN in self.effect(point)

    def _updates(self, points: Sequence[Point]) -> bool:
        """What a producer holds now lives until its turn comes, and an update on the way would copy it."""
        found = [self.behaviour(each) for each in points if library_name(each) not in (*STAGES, "len")]
        may_be_joined = [atom for each in found for atom, _ in each.updated if not isinstance(atom, Static)]
        return bool(may_be_joined) or any(each.is_sure or each.called for each in found)


def _has_two_filters(chain: list[Point]) -> bool:
    """If both fail, the first one's error is the result, wherever in the list that arose."""
    return list(map(library_name, chain)).count("filter") > 1


def _between(trace: Trace, first: Step, last: Point) -> list[Step]:
    return trace.steps[trace.steps.index(first) + 1 : trace.steps.index(last) if isinstance(last, Step) else None]


def _only_computes(node: core.Expression, held: list[core.Variable]) -> bool:
    """Whether these variables are mentioned only as operands of arithmetic."""
    is_arithmetic = isinstance(node, core.Operate) or calls_library(node, with_trait("gives_number") - {"len"})
    parts = [each for each in children(node) if not (is_arithmetic and isinstance(each, core.Variable))]
    return node not in held and all([_only_computes(each, held) for each in parts])


def is_cheap(function: core.Function, program: core.Program) -> bool:
    """An operator of the user's may be a product of matrices."""
    if any(each.place for each in program.user_operators.definitions.values()):
        return False
    return _is_cheap(function.body) if function.place else function.name in with_trait("cheap")


def _is_cheap(node: core.Expression) -> bool:
    """Whether it calls no more than arithmetic and reads of elements."""
    if isinstance(node, core.Call) and not calls_library(node, with_trait("cheap")):
        return False
    return all([_is_cheap(each) for each in children(node)])
