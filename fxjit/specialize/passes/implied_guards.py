"""Drops a guard where a stronger one follows it to the same way out, with nothing between that relies on it.

An index that is in bounds is in the range of whole numbers, and a value of a list's kind is a list. An object's
shape and its mark are tested as one, and one that has to be of this shape need not be tested for this or that.
"""

from fxjit.core.literals import Shape
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand


def drop_implied_guards(routine: ir.Routine) -> None:
    blocks = [block for block in routine.blocks() if not block.is_cold]
    tests = ir.definitions_in(blocks)
    for block in blocks:
        _drop_in(block, tests)


def _drop_in(block: Block, tests: ir.Definitions) -> None:
    ranges: dict[Operand, list[ir.Guard]] = {}  # The guards on a number that nothing has relied on yet.
    lists: dict[Operand, ir.Guard] = {}
    objects: dict[Operand, ir.Guard] = {}
    unions: dict[Operand, ir.Guard] = {}  # By each of the tests that would satisfy them.
    for each in list(block.instructions):
        if not isinstance(each, ir.Guard):
            is_test = isinstance(each, ir.Op) and each.name in (
                "int_less",
                "unsigned_less",
                "int_at_most",
                "is_between",
            )
            for used in () if is_test else ir.variables_used(each):
                ranges.pop(used, None)
            continue
        match (test.name, test.operands) if (test := tests.get(each.condition)) else None:
            case ("int_at_most", [number, types.MOST]) | ("is_between", [number, types.LEAST, types.MOST]):
                ranges.setdefault(number, []).append(each)
            case "int_less" | "unsigned_less" as name, [index, length] if _is_length(length, tests):
                for weaker in ranges.pop(index, ()):
                    is_implied = name == "unsigned_less" or tests[weaker.condition].name == "int_at_most"
                    if is_implied and weaker.failure is each.failure:
                        block.instructions.remove(weaker)
            case "is_list", [word] if each.reason == reasons.OTHER_TYPE:
                lists[word] = each
            case "kind_is", [word, kind] if word in lists and lists[word].failure is each.failure:
                _strengthen(block, lists[word], each, "has_kind", word, kind)
                lists.pop(word).reason = each.reason
            case "holds_numbers", [word] if word in lists and lists[word].failure is each.failure:
                _strengthen(block, lists.pop(word), each, "is_list_of_numbers", word)
            case "has_kind", [word, Shape()] if each.reason == reasons.OTHER_TYPE:
                objects[word] = each
            case "is_regular", [word, Shape() as shape] if word in objects and objects[word].failure is each.failure:
                _strengthen(block, objects[word], each, "has_regular_kind", word, shape, len(shape.members))
                objects.pop(word).reason = each.reason
            case "flag_or", [left, right]:
                unions[left] = unions[right] = each
            case "has_regular_kind", _ if (union := unions.get(each.condition)) and union.failure is each.failure:
                # A doubt about errors does away with this guard, so the next round shows if the mark was to blame.
                if reasons.is_error(each.reason):
                    unions = {test: guard for test, guard in unions.items() if guard is not union}
                    block.instructions.remove(each)
                    block.instructions[block.instructions.index(union)] = each


def _strengthen(block: Block, first: ir.Guard, second: ir.Guard, test: str, *operands: Operand) -> None:
    """Has the first guard make a test that does for both."""
    b = Builder(Block(), first.origin)
    first.condition = b.test(test, *operands)
    block.instructions.insert(block.instructions.index(first), b.block.instructions[0])
    block.instructions.remove(second)


def _is_length(operand: Operand, tests: ir.Definitions) -> bool:
    return operand in tests and tests[operand].name == "length"
