"""How routines are called.

Every function takes the run first. A specialised one returns its results and a bit that is false if the result
is odd. Only the first results come back in registers, as many as every target has; the rest pass through the run.
"""

from fxjit.core.system import IS_WINDOWS
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Rep, Var

RESULTS_IN_REGISTERS = 2  # Of each class: floats, and the others.
INT_ARGUMENT_REGISTERS = 5
FLOAT_ARGUMENT_REGISTERS = 8
WINDOWS_ARGUMENT_REGISTERS = 3  # For both classes together. Like the others, without the run's.


def result_type(routine: ir.Routine) -> str:
    if not routine.is_specialised:
        return "i64"
    return "{" + ", ".join(result_fields(routine)) + "}"


def result_fields(routine: ir.Routine) -> list[str]:
    return [*[routine.results[index].register for index in returned_directly(routine)], "i1"]


def returned_directly(routine: ir.Routine) -> list[int]:
    """The indexes of those results. A routine that is to be inlined has no registers to run out of."""
    if routine.is_inner_loop:
        return [*range(len(routine.results))]
    return _first_of_each_class(routine.results, RESULTS_IN_REGISTERS, RESULTS_IN_REGISTERS)


def _first_of_each_class(reps: list[Rep], most_floats: int, most_others: int) -> list[int]:
    floats = [index for index, rep in enumerate(reps) if rep is Rep.FLOAT]
    others = [index for index, rep in enumerate(reps) if rep is not Rep.FLOAT]
    return sorted(floats[:most_floats] + others[:most_others])


def convention(routine: ir.Routine) -> str:
    return "tailcc" if routine.on_tail_cycle else "fastcc"


def passed_directly(routine: ir.Routine) -> list[Var]:
    """LLVM gets some tail calls wrong that have arguments on the stack, so those go through the run instead."""
    if not routine.on_tail_cycle:
        return routine.parameters
    if IS_WINDOWS:
        return routine.parameters[:WINDOWS_ARGUMENT_REGISTERS]
    reps = [each.rep for each in routine.parameters]
    indexes = _first_of_each_class(reps, FLOAT_ARGUMENT_REGISTERS, INT_ARGUMENT_REGISTERS)
    return [routine.parameters[index] for index in indexes]
