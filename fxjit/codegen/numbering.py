"""The numbers by which compiled code knows shapes, rows, types, globals, functions and guards.

Modules that share a numbering can share a run, and its values: each only adds to what the earlier ones numbered. An
edited program takes over the numbering of the one before it, so that what was compiled for that still fits.
"""

from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple
from zlib import crc32

from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.core.literals import LIBRARY_SHAPES
from fxjit.core.operators import ANY_TYPE, BUILTIN_TYPES
from fxjit.core.outline import Outline, outline_of
from fxjit.core.source import Position
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.guesses import Doubts, Family
from fxjit.specialize.ir.reasons import Reason, remedy

MAX_SHAPES = 65_000
FIRST_OF_BASE = 1 << 30  # For the parts that are lifted out of the library. No program gives a function such a number.
MOST_INHERITED_FORMATS = 24  # The runtime has kinds for only some thirty of each width.


class CountedGuard(NamedTuple):
    position: Position | None
    reason: Reason
    family: Family
    remedy: Doubts


class GuardSite(NamedTuple):
    """A guard in the library's code has no site of its own, and is shown at its caller's."""

    own: int
    shown: int
    reason: Reason
    family: Family

    def in_terms_of(self, outline: Outline) -> CountedGuard | None:
        own, shown = outline.places.get(self.own), outline.places.get(self.shown)
        if self.own and not own:
            return None
        return CountedGuard(
            shown.position if shown else None, self.reason, self.family, remedy(self.reason, own, self.family)
        )


class Numbering:
    """Globals and functions go by their names. `keys` has what a profile calls each function that is made up."""

    def __init__(self, is_for_base: bool = False) -> None:
        self._is_for_base = is_for_base
        self.shapes = {each: index for index, each in enumerate(LIBRARY_SHAPES)}  # As in the base.
        self.formats: dict[ir.RowFormat, int] = {}  # Each is numbered among those of its width.
        self.views: dict[ir.RowFormat, None] = {}  # Their kinds follow from what they are.
        self.types = {
            name: index for index, name in enumerate((*BUILTIN_TYPES, *[each.type_name for each in self.shapes]))
        }
        self.globals: dict[str, int] = {}
        self.functions: dict[str, int] = {}
        self.keys: dict[str, str | None] = {}
        self.guards: dict[int, GuardSite] = {}
        self.global_count = self._function_count = 0
        self._free: list[int] = []

    def extend(self, unit: ir.Unit) -> None:
        """The library's globals and functions come first, with the same numbers in every program."""
        for shape in unit.shapes:
            self.shapes.setdefault(shape, len(self.shapes))
        if len(self.shapes) > MAX_SHAPES:
            raise TooLarge(Diagnostic(f"the program is past the limit of {MAX_SHAPES:,} kinds of object"))
        for row in unit.formats:
            if row.storage:
                self.views[row] = None
            else:
                self.formats.setdefault(row, sum(each.width == row.width for each in self.formats))
        with_operators = [
            name for _, types in unit.program.user_operators.definitions for name in types if name != ANY_TYPE
        ]
        for name in (*[shape.type_name for shape in unit.shapes], *with_operators):
            self.types.setdefault(name, len(self.types))
        names, library = outline_of(unit.program).names, unit.program.library
        for name in (names[each] for each in (*library, *unit.initialisers) if not each.function):
            if name not in self.globals:
                self.globals[name], self.global_count = self.global_count, self.global_count + 1
        for target in library:
            self.function(names[target.function or target])
        if self._is_for_base:
            self._function_count = FIRST_OF_BASE
        for function in unit.entries:
            self.function(name := unit.name(function))
            if (key := unit.keys.get(function, name)) != name:
                self.keys[name] = key

    def function(self, name: str) -> int:
        if name not in self.functions:
            self.functions[name] = self._free.pop() if self._free else self._function_count
            self._function_count = max(self._function_count, self.functions[name] + 1)
        return self.functions[name]

    def guard(self, guard: GuardSite) -> int:
        """Never 0. It follows from the guard, so that no other guard can change the code."""
        first = 1 + (crc32(ascii(guard).encode()) >> 2)
        return next(number for number in count(first) if self.guards.setdefault(number, guard) == guard)

    def essence(self) -> str:
        """All that decides the numbers to come, since those of guards follow from the guards."""
        return ascii([value for name, value in vars(self).items() if name != "guards"])

    def is_overgrown(self, program_size: int) -> bool:
        """By what earlier versions of the program had."""
        return len(self.formats) > MOST_INHERITED_FORMATS or self.global_count + len(self.shapes) > program_size

    def retire(self, functions: Iterable[str]) -> None:
        """They now do something else, while values of them as they were may still be about."""
        for name in functions:
            self.functions.pop(name, None)

    def tidy(self, outline: Outline, is_needed: Callable[[str], bool]) -> None:
        """Forgets what an edit has done away with. Only for one that no run has used in this process."""
        self.functions = {name: number for name, number in self.functions.items() if is_needed(name)}
        self.keys = {name: key for name, key in self.keys.items() if name in self.functions}
        self.guards = {n: each for n, each in self.guards.items() if not each.own or each.own in outline.places}
        self._free = sorted(set(range(self._function_count)).difference(self.functions.values()), reverse=True)
