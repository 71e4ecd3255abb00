"""The rules for tests and logic, and what taking a branch teaches about the values that were tested."""

from collections.abc import Iterable

from fxjit.core.literals import Shape, Truth
from fxjit.interpreter.values import PRIMITIVES as REFERENCE
from fxjit.specialize.ir import member_kinds, reasons, types, values
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Failure, Operand, Rep, Static, Var
from fxjit.specialize.ir.reasons import Reason
from fxjit.specialize.ir.types import FLAG, Mixed, Object
from fxjit.specialize.ir.values import Group, Single, Value, flag
from fxjit.specialize.rules import numbers
from fxjit.specialize.rules.boxing import (
    TESTS,
    coerce,
    expect_single,
    is_fallible,
    note_regular,
    require_pointer,
    settled,
)
from fxjit.specialize.rules.numbers import Rule

TYPE_TEST = "type:"
UNREAD_ERROR = Static(Failure("", None))


def has_succeeded(b: Builder, fallible: Group) -> Operand:
    failure = fallible.parts[0]
    assert isinstance(failure, Single)
    return failure.type is not types.ERR and b.test("int_equal", failure.operand, 0)


def is_true(b: Builder, value: Value) -> Operand:
    if isinstance(value, Group) and is_fallible(value):
        return combined(b, "flag_and", flag(has_succeeded(b, value)), flag(is_true(b, value.parts[1]))).operand
    value = settled(b, value)
    if not isinstance(value, Single):
        return False
    if value.type is FLAG:
        return value.operand
    if value.type is types.BOOL:
        return value.operand == 1 if isinstance(value.operand, int) else b.test("int_equal", value.operand, 1)
    return b.test("is_true", value.operand) if types.is_unsure(value.type) else False


def assume(b: Builder, condition: Operand, holds: bool) -> None:
    if not isinstance(condition, Var):
        return
    b.learn(condition, flag(holds))
    name, operands = b.origins.get(condition, ("", []))
    if name == "flag_not" or name == ("flag_and" if holds else "flag_or"):
        for each in operands:
            assert isinstance(each, Single)
            assume(b, each.operand, holds != (name == "flag_not"))
    elif name in ("less", "at_most", "equal"):
        numbers.assume_order(b, name, operands[0], operands[1], holds)
    elif name == "index" and holds:
        numbers.restrict(b, operands[0], 0, types.MOST)
        numbers.assume_order(b, "less", operands[0], operands[1], True)
        b.learn(("int_less", *[each.operand for each in operands if isinstance(each, Single)]), flag(True))
    elif name.startswith(TYPE_TEST):
        _assume_type_name(b, b.look(operands[0]), name.removeprefix(TYPE_TEST), holds)


def require(b: Builder, condition: Operand, holds: bool, reason: Reason) -> None:
    b.guard(condition if holds else negation(b, flag(condition)).operand, reason)
    assume(b, condition, holds)


def _assume_type_name(b: Builder, value: Value, name: str, holds: bool) -> None:
    if isinstance(value, Single) and isinstance(value.type, Mixed):
        left = tuple(each for each in value.type.alternatives if (types.name_of(each) == name) == holds)
        b.learn(value.operand, Single(Mixed(left) if left else types.ANY, value.operand))
    elif isinstance(value, Single) and value.type is types.ANY and holds and name in types.BY_NAME:
        b.learn(value.operand, Single(Mixed((types.BY_NAME[name],)), value.operand))


def has_type(b: Builder, value: Value, name: str, shapes: Iterable[Shape] = ()) -> Single:
    """Whether the type of a value has this name. `shapes` are all that the program has."""
    value = settled(b, value)
    if not isinstance(value, Single) or not types.is_unsure(value.type):
        return flag(types.name_of(value.type) == name)
    if name not in TESTS:
        require_pointer(b, value)
        _tell_node_from_leaf(b, value)
    result = flag(b.test(TESTS[name], value.operand) if name in TESTS else False)
    for shape in shapes:
        if shape.type_name == name:
            result = combined(b, "flag_or", result, flag(b.test("has_kind", value.operand, shape)))
    if not isinstance(result.operand, Var):
        return result
    outcomes = {types.name_of(each) == name for each in types.alternatives(value.type)}
    if isinstance(value.type, Mixed) and len(outcomes) == 1:
        require(b, result.operand, True in outcomes, reasons.OTHER_TYPE)
        return flag(True in outcomes)
    b.origins[result.operand] = TYPE_TEST + name, [value]
    return result


