"""The numbers by which compiled code knows shapes, rows, types, globals, functions, guards and source files.

Modules that share a numbering can share a run, and its values: each only adds to what the earlier ones numbered.
"""

from collections.abc import Hashable
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.core.literals import NONE, Shape
from fxjit.core.operators import ANY_TYPE, BUILTIN_TYPES
from fxjit.core.source import Place, Position, Source
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.guesses import Doubts, Family
from fxjit.specialize.ir.reasons import Reason

MAX_SHAPES = 65_000


class CountedGuard(NamedTuple):
    position: Position | None
    reason: Reason
    family: Family
    remedy: Doubts


class Numbering:
    def __init__(self) -> None:
        self.shapes: dict[Shape, int] = {NONE: 0}  # The base has it, so every program must agree.
        self.formats: dict[ir.RowFormat, int] = {}  # Each is numbered among those of its width.
        self.types = {name: index for index, name in enumerate((*BUILTIN_TYPES, NONE.type_name))}
        self.globals: dict[core.Global, int] = {}
        self.global_count = 0
        self.functions: dict[Hashable, int] = {}  # By their keys.
        self.guards: dict[CountedGuard, int] = {}  # From 1.
        self._function_count = 0
        self.files: dict[Source, int] = {}

    def extend(self, unit: ir.Unit) -> dict[core.Function, int]:
        """Gives the numbers of its functions."""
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
        return self._number_functions(unit)

    def _number_functions(self, unit: ir.Unit) -> dict[core.Function, int]:
        """Likewise. Files are numbered here too, so that nothing depends on which code a module turns out to have."""
        library, numbers = unit.program.library, {}
        for number, target in enumerate(library):
            self.functions.setdefault(target.function or target, number)
        for function in unit.entries:
            key = unit.keys.get(function, function)
            numbers[function] = self.functions.get(key, len(library) + self._function_count)
            if key not in self.functions:
                self._function_count += 1
                self.functions.update({key: numbers[function]} if key else {})
            if function.place:
                self.files.setdefault(function.place.source, len(self.files))
        return numbers

    def site(self, place: Place, bits: int) -> int:
        file, (_, line, column) = self.files.setdefault(place.source, len(self.files)), place.position
        return (file << bits | line) << bits | column

    def place(self, site: int, bits: int) -> Place | None:
        if not site:
            return None
        source, mask = list(self.files)[site >> 2 * bits], (1 << bits) - 1
        return Place(source, source.line_starts[(site >> bits & mask) - 1] + (site & mask) - 1)
