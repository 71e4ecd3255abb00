"""A gate: the way into a clone for a caller that has not proved what the clone assumes of its lists."""

from typing import NamedTuple

from fxjit.specialize.evaluator.clones import Clone
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, values
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.values import Group
from fxjit.specialize.rules.boxing import box, pass_arguments

CHANGES = {"is_cheap_to_own": "writable", "is_cheap_to_widen": "widened"}  # What a test allows.


class Requirement(NamedTuple):
    parameter: int
    test: str
    kind: Operand


def write_gate(clone: Clone, generic: ir.Routine, requirements: list[Requirement]) -> ir.Routine:
    """If a test fails, the generic code makes the call. Its next call or turn comes back through here."""
    inner, b, side_exit = clone.routine, Builder(Block()), Builder(Block(is_cold=True))
    gate = ir.Routine(f"{inner.name}.gate", True, inner.is_users, inner.function, results=inner.results)
    gate.start, gate.family, gate.caller, gate.called_from = b.block, inner.family, inner.caller, inner.called_from
    gate.parameters = [*map(b.twin, inner.parameters)]
    operands = list[Operand](gate.parameters)

    arguments = values.assemble(clone.parameters, iter(operands))
    assert isinstance(arguments, Group)
    pass_arguments(side_exit, [box(side_exit, each) for each in arguments.parts])
    result = side_exit.variable(Rep.WORD)
    side_exit.add(ir.Invoke([result], generic, [0 if clone.function.place else operands[-1], 0], None))
    side_exit.end(ir.ReturnOdd(result))

    requirements = [_eased(each, inner) for each in requirements]
    for index, test, kind in requirements:
        reason = reasons.SHARED if test == "is_cheap_to_own" else reasons.other_kind(kind)
        b.add(ir.Guard(b.test(test, operands[index], kind), side_exit.block, reason))
    for index, test, kind in requirements:
        if test in CHANGES:
            operands[index] = b.op(Rep.HEAP, CHANGES[test], operands[index], kind, consumed=(0,))
    b.end(ir.TailInvoke(inner, operands))
    return gate


def _eased(requirement: Requirement, routine: ir.Routine) -> Requirement:
    """Generic code packs whole numbers as integers, and would hand on such a list to this gate for ever."""
    index, test, kind = requirement
    may_widen = (test, kind) == ("is_packed_as", "NUMBERS") and not routine.parameters[index].is_borrowed
    return Requirement(index, "is_cheap_to_widen", kind) if may_widen else requirement
