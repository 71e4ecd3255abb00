"""The rules for reading and joining lists, and for strings and dicts.

A rule that gives None leaves its primitive to the runtime.
"""

from functools import partial, reduce

from fxjit.core import nodes as core
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.ir import reasons, types, values
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import SELECTS, Operand, Rep, Static, Var
from fxjit.specialize.ir.types import LENGTH, LONGEST_TUPLE, NEVER, STR, Dict, Form, Int, List
from fxjit.specialize.ir.values import Group, Single, Value, flag
from fxjit.specialize.rules import conditions, numbers, wide_integers
from fxjit.specialize.rules.boxing import (
    as_float,
    bits_of,
    box,
    coerce,
    expect,
    expect_single,
    grouped,
    loaded,
    on_heap,
    settled,
    without_errors,
)
from fxjit.specialize.rules.elements import items_of, read
from fxjit.specialize.rules.list_updates import NARROW_CODES, append_narrow, element_hint, holding, push
from fxjit.specialize.rules.numbers import Rule, as_int
from fxjit.specialize.rules.packing import host_packing, may_be_rows, packing_for, require_packing
from fxjit.specialize.rules.runtime_calls import call_named

POSITION = Int(-1, 2**47)
FEW = range(2, 5)  # The lengths that the library's `_map_few` has a clause for.


def make_list(b: Builder, items: list[Value]) -> Value:
    made = grouped(b, Form.TUPLE, items)
    if len(items) <= LONGEST_TUPLE:
        return made
    is_alike = {types.name_of(each.type) for each in made.parts} in ({"_num"}, {"_bool"}, {"_u64"})
    is_vector = is_alike and len(items) <= types.LONGEST_VECTOR and not values.is_constant(made)
    return made if is_vector else on_heap(b, made)


def _as_rest(value: Value) -> tuple[Single, Single] | None:
    match value:
        case Group(Form.REST, [Single() as whole, Single() as start]):
            return whole, start
    return None


def _within_whole(b: Builder, items: Value, index: Operand) -> tuple[Value, Operand]:
    """The sequence that really has the element, and its index there."""
    if rest := _as_rest(items):
        return rest[0], rest[1].operand if index == 0 else b.pure(LENGTH, "int_add", rest[1].operand, index).operand
    return items, index


def _length(b: Builder, value: Value) -> Single:
    items = settled(b, value)
    if rest := _as_rest(items):
        return b.pure(LENGTH, "int_subtract", _length(b, rest[0]).operand, rest[1].operand)
    if isinstance(items, Group):
        return values.number(float(len(items.parts)))
    if (text := values.text_of(items)) is not None:
        return values.number(float(len(text)))
    return values.number(0.0) if values.is_empty_list(items) else b.pure(LENGTH, "length", items.operand)


def _is_empty(b: Builder, items: Value) -> Single:
    """A tail need not be cut off for this."""
    return numbers.compare(b, "equal", _length(b, items), values.number(0.0))


def _has_index(b: Builder, value: Value, position: Value) -> Value | None:
    items = settled(b, value)
    position = b.look(position)
    if not (b.guesses_whole or isinstance(position.type, Int)):
        return None
    names = {types.name_of(each) for each in types.alternatives(items.type)} & {"_list", "_str"}
    if types.may_be_error(items.type) or types.may_be_error(position.type):
        return None
    if types.is_unsure(items.type):
        if len(names) != 1 and conditions.may_be(position, "_num"):
            return flag(b.test("has_int_index", box(b, items), as_int(b, position).operand))
        if len(names) != 1:
            return flag(False)
        items = expect(b, items, str(names.pop()))
    elif not names:
        return flag(False)
    if not conditions.may_be(position, "_num"):
        return flag(False)
    index, count = as_int(b, position), _length(b, items)
    kind = numbers.range_of(index)
    if kind.high < 0:
        return flag(False)
    if kind.low >= 0:
        return numbers.compare(b, "less", index, count)
    result = b.pure(types.FLAG, "unsigned_less", index.operand, count.operand)
    if isinstance(result.operand, Var):
        b.origins[result.operand] = "index", [index, count]
    return result


