"""LLVM modules: a whole program, or the two halves that spare a run most of the compiling.

The base is the runtime and the library's generic code. It is the same for every program, so it is compiled once.
What a program may define differently is weak in it, and the program's half overrides that when the two are linked.
Such data is not `hidden`, which would promise that it is within 2 GB; the JIT may load the halves further apart.
"""

import re
from collections.abc import Sequence

from fxjit.codegen.data import PROGRAM, Data
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.codegen.routines import METADATA, RoutineWriter, declaration
from fxjit.codegen.text import reachable, symbol
from fxjit.codegen.tiers import in_tiers
from fxjit.core.stages import blame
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
_HEADING = re.compile(r"^(define .*?)((?: !dbg !\d+)? \{)$", re.MULTILINE)
FOR_DEBUGGING = r"\1 uwtable\2"
# The profiler follows frame pointers, and takes each object file's code to be one piece.
FOR_PROFILING = r'\1 "frame-pointer"="all" section ".text"\2'


class ModuleWriter:
    """Writes one module for a unit. With `debug`, it has source lines, and a debugger can unwind its stack."""

    def __init__(
        self, unit: ir.Unit, runtime: Runtime, numbering: Numbering | None = None, debug: DebugInfo | None = None
    ) -> None:
        self.unit, self.runtime, self.debug = unit, runtime, debug
        self.data = Data(unit, runtime.constants, numbering)

    def whole(self, exports: Sequence[str] = ("fx_run",)) -> str:
        """`exports` are the runtime's functions that will be called from outside."""
        routines = self._routines()
        self.data.define_program(stands_alone="fx_main" in exports)
        definitions = routines | self.runtime.definitions | self.data.definitions
        return self._gathered([PROGRAM, *map(symbol, exports)], definitions)

    def executable(self, limits: Sequence[int]) -> str:
        """The limits are those of `fx_main`. One of 0 is left to the machine that runs it."""
        typed = ", ".join(f"i64 {limit}" for limit in limits)
        return self.whole(["fx_main"]) + MAIN.format(program=PROGRAM, limits=typed)

    def base(self) -> str:
        data, library = self.data, self.unit
        functions = self._routines() | self.runtime.definitions
        shared = [*functions, *map(data.spell, library.entries), *map(data.spell, library.dispatches)]
        definitions = {name: text.replace(INTERNAL, "define hidden ", 1) for name, text in functions.items()}
        for name, text in data.definitions.items():
            definitions[name] = text.replace(PRIVATE, " = weak constant ", 1) if name in data.overridable else text
        return self._gathered(shared, definitions)

    def program(self, inlines: bool = True) -> str:
        """Unless it `inlines`, it has no use for the bodies of the runtime's functions."""
        return self._with_imports(*self._own(), inlines)

    def tiers(self) -> tuple[str, str]:
        """The program as two modules, of which only the first is worth optimising."""
        roots, own = self._own()
        needed, routines = reachable(roots, own), self.unit.routines
        quick = {self.data.routine(each) for each in routines if each.is_seldom_run or not each.is_specialised}
        optimised, rest = in_tiers({name: text for name, text in own.items() if name in needed}, quick, roots)
        return self._with_imports([*optimised], optimised, True), self._with_imports([*rest], rest, False)

    def _own(self) -> tuple[list[str], dict[str, str]]:
        """What is used from outside, and all that the program defines beyond the base."""
        data, unit = self.data, self.unit
        definitions = self._routines()
        # The base may reach these even where the program's own code does not.
        mentioned: list[ir.Operand] = [*unit.entries, *unit.dispatches]
        for each in mentioned:
            data.spell(each)
        data.define_program()
        definitions |= data.definitions
        for name, is_overridden in data.overridable.items():
            text = definitions.pop(name)
            if is_overridden:
                definitions[name] = text.replace(PRIVATE, " = constant ", 1)
        return [PROGRAM, *[name for name in data.overridable if name in definitions]], definitions

    def _with_imports(self, roots: list[str], own: dict[str, str], inlines: bool) -> str:
        data = self.data
        imports = {data.routine(routine): declaration(routine, data) for routine in self.unit.prebuilt}
        imports |= {name: _imported(text, inlines) for name, text in self.runtime.definitions.items()}
        imports |= {name: f"{name} = external constant [48 x i8], align 8\n" for name in data.overridable}
        return self._gathered(roots, own | {name: text for name, text in imports.items() if name not in own})

    def _routines(self) -> dict[str, str]:
        """The user's come first, and the specialised ones before the generic."""
        written = {}
        for routine in sorted(self.unit.routines, key=lambda each: (not each.is_users, not each.is_specialised)):
            try:
                written[self.data.routine(routine)] = RoutineWriter(
                    routine, self.data, self.runtime, self.debug
                ).write()
            except Exception as failure:
                blame(failure, routine.users_function())
                raise
        return written

    def _gathered(self, roots: list[str], definitions: dict[str, str]) -> str:
        needed = reachable(roots, definitions)
        text = "\n".join([text for name, text in definitions.items() if name in needed])
        if self.runtime.constants["PROFILING"]:
            text = _HEADING.sub(FOR_PROFILING, text)
        elif self.debug and not self.debug.marks_rare_paths:
            text = _HEADING.sub(FOR_DEBUGGING, text)
        return text + self.runtime.metadata + METADATA + (self.debug.metadata() if self.debug else "")


def _imported(definition: str, inlines: bool) -> str:
    """A definition of the runtime's, as a module sees it that is linked with the base."""
    if not definition.startswith(INTERNAL):
        return definition
    heading = definition[len(INTERNAL) : definition.index(" {\n")]
    if inlines and "alwaysinline" in heading:
        return definition.replace(INTERNAL, "define available_externally hidden ", 1)
    return f"declare hidden {heading}\n"
