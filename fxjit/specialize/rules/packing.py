"""Which kind of list to expect for a hint about its elements, and the guard that proves it.

The runtime packs a list by the values that it gets, and this is the same choice made from their types. One test of a
list's kind then proves every element, and of a row every part.
"""

from fxjit.core.literals import U64, Shape
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep, RowFormat, Var
from fxjit.specialize.ir.types import Form, Spread, Type

WIDEST_ROW = 12
DEEPEST_ROW = 3
U64_ROW = RowFormat(U64, (Rep.INT,))  # Its two halves are one column.

Packing = str | RowFormat  # A str names the runtime's constant for the kind.


def packing_for(b: Builder, hint: Type) -> Packing | None:
    """None if the list may be of several kinds."""
    options = types.alternatives(hint)
    if b.doubts_hints or any(each in (types.ANY, types.NEVER, types.BOOL) for each in options):
        return None
    if types.INT32 in options:
        return "WRAPPING" if len(options) == 1 else None
    if len(options) == 1:
        return _plain(b, options[0]) or row_format(b, options[0]) or "WORDS"
    if any(_plain(b, each) or (isinstance(each, Spread) and row_format(b, each)) for each in options):
        return None
    for each in options:
        if isinstance(each, types.Object):
            b.keep_out_of_rows(each.shape)
    return "WORDS"


def host_packing(kind: Type) -> Packing | None:
    """For a list that is probably as its host has it."""
    if not (isinstance(kind, types.List) and kind.host_kind):
        return None
    leaf = Rep.INT32 if kind.host_kind in ("BYTES", "INTS") else Rep.FLOAT
    columns = len(types.positions_of(kind.element))
    return RowFormat(None, (leaf,) * columns, kind.host_kind) if columns else kind.host_kind


def _plain(b: Builder, hint: Type) -> str | None:
    if types.name_of(hint) == "_num":
        return "INTS" if hint is types.WHOLE and b.packs_ints else "NUMBERS"
    return "BOOLS" if hint is types.FLAG else None


def part_hints(b: Builder, hint: Type) -> tuple[Shape | None, list[Type]]:
    """For an object, a short list or a u64. Anything else has no parts."""
    if hint == types.U64:
        return U64, [types.BITS]
    if isinstance(hint, types.Object):
        return hint.shape, b.member_hints(hint.shape)
    return None, list(hint.parts) if isinstance(hint, Spread) and hint.tag is Form.TUPLE else []


def row_format(b: Builder, hint: Type) -> RowFormat | None:
    """Rows are narrow only by proof: after a wrong guess, the lists already made would be of a kind that nothing
    expects."""
    found = _tightest_format(b, hint, DEEPEST_ROW)
    return found and (found if len(found.leaves) > 1 and set(found.leaves) == {Rep.INT32} else _widened(found))


def _widened(row: RowFormat) -> RowFormat:
    parts = [_widened(p) if isinstance(p, RowFormat) else Rep.INT if p is Rep.INT32 else p for p in row.parts]
    return RowFormat(row.shape, tuple(parts))


def _tightest_format(b: Builder, hint: Type, depth: int) -> RowFormat | None:
    if hint == types.U64:
        return U64_ROW
    shape, hints = part_hints(b, hint)
    if not hints or not depth or len(hints) > WIDEST_ROW or (shape and not b.may_be_in_rows(shape)):
        return None
    parts: list[RowFormat | Rep] = []
    for index, each in enumerate(hints):
        # A short list of more than scalars may be rows itself.
        part = types.rep_of(each) if _plain(b, each) else shape and _tightest_format(b, each, depth - 1)
        if not part:
            return None
        if each in types.WHOLES and b.is_only_int(shape or len(hints), index):
            part = Rep.INT32 if b.is_only_small(shape or len(hints), index) else Rep.INT
        parts.append(part)
    found = RowFormat(shape, tuple(parts))
    return found if len(found.leaves) <= WIDEST_ROW else None


def may_be_rows(b: Builder, hint: Type) -> bool:
    return b.doubts_hints or any(each is types.ANY or row_format(b, each) for each in types.alternatives(hint))


def is_proved(b: Builder, word: Operand, packing: Packing) -> bool:
    return b.has_proved("kind_is", word, packing)


def require_packing(b: Builder, word: Operand, packing: Packing, may_be_empty: bool = False) -> None:
    """A list of NUMBERS may still be one of INTS."""
    if packing == "NUMBERS":
        require_kind(b, word, packing, "holds_numbers", word)
    else:
        require_kind(
            b, word, packing, "is_packed_as" if may_be_empty or _is_given(b, word) else "kind_is", word, packing
        )


def require_kind(b: Builder, word: Operand, packing: Packing, test: str, *operands: Operand) -> None:
    """A parameter is checked at the head of the loop, where that can be hoisted."""
    reason = reasons.other_kind(packing)
    if _is_given(b, word):
        b.guard_at_start(reason, test, *operands)
    elif not is_proved(b, word, packing):
        b.guard(b.test(test, *operands), reason)


def _is_given(b: Builder, word: Operand) -> bool:
    return word in b.parameters and isinstance(word, Var) and word.rep is Rep.HEAP