def _item(b: Builder, value: Value, position: Value) -> Value | None:
    items, index = settled(b, value), as_int(b, position).operand
    if types.may_be_error(items.type):  # The library has made sure that it is none.
        items = settled(b, without_errors(items))
    if types.is_unsure(items.type):
        return None
    if types.name_of(items.type) == "_str":
        return Group(Form.CHAR, [_code_at(b, items, position)])
    items, index = _within_whole(b, items, index)
    if isinstance(items, Group) and isinstance(index, int) and 0 <= index < len(items.parts):
        return items.parts[index]
    if isinstance(items, Group) and items.boxed is None and (chosen := _selected(b, items.parts, index)):
        return chosen
    word, hint = on_heap(b, items).operand, types.element_of(items.type)
    positions = items.type.positions if isinstance(items.type, List) else ()
    packing = None if positions and types.is_unsure(hint) else packing_for(b, hint)
    packing = packing and (host_packing(items.type) or packing)
    may_be_row = not packing and may_be_rows(b, hint)
    if isinstance(index, int) and 0 <= index < len(positions):
        hint = positions[index]
    if packing:
        require_packing(b, word, packing)
        return read(b, word, index, packing, hint)
    if may_be_row:
        return loaded(b, b.op(Rep.WORD, "list_item", word, index), hint)
    element = loaded(b, found := b.part("element_at", word, index), hint)
    if types.is_unsure(element.type):
        b.guard(b.test("is_set", found), reasons.OTHER_ELEMENTS)
    return element


def _selected(b: Builder, parts: list[Value], index: Operand) -> Value | None:
    """One of a few values in registers, by selects, if they are alike and hold no references."""
    kind = reduce(types.join, [part.type for part in parts])
    reps = [types.rep_of(leaf) for leaf in types.leaves(kind)]
    if not all(rep in SELECTS for rep in reps):
        return None
    chosen = coerce(b, parts[0], kind)
    for position, part in enumerate(parts[1:], 1):
        is_it, registers = b.test("int_equal", index, position), zip(reps, coerce(b, part, kind), chosen, strict=True)
        chosen = [b.op(rep, SELECTS[rep], is_it, this, earlier) for rep, this, earlier in registers]
    return values.assemble(kind, iter(chosen))


def _code_at(b: Builder, value: Value, position: Value) -> Value:
    text, index = _within_whole(b, expect(b, value, "_str"), as_int(b, position).operand)
    if isinstance(text, Group):
        return text.parts[0]
    word, constant = text.operand, values.text_of(text)
    kind = Int(ord(min(constant)), ord(max(constant))) if constant else types.CODE_POINT
    is_narrow = b.test("is_narrow", word)
    code = b.pure(
        kind if kind.low < kind.high else types.CODE_POINT, "code_in", word, items_of(b, word), is_narrow, index
    )
    b.origins[code.operand] = "code_in", [flag(is_narrow)]
    return code


def _character(b: Builder, code: Value) -> Value:
    whole = as_int(b, code)
    kind = numbers.range_of(whole)
    # The library asks only for characters that exist.
    return Group(Form.CHAR, [whole if 0 <= kind.low <= kind.high < 0xD800 else _as_code_point(b, whole)])


def _as_code_point(b: Builder, whole: Single) -> Single:
    if isinstance(whole.operand, int) and not (0xE000 <= whole.operand <= types.CODE_POINT.high):
        b.give_up(reasons.error_in("chr"))
    return Single(types.CODE_POINT, whole.operand)


def _section(b: Builder, value: Value, start: Value, stop: Value) -> Value:
    items, first, last = settled(b, value), as_int(b, start), as_int(b, stop)
    whole, index = _within_whole(b, items, first.operand)
    # Walking by `tail` is then counting an index. A list of anything but scalars has to let go of what it drops.
    is_tail = isinstance(first.operand, int) and last.operand is _length(b, items).operand
    if is_tail and isinstance(whole, Single) and types.has_scalar_elements(whole.type):
        return Group(Form.REST, [whole, Single(LENGTH, index)])
    original, items = items, on_heap(b, items)
    if not isinstance(items.type, List) or items.type.host_kind:
        return call_named(b, "section", items.type, items, first, last)
    kind, packing = List(items.type.element), packing_for(b, items.type.element)
    is_pop = first.operand == 0 and _is_one_less(b, last, _length(b, items))
    if not (packing and (is_pop or (is_tail and first.operand == 1 and whole is original))):
        return call_named(b, "section", kind, items, first, last)
    dropped = last.operand if is_pop else 0
    result = b.op(Rep.HEAP, "without_end", items.operand, dropped, is_pop, packing, False, consumed=(0,))
    b.commit()
    return Single(kind, result)


