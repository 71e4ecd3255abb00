"""LLVM modules: a whole program, or the two halves that spare a run most of the compiling.

The base is the runtime and the library's generic code. It is the same for every program, so it is compiled once.
What a program may define differently is weak in it, and the program's half overrides that when the two are linked.
Such data is not `hidden`, which would promise that it is within 2 GB; the JIT may load the halves further apart.
"""

from collections.abc import Sequence

from fxjit.codegen.data import PROGRAM, Data
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.codegen.routines import METADATA, RoutineWriter, declaration
from fxjit.codegen.text import reachable, symbol
from fxjit.specialize.ir import nodes as ir

INTERNAL = "define internal "
MAIN = """
define i32 @main(i32 %count, ptr %texts) nounwind {{
  %wide = sext i32 %count to i64
  %result = call i64 @fx_main(ptr {program}, i64 %wide, ptr %texts, {limits})
  %code = trunc i64 %result to i32
  ret i32 %code
}}
"""
PRIVATE = " = private constant "


def whole_module(unit: ir.Unit, runtime: Runtime, exports: Sequence[str], numbering: Numbering | None = None) -> str:
    """`exports` are the runtime's functions that will be called from outside."""
    data = Data(unit, runtime.constants, numbering)
    routines = _routines(unit, data, runtime)
    data.define_program()
    return _gathered([PROGRAM, *map(symbol, exports)], routines | runtime.definitions | data.definitions, runtime)


def base_module(library: ir.Unit, runtime: Runtime) -> str:
    data = Data(library, runtime.constants)
    functions = _routines(library, data, runtime) | runtime.definitions
    shared = [*functions, *map(data.spell, library.entries), *map(data.spell, library.dispatches)]
    definitions = {name: text.replace(INTERNAL, "define hidden ", 1) for name, text in functions.items()}
    for name, text in data.definitions.items():
        definitions[name] = text.replace(PRIVATE, " = weak constant ", 1) if name in data.overridable else text
    return _gathered(shared, definitions, runtime)


def executable_module(unit: ir.Unit, runtime: Runtime, limits: Sequence[int]) -> str:
    """The limits are those of `fx_main`. One of 0 is left to the machine that runs it."""
    typed = ", ".join(f"i64 {limit}" for limit in limits)
    return whole_module(unit, runtime, ["fx_main"]) + MAIN.format(program=PROGRAM, limits=typed)


def program_module(unit: ir.Unit, runtime: Runtime, numbering: Numbering | None = None) -> str:
    data = Data(unit, runtime.constants, numbering)
    definitions = _routines(unit, data, runtime)
    definitions |= {data.routine(routine): declaration(routine, data) for routine in unit.prebuilt}
    # The base may reach these even where the program's own code does not.
    mentioned: list[ir.Operand] = [*unit.entries, *unit.dispatches]
    for each in mentioned:
        data.spell(each)
    data.define_program()
    definitions |= {name: _imported(text) for name, text in runtime.definitions.items()} | data.definitions
    for name, is_overridden in data.overridable.items():
        own = definitions[name].replace(PRIVATE, " = constant ", 1)
        definitions[name] = own if is_overridden else f"{name} = external constant [24 x i8], align 8\n"
    overrides = [name for name, is_overridden in data.overridable.items() if is_overridden]
    return _gathered([PROGRAM, *overrides], definitions, runtime)


def _routines(unit: ir.Unit, data: Data, runtime: Runtime) -> dict[str, str]:
    """The user's come first, and the specialised ones before the generic."""
    routines = sorted(unit.routines, key=lambda routine: (not routine.is_users, not routine.is_specialised))
    return {data.routine(routine): RoutineWriter(routine, data, runtime).write() for routine in routines}


def _imported(definition: str) -> str:
    """A definition of the runtime's, as a module sees it that is linked with the base."""
    if not definition.startswith(INTERNAL):
        return definition
    heading = definition[len(INTERNAL) : definition.index(" {\n")]
    if "alwaysinline" in heading:
        return definition.replace(INTERNAL, "define available_externally hidden ", 1)
    return f"declare hidden {heading}\n"


def _gathered(roots: list[str], definitions: dict[str, str], runtime: Runtime) -> str:
    needed = reachable(roots, definitions)
    return "\n".join([text for name, text in definitions.items() if name in needed]) + runtime.metadata + METADATA
