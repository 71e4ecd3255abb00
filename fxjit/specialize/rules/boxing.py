"""Between values in registers and words: boxing, which always works, and narrowing, which is guarded."""

from collections.abc import Mapping, Sequence
from functools import reduce

from fxjit.core import nodes as core
from fxjit.core.literals import Int32, Shape, Truth
from fxjit.specialize.ir import member_kinds, reasons, types, values
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Aggregate, Failure, MemberKind, NumberOf, Operand, Rep, Static, Var
from fxjit.specialize.ir.types import LONGEST_TUPLE, Form, Int, Mixed, Spread, Tag, Type
from fxjit.specialize.ir.values import Group, Single, Value

HEAVIEST_PART = 400

BOXERS: dict[Type, str] = {types.FLAG: "box_flag", types.BOOL: "box_bool", types.INT32: "box_int32"}
TESTS = {
    f"_{name}": f"is_{name}" for name in ("num", "bool", "int32", "u64", "big", "str", "list", "err", "func", "dict")
}


def from_static(b: Builder, constant: Static) -> Value:
    match constant.value:
        case float(number):
            return values.number(number)
        case str(text):
            return values.text(text)
        case Truth() as truth:
            return values.truth(truth)
        case Int32(whole):
            return Single(types.INT32, whole)
        case core.Function() as function:
            return Group(function, [], constant)
        case Failure():
            return Single(types.ERR, constant)
        case Aggregate(shape, parts):
            made = [from_static(b, part) for part in parts]
    if shape or 0 < len(made) <= LONGEST_TUPLE:
        return grouped(b, shape or Form.TUPLE, made, constant)
    element: Type = types.NEVER
    for kind in dict.fromkeys([noted(b, part) for part in made]):
        element = types.join_hints(element, kind)
    return Single(types.bounded(types.List(element)), constant)


def grouped(b: Builder, tag: Tag, parts: list[Value], boxed: Operand | None = None) -> Group:
    """A part that is too deep or too large goes to the heap, so no walk over a value or its type takes long."""
    parts = [as_word(b, part) for part in parts]
    heavy = dict.fromkeys([part for part in parts if isinstance(part, Group) and part.weight > HEAVIEST_PART])
    moved: dict[Value, Value] = {part: on_heap(b, part) for part in heavy}
    return Group(tag, [moved.get(part, part) for part in parts], boxed)


def as_word(b: Builder, value: Value) -> Value:
    """What may be an error or a scalar, as one word; any other value as it is. No rule is given the former."""
    return Single(types.stored(value.type), box(b, value)) if is_fallible(value) else value


def is_fallible(value: Value) -> bool:
    return isinstance(value, Group) and value.tag is Form.FALLIBLE


def noted(b: Builder, value: Value) -> Type:
    """The hint for a value that goes onto the heap. The members of objects in it are noted."""
    if isinstance(value, Single) or value.tag in (Form.CHAR, Form.U64, Form.REST, Form.FALLIBLE):
        return types.stored(value.type)
    if value.tag is Form.TUPLE and len(value.parts) > LONGEST_TUPLE:
        return types.List(reduce(types.join_hints, [noted(b, part) for part in dict.fromkeys(value.parts)]))
    found = {part: noted(b, part) for part in dict.fromkeys(value.parts)}
    hints = [found[part] for part in value.parts]
    whole = value.tag if isinstance(value.tag, Shape) else len(hints)
    for index, part in enumerate(value.parts if not isinstance(value.tag, core.Function) else ()):
        if types.name_of(hints[index]) == "_num" and not isinstance(part.type, Int):
            b.note_double(whole, index)
        elif isinstance(part.type, Int) and not types.is_within(part.type, types.MODEST):
            b.note_large(whole, index)
    if isinstance(value.tag, Shape):
        b.note_members(value.tag, hints)
        return types.Object(value.tag)
    return Spread(value.tag, tuple(hints))


def box(b: Builder, value: Value) -> Operand:
    if isinstance(value, Group):
        noted(b, value)
    return _boxed(b, value)


def _boxed(b: Builder, value: Value) -> Operand:
    if isinstance(value, Group):
        return value.boxed or _build(b, value)
    kind, operand = value.type, value.operand
    if types.rep_of(kind) in (Rep.WORD, Rep.HEAP):
        return operand
    if isinstance(operand, int | float):
        if types.name_of(kind) == "_num":
            return Static(float(operand))
        return Static(Int32(int(operand)) if kind is types.INT32 else Truth(int(operand)))
    # The word points to nothing, so it is an integer as far as counting goes.
    if double := _known_double(b, operand):
        return b.op(Rep.INT, "box_num", double)
    return b.op(Rep.INT, "box_int" if isinstance(kind, Int) else BOXERS.get(kind, "box_num"), operand)


