"""The rules for the primitives by which a library loop offers itself to the runtime, to be spread over cores.

A loop that is light pays for a test. Otherwise it is boxed, on a rare path, and the runtime calls it batch by
batch. Those calls go through the loop's entry into the same clone, so no loop is compiled twice.
"""

from collections.abc import Callable

from fxjit.core import nodes as core
from fxjit.core.primitives import PRIMITIVES
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.types import NEVER, Int, List, Type
from fxjit.specialize.ir.values import Group, Single, Value, flag
from fxjit.specialize.rules.boxing import box, settled
from fxjit.specialize.rules.numbers import as_int, range_of


def _is_light(b: Builder, site: Operand, function: Value, count: Value) -> Value | None:
    function = settled(b, function)
    b.note_loop(function.type)
    if isinstance(function, Group) and isinstance(function.tag, core.Function):
        size = as_int(b, count)
        if (range_of(size).high <= types.LONGEST_TUPLE and b.is_cheap(function.tag)) or b.was_brief(function.tag):
            return flag(True)
        return flag(b.op(Rep.FLAG, "is_light_code", function.tag, size.operand, site))
    return None


def _handing_over(name: str, result: Type) -> Callable[[Builder, Operand, Value, Value], Value]:
    def apply(b: Builder, site: Operand, function: Value, other: Value) -> Value:
        """The library makes this the first thing in its branch. The boxed values teach nothing about the heap."""
        row = PRIMITIVES[name]
        operands = [as_int(b, other).operand if row.parameters[1] == "int" else box(b, other)]
        after, rare = Block(b.block.is_cold), Builder(b.block, b.origin)
        rare.block.is_cold = True
        word = rare.op(types.rep_of(result), name, box(rare, function), *operands, *[site] * ("placed" in row.traits))
        rare.end(ir.Jump(after, []))
        b.block = after
        b.commit()
        return Single(result, word)

    return apply


def _up_to(b: Builder, _site: Operand, count: Value) -> Value:
    whole = as_int(b, count)
    return Single(Int(0, max(1, range_of(whole).high)), whole.operand)


def _progress(b: Builder, _site: Operand, watch: Value, count: Value) -> Value:
    """It is no more than the count, so a loop that is run in batches keeps what it knows of its index."""
    whole = as_int(b, count)
    done = b.op(Rep.INT, "progress", box(b, watch), whole.operand)
    b.commit()
    return Single(Int(0, max(1, range_of(whole).high)), done)


def _held(b: Builder, _site: Operand, function: Value, index: Value) -> Value | None:
    match settled(b, function), index:
        case Group(_, parts), Single(_, int(position)):
            return parts[position]
    return None


def _has_idle_core(b: Builder, _site: Operand) -> Value:
    b.guard(b.op(Rep.FLAG, "flag_not", b.op(Rep.FLAG, "has_idle_core")), reasons.IDLE_CORE)
    return flag(False)


# The lists say nothing of their elements, so where they meet the loop's own result, its hint stands.
RULES: dict[str, Callable[..., Value | None]] = {
    "is_light": _is_light,
    "spread": _handing_over("spread", List(NEVER)),
    "sift": _handing_over("sift", types.hinted(List(NEVER))),
    "watch_fold": _handing_over("watch_fold", types.STR),
    "kept_ahead": _handing_over("kept_ahead", List(NEVER)),
    "progress": _progress,
    "up_to": _up_to,
    "held": _held,
    "has_idle_core": _has_idle_core,
}
