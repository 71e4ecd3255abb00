"""Who owns which reference: what each node takes over and what it borrows, and which references are live where."""

from collections.abc import Iterable

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Var

Live = frozenset[Var]
NOTHING: Live = frozenset()
RETAINS = ("retain", "retain_heap")
RELEASES = ("release", "release_heap", "dissolve")


def counted(operands: Iterable[Operand | None]) -> list[Var]:
    return [each for each in operands if isinstance(each, Var) and each.is_counted]


def is_born_owned(variable: Var) -> bool:
    """Whether it comes with a count of its own."""
    return variable.is_counted and not (variable.lender or variable.is_borrowed or variable.is_token)


def root_of(variable: Var) -> Var:
    """The outermost value that it is a part of."""
    while variable.lender:
        variable = variable.lender
    return variable


def uses(node: ir.Instruction | ir.Terminator) -> tuple[list[Var], list[Var]]:
    """The references that something takes over, and those that it borrows."""
    if isinstance(node, ir.Op) and not node.consumed:
        return [], counted(node.operands)
    match node:
        case ir.Op(_, _, operands, consumed):
            takes = [index in consumed for index in range(len(operands))]
        case ir.Invoke(operands=operands, callee=callee) | ir.TailInvoke(callee, operands):
            takes = [not parameter.is_borrowed for parameter in callee.parameters]
        case ir.Jump(target, operands):
            takes = [not parameter.is_borrowed for parameter in target.parameters]
        case ir.Return(operands):
            return counted(operands), []
        case ir.ReturnOdd(word):
            return counted([word]), []
        case _:
            return [], []
    paired = list(zip(operands, takes, strict=True))
    return counted(each for each, taken in paired if taken), counted(each for each, taken in paired if not taken)


class Liveness:
    """`before[block]` has the references that are live before each instruction, and then before the end."""

    def __init__(self, blocks: list[Block]) -> None:
        self.live_in: dict[Block, Live] = {}
        self.before: dict[Block, list[Live]] = {}
        # The head of the loop has every value as a parameter, so nothing is live round it and one pass does.
        for block in reversed(blocks):
            self.find_live(block)

    def entering(self, block: Block | None) -> Live:
        return self.live_in.get(block, NOTHING) if block else NOTHING

    def find_live(self, block: Block) -> None:
        live, before = NOTHING, []
        for node in (block.end, *reversed(block.instructions)):
            if gone := counted(ir.variables_defined(node)):
                live = live.difference(gone)
            if not live.issuperset(used := counted(ir.variables_used(node))):
                live = live.union(used)
            for target in ir.targets(node):
                live |= self.entering(target)
            before.append(live)
        self.before[block] = before[::-1]
        self.live_in[block] = live.difference(block.parameters)
