"""The rules for arithmetic, which decide what is done in integer registers.

An operation on integers stays one if their ranges prove that it is exact, or if it steps a counter, which a
guard then watches. Anything else is done in doubles, which need no guard. But an index, a remainder or a bit
operation wants an integer: `as_int` then redoes the arithmetic behind the double with guards, and passes the wish
on to the parameter or result that it came from. So a sum that outgrows 2^53 is never guessed to be an integer,
and a size from the command line becomes one as soon as a loop counts up to it.
"""

from collections.abc import Callable

from fxjit.interpreter.numbers import PRIMITIVES as REFERENCE
from fxjit.specialize.ir import reasons, types, values
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep, Var
from fxjit.specialize.ir.types import FLOAT, HUGE, LEAST, LONG, MOST, WHOLE, WHOLES, Int, Type
from fxjit.specialize.ir.values import Group, Path, Single, Value, flag
from fxjit.specialize.rules.boxing import as_float, exactly_whole, expect_single, narrow

Rule = Callable[..., Value | None]

SMALL_STEP = 1 << 16
SMALL_ADDEND = 1 << 32
LARGE_FACTOR = 1 << 22
LARGE_MODULUS = 1 << 10
ARITHMETIC = ("add", "subtract", "multiply", "negate")


def number(b: Builder, value: Value) -> Single:
    return expect_single(b, value, "_num")


def is_whole(value: Single) -> bool:
    return value.type in WHOLES or isinstance(value.type, Int)


def range_of(value: Value) -> Int:
    return value.type if isinstance(value.type, Int) else Int()


def as_int(b: Builder, value: Value) -> Single:
    """The number in an integer register. The guards fail unless it is whole, in range, and not -0."""
    x = number(b, value)
    if isinstance(x.type, Int):
        return x
    if not b.guesses_whole:  # Then it is asked for only once the library has tested it.
        return Single(Int(), b.op(Rep.INT, "truncated", x.operand))
    if not isinstance(x.operand, Var):
        b.give_up(reasons.NOT_WHOLE)
    name, operands = b.origins.get(x.operand, ("", []))
    if x.type in WHOLES and name in ARITHMETIC:
        whole = _redone(b, name, operands)
    elif name == "u64_value" and isinstance(bits := operands[0], Single):
        b.guard(b.test("u64_less", bits.operand, MOST + 1), reasons.OUT_OF_RANGE)
        whole = Single(Int(0, MOST), b.op(Rep.INT, "same_bits", bits.operand))
    elif name == "plain_remainder":
        whole = _remainder(b, *operands)
    else:
        if x.type in WHOLES and x.operand in b.wishes:
            b.wishes[x.operand]()
        whole = exactly_whole(b, x.operand, Int())
        b.learn(("double", whole.operand), x)
        if x.operand in b.parameters:
            b.parameters.add(whole.operand)
    b.learn(x.operand, whole)
    return whole


def _redone(b: Builder, name: str, operands: list[Value]) -> Single:
    if name not in ("add", "subtract"):
        return _on_ints(b, name, *[as_int(b, each) for each in operands])
    # Adding -0 to an integer is adding 0, so one side may be either.
    first, second = operands
    if name == "add" and not _is_product(b, second):
        first, second = second, first
    return _on_ints(b, name, as_int(b, first), _as_addend(b, second))


def _is_product(b: Builder, value: Value) -> bool:
    x = number(b, value)
    return x.type in WHOLES and b.origins.get(x.operand, ("", []))[0] in ("multiply", "negate")


def _as_addend(b: Builder, value: Value) -> Single:
    """`as_int`, except that -0 gives 0."""
    if not _is_product(b, value):
        return as_int(b, value)
    name, factors = b.origins[number(b, value).operand]
    return _on_ints(b, name, *[_as_addend(b, each) for each in factors], zero_has_sign=False)


