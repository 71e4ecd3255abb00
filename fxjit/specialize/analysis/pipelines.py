"""Writes, in core, the function that does the work of a pipeline without its lists.

    sum(map(xs,f))    ->    loop: ?(f,xs,k,n,acc){k<n: loop(f,xs,k+1,n,acc+f(at(xs,k))), acc}

The calls as they were written remain, for arguments that the library refuses. Unless the loop has proved light, the
library runs it in batches, so that it can go on with more cores. A pipeline that only maps is a `tabulate`, which sees
to that itself.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.nodes import Expression, Variable
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place
from fxjit.specialize.analysis.flatten import Lifting
from fxjit.specialize.analysis.terms import Parts

SOURCES = ("range", "zip", "tabulate")
SEARCHES = ("any", "all")
ZERO = core.Constant(0.0)
Library = Callable[[str], core.Function]
Then = Callable[[Expression], Expression]


class Stage(NamedTuple):
    """A call of the library. Only the first has a variable for its list."""

    name: str
    given: list[Variable]
    place: Place | None

    @property
    def function(self) -> Variable | None:
        return self.given[-1] if self.name in ("map", "filter", "tabulate", "fold", *SEARCHES) else None


def _primitive(name: str, *operands: Expression, place: Place | None = None) -> core.Primitive:
    return core.Primitive(PRIMITIVES[name], list(operands), place)


def _truth(holds: bool) -> Expression:
    return core.Constant(Truth.TRUE if holds else Truth.FALSE)


def _if(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    return core.Cases([(condition, then)], otherwise, None)


def _unless_error(verdict: Expression, otherwise: Expression) -> Expression:
    return _if(_primitive("is_err", verdict), _primitive("unexcuse", verdict), otherwise)


def _let(value: Expression, body: Then) -> Expression:
    return core.Let(variable := Variable(""), value, body(variable))


def _all(conditions: list[Expression]) -> Expression:
    return reduce(lambda left, right: _primitive("bool_and", left, right), conditions)


class PipelineWriter:
    def __init__(self, stages: list[Stage], outer: core.Function, lifting: Lifting, library: Library) -> None:
        self._stages, self._outer, self._lifting, self._library = stages, outer, lifting, library
        self._first, self._last = stages[0], stages[-1]
        self._index, self._count, self._so_far = Variable("k"), Variable("n"), Variable("acc")
        inputs = self._first.given[: 2 if self._first.name == "zip" else self._first.name != "tabulate"]
        self._held = [*[stage.function for stage in stages if stage.function], *inputs]
        self._heavy = [stage for stage in stages if stage.function and stage.name not in ("fold", *SEARCHES)]
        self._filters = any(stage.name == "filter" for stage in stages)
        self._signature: tuple[object, ...] = tuple(
            [(stage.name, lifting.outline.site(stage.place)) for stage in stages]
        )
        self._made = 0

    def whole(self) -> core.Function:
        first, count = self._first, self._count
        measured = first.given if first.name in ("range", "zip") else first.given[:1]
        length = self._call(f"_{first.name if first.name in SOURCES else 'list'}_length", *measured)
        usual: list[Expression] = [_primitive("is_func", stage.function) for stage in self._stages if stage.function]
        usual.append(_primitive("at_most", ZERO, count))
        body = core.Let(count, length, _if(_all(usual), self._fused(), _primitive("rare", self._as_written())))
        return self._function("part", [each for stage in self._stages for each in stage.given], body)

    def _function(self, kind: str, parameters: list[Variable], body: Expression) -> core.Function:
        self._made += 1
        key = f"{self._lifting.definition(self._outer)}/pipeline {self._signature} {self._made}"
        self._lifting.fused.add(function := self._lifting.function(self._outer, kind, parameters, body, key))
        return function

    def _call(self, name: str, *arguments: Expression) -> Expression:
        return core.Call(self._library(name), list(arguments), self._last.place)

    def _as_written(self) -> Expression:
        earlier: list[Expression] = []
        for stage in self._stages:
            earlier = [core.Call(self._library(stage.name), [*earlier, *stage.given], stage.place)]
        return earlier[0]

    def _fused(self) -> Expression:
        if self._last.name == "map" and not self._filters:
            element = self._function("part", [*self._held, self._index], self._turn(lambda x: x, self._index))
            return self._call("tabulate", self._count, core.Call(element, [*self._held], None))
        if self._last.name in SEARCHES:
            return self._go(self._loop(self._searching), ZERO, _truth(self._last.name == "all"))
        return self._folded()

    def _folded(self) -> Expression:
        loop = self._loop_that(self._taking)
        if not self._heavy:
            return self._start(loop)
        return _if(self._is_light(self._heavy[:1]), self._start(loop), self._watched(loop))

    def _is_light(self, stages: list[Stage]) -> Expression:
        tests = [_primitive("is_light", stage.given[-1], self._count, place=stage.place) for stage in stages]
        return _if(_primitive("has_one_core"), _truth(True), _all([*tests]))

    def _start(self, loop: core.Function) -> Expression:
        if self._last.name == "sum":
            # It starts with the first element, which need not be a number.
            return self._go(self._loop(lambda _, x: self._go(loop, self._next, x)), ZERO, ZERO)
        return self._go(loop, ZERO, self._initial)

    @property
    def _initial(self) -> Expression:
        name = self._last.name
        return self._last.given[0] if name == "fold" else ZERO if name == "len" else core.MakeList([])

    def _watched(self, loop: core.Function) -> Expression:
        """The time that the whole pipeline takes goes to the account of its first function."""
        first, last, count = self._heavy[0], self._last, self._count
        holding = core.Call(loop, [*self._held], None)
        if last.name in ("map", "filter"):
            return self._call("_usually_list", _primitive("sift", holding, count, place=first.place))
        watch = _primitive("watch_fold", first.given[-1], count, place=first.place)
        sift = core.Call(self._loop_that(lambda x: _primitive("push", self._so_far, x)), [*self._held], None)
        if last.name == "sum":
            return self._call("_sum_watched", watch, count, holding, sift)
        take = last.given[-1] if last.name == "fold" else self._library("_one_more")
        return self._call("_fold_watched", watch, count, holding, sift, take, self._initial)

    def _loop_that(self, takes: Then) -> core.Function:
        return self._loop(lambda again, x: self._go(again, self._next, takes(x)))

    @property
    def _next(self) -> Expression:
        return _primitive("add", self._index, core.Constant(1.0))

    def _go(self, loop: core.Function, index: Expression, so_far: Expression) -> Expression:
        return core.Call(loop, [*self._held, index, self._count, so_far], self._last.place)

    def _loop(self, passed: Callable[[core.Function, Expression], Expression]) -> core.Function:
        loop = self._function("loop", [*self._held, self._index, self._count, self._so_far], self._so_far)
        turn = self._turn(lambda x: passed(loop, x), self._go(loop, self._next, self._so_far))
        loop.body = _if(_primitive("less", self._index, self._count), turn, self._so_far)
        return loop

    def _searching(self, loop: core.Function, x: Expression) -> Expression:
        again = self._go(loop, self._next, self._so_far)
        if_true, otherwise = (_truth(True), again) if self._last.name == "any" else (again, _truth(False))
        outcome = core.Call(self._last.given[-1], [x], self._last.place)
        return _let(outcome, lambda y: _if(y, if_true, _unless_error(y, otherwise)))

    def _taking(self, x: Expression) -> Expression:
        match self._last.name:
            case "sum":
                return self._call("_plus", self._so_far, x)
            case "fold":
                return core.Call(self._last.given[-1], [self._so_far, x], self._last.place)
            case "len":
                return _primitive("add", self._so_far, core.Constant(1.0))
        return _primitive("push", self._so_far, x)

    def _turn(self, passed: Then, skipped: Expression) -> Expression:
        """Takes the element at the index through the stages."""

        def through(stages: list[Stage], x: Expression) -> Expression:
            if not stages or stages[0].name in ("sum", "fold", "len", *SEARCHES):
                return passed(x)
            stage, *later = stages
            if not stage.function:
                return through(later, x)
            outcome = core.Call(stage.function, [x], stage.place)
            if stage.name != "filter":
                return _let(outcome, lambda y: through(later, y))
            return _let(outcome, lambda y: _if(y, through(later, x), _unless_error(y, skipped)))

        return _let(self._element(), lambda x: through(self._stages, x))

    def _element(self) -> Expression:
        first, index = self._first, self._index
        match first.name:
            case "tabulate":
                return index
            case "range":
                return _primitive("add", first.given[0], index)
            case "zip":
                return core.MakeList([_primitive("item", each, index) for each in first.given])
        return _primitive("item", first.given[0], index)


class PollingWriter(PipelineWriter):
    """For a fold whose function has been split, with no filter before it. The loop is watched only from when it hears
    that a core is idle, as those of `stdlib/support_threads.fx` are."""

    def __init__(
        self, stages: list[Stage], outer: core.Function, lifting: Lifting, library: Library, parts: Parts
    ) -> None:
        super().__init__(stages, outer, lifting, library)
        self._parts, self._signature = parts, (*self._signature, "polling")

    def _folded(self) -> Expression:
        (term, take), function, count = self._parts, self._last.given[-1], self._count
        sift = self._loop_that(lambda x: core.Call(term, [function, x, self._so_far], None))
        self._lifting.for_teams.add(sift)
        sifting, taking = core.Call(sift, [*self._held], None), core.Call(take, [function], None)

        def watched(loop: core.Function, done: Expression, so_far: Expression) -> Expression:
            watch = _primitive("watch_rest", function, done, count, place=self._last.place)
            batch = core.Call(loop, [*self._held], None)
            return self._call("_terms_watched", watch, count, batch, sifting, taking, so_far)

        def after_turn(loop: core.Function, so_far: Expression) -> Expression:
            beat = _primitive("beat", self._call("_foresee", sifting, taking, self._next, count, so_far))
            return _if(beat, watched(loop, self._next, so_far), self._go(loop, self._next, so_far))

        loop = self._loop(lambda again, x: _let(self._taking(x), partial(after_turn, again)))
        return _if(_primitive("poll", term), watched(loop, ZERO, self._initial), self._start(loop))


class TableWriter(PipelineWriter):
    """For a fold over what a filter keeps of a short table, such as the moves on a grid.

    Every test is made first, as in the calls that were written, and its verdict kept in a variable. So the fold's
    function may do anything, and may update what the test has read.
    """

    def __init__(
        self, stages: list[Stage], outer: core.Function, lifting: Lifting, library: Library, length: int
    ) -> None:
        super().__init__(stages, outer, lifting, library)
        self._length, self._signature = length, (*self._signature, length)

    def _fused(self) -> Expression:
        return _if(self._is_light(self._heavy), self._written_out(), self._as_written())

    def _written_out(self) -> Expression:
        middle = [stage.name for stage in self._stages].index("filter")
        before, test, after = self._stages[:middle], self._stages[middle : middle + 1], self._stages[middle + 1 : -1]
        elements, verdicts = [[Variable("") for _ in range(self._length)] for _ in range(2)]
        states = [self._last.given[0], *[Variable("acc") for _ in elements]]
        body: Expression = states[-1]
        for index in reversed(range(self._length)):
            taken = core.Call(self._last.given[-1], [states[index], _through(after, elements[index])], self._last.place)
            body = core.Let(states[index + 1], _if(verdicts[index], taken, states[index]), body)
        failed = reduce(
            lambda left, right: _primitive("bool_or", left, right), [_primitive("is_err", each) for each in verdicts]
        )
        body = _if(failed, _primitive("rare", self._as_written()), body)
        for index in reversed(range(self._length)):
            item = _primitive("item", self._first.given[0], core.Constant(float(index)))
            body = core.Let(
                elements[index],
                _through(before, item),
                core.Let(verdicts[index], _through(test, elements[index]), body),
            )
        return body


def _through(stages: list[Stage], x: Expression) -> Expression:
    return reduce(lambda so_far, stage: core.Call(stage.given[-1], [so_far], stage.place), stages, x)
