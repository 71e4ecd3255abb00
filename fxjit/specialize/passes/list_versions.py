"""Follows the lists that a loop is given through one turn: which come round again, and what is done to them."""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.ownership import Liveness

HEADER_READS = (
    "length",
    "items_of",
    "is_narrow",
    "is_packed_as",
    "can_become",
    "holds_numbers",
    "holds_ints",
    "kind_is",
)
FIELD_READS = ("field_at", "narrow_field_at")
FIELD_WRITES = ("put_field", "put_narrow_field")
SCALAR_READS = ("number_at", "any_number_at", "long_at", "double_at", "int_at", "bool_at")
ELEMENT_READS = (*SCALAR_READS, *FIELD_READS, "word_at", "element_at", "code_in")
READS = (*HEADER_READS, *ELEMENT_READS, "list_item")
# Each gives back the list that it takes.
GETTING_READY = ("writable", "extensible", "fillable")
IN_PLACE = (*GETTING_READY, "put_packed", *FIELD_WRITES, "replace_word", "lengthened")


def leading_to(blocks: list[Block], targets: set[Block]) -> set[Block]:
    """The targets, and the blocks from which one is reached in the same turn of the loop."""
    found = set(targets)
    for block in reversed(blocks):
        if any(each in found and each is not blocks[0] for each in block.successors()):
            found.add(block)
    return found


def stays(block: Block) -> bool:
    """Most rare blocks are ways out, but one that leads back is a part of the loop."""
    return not block.is_cold or (isinstance(block.end, ir.Jump) and not block.end.target.is_cold)


class Versions:
    """`of` gives, for each variable that is a parameter of the loop with some changes made in place, that parameter.
    `changes` has the operations that get a parameter ready for those. Only turns that end in these `jumps` count."""

    def __init__(self, routine: ir.Routine, jumps: list[ir.Jump]) -> None:
        everything, others = routine.blocks(), [each for each in routine.back_edges() if each not in jumps]
        blocks = [block for block in everything[1:] if stays(block)]
        aside = leading_to(blocks, {each for each in blocks if each.end in others})
        aside -= leading_to(blocks, {each for each in blocks if each.end in jumps})
        for block in blocks:
            aside.update([each for each in block.successors() if each is not blocks[0]] if block in aside else ())
        self.head, self.blocks = everything[1], [block for block in blocks if block not in aside]
        self.of: dict[Operand, Var] = {each: each for each in self.head.parameters if each.rep is Rep.HEAP}
        self.changes: dict[Var, list[ir.Op]] = {}
        self.jumps, self._liveness = jumps, Liveness(everything)
        arriving: dict[Var, set[Var | None]] = {}
        for block in self.blocks:
            for parameter in block.parameters:
                sources = arriving.get(parameter, set())
                if len(sources) == 1 and (source := sources.pop()) and block is not self.head:
                    self.of[parameter] = source
            self._follow(block)
            if isinstance(block.end, ir.Jump):
                for parameter, operand in zip(block.end.target.parameters, block.end.operands, strict=True):
                    if parameter.rep is Rep.HEAP:
                        arriving.setdefault(parameter, set()).add(self.of.get(operand))

    def _follow(self, block: Block) -> None:
        """A change to a list that is still needed is made to a copy."""
        for op, after in zip(block.instructions, self._liveness.before[block][1:], strict=True):
            if not isinstance(op, ir.Op) or op.name not in IN_PLACE or op.operands[0] in after:
                continue
            if op.result and (whole := self.of.get(op.operands[0])):
                self.of[op.result] = whole
                if op.name in GETTING_READY:
                    self.changes.setdefault(whole, []).append(op)

    def read(self) -> set[Var]:
        """The parameters whose headers are read."""
        lists = [op.operands[0] for block in self.blocks for op in block.ops() if op.name in HEADER_READS]
        return {self.of[each] for each in lists if each in self.of}

    def quiet_jumps(self) -> list[ir.Jump]:
        """Those that hand on the most of the lists that are read, so that the others can go round an outer loop."""
        read = self.read()
        kept = [
            sum(
                each in read and self.of.get(new) is each
                for each, new in zip(self.head.parameters, jump.operands, strict=True)
            )
            for jump in self.jumps
        ]
        return [jump for jump, count in zip(self.jumps, kept, strict=True) if count == max(kept)]

    def steady(self) -> set[Var]:
        """The parameters that come round as themselves, and that once ready for their changes stay so."""
        found = {
            parameter
            for index, parameter in enumerate(self.head.parameters)
            if parameter in self.of and all(self.of.get(jump.operands[index]) is parameter for jump in self.jumps)
        }
        changed = found.intersection(self.changes)
        shared = self._ever_shared() if changed else set()
        return found - {
            each for each in changed if each in shared or len({op.operands[1] for op in self.changes[each]}) > 1
        }

    def _ever_shared(self) -> set[Var]:
        """The parameters that may get a second reference while the loop goes on."""
        blocks, liveness = self.blocks, self._liveness
        goes_on = leading_to(blocks, {b for b in blocks if b.end in self.jumps})
        goes_on |= leading_to(blocks, {b for b in blocks if any(op.name in GETTING_READY for op in b.ops())})
        shared: list[Operand] = []
        for block in blocks:
            for instruction, after in zip(block.instructions, liveness.before[block][1:], strict=True):
                if isinstance(instruction, ir.Op) and instruction.name in IN_PLACE:
                    shared += [each for each in instruction.operands[:1] if each in after] + instruction.operands[1:]
                elif isinstance(instruction, ir.Guard) or (
                    isinstance(instruction, ir.Op) and instruction.name in READS
                ):
                    continue
                elif block in goes_on:
                    shared += instruction.operands
            if isinstance(block.end, ir.Jump):
                passed, kept = block.end.operands, liveness.live_in[block.end.target]
                for parameter, each in zip(block.end.target.parameters, passed, strict=True):
                    if each in self.of and (
                        each in kept or self.of.get(parameter) is not self.of[each] or passed.count(each) > 1
                    ):
                        shared.append(each)
        return {self.of[each] for each in shared if each in self.of}
