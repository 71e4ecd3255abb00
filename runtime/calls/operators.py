"""Operators, looked up by the types of their operands."""

from typing import cast

from ..machine.subset import Word, cold, inline, literal
from ..run.program import ANY_TYPE, NO_OPERAND, Operator, Overload
from ..run.state import Run
from ..values.errors import error, excuse
from ..values.layout import UNSET
from ..values.reference_counting import release
from ..values.strings import followed_by, text_equal
from ..values.words import type_name, type_of
from .functions import call
from .globals import read_global


def operate(run: Run, operator: Operator, left: Word, right: Word, site: int) -> Word:
    """Takes over the operands. Negation has UNSET on its right."""
    overload = resolve(operator, type_of(run, left), NO_OPERAND if right == UNSET else type_of(run, right))
    if not overload:
        return undefined(run, operator, left, right, site)
    function = read_global(run, overload.source, site) if overload.source else overload.function
    run.arguments[0] = left
    run.arguments[1] = right
    return call(run, function, 1 if right == UNSET else 2, site)


@inline
def resolve(operator: Operator, left: int, right: int) -> Overload:
    """As `fxjit.core.operators.Operators.resolve`."""
    by_left = by_right = by_neither = cast(Overload, 0)
    for index in range(operator.count):
        overload = operator.overloads[index]
        if overload.left == left:
            if overload.right == right:
                return overload
            if overload.right == ANY_TYPE:
                by_left = overload
        elif overload.left == ANY_TYPE:
            if overload.right == right:
                by_right = overload
            elif overload.right == ANY_TYPE:
                by_neither = overload
    if by_left and by_right:
        return cast(Overload, 0)
    return by_left if by_left else by_right if by_right else by_neither


@cold
def undefined(run: Run, operator: Operator, left: Word, right: Word, site: int) -> Word:
    if right == UNSET:
        text = followed_by(run, operator.symbol, type_name(run, left))
    else:
        text = followed_by(run, followed_by(run, type_name(run, left), operator.symbol), type_name(run, right))
    made = error(run, followed_by(run, text, literal(" is undefined.")), site)
    if text_equal(operator.symbol, literal("&")):
        made = excuse(run, left, made)
    release(run, left)
    release(run, right)
    return made
