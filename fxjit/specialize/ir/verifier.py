"""Checks a routine, so that a pass that breaks one is caught at once and by name.

Every variable is defined once, before each of its uses on every path. What is passed to a block or a routine, or
returned, has the representation that is expected there. And once counts are inserted, on every path each owned
reference is consumed exactly once, and no reference is used after whatever kept it alive is gone.
"""

from collections import Counter
from collections.abc import Sequence

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.ownership import RELEASES, RETAINS, is_born_owned, uses

Counts = Counter[Var]


class Malformed(Exception):
    pass


def verify(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    try:
        _check_definitions(routine, blocks)
        for block in blocks:
            for node in (*block.instructions, block.end):
                _check_representations(routine, node)
        if routine.has_counts:
            _check_ownership(routine, blocks)
    except Malformed as fault:
        raise Malformed(f"in {routine.name}, {fault}") from None


def _require(holds: object, subject: object, fault: str) -> None:
    if not holds:
        raise Malformed(f"{f'%{subject.name}.{subject.number}' if isinstance(subject, Var) else subject} {fault}")


def _check_definitions(routine: ir.Routine, blocks: list[Block]) -> None:
    """A set of variables is an integer with a bit for each. A block has those that every way into it has."""
    bits: dict[Var, int] = {}
    done: set[Block] = set()

    def defined(variables: Sequence[Var]) -> int:
        first = len(bits)
        for each in variables:
            _require(each not in bits, each, "is defined twice")
            bits[each] = len(bits)
        return (1 << len(bits)) - (1 << first)

    entering = {routine.start: defined(routine.parameters)}
    for block in blocks:
        done.add(block)
        known = entering[block] | defined(block.parameters)
        for node in (*block.instructions, block.end):
            for each in ir.variables_used(node):
                _require(each in bits and known >> bits[each] & 1, each, "is used where it may not be defined")
            for target in ir.targets(node):
                _require(target not in done or not entering[target] & ~known, "a loop", "is entered in its middle")
                _require(isinstance(node, ir.Jump) or not target.parameters, "a branch", "leads to parameters")
                entering[target] = entering.get(target, known) & known
            known |= defined(ir.variables_defined(node))


def _check_representations(routine: ir.Routine, node: ir.Instruction | ir.Terminator) -> None:
    match node:
        case ir.Guard(condition) | ir.Branch(condition):
            _check_passing([condition], [Rep.FLAG])
        case ir.Jump(target, operands):
            _check_passing(operands, [each.rep for each in target.parameters])
        case ir.Invoke(operands=operands, callee=callee) | ir.TailInvoke(callee, operands):
            _check_passing(operands, [each.rep for each in callee.parameters])
            if isinstance(node, ir.Invoke):
                _require((node.odd is not None) == callee.is_specialised, callee.name, "is called the wrong way")
            received = [each.rep for each in node.results] if isinstance(node, ir.Invoke) else _results(routine)
            expected = [each.register for each in _results(callee)]
            _require([each.register for each in received] == expected, callee.name, "gives other results")
        case ir.Return(operands):
            _check_passing(operands, _results(routine))
        case ir.ReturnOdd(word) if word is not None:
            _check_passing([word], [Rep.WORD])


def _results(routine: ir.Routine) -> list[Rep]:
    return routine.results if routine.is_specialised else [Rep.WORD]


def _check_passing(operands: Sequence[Operand], expected: Sequence[Rep]) -> None:
    """An integer passes for a word that points to nothing, but a reference never for an integer."""
    _require(len(operands) == len(expected), f"{len(operands)} operands", f"are passed for {len(expected)}")
    for operand, wanted in zip(operands, expected, strict=True):
        given = ir.rep_of(operand)
        loses_count = isinstance(operand, Var) and operand.is_counted and wanted is Rep.INT
        _require(
            given.register == wanted.register and not loses_count, operand, f"is {given.value}, not {wanted.value}"
        )


def _check_ownership(routine: ir.Routine, blocks: list[Block]) -> None:
    entering: dict[Block, Counts] = {routine.start: Counter(filter(is_born_owned, routine.parameters))}
    for block in blocks:
        held = entering[block] + Counter(filter(is_born_owned, block.parameters))
        for node in (*block.instructions, block.end):
            _account_for(node, held)
            for target in ir.targets(node):
                expected = entering.setdefault(target, +held)
                for each in (held - expected) + (expected - held):
                    _require(False, each, "is held on one way into a block, and not on another")
            held.update(filter(is_born_owned, ir.variables_defined(node)))
        for op in block.end.after if isinstance(block.end, ir.TailInvoke) else ():
            _account_for(op, held)
        if not ir.targets(block.end):
            for each in held:
                _require(False, each, "is never consumed")


def _account_for(node: ir.Instruction | ir.Terminator, held: Counts) -> None:
    taken, borrowed = uses(node)
    gained = list(node.heirs) if isinstance(node, ir.Op) else []
    if isinstance(node, ir.Op) and node.name in RELEASES:
        taken, borrowed = borrowed, []
    elif isinstance(node, ir.Op) and node.name in RETAINS:
        gained = borrowed
    for each in taken:
        _require(held[each] > 0, each, "is consumed without being owned")
        held[each] -= 1
        if not held[each]:
            del held[each]
    for each in borrowed:
        keeper: Var | None = each
        while keeper and not (held[keeper] or keeper.is_eternal or keeper.is_token):
            keeper = keeper.lender
        _require(keeper, each, "is used after it was consumed")
    held.update(gained)
