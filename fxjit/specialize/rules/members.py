"""Reading a member of an object on the heap, whose shape is known."""

from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds, reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep
from fxjit.specialize.ir.types import Form, Int, Spread, Type
from fxjit.specialize.ir.values import Single, Value, flag
from fxjit.specialize.rules.boxing import loaded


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
