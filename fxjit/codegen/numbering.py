"""The numbers by which compiled code knows shapes, rows, types, globals, functions and source files.

Modules that share a numbering can share a run, and its values: each only adds to what the earlier ones numbered.
"""

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.core.literals import Shape
from fxjit.core.operators import ANY_TYPE, BUILTIN_TYPES
from fxjit.core.source import Place, Source
from fxjit.specialize.ir import nodes as ir

MAX_SHAPES = 65_000


class Numbering:
    def __init__(self) -> None:
        self.shapes: dict[Shape, int] = {}
        self.formats: dict[ir.RowFormat, int] = {}  # Each is numbered among those of its width.
        self.types = {name: index for index, name in enumerate(BUILTIN_TYPES)}
        self.globals: dict[core.Global, int] = {}
        self.global_count = 0
        self.functions: dict[core.Function, int] = {}
        self._function_count = 0
        self.files: dict[Source, int] = {}

    def extend(self, unit: ir.Unit) -> None:
        if len(unit.shapes) > MAX_SHAPES:
            raise TooLarge(Diagnostic(f"the program is past the limit of {MAX_SHAPES:,} kinds of object"))
        for shape in unit.shapes:
            self.shapes.setdefault(shape, len(self.shapes))
        for row in unit.formats:
            self.formats.setdefault(row, sum(each.width == row.width for each in self.formats))
        with_operators = [
            name for _, types in unit.program.user_operators.definitions for name in types if name != ANY_TYPE
        ]
        for name in (*[shape.type_name for shape in unit.shapes], *with_operators):
            self.types.setdefault(name, len(self.types))
        # The library's come first, at the same indexes in every program.
        for target in (*[each for each in unit.program.library if not each.function], *unit.initialisers):
            if target not in self.globals:
                self.globals[target] = self.global_count
                self.global_count += 1
        self._number_functions(unit)

    def _number_functions(self, unit: ir.Unit) -> None:
        """Likewise. Files are numbered here too, so that nothing depends on which code a module turns out to have."""
        library = unit.program.library
        for number, target in enumerate(library):
            if function := target.function or unit.initialisers.get(target):
                self.functions.setdefault(function, number)
        for function in (each for each in unit.entries if each not in self.functions):
            self.functions[function] = len(library) + self._function_count
            self._function_count += 1
            if function.place:
                self.files.setdefault(function.place.source, len(self.files))

    def site(self, place: Place, bits: int) -> int:
        file = self.files.setdefault(place.source, len(self.files))
        return (file << bits | place.line) << bits | place.column

    def place(self, site: int, bits: int) -> Place | None:
        if not site:
            return None
        source, mask = list(self.files)[site >> 2 * bits], (1 << bits) - 1
        return Place(source, source.line_starts[(site >> bits & mask) - 1] + (site & mask) - 1)
