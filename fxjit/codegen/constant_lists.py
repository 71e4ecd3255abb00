"""Packs a constant list, and marks a constant object, as `elements`, `rows` and `regularity` in the runtime would."""

from collections.abc import Iterable

from fxjit.core.literals import Int32, Truth
from fxjit.specialize.ir import member_kinds, types, values
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Rep, RowFormat


def packing_of(elements: list[ir.Static], formats: Iterable[RowFormat]) -> str | RowFormat:
    if all(_has_form(each, Rep.FLOAT) for each in elements):
        return "INTS" if elements and all(map(_is_small, elements)) else "NUMBERS"
    if all(_has_form(each, Rep.FLAG) for each in elements):
        return "BOOLS"
    if all(isinstance(each.value, Int32) for each in elements):
        return "WRAPPING"
    return next((row for row in formats if all(_has_form(each, row) for each in elements)), "WORDS")


def is_of_kind(member: ir.Static, kind: ir.MemberKind) -> bool:
    match member.value:
        case float(number):
            given = member_kinds.kind_of(values.number(number).type)
        case Truth.TRUE | Truth.FALSE:
            given = member_kinds.FLAG
        case str():
            given = member_kinds.TEXT
        case ir.Aggregate(shape):
            given = shape or member_kinds.LIST
        case _:
            given = member_kinds.ANYTHING
    return member_kinds.includes(kind, given)


def _is_small(number: ir.Static) -> bool:
    return _is_within(number, types.SMALL)


def _is_within(number: ir.Static, bounds: types.Int) -> bool:
    kind = values.number(number.value).type if isinstance(number.value, float) else None
    return isinstance(kind, types.Int) and types.is_within(kind, bounds)


def _has_form(constant: ir.Static, form: RowFormat | Rep) -> bool:
    value = constant.value
    if form in (Rep.INT, Rep.INT32):
        return _is_within(constant, types.Int() if form is Rep.INT else types.MODEST)
    if isinstance(form, Rep):
        return isinstance(value, float) if form is Rep.FLOAT else value is Truth.TRUE or value is Truth.FALSE
    if not isinstance(value, ir.Aggregate) or value.shape != form.shape or len(value.parts) != len(form.parts):
        return False
    return all(map(_has_form, value.parts, form.parts))


def scalars_in(constants: list[ir.Static]) -> list[ir.Static]:
    return [
        scalar
        for each in constants
        for scalar in (scalars_in(each.value.parts) if isinstance(each.value, ir.Aggregate) else [each])
    ]
