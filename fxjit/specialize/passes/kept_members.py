"""The members that stay where they are when `object_reuse` recycles an object.

Nothing stores them any more, so they need neither a count of their own nor, mostly, a test of their type. Whatever
still reads one takes it from the recycled object.
"""

from collections.abc import Iterable
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var

UNBOXERS = {"box_num": "unbox_num", "box_flag": "is_true"}
TYPE_TESTS = ("is_ordinary_number", "is_num", "is_flag")
TAKING_ANY_WORD = ("set_argument", "set_two_arguments", "set_four_arguments")

Node = ir.Instruction | ir.Terminator


class Position(NamedTuple):
    block: Block
    node: Node

    @property
    def offset(self) -> int:
        return nodes_of(self.block).index(self.node)


def nodes_of(block: Block) -> list[Node]:
    return [*block.instructions, block.end]


def leave_untested(blocks: list[Block], members: list[Var], relied_on: set[Operand]) -> None:
    """If a scalar is unboxed only for ways out to box it again, they may as well take the word. Its test can go
    too, unless the mark on the new object or an operation relies on it."""
    users: dict[Var | None, list[Position]] = {}
    for block in blocks:
        for node in nodes_of(block):
            for each in ir.variables_used(node):
                users.setdefault(each, []).append(Position(block, node))

    def uses_of(variables: list[Var | None]) -> list[Position]:
        return [use for each in variables for use in users.get(each, ())]

    for member in members:
        direct = uses_of([member])
        tests, scalars = _results(direct, TYPE_TESTS), _results(direct, (*UNBOXERS.values(),))
        words = _results(boxing := uses_of(scalars), (*UNBOXERS,))
        taking, guards = uses_of(words), uses_of(tests)
        is_only_boxed = len(direct) == len(tests + scalars) and len(words) == len(boxing)
        is_only_left = all(b.is_cold and getattr(node, "name", "") in TAKING_ANY_WORD for b, node in taking)
        if not (is_only_boxed and is_only_left):
            continue
        for _, node in taking:
            ir.substitute(node, {word: member for word in words if word})
        if member not in relied_on and len(guards) == 1 and isinstance(guard := guards[0].node, ir.Guard):
            guards[0].block.instructions.remove(guard)


def _results(positions: list[Position], names: tuple[str, ...]) -> list[Var | None]:
    return [node.result for _, node in positions if isinstance(node, ir.Op) and node.name in names]


def lent_anew(kept: Iterable[Var], new: Var, way: list[Position]) -> list[ir.Instruction]:
    """A member that stays is read again from the recycled object, or it would need a count of its own."""
    b = Builder(Block(), way[0].node.origin)
    for member in kept:
        users = [
            node for _, node in way if member in ir.variables_used(node) and getattr(node, "name", "") != "set_member"
        ]
        is_scalar = not member.is_counted or any(getattr(node, "name", "") in TYPE_TESTS for node in users)
        if users and member.member and not is_scalar:
            again = b.member(new, member.member[1], member.member[0])
            again.rep = member.rep
            for node in users:
                ir.substitute(node, {member: again})
                for part in ir.variables_defined(node):
                    part.lender = again if part.lender is member else part.lender
    return b.block.instructions


def read_again(way_out: Block, member: Var, whole: Var | None, new: Var) -> None:
    """`whole` is the integer that the member holds, if it does."""
    users = [op for op in way_out.ops() if (whole or member) in op.operands]
    if users and member.member:
        b = Builder(Block(), users[0].origin)
        again = b.member(new, member.member[1], member.member[0])
        if whole:
            again.rep = Rep.INT
            again = b.op(Rep.INT, "whole_in_slot", again)
        way_out.instructions[:0] = b.block.instructions
        for op in users:
            ir.substitute(op, {whole or member: again})
