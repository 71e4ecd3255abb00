"""A primitive as a plain call of its function in the runtime, with the conversions that its row asks for."""

from fxjit.core.primitives import PRIMITIVES, Row
from fxjit.specialize.ir import types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep
from fxjit.specialize.ir.types import Int, Type
from fxjit.specialize.ir.values import Single, Value
from fxjit.specialize.rules.boxing import as_float, box, coerce

UNBOXERS = {"num": "unbox_num", "int": "unbox_int", "bool": "unbox_bool", "int32": "unbox_int32", "u64": "unbox_u64"}
RESULTS: dict[str, Type] = {
    **{name.removeprefix("_"): kind for name, kind in types.BY_NAME.items()},
    **dict.fromkeys(("any", "seq", "cell"), types.ANY),
    "int": Int(),
    "flag": types.FLAG,
}
TYPE_NAMES = {name[1:]: {name} for name in types.BY_NAME} | {"int": {"_num"}, "seq": {"_list", "_str"}}


def accepts(row: Row, arguments: list[Value]) -> bool:
    """Whether the arguments may be of the kinds in the row."""
    names = [types.name_of(each.type) for each in arguments]
    pairs = zip(names, row.parameters, strict=True)
    return all(name is None or kind not in TYPE_NAMES or name in TYPE_NAMES[kind] for name, kind in pairs)


def call_primitive(b: Builder, row: Row, arguments: list[Value], site: Operand = 0, kind: Type | None = None) -> Single:
    """`kind` is the result's type, where more is known of it than the row says."""
    operands = [_operand(b, b.look(value), wanted) for value, wanted in zip(arguments, row.parameters, strict=True)]
    if "placed" in row.traits:
        operands.append(site)
    kind = kind or RESULTS[row.result]
    if row.result == "u64":
        return Single(types.hinted(kind), b.op(Rep.HEAP, "box_u64", b.op(Rep.INT, row.name, *operands)))
    if "lends" in row.traits:
        return Single(kind, b.part(row.name, *operands))
    result = b.op(types.rep_of(kind), row.name, *operands, consumed=row.consumed)
    if row.consumed or "effect" in row.traits:
        b.commit()
    return Single(kind, result)


def call_named(b: Builder, name: str, kind: Type, *arguments: Value) -> Single:
    return call_primitive(b, PRIMITIVES[name], list(arguments), kind=kind)


def _operand(b: Builder, value: Value, wanted: str) -> Operand:
    """The library has made sure of the value's type, so nothing is checked."""
    if wanted not in UNBOXERS:
        return box(b, value)
    if isinstance(value, Single):
        if wanted == "num" and types.name_of(value.type) == "_num":
            return as_float(b, value)
        if wanted == "bool" and types.name_of(value.type) == "_bool":
            return coerce(b, value, types.BOOL)[0]
        if (wanted == "int" and isinstance(value.type, Int)) or (wanted == "int32" and value.type is types.INT32):
            return value.operand
    return b.op(Rep.FLOAT if wanted == "num" else Rep.INT, UNBOXERS[wanted], box(b, value))
