"""What is computed and tested before a main loop, and how many iterations that allows it.

A condition in the loop becomes demands that can be told beforehand. Some are tests, and the others limit the count:

    %i + 2 < %n, where %i goes up by 1         at most %n - %i - 2 iterations
    %i != %k                                   at most %k - %i, unless that is negative
    is_list %row, of an invariant row          the same test
"""

from collections.abc import Hashable
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.types import SMALL
from fxjit.specialize.passes.ranges import Linear, Ranges

MOST_ITERATIONS = 1 << 30
# A bound that is only an estimate must be near enough to the truth to be met.
LOOSEST = 1 << 20
AMPLE = 1 << 50


class Holds(NamedTuple):
    condition: Operand
    outcome: bool


class NotNegative(NamedTuple):
    value: Linear


class NotZero(NamedTuple):
    difference: Linear


Demand = Holds | NotNegative | NotZero


class Preheader:
    """It goes to `failure` if a demand is not met. `definitions` and `arriving` describe the main loop too, and
    `varying` has the variables of that."""

    def __init__(self, b: Builder, failure: Block) -> None:
        self.b, self._failure = b, failure
        self.definitions: ir.Definitions = {}
        self.arriving: dict[Var, list[Operand]] = {}
        self.varying: set[Var] = set()
        self.ranges = Ranges(self.definitions, self.arriving, self.is_invariant)
        self.count: Operand = MOST_ITERATIONS
        self._numbered: dict[Hashable, Var] = {}
        self._passed: set[Operand] = set()
        self._pending: dict[NotNegative | NotZero, None] = {}

    def is_invariant(self, operand: Operand) -> bool:
        return not (isinstance(operand, Var) and operand in self.varying)

    def value(self, rep: Rep, name: str, *operands: Operand) -> Var:
        if (key := ir.value_key(name, operands)) not in self._numbered:
            result = self._numbered[key] = self.b.op(rep, name, *operands)
            result.is_borrowed, self.definitions[result] = True, ir.Op(result, name, [*operands])
        return self._numbered[key]

    def at_start(self, value: Linear) -> Operand:
        total: Operand = value.constant
        for term, factor in sorted(value.terms, key=lambda each: each[0].number):
            part = term if abs(factor) == 1 else self.value(Rep.INT, "int_multiply", term, abs(factor))
            total = self.value(Rep.INT, "int_add" if factor > 0 else "int_subtract", total, part)
        return total

    def demands(self, condition: Operand, outcome: bool = True) -> list[Demand] | None:
        """What is enough for a condition to have this outcome, if that can be told beforehand."""
        if self.is_invariant(condition):
            return [Holds(condition, outcome)]
        op = self.definitions.get(condition)
        match (op.name, op.operands, outcome) if op else None:
            case "flag_not", [inner], _:
                return self.demands(inner, not outcome)
            case ("flag_and", [left, right], True) | ("flag_or", [left, right], False):
                return _both(self.demands(left, outcome), self.demands(right, outcome))
            case "select_flag", [_, True, inner], True:
                return self.demands(inner)
            case ("int_less", [left, right], True) | ("int_at_most", [right, left], False):
                return self._in_order(left, right, 1)
            case ("int_at_most", [left, right], True) | ("int_less", [right, left], False):
                return self._in_order(left, right)
            case "unsigned_less", [index, length], True:
                return self.in_bounds(index, length)
            case "is_between", [value, low, high], True:
                return self._between(value, low, high)
            case "is_small", [value], True:
                return self._between(value, SMALL.low, SMALL.high)
            case "int_equal", [left, right], False:
                return self.apart(left, right)
        return None

    def _between(self, value: Operand, low: Operand, high: Operand) -> list[Demand] | None:
        """Not if an estimate alone fills the range, as that of an element does in `x+k`: only 0 would do for `k`."""
        match found := _both(self._in_order(low, value), self._in_order(value, high)):
            case [NotNegative(above), NotNegative(below)] if above.terms and above.plus(below) == Linear():
                return None
        return found

    def in_bounds(self, index: Operand, length: Operand) -> list[Demand] | None:
        return _both(self._in_order(0, index), self._in_order(index, length, 1))

    def apart(self, left: Operand, right: Operand) -> list[Demand] | None:
        gap = self.ranges.difference(left, right)
        return [NotZero(gap.low)] if gap and gap.low == gap.high and gap.low != Linear() else None

    def _in_order(self, left: Operand, right: Operand, gap: int = 0) -> list[Demand] | None:
        """For `left+gap <= right`."""
        if not (span := self.ranges.difference(right, left)):
            return None
        slack = span.low.plus(Linear(-gap))
        is_loose = span.low != span.high and slack.constant < AMPLE and min(slack.constant, slack.step) < -LOOSEST
        return None if is_loose or (slack.constant < 0 and not slack.terms) else [NotNegative(slack)]

    def impose(self, demands: list[Demand]) -> None:
        """A test is made at once, since what is computed next may rely on it. Nothing here relies on the others."""
        for each in demands:
            if not isinstance(each, Holds):
                self._pending[each] = None
            elif (
                test := each.condition if each.outcome else self.value(Rep.FLAG, "flag_not", each.condition)
            ) not in self._passed:
                self._passed.add(test)
                self.b.add(ir.Guard(test, self._failure, None))

    def require(self, name: str, *operands: Operand, outcome: bool = True) -> None:
        self.impose([Holds(self.value(Rep.FLAG, name, *operands), outcome)])

    def limit(self, count: Operand) -> None:
        self.count = self.value(Rep.INT, "int_least", self.count, count)

    def go_on_if_long(self, fewest: int) -> None:
        """Sees to the demands so far. Of those that differ only in their constants, the tightest does for all."""
        bounds = sorted(
            [each.value for each in self._pending if isinstance(each, NotNegative)], key=lambda each: -each.constant
        )
        for value in {each[1:]: each for each in bounds}.values():
            if value.step < 0:
                self.limit(self._steps_in(value.plus(Linear(-value.step)), -value.step))
            elif value.terms:
                self.require("int_at_most", 0, self.at_start(value))
        for gap in [each.difference for each in self._pending if isinstance(each, NotZero)]:
            if gap.step:
                ahead = self._steps_in(Linear().plus(gap, -1 if gap.step > 0 else 1), abs(gap.step))
                self.limit(
                    self.value(Rep.INT, "choose", self.value(Rep.FLAG, "int_less", ahead, 0), MOST_ITERATIONS, ahead)
                )
            elif gap.terms:
                self.require("int_equal", self.at_start(gap), 0, outcome=False)
        self._pending.clear()
        self.go_on_if(self.value(Rep.FLAG, "int_at_most", fewest, self.count))

    def go_on_if(self, condition: Operand) -> None:
        """Unlike a guard, this does not tell LLVM that the original body is rare."""
        self.b.end(ir.Branch(condition, onwards := Block(), self._failure))
        self.b.block = onwards

    def _steps_in(self, distance: Linear, step: int) -> Operand:
        start = self.at_start(distance)
        return start if step == 1 else self.value(Rep.INT, "floor_quotient", start, step)


def _both(first: list[Demand] | None, second: list[Demand] | None) -> list[Demand] | None:
    return None if first is None or second is None else first + second
