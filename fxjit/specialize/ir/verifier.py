"""Checks a routine, so that a pass that breaks one is caught at once and by name.

Every variable is defined once, before each of its uses on every path. What is passed to a block or a routine, or
returned, has the representation that is expected there. And once counts are inserted, on every path each owned
reference is consumed exactly once, and no reference is used after whatever kept it alive is gone.
"""

from collections.abc import Iterable, Sequence
from typing import NoReturn

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.ownership import RELEASES, RETAINS, is_born_owned, uses

Counts = dict[Var, int]  # Only of what is held, so that equal counts are equal dicts.


class Malformed(Exception):
    pass


def verify(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    try:
        _check_definitions(routine, blocks)
        for block in blocks:
            for node in (*block.instructions, block.end):
                if not isinstance(node, ir.Op):
                    _check_representations(routine, node)
        if routine.has_counts:
            _check_ownership(routine, blocks)
    except Malformed as fault:
        raise Malformed(f"in {routine.name}, {fault}") from None


def _reject(subject: object, fault: str) -> NoReturn:
    raise Malformed(f"{f'%{subject.name}.{subject.number}' if isinstance(subject, Var) else subject} {fault}")


def _check_definitions(routine: ir.Routine, blocks: list[Block]) -> None:
    """A set of variables is an integer with a bit for each. A block has those that every way into it has."""
    bits: dict[Var, int] = {}
    done: set[Block] = set()

    def defined(variables: Sequence[Var]) -> int:
        first = len(bits)
        for each in variables:
            if each in bits:
                _reject(each, "is defined twice")
            bits[each] = len(bits)
        return (1 << len(bits)) - (1 << first)

    entering = {routine.start: defined(routine.parameters)}
    for block in blocks:
        done.add(block)
        known = entering[block] | defined(block.parameters)
        for node in (*block.instructions, block.end):
            for each in ir.variables_used(node):
                if each not in bits or not known >> bits[each] & 1:
                    _reject(each, "is used where it may not be defined")
            for target in ir.targets(node):
                if target in done and entering[target] & ~known:
                    _reject("a loop", "is entered in its middle")
                if target.parameters and not isinstance(node, ir.Jump):
                    _reject("a branch", "leads to parameters")
                entering[target] = entering.get(target, known) & known
            if results := ir.variables_defined(node):
                known |= defined(results)


def _check_representations(routine: ir.Routine, node: ir.Instruction | ir.Terminator) -> None:
    match node:
        case ir.Guard(condition) | ir.Branch(condition):
            _check_passing([condition], [Rep.FLAG])
        case ir.Jump(target, operands):
            _check_passing(operands, [each.rep for each in target.parameters])
        case ir.Invoke(operands=operands, callee=callee) | ir.TailInvoke(callee, operands):
            _check_passing(operands, [each.rep for each in callee.parameters])
            if isinstance(node, ir.Invoke) and (node.odd is not None) != callee.is_specialised:
                _reject(callee.name, "is called the wrong way")
            received = [each.rep for each in node.results] if isinstance(node, ir.Invoke) else _results(routine)
            if [each.register for each in received] != [each.register for each in _results(callee)]:
                _reject(callee.name, "gives other results")
        case ir.Return(operands):
            _check_passing(operands, _results(routine))
        case ir.ReturnOdd(word) if word is not None:
            _check_passing([word], [Rep.WORD])


def _results(routine: ir.Routine) -> list[Rep]:
    return routine.results if routine.is_specialised else [Rep.WORD]


def _check_passing(operands: Sequence[Operand], expected: Sequence[Rep]) -> None:
    """An integer passes for a word that points to nothing, but a reference never for an integer."""
    if len(operands) != len(expected):
        _reject(f"{len(operands)} operands", f"are passed for {len(expected)}")
    for operand, wanted in zip(operands, expected, strict=True):
        if (given := ir.rep_of(operand)) is wanted:
            continue
        loses_count = isinstance(operand, Var) and operand.is_counted and wanted is Rep.INT
        if given.register != wanted.register or loses_count:
            _reject(operand, f"is {given.value}, not {wanted.value}")


def _check_ownership(routine: ir.Routine, blocks: list[Block]) -> None:
    entering: dict[Block, Counts] = {routine.start: dict.fromkeys(filter(is_born_owned, routine.parameters), 1)}
    for block in blocks:
        held = entering[block].copy()
        _gain(held, filter(is_born_owned, block.parameters))
        for node in (*block.instructions, block.end):
            _account_for(node, held)
            for target in ir.targets(node):
                if (expected := entering.setdefault(target, held.copy())) != held:
                    differing = next(each for each in held | expected if held.get(each) != expected.get(each))
                    _reject(differing, "is held on one way into a block, and not on another")
            _gain(held, filter(is_born_owned, ir.variables_defined(node)))
        for op in block.end.after if isinstance(block.end, ir.TailInvoke) else ():
            _account_for(op, held)
        if held and not ir.targets(block.end):
            _reject(next(iter(held)), "is never consumed")


def _account_for(node: ir.Instruction | ir.Terminator, held: Counts) -> None:
    taken, borrowed = uses(node)
    gained: Sequence[Var] = node.heirs if isinstance(node, ir.Op) else ()
    if isinstance(node, ir.Op) and node.name in RELEASES:
        taken, borrowed = borrowed, []
    elif isinstance(node, ir.Op) and node.name in RETAINS:
        gained = borrowed
    for each in taken:
        if each not in held:
            _reject(each, "is consumed without being owned")
        held[each] -= 1
        if not held[each]:
            del held[each]
    for each in borrowed:
        keeper: Var | None = each
        while keeper and not (keeper in held or keeper.is_borrowed or keeper.is_token):
            keeper = keeper.lender
        if not keeper:
            _reject(each, "is used after it was consumed")
    _gain(held, gained)


def _gain(held: Counts, references: Iterable[Var]) -> None:
    for each in references:
        held[each] = held.get(each, 0) + 1
