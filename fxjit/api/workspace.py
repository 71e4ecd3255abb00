"""The state of the REPL or a notebook: the definitions so far, and a session that runs inputs against them.

Every input links all definitions afresh, so a redefinition reaches everything that names it. A global that has
been computed keeps its value, unless it depends on something redefined and can be computed again without an effect.
"""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fxjit.api.functions import external
from fxjit.api.session import Session
from fxjit.api.snapshots import snapshot
from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic
from fxjit.core.limits import Limits
from fxjit.core.locks import compiling
from fxjit.core.outline import outline_of
from fxjit.core.source import Source
from fxjit.core.walk import reachable_globals, reaches_world
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.imports import Files
from fxjit.frontend.fx.loader import Steps, accepted, link
from fxjit.frontend.fx.namespace import Key
from fxjit.frontend.languages import Purpose, load_other
from fxjit.specialize.ir.types import ANY
from fxjit.specialize.target import Target


class Workspace:
    """A declaration without a body takes the value that its name has in `outside` at that time, if it has one.

    If it `is_checked`, it has the warnings on grouping that `fxjit check` gives.
    """

    def __init__(
        self,
        limits: Limits,
        encoding: str | None,
        outside: Mapping[str, Any] = {},
        dialect: str = "fx3",
        is_checked: bool = False,
    ) -> None:
        self._is_checked = is_checked
        self.dialect = dialect
        self.changed: list[str] = []  # The names whose values the last input may have changed.
        self._outside, self._hosted = outside, list[Any]()
        self._externals: dict[str, core.Expression] = {}
        self.definitions: dict[Key, syntax.Defining] = {}
        self.compile_seconds = self.run_seconds = 0.0
        self._encoding = encoding
        self.session = Session(link(syntax.File([], [], set())), limits, self._hosted, is_repl=True)

    def define(self, source: Source, is_typed: bool = True) -> list[Diagnostic]:
        """Takes an input's definitions, if it has no mistake, and gives its warnings. `run` then runs the rest
        of what was typed; a file's expressions are left out."""
        with compiling():
            externals = dict(self._externals)
            program, fresh = self._linked(source, is_typed, externals)
            for name, body in externals.items():
                if body is not self._externals.get(name) and not callable(self._outside[name]):
                    self.session.expect(program.names[name], self._outside[name])
            self._carry_values_over(program, fresh)
            self.definitions, self._externals = self.definitions | fresh, externals
            self.session.adopt(program)
        new_sources = {source, *[each.head.place.source for each in fresh.values()]}
        return [each for each in program.warnings if each.place and each.place.source in new_sources]

    def names(self) -> list[str]:
        return [*self.session.program.names]

    def run(self) -> None:
        """Prints the value of each expression of the last input. An error or a limit is raised."""
        started = time.perf_counter()
        steps = self.session.compile_steps()
        self.compile_seconds, started = time.perf_counter() - started, time.perf_counter()
        for step in steps:
            step()
        self.run_seconds = time.perf_counter() - started

    def llvm(self, source: Source) -> str:
        with compiling():
            return _llvm(self._linked(source, True, dict(self._externals))[0])

    def _linked(
        self, source: Source, is_typed: bool, externals: dict[str, core.Expression]
    ) -> tuple[core.Program, dict[Key, syntax.Defining]]:
        fresh: dict[Key, syntax.Defining] = {}

        def with_earlier(file: syntax.File) -> core.Program:
            fresh.clear()
            fresh.update({item.head.key: item for item in file.items if isinstance(item, syntax.Defining)})
            kept: list[syntax.Item] = [each for key, each in self.definitions.items() if key not in fresh]
            added = [item for item in file.items if is_typed or isinstance(item, syntax.Defining)]
            for item in fresh.values():
                if isinstance(item, syntax.Definition) and not item.body and (name := item.head.name) in self._outside:
                    value = self._outside[name]
                    externals[name] = external(name, value, len(self._hosted))
                    self._hosted.append(value if callable(value) else snapshot(value))
            return link(replace(file, items=kept + added), externals, Steps.ECHO, self._is_checked)

        return accepted(Files(self._encoding).program(source, self.dialect if is_typed else None, with_earlier)), fresh

    def _carry_values_over(self, program: core.Program, fresh: dict[Key, syntax.Defining]) -> None:
        modules, names = self.session.modules, outline_of(program).names
        places = {each.head.place for each in fresh.values()}
        self.changed = []
        for name, target in program.names.items():
            is_outdated = bool(places) and any(
                each.place in places for each in reachable_globals(program, [target.body])
            )
            is_numbered = names.get(target) in modules.numbering.globals
            if target.place in places or (is_outdated and not (is_numbered and reaches_world(program, [target.body]))):
                self.changed.append(name)
        gone = modules.numbering.globals.keys() - names.values()  # One that is now a function may be a value again.
        modules.forget_values(gone | {names[each] for name in self.changed if (each := program.names[name]) in names})


class Transcript(Workspace):
    """For CYX and FMS, whose inputs are statements. Each is lowered as the sequel to all before it."""

    def __init__(self, limits: Limits, dialect: str) -> None:
        super().__init__(limits, None, dialect=dialect)
        self._inputs: list[Source] = []

    def define(self, source: Source, is_typed: bool = True) -> list[Diagnostic]:
        with compiling():
            program = load_other(self.dialect, source, Purpose.PROMPT if is_typed else Purpose.EMBED, self._inputs)
            modules, nodes = self.session.modules, outline_of(program).nodes
            modules.forget_values(
                [name for name, each in nodes.items() if each.place and each not in program.variables.values()]
            )
            # What earlier inputs have left in a variable or an object is not among these steps' types.
            shapes = [(shape, index) for shape in modules.numbering.shapes for index in range(len(shape.members))]
            modules.hints = dict.fromkeys([*program.variables.values(), *shapes], ANY)
            self.session.adopt(program)
            self._inputs.append(source)
        return program.warnings

    def names(self) -> list[str]:
        return [*(self.session.program.exports or ())]

    def llvm(self, source: Source) -> str:
        with compiling():
            return _llvm(load_other(self.dialect, source, Purpose.PROMPT, self._inputs))


def _llvm(program: core.Program) -> str:
    from fxjit.tools.listing import own_functions

    return own_functions(program, Target())