def as_wished(b: Builder, value: Value, wished: set[Path], path: Path = ()) -> Value:
    """The value with integers for likely whole numbers, and objects taken apart, at the paths wished for."""
    if not wished:
        return value
    if isinstance(value, Group):
        parts = [as_wished(b, part, wished, (*path, index)) for index, part in enumerate(value.parts)]
        return Group(value.tag, parts, value.boxed)
    if path in wished and isinstance(value.type, types.Object):
        hints = tuple(
            [
                each if types.rep_of(each) is not Rep.HEAP else types.hinted(each)
                for each in b.member_hints(value.type.shape)
            ]
        )
        return narrow(b, value.operand, types.Spread(value.type.shape, hints))
    return as_int(b, value) if path in wished and value.type in WHOLES and b.guesses_whole else value


def _exact_range(name: str, x: Int, y: Int) -> Int:
    if name == "add":
        return Int(x.low + y.low, x.high + y.high)
    if name == "subtract":
        return Int(x.low - y.high, x.high - y.low)
    products = [first * second for first in (x.low, x.high) for second in (y.low, y.high)]
    return Int(min(products), max(products))


def _fits(kind: Int) -> bool:
    return kind.low >= LEAST and kind.high <= MOST


def _size(kind: Int) -> int:
    return max(-kind.low, kind.high)


def _may_be_negative_zero(x: Int, y: Int) -> bool:
    return (x.low <= 0 <= x.high and y.low < 0) or (y.low <= 0 <= y.high and x.low < 0)


def _kept_in_range(b: Builder, operand: Operand, exact: Int) -> Single:
    if exact.low > MOST or exact.high < LEAST:
        b.give_up(reasons.OUT_OF_RANGE)
    if exact.low < LEAST and exact.high > MOST:
        b.guard(b.test("is_between", operand, LEAST, MOST), reasons.OUT_OF_RANGE)
    elif exact.high > MOST:
        b.guard(b.test("int_at_most", operand, MOST), reasons.OUT_OF_RANGE)
    elif exact.low < LEAST:
        b.guard(b.test("int_at_most", LEAST, operand), reasons.OUT_OF_RANGE)
    return values.integer(Int(max(exact.low, LEAST), min(exact.high, MOST)), operand)


def _computed(b: Builder, name: str, *operands: Operand) -> Operand:
    """Only once, so that an index which is written out twice is seen to be the same."""
    return b.pure(Int(), name, *operands).operand


def _on_ints(b: Builder, name: str, x: Single, y: Single | None = None, *, zero_has_sign: bool = True) -> Single:
    """Integer arithmetic, with whatever guards it needs to give what doubles would."""
    if y is None:
        return _on_ints(b, "multiply", x, values.number(-1.0), zero_has_sign=zero_has_sign)
    left, right = range_of(x), range_of(y)
    exact = _exact_range(name, left, right)
    if _size(exact) >= 1 << 63:
        b.guard(b.test("product_fits", x.operand, y.operand), reasons.OUT_OF_RANGE)
        exact = Int(max(exact.low, LEAST), min(exact.high, MOST))
    result = _computed(b, "int_" + name, x.operand, y.operand)
    if isinstance(result, Var):
        b.origins[result] = "int_" + name, [x, y]
    if name == "multiply" and x.operand is y.operand:
        exact = Int(max(exact.low, 0), exact.high)
    elif name == "multiply" and zero_has_sign and _may_be_negative_zero(left, right):
        b.guard(b.test("is_not_negative_zero", result, x.operand, y.operand), reasons.NOT_WHOLE)
    return _kept_in_range(b, result, exact)


def _on_doubles(b: Builder, kind: Type, name: str, *operands: Single) -> Single:
    result = b.op(types.rep_of(kind), name, *[as_float(b, each) for each in operands])
    b.origins[result] = name, list(operands)
    return Single(kind, result)


def _likely_type(*operands: Single) -> Type:
    return types.widest_double(*[each.type for each in operands])