def _tell_node_from_leaf(b: Builder, value: Single) -> None:
    """Of two shapes, the larger is tested with its mark. A walk down a list or a tree then asks once at each node."""
    word, shapes = value.operand, [each.shape for each in types.alternatives(value.type) if isinstance(each, Object)]
    if b.doubts_hints or not (types.is_union_of_objects(value.type) and len(shapes) == 2 and isinstance(word, Var)):
        return
    leaf, node = sorted(shapes, key=lambda shape: len(shape.members))
    are_marked = _has_mark(b, node) and (_has_mark(b, leaf) or not leaf.members)
    if not are_marked or any(("has_kind", word, each) in b.facts for each in shapes):
        return
    is_node = flag(b.test("has_regular_kind", word, node, len(node.members)))
    is_leaf = (
        b.test("has_regular_kind", word, leaf, len(leaf.members)) if leaf.members else b.test("has_kind", word, leaf)
    )
    b.guard(combined(b, "flag_or", is_node, flag(is_leaf)).operand, reasons.irregular(node, leaf))
    note_regular(b, word, {node: is_node, leaf: negation(b, is_node)})


def _has_mark(b: Builder, shape: Shape) -> bool:
    return any(b.member_kind(shape, index) != member_kinds.ANYTHING for index in range(len(shape.members)))


def negation(b: Builder, x: Single) -> Single:
    return flag(not x.operand) if isinstance(x.operand, bool) else _derived(b, "flag_not", x)


def combined(b: Builder, name: str, x: Single, y: Single) -> Single:
    for known, other in ((x, y), (y, x)):
        if isinstance(known.operand, bool):
            return other if known.operand == (name == "flag_and") else known
    return _derived(b, name, x, y)


def _derived(b: Builder, name: str, *operands: Single) -> Single:
    result = b.op(Rep.FLAG, name, *[each.operand for each in operands])
    b.origins[result] = name, list(operands)
    return flag(result)


def _logic(name: str) -> Rule:
    def apply(b: Builder, *operands: Value) -> Value:
        sides = [expect_single(b, each, "_bool") for each in operands]
        constants = [Truth(int(side.operand)) for side in sides if isinstance(side.operand, int)]
        if len(constants) == len(sides):
            result = REFERENCE["bool_" + name](*constants)
            return flag(result) if isinstance(result, bool) else values.truth(result)
        if any(side.type is not FLAG for side in sides):
            kind = FLAG if name == "equal" else types.BOOL
            return b.pure(kind, "bool_" + name, *[coerce(b, side, types.BOOL)[0] for side in sides])
        if name == "equal":
            return flag(b.op(Rep.FLAG, "flag_equal", *[side.operand for side in sides]))
        return negation(b, *sides) if name == "not" else combined(b, "flag_" + name, *sides)

    return apply


def _type_test(name: str) -> Rule:
    return lambda b, value: has_type(b, value, name)


def may_be(value: Value, name: str) -> bool:
    return types.is_unsure(value.type) or types.name_of(value.type) == name


def _is_in_doubt(b: Builder, value: Value) -> bool:
    kind = b.look(value).type
    return types.may_be_error(kind) or not (b.guesses_whole or isinstance(kind, types.Int))


def _is_whole(b: Builder, value: Value) -> Value | None:
    """The library refuses what is not whole, so it is guessed to be."""
    if _is_in_doubt(b, value):
        return None
    if may_be(value, "_num"):
        numbers.as_int(b, value)
    return flag(may_be(value, "_num"))


def _is_within(b: Builder, value: Value, low: Value, high: Value) -> Value | None:
    if _is_in_doubt(b, value):
        return None
    if not may_be(value, "_num"):
        return flag(False)
    x, least, most = numbers.as_int(b, value), numbers.number(b, low), numbers.number(b, high)
    below = numbers.compare(b, "at_most", x, most) if isinstance(most.type, types.Int) else flag(True)
    return combined(b, "flag_and", numbers.compare(b, "at_most", least, x), below)


def _first_error(b: Builder, first: Value, second: Value) -> Value | None:
    failed = has_type(b, first, "_err").operand
    return first if failed is True else second if failed is False else None


def _leftmost_error(b: Builder, items: Value) -> Value | None:
    """If at most one can be an error, it is that one or nothing that is."""
    if not isinstance(items, Group):
        return None
    suspects = [each for each in items.parts if may_be(each, "_err")]
    return suspects[0] if len(suspects) == 1 else None if suspects else flag(False)


def _or_error(b: Builder, value: Value, _text: Value) -> Value | None:
    return value if value.type is types.ERR else None


def _excuse(b: Builder, _left: Value, error: Value) -> Value | None:
    return error if isinstance(error, Single) and error.operand is UNREAD_ERROR else None


def _rare(b: Builder, value: Value) -> Value | None:
    return value if types.alternatives(value.type) == (types.ERR,) or not types.is_unsure(value.type) else None


RULES: dict[str, Rule] = {
    "leftmost_error": _leftmost_error,
    "or_error": _or_error,
    "excuse": _excuse,
    "rare": _rare,
    **{test: _type_test(name) for name, test in TESTS.items()},
    **{"bool_" + name: _logic(name) for name in ("not", "and", "or", "equal")},
    "catches": _type_test("_err"),
    "first_error": _first_error,
    "is_whole": _is_whole,
    "is_within": _is_within,
}
