"""The values that a program can spell out, and their spelling."""

import math
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple


class Truth(Enum):
    """The four booleans. Their numbers are chosen so that negation flips the lowest bit."""

    FALSE = 0
    TRUE = 1
    POSSIBLE = 2
    ILLEGAL = 3


class Int32(NamedTuple):
    """A wrapping 32-bit integer. Fx has none; C-like front ends do."""

    value: int


ORDER_MEMBER = "_order"

Scalar = float | str | Truth | Int32


class Shape(NamedTuple):
    """An object's type, and its members in the order written.

    Compiled code has one shape for all the `orders` in which those are written, each a row of indexes. Its last member
    is then ORDER_MEMBER, which holds the number of an object's order.
    """

    type_name: str
    members: tuple[str, ...]
    orders: tuple[tuple[int, ...], ...] = ()


NONE = Shape("none", ())
U64 = Shape("_u64", ("_high", "_low"))  # On the heap, it is two wrapping 32-bit integers.
BIG = Shape("_big", ("_sign", "_limbs"))  # See `stdlib/support_integers.fx`.
LIBRARY_SHAPES = NONE, U64, BIG  # All that the library makes. The runtime counts on their order.


def spell(value: Scalar) -> str:
    if isinstance(value, str):
        return quoted(value, '"')
    if isinstance(value, Truth):
        return "_" + value.name.lower()
    if isinstance(value, Int32):
        return str(value.value)
    return spell_number(value)


def lack_of(name: str, type_name: str, members: Iterable[str]) -> str:
    """What is said of a missing member."""
    return f"no member {name}: this {type_name} has {', '.join(members) or 'no members'}"


def quoted(text: str, quote: str) -> str:
    return quote + text.replace(quote, quote * 2) + quote


def spell_number(number: float) -> str:
    """The shortest digits that read back to the number: plain from 1e-6 up to 1e21, else with an exponent."""
    if math.isnan(number):
        return "_nan"
    if number < 0:
        return "-" + spell_number(-number)
    if number == 0:
        return "0"
    if math.isinf(number):
        return "_inf"
    mantissa, _, exponent = repr(number).partition("e")
    if not exponent:
        return mantissa.removesuffix(".0")
    digits, power = mantissa.replace(".", ""), int(exponent)
    if 0 < power < 21:
        return digits.ljust(power + 1, "0")
    if -7 < power < 0:
        return "0." + "0" * (-power - 1) + digits
    return f"{mantissa}e{power}"
