"""Arithmetic, logic and 32-bit integers on unboxed values."""

from ..machine import libc
from ..machine.subset import (
    Word,
    absolute,
    choose,
    floor,
    inline,
    op,
    truncated,
    unsigned_remainder,
    with_sign_of,
    wrapping_difference,
    wrapping_product,
    wrapping_sum,
)
from .words import is_num, unbox_num

ILLEGAL = 3


@op("cheap")
@inline
def add(left: float, right: float) -> float:
    return left + right


@op("cheap")
@inline
def subtract(left: float, right: float) -> float:
    return left - right


@op("cheap")
@inline
def multiply(left: float, right: float) -> float:
    return left * right


@op("total")
@inline
def divide(left: float, right: float) -> float:
    return left / right


@inline
def power(left: float, right: float) -> float:
    return left * left if right == 2.0 else libc.pow(left, right)


@inline
def atan2(left: float, right: float) -> float:
    return libc.atan2(left, right)


@op("cheap")
@inline
def less(left: float, right: float) -> bool:
    return left < right


@op("cheap")
@inline
def at_most(left: float, right: float) -> bool:
    return left <= right


@op("cheap")
@inline
def equal(left: float, right: float) -> bool:
    return left == right


@op("cheap")
@inline
def negate(number: float) -> float:
    return -number


@inline
def exp(number: float) -> float:
    return libc.exp(number)


@inline
def log(number: float) -> float:
    return libc.log(number)


@inline
def sin(number: float) -> float:
    return libc.sin(number)


@inline
def cos(number: float) -> float:
    return libc.cos(number)


@inline
def tan(number: float) -> float:
    return libc.tan(number)


@inline
def asin(number: float) -> float:
    return libc.asin(number)


@inline
def acos(number: float) -> float:
    return libc.acos(number)


@inline
def atan(number: float) -> float:
    return libc.atan(number)


@inline
def sinh(number: float) -> float:
    return libc.sinh(number)


@inline
def cosh(number: float) -> float:
    return libc.cosh(number)


@inline
def tanh(number: float) -> float:
    return libc.tanh(number)


@inline
def log2(number: float) -> float:
    return libc.log2(number)


@inline
def log10(number: float) -> float:
    return libc.log10(number)


@inline
def log1p(number: float) -> float:
    return libc.log1p(number)


@inline
def expm1(number: float) -> float:
    return libc.expm1(number)


@inline
def cbrt(number: float) -> float:
    return libc.cbrt(number)


@inline
def erf(number: float) -> float:
    return libc.erf(number)


@inline
def erfc(number: float) -> float:
    return libc.erfc(number)


@inline
def tgamma(number: float) -> float:
    return libc.tgamma(number)


@inline
def lgamma(number: float) -> float:
    return libc.lgamma(number)


@inline
def hypot(left: float, right: float) -> float:
    return libc.hypot(left, right)


def modulo(left: float, right: float) -> float:
    # fmod takes a step for each bit of the quotient, so whole numbers are divided as integers.
    dividend, divisor = truncated(left), truncated(right)
    if 0.0 <= left < 2.0**63 and 0.0 < right < 2.0**63 and float(dividend) == left and float(divisor) == right:
        return float(unsigned_remainder(dividend, divisor))
    remainder = libc.fmod(left, right)
    if remainder == 0.0:
        return with_sign_of(0.0, right)
    return remainder + right if (remainder < 0.0) != (right < 0.0) else remainder


@inline
def is_whole(word: Word) -> bool:
    return is_num(word) and floor(unbox_num(word)) == unbox_num(word) and absolute(unbox_num(word)) <= 2.0**53


@inline
def is_within(word: Word, low: int, high: int) -> bool:
    return is_whole(word) and low <= int(unbox_num(word)) <= high


@op("total")
@inline
def bit_and(left: int, right: int) -> int:
    return left & right


@op("total")
@inline
def bit_or(left: int, right: int) -> int:
    return left | right


@op("total")
@inline
def bit_xor(left: int, right: int) -> int:
    return left ^ right


@inline
def shift_left(number: float, count: int) -> float:
    return number * absolute(float(1 << count))


@inline
def shift_right(number: float, count: int) -> float:
    return floor(number / absolute(float(1 << count)))


@op("total")
@inline
def bool_not(truth: int) -> int:
    return truth ^ 1


@op("total")
@inline
def bool_and(left: int, right: int) -> int:
    """False, true, possible and illegal are 0 to 3."""
    highest = max(left, right)
    return choose((highest != ILLEGAL) & (min(left, right) == 0), 0, highest)


@op("total")
@inline
def bool_or(left: int, right: int) -> int:
    highest = max(left, right)
    return choose((highest != ILLEGAL) & ((left == 1) | (right == 1)), 1, highest)


@op("total")
@inline
def bool_equal(left: int, right: int) -> bool:
    return left == right


@op("total")
@inline
def int32_of(number: int) -> int:
    return number << 32 >> 32


@op("total")
@inline
def int32_value(number: int) -> int:
    return number


@op("total")
@inline
def int32_add(left: int, right: int) -> int:
    return wrapping_sum(left, right)


@op("total")
@inline
def int32_subtract(left: int, right: int) -> int:
    return wrapping_difference(left, right)


@op("total")
@inline
def int32_multiply(left: int, right: int) -> int:
    return wrapping_product(left, right)


@inline
def int32_remainder(left: int, right: int) -> int:
    return left % right
