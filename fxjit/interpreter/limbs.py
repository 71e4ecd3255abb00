"""The primitives on the magnitudes of big integers, by Python's decimals, which share their base."""

from collections.abc import Callable
from typing import Any

from fxjit.interpreter.lists import List
from fxjit.interpreter.values import Value

DIGITS = 7


def _exactly() -> Any:
    import decimal

    return decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)


def _number(limbs: List) -> Any:
    return _exactly().create_decimal("0" + "".join([f"{limb:07.0f}" for limb in reversed(limbs.items())]))


def _limbs(number: Any) -> List:
    digits = str(number) if number else ""
    return List.of([float(digits[max(0, end - DIGITS) : end]) for end in range(len(digits), 0, -DIGITS)])


PRIMITIVES: dict[str, Callable[..., Value]] = {
    "limbs_sum": lambda xs, sign, ys: _limbs(_exactly().fma(sign, _number(ys), _number(xs))),
    "limbs_product": lambda xs, ys: _limbs(_exactly().multiply(_number(xs), _number(ys))),
    "limbs_division": lambda xs, ys: List.of([*map(_limbs, _exactly().divmod(_number(xs), _number(ys)))]),
}
