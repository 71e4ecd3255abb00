"""A native run: from the cache or the compiler, at first in quick code, and through the optimiser once it proves hot.

A cached run goes through here, so the compiler is imported only where it is needed.
"""

from __future__ import annotations

import gc
import os
import time

from fxjit.cli.options import Options
from fxjit.core.limits import CHECKING_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE, Limits, count_in
from fxjit.core.system import is_under_a_tool
from fxjit.core.terminal import complain, wants_colour
from fxjit.engine.cache import QUICK, CachedProgram, Text
from fxjit.engine.loading import Executable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fxjit.core.advice import Advice
    from fxjit.core.nodes import Program
    from fxjit.engine.feedback import Tutor

# Quick code may run for as long as it took to compile, which is about a tenth of what optimising would take.
LEAST_WARM_SECONDS = 0.04
# A run that ends after so many times that is long, and waits for its optimised code to be cached.
LONG_RUN = 5


class NativeProgram:
    def __init__(self, options: Options, name: str, source: bytes) -> None:
        self._options, self._name = options, name
        self._checking = bool(os.environ.get(CHECKING_VARIABLE))
        self._has_lines = options.has_lines or is_under_a_tool()
        settings = options.encoding, options.dialect, self._checking, options.passes, options.is_strict, options.warns
        self._cached = CachedProgram(name, source, settings, self._has_lines)
        self._programs: dict[Text, Program] = {}
        self._tutor: Tutor | None = None

    def run(self, limits: Limits) -> int:
        options, cached = self._options, self._cached
        is_inspected = bool(options.passes or options.shows_timings)
        reads_cache = options.uses_cache and not is_inspected
        warnings = cached.recall_text() if reads_cache else None
        complain((warnings or self._read_text())[wants_colour()])
        executable = cached.load(options.level) if reads_cache else None
        switch = count_in(SWITCH_VARIABLE)
        may_start_quickly = not (options.has_level or is_inspected or self._has_lines) if switch is None else switch > 0
        if may_start_quickly and not executable:
            quick = (cached.load(QUICK) if reads_cache else None) or self._compile_quickly()
            if cached.hot_after:
                return self._warm_up(quick, limits)
        if not executable:
            from fxjit.cli.front import report_timings

            executable = self._install(self._optimise(cached.text, frozenset()))
            report_timings(options)
        if options.has_lines and not executable.has_file:
            complain("fxjit: note: a debugger will see no source lines, since there is no ld or cc to link with\n")
        return executable.run(options.arguments, limits, self._recompile, cached.moves)

    def _warm_up(self, quick: Executable, limits: Limits) -> int:
        from fxjit.engine.warming import Warming

        cached, started = self._cached, time.thread_time()
        warming = Warming(cached.hot_after, count_in(SWITCH_VARIABLE), self._try_to_optimise, self._install)
        exit_code = quick.run(self._options.arguments, limits, self._recompile, cached.moves, warming)
        if warming.is_compiling and self._options.uses_cache:
            cached.note_hot()
            if exit_code == 0 and time.thread_time() - started > LONG_RUN * cached.hot_after:
                warming.optimised()
        return exit_code

    def learnt(self, program: Program) -> Advice:
        """What earlier runs have left in the cache."""
        from fxjit.core.advice import moved
        from fxjit.core.identity import identify
        from fxjit.engine.feedback import advice_taken, guards_of

        self._cached.adopt(*identify(program))
        found = self._cached.load(self._options.level) if self._options.uses_cache else None
        return moved(advice_taken(guards_of(found.program)), self._cached.moves()) if found else frozenset()

    def _program(self, text: Text) -> Program:
        from fxjit.cli.front import load

        if text not in self._programs:
            self._programs[text] = load(self._name, text.source, self._options, text.read, warns=False)
        return self._programs[text]

    def _read_text(self) -> tuple[str, str]:
        """Gives its warnings."""
        from fxjit.cli.front import rendered
        from fxjit.core.identity import identify

        program = self._program(self._cached.text)
        warnings = rendered(program.warnings, False), rendered(program.warnings, True)
        self._cached.adopt(*identify(program))
        self._cached.remember_text(warnings)
        return warnings

    def _compile_quickly(self) -> Executable:
        from fxjit.cli.front import refusing
        from fxjit.core.stages import SECONDS, stage

        program = self._program(self._cached.text)
        with refusing():
            with stage("loading the compiler"):
                from fxjit.engine.compiling import compile_quickly, prepare
            prepare(program, self._checking)
            before = sum(SECONDS.values())
            objects = compile_quickly(program, self._checking)
            self._cached.hot_after = max(LEAST_WARM_SECONDS, sum(SECONDS.values()) - before)
        return self._install(objects, QUICK)

    def _optimise(self, text: Text, advice: Advice) -> list[bytes]:
        from fxjit.cli.front import refusing
        from fxjit.core.stages import stage

        program = self._program(text)
        with refusing():
            with stage("loading the compiler"):
                from fxjit.cli.switches import switches
                from fxjit.codegen.debug_info import DebugInfo
                from fxjit.engine.compiling import compile_program
            chosen, debug = switches(self._options, program), DebugInfo(self._name) if self._has_lines else None
            objects = compile_program(program, self._options.level, self._checking, None, None, chosen, debug, advice)
            gc.freeze()  # Or the collector would walk all that the compiler made, just before the program runs.
        return objects

    def _try_to_optimise(self, text: Text | None = None, advice: Advice = frozenset()) -> list[bytes] | None:
        """For a program that is running. If anything fails, it goes on as it is."""
        try:
            return self._optimise(text or self._cached.text, advice)
        except Exception:
            if os.environ.get(VERIFYING_VARIABLE):
                raise
            return None

    def _install(self, objects: list[bytes], level: int | None = None, text: Text | None = None) -> Executable:
        """The cache gets it, so the next run starts with it."""
        from fxjit.cli.front import refusing
        from fxjit.core.stages import stage

        with refusing(), stage("linking"):
            return self._cached.save(
                self._options.level if level is None else level, objects, text or self._cached.text
            )

    def _recompile(self, guards: int) -> Executable | None:
        """From the very text that the running code came from, whose places are in its advice and in its errors."""
        from fxjit.engine.feedback import Tutor

        self._tutor, text = self._tutor or Tutor(), self._cached.compiled_text
        objects = self._try_to_optimise(text, self._tutor.advice) if self._tutor.learns_from(guards) else None
        return self._install(objects, text=text) if objects else None
