"""Has a sum that goes into a list of 32 bits made in 32 bits, so that the processor's overflow flag is its test of fit.

    %old = int_at %xs, %i                  %old = int_at %xs, %i
    %new = int_add %old, 1                 %fits = sum_is_small %old, 1
    %fits = is_small %new           ->     %new = small_sum %old, 1
    guard %fits                            guard %fits
    put_packed %xs!, %i, %new              put_packed %xs!, %i, %new

It runs after range splitting, whose middles have no such guards and are vectorised.
"""

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.types import SMALL
from fxjit.specialize.passes.dead_code import prune

NARROWED = {"int_add": ("sum_is_small", "small_sum"), "int_subtract": ("difference_is_small", "small_difference")}
NARROW_READS = ("int_at", "narrow_field_at")


def use_overflow_flags(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    definitions = ir.definitions_in(blocks)
    if any([_narrow_sums(block, definitions) for block in blocks if not block.is_cold]):
        prune(blocks)


def _narrow_sums(block: Block, definitions: ir.Definitions) -> bool:
    """Only what follows the guard in its block gets the narrow sum. A way out needs the true one."""
    narrowed: dict[Operand, Operand] = {}
    for node in list(block.instructions):
        ir.substitute(node, narrowed)
        test = definitions.get(node.condition) if isinstance(node, ir.Guard) else None
        wide = definitions.get(test.operands[0]) if test and test.name == "is_small" else None
        if not (isinstance(node, ir.Guard) and wide and wide.result and wide.name in NARROWED):
            continue
        if all(_is_small(each, definitions) for each in wide.operands):
            b, (fits, narrow) = Builder(Block(), wide.origin), NARROWED[wide.name]
            node.condition = b.op(Rep.FLAG, fits, *wide.operands)
            narrowed[wide.result] = b.op(Rep.INT, narrow, *wide.operands)
            index = block.instructions.index(node)
            block.instructions[index:index] = b.block.instructions
    return bool(narrowed)


def _is_small(operand: Operand, definitions: ir.Definitions) -> bool:
    if isinstance(operand, int):
        return SMALL.low <= operand <= SMALL.high
    return operand in definitions and definitions[operand].name in NARROW_READS
