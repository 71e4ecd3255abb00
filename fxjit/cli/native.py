"""A native run, as the command's options ask for it. The engine decides what to compile, and when.

A cached run goes through here, so the compiler is imported only where it is needed.
"""

from __future__ import annotations

import os

from fxjit.cli.options import Options
from fxjit.core.limits import CHECKING_VARIABLE, Limits
from fxjit.core.system import IS_WINDOWS, is_under_a_tool
from fxjit.core.terminal import complain, wants_colour
from fxjit.engine.cache import CachedProgram, Variant
from fxjit.engine.tiering import Tiering

TYPE_CHECKING = False
if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from fxjit.core.nodes import Program
    from fxjit.specialize.target import Target


class NativeProgram:
    """The engine's client. A command that has already read the `program` gives it."""

    def __init__(self, options: Options, name: str, source: bytes, program: Program | None = None) -> None:
        self._options, self._name, self.uses_cache = options, name, options.uses_cache
        self._is_checking = bool(os.environ.get(CHECKING_VARIABLE))
        settings = options.encoding, options.dialect, self._is_checking, options.is_strict, options.warns
        self.cached = CachedProgram(name, source, settings)
        self.variant = Variant(options.level, options.passes, options.has_lines or is_under_a_tool())
        self._program: Program | None = None
        if program:
            self._adopt(program)

    def run(self, limits: Limits) -> int:
        options, has_lines = self._options, self.variant.has_lines
        is_inspected = bool(options.passes or options.shows_timings)
        warnings = self.cached.recall_text() if options.uses_cache and not is_inspected else None
        complain((warnings or self._read_text())[wants_colour()])
        tiering = Tiering(self, limits)
        executable = tiering.start(not (options.has_level or is_inspected or has_lines), is_afresh=is_inspected)
        if options.shows_timings:
            from fxjit.cli.front import report_timings

            report_timings(options)
        if options.has_lines and not executable.has_file:
            cause = "on Windows" if IS_WINDOWS else "without an ld or a cc to link with"
            complain(f"fxjit: note: a debugger will see no source lines {cause}\n")
        return tiering.run(options.arguments)

    def _read_text(self) -> tuple[str, str]:
        """Gives its warnings."""
        from fxjit.cli.front import rendered

        self._adopt(program := self.program())
        warnings = rendered(program.warnings, False), rendered(program.warnings, True)
        self.cached.remember_text(warnings)
        return warnings

    def _adopt(self, program: Program) -> None:
        from fxjit.core.outline import outline_of

        self._program, outline = program, outline_of(program)
        self.cached.adopt(outline.identity(), outline.table_of_places())

    def program(self) -> Program:
        from fxjit.cli.front import load

        text = self.cached.text
        self._program = self._program or load(self._name, text.source, self._options, text.read, warns=False)
        return self._program

    def target(self, program: Program) -> Target:
        from fxjit.cli.targets import target_for

        target = target_for(self._options, program)._replace(is_checking=self._is_checking)
        if self._options.command == "profile":
            return target._replace(lines_of=self._name, is_profiling=True, is_checking=False)
        return target._replace(lines_of=self._name, has_base=False) if self.variant.has_lines else target

    def compiling(self) -> AbstractContextManager[None]:
        from fxjit.cli.front import refusing

        return refusing()
