"""The number primitives. Python raises where C gives an infinity or a NaN, so those cases are put back."""

import math
import operator
import re
from collections.abc import Callable
from functools import cache

from fxjit.core.literals import Int32, spell_number
from fxjit.core.system import c_function
from fxjit.interpreter.values import Value

C_FUNCTIONS = "sinh", "cosh", "tanh", "log2", "log10", "log1p", "expm1", "cbrt", "erf", "erfc", "tgamma", "lgamma"
LARGEST_WHOLE = 2.0**53
LOW_WORD = 2**32 - 1
NUMERAL = re.compile(r"\s*([-+]?)(?:_(nan|inf)|((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))\s*", re.ASCII)


def _divide(x: float, y: float) -> float:
    return x / y if y else x * math.copysign(math.inf, y)


def _power(x: float, y: float) -> float:
    if y == 2:
        return x * x
    try:
        return math.pow(x, y)
    except (OverflowError, ValueError):
        if x < 0 and not y.is_integer():
            return math.nan
        return math.copysign(math.inf, x) if y % 2 == 1 else math.inf


def _rounding(to_whole: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(to_whole(x), x) if math.isfinite(x) else x


def _half_away(x: float) -> int:
    return math.trunc(abs(x)) + (abs(x) % 1 >= 0.5)


def _total(function: Callable[[float], float]) -> Callable[[float], float]:
    def total(x: float) -> float:
        try:
            return function(x)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan

    return total


def _from_c(name: str, arity: int) -> Callable[..., float]:
    loaded = cache(lambda: c_function(name, arity))
    return lambda *numbers: loaded()(*numbers)


def is_within(value: Value, low: float, high: float) -> bool:
    return type(value) is float and value.is_integer() and low <= value <= high


def _parse_number(text: str) -> float:
    return float(text.replace("_", ""))


def _philox(seed: int, index: int) -> float:
    """As in `runtime/values/integers.py`."""
    a, b, c, d = index & LOW_WORD, index >> 32 & LOW_WORD, 0, 0
    for turn in range(10):
        first, second = 0xD2511F53 * a, 0xCD9E8D57 * c
        a = second >> 32 ^ b ^ (seed + turn * 0x9E3779B9 & LOW_WORD)
        c = first >> 32 ^ d ^ ((seed >> 32) + turn * 0xBB67AE85 & LOW_WORD)
        b, d = second & LOW_WORD, first & LOW_WORD
    return (a << 21 | b >> 11) / LARGEST_WHOLE


def _wrapped(number: int) -> Int32:
    return Int32((number + 2**31) % 2**32 - 2**31)


_floor = _rounding(math.floor)

PRIMITIVES: dict[str, Callable[..., Value]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": _divide,
    "power": _power,
    "modulo": lambda x, y: x % y if y else math.nan,
    "negate": operator.neg,
    "less": operator.lt,
    "at_most": operator.le,
    "equal": operator.eq,
    "absolute": abs,
    "floor": _floor,
    "ceil": _rounding(math.ceil),
    "trunc": _rounding(math.trunc),
    "nearest": _rounding(_half_away),
    "log": _total(lambda x: math.log(x) if x else -math.inf),
    **{name: _total(getattr(math, name)) for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan")},
    "atan2": math.atan2,
    **{name: _from_c(name, 1) for name in C_FUNCTIONS},
    "hypot": _from_c("hypot", 2),
    "is_whole": lambda value: is_within(value, -LARGEST_WHOLE, LARGEST_WHOLE),
    "is_within": is_within,
    "bit_and": operator.and_,
    "bit_or": operator.or_,
    "bit_xor": operator.xor,
    "shift_left": lambda x, count: x * 2.0**count,
    "shift_right": lambda x, count: _floor(x / 2.0**count),
    "product_modulo": lambda a, b, modulus: a * b % modulus,
    "low_product": lambda a, b: a * b & LOW_WORD,
    "philox": _philox,
    "is_numeral": lambda text: NUMERAL.fullmatch(text) is not None,
    "parse_number": _parse_number,
    "fixed": lambda x, digits: f"{x:.{digits}f}" if math.isfinite(x) else spell_number(x),
    "int32_of": _wrapped,
    "int32_value": lambda x: x.value,
    "int32_add": lambda x, y: _wrapped(x.value + y.value),
    "int32_subtract": lambda x, y: _wrapped(x.value - y.value),
    "int32_multiply": lambda x, y: _wrapped(x.value * y.value),
    "int32_remainder": lambda x, y: Int32(int(math.fmod(x.value, y.value))),
}
