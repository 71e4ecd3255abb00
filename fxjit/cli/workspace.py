"""The state of the REPL: the definitions so far, and a session that runs inputs against them.

Every input links all definitions afresh, so a redefinition reaches everything that names it. A global that has
been computed keeps its value, unless it depends on something redefined and can be computed again without an effect.
"""

import time
from dataclasses import replace

from fxjit.api.session import LEVEL, Compiled, Session
from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic
from fxjit.core.limits import Limits
from fxjit.core.locks import compiling
from fxjit.core.source import Source
from fxjit.core.walk import reachable_globals, reaches_world
from fxjit.engine.compiling import own_llvm_text
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.imports import Files
from fxjit.frontend.fx.loader import Steps, accepted, link
from fxjit.frontend.fx.namespace import Key


class Workspace:
    def __init__(self, limits: Limits, encoding: str | None) -> None:
        self.definitions: dict[Key, syntax.Defining] = {}
        self.compile_seconds = self.run_seconds = 0.0
        self._encoding = encoding
        self._session = Session(link(syntax.File([], [], set())), limits, is_repl=True)

    def define(self, source: Source, is_typed: bool = True) -> list[Diagnostic]:
        """Takes an input's definitions, if it has no mistake, and gives its warnings. `run` then runs the rest
        of what was typed; a file's expressions are left out."""
        with compiling():
            program, fresh = self._linked(source, is_typed)
            self._carry_values_over(program, fresh)
            self.definitions |= fresh
            self._session.adopt(program)
        new_sources = {source, *[each.head.place.source for each in fresh.values()]}
        return [each for each in program.warnings if each.place and each.place.source in new_sources]

    def run(self) -> None:
        """Prints the value of each expression of the last input. An error or a limit is raised."""
        steps = self._session.program.steps
        started = time.perf_counter()
        compiled = Compiled(self._session.compile(steps), {}) if steps else None
        self.compile_seconds, started = time.perf_counter() - started, time.perf_counter()
        for index in range(len(steps)):
            assert compiled
            self._session.perform(compiled, step=index)
        self.run_seconds = time.perf_counter() - started

    def llvm(self, source: Source) -> str:
        with compiling():
            return own_llvm_text(self._linked(source, True)[0], LEVEL)

    def _linked(self, source: Source, is_typed: bool) -> tuple[core.Program, dict[Key, syntax.Defining]]:
        fresh: dict[Key, syntax.Defining] = {}

        def with_earlier(file: syntax.File) -> core.Program:
            fresh.clear()
            fresh.update({item.head.key: item for item in file.items if isinstance(item, syntax.Defining)})
            kept: list[syntax.Item] = [each for key, each in self.definitions.items() if key not in fresh]
            added = [item for item in file.items if is_typed or isinstance(item, syntax.Defining)]
            return link(replace(file, items=kept + added), how=Steps.ECHO)

        return accepted(Files(self._encoding).program(source, "fx3" if is_typed else None, with_earlier)), fresh

    def _carry_values_over(self, program: core.Program, fresh: dict[Key, syntax.Defining]) -> None:
        indexes, old = self._session.numbering.globals, self._session.program.names
        places = {each.head.place for each in fresh.values()}
        for name, target in program.names.items():
            index = indexes.pop(old[name], None) if name in old else None
            if index is None or target.place in places:
                continue
            is_outdated = any(each.place in places for each in reachable_globals(program, [target.body]))
            if not is_outdated or reaches_world(program, [target.body]):
                indexes[target] = index
