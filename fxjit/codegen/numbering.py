"""The numbers by which compiled code knows shapes, rows, types, globals, functions and source files.

Modules that share a numbering can share a run, and its values: each only adds to what the earlier ones numbered.
"""

import json
from typing import Any

from fxjit.core import nodes as core
from fxjit.core.advice import ROWS, piece
from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.core.literals import NONE, Shape
from fxjit.core.operators import ANY_TYPE, BUILTIN_TYPES
from fxjit.core.source import Place, Source
from fxjit.specialize.ir import nodes as ir

MAX_SHAPES = 65_000


class Numbering:
    def __init__(self) -> None:
        self.shapes: dict[Shape, int] = {NONE: 0}  # The base has it, so every program must agree.
        self.formats: dict[ir.RowFormat, int] = {}  # Each is numbered among those of its width.
        self.retired: set[ir.RowFormat] = set()  # Lists may still have these, but no code expects them.
        self.types = {name: index for index, name in enumerate((*BUILTIN_TYPES, NONE.type_name))}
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
        self._number_formats(unit)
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

    def _number_formats(self, unit: ir.Unit) -> None:
        """Which there are depends on the advice, so a module hands its own on with that to the one that replaces it."""
        lines = [line.split(maxsplit=2) for line in unit.advice if line.startswith(ROWS)]
        for _, number, spelling in lines:
            row = self._read_format(json.loads(spelling))
            if isinstance(row, ir.RowFormat) and row not in self.formats:
                self.formats[row] = int(number)
                self.retired.add(row)
        for row in unit.formats:
            self.formats.setdefault(row, sum(each.width == row.width for each in self.formats))
        self.retired.difference_update(unit.formats)

    def format_lines(self) -> list[str]:
        return [piece(ROWS, f"{number} {json.dumps(self._spelling(row))}") for row, number in self.formats.items()]

    def _spelling(self, form: ir.RowFormat | ir.Rep) -> object:
        if isinstance(form, ir.Rep):
            return form.value
        return [form.shape and self.shapes[form.shape], *map(self._spelling, form.parts)]

    def _read_format(self, spelling: Any) -> ir.RowFormat | ir.Rep:
        if isinstance(spelling, str):
            return ir.Rep(spelling)
        shape, *parts = spelling
        return ir.RowFormat(None if shape is None else list(self.shapes)[shape], tuple(map(self._read_format, parts)))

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
