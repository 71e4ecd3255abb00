"""`u64`. Its primitives work on 64 bits in a register. On the heap it is an object of two wrapping 32-bit integers,
which no code that walks or frees values has to know about."""

from ..machine.subset import (
    Word,
    absolute,
    bits_of,
    choose,
    count_leading_zeros,
    count_ones,
    count_trailing_zeros,
    floor,
    high_product,
    inline,
    op,
    size_of,
    truncated,
    unsigned_less,
    unsigned_quotient,
    unsigned_remainder,
    unsigned_shift,
    unsigned_to_float,
)
from ..memory.allocator import start_life, take_block
from ..memory.blocks import Object
from ..run.state import Run
from .layout import BIG, U64, Sequence
from .numerals import after_blanks, after_sign, code_or_end
from .words import as_object, box_int32, has_kind, sequence, unbox_num, word_of

LOW_HALF = (1 << 32) - 1
FRACTION_BITS = 52
LOWEST_EXPONENT = 1075  # That of a double whose last bit is worth 1.


@op("tag")
@inline
def is_u64(word: Word) -> bool:
    return has_kind(word, U64)


@op("tag")
@inline
def is_big(word: Word) -> bool:
    return has_kind(word, BIG)


@op("heap")
@inline
def box_u64(run: Run, bits: int) -> Word:
    made = take_block(run, size_of(Object) + 16)
    start_life(made, U64, 2)
    made.members[0], made.members[1] = box_int32(bits >> 32), box_int32(bits)
    return word_of(made)


@op("member")
@inline
def unbox_u64(word: Word) -> int:
    return as_object(word).members[0] << 32 | as_object(word).members[1] & LOW_HALF


@op("cheap")
@inline
def same_bits(bits: int) -> int:
    """Between a u64 and a whole number, so that what is known of the one is not taken to hold for the other."""
    return bits | 0


@op("total")
@inline
def is_integral(word: Word) -> bool:
    """Any word that is no number is a NaN."""
    return unbox_num(word) - floor(unbox_num(word)) == 0.0


@op("total")
@inline
def u64_of(number: float) -> int:
    if absolute(number) < 2.0**63:
        return truncated(number)
    shift = (bits_of(number) >> FRACTION_BITS & 0x7FF) - LOWEST_EXPONENT
    magnitude = (bits_of(number) & (1 << FRACTION_BITS) - 1 | 1 << FRACTION_BITS) << shift if shift < 64 else 0
    return -magnitude if number < 0.0 else magnitude


@op("total")
@inline
def u64_value(bits: int) -> float:
    return unsigned_to_float(bits)


@op("cheap")
@inline
def u64_add(left: int, right: int) -> int:
    return left + right


@op("cheap")
@inline
def u64_subtract(left: int, right: int) -> int:
    return left - right


@op("total")
@inline
def u64_multiply(left: int, right: int) -> int:
    return left * right


@op("total")
@inline
def u64_quotient(dividend: int, divisor: int) -> int:
    """The library refuses 0, but this may be moved above that test."""
    return unsigned_quotient(dividend, choose(divisor == 0, 1, divisor))


@op("total")
@inline
def u64_remainder(dividend: int, divisor: int) -> int:
    return unsigned_remainder(dividend, choose(divisor == 0, 1, divisor))


@op("total")
def u64_mul_mod(left: int, right: int, modulus: int) -> int:
    """Long division by halves of a word, once the modulus has its top bit set."""
    shift = count_leading_zeros(modulus | 1)
    divisor, factor = (modulus | int(modulus == 0)) << shift, u64_remainder(left, modulus) << shift
    low = factor * right
    rest = reduced_by_half(high_product(factor, right), unsigned_shift(low, 32), divisor)
    return unsigned_shift(reduced_by_half(rest, low & LOW_HALF, divisor), shift)


@inline
def reduced_by_half(upper: int, half: int, divisor: int) -> int:
    """The remainder of `upper*2^32 + half`. The first guess at the quotient is too large by two at most."""
    high, low = unsigned_shift(divisor, 32), divisor & LOW_HALF
    guess = unsigned_quotient(upper, high)
    rest = upper - guess * high
    while rest <= LOW_HALF and (guess > LOW_HALF or unsigned_less(rest << 32 | half, guess * low)):
        guess, rest = guess - 1, rest + high
    return (upper << 32 | half) - guess * divisor


@op("cheap")
@inline
def u64_and(left: int, right: int) -> int:
    return left & right


@op("cheap")
@inline
def u64_or(left: int, right: int) -> int:
    return left | right


@op("cheap")
@inline
def u64_xor(left: int, right: int) -> int:
    return left ^ right


@op("cheap")
@inline
def u64_shift_left(bits: int, count: int) -> int:
    return bits << (count & 63)


@op("cheap")
@inline
def u64_shift_right(bits: int, count: int) -> int:
    return unsigned_shift(bits, count & 63)


@op("cheap")
@inline
def u64_less(left: int, right: int) -> bool:
    return unsigned_less(left, right)


@op("cheap")
@inline
def u64_equal(left: int, right: int) -> bool:
    return left == right


@op("total")
@inline
def u64_ones(bits: int) -> int:
    return count_ones(bits)


@op("total")
@inline
def u64_low_zeros(bits: int) -> int:
    return count_trailing_zeros(bits)


def is_integer_text(word: Word) -> bool:
    text = sequence(word)
    start = first_digit(text)
    end, base = start, base_before(text, start)
    while digit_at(text, end) < base:
        end += 1
    return end > start and after_blanks(text, end) == text.length


def u64_from_text(word: Word) -> int:
    text = sequence(word)
    index, bits = first_digit(text), 0
    base = base_before(text, index)
    while digit_at(text, index) < base:
        bits, index = bits * base + digit_at(text, index), index + 1
    return -bits if code_or_end(text, after_blanks(text, 0)) == ord("-") else bits


def first_digit(text: Sequence) -> int:
    index = after_sign(text, after_blanks(text, 0))
    is_hex = code_or_end(text, index) == ord("0") and code_or_end(text, index + 1) | 32 == ord("x")
    return index + 2 if is_hex else index


@inline
def base_before(text: Sequence, index: int) -> int:
    return 16 if index > 0 and code_or_end(text, index - 1) | 32 == ord("x") else 10


def digit_at(text: Sequence, index: int) -> int:
    """16 if there is none."""
    code = code_or_end(text, index)
    if unsigned_less(code - ord("0"), 10):
        return code - ord("0")
    return (code | 32) - ord("a") + 10 if unsigned_less((code | 32) - ord("a"), 6) else 16
