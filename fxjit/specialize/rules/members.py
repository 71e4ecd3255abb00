"""Members of an object on the heap: read where its shape is known, and changed by their names where it is not."""

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds, reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep, Static
from fxjit.specialize.ir.types import Form, Int, Spread, Type
from fxjit.specialize.ir.values import Single, Value, flag
from fxjit.specialize.rules.boxing import box, loaded


def read_member(b: Builder, owner: Operand, shape: Shape, index: int, hint: Type) -> Value:
    kind = b.member_kind(shape, index)
    if kind == member_kinds.ANYTHING:
        return loaded(b, b.member(owner, shape, index), hint)
    b.guard(b.test("is_regular", owner, shape), reasons.irregular(shape))
    word = b.member(owner, shape, index)
    word.rep = Rep.INT if kind in member_kinds.SCALARS else Rep.HEAP
    if kind == member_kinds.FLAG:
        return flag(b.op(Rep.FLAG, "is_true", word))
    if kind == member_kinds.NUMBER:
        return Single(hint, b.op(Rep.FLOAT, "unbox_num", word))
    if kind == member_kinds.WHOLE:
        whole = Single(Int(), b.op(Rep.INT, "unbox_int", word))
        b.learn(("double", whole.operand), Single(hint, b.op(Rep.FLOAT, "unbox_num", word)))
        return whole
    if isinstance(hint, Spread):
        return Single(types.List(types.element_of(hint), hint.parts) if hint.tag is Form.TUPLE else types.STR, word)
    return Single(hint, word)


def vacate_by_name(b: Builder, names: tuple[str, ...], owner: Value) -> Operand:
    word = box(b, owner)
    for name in names:
        word = b.op(Rep.WORD, "without_member", word, Static(name), consumed=(0,))
    b.commit()
    return word


def change_by_name(b: Builder, node: core.Change, operands: list[Value], site: Operand) -> Operand:
    word, *values = [box(b, each) for each in operands]
    for name, value in zip(node.names, values, strict=True):
        word = b.op(Rep.WORD, "with_member", word, Static(name), value, site, consumed=(0, 2))
    b.commit()
    return word
