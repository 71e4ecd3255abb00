"""Settles how each new object comes to be marked as regular, now that it is known what its members should be.

The evaluator notes what it can tell of the members. Those that it could not vouch for are tested.

    members_are %new, @task, INTS, BLANK  ->     mark_regular %new, 2
                                                 check_member %new, 1, WORDS
"""

from collections.abc import Mapping

from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import MemberKinds

MARKING = ("mark_regular", "check_member")


def settle_marks(routine: ir.Routine, expected: Mapping[Shape, MemberKinds]) -> None:
    for block in routine.blocks():
        written: list[ir.Instruction] = []
        for each in block.instructions:
            written += _marking(each, expected) if isinstance(each, ir.Op) and each.name == "members_are" else [each]
        block.instructions = written


def _marking(note: ir.Op, expected: Mapping[Shape, MemberKinds]) -> list[ir.Op]:
    made, shape, *given = note.operands
    assert isinstance(shape, Shape)
    if shape not in expected:
        return []
    ops = [ir.Op(None, "mark_regular", [made, len(given)], origin=note.origin)]
    for index, (wanted, known) in enumerate(zip(expected[shape], given, strict=True)):
        assert isinstance(known, str | Shape)
        if not member_kinds.includes(wanted, known):
            ops.append(ir.Op(None, "check_member", [made, index, wanted], origin=note.origin))
    return ops