def _build(b: Builder, group: Group) -> Operand:
    if group.tag is Form.CHAR:
        text = values.text_of(group)
        return b.op(Rep.HEAP, "character", _operand(group.parts[0])) if text is None else Static(text)
    if group.tag is Form.U64:
        return b.op(Rep.HEAP, "box_u64", _operand(group.parts[0]))
    if group.tag is Form.REST:
        return b.op(Rep.HEAP, "rest", *[_operand(part) for part in group.parts], consumed=(0,))
    built = {part: _boxed(b, part) for part in dict.fromkeys(group.parts)}
    words = [built[part] for part in group.parts]
    if group.tag is Form.FALLIBLE:
        return b.op(Rep.WORD, "error_or", *words, consumed=(0,))
    if isinstance(group.tag, core.Function):
        pass_arguments(b, words)
        return b.op(Rep.HEAP, "new_closure", group.tag, len(words)) if words else Static(group.tag)
    shape = group.tag if isinstance(group.tag, Shape) else None
    constants = [word for word in words if isinstance(word, Static)]
    if len(constants) == len(words):
        return Static(Aggregate(shape, constants))
    if not shape:
        return _build_list(b, group.parts, words)
    if b.is_rare:
        pass_arguments(b, words)
        return b.op(Rep.HEAP, "object_of_arguments", shape, len(words))
    made = b.op(Rep.HEAP, "new_object", shape, len(words))
    for index, (part, word) in enumerate(zip(group.parts, words, strict=True)):
        if isinstance(part.type, Int):
            b.do("set_whole_member", made, index, word, _operand(part))
        else:
            b.do("set_member", made, index, word, consumed=(2,))
    b.do("members_are", made, shape, *map(_proved_kind, group.parts))
    return made


def _proved_kind(member: Value) -> MemberKind:
    is_pointer = isinstance(member, Single) and isinstance(member.operand, Var) and member.operand.is_pointer
    return member_kinds.POINTER if is_pointer and types.is_unsure(member.type) else member_kinds.kind_of(member.type)


def _build_list(b: Builder, items: list[Value], words: list[Operand]) -> Var:
    packing, is_short = _packing_of(items), len(items) <= LONGEST_TUPLE
    if b.is_rare and is_short:
        pass_arguments(b, words)
        return b.op(Rep.HEAP, "literal_of_arguments", len(words))
    made = b.op(Rep.HEAP, "list_of_words", packing or "WORDS", len(words))
    for index, (item, word) in enumerate(zip(items, words, strict=True)):
        if packing == "INTS":
            b.do("set_int", made, index, _operand(item))
        else:
            b.do("set_word", made, index, word, consumed=(2,))
    if packing is None:
        return b.op(Rep.HEAP, "packed", made, "LITERAL" if is_short else 0, consumed=(0,))
    if is_short:
        b.do("mark_literal", made)
    return made


def _packing_of(items: list[Value]) -> str | None:
    """The kind of a list of these items, if their types decide it."""
    names = {types.name_of(each.type) for each in items} - {None}
    if all(isinstance(each.type, Int) and types.is_within(each.type, types.SMALL) for each in items):
        return "INTS"
    if all(types.name_of(each.type) == "_num" for each in items):
        return None if all(types.stored(each.type) is types.WHOLE for each in items) else "NUMBERS"
    return "WORDS" if len(names) > 1 or names & {"_str", "_func", "_dict", "_err"} else None


def _operand(value: Value) -> Operand:
    assert isinstance(value, Single)
    return value.operand


def pass_arguments(b: Builder, words: Sequence[Operand]) -> None:
    index = 0
    for count, name in ((4, "set_four_arguments"), (2, "set_two_arguments"), (1, "set_argument")):
        while index + count <= len(words):
            b.do(name, index, *words[index : index + count], consumed=tuple(range(1, count + 1)))
            index += count


def on_heap(b: Builder, value: Value) -> Single:
    """The value as a pointer, even if it was in registers."""
    if isinstance(value, Single):
        return value
    word = box(b, value)
    if value.tag is Form.TUPLE:
        return Single(types.bounded(types.List(types.element_of(value.type))), word)
    if isinstance(value.tag, core.Function) or value.tag is Form.U64:
        return Single(types.hinted(types.stored(types.bounded(value.type))), word)
    return Single(types.STR if value.tag is Form.CHAR else types.stored(value.type), word)


def as_float(b: Builder, value: Single) -> Operand:
    if not isinstance(value.type, Int):
        return value.operand
    if isinstance(value.operand, int):
        return float(value.operand)
    match None if _known_double(b, value.operand) else b.origins.get(value.operand):
        case "int_add" | "int_subtract" as name, [Single(_, Var()) as start, Single(_, int(step))]:
            # It is as exact, and `i` and `i+1` then share one conversion.
            return b.op(Rep.FLOAT, name.removeprefix("int_"), _converted(b, start), float(step))
    return _converted(b, value)


