"""Takes out of a routine's loop what LLVM cannot: the reads of a list's header, and the test that it is unshared.

A sequence that goes round unchanged keeps its length and its buffer, whatever else the loop calls. So does a list
whose elements are only overwritten, once it is unshared. For those the loop gets an outer one: the test is made
there, and a turn that is about to write to a shared list copies it and starts again from outside. What is left
inside is plain loads and stores, which LLVM can vectorise.

    head(%xs, %i):                        outer(%xs, %i):
      %n = length %xs                       %n = length %xs
      ...                          ->       %own = is_own %xs
      %ys = writable %xs!                 head(%xs, %i):
      ...                                   guard %own else copy_and_jump_to_outer
      jump head(%ys, %j)                    ...
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.ownership import Liveness
from fxjit.specialize.passes.dead_code import has_effect

HEADER_READS = ("length", "items_of", "is_narrow", "is_packed_as")
ELEMENT_READS = ("number_at", "bool_at", "word_at", "element_at", "kind_is", "code_in")
# Each gives back the list that it takes.
IN_PLACE = ("writable", "overwrite", "fill_number")


def hoist_from_loop(routine: ir.Routine) -> None:
    entry, jumps = routine.start.end, routine.back_edges()
    if not jumps:
        return
    assert isinstance(entry, ir.Jump)
    head, blocks = entry.target, [block for block in routine.blocks()[1:] if _stays(block)]
    versions = _versions(head, blocks)
    steady = {
        parameter
        for index, parameter in enumerate(head.parameters)
        if parameter.rep is Rep.HEAP and all(versions.get(jump.operands[index]) is parameter for jump in jumps)
    }
    writes = [op for block in blocks for op in _ops(block) if op.name == "writable" and op.operands[0] in versions]
    written = {versions[op.operands[0]] for op in writes}
    if written & steady:
        steady -= written & _ever_shared(routine, blocks, versions)

    b = Builder(Block())
    b.block.parameters = [b.variable(parameter.rep, parameter.name) for parameter in head.parameters]
    outside = dict(zip(head.parameters, b.block.parameters, strict=True))
    for block in blocks:
        for op in _ops(block):
            if op.name in HEADER_READS and (whole := versions.get(op.operands[0])) in steady and whole:
                block.instructions.remove(op)
                op.operands[0] = outside[whole]
                b.block.instructions.append(op)
    writes = [op for op in writes if versions[op.operands[0]] in steady]
    if writes:
        _test_outside(b, head, blocks, writes, [each for each in head.parameters if each in written & steady])
    b.end(ir.Jump(head, [*b.block.parameters]))
    entry.target = b.block


def _stays(block: Block) -> bool:
    """Most rare blocks are ways out, but one that leads back is a part of the loop."""
    return not block.is_cold or (isinstance(block.end, ir.Jump) and not block.end.target.is_cold)


def _ops(block: Block) -> list[ir.Op]:
    return [each for each in block.instructions if isinstance(each, ir.Op)]


def _versions(head: Block, blocks: list[Block]) -> dict[Operand, Var]:
    """For each variable that is a parameter of the loop with some elements overwritten, that parameter."""
    versions: dict[Operand, Var] = {each: each for each in head.parameters if each.rep is Rep.HEAP}
    arriving: dict[Var, set[Var | None]] = {}
    for block in blocks:
        for parameter in block.parameters:
            sources = arriving.get(parameter, set())
            if len(sources) == 1 and (source := sources.pop()) and block is not head:
                versions[parameter] = source
        for op in _ops(block):
            if op.name in IN_PLACE and op.result and op.operands[0] in versions:
                versions[op.result] = versions[op.operands[0]]
        if isinstance(block.end, ir.Jump):
            for parameter, operand in zip(block.end.target.parameters, block.end.operands, strict=True):
                if parameter.rep is Rep.HEAP:
                    arriving.setdefault(parameter, set()).add(versions.get(operand))
    return versions


def _ever_shared(routine: ir.Routine, blocks: list[Block], versions: dict[Operand, Var]) -> set[Var]:
    """The parameters that may get a second reference while the loop goes on."""
    head, liveness = blocks[0], Liveness(routine.blocks())
    goes_on = _leading_to(blocks, {b for b in blocks if isinstance(b.end, ir.Jump) and b.end.target is head})
    goes_on |= _leading_to(blocks, {b for b in blocks if any(op.name == "writable" for op in _ops(b))})
    shared: list[Operand] = []
    for block in blocks:
        for instruction, after in zip(block.instructions, liveness.before[block][1:], strict=True):
            if isinstance(instruction, ir.Op) and instruction.name in IN_PLACE:
                shared += [each for each in instruction.operands[:1] if each in after] + instruction.operands[1:]
            elif isinstance(instruction, ir.Guard) or (isinstance(instruction, ir.Op) and _only_reads(instruction)):
                continue
            elif block in goes_on:
                shared += instruction.operands
        if isinstance(block.end, ir.Jump):
            passed, kept = block.end.operands, liveness.live_in[block.end.target]
            for parameter, each in zip(block.end.target.parameters, passed, strict=True):
                if each in versions and (
                    each in kept or versions.get(parameter) is not versions[each] or passed.count(each) > 1
                ):
                    shared.append(each)
    return {versions[each] for each in shared if each in versions}


def _only_reads(op: ir.Op) -> bool:
    return op.name in HEADER_READS or op.name in ELEMENT_READS


def _leading_to(blocks: list[Block], targets: set[Block]) -> set[Block]:
    """The targets, and the blocks from which one is reached in the same turn of the loop."""
    found = set(targets)
    for block in reversed(blocks):
        if any(each in found and each is not blocks[0] for each in block.successors()):
            found.add(block)
    return found


def _test_outside(b: Builder, head: Block, blocks: list[Block], writes: list[ir.Op], lists: list[Var]) -> None:
    unshared: Operand = True
    for each in lists:
        own = b.op(Rep.FLAG, "is_own", b.block.parameters[head.parameters.index(each)])
        unshared = own if unshared is True else b.op(Rep.FLAG, "flag_and", unshared, own)
    again = Builder(Block(), writes[0].origin)
    copies = [
        again.op(Rep.HEAP, "writable", each, consumed=(0,)) if each in lists else each for each in head.parameters
    ]
    again.end(ir.Jump(b.block, [*copies]))

    # A turn can start again only while it has done nothing for good, so that is where the guard goes.
    before_write = _leading_to(blocks, {block for block in blocks if any(op in writes for op in _ops(block))})
    under_way: set[Block] = set()
    for block in blocks:
        first = next((index for index, each in enumerate(block.instructions) if _is_final(each)), None)
        if block in under_way or first is not None:
            under_way.update(each for each in block.successors() if each is not head)
        if block not in under_way and first is not None and block in before_write:
            block.instructions.insert(first, ir.Guard(unshared, again.block, reasons.SHARED))
    for block in blocks:
        is_fresh = block not in under_way and not any(map(_is_final, block.instructions))
        if is_fresh and any(each in under_way and each in before_write for each in block.successors()):
            block.instructions.append(ir.Guard(unshared, again.block, reasons.SHARED))
    for op in writes:
        op.name = "unchanged"


def _is_final(instruction: ir.Instruction) -> bool:
    return not isinstance(instruction, ir.Guard) and has_effect(instruction)
