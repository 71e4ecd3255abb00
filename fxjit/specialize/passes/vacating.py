"""Takes an element out of its list a little before a store replaces it, if it or a part of it is to be kept.

The list's count on it then passes to whatever keeps it, as when a linked stack in a list is pushed or popped.
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Rep, Static, Var
from fxjit.specialize.ir.ownership import Liveness, uses


def vacate_early(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    stores = [(block, op) for block in blocks for op in block.ops() if op.name == "replace_word" and not block.is_cold]
    if not stores:
        return
    definitions = ir.definitions_in(blocks)
    liveness = Liveness(blocks)
    outliving = {store: liveness.before[block][block.instructions.index(store)] for block, store in stores}
    for block, store in stores:
        for node in block.instructions[: block.instructions.index(store) + 1]:
            taken = [each for part in uses(node)[0] for each in (part, part.member and part.lender) if each]
            old = next((each for each in taken if replaces(store, each, definitions)), None)
            if old and old.lender not in outliving[store] and vacate(block, store, node, old, definitions):
                break


def replaces(store: ir.Op, element: Var, definitions: ir.Definitions) -> bool:
    read, ready = definitions.get(element), definitions.get(store.operands[0])
    if not (read and read.name == "word_at" and ready):
        return False
    return ready.operands[0] is read.operands[0] and store.operands[2] == read.operands[2]


def vacates(op: ir.Op, element: Var, definitions: ir.Definitions) -> bool:
    return op.name == "replace_word" and isinstance(op.operands[3], Static) and replaces(op, element, definitions)


def vacate(block: Block, store: ir.Op, before: object, old: Var, definitions: ir.Definitions) -> bool:
    """Does so before a node of the store's block, unless something from there on could see the gap."""
    ready = definitions[store.operands[0]]
    if before not in block.instructions or ready not in block.instructions:
        return False
    stop = block.instructions.index(ready)
    start, items = min(stop, [*block.instructions, before].index(before)), ready.operands[0]
    if not all(isinstance(op, ir.Op) and items not in op.operands for op in block.instructions[start:stop]):
        return False
    b = Builder(Block(), store.origin)
    own = b.op(Rep.HEAP, "writable", items, "WORDS", consumed=(0,))
    place = b.op(Rep.INT, "items_of", own)
    ready.operands[0] = b.op(Rep.HEAP, "replace_word", own, place, store.operands[2], Static(0.0), consumed=(0, 3))
    b.do("keep", old)
    block.instructions[start:start] = b.block.instructions
    return True
