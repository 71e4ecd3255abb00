"""LLVM modules: a whole program in one, or the base and what a program adds to that.

The base is the runtime and the library's generic code. It is the same for every program, so it is compiled once.
What a program may define differently is weak in it, and the program overrides that when they are linked.
"""

from collections.abc import Iterable, Sequence

from fxjit.codegen.data import PROGRAM, Data
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.definitions import Datum, Definitions, Function, Linkage, reachable
from fxjit.codegen.native import Runtime, c_string_definition
from fxjit.codegen.routines import METADATA, RoutineWriter, declaration
from fxjit.core.stages import blame
from fxjit.core.system import IS_WINDOWS
from fxjit.specialize.ir import nodes as ir

MAIN = """
define i32 @main(i32 %count, ptr %texts) nounwind {{
  %wide = sext i32 %count to i64
  %result = call i64 @fx_main(ptr {program}, ptr {places}, i64 %wide, ptr %texts, {limits})
  %code = trunc i64 %result to i32
  ret i32 %code
}}
"""
# No code of a C library's comes before this one, and the runtime asks Windows for the arguments.
WINDOWS_MAIN = """
declare void @ExitProcess(i32)
define void @fx_start() nounwind {{
  %result = call i64 @fx_main(ptr {program}, ptr {places}, i64 0, ptr null, {limits})
  %code = trunc i64 %result to i32
  call void @ExitProcess(i32 %code)
  unreachable
}}
"""
FOR_DEBUGGING = " uwtable"
# The profiler follows frame pointers, and takes each object file's code to be one piece.
FOR_PROFILING = ' "frame-pointer"="all" section ".text"'
PLACES = "@fx_places"


class ModuleWriter:
    """With `debug`, its code has source lines, and a debugger can unwind its stack. Every function gets `attributes`.
    One that `takes_over` can be changed over to."""

    def __init__(
        self,
        data: Data,
        runtime: Runtime,
        debug: DebugInfo | None = None,
        attributes: str = "",
        takes_over: bool = False,
    ) -> None:
        self.data, self.unit, self.runtime, self.debug, self._takes_over = data, data.unit, runtime, debug, takes_over
        is_debugged = debug and not debug.marks_rare_paths
        further = FOR_PROFILING if runtime.constants["PROFILING"] else FOR_DEBUGGING if is_debugged else ""
        self._attributes = attributes + further
        self._routines = self._written_routines()

    def _define_program(self, name: str = PROGRAM, fallback: str = "null") -> None:
        self.data.define_program(name, self.data.all_codes() if self._takes_over or name != PROGRAM else {}, fallback)

    def whole(self) -> str:
        self._define_program()
        return self._alone([PROGRAM, "@fx_run"])

    def executable(self, limits: Sequence[int], number: int, has_fallback: bool) -> str:
        """The first has `main`, with the limits of `fx_main`. Each may have the next as its fallback."""
        name, fallback = [f"{PROGRAM}.{each}" if each else PROGRAM for each in (number, number + 1)]
        self._define_program(name, fallback if has_fallback else "null")
        declared = Datum(fallback, "i8", "").declared() * has_fallback
        if number:
            return self._alone([name]) + declared
        return self._alone([name, "@fx_main"]) + declared + main_function(self.data.outline.table_of_places(), limits)

    def _alone(self, exports: list[str]) -> str:
        definitions = self._routines | self.runtime.definitions | self.data.definitions
        return self._text(exports, definitions, dict.fromkeys(exports, Linkage.EXPORTED))

    def base(self) -> str:
        data, library = self.data, self.unit
        generic = [data.routine(library.entries[each]) for each in library.entries if each in library.library_functions]
        functions = [each for each in self.runtime.definitions.values() if isinstance(each, Function)]
        tables = [*map(data.spell, library.entries), *map(data.spell, library.dispatches)]
        linkages = dict.fromkeys(generic, Linkage.SHARED) | dict.fromkeys(data.overridable, Linkage.OVERRIDABLE)
        linkages |= {each.name: Linkage.EXPORTED if each.is_exported else Linkage.SHARED for each in functions}
        return self._text([*linkages, *tables], self._routines | self.runtime.definitions | data.definitions, linkages)

    def program(self, is_optimised: bool) -> str:
        """All that is not in the base."""
        data = self.data
        # The base may reach these even where the program's own code does not.
        mentioned: list[ir.Operand] = [*self.unit.entries, *self.unit.dispatches]
        for each in mentioned:
            data.spell(each)
        self._define_program()
        roots = [PROGRAM, *[name for name, is_overridden in data.overridable.items() if is_overridden]]
        own = {name: each for name, each in data.definitions.items() if data.overridable.get(name, True)}
        others = {name: data.definitions[name] for name in data.overridable}
        return self._beside_base(dict.fromkeys(roots, Linkage.EXPORTED), self._routines | own, others, is_optimised)

    def _beside_base(self, roots: dict[str, Linkage], own: Definitions, others: Definitions, is_optimised: bool) -> str:
        """A module of what the roots need of its `own`. Only the optimiser has a use for the runtime's bodies."""
        visible, declared, linkages = dict(own), dict(others), dict(roots)
        visible |= {(each := declaration(routine, self.data)).name: each for routine in self.unit.prebuilt}
        for name, definition in self.runtime.definitions.items():
            if isinstance(definition, Datum) or not definition.body:
                visible.setdefault(name, definition)
            elif definition.is_inlined and is_optimised:
                visible[name], linkages[name] = definition, Linkage.COPY
            else:
                declared[name] = definition
        return self._text(roots, visible, linkages, declared)

    def _written_routines(self) -> Definitions:
        """The user's come first, and the specialised ones before the generic."""
        written: Definitions = {}
        for routine in sorted(self.unit.routines, key=lambda each: (not each.is_users, not each.is_specialised)):
            try:
                written[self.data.routine(routine)] = RoutineWriter(
                    routine, self.data, self.runtime, self.debug
                ).write()
            except Exception as failure:
                blame(failure, routine.users_function())
                raise
        return written

    def _linkage_of(self, name: str) -> Linkage:
        return Linkage.LOCAL

    def _text(
        self,
        roots: Iterable[str],
        defined: Definitions,
        linkages: dict[str, Linkage],
        others: Definitions | None = None,
    ) -> str:
        """What the roots need. Any of the `others` is only declared."""
        needed = reachable(roots, defined)
        texts = [
            each.defined(linkages.get(name) or self._linkage_of(name), self._attributes)
            for name, each in defined.items()
            if name in needed
        ]
        texts += [others[name].declared() for name in sorted(needed - defined.keys()) if others and name in others]
        return "\n".join(texts) + self.runtime.metadata + METADATA + (self.debug.metadata() if self.debug else "")


def runtime_module(runtime: Runtime, exports: Iterable[str], attributes: str) -> str:
    """These functions of the runtime with all that they need, and no program."""
    linkages = {"@" + name: Linkage.EXPORTED for name in exports}
    needed = reachable(linkages, runtime.definitions)
    own = [each for name, each in runtime.definitions.items() if name in needed]
    return (
        "\n".join([each.defined(linkages.get(each.name, Linkage.LOCAL), attributes) for each in own]) + runtime.metadata
    )


def main_function(places: bytes, limits: Sequence[int]) -> str:
    table = c_string_definition(PLACES, places).defined(Linkage.LOCAL, "")
    return table + (WINDOWS_MAIN if IS_WINDOWS else MAIN).format(
        program=PROGRAM, places=PLACES, limits=", ".join(f"i64 {each}" for each in limits)
    )