def _is_one_less(b: Builder, less: Single, whole: Single) -> bool:
    match b.origins.get(less.operand):
        case "int_subtract", [Single(_, start), Single(_, 1)]:
            return start is whole.operand
    return False


def _concatenate(b: Builder, left: Value, right: Value) -> Value | None:
    first, second = settled(b, left), settled(b, right)
    if types.is_unsure(first.type) or types.is_unsure(second.type):
        return None
    if types.name_of(first.type) == "_str":
        return _join_texts(b, first, second)
    if isinstance(second, Group) and second.tag is Form.TUPLE and second.boxed is None:
        return push(b, first, *second.parts)
    if isinstance(first, Group) and first.tag is Form.TUPLE and len(first.parts) == 1:
        result = b.op(Rep.HEAP, "prepend", box(b, second), box(b, first.parts[0]), consumed=(0, 1))
        b.commit()
        return Single(holding(second, element_hint(b, first.parts[0])), result)
    kinds = [types.whole_of(each.type) for each in (first, second)]
    if (kinds[0] == types.BYTES and types.element_of(kinds[1]) is types.WHOLE) or types.join(*kinds) == types.BYTES:
        return call_named(b, "concatenate", types.BYTES, first, second)
    joined = call_named(b, "concatenate", holding(first, types.element_of(second.type)), first, second)
    if types.BYTES in kinds:  # It is that list itself if the other is empty.
        return Single(joined.type, b.op(Rep.HEAP, "without_bytes", joined.operand, consumed=(0,)))
    return joined


def _join_texts(b: Builder, first: Value, second: Value) -> Value:
    texts = values.text_of(first), values.text_of(second)
    if texts[0] is not None and texts[1] is not None and len(texts[0]) + len(texts[1]) < 1000:
        return values.text(texts[0] + texts[1])
    match first, second:
        case Single(_, Var() as text), Group(Form.CHAR, [Single(Int(low), _) as character]) if (
            b.guesses_narrow and low < NARROW_CODES
        ):
            return append_narrow(b, text, character)
        case _, Group(Form.CHAR, [Single(_, code)]):
            result = b.op(Rep.HEAP, "append_code", box(b, first), code, consumed=(0,))
            b.commit()
            return Single(STR, result)
    return call_named(b, "concatenate", STR, first, second)


def _text_order(name: str, on_codes: str) -> Rule:
    def apply(b: Builder, left: Value, right: Value) -> Value | None:
        first, second = expect(b, left, "_str"), expect(b, right, "_str")
        if isinstance(first, Group) and isinstance(second, Group) and first.tag is second.tag is Form.CHAR:
            return numbers.RULES[on_codes](b, first.parts[0], second.parts[0])
        texts = values.text_of(first), values.text_of(second)
        if texts[0] is not None and texts[1] is not None:
            return flag(texts[0] == texts[1] if on_codes == "equal" else texts[0] < texts[1])
        for text, other in zip(texts, (second, first), strict=True):
            if name == "text_equal" and text == "":
                return _is_empty(b, other)
            if name == "text_equal" and text and len(text) <= 8 and text.isascii() and isinstance(other, Single):
                spelling = int.from_bytes(text.encode().rjust(8, b"\0"), "little", signed=True)
                return flag(b.op(Rep.FLAG, "is_short_text", other.operand, Static(text), len(text), spelling))
        return call_named(b, name, types.FLAG, first, second)

    return apply


