"""Members of an object on the heap: read where its shape is known, and changed by their names where it is not."""

from functools import partial, reduce

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds, reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import MemberKind, Operand, Rep, Static, Var
from fxjit.specialize.ir.types import Form, Int, Spread, Type
from fxjit.specialize.ir.values import Group, Single, Value, flag
from fxjit.specialize.rules.boxing import box, loaded, note_regular, on_heap, regular_member


def read_member(b: Builder, owner: Operand, shape: Shape, index: int, hint: Type) -> Value:
    kind = b.member_kind(shape, index)
    if kind == member_kinds.ANYTHING:
        return loaded(b, b.member(owner, shape, index, "member_value"), hint)
    if kind in member_kinds.SCALARS:
        return _scalar_in(b, regular_member(b, owner, shape, index, Rep.INT), kind, hint)
    if kind == member_kinds.POINTER:
        word = regular_member(b, owner, shape, index, Rep.WORD)
        word.is_pointer = True
        return Single(types.hinted(hint), word)
    word = regular_member(b, owner, shape, index, Rep.HEAP)
    if isinstance(hint, Spread):
        return Single(types.List(types.element_of(hint), hint.parts) if hint.tag is Form.TUPLE else types.STR, word)
    return Single(hint, word)


def _scalar_in(b: Builder, slot: Operand, kind: MemberKind, hint: Type) -> Single:
    if kind == member_kinds.FLAG:
        return flag(b.op(Rep.FLAG, "is_true", slot))
    if kind == member_kinds.NUMBER:
        return Single(hint, b.op(Rep.FLOAT, "unbox_num", slot))
    return Single(Int(), b.op(Rep.INT, "whole_in_slot", slot))


def read_common_member(b: Builder, owner: Operand, shapes: list[Shape], name: str) -> Value | None:
    """A scalar that each of these shapes holds alike is read in one go, as the height of a leaf or a node."""
    shapes = sorted(shapes, key=lambda shape: -len(shape.members))
    indexes = [shape.members.index(name) for shape in shapes]
    kind, *others = {b.member_kind(*each) for each in zip(shapes, indexes, strict=True)}
    if others or kind not in member_kinds.SCALARS:
        return None
    b.guard(b.test("is_heap", owner), reasons.irregular(*shapes))  # LLVM then makes one load do for all the tests.
    tests = [b.test("has_regular_kind", owner, shape, len(shape.members)) for shape in shapes]
    if not all(isinstance(test, Var) for test in tests):
        return None
    b.guard(reduce(partial(b.test, "flag_or"), tests), reasons.irregular(*shapes))
    note_regular(b, owner, dict(zip(shapes, map(flag, tests), strict=True)))
    chosen: Operand = indexes[0]
    for test, index in zip(tests, indexes, strict=True):
        chosen = chosen if index == indexes[0] else b.op(Rep.INT, "choose_rarely", test, index, chosen)
    hint = reduce(
        types.join_hints, [b.member_hints(shape)[index] for shape, index in zip(shapes, indexes, strict=True)]
    )
    return _scalar_in(b, b.op(Rep.INT, "member_at", owner, chosen), kind, hint)


def across_call(b: Builder, value: Value) -> Value:
    """A node of a tree or a linked list is bound for the heap. Passed as a pointer, it can be rebuilt where it is."""
    is_node = isinstance(value, Group) and isinstance(value.tag, Shape) and is_linked(b, value.tag)
    return on_heap(b, value) if is_node else value


def is_linked(b: Builder, shape: Shape) -> bool:
    return any(types.Object(shape) in types.alternatives(hint) for hint in b.member_hints(shape))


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