def _converted(b: Builder, whole: Single) -> Operand:
    return _known_double(b, whole.operand) or b.op(Rep.FLOAT, "int_to_float", whole.operand)


def _known_double(b: Builder, whole: Operand) -> Operand | None:
    """The double that an integer was made from."""
    known = b.facts.get(("double", whole))
    return _operand(known) if known else None


def coerce(b: Builder, value: Value, kind: Type) -> list[Operand]:
    """The registers of a value as one of a type that includes its own."""
    if isinstance(kind, Spread):
        if kind.tag is Form.REST and not (isinstance(value, Group) and value.tag is Form.REST):
            return [box(b, value), 0]
        if kind.tag is Form.FALLIBLE and not is_fallible(value):
            if value.type is types.ERR:
                return [box(b, value), *coerce(b, _some(kind.parts[1]), kind.parts[1])]
            return [0, *coerce(b, value, kind.parts[1])]
        assert isinstance(value, Group)
        return [each for pair in zip(value.parts, kind.parts, strict=True) for each in coerce(b, *pair)]
    if types.rep_of(kind) in (Rep.WORD, Rep.HEAP):
        is_nested = isinstance(value, Group) and any(isinstance(part, Group) for part in value.parts)
        if is_nested and isinstance(value, Group) and isinstance(value.tag, Shape) and types.is_unsure(kind):
            b.keep_out_of_rows(value.tag)
        return [box(b, value)]
    assert isinstance(value, Single)
    if kind in types.DOUBLES:
        return [as_float(b, value)]
    if kind is types.BOOL and value.type is types.FLAG:
        operand = value.operand
        return [int(operand) if isinstance(operand, bool) else b.op(Rep.INT, "flag_to_bool", operand)]
    return [value.operand]


def _some(kind: Type) -> Single:
    """Any scalar of this type, to stand where an error leaves none."""
    if isinstance(kind, Int):
        return values.number(float(kind.low))
    return Single(kind, 0.0 if kind in types.DOUBLES else False if kind is types.FLAG else 0)


def test_for(b: Builder, word: Operand, kind: Type) -> Operand:
    """Whether a word is the kind of thing that the type is, without looking inside."""
    match kind:
        case types.Object(shape) | Spread(Shape() as shape):
            return b.test("has_kind", word, shape)
        case Spread(core.Function() as function, parts):
            return b.test("is_closure", word, NumberOf(function), len(parts))
    return b.test(TESTS[str(types.name_of(kind))], word)


def require_pointer(b: Builder, value: Single) -> None:
    """Before objects are told apart by their kinds, so that only the first of those tests has to look at the tag."""
    word = value.operand
    if types.is_union_of_objects(value.type) and isinstance(word, Var) and not (word.is_pointer or b.doubts_hints):
        (b.guard_at_start if word in b.parameters else b.guard_here)(reasons.OTHER_TYPE, "is_heap", word)


def narrow(b: Builder, word: Operand, kind: Type) -> Value:
    """The word as a value of this type. The guards fail if it is not one."""
    if kind is types.NEVER:
        b.give_up(reasons.OTHER_TYPE)
    if types.is_unsure(kind := types.whole_of(kind)):
        return Single(kind, word)
    if isinstance(kind, Spread) and kind.tag is Form.FALLIBLE:
        usual = b.op(Rep.INT, "choose", b.test("is_err", word), box(b, _some(kind.parts[1])), word)
        return Group(kind.tag, [Single(types.ANY, b.part("error_in", word)), narrow(b, usual, kind.parts[1])])
    if types.name_of(kind) == "_num":
        if not b.has_proved("is_num", word):
            b.guard(b.test(b.number_test, word), reasons.OTHER_TYPE)
        number = b.op(Rep.FLOAT, "unbox_num", word)
        return exactly_whole(b, number, kind) if isinstance(kind, Int) else Single(kind, number)
    if kind is types.FLAG:
        b.guard(b.test("is_flag", word), reasons.OTHER_TYPE)
        return values.flag(b.test("is_true", word))
    b.guard(test_for(b, word, kind), reasons.OTHER_TYPE)
    if kind is types.BOOL or kind is types.INT32:
        return Single(kind, b.op(Rep.INT, "unbox_bool" if kind is types.BOOL else "unbox_int32", word))
    return _spread_out(b, word, kind) if isinstance(kind, Spread) else Single(kind, word)


