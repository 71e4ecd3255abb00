"""Removes redundant guards and values.

A value is redundant if it has been computed on every way there, and a test if the facts decide it. A guard is redundant
if it has been passed, or if a stronger one follows it to the same side exit with nothing between that relies on it.
"""

from fxjit.core.literals import Shape
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.operations import Does, Level
from fxjit.specialize.passes.contracts import Contracts
from fxjit.specialize.passes.dead_code import prune
from fxjit.specialize.passes.facts import Known, claim_of


def remove_redundancy(routines: Routines) -> None:
    contracts = Contracts(routines)
    for routine, facts in contracts.facts.items():
        same: dict[Operand, Operand] = {}
        passed: set[ir.Guard] = set()
        for node, known in facts.walk(numbers_values=True):
            ir.substitute(node, same)
            if isinstance(node, ir.Guard) and (node.condition is True or node.condition in known.values):
                passed.add(node)
            elif isinstance(node, ir.Op) and node.result and (answer := _answer(node, known)) is not None:
                same[node.result] = answer
        tests = ir.definitions_in(facts.blocks)
        for node in routine.nodes() if same else ():
            ir.substitute(node, same)
        for block in facts.blocks:
            block.instructions = [each for each in block.instructions if each not in passed]
            _merge_guards(block, tests)
        prune(routine.blocks())
    contracts.add_gates()


def _answer(op: ir.Op, known: Known) -> Operand | None:
    fact, claim = known.of(op.operands[0]) if op.operands else None, claim_of(op)
    if fact and claim and fact.implies(claim[0], max(claim[1], Level.PACKED)):
        op.name = "unchanged" if op.name == "writable" else op.name
        return True if op.does < Does.VALUE else None
    if fact and fact.level >= Level.EXACT and fact.kind in ("INTS", "NUMBERS") and op.name.startswith("holds_"):
        return op.name == "holds_numbers" or fact.kind == "INTS"
    if op.name == "flag_and" and all(each is True for each in op.operands):
        return True
    return known.values.get(known.key(op))


def _merge_guards(block: Block, tests: ir.Definitions) -> None:
    """An index that is in bounds is in the range of whole numbers, and a value of a list's kind is a list. An object's
    shape and its mark are tested as one."""
    weaker: dict[Operand, ir.Guard] = {}  # The latest guard on each value.
    for node in list(block.instructions):
        if not isinstance(node, ir.Guard):
            if not (
                isinstance(node, ir.Op) and node.does is Does.CHEAP and node.result and node.result.rep is Rep.FLAG
            ):
                for number in (each for each in ir.variables_used(node) if not each.is_counted):
                    weaker.pop(number, None)
        elif (test := tests.get(node.condition)) and test.operands and isinstance(subject := test.operands[0], ir.Var):
            first, weaker[subject] = weaker.get(subject), node
            if not (first and first.failure is node.failure and (earlier := tests.get(first.condition))):
                continue
            if _bounds_imply(test, earlier, tests):
                block.instructions.remove(first)
            elif first.reason == reasons.OTHER_TYPE and (joint := _joint_test(earlier, test)):
                b = Builder(Block(), first.origin)
                first.condition = b.op(Rep.FLAG, joint[0], subject, *joint[1])
                first.reason = first.reason if test.name == "holds_numbers" else node.reason
                block.instructions.insert(block.instructions.index(first), b.block.instructions[0])
                block.instructions.remove(node)


def _bounds_imply(test: ir.Op, earlier: ir.Op, tests: ir.Definitions) -> bool:
    match test.name, earlier.name, earlier.operands[1:]:
        case ("int_less" | "unsigned_less", "int_at_most", [types.MOST]) | (
            "unsigned_less",
            "is_between",
            [types.LEAST, types.MOST],
        ):
            return (limit := tests.get(test.operands[1])) is not None and limit.name == "length"
    return False


def _joint_test(first: ir.Op, second: ir.Op) -> tuple[str, list[Operand]] | None:
    match first.name, second.name, second.operands[1:]:
        case "is_list", "kind_is", [kind]:
            return "has_kind", [kind]
        case "is_list", "holds_numbers", _:
            return "is_list_of_numbers", []
        case "has_kind", "is_regular", [Shape() as shape] if first.operands[1] == shape:
            return "has_regular_kind", [shape, len(shape.members)]
    return None
