"""Lets the value of an assignable global be borrowed, for as long as nothing can assign it.

The value is made a part of a token that lives until the next operation that might. Counting then does the rest: it
retains the value there only if it is still needed.
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Rep, Var
from fxjit.specialize.ir.operations import Does


def lend_globals(routine: ir.Routine) -> None:
    for block in routine.blocks():
        if any(isinstance(each, ir.Op) and each.name == "assignable_slot" for each in block.instructions):
            _lend_in(block)


def _lend_in(block: Block) -> None:
    b = Builder(Block())
    token: Var | None = None
    for each in block.instructions:
        if token and (isinstance(each, ir.Invoke) or (isinstance(each, ir.Op) and each.does is Does.ANYTHING)):
            b.do("end_of_loan", token)
            token = None
        if isinstance(each, ir.Op) and each.name == "assignable_slot" and each.result:
            token = token or b.op(Rep.HEAP, "start_of_loan")
            token.is_token, each.result.lender = True, token
        b.block.instructions.append(each)
    if token:
        b.do("end_of_loan", token)
    block.instructions = b.block.instructions
