"""The small steps that specialised code is made of, beyond the primitives: integers, and tests of guesses."""

from ..machine.subset import (
    Word,
    absolute,
    bits_of,
    choose,
    floor,
    from_bits,
    high_product,
    inline,
    op,
    product_wraps,
    select_int,
    unlikely,
    unsigned_less,
    unsigned_quotient,
    unsigned_remainder,
)
from ..run.state import Run
from .layout import BOOL_TAG
from .words import is_err

LARGEST_WHOLE = 1 << 53


@op("cheap")
@inline
def int_to_float(number: int) -> float:
    return float(number)


@op("total")
@inline
def is_exactly(number: float, whole: int) -> bool:
    """Bits are compared, so -0 is not 0."""
    return bits_of(number) == bits_of(float(whole))


@op("cheap")
@inline
def is_between(number: int, low: int, high: int) -> bool:
    return unsigned_less(number - low, high - low + 1)


@op("total")
@inline
def int_least(left: int, right: int) -> int:
    return min(left, right)


@op("cheap")
@inline
def is_small(number: int) -> bool:
    return number << 32 >> 32 == number


@op("total")
@inline
def product_fits(left: int, right: int) -> bool:
    return (not product_wraps(left, right)) & is_between(left * right, -LARGEST_WHOLE, LARGEST_WHOLE - 1)


@op("total")
@inline
def is_not_negative_zero(product: int, left: int, right: int) -> bool:
    """Whether the same product of doubles would not have been -0."""
    return (product != 0) | ((left | right) >= 0)


@op("quotient", by_reciprocal="quotient_by")
@inline
def floor_quotient(dividend: int, divisor: int) -> int:
    """For a positive divisor, as is `floor_remainder`. Few dividends are negative, and the others are quicker."""
    if unlikely(dividend < 0):
        return -1 - unsigned_quotient(-1 - dividend, divisor)
    return unsigned_quotient(dividend, divisor)


@op("remainder", by_reciprocal="remainder_by")
@inline
def floor_remainder(dividend: int, divisor: int) -> int:
    if unlikely(dividend < 0):
        return divisor - 1 - unsigned_remainder(-1 - dividend, divisor)
    return unsigned_remainder(dividend, divisor)


@op("remainder", by_reciprocal="near_remainder_by")
@inline
def near_remainder(dividend: int, divisor: int) -> int:
    """For a dividend that is probably the sum of two remainders."""
    if unlikely(not unsigned_less(dividend, 2 * divisor)):
        return floor_remainder(dividend, divisor)
    return select_int(dividend < divisor, dividend, dividend - divisor)


@op("total")
@inline
def reciprocal(divisor: int) -> int:
    """Just under 2^64 by the divisor. With it, a loop divides by multiplying, as LLVM does for a constant."""
    return unsigned_quotient(-1, max(divisor, 1))


@inline
def natural_quotient(dividend: int, divisor: int, inverse: int) -> int:
    """For a dividend that is not negative, the estimate is at most one too small."""
    estimate = high_product(dividend, inverse)
    return estimate + int(dividend - estimate * divisor >= divisor)


@op("quotient")
@inline
def quotient_by(dividend: int, divisor: int, inverse: int) -> int:
    if unlikely(dividend < 0):
        return -1 - natural_quotient(-1 - dividend, divisor, inverse)
    return natural_quotient(dividend, divisor, inverse)


@op("remainder")
@inline
def remainder_by(dividend: int, divisor: int, inverse: int) -> int:
    if unlikely(dividend < 0):
        return dividend - quotient_by(dividend, divisor, inverse) * divisor
    rest = dividend - high_product(dividend, inverse) * divisor
    return rest - divisor if unlikely(rest >= divisor) else rest


@op("remainder")
@inline
def near_remainder_by(dividend: int, divisor: int, inverse: int) -> int:
    if unlikely(not unsigned_less(dividend, 2 * divisor)):
        return remainder_by(dividend, divisor, inverse)
    return select_int(dividend < divisor, dividend, dividend - divisor)


@op("total")
@inline
def plain_remainder(dividend: float, divisor: float) -> float:
    """For a positive whole divisor below 2^40. It is `modulo`, to the bit, if it passes `is_true_remainder`."""
    return dividend - floor(dividend / divisor) * divisor


@op("total")
@inline
def is_true_remainder(remainder: float, dividend: float) -> bool:
    """In this range the product is exact. Rounding can make the quotient too large, but never too small."""
    return (remainder >= 0.0) & (absolute(dividend) < 2.0**52)


@op("cheap")
@inline
def index_if(is_needed: bool, index: int) -> int:
    """For a load whose value is used only if it is needed. Any index in bounds would do otherwise."""
    return select_int(is_needed, index, 0)


@op("cheap")
@inline
def int_absolute(number: int) -> int:
    return choose(number < 0, -number, number)


@op("total")
@inline
def choose_rarely(condition: bool, rare: int, usual: int) -> int:
    """By a branch, so that a load through it need not wait for the condition."""
    return rare if unlikely(condition) else usual


@op("total")
@inline
def int_clamped(number: int, low: int, high: int) -> int:
    return max(low, min(number, high))


@op("total")
@inline
def int_shift_left(left: int, right: int) -> int:
    return left << right


@op("total")
@inline
def int_shift_right(left: int, right: int) -> int:
    return left >> right


@op("cheap")
@inline
def int_less(left: int, right: int) -> bool:
    return left < right


@op("cheap")
@inline
def int_at_most(left: int, right: int) -> bool:
    return left <= right


@op("cheap")
@inline
def int_equal(left: int, right: int) -> bool:
    return left == right


@op("cheap")
@inline
def flag_and(left: bool, right: bool) -> bool:
    return left & right


@op("cheap")
@inline
def flag_or(left: bool, right: bool) -> bool:
    return left | right


@op("cheap")
@inline
def flag_equal(left: bool, right: bool) -> bool:
    return left == right


@op("cheap")
@inline
def flag_not(flag: bool) -> bool:
    return not flag


@op("total")
@inline
def flag_to_bool(flag: bool) -> int:
    return int(flag)


@op("total")
@inline
def is_flag(word: Word) -> bool:
    return unsigned_less(word - BOOL_TAG, 2)


@op("total")
@inline
def is_ordinary_number(word: Word) -> bool:
    """Every word that is no number is a NaN, so this test needs no integer register. It fails for `_nan` too."""
    return from_bits(word) == from_bits(word)


@op("nothing")
@inline
def keep(word: Word) -> None:
    """Nothing, but the value lives until here."""
    return


@op("value")
@inline
def odd_result(run: Run) -> Word:
    return run.odd_result


@inline
def set_odd_result(run: Run, word: Word) -> None:
    run.odd_result = word


@op("heap")
@inline
def error_or(failure: Word, scalar: Word) -> Word:
    """The first is an error or 0."""
    return choose(failure != 0, failure, scalar)


@op("value")
@inline
def error_in(word: Word) -> Word:
    return choose(is_err(word), word, 0)
