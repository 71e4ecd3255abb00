"""Makes one guard of several on indexes that move with a loop's counter, in a loop that has no middle without them.

    guard %i < %rows                       %stop = min(%rows, %diagonals - %c)
    guard %i + %c < %diagonals      ->     guard %i < %stop

That is exactly what they ask together, and LLVM takes the minimum out of the loop. Only guards with one way out are
merged. On the way there they are tried one by one, so that the right one is blamed.
"""

from functools import reduce
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.passes.carried_guards import BOUNDS_TESTS
from fxjit.specialize.passes.counted_loops import CountedLoop, Terms, add_up, innermost_loop, negated
from fxjit.specialize.passes.dead_code import prune

FEWEST_MERGED = 3
MOST_TERMS = 4


class Span(NamedTuple):
    """The guard passes while the counter is at least one sum, if there is one, and less than the other."""

    guard: ir.Guard
    start: Terms | None
    stop: Terms


def merge_guards(routine: ir.Routine) -> None:
    head, body = innermost_loop(routine.blocks())
    if not head or any(block.is_cold for block in body) or not (loop := CountedLoop(head, body)).counter:
        return
    made = {each for block in body for node in block.instructions for each in ir.variables_defined(node)}
    for block in body:
        spans = [span for each in block.instructions if (span := _span(each, loop, made))]
        spans = [each for each in spans if each.guard.failure is spans[0].guard.failure]
        if len(spans) >= FEWEST_MERGED:
            _drop_repeats(routine.blocks(), block, [loop.definitions[each.guard.condition] for each in spans])
            _merge(block, spans, loop.counter)
            prune(routine.blocks())
            return


def _span(guard: ir.Instruction, loop: CountedLoop, made: set[Var]) -> Span | None:
    test = loop.definitions.get(guard.condition) if isinstance(guard, ir.Guard) else None
    if not (isinstance(guard, ir.Guard) and test and test.name in BOUNDS_TESTS):
        return None
    index, length = (loop.terms_of(each, MOST_TERMS) for each in test.operands)
    steps = [sign for sign, term in index if term is loop.counter]
    offset = tuple([(sign, term) for sign, term in index if term is not loop.counter])
    is_steady = all(loop.is_steady(term) and term not in made for _, term in offset + length)
    if len(steps) != 1 or not is_steady or len(offset + length) > MOST_TERMS:
        return None
    if steps == [1]:
        return Span(guard, negated(offset) if test.name == "unsigned_less" else None, length + negated(offset))
    return Span(guard, ((1, 1), *offset, *negated(length)), ((1, 1), *offset)) if test.name == "unsigned_less" else None


def _drop_repeats(blocks: list[Block], first: Block, tests: list[ir.Op]) -> None:
    """Of the tests in a block, from all that only it leads to. LLVM would no longer see that they have been made."""
    definitions, passed = ir.definitions_in(blocks), [(op.name, op.operands) for op in tests]
    unproved = {blocks[0], *[target for node in first.instructions for target in ir.targets(node)]}
    for block in blocks:
        if block in unproved and block is not first:
            unproved.update(block.successors())
        elif block is not first and not block.is_cold:
            for guard in [each for each in block.instructions if isinstance(each, ir.Guard)]:
                if (test := definitions.get(guard.condition)) and (test.name, test.operands) in passed:
                    block.instructions.remove(guard)


def _merge(block: Block, spans: list[Span], counter: Var) -> None:
    first = spans[0].guard
    b, blaming = Builder(Block(), first.origin), Builder(Block(is_cold=True), first.origin)
    for span in spans:
        passes = _is_within(blaming, counter, [span])
        blaming.block.instructions.append(ir.Guard(passes, first.failure, span.guard.reason, origin=span.guard.origin))
    blaming.end(ir.Jump(first.failure, []))
    b.add(ir.Guard(_is_within(b, counter, spans), blaming.block, reasons.OUT_OF_SPAN))
    position, merged = block.instructions.index(first), [each.guard for each in spans]
    block.instructions[position:] = b.block.instructions + [e for e in block.instructions[position:] if e not in merged]


def _is_within(b: Builder, counter: Var, spans: list[Span]) -> Operand:
    stop = reduce(lambda x, y: b.op(Rep.INT, "int_least", x, y), [add_up(b, each.stop) for each in spans])
    if not (starts := [add_up(b, each.start) for each in spans if each.start is not None]):
        return b.op(Rep.FLAG, "int_less", counter, stop)
    return b.op(Rep.FLAG, "is_in_span", counter, reduce(lambda x, y: b.op(Rep.INT, "int_most", x, y), starts), stop)
