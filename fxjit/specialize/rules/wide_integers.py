"""The rules for `u64`, which is one register until it is stored. A `big` is an ordinary object, and needs none."""

from fxjit.core.primitives import PRIMITIVES
from fxjit.interpreter.integers import ON_BITS, is_integer_text, text_as_integer
from fxjit.specialize.ir import types, values
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep
from fxjit.specialize.ir.types import Int
from fxjit.specialize.ir.values import Single, Value, flag
from fxjit.specialize.rules.boxing import as_float, bits_of, box, settled
from fxjit.specialize.rules.conditions import may_be
from fxjit.specialize.rules.numbers import Rule, as_int, number

DIVISIONS = "u64_quotient", "u64_remainder", "u64_mul_mod"


def _on_bits(name: str) -> Rule:
    row = PRIMITIVES[name]

    def apply(b: Builder, *given: Value) -> Value:
        pairs = zip(given, row.parameters, strict=True)
        operands = [bits_of(b, each) if kind == "u64" else as_int(b, each).operand for each, kind in pairs]
        constants = [each % 2**64 for each in operands if isinstance(each, int)]
        # A division by 0 or too long a shift stands in a branch that is never taken.
        is_folded = len(constants) == len(operands) and (name not in DIVISIONS or constants[-1] > 0)
        is_folded = is_folded and (row.parameters[-1] == "u64" or constants[-1] < 64)
        if row.result == "flag":
            return flag(ON_BITS[name](*constants) if is_folded else b.test(name, *operands))
        result: Operand = ON_BITS[name](*constants) if is_folded else b.op(Rep.INT, name, *operands)
        if row.result == "u64":
            return values.u64(result)
        return values.number(float(result)) if isinstance(result, int) else Single(Int(0, 64), result)

    return apply


def _is_likely_integer(b: Builder, value: Single) -> bool:
    """A large power of two, for a mask, is a LONG too."""
    return isinstance(value.type, Int) or (value.type is types.WHOLE and b.guesses_whole)


def _is_integral(b: Builder, value: Value) -> Value:
    value = settled(b, value)
    if not (isinstance(value, Single) and may_be(value, "_num")):
        return flag(False)
    if isinstance(value.operand, float):
        return flag(value.operand.is_integer())
    if _is_likely_integer(b, value):
        as_int(b, value)
        return flag(True)
    if (key := ("is_integral", value.operand)) not in b.facts:
        b.learn(key, flag(b.op(Rep.FLAG, "is_integral", box(b, value))))
    return b.look(b.facts[key])


def _u64_of(b: Builder, value: Value) -> Value:
    x = number(b, value)
    if isinstance(x.operand, int) or (isinstance(x.operand, float) and x.operand.is_integer()):
        return values.u64(int(x.operand))
    if _is_likely_integer(b, x):
        return values.u64(b.op(Rep.INT, "same_bits", as_int(b, x).operand))
    return values.u64(b.op(Rep.INT, "u64_of", as_float(b, x)))


def _u64_value(b: Builder, value: Value) -> Value:
    """If an integer is wanted of it, `as_int` goes back to the bits."""
    bits = bits_of(b, value)
    if isinstance(bits, int):
        return values.number(float(bits % 2**64))
    result = b.op(Rep.FLOAT, "u64_value", bits)
    b.origins[result] = "u64_value", [Single(types.BITS, bits)]
    return Single(types.LONG, result)


def _is_integer_text(b: Builder, value: Value) -> Value | None:
    return None if (text := values.text_of(value)) is None else flag(is_integer_text(text))


def _u64_from_text(b: Builder, value: Value) -> Value:
    if (text := values.text_of(value)) is not None and is_integer_text(text):
        return values.u64(text_as_integer(text))
    return values.u64(b.op(Rep.INT, "u64_from_text", box(b, value)))


RULES: dict[str, Rule] = {
    **{name: _on_bits(name) for name in ON_BITS},
    "is_integral": _is_integral,
    "u64_of": _u64_of,
    "u64_value": _u64_value,
    "is_integer_text": _is_integer_text,
    "u64_from_text": _u64_from_text,
}
