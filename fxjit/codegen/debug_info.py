"""Source lines as LLVM's debug metadata, which becomes DWARF for gdb, perf and the profiler.

Only the user's functions have lines. Library code that is inlined takes the line of its call, and a routine of the
library that of the one expression which calls it, if there is just one.
"""

import os
from itertools import count

from fxjit import __version__
from fxjit.codegen.text import escaped
from fxjit.core import nodes as core
from fxjit.core.files import current_folder
from fxjit.core.source import Place
from fxjit.specialize.ir.nodes import Origin, Routine

FIRST_NUMBER = 2000  # The runtime's own metadata comes before.
LIBRARY_FILE = "<library>"
RARE_FILE = "<rare>"
WIDEST_LINE = 65535


class DebugInfo:
    """With `marks_rare_paths`, what is on them is said to come from RARE_FILE, which survives optimisation."""

    def __init__(self, main_file: str, marks_rare_paths: bool = False) -> None:
        self.marks_rare_paths = marks_rare_paths
        self._numbers = count(FIRST_NUMBER)
        self._nodes: dict[object, tuple[str, str]] = {}
        self._unit = self._node(
            f'distinct !DICompileUnit(language: DW_LANG_C, file: {self._file(main_file)}, producer: "fxjit '
            f'{__version__}", isOptimized: true, emissionKind: FullDebug, nameTableKind: None)'
        )

    def _node(self, text: str, key: object = None) -> str:
        key = key or text
        if key not in self._nodes:
            self._nodes[key] = f"!{next(self._numbers)}", text
        return self._nodes[key][0]

    def _file(self, name: str) -> str:
        folder = _quoted(current_folder() if os.path.exists(name) else "")
        return self._node(f"!DIFile(filename: {_quoted(name)}, directory: {folder})")

    def _subprogram(self, key: Routine | core.Function, name: str, place: Place | None) -> str:
        if key in self._nodes:
            return self._nodes[key][0]
        file, line = self._file(place.source.name if place else LIBRARY_FILE), place.line if place else 0
        return self._node(
            f"distinct !DISubprogram(name: {_quoted(name)}, file: {file}, line: {line}, scopeLine: {line}, "
            f"type: {self._node('!DISubroutineType(types: !{})')}, "
            f"spFlags: DISPFlagDefinition | DISPFlagOptimized, unit: {self._unit})",
            key,
        )

    def routine(self, routine: Routine) -> str:
        name = routine.function.name if routine.function and routine.is_specialised else routine.name
        return self._subprogram(routine, name if routine.is_users else "std:" + name, _place_of(routine))

    def location(self, routine: Routine, origin: Origin | None, is_rare: bool = False) -> str:
        if is_rare and self.marks_rare_paths:
            scope = (
                f"!DILexicalBlockFile(scope: {self.routine(routine)}, file: {self._file(RARE_FILE)}, discriminator: 0)"
            )
            return self._node(f"!DILocation(line: 1, scope: {self._node(scope)})")
        if origin is None:
            return self._location(_place_of(routine), self.routine(routine))
        if origin.caller is None and origin.function is routine.function:
            return self._location(origin.place, self.routine(routine))
        scope = self._subprogram(origin.function, origin.function.name, origin.function.place)
        return self._location(origin.place, scope, f", inlinedAt: {self.location(routine, origin.caller)}")

    def _location(self, place: Place | None, scope: str, more: str = "") -> str:
        line, column = (place.line, place.column) if place else (0, 0)
        return self._node(f"!DILocation(line: {line}, column: {min(column, WIDEST_LINE)}, scope: {scope}{more})")

    def metadata(self) -> str:
        flags = [self._node('!{i32 7, !"Dwarf Version", i32 4}'), self._node('!{i32 2, !"Debug Info Version", i32 3}')]
        nodes = "".join(f"{number} = {text}\n" for number, text in self._nodes.values())
        return f"!llvm.dbg.cu = !{{{self._unit}}}\n!llvm.module.flags = !{{{', '.join(flags)}}}\n{nodes}"


def _place_of(routine: Routine) -> Place | None:
    return (routine.function and routine.function.place) or routine.called_from


def _quoted(text: str) -> str:
    return f'"{escaped(os.fsencode(text))}"'