def _arithmetic(b: Builder, name: str, x: Single, y: Single) -> Single:
    kind, left, right = _likely_type(x, y), range_of(x), range_of(y)
    exact = _exact_range(name, left, right)
    both_ints = isinstance(x.type, Int) and isinstance(y.type, Int)
    if name != "multiply":
        if both_ints and (_fits(exact) or (b.guesses_whole and (_is_step(b, left) or _is_step(b, right)))):
            return _on_ints(b, name, x, y)
    elif both_ints and _fits(exact) and (x.operand is y.operand or not _may_be_negative_zero(left, right)):
        return _on_ints(b, name, x, y)
    elif kind in WHOLES and not _fits(exact):
        # The multiplier of a hash or a random number generator, whose product is meant to be reduced again.
        by_large_constant = any(each.low == each.high and _size(each) >= LARGE_FACTOR for each in (left, right))
        kind = HUGE if by_large_constant else kind
    return _on_doubles(b, kind, name, x, y)


def _is_step(b: Builder, kind: Int) -> bool:
    """Whether adding it is unlikely ever to pass 2^53. An element of a list is, but a large remainder may be a hash."""
    return _size(kind) <= SMALL_STEP or (b.packs_ints and kind.low < 0 and _size(kind) <= SMALL_ADDEND)


def _negate(b: Builder, x: Single) -> Single:
    kind = range_of(x)
    if kind.low > 0 or (kind.high < 0 and kind.low > LEAST):
        return _on_ints(b, "negate", x)
    return _on_doubles(b, _likely_type(x), "negate", x)


def _divide(b: Builder, x: Single, y: Single) -> Single:
    remainder = b.facts.get(("modulo", x.operand, y.operand)) if is_whole(x) and is_whole(y) else None
    if remainder and b.look(remainder).type == Int(0, 0):
        return _quotient(b, x, y)
    return _on_doubles(b, FLOAT, "divide", x, y)


def _divides_as_ints(b: Builder, x: Single, y: Single) -> bool:
    if not b.guesses_whole:
        return isinstance(x.type, Int) and range_of(y).low > 0
    return is_whole(x) and is_whole(y) and range_of(y).high > 0


def _positive(b: Builder, value: Value) -> Single:
    whole = as_int(b, value)
    if range_of(whole).low <= 0:
        b.guard(range_of(whole).high > 0 and b.test("int_less", 0, whole.operand), reasons.NOT_POSITIVE)
        return restrict(b, whole, 1, MOST)
    return whole


