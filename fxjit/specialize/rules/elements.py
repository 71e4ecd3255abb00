"""Reading and writing one element of a list whose kind has been proved.

What was read or written is remembered, by column for rows, so a value that is read again is not loaded, and a row
that is stored back has only its changed columns written.
"""

from itertools import count

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep, RowFormat, Var
from fxjit.specialize.ir.types import FLAG, Form, Int, Spread, Type
from fxjit.specialize.ir.values import Group, Single, Value, flag
from fxjit.specialize.rules.boxing import bits_of, box, expect_single, loaded, narrow
from fxjit.specialize.rules.numbers import as_int, range_of, restrict
from fxjit.specialize.rules.packing import U64_ROW, Packing, is_proved, part_hints

RANGES = {Rep.INT: Int(), Rep.INT32: types.MODEST}  # Of the columns that hold integers.
HOST_READS = {"LONGS": "long_at", "DOUBLES": "double_at", "SINGLES": "single_at"}
# How a column of a view is read, and its type if that is an integer.
VIEW_READS = {
    "BYTES": ("byte_field_at", Int(0, 255)),
    "INTS": ("narrow_field_at", types.SMALL),
    "LONGS": ("long_field_at", None),
    "SINGLES": ("single_field_at", None),
}


def items_of(b: Builder, word: Operand) -> Operand:
    return b.pure(Int(), "items_of", word).operand


def _version(b: Builder, word: Operand, column: int) -> Operand:
    """The earliest version of a list that has the same in this column."""
    earlier = b.facts.get(("column", word, column))
    return earlier.operand if isinstance(earlier, Single) else word


def _key(b: Builder, word: Operand, index: Operand, packing: Packing, column: int = 0) -> tuple[object, ...]:
    return "element", _version(b, word, column), index, packing, column


def read(b: Builder, word: Operand, index: Operand, packing: Packing, hint: Type) -> Value:
    if isinstance(packing, RowFormat):
        return _read_row(b, word, index, packing, hint)
    if (key := _key(b, word, index, packing)) not in b.facts:
        b.learn(key, _load(b, word, index, packing, hint))
    return b.look(b.facts[key])


def _load(b: Builder, word: Operand, index: Operand, packing: str, hint: Type) -> Value:
    items = items_of(b, word)
    if packing == "WORDS":
        return loaded(b, b.part("word_at", word, items, index), hint)
    if packing in ("INTS", "WRAPPING"):
        return Single(types.SMALL if packing == "INTS" else types.INT32, b.op(Rep.INT, "int_at", word, items, index))
    if packing == "BYTES":
        return Single(Int(0, 255), b.op(Rep.INT, "byte_at", word, items, index))
    if packing == "BOOLS":
        return flag(b.op(Rep.FLAG, "bool_at", word, items, index))
    if packing in HOST_READS:
        number = b.op(Rep.FLOAT, HOST_READS[packing], word, items, index)
    elif is_proved(b, word, packing):
        number = b.op(Rep.FLOAT, "number_at", word, items, index)
    else:
        number = b.op(Rep.FLOAT, "any_number_at", word, items, index, b.test("holds_ints", word))
    b.origins[number] = "element", []
    return Single(hint, number)


def _read_row(b: Builder, word: Operand, index: Operand, row: RowFormat, hint: Type) -> Value:
    columns = count()

    def read_part(form: RowFormat | Rep, hint: Type) -> Value:
        if isinstance(form, RowFormat):
            parts = zip(form.parts, part_hints(b, hint)[1], strict=True)
            return Group(_tag_of(form), [read_part(*each) for each in parts])
        column = next(columns)
        if (key := _key(b, word, index, row, column)) not in b.facts and row.storage:
            name, kind = VIEW_READS[row.storage]
            scalar = b.op(Rep.INT if kind else Rep.FLOAT, name, word, items_of(b, word), index, row, column)
            b.learn(key, Single(kind or hint, scalar))
        elif key not in b.facts:
            reader = "narrow_field_at" if row.is_narrow else "field_at"
            field = b.op(Rep.INT, reader, word, items_of(b, word), index, row, column)
            unboxer = "is_true" if form is Rep.FLAG else "unbox_num"
            whole = hint if hint is types.BITS else RANGES.get(form)
            b.learn(key, Single(whole, field) if whole else Single(hint, b.op(form, unboxer, field)))
        return b.look(b.facts[key])

    return read_part(row, hint)