def type_comparison(b: Builder, left: Value, right: Value, graph: CallGraph) -> Value | None:
    """`type(x)="leaf"` as a test of the tag."""
    for named, other in ((left, right), (right, left)):
        origin, operands = b.origins.get(named.operand, ("", [])) if isinstance(named, Single) else ("", [])
        if origin == "type_name" and (name := values.text_of(other)) is not None and name != "_cell":
            if graph.host and isinstance(tested := operands[0], Single):
                # Code compiled later may make another shape with this name.
                b.guard(
                    b.test("is_no_newer", tested.operand, next(reversed(graph.shapes), None) or "CELL"),
                    reasons.OTHER_TYPE,
                )
            return conditions.has_type(b, operands[0], name, graph.shapes)
    return None


def _type_name(b: Builder, value: Value) -> Value:
    value = settled(b, value)
    if name := types.name_of(value.type):
        return values.text(name)
    result = b.op(Rep.HEAP, "type_name", box(b, value))
    result.is_borrowed = True
    b.origins[result] = "type_name", [value]
    return Single(STR, result)


def _same(b: Builder, left: Value, right: Value) -> Value | None:
    first, second = settled(b, left), settled(b, right)
    names = types.name_of(first.type), types.name_of(second.type)
    if None in names:
        return None
    if names[0] != names[1]:
        return flag(False)
    if values.is_empty_list(first) or values.is_empty_list(second):
        return _is_empty(b, second if values.is_empty_list(first) else first)
    rules = {"_num": numbers.RULES["equal"], "_str": RULES["text_equal"], "_u64": wide_integers.RULES["u64_equal"]}
    rule = rules.get(str(names[0]))
    return rule(b, first, second) if rule else None


def _is_key(b: Builder, value: Value) -> Value | None:
    key = settled(b, value)
    if isinstance(key.type, Int) or types.name_of(key.type) in ("_str", "_bool", "_u64"):
        return flag(True)
    if isinstance(key, Single) and key.type in types.DOUBLES:
        return numbers.RULES["equal"](b, key, key)
    if isinstance(key, Group) and key.tag is Form.TUPLE:
        parts = [_is_key(b, part) for part in key.parts]
        if len(known := [each for each in parts if isinstance(each, Single)]) == len(parts):
            return reduce(partial(conditions.combined, b, "flag_and"), known)
    return None


def _dict(b: Builder, value: Value) -> tuple[Single, Dict]:
    table = expect_single(b, value, "_dict")
    assert isinstance(table.type, Dict)
    return table, table.type


def _locate(b: Builder, value: Value, key: Value) -> Value:
    """Kept by the key's registers, so that `put(d,k,get(d,k)+1)` searches once."""
    table = _dict(b, value)[0].operand
    registers = [(types.name_of(leaf.type), leaf.operand) for _, leaf in values.leaves(key)]
    memo = ("locate", _same_keys(b, table), types.layout(key.type), *registers)
    if memo not in b.facts:
        b.learn(memo, Single(POSITION, _search(b, table, b.look(key))))
    return b.look(b.facts[memo])


def _search(b: Builder, table: Operand, key: Value) -> Var:
    parts = key.parts if isinstance(key, Group) and key.tag is Form.TUPLE else []
    wholes = [each.operand for each in parts if isinstance(each, Single) and isinstance(each.type, Int)]
    if 0 < len(wholes) == len(parts) <= LONGEST_TUPLE:
        return b.op(Rep.INT, "locate_few", table, len(wholes), *[*wholes, 0, 0, 0][:LONGEST_TUPLE])
    if key.type == types.U64:
        return b.op(Rep.INT, "locate_u64", table, bits_of(b, key))
    if isinstance(key, Single) and isinstance(key.type, Int):
        return b.op(Rep.INT, "locate_whole", table, key.operand)
    if isinstance(key, Single) and types.name_of(key.type) == "_num":
        return b.op(Rep.INT, "locate_number", table, as_float(b, key))
    return b.op(Rep.INT, "locate_text" if types.name_of(key.type) == "_str" else "locate", table, box(b, key))


def _same_keys(b: Builder, table: Operand) -> Operand:
    """The earliest version of a dict that has the same keys in the same entries."""
    earlier = b.facts.get(("keys of", table))
    return earlier.operand if isinstance(earlier, Single) else table