def _quotient(b: Builder, dividend: Value, divisor: Value) -> Single:
    """For integers below 2^53, rounding the quotient to a double never carries it over a whole number."""
    x, y = as_int(b, dividend), _positive(b, divisor)
    left, right = range_of(x), range_of(y)
    bounds = [first // second for first in (left.low, left.high) for second in (right.low, right.high)]
    if right.low == right.high and right.low.bit_count() == 1:
        # Not shared between the arms of a binary search, which LLVM would then make wait for each load.
        result: Operand = b.op(Rep.INT, "int_shift_right", x.operand, right.low.bit_length() - 1)
    else:
        result = _computed(b, "unsigned_quotient" if left.low >= 0 else "floor_quotient", x.operand, y.operand)
    return values.integer(Int(min(bounds), max(bounds)), result)


def _modulo(b: Builder, x: Single, y: Single) -> Single:
    if not _divides_as_ints(b, x, y):
        return _on_doubles(b, FLOAT if _likely_type(x, y) is FLOAT else _remainder_type(y), "modulo", x, y)
    if x.type in WHOLES and isinstance(y.type, Int) and y.type.low > 0 and y.type.high < 2**40 and _is_from_heap(b, x):
        # Converting what was just loaded, and the result back to store it, would cost more than dividing.
        remainder = _on_doubles(b, _remainder_type(y), "plain_remainder", x, y)
        b.guard(b.op(Rep.FLAG, "is_true_remainder", remainder.operand, x.operand), reasons.OUT_OF_RANGE)
        return remainder
    return _remainder(b, x, y)


def _remainder_type(divisor: Single) -> Type:
    return LONG if types.stored(divisor.type) is not WHOLE else WHOLE


def _is_from_heap(b: Builder, value: Value) -> bool:
    """Whether a number is made from constants and elements of lists alone."""
    value = b.look(value)
    assert isinstance(value, Single)
    name, operands = b.origins.get(value.operand, ("", []))
    if name in ("add", "subtract", "multiply"):
        return all([_is_from_heap(b, each) for each in operands])
    return not isinstance(value.operand, Var) or (name == "element" and value.type in WHOLES)


def _remainder(b: Builder, dividend: Value, divisor: Value) -> Single:
    x, y = as_int(b, dividend), _positive(b, divisor)
    left, right = range_of(x), range_of(y)
    if right.low == right.high and right.low.bit_count() == 1:
        result = _computed(b, "bit_and", x.operand, right.low - 1)
    elif right.high >= LARGE_MODULUS and _is_plain_sum(b, x):
        result = _computed(b, "near_remainder", x.operand, y.operand)
    else:
        result = _computed(b, "unsigned_remainder" if left.low >= 0 else "floor_remainder", x.operand, y.operand)
    remainder = values.integer(Int(0, min(right.high - 1, left.high if left.low >= 0 else MOST)), result)
    b.learn(("modulo", x.operand, y.operand), remainder)
    return remainder


def _is_plain_sum(b: Builder, x: Single) -> bool:
    """Its terms are probably remainders themselves, unless one is a product."""
    name, terms = b.origins.get(x.operand, ("", []))
    products = [b.origins.get(each.operand, ("",))[0] == "int_multiply" for each in terms if isinstance(each, Single)]
    return name == "int_add" and not any(products)


def _rounded(b: Builder, name: str, x: Single) -> Single:
    if isinstance(x.type, Int):
        return x
    origin, operands = b.origins.get(x.operand, ("", []))
    if name == "floor" and origin == "divide" and _divides_as_ints(b, *[number(b, each) for each in operands]):
        return _quotient(b, *operands)
    return _on_doubles(b, WHOLE if x.type is FLOAT else x.type, name, x)


def _power(b: Builder, x: Single, y: Single) -> Single:
    if y.type == Int(2, 2):
        return _arithmetic(b, "multiply", x, x)
    return _on_doubles(b, LONG if is_whole(x) and range_of(y).low >= 0 else FLOAT, "power", x, y)


def _absolute(b: Builder, x: Single) -> Single:
    if not isinstance(x.type, Int):
        return _on_doubles(b, x.type, "absolute", x)
    if x.type.low >= 0:
        return x
    return _kept_in_range(b, b.op(Rep.INT, "int_absolute", x.operand), Int(0, _size(x.type)))


def _bits(b: Builder, name: str, left: Single, right: Single) -> Single:
    x, y = as_int(b, left), as_int(b, right)
    if not b.guesses_whole:
        return Single(LONG, b.op(Rep.FLOAT, "int_to_float", b.op(Rep.INT, name, x.operand, y.operand)))
    highs = [range_of(each).high for each in (x, y) if range_of(each).low >= 0]
    kind = Int()
    if name == "bit_and" and highs:
        kind = Int(0, min(highs))
    elif len(highs) == 2:
        kind = Int(0, (1 << max(highs).bit_length()) - 1)
    return values.integer(kind, _computed(b, name, x.operand, y.operand))


def _shift(b: Builder, name: str, left: Single, right: Single) -> Single:
    if not b.guesses_whole:
        return Single(LONG, b.op(Rep.FLOAT, name, as_float(b, left), as_int(b, right).operand))
    x, count = as_int(b, left), restrict(b, as_int(b, right), 0, 63)
    kind, counts = range_of(x), (range_of(count).low, range_of(count).high)
    result = b.op(Rep.INT, "int_" + name, x.operand, count.operand)
    bounds = [a << n if name == "shift_left" else a >> n for a in (kind.low, kind.high) for n in counts]
    if max(map(abs, bounds)) >= 1 << 63:
        b.guard(
            b.test("int_equal", b.op(Rep.INT, "int_shift_right", result, count.operand), x.operand),
            reasons.OUT_OF_RANGE,
        )
    return _kept_in_range(b, result, Int(min(bounds), max(bounds)))


def _is_bound(b: Builder, value: Value) -> bool:
    """Whether a number is made from parameters and integers alone, as the end of a loop is."""
    value = b.look(value)
    assert isinstance(value, Single)
    name, operands = b.origins.get(value.operand, ("", []))
    if name in ("add", "subtract"):
        return all([_is_bound(b, each) for each in operands])
    return isinstance(value.type, Int) or value.operand in b.parameters


def _unrounded(b: Builder, x: Single) -> Operand | None:
    """A sum of two integers that may pass 2^53. Rounding never takes it across a number that is in range."""
    match b.origins.get(x.operand):
        case "add" | "subtract" as name, [Single(Int(), first), Single(Int(), second)]:
            return _computed(b, "int_" + name, first, second)
    return None


def compare(b: Builder, name: str, x: Single, y: Single) -> Single:
    for counter, bound in ((x, y), (y, x)):
        is_counter = isinstance(counter.type, Int) and isinstance(counter.operand, Var)
        if is_counter and b.guesses_whole and bound.type in WHOLES and _is_bound(b, bound):
            return compare(b, name, as_int(b, x), as_int(b, y))
    for side, other in ((x, y), (y, x)):
        if range_of(other).low > LEAST and (exact := _unrounded(b, side)):
            pair = (exact, y.operand) if side is x else (x.operand, exact)
            return b.pure(types.FLAG, "int_" + name, *pair)
    if not (isinstance(x.type, Int) and isinstance(y.type, Int)):
        return flag(b.op(Rep.FLAG, name, as_float(b, x), as_float(b, y)))
    left, right = x.type, y.type
    slack = 1 if name == "less" else 0
    if left.low + slack > right.high or (name == "equal" and left.high < right.low):
        return flag(False)
    if left.high + slack <= right.low and (name != "equal" or left.low == right.high):
        return flag(True)
    result = b.pure(types.FLAG, "int_" + name, x.operand, y.operand)
    if isinstance(result.operand, Var):
        b.origins[result.operand] = name, [x, y]
    return result


def restrict(b: Builder, value: Value, low: int, high: int) -> Single:
    """Notes that an integer lies in this range."""
    x = b.look(value)
    assert isinstance(x, Single)
    kind = Int(max(range_of(x).low, low), min(range_of(x).high, high))
    if kind == x.type or kind.low > kind.high or not isinstance(x.operand, Var):
        return x
    b.learn(x.operand, better := values.integer(kind, x.operand))
    return better


def assume_order(b: Builder, name: str, x: Value, y: Value, holds: bool) -> None:
    """Notes what the outcome of an integer comparison says about its operands."""
    left, right = range_of(b.look(x)), range_of(b.look(y))
    if name == "equal" and holds:
        restrict(b, x, right.low, right.high)
        restrict(b, y, left.low, left.high)
    elif name == "equal":
        for value, own, other in ((x, left, right), (y, right, left)):
            if other.low == other.high:
                restrict(b, value, own.low + (own.low == other.low), own.high - (own.high == other.low))
    elif holds:
        slack = 1 if name == "less" else 0
        restrict(b, x, LEAST, right.high - slack)
        restrict(b, y, left.low + slack, MOST)
    else:
        assume_order(b, "at_most" if name == "less" else "less", y, x, True)


def _on_numbers(name: str, rule: Callable[..., Single], is_named: bool = False) -> tuple[str, Rule]:
    """A rule whose operands are numbers. Constants are folded by the interpreter, which is the reference."""

    def apply(b: Builder, *operands: Value) -> Value:
        numbers = [number(b, each) for each in operands]
        constants = [each.operand for each in numbers if isinstance(each.operand, int | float)]
        if len(constants) < len(numbers):
            return rule(b, name, *numbers) if is_named else rule(b, *numbers)
        if name.startswith(("bit_", "shift_")) and not all(abs(each) <= -LEAST for each in constants):
            b.give_up(reasons.OUT_OF_RANGE)  # The library has tested them, so this branch is never taken.
        result = REFERENCE[name](*[int(each) if name.startswith("bit_") else float(each) for each in constants])
        return flag(result) if isinstance(result, bool) else values.number(float(result))

    return name, apply


def _of_doubles(b: Builder, name: str, *operands: Single) -> Single:
    return _on_doubles(b, FLOAT, name, *operands)


def _loop_bound(b: Builder, value: Value) -> Value:
    x = number(b, value)
    if not (is_whole(x) and isinstance(x.operand, Var) and b.guesses_whole and b.packs_ints):
        return x
    whole = as_int(b, x)
    if range_of(whole).high > types.LENGTH.high:
        b.guard(b.test("int_at_most", whole.operand, types.LENGTH.high), reasons.OUT_OF_RANGE)
    return restrict(b, whole, LEAST, types.LENGTH.high)


def _loose_bound(b: Builder, value: Value) -> Value:
    """A small constant stays one, so that its loop may be unrolled."""
    x = number(b, _loop_bound(b, value))
    if not isinstance(x.type, Int) or (isinstance(x.operand, int) and x.operand <= types.LONGEST_TUPLE):
        return x
    return Single(Int(min(0, x.type.low), x.type.high), x.operand)


def _int32_value(b: Builder, value: Value) -> Value:
    held = expect_single(b, value, "_int32").operand
    if isinstance(held, int):
        return values.number(float(held))
    return b.pure(types.SMALL, "int32_value", held)


def _int32_of(b: Builder, value: Value) -> Value:
    return Single(types.INT32, b.op(Rep.INT, "int32_of", as_int(b, value).operand))


def _on_integers(name: str, result: Callable[[Int], Type]) -> Rule:
    """`result` gives the type, from the range of the last operand."""

    def apply(b: Builder, *operands: Value) -> Value | None:
        if not (b.guesses_whole or all(isinstance(b.look(each).type, Int) for each in operands)):
            return None
        wholes = [as_int(b, each) for each in operands]
        return b.pure(result(range_of(wholes[-1])), name, *[each.operand for each in wholes])

    return apply


RULES: dict[str, Rule] = dict(
    [
        *[_on_numbers(name, _arithmetic, True) for name in ("add", "subtract", "multiply")],
        *[_on_numbers(name, _rounded, True) for name in ("floor", "ceil", "trunc", "nearest")],
        *[_on_numbers(name, compare, True) for name in ("less", "at_most", "equal")],
        *[_on_numbers(name, _bits, True) for name in ("bit_and", "bit_or", "bit_xor")],
        *[_on_numbers(name, _shift, True) for name in ("shift_left", "shift_right")],
        *[_on_numbers(name, _of_doubles, True) for name in ("sqrt", "exp", "log", "sin", "cos", "tan")],
        _on_numbers("negate", _negate),
        _on_numbers("divide", _divide),
        _on_numbers("modulo", _modulo),
        _on_numbers("power", _power),
        _on_numbers("absolute", _absolute),
    ]
)
RULES |= {"loop_bound": _loop_bound, "loose_bound": _loose_bound, "int32_value": _int32_value, "int32_of": _int32_of}
RULES["low_product"] = _on_integers("low_product", lambda _: Int(0, 2**32 - 1))
RULES["product_modulo"] = _on_integers("product_modulo", lambda modulus: Int(0, max(modulus.high - 1, 0)))
RULES["philox"] = _on_integers("philox", lambda _: FLOAT)