def _tag_of(row: RowFormat) -> types.Tag:
    return Form.U64 if row == U64_ROW else row.shape or Form.TUPLE


def fields_of(b: Builder, value: Value, packing: Packing | Rep) -> list[Value]:
    """What is to be written for a value. This has guards, so it comes before the list is touched."""
    value = b.look(value)
    if packing == U64_ROW:
        return [Single(types.BITS, bits_of(b, value))]
    if isinstance(packing, RowFormat):
        if isinstance(value, Single):
            value = narrow(b, value.operand, _spread_type(packing))
        assert isinstance(value, Group)
        return [each for pair in zip(value.parts, packing.parts, strict=True) for each in fields_of(b, *pair)]
    if isinstance(packing, Rep) and packing in RANGES:
        fits = isinstance(value.type, Int) and (packing is Rep.INT or types.is_within(value.type, types.MODEST))
        return [value if fits else narrow(b, box(b, value), RANGES[packing])]
    if packing in ("NUMBERS", Rep.FLOAT):
        return [expect_single(b, value, "_num")]
    if packing == "WRAPPING":
        return [expect_single(b, value, "_int32")]
    if packing in ("BOOLS", Rep.FLAG):
        return [value if value.type is FLAG else narrow(b, box(b, value), FLAG)]
    return [_as_small(b, value) if packing == "INTS" else value]


def _spread_type(form: RowFormat | Rep) -> Type:
    if isinstance(form, Rep):
        return FLAG if form is Rep.FLAG else types.FLOAT
    return types.U64 if form == U64_ROW else Spread(_tag_of(form), tuple([_spread_type(part) for part in form.parts]))


def _as_small(b: Builder, value: Value) -> Single:
    start = len(b.block.instructions)
    whole = as_int(b, value)
    for each in b.block.instructions[start:]:
        if isinstance(each, ir.Guard) and each.reason in (reasons.NOT_WHOLE, reasons.OUT_OF_RANGE):
            each.reason = reasons.NOT_SMALL
    if not types.is_within(range_of(whole), types.SMALL):
        fits = isinstance(whole.operand, Var) and b.test("is_small", whole.operand)
        b.guard(fits, reasons.NOT_SMALL)
    return restrict(b, whole, types.SMALL.low, types.SMALL.high)


def write(b: Builder, old: Operand, ready: Var, index: Operand, fields: list[Value], packing: Packing) -> Var:
    """Puts an element in a place that holds no reference. `ready` is the list `old`, ready for that."""
    result, items, kept = ready, items_of(b, ready), set[int]()
    for column, field in enumerate(fields):
        there = b.facts.get(_key(b, old, index, packing, column))
        if isinstance(packing, RowFormat) and there and _is_same(b.look(there), field):
            kept.add(column)
        elif isinstance(packing, RowFormat):
            word = field.operand if isinstance(field, Single) and packing.leaves[column] in RANGES else box(b, field)
            writer = "put_narrow_field" if packing.is_narrow else "put_field"
            result = b.op(Rep.HEAP, writer, result, items, index, word, packing, column, consumed=(0,))
        else:
            word = field.operand if isinstance(field, Single) and packing in ("INTS", "NARROW") else box(b, field)
            result = b.op(Rep.HEAP, "put_packed", result, items, index, word, packing, consumed=(0, 3))
    for column in kept:
        b.learn(("column", result, column), Single(types.ANY, _version(b, old, column)))
    return result


def _is_same(first: Value, second: Value) -> bool:
    return isinstance(first, Single) and isinstance(second, Single) and first.operand is second.operand


def note_written(b: Builder, word: Var, index: Operand, fields: list[Value], packing: Packing, length: Value) -> None:
    b.commit()
    b.learn(("kind_is", word, packing), flag(True))
    b.learn(("length", word), length)
    # A reference that was stored is the list's now, and to use it again would take another count.
    for column, field in enumerate(fields if packing != "WORDS" else ()):
        b.learn(_key(b, word, index, packing, column), field)