def _spread_out(b: Builder, word: Operand, kind: Spread) -> Group:
    if kind.tag is Form.U64:
        return values.u64(b.op(Rep.INT, "unbox_u64", word), word)
    if isinstance(kind.tag, Form):
        b.guard(b.test("int_equal", b.op(Rep.INT, "length", word), len(kind.parts)), reasons.OTHER_LENGTH)
    if kind.tag is Form.CHAR:
        code, wanted = b.op(Rep.INT, "code_at", word, 0), kind.parts[0]
        assert isinstance(wanted, Int)
        if wanted != types.CODE_POINT:
            b.guard(b.test("is_between", code, wanted.low, wanted.high), reasons.OUT_OF_RANGE)
        return Group(Form.CHAR, [values.integer(wanted, code)], word)
    parts: list[Value] = []
    for index, part in enumerate(kind.parts):
        if isinstance(kind.tag, Shape):
            if part in types.DOUBLES and b.member_kind(kind.tag, index) == member_kinds.WHOLE:
                parts.append(whole_member(b, word, kind.tag, index))
                continue
            held = b.member(word, kind.tag, index, "member_value")
        elif kind.tag is Form.TUPLE:
            held = b.op(Rep.WORD, "list_item", word, index)
        else:
            held = b.part("held_at", word, index)
        parts.append(narrow(b, held, part))
    return Group(kind.tag, parts, word)


def regular_member(b: Builder, owner: Operand, shape: Shape, index: int, rep: Rep) -> Var:
    b.guard(b.test("is_regular", owner, shape), reasons.irregular(shape))
    slot = b.member(owner, shape, index)
    slot.rep = rep
    return slot


def note_regular(b: Builder, owner: Operand, has_shape: Mapping[Shape, Single]) -> None:
    """A guard has just proved that it is a regular object of one of these shapes."""
    b.do("note_marked", owner)
    for shape, test in has_shape.items():
        b.learn(("has_kind", owner, shape), test)
        b.learn(("is_regular", owner, shape), values.flag(True))


def whole_member(b: Builder, owner: Operand, shape: Shape, index: int) -> Single:
    return Single(Int(), b.op(Rep.INT, "whole_in_slot", regular_member(b, owner, shape, index, Rep.INT)))


def exactly_whole(b: Builder, number: Operand, kind: Int) -> Single:
    whole = b.op(Rep.INT, "truncated", number)
    b.guard(b.op(Rep.FLAG, "is_exactly", number, whole), reasons.NOT_WHOLE)
    b.guard(b.test("is_between", whole, kind.low, kind.high), reasons.OUT_OF_RANGE)
    return values.integer(kind, whole)


def loaded(b: Builder, word: Var, hint: Type) -> Value:
    """A word just read from the heap. Unboxed at once if it is hinted to be a scalar; anything else waits until
    it is used, since it may only be passed on."""
    hint = b.doubted(hint)
    if hint is types.NEVER or types.rep_of(hint) in (Rep.INT, Rep.INT32, Rep.FLOAT, Rep.FLAG):
        return narrow(b, word, hint)
    return Single(types.hinted(hint), word)


def settled(b: Builder, value: Value) -> Value:
    """The value about to be used: narrowed, if there is only one thing that it is hinted to be."""
    value = b.look(value)
    if isinstance(value, Single) and isinstance(value.type, Mixed) and len(value.type.alternatives) == 1:
        return assume_type(b, value, value.type.alternatives[0])
    return value


def without_errors(value: Value) -> Value:
    if isinstance(value, Single) and isinstance(value.type, Mixed):
        others = tuple([each for each in value.type.alternatives if each is not types.ERR])
        return Single(Mixed(others), value.operand) if others else value
    return value


def assume_type(b: Builder, value: Single, kind: Type) -> Value:
    if isinstance(kind, Spread) and kind.tag is Form.TUPLE:  # It stays where it is, and is read as it is needed.
        kind = types.List(types.element_of(kind), kind.parts)
    narrowed = narrow(b, value.operand, kind)
    b.learn(value.operand, narrowed)
    return narrowed


def expect(b: Builder, value: Value, name: str) -> Value:
    """The value, which should be of the built-in type with this name."""
    value = b.look(value)
    if isinstance(value, Single) and types.is_unsure(value.type):
        hints = [each for each in types.alternatives(value.type) if types.name_of(each) == name]
        return assume_type(b, value, hints[0] if hints else types.BY_NAME[name])
    if types.name_of(value.type) != name:
        b.give_up(reasons.OTHER_TYPE)
    return value


def bits_of(b: Builder, value: Value) -> Operand:
    whole = expect(b, value, "_u64")
    assert isinstance(whole, Group)
    return _operand(whole.parts[0])


def expect_single(b: Builder, value: Value, name: str) -> Single:
    return on_heap(b, expect(b, value, name))
