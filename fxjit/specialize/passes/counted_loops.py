"""What a loop's tests ask of its counter, and of the values that it never changes.

A counter is a parameter that goes up by one in every turn. A test such as `i+2 < n` passes for all turns below a
bound that is known before the loop. The length of a list that gets an element in every turn keeps step with it. A
small sum that moves by small steps cannot overflow for a long while. A remainder is less than its divisor.
"""

from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.types import SMALL
from fxjit.specialize.passes.if_conversion import CHEAP
from fxjit.specialize.passes.list_versions import FIELD_WRITES

LONGEST_STRETCH = 1 << 30
LARGEST_STEP = 1 << 20
SMALL_SUM = 1 << 51  # After the longest stretch of the largest steps, it is still under twice this.
NEAR_THE_START = 64
REMAINDERS = ("unsigned_remainder", "floor_remainder", "near_remainder")  # Their divisors are known to be positive.
# The changes in place that are followed, and how many elements each adds. Of any other result nothing is known.
PUSHES = dict.fromkeys(("unchanged", "unchanged_blank", "put_packed", *FIELD_WRITES), 0) | {"lengthened": 1}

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


class NotNegative(NamedTuple):
    """A sum that is the same in every turn, though its terms may not be."""

    terms: Terms


class IsSmall(NamedTuple):
    parameter: Var


Demand = Bound | Holds | NotNegative | IsSmall


class Drift(NamedTuple):
    """A value is a parameter of the loop, plus something from `low` to `high`. A list is one that has been changed in
    place, with so many more elements."""

    parameter: Var
    low: int
    high: int


def negated(terms: Terms) -> Terms:
    return tuple([(-sign, term) for sign, term in terms])


def add_up(b: Builder, terms: Terms) -> Operand:
    total: Operand = sum(sign * term for sign, term in terms if isinstance(term, int))
    for sign, term in (each for each in terms if not isinstance(each[1], int)):
        is_first = total == 0 and sign > 0
        total = term if is_first else b.op(Rep.INT, "int_add" if sign > 0 else "int_subtract", total, term)
    return total


def innermost_loop(blocks: list[Block]) -> tuple[Block | None, list[Block]]:
    """Its head, and the blocks from which it goes round again."""
    order = {block: index for index, block in enumerate(blocks)}
    heads = [order[target] for block in blocks for target in ir.targets(block.end) if order[target] <= order[block]]
    if not heads:
        return None, []
    head, inside = blocks[max(heads)], set[Block]()
    for block in reversed(blocks[max(heads) :]):
        if any(each is head or each in inside for each in block.successors()):
            inside.add(block)
    return head, [block for block in blocks if block in inside]


