"""The range of each integer in a loop, as sums that are linear in the iteration's number.

    %i, from %i0 by 2          %i0 + 2t
    %count, by 0 or 1          from %count0 to %count0 + t
    mod(%x, %n)                from 0 to %n - 1

So a test such as `i+2 < n` passes for as long as a sum is not negative, and it is known beforehand how long that is.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Loop
from fxjit.specialize.ir.nodes import Operand, Var
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.types import SMALL

# Each term is at most 2^53 in size, so that no sum overflows.
MOST_WEIGHT = 256
LARGEST_STEP = 1 << 40


class Linear(NamedTuple):
    """`constant + step*t`, plus each of the `terms` times its factor."""

    constant: int = 0
    step: int = 0
    terms: frozenset[tuple[Var, int]] = frozenset()

    @staticmethod
    def of(operand: Var | int) -> "Linear":
        return Linear(operand) if isinstance(operand, int) else Linear(terms=frozenset([(operand, 1)]))

    def plus(self, other: "Linear", factor: int = 1) -> "Linear":
        terms = dict(self.terms)
        for term, own in other.terms:
            terms[term] = terms.get(term, 0) + factor * own
        kept = frozenset([each for each in terms.items() if each[1]])
        return Linear(self.constant + factor * other.constant, self.step + factor * other.step, kept)

    @property
    def cannot_overflow(self) -> bool:
        weight = sum([abs(factor) for _, factor in self.terms]) + (abs(self.constant) >> 53)
        return weight <= MOST_WEIGHT and abs(self.step) <= LARGEST_STEP


class Range(NamedTuple):
    low: Linear
    high: Linear

    @staticmethod
    def exactly(value: Linear) -> "Range":
        return Range(value, value)

    @staticmethod
    def moving(first: Var, steps: tuple[int, int], offsets: tuple[int, int]) -> "Range":
        return Range(*[Linear.of(first).plus(Linear(*each)) for each in zip(offsets, steps, strict=True)])

    def plus(self, other: "Range", factor: int = 1) -> "Range":
        low, high = other if factor >= 0 else other[::-1]
        return Range(self.low.plus(low, factor), self.high.plus(high, factor))


class Ranges:
    """`known` starts with the loop's parameters. `arriving` has the operands for those of any other block."""

    def __init__(
        self, definitions: ir.Definitions, arriving: Mapping[Var, list[Operand]], is_invariant: Callable[[Var], bool]
    ) -> None:
        self.known: dict[Var, Range | None] = {}
        self._definitions, self._arriving, self._is_invariant = definitions, arriving, is_invariant

    def of(self, operand: Operand) -> Range | None:
        if not isinstance(operand, Var):
            return Range.exactly(Linear(operand)) if type(operand) is int else None
        if operand not in self.known:
            found = Range.exactly(Linear.of(operand)) if self._is_invariant(operand) else self._derived(operand)
            self.known[operand] = found if found and found.low.cannot_overflow and found.high.cannot_overflow else None
        return self.known[operand]

    def difference(self, left: Operand, right: Operand, factor: int = -1) -> Range | None:
        first, second = self.of(left), self.of(right)
        return first and second and first.plus(second, factor)

    def _derived(self, value: Var) -> Range | None:
        if not (op := self._definitions.get(value)):
            return self._any_of(self._arriving.get(value, []))
        match op.name, op.operands:
            case "int_add" | "int_subtract", [left, right]:
                return self.difference(left, right, 1 if op.name == "int_add" else -1)
            case ("int_multiply", [other, int(factor)]) | ("int_multiply", [int(factor), other]):
                return self.difference(0, other, factor)
            case "select_int" | "select_float" | "select_flag", [_, *choices]:
                return self._any_of(choices)
            case ("bit_and", [_, int(mask)]) | ("bit_and", [int(mask), _]) if mask >= 0:
                return Range(Linear(), Linear(mask))
            case "int_at" | "narrow_field_at", _:
                return Range(Linear(SMALL.low), Linear(SMALL.high))
        limit = self.difference(op.operands[1], 1) if op.does is Does.REMAINDER else None
        return limit and Range(Linear(), limit.high)

    def _any_of(self, operands: list[Operand]) -> Range | None:
        found = [each for each in [*map(self.of, operands)] if each]
        if len(found) < len(operands) or len({(each.low[1:], each.high[1:]) for each in found}) != 1:
            return None
        return Range(min([each.low for each in found]), max([each.high for each in found]))


def steps_of(loop: Loop) -> dict[Var, tuple[int, int]]:
    """The least and the most that every way round adds to each parameter, where those are constants."""
    arriving: dict[Var, list[Operand]] = {}
    for end in (block.end for block in loop.blocks):
        if isinstance(end, ir.Jump):
            for parameter, operand in zip(end.target.parameters, end.operands, strict=True):
                arriving.setdefault(parameter, []).append(operand)
    ranges, steps = Ranges(ir.definitions_in(loop.blocks), arriving, loop.header.parameters.__contains__), {}
    for each in loop.header.parameters:
        changes = [ranges.difference(operand, each) for operand in arriving[each]]
        if len(sums := [end for change in changes if change for end in change if not end.terms]) == 2 * len(changes):
            steps[each] = min(sums).constant, max(sums).constant
    return steps
