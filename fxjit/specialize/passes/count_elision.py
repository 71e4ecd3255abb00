"""Once the counts are in place, removes those that cancel, and those of words that are known to point to nothing.

A part that is retained just before its holder lets go of it takes over that count:

    retain %x                          %ys = writable %xs!
    %ys = writable %xs!         ->     %zs = exchange_word %ys!, %i, 0      (%x is the old element)
    %zs = replace_word %ys!, %i, 0
"""

from collections.abc import Mapping

from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.nodes import Block, MemberKinds, Operand, Static, Var
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.ownership import counted
from fxjit.specialize.passes.facts import Facts
from fxjit.specialize.passes.reference_counting import MOST_DISSOLVED, dissolution
from fxjit.specialize.passes.reuse import replaces


def elide_counts(routine: ir.Routine, expected: Mapping[Shape, MemberKinds]) -> None:
    blocks = Graph(routine).usual
    definitions, ops = ir.definitions_in(blocks), [(block, op) for block in blocks for op in block.ops()]
    for block, op in ops:
        if op.name == "recycled":
            _take_members(block, op)
        elif op.does is Does.REPLACE and _fills_gap(op, definitions):
            op.name = "exchange_word"
        elif op.does is Does.REPLACE:
            _take_element(block, op, definitions)
        elif op.does is Does.SHORTEN:
            _take_end(block, op, definitions)
    if expected and any(op.name in ("recycled", "dissolve") for _, op in ops):
        _trust_marks(ops, Facts(blocks, {}), expected)


def _retains_before(block: Block, op: ir.Op) -> list[ir.Op]:
    """What the operation takes apart is alive until then, so a part of it is safe from any release in between."""
    found = []
    for each in reversed(block.instructions[: block.instructions.index(op)]):
        if not isinstance(each, ir.Op) or each.does not in (Does.RETAIN, Does.RELEASE):
            break
        if each.does is Does.RETAIN:
            found.append(each)
    return found


def _take_members(block: Block, op: ir.Op) -> None:
    """A member that is still needed takes over the object's count on it."""
    owner, _, _, kept, taken = op.operands
    assert isinstance(kept, int) and isinstance(taken, int)
    for retain in _retains_before(block, op):
        match retain.operands:
            case [Var(member=(index, _)) as member] if member.lender is owner and not (kept | taken) >> index & 1:
                block.instructions.remove(retain)
                op.heirs, taken = (*op.heirs, member), taken | 1 << index
    op.operands[4] = taken


def _take_element(block: Block, store: ir.Op, definitions: ir.Definitions) -> None:
    """Likewise for the element that a store replaces, or else for its members."""
    ready, nodes = definitions.get(store.operands[0]), block.instructions
    if not ready or ready not in nodes:
        return
    between = nodes[nodes.index(ready) + 1 : nodes.index(store)]
    if not all(isinstance(op, ir.Op) and op.name == "items_of" for op in between):
        return
    retains = {each: op for op in _retains_before(block, ready) for each in counted(op.operands)}
    retains = {each: op for each, op in retains.items() if each is not store.operands[3]}  # That needs its count now.
    old = [each for each in (*retains, *[part.lender for part in retains if part.member]) if each]
    element = next((each for each in old if replaces(store, each, definitions)), None)
    if not element or element is store.operands[3]:
        return
    if element in retains:
        nodes.remove(retains[element])
    else:
        members = {each.member: each for each in retains if each.member and each.lender is element}
        if any(len(shape.members) > MOST_DISSOLVED for _, shape in members):
            return
        nodes.insert(nodes.index(store) + 1, dissolution(element, {i: each for (i, _), each in members.items()}))
        for each in members.values():
            nodes.remove(retains[each])
    store.name, store.heirs = "exchange_word", (element,)


def _take_end(block: Block, cut: ir.Op, definitions: ir.Definitions) -> None:
    """Likewise for the element that `tail` or `pop` drops."""
    items, index, *_ = cut.operands
    for retain in _retains_before(block, cut):
        read = definitions.get(retain.operands[0])
        if read and read.result and read.name == "word_at" and read.operands[::2] == [items, index]:
            block.instructions.remove(retain)
            cut.heirs, cut.operands[-1] = (read.result,), True
            return


def _fills_gap(store: ir.Op, definitions: ir.Definitions) -> bool:
    """Whether the last change to the list was to put a number in that place."""
    ready = definitions.get(store.operands[0])
    before = definitions.get(ready.operands[0]) if ready and ready.name == "writable" else None
    if not (before and before.does in (Does.REPLACE, Does.EXCHANGE) and before.operands[2] == store.operands[2]):
        return False
    return isinstance(filler := before.operands[3], Static) and isinstance(filler.value, float)


def _trust_marks(ops: list[tuple[Block, ir.Op]], facts: Facts, expected: Mapping[Shape, MemberKinds]) -> None:
    """When a regular object is taken apart, its numbers and booleans may as well count as kept. One that is rebuilt
    in its block still has its mark."""
    still_marked: set[Operand | None] = set()
    for block, op in ops:
        match op.name, op.operands:
            case "recycled" | "dissolve", [_, Shape() as shape, _, int(kept), *_] if facts.at[op][0].is_regular:
                kinds = enumerate(expected.get(shape, ()))
                op.operands[3] = kept | sum(1 << index for index, kind in kinds if kind in member_kinds.SCALARS)
                still_marked.add(op.result)
            case "mark_regular", [made, _] if made in still_marked:
                block.instructions.remove(op)
