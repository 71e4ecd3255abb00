"""LLVM modules: a whole program in one, or the several that spare a run most of the compiling.

The base is the runtime and the library's generic code. It is the same for every program, so it is compiled once.
What a program may define differently is weak in it, and the program overrides that when they are linked.

A program's generic code is a module that the optimiser never sees. `optnone` would not do: in a module that is
optimised, such a function still costs four times what it does at -O0. Its clones are one more module, or several.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from fxjit.codegen.data import PROGRAM, Data, Layer
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.definitions import Datum, Definitions, Function, Linkage, mentioned_by, reachable
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.codegen.partitioning import lines_of, partition
from fxjit.codegen.routines import METADATA, RoutineWriter, declaration
from fxjit.core.stages import blame
from fxjit.specialize.ir import nodes as ir

MAIN = """
define i32 @main(i32 %count, ptr %texts) nounwind {{
  %wide = sext i32 %count to i64
  %result = call i64 @fx_main(ptr {program}, i64 %wide, ptr %texts, {limits})
  %code = trunc i64 %result to i32
  ret i32 %code
}}
"""
FOR_DEBUGGING = " uwtable"
# The profiler follows frame pointers, and takes each object file's code to be one piece.
FOR_PROFILING = ' "frame-pointer"="all" section ".text"'
LARGEST_UNDIVIDED = 6000  # In lines, of a program that is compiled whole.
LONGEST_COPIED_DATUM = 4000  # In characters.


class Module(NamedTuple):
    text: str
    is_optimised: bool


class ModuleWriter:
    """With `debug`, its code has source lines, and a debugger can unwind its stack. Every function gets `attributes`.
    One that `takes_over` can be changed over to. With a `layer`, it is to be linked with that quick code."""

    def __init__(
        self,
        unit: ir.Unit,
        runtime: Runtime,
        numbering: Numbering,
        debug: DebugInfo | None = None,
        attributes: str = "",
        takes_over: bool = False,
        layer: Layer | None = None,
    ) -> None:
        self.unit, self.runtime, self.debug, self._takes_over = unit, runtime, debug, takes_over
        self.data = Data(unit, runtime.constants, numbering, layer)
        self._layer = layer
        is_debugged = debug and not debug.marks_rare_paths
        further = FOR_PROFILING if runtime.constants["PROFILING"] else FOR_DEBUGGING if is_debugged else ""
        self._attributes = attributes + further
        self._routines = self._written_routines()

    def whole(self) -> str:
        self.data.define_program(PROGRAM, self._takes_over)
        return self._alone([PROGRAM, "@fx_run"])

    def executable(self, limits: Sequence[int], number: int, has_fallback: bool) -> str:
        """The first has `main`, with the limits of `fx_main`. Each may have the next as its fallback."""
        name, fallback = [f"{PROGRAM}.{each}" if each else PROGRAM for each in (number, number + 1)]
        self.data.define_program(name, number > 0, fallback if has_fallback else "null")
        declared = Datum(fallback, "i8", "").declared() * has_fallback
        if number:
            return self._alone([name]) + declared
        typed = ", ".join(f"i64 {limit}" for limit in limits)
        return self._alone([name, "@fx_main"]) + declared + MAIN.format(program=name, limits=typed)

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
        roots, own = self._own()
        return self._part(own, own, dict.fromkeys(roots, Linkage.EXPORTED), is_optimised)

    def modules(self) -> list[Module]:
        """The same in parts. The data is with the clones, which fold its reads, unless those are divided."""
        roots, own = self._own()
        routines = {self.data.routine(each): each for each in self.unit.routines}
        clones = {name: own[name] for name, each in routines.items() if name in own and _is_optimised(each)}
        data = [name for name in own if name not in routines]
        generic = [name for name in own if name in routines and name not in clones]
        entered = {each for name in generic for each in mentioned_by(own[name])}
        is_divided = self.unit.is_partial or sum(map(lines_of, clones.values())) > LARGEST_UNDIVIDED or not clones
        parts = [*partition(clones, routines, entered), generic + data] if is_divided else [[*clones, *data], generic]
        homes: dict[str, int] = {}
        for index, part in enumerate(parts):
            homes = dict.fromkeys(part, index) | homes
        linkages: list[dict[str, Linkage]] = [{} for _ in parts]
        for name in roots:
            linkages[homes[name]][name] = Linkage.EXPORTED
        for part in parts:
            visible = {name: own[name] for name in part} | _copies(own, part, part is not parts[-1])
            for name in reachable(part, visible).intersection(own).difference(part):
                linkages[homes[name]].setdefault(name, Linkage.SHARED)
        return [
            Module(self._part(part, own, linked, part is not parts[-1]), part is not parts[-1])
            for part, linked in zip(parts, linkages, strict=True)
        ]

    def layered(self) -> tuple[str, str, Layer]:
        """Quick code as two modules: its tables, and its routines, which later code can go on using."""
        self._layer = layer = self.data.layer()
        roots, own = self._own()
        left = {*roots, *self.data.overridable}
        routines = reachable(layer.routines.values(), {name: each for name, each in own.items() if name not in left})
        tables = reachable(roots, {name: each for name, each in own.items() if name not in self._routines})
        shared = dict.fromkeys(layer.routines.values(), Linkage.SHARED)
        return (
            self._part(
                [name for name in own if name in tables and name not in shared],
                own,
                dict.fromkeys(roots, Linkage.EXPORTED),
                False,
            ),
            self._part([name for name in own if name in routines and name not in left], own, shared, False),
            layer,
        )

    def _own(self) -> tuple[list[str], Definitions]:
        """What is used from outside, and all that the program needs beyond the base."""
        data, unit = self.data, self.unit
        # The base may reach these even where the program's own code does not.
        mentioned: list[ir.Operand] = [*unit.entries, *unit.dispatches]
        for each in mentioned:
            data.spell(each)
        data.define_program(PROGRAM, self._takes_over)
        roots = [
            PROGRAM,
            *[name for name in (data.left_by(self._layer) if self._layer else ()) if name not in data.overridable],
        ]
        roots += [name for name, is_overridden in data.overridable.items() if is_overridden]
        own = self._routines | {
            name: each for name, each in data.definitions.items() if data.overridable.get(name, True)
        }
        needed = reachable(roots, own)
        return roots, {name: each for name, each in own.items() if name in needed}

    def _part(self, names: Collection[str], own: Definitions, linkages: dict[str, Linkage], is_optimised: bool) -> str:
        """A module that defines these. Unless it is optimised, it has no use for the bodies of any others."""
        copies = _copies(own, names, is_optimised)
        visible: Definitions = {name: own[name] for name in names} | copies
        linkages = dict.fromkeys(copies, Linkage.COPY) | linkages
        declared = {name: self.data.definitions[name] for name in self.data.overridable} | own
        visible |= {(each := declaration(routine, self.data)).name: each for routine in self.unit.prebuilt}
        for name, definition in self.runtime.definitions.items():
            if isinstance(definition, Datum) or not definition.body:
                if name not in own:
                    visible[name] = definition
            elif definition.is_inlined and is_optimised:
                visible[name], linkages[name] = definition, Linkage.COPY
            else:
                declared[name] = definition
        return self._text(names, visible, linkages, declared)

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
            each.defined(linkages.get(name, Linkage.LOCAL), self._attributes)
            for name, each in defined.items()
            if name in needed
        ]
        texts += [others[name].declared() for name in sorted(needed - defined.keys()) if others and name in others]
        return "\n".join(texts) + self.runtime.metadata + METADATA + (self.debug.metadata() if self.debug else "")


def _is_optimised(routine: ir.Routine) -> bool:
    return routine.is_specialised and not routine.is_seldom_run


def _copies(own: Definitions, names: Collection[str], is_optimised: bool) -> Definitions:
    """The data of other modules that one may look into."""
    if not is_optimised:
        return {}
    others = sorted(own.keys() - names)
    return {
        name: own[name]
        for name in others
        if isinstance(own[name], Datum) and len(own[name].body) <= LONGEST_COPIED_DATUM
    }