def _value_at(b: Builder, value: Value, entry: Value) -> Value:
    table, kind = _dict(b, value)
    return loaded(b, b.part("value_at", table.operand, as_int(b, entry).operand), kind.value)


def _changed_dict(name: str) -> Rule:
    def apply(b: Builder, value: Value, *operands: Value) -> Value:
        table, kind = _dict(b, value)
        key = types.join_hints(kind.key, operands[0].type) if name == "insert" else kind.key
        held = types.join_hints(kind.value, operands[1].type) if operands[1:] else kind.value
        if name == "vacate_at" and types.name_of(held) in ("_num", "_bool"):
            return table
        if name == "insert" and isinstance(whole := b.look(operands[0]), Single) and isinstance(whole.type, Int):
            grown = b.op(Rep.HEAP, "insert_whole", table.operand, whole.operand, box(b, operands[1]), consumed=(0, 2))
            b.commit()
            return Single(types.bounded(Dict(key, held)), grown)
        result = call_named(b, name, types.bounded(Dict(key, held)), table, *operands)
        if name in ("replace_at", "vacate_at"):
            b.learn(("keys of", result.operand), Single(kind, _same_keys(b, table.operand)))
        return result

    return apply


def _has_many_numbers(b: Builder, value: Value) -> Value:
    items = settled(b, value)
    is_likely = isinstance(items.type, List) and items.type.element in types.DOUBLES and not items.type.positions
    return flag(is_likely and b.op(Rep.FLAG, "has_many_numbers", box(b, items)))


def _sum_of_numbers(b: Builder, value: Value) -> Value:
    element = types.element_of(settled(b, value).type)
    return call_named(b, "sum_of_numbers", element if element in types.DOUBLES else types.FLOAT, value)


def _is_few(b: Builder, value: Value, function: Value) -> Value:
    items, known = b.look(value), settled(b, function)
    is_short = isinstance(items, Group) and items.tag is Form.TUPLE and len(items.parts) in FEW
    return flag(
        is_short and isinstance(known, Group) and isinstance(known.tag, core.Function) and b.may_write_out(known.tag)
    )


def _as_numbers(b: Builder, value: Value) -> Value:
    items = expect_single(b, value, "_list")
    return (
        items
        if types.name_of(types.element_of(items.type)) == "_num"
        else Single(List(types.FLOAT), b.op(Rep.HEAP, "retained", items.operand))
    )


RULES: dict[str, Rule] = {
    "as_numbers": _as_numbers,
    "is_few": _is_few,
    "has_many_numbers": _has_many_numbers,
    "sum_of_numbers": _sum_of_numbers,
    "length": _length,
    "has_index": _has_index,
    "item": _item,
    "code_at": _code_at,
    "character": _character,
    "section": _section,
    "concatenate": _concatenate,
    "text_equal": _text_order("text_equal", "equal"),
    "text_less": _text_order("text_less", "less"),
    "search": lambda b, text, wanted, start: call_named(b, "search", POSITION, text, wanted, as_int(b, start)),
    "parse_number": lambda b, text: call_named(b, "parse_number", types.LONG, text),
    "bytes_of": lambda b, text: call_named(b, "bytes_of", types.BYTES, text),
    "valid_prefix": lambda b, *given: call_named(b, "valid_prefix", LENGTH, *given),
    "arguments": lambda b: call_named(b, "arguments", List(STR)),
    "type_name": _type_name,
    "same": _same,
    "is_key": _is_key,
    "empty_dict": lambda b: call_named(b, "empty_dict", Dict(NEVER, NEVER)),
    "key_count": lambda b, table: call_named(b, "key_count", LENGTH, table),
    "locate": _locate,
    "value_at": _value_at,
    **{name: _changed_dict(name) for name in ("insert", "replace_at", "vacate_at", "remove_at")},
    "dict_keys": lambda b, table: call_named(b, "dict_keys", List(_dict(b, table)[1].key), table),
    "dict_values": lambda b, table: call_named(b, "dict_values", List(_dict(b, table)[1].value), table),
}

# Primitives that give a string unless they fail.
LIKELY_TEXT = ("write_file", "write_raw", "read_file", "read_line", "open_input", "read_chunk")
