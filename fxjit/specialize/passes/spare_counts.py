"""Once the counts are in place, removes those that cancel.

retain %x                          %ys = writable %xs!
%ys = writable %xs!         ->     %zs = exchange_word %ys!, %i, 0      (%x is the old element)
%zs = replace_word %ys!, %i, 0
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Var
from fxjit.specialize.ir.ownership import RETAINS
from fxjit.specialize.passes.list_versions import stays


def remove_spare_counts(routine: ir.Routine) -> None:
    blocks = [block for block in routine.blocks() if stays(block)]
    definitions = ir.definitions_in(blocks)
    for block in blocks:
        for op in block.ops():
            if op.name == "recycled":
                _take_members(block, op)
            elif op.name == "replace_word":
                _take_element(block, op, definitions)


def _retains_before(block: Block, op: ir.Op) -> list[ir.Op]:
    found = []
    for each in reversed(block.instructions[: block.instructions.index(op)]):
        if not isinstance(each, ir.Op) or each.name not in RETAINS:
            break
        found.append(each)
    return found


def _take_members(block: Block, op: ir.Op) -> None:
    """A member that is still needed takes over the object's count on it."""
    owner, _, kept, taken = op.operands
    assert isinstance(kept, int) and isinstance(taken, int)
    for retain in _retains_before(block, op):
        match retain.operands:
            case [Var(member=(index, _)) as member] if member.lender is owner and not (kept | taken) >> index & 1:
                block.instructions.remove(retain)
                op.heirs, taken = (*op.heirs, member), taken | 1 << index
    op.operands[3] = taken


def _take_element(block: Block, store: ir.Op, definitions: dict[Operand, ir.Op]) -> None:
    """Likewise for the element that a store replaces."""
    own, _, index, value = store.operands
    ready = definitions.get(own)
    if not ready or ready not in block.instructions:
        return
    for retain in _retains_before(block, ready):
        read = definitions.get(retain.operands[0])
        if not (read and read.name == "word_at" and (element := read.result) and element is not value):
            continue
        between = block.instructions[block.instructions.index(ready) + 1 : block.instructions.index(store)]
        is_next = all(isinstance(op, ir.Op) and op.name == "items_of" for op in between)
        if is_next and read.operands[0] is ready.operands[0] and read.operands[2] == index:
            block.instructions.remove(retain)
            store.name, store.heirs = "exchange_word", (element,)
            return
