"""What a loop's tests ask of its counter, and of the values that it never changes.

A counter is a parameter that goes up by one in every turn. A test such as `i+2 < n` passes for all turns below a
bound that is known before the loop. A small sum that moves by small steps cannot overflow for a long while.
"""

from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Var
from fxjit.specialize.ir.types import SMALL
from fxjit.specialize.passes.if_conversion import CHEAP

LONGEST_STRETCH = 1 << 30
LARGEST_STEP = 1 << 20
SMALL_SUM = 1 << 51  # After the longest stretch of the largest steps, it is still under twice this.
NEAR_THE_START = 64

Terms = tuple[tuple[int, Operand], ...]  # A sum of steady values, each with its sign.


class Bound(NamedTuple):
    """The counter is at least this sum or, if it is an upper bound, less than it."""

    is_upper: bool
    terms: Terms

    @property
    def is_usual(self) -> bool:
        """Whether it probably holds for most turns, as `i>=2` and `i<n-2` do."""
        is_near_start = all(isinstance(term, int) and abs(term) <= NEAR_THE_START for _, term in self.terms)
        return self.is_upper != is_near_start


class Holds(NamedTuple):
    condition: Operand
    outcome: bool


class IsSmall(NamedTuple):
    parameter: Var


Demand = Bound | Holds | IsSmall


class Drift(NamedTuple):
    """A value is a parameter of the loop, plus something from `low` to `high`."""

    parameter: Var
    low: int
    high: int


class CountedLoop:
    def __init__(self, head: Block, body: list[Block]) -> None:
        self.head = head
        self.definitions: dict[Operand, ir.Op] = {}
        self._drifts: dict[Operand, Drift | None] = {each: Drift(each, 0, 0) for each in head.parameters}
        arriving: dict[Var, list[Operand]] = {}
        self._changing: set[Operand] = {each for block in body for each in block.parameters}
        for block in body:
            if block is not head:
                self._drifts.update({each: self._any_of(arriving[each]) for each in block.parameters})
            for op in (each for each in block.instructions if isinstance(each, ir.Op)):
                if op.result:
                    self.definitions[op.result], self._drifts[op.result] = op, self._drift(op)
            if isinstance(block.end, ir.Jump):
                for parameter, operand in zip(block.end.target.parameters, block.end.operands, strict=True):
                    arriving.setdefault(parameter, []).append(operand)
        steps = {each: self._any_of(arriving[each]) for each in head.parameters}
        self._steps = {each: step for each, step in steps.items() if step and step.parameter is each}
        self.counter = next((each for each, step in self._steps.items() if step.low == step.high == 1), None)
        self._changing -= {each for each, step in self._steps.items() if step.low == step.high == 0}
        for result, op in self.definitions.items():
            if op.name not in CHEAP or not all(map(self.is_steady, op.operands)):
                self._changing.add(result)

    def is_steady(self, operand: Operand) -> bool:
        return not (isinstance(operand, Var) and operand in self._changing)

    def demands(self, condition: Operand, outcome: bool) -> list[Demand] | None:
        """What is enough for a condition to have this outcome, if that can be told before the loop."""
        if self.is_steady(condition):
            return [Holds(condition, outcome)]
        op = self.definitions.get(condition)
        match (op.name, op.operands, outcome) if op else None:
            case "flag_not", [inner], _:
                return self.demands(inner, not outcome)
            case ("flag_and", [left, right], True) | ("flag_or", [left, right], False):
                return _both(self.demands(left, outcome), self.demands(right, outcome))
            case "select_flag", [_, True, inner], True:
                return self.demands(inner, True)
            case "int_less", [left, right], _:
                return self._apart(left, right, 1) if outcome else self._apart(right, left, 0)
            case "int_at_most", [left, right], _:
                return self._apart(left, right, 0) if outcome else self._apart(right, left, 1)
            case "unsigned_less", [index, length], True:
                return _both(self._apart(0, index, 0), self._apart(index, length, 1))
            case "is_between", [value, low, high], True:
                return _both(self._apart(low, value, 0), self._apart(value, high, 0))
            case "is_small", [value], True:
                return _both(self._apart(SMALL.low, value, 0), self._apart(value, SMALL.high, 0))
            case "int_equal", [left, right], False:
                return next(filter(are_usual, (self._apart(left, right, 1), self._apart(right, left, 1))), None)
        return None

    def _apart(self, left: Operand, right: Operand, gap: int) -> list[Demand] | None:
        """What is enough for `left+gap <= right`."""
        if self.is_steady(right) and (terms := self._offset(left)) is not None:
            return [Bound(True, ((1, right), (1, 1 - gap), *terms))]
        if self.is_steady(left) and (terms := self._offset(right)) is not None:
            return [Bound(False, ((1, left), (1, gap), *terms))]
        for value, limit, sign in ((left, right, 1), (right, left, -1)):
            drift = self._drifts.get(value)
            if isinstance(limit, int) and sign * limit > 2 * SMALL_SUM and drift and drift.parameter in self._steps:
                return [IsSmall(drift.parameter)]
        return None

    def _offset(self, value: Operand) -> Terms | None:
        """What to add to a value to get the counter."""
        if value is self.counter:
            return ()
        op = self.definitions.get(value)
        if op and op.name in ("int_add", "int_subtract"):
            is_sum = op.name == "int_add"
            moving, term = op.operands[::-1] if is_sum and self.is_steady(op.operands[0]) else op.operands
            if self.is_steady(term) and (terms := self._offset(moving)) is not None:
                return *terms, (-1 if is_sum else 1, term)
        return None

    def _drift(self, op: ir.Op) -> Drift | None:
        match op.name, op.operands:
            case ("int_add" | "int_subtract", [value, int(step)]) | ("int_add", [int(step), value]):
                step, drift = -step if op.name == "int_subtract" else step, self._drifts.get(value)
                if drift and max(abs(drift.low + step), abs(drift.high + step)) <= LARGEST_STEP:
                    return Drift(drift.parameter, drift.low + step, drift.high + step)
            case "select_int", [_, *choices]:
                return self._any_of(choices)
        return None

    def _any_of(self, operands: list[Operand]) -> Drift | None:
        drifts = [drift for each in operands if isinstance(each, Var) and (drift := self._drifts.get(each))]
        if len(drifts) < len(operands) or len({each.parameter for each in drifts}) != 1:
            return None
        return Drift(drifts[0].parameter, min(each.low for each in drifts), max(each.high for each in drifts))


def are_usual(demands: list[Demand] | None) -> bool:
    return bool(demands and all(isinstance(each, Bound) and each.is_usual for each in demands))


def _both(first: list[Demand] | None, second: list[Demand] | None) -> list[Demand] | None:
    return None if first is None or second is None else first + second
