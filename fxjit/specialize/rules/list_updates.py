"""The rules that change one element of a list: `store`, `push` and `fill`. A string grows as a list does.

Where the list's kind is expected, each is a guard, a step that gets the list ready, and plain stores. Otherwise it is
left to the runtime.
"""

from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Op, Operand, Rep, Var
from fxjit.specialize.ir.types import LENGTH, Form, Int, List, Type
from fxjit.specialize.ir.values import Group, Single, Value, number
from fxjit.specialize.rules.boxing import box, expect, noted, on_heap
from fxjit.specialize.rules.elements import fields_of, items_of, note_written, write
from fxjit.specialize.rules.numbers import Rule, as_int, range_of
from fxjit.specialize.rules.packing import Packing, packing_for, require_kind, require_packing
from fxjit.specialize.rules.runtime_calls import call_named

NARROW_CODES = 256


def holding(items: Value, *added: Type) -> Type:
    element = types.element_of(items.type)
    for kind in added:
        element = types.join_hints(element, kind)
    return types.bounded(List(element))


def element_hint(b: Builder, value: Value) -> Type:
    """For a value that goes into a list here."""
    hint, is_sure = noted(b, value), isinstance(value.type, Int) and types.is_within(value.type, types.SMALL)
    return types.LONG if hint is types.WHOLE and not (is_sure or b.guesses_small) else hint


def _changed(b: Builder, target: Value, *added: Value) -> tuple[Value, Type, Packing | None]:
    """The list, and its type and kind once it has these values."""
    items = expect(b, target, "_list")
    kind = holding(items, *[element_hint(b, b.look(value)) for value in added])
    return (
        items,
        kind,
        None if types.host_kind_of(types.whole_of(items.type)) else packing_for(b, types.element_of(kind)),
    )


def _proved(b: Builder, items: Value, packing: Packing, may_be_empty: bool = False) -> Operand:
    """A tail is cut off only after the last guard, whose side exit would keep the whole list shared."""
    is_tail = isinstance(items, Group) and items.tag is Form.REST
    whole = on_heap(b, items.parts[0] if isinstance(items, Group) and is_tail else items).operand
    if packing != "WORDS":
        require_packing(b, whole, packing, may_be_empty)
    return box(b, items) if is_tail else whole


def _store(b: Builder, target: Value, position: Value, value: Value) -> Value:
    (items, kind, packing), index = _changed(b, target, value), as_int(b, position)
    if packing is None:
        return call_named(b, "store", kind, items, index, value)
    return Single(kind, _overwritten(b, items, index, value, packing))


def _overwritten(b: Builder, items: Value, index: Single, value: Value, packing: Packing) -> Var:
    fields = fields_of(b, value, packing)
    old = _proved(b, items, packing)
    length, word = b.pure(LENGTH, "length", old), box(b, value) if packing == "WORDS" else 0
    result = b.op(Rep.HEAP, "writable", old, packing, consumed=(0,))
    if packing == "WORDS":
        result = b.op(Rep.HEAP, "replace_word", result, items_of(b, result), index.operand, word, consumed=(0, 3))
    else:
        result = write(b, old, result, index.operand, fields, packing)
    note_written(b, result, index.operand, fields, packing, length)
    return result


def _vacate(b: Builder, target: Value, position: Value) -> Value:
    items, index = expect(b, target, "_list"), as_int(b, position)
    kind, packing = holding(items), packing_for(b, types.element_of(items.type))
    if packing == "WORDS":
        return Single(kind, _overwritten(b, items, index, number(0.0), packing))
    return items if packing else call_named(b, "vacate", kind, items, index)


def push(b: Builder, target: Value, *added: Value) -> Value:
    items, kind, packing = _changed(b, target, *added)
    if packing is None:
        is_bytes = types.whole_of(items.type) == types.BYTES and types.element_of(kind) is types.WHOLE
        kind = types.BYTES if is_bytes else kind
        for value in added:
            items = call_named(b, "push", kind, items, value)
        return items
    rows = [fields_of(b, Single(types.ANY, box(b, each)) if packing == "WORDS" else each, packing) for each in added]
    word = _proved(b, items, packing, may_be_empty=True)
    for fields in rows:
        word = _pushed(b, word, fields, packing)
    return Single(kind, word)


def append_narrow(b: Builder, text: Var, code: Single) -> Value:
    """A push, on the guess that a byte holds each character. One test does for all that come from one string."""
    match b.origins.get(code.operand):
        case _ if range_of(code).high < NARROW_CODES:
            pass
        case "code_in", [Single(_, is_narrow)]:
            b.guard(is_narrow, reasons.WIDE)
        case _:
            b.guard(b.test("int_less", code.operand, NARROW_CODES), reasons.WIDE)
    require_packing(b, text, "NARROW", may_be_empty=True)
    return Single(types.STR, _pushed(b, text, [code], "NARROW"))


def _pushed(b: Builder, word: Operand, fields: list[Value], packing: Packing) -> Var:
    index = b.pure(LENGTH, "length", word).operand
    length = b.op(Rep.INT, "int_add", index, 1)
    ready = b.op(Rep.HEAP, "extensible", word, packing, 1, consumed=(0,))
    result = b.op(Rep.HEAP, "lengthened", write(b, 0, ready, index, fields, packing), length, consumed=(0,))
    note_written(b, result, index, fields, packing, Single(Int(1, LENGTH.high), length))
    return result


def _fill(b: Builder, target: Value, position: Value, value: Value) -> Value:
    (items, kind, packing), index = _changed(b, target, value), as_int(b, position)
    old = on_heap(b, items).operand
    if packing is None:
        return call_named(b, "fill", kind, items, index, value)
    if packing == "WORDS":
        result = b.op(Rep.HEAP, "fill_word", old, index.operand, box(b, value), consumed=(0, 2))
    else:
        fields = fields_of(b, value, packing)
        require_kind(b, old, packing, "can_become", old, packing)
        result = write(b, 0, b.op(Rep.HEAP, "fillable", old, packing, consumed=(0,)), index.operand, fields, packing)
    b.commit()
    return Single(kind, result)


def _blank(b: Builder, count: Value) -> Value:
    made = call_named(b, "blank", List(types.NEVER), as_int(b, count))
    if isinstance(op := b.block.instructions[-1], Op):
        b.blanks[made.operand] = op
    return made


def prepare_blanks(b: Builder, operands: list[Operand], parameters: Type) -> None:
    """A blank list that goes straight to the loop that fills it is made of the kind that this expects."""
    for operand, kind in zip(operands, types.leaves(parameters), strict=True):
        op = b.blanks.pop(operand, None) if isinstance(operand, Var) else None
        if op and (packing := packing_for(b, types.element_of(kind))):
            op.name, op.operands = "blank_of", [*op.operands, packing]


def _repeat(b: Builder, value: Value, count: Value) -> Value:
    return call_named(b, "repeat", types.bounded(List(element_hint(b, b.look(value)))), value, as_int(b, count))


RULES: dict[str, Rule] = {
    "push": push,
    "store": _store,
    "vacate": _vacate,
    "fill": _fill,
    "repeat": _repeat,
    "blank": _blank,
}
