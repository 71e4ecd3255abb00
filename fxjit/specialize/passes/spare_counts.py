"""Once the counts are in place, removes those that cancel, and the tests of lists that they prove unshared.

retain %x                          %ys = writable %xs!
%ys = writable %xs!         ->     %zs = exchange_word %ys!, %i, 0      (%x is the old element)
%zs = replace_word %ys!, %i, 0     %ws = unchanged %zs!
%ws = writable %zs!
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Var
from fxjit.specialize.ir.ownership import RELEASES, RETAINS, uses
from fxjit.specialize.passes.list_versions import READS, stays

CHANGING = ("put_packed", "put_field", "replace_word", "exchange_word", "lengthened", "unchanged")


def remove_spare_counts(routine: ir.Routine) -> None:
    blocks = [block for block in routine.blocks() if stays(block)]
    definitions = ir.definitions_in(blocks)
    for block in blocks:
        for op in block.ops():
            if op.name == "recycled":
                _take_members(block, op)
            elif op.name == "replace_word":
                _take_element(block, op, definitions)
    _skip_proved_tests(blocks)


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


def _skip_proved_tests(blocks: list[Block]) -> None:
    """A list that was got ready stays so, for as long as it is only read and changed in place."""
    lent: set[Operand] = set()
    for node in (node for block in blocks for node in (*block.instructions, block.end)):
        if not (isinstance(node, ir.Op) and node.name in READS + RELEASES):
            lent.update(uses(node)[1])
    order = {block: index for index, block in enumerate(blocks)}
    heads = {each for block in blocks for each in block.successors() if order.get(each, len(order)) <= order[block]}
    kinds: dict[Operand, Operand] = {}
    arriving: dict[Var, set[Operand | None]] = {}
    for block in blocks:
        for parameter in block.parameters if block not in heads else ():
            if len(found := arriving.get(parameter, set())) == 1 and (kind := found.pop()):
                kinds[parameter] = kind
        for op in block.ops():
            known = None if not op.operands or op.operands[0] in lent else kinds.get(op.operands[0])
            if op.name == "writable" and known == op.operands[1]:
                op.name = "unchanged"
            if op.result and op.name in ("writable", "extensible"):
                kinds[op.result] = op.operands[1]
            elif op.result and op.name in CHANGING and known:
                kinds[op.result] = known
        if isinstance(block.end, ir.Jump):
            for parameter, operand in zip(block.end.target.parameters, block.end.operands, strict=True):
                arriving.setdefault(parameter, set()).add(None if operand in lent else kinds.get(operand))