class CountedLoop:
    def __init__(self, head: Block, body: list[Block]) -> None:
        self.head = head
        self.definitions: ir.Definitions = {}
        self._drifts: dict[Operand, Drift | None] = {each: Drift(each, 0, 0) for each in head.parameters}
        arriving: dict[Operand, list[Operand]] = {}
        self._changing: set[Operand] = {each for block in body for each in block.parameters}
        for block in body:
            if block is not head:
                self._drifts.update({each: self._any_of(arriving[each]) for each in block.parameters})
            for op in block.ops():
                if op.result:
                    self.definitions[op.result], self._drifts[op.result] = op, self._drift(op)
            if isinstance(block.end, ir.Jump):
                for parameter, operand in zip(block.end.target.parameters, block.end.operands, strict=True):
                    arriving.setdefault(parameter, []).append(operand)
        steps = {each: self._any_of(arriving[each]) for each in head.parameters}
        self._steps = {each: step for each, step in steps.items() if step and step.parameter is each}
        self.counter = next((each for each in head.parameters if not each.is_counted and self._keeps_step(each)), None)
        # A list that is changed in place is not the same value, though it keeps its length.
        changed = {self.first_version(op.operands[0]) for op in self.definitions.values() if op.name in PUSHES}
        self._changing -= {each for each, step in self._steps.items() if step.low == step.high == 0} - changed
        for result, op in self.definitions.items():
            if op.name not in CHEAP or not all(map(self.is_steady, op.operands)):
                self._changing.add(result)

    def first_version(self, items: Operand) -> Operand:
        """The parameter that a list was made from by changes in place."""
        return drift.parameter if isinstance(items, Var) and (drift := self._drifts.get(items)) else items

    def keeps_its_references(self) -> bool:
        return all(each in self._steps for each in self.head.parameters if each.is_counted)

    def is_steady_reference(self, items: Operand) -> bool:
        """In a loop that keeps its references, whether it is one list in every turn, and not one of two at a join."""
        return items in self.head.parameters or self.is_steady(items)

    def replaces_elements(self, items: Var) -> bool:
        is_blank = any(op.name == "unchanged_blank" for op in self.definitions.values())
        return not is_blank and not self._keeps_step(items)

    def _keeps_step(self, items: Operand) -> bool:
        """Whether every way round the loop adds exactly one to this parameter, or one element."""
        return isinstance(items, Var) and self._steps.get(items) == (items, 1, 1)

    def length_of(self, items: Operand) -> Var | None:
        """For a list that comes round as itself. Unless it keeps step with the counter, this is its length before the
        loop, which it never falls below."""
        if items not in self._steps:
            return None
        b = Builder(Block())
        length = b.op(Rep.INT, "length", items)
        self.definitions[length] = ir.Op(length, "length", [items])
        if self._keeps_step(items):
            self._changing.add(length)
        return length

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
            case "int_less" | "unsigned_less", [index, length], True if divisor := self._modulus(index):
                return [NotNegative(((1, length), (-1, divisor)))] if self.is_steady(length) else None
            case "int_less", [left, right], _:
                return self._apart(left, right, 1) if outcome else self._apart(right, left, 0)
            case "int_at_most", [left, right], _:
                return self._apart(left, right, 0) if outcome else self._apart(right, left, 1)
            case "unsigned_less", [index, length], True:
                return self.in_bounds(index, length)
            case "is_between", [value, low, high], True:
                return _both(self._apart(low, value, 0), self._apart(value, high, 0))
            case "is_small", [value], True:
                return _both(self._apart(SMALL.low, value, 0), self._apart(value, SMALL.high, 0))
            case "int_equal", [left, right], False:
                return next(filter(are_usual, (self._apart(left, right, 1), self._apart(right, left, 1))), None)
        return None

    def _modulus(self, value: Operand) -> Operand | None:
        """The steady divisor of which a value is a remainder."""
        op = self.definitions.get(value)
        return op.operands[1] if op and op.name in REMAINDERS and self.is_steady(op.operands[1]) else None

    def in_bounds(self, index: Operand, length: Operand) -> list[Demand] | None:
        return _both(self._apart(0, index, 0), self._apart(index, length, 1))

    def _apart(self, left: Operand, right: Operand, gap: int) -> list[Demand] | None:
        """What is enough for `left+gap <= right`."""
        if (ours := self.offset(left)) is not None and (theirs := self.offset(right)) is not None:
            return [NotNegative(((1, -gap), *ours, *negated(theirs)))]
        if self.is_steady(right) and (terms := self.offset(left)) is not None:
            return [Bound(True, ((1, right), (1, 1 - gap), *terms))]
        if self.is_steady(left) and (terms := self.offset(right)) is not None:
            return [Bound(False, ((1, left), (1, gap), *terms))]
        for value, limit, sign in ((left, right, 1), (right, left, -1)):
            drift = self._drifts.get(value)
            if isinstance(limit, int) and sign * limit > 2 * SMALL_SUM and drift and drift.parameter in self._steps:
                return [IsSmall(drift.parameter)]
        return None

    def offset(self, value: Operand) -> Terms | None:
        """What to add to a value to get the counter."""
        if value is self.counter:
            return ()
        op = self.definitions.get(value)
        if op and self.counter and op.name == "length" and self._keeps_step(op.operands[0]):
            return (1, self.counter), (-1, value)
        if op and op.name == "select_int" and len(set(map(self._spelling, op.operands[1:]))) == 1:
            return self.offset(op.operands[1])
        if op and op.name in ("int_add", "int_subtract"):
            is_sum = op.name == "int_add"
            moving, term = op.operands[::-1] if is_sum and self.is_steady(op.operands[0]) else op.operands
            if self.is_steady(term) and (terms := self.offset(moving)) is not None:
                return *terms, (-1 if is_sum else 1, term)
        return None

    def terms_of(self, value: Operand, depth: int) -> Terms:
        """A sum, taken apart so many levels down. Unlike `offset`, it says nothing of which terms move."""
        op = self.definitions.get(value)
        if not (depth and op and op.name in ("int_add", "int_subtract")):
            return ((1, value),)
        left, right = [self.terms_of(each, depth - 1) for each in op.operands]
        return left + (right if op.name == "int_add" else negated(right))

    def _spelling(self, value: Operand) -> object:
        op = self.definitions.get(value)
        return (op.name, *op.operands) if op and op.name == "length" else value

    def _drift(self, op: ir.Op) -> Drift | None:
        match op.name, op.operands:
            case ("int_add" | "int_subtract", [value, int(step)]) | ("int_add", [int(step), value]):
                step, drift = -step if op.name == "int_subtract" else step, self._drifts.get(value)
                if drift and max(abs(drift.low + step), abs(drift.high + step)) <= LARGEST_STEP:
                    return Drift(drift.parameter, drift.low + step, drift.high + step)
            case "select_int", [_, *choices]:
                return self._any_of(choices)
            case name, [items, *_] if name in PUSHES and (drift := self._drifts.get(items)):
                return Drift(drift.parameter, drift.low + PUSHES[name], drift.high + PUSHES[name])
        return None

    def _any_of(self, operands: list[Operand]) -> Drift | None:
        drifts = [drift for each in operands if isinstance(each, Var) and (drift := self._drifts.get(each))]
        if len(drifts) < len(operands) or len({each.parameter for each in drifts}) != 1:
            return None
        return Drift(drifts[0].parameter, min(each.low for each in drifts), max(each.high for each in drifts))


def are_usual(demands: list[Demand] | None) -> bool:
    return bool(demands and all(isinstance(each, Bound) and each.is_usual for each in demands))


def may_be_usual(demands: list[Demand] | None) -> bool:
    """Whether it is one bound that is not a constant."""
    match demands:
        case [Bound(_, terms)]:
            return any(isinstance(term, Var) for _, term in terms)
    return False


def _both(first: list[Demand] | None, second: list[Demand] | None) -> list[Demand] | None:
    return None if first is None or second is None else first + second
