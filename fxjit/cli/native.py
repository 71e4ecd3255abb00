"""A native run: from the cache or the compiler, and through the compiler again if its guesses keep failing.

A cached run goes through here, so the compiler is imported only where it is needed.
"""

from __future__ import annotations

import os

from fxjit.cli.options import Options
from fxjit.core.limits import CHECKING_VARIABLE, VERIFYING_VARIABLE, Limits
from fxjit.core.system import is_under_a_tool
from fxjit.core.terminal import complain, wants_colour
from fxjit.engine.cache import CachedProgram
from fxjit.engine.loading import Executable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fxjit.core.advice import Advice
    from fxjit.core.nodes import Program
    from fxjit.engine.feedback import Tutor


class NativeProgram:
    def __init__(self, options: Options, name: str, source: bytes) -> None:
        self._options, self._name, self._source = options, name, source
        self._checking = bool(os.environ.get(CHECKING_VARIABLE))
        self._has_lines = options.has_lines or is_under_a_tool()
        settings = options.level, options.encoding, options.dialect, self._checking, options.passes
        self._cached = CachedProgram(name, source, settings, self._has_lines)
        self._program: Program | None = None
        self._tutor: Tutor | None = None

    def run(self, limits: Limits) -> int:
        options = self._options
        if options.uses_cache and not (options.passes or options.shows_timings) and (found := self._cached.load()):
            executable, warnings = found
            complain(warnings[wants_colour()])
        else:
            from fxjit.cli.front import load, report_timings

            self._program = load(self._name, self._source, options, self._cached.read_import)
            executable = self._compile(self._program, frozenset())
            report_timings(options)
        if options.has_lines and not executable.has_file:
            complain("fxjit: note: a debugger will see no source lines, since there is no ld or cc to link with\n")
        return executable.run(options.arguments, limits, self._recompile)

    def learnt(self) -> Advice:
        """What earlier runs have left in the cache."""
        from fxjit.engine.feedback import advice_taken, guards_of

        found = self._cached.load() if self._options.uses_cache else None
        return advice_taken(guards_of(found[0].program)) if found else frozenset()

    def _compile(self, program: Program, advice: Advice) -> Executable:
        from fxjit.cli.front import refusing, rendered
        from fxjit.core.stages import stage

        with refusing():
            with stage("loading the compiler"):
                from fxjit.cli.switches import switches
                from fxjit.codegen.debug_info import DebugInfo
                from fxjit.engine.compiling import compile_program
            chosen, debug = switches(self._options, program), DebugInfo(self._name) if self._has_lines else None
            objects = compile_program(program, self._options.level, self._checking, None, None, chosen, debug, advice)
            with stage("linking"):
                return self._cached.save(objects, (rendered(program.warnings, False), rendered(program.warnings, True)))

    def _recompile(self, guards: int) -> Executable | None:
        """The cache gets the result, so the next run starts with it. If anything fails, this one goes on as it is."""
        from fxjit.cli.front import load
        from fxjit.engine.feedback import Tutor

        self._tutor = self._tutor or Tutor()
        try:
            if not self._tutor.learns_from(guards):
                return None
            read = self._cached.read_same_import
            self._program = self._program or load(self._name, self._source, self._options, read, warns=False)
            return self._compile(self._program, self._tutor.advice)
        except Exception:
            if os.environ.get(VERIFYING_VARIABLE):
                raise
            return None
