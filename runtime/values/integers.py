"""Arithmetic on whole numbers whose products are too large for a double, and random numbers."""

from ..machine.subset import choose, inline, op, truncated, unlikely, unsigned_less, unsigned_remainder, unsigned_shift

LOW_WORD = (1 << 32) - 1


@op("total")
@inline
def low_product(left: int, right: int) -> int:
    return left * right & LOW_WORD


@inline
def reduced(number: int, modulus: int) -> int:
    if unlikely(not unsigned_less(number, modulus)):
        rest = number % modulus
        return choose(rest < 0, rest + modulus, rest)
    return number


@inline
def product_modulo(left: int, right: int, modulus: int) -> int:
    """The quotient in doubles is out by a few at most, so the true remainder is near one that fits a wrapping word."""
    a, b = reduced(left, modulus), reduced(right, modulus)
    if modulus <= LOW_WORD:
        return unsigned_remainder(a * b, modulus)
    quotient = truncated(float(a) * float(b) / float(modulus))
    return unsigned_remainder(a * b - (quotient - 8) * modulus, modulus)


@inline
def philox(seed: int, index: int) -> float:
    """Philox4x32-10, by Salmon, Moraes, Dror and Shaw (2011). The seed is its key and the index the low half of its
    counter. The result is the first 53 bits of its output."""
    a, b, c, d = index & LOW_WORD, unsigned_shift(index, 32), 0, 0
    for turn in range(10):
        first, second = 0xD2511F53 * a, 0xCD9E8D57 * c
        a = unsigned_shift(second, 32) ^ b ^ (seed + turn * 0x9E3779B9 & LOW_WORD)
        c = unsigned_shift(first, 32) ^ d ^ ((seed >> 32) + turn * 0xBB67AE85 & LOW_WORD)
        b, d = second & LOW_WORD, first & LOW_WORD
    return float(a << 21 | b >> 11) / float(1 << 53)
