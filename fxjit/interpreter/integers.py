"""The primitives on `u64`. One is an object of two halves, as it is in the native heap."""

import operator
import re
from collections.abc import Callable

from fxjit.core.literals import BIG, U64, Int32
from fxjit.interpreter.values import Object, Value, u64_bits

INTEGER = re.compile(r"\s*([-+]?)(?:0[xX]([0-9a-fA-F]+)|(\d+))\s*", re.ASCII)
# 10^64 is a multiple of 2^64, so earlier digits make no difference.
TELLING_DIGITS = 64

# On Python's integers from 0 up. A result may have any size, and is wrapped afterwards.
ON_BITS: dict[str, Callable[..., int]] = {
    "u64_add": operator.add,
    "u64_subtract": operator.sub,
    "u64_multiply": operator.mul,
    "u64_quotient": operator.floordiv,
    "u64_remainder": operator.mod,
    "u64_mul_mod": lambda a, b, modulus: a * b % modulus,
    "u64_and": operator.and_,
    "u64_or": operator.or_,
    "u64_xor": operator.xor,
    "u64_shift_left": operator.lshift,
    "u64_shift_right": operator.rshift,
    "u64_less": operator.lt,
    "u64_equal": operator.eq,
    "u64_ones": int.bit_count,
    "u64_low_zeros": lambda bits: ((bits & -bits) - 1).bit_count() if bits else 64,
}


def is_u64(value: Value) -> bool:
    return type(value) is Object and value.shape == U64


def is_big(value: Value) -> bool:
    return type(value) is Object and value.shape == BIG


def is_integral(value: Value) -> bool:
    return type(value) is float and value.is_integer()


def is_integer_text(text: str) -> bool:
    return INTEGER.fullmatch(text) is not None


def text_as_integer(text: str) -> int:
    """Only its low 64 bits are right."""
    found = INTEGER.fullmatch(text)
    assert found
    magnitude = int(found[2], 16) if found[2] else int(found[3][-TELLING_DIGITS:])
    return -magnitude if found[1] == "-" else magnitude


def as_u64(whole: int) -> Object:
    return Object(U64, [Int32((half + 2**31) % 2**32 - 2**31) for half in (whole >> 32, whole)])


PRIMITIVES: dict[str, Callable[..., Value]] = {
    **ON_BITS,
    "is_u64": is_u64,
    "is_big": is_big,
    "is_integral": is_integral,
    "is_integer_text": is_integer_text,
    "u64_from_text": text_as_integer,
    "u64_of": int,
    "u64_value": float,
}
CONVERTERS: dict[str, Callable[[Value], Value]] = {"int": int, "u64": u64_bits}
