"""Settles how members are held, and how each new object comes to be marked as regular, now that it is known what is
expected of each shape.

The evaluator notes what it can tell of the members. Those that it could not vouch for are tested.

    set_whole_member %new, 0, %word, %n           %slot = whole_slot %n
    set_member %new, 1, %xs!                      set_member %new, 0, %slot
    members_are %new, @task, INTS, BLANK    ->    set_member %new, 1, %xs!
                                                  mark_regular %new, 2
                                                  check_member %new, 1, WORDS
"""

from collections.abc import Mapping

from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.member_kinds import WHOLE
from fxjit.specialize.ir.nodes import Block, MemberKinds, Operand, Rep, Var


def settle_marks(routine: ir.Routine, expected: Mapping[Shape, MemberKinds]) -> None:
    for block in routine.blocks():
        notes = [op for op in block.ops() if op.name == "members_are"]
        marked = {note.operands[0]: _sure_of_wholes(note, expected) for note in notes}
        b = Builder(Block())
        for each in block.instructions:
            b.origin = each.origin
            match each:
                case ir.Op(_, "members_are", [made, Shape() as shape, *given]):
                    if marked[made]:
                        _mark(b, made, marked[made], given)
                    elif shape in expected:
                        b.do("classify", made)
                case ir.Op(_, "set_whole_member", [made, int(index), word, whole]):
                    is_integer = marked[made] and marked[made][index] == WHOLE
                    slot = b.op(Rep.INT, "whole_slot", whole) if is_integer else word
                    b.do("set_member", made, index, slot, consumed=(2,))
                case ir.Op(Var(member=(index, shape)) as member, "member_value"):
                    if shape in expected and expected[shape][index] == WHOLE:
                        each.name, member.member = "whole_member_value", None
                    else:
                        each.name = "member_at"
                    b.add(each)
                case _:
                    b.add(each)
        block.instructions = b.block.instructions


def _sure_of_wholes(note: ir.Op, expected: Mapping[Shape, MemberKinds]) -> MemberKinds:
    """What is expected of a new object, if all that is to be whole is. Otherwise it is left to the runtime."""
    _, shape, *given = note.operands
    assert isinstance(shape, Shape)
    kinds = expected.get(shape, ())
    return kinds if all(known == WHOLE for wanted, known in zip(kinds, given, strict=False) if wanted == WHOLE) else ()


def _mark(b: Builder, made: Operand, kinds: MemberKinds, given: list[Operand]) -> None:
    b.do("mark_regular", made, len(given))
    for index, (wanted, known) in enumerate(zip(kinds, given, strict=True)):
        assert isinstance(known, str | Shape)
        if not member_kinds.includes(wanted, known):
            b.do("check_member", made, index, wanted)
