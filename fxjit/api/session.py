"""Compiled code and its state, kept from one call to the next.

Each new combination of argument types is compiled as one more module, and all of a session's modules share their
pool of runs, so a global is computed once.
"""

import ctypes
import errno
import os
from array import array
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, NoReturn

from fxjit.api.arrays import numpy
from fxjit.api.conversion import PYTHON, Closure, Script
from fxjit.api.modules import Modules
from fxjit.api.pool import Pool
from fxjit.api.results import Reader
from fxjit.api.shortcuts import Shortcuts
from fxjit.api.streams import captures_output, write
from fxjit.api.values import Error, LimitError
from fxjit.api.walking import walked_parameters
from fxjit.core import nodes as core
from fxjit.core.limits import EXHAUSTED, PIPE_CLOSED, Limits
from fxjit.core.literals import Shape
from fxjit.core.locks import compiling
from fxjit.core.outline import outline_of
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.progress import waiting
from fxjit.core.walk import reachable_globals, reaches_world
from fxjit.engine.runs import Module, Run
from fxjit.frontend.limits import MAX_WIDTH
from fxjit.specialize.analysis.call_graph import Host
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

SPARE_GLOBALS = 1 << 14
MAX_SPECIALISATIONS = 24


class Compiled(NamedTuple):
    module: Module
    validators: dict[str, int]  # The step that validates objects, by their type.


class Session:
    """`hosted` is what the program's `call_host` and `host_value` refer to by index."""

    def __init__(
        self, program: core.Program, limits: Limits, hosted: Sequence[Any] = (), is_repl: bool = False
    ) -> None:
        self.modules = Modules(program, has_room=not (limits.stack_size or limits.max_memory))
        self._hosted, self._runtime = hosted, self.modules.runtime
        self.constants = self._runtime.constants
        self._reader = Reader(
            self.constants, self._shape, self._place, lambda *parts: Closure(self, self._call_value, *parts)
        )
        self._global_count = len(program.names) + len(program.variables) + SPARE_GLOBALS
        self._is_repl = is_repl
        self._shortcuts: list[Shortcuts] = []
        self._context: list[core.Function] = []
        self.adopt(program)
        computed = [each.body for each in reachable_globals(program, _roots(program)) if not each.function]
        takes_turns = is_repl or bool(program.variables) or reaches_world(program, computed)
        self.pool = Pool(self.modules.all, self._runtime, self._global_count, limits, takes_turns)

    def adopt(self, program: core.Program) -> None:
        """Later calls are into this program. Its globals keep the values that those of the same names had."""
        self.program, self._layouts = program, Layouts(outline_of(program))
        self._walked: dict[core.Global | None, list[int]] = {}
        self._compiled: dict[core.Global | None, dict[Hashable, Compiled]] = {}
        self._has_effects = reaches_world(program, _roots(program))
        # Nothing may keep an argument past its call, or change it meanwhile.
        self.lends = not any(map(callable, self._hosted)) and not program.variables

    def run_steps(self) -> None:
        """From then on they are compiled along with every call, for the types that they give to variables."""
        compiled = Compiled(self.compile(self.program.steps), {}) if self.program.steps else None
        for index in range(len(self.program.steps)):
            assert compiled
            self.perform(compiled, step=index)
        self._context = self.program.steps

    def give_arrays(self) -> None:
        numpy()
        self._reader.gives_arrays = True

    def expect(self, target: core.Global, value: Any) -> None:
        """Notes what a global from outside will be like, and refuses now what cannot be converted."""
        script = self._script([value])
        self.modules.hints[target] = script.hint_for(value, self.modules.hints)
        self.modules.expected_shapes += script.shapes

    def compile(self, steps: list[core.Function], hints: Sequence[Type] = (), shapes: Sequence[Shape] = ()) -> Module:
        """`hints` are for the first step's arguments."""
        with compiling(), waiting():
            return self._installed(
                self.modules.compile(replace(self.program, steps=steps + self._context), hints, shapes)
            )

    def _installed(self, module: Module) -> Module:
        if self.modules.numbering.global_count > self._global_count:
            raise LimitError(f"more than {self._global_count:,} globals have been defined")
        self.pool.show_places(self.modules.table_of_places())
        if self.modules.is_tiered(module):
            self.pool.watch.update(is_observing=1)
        return module

    def _recompiled(self, called: Module) -> Module | None:
        """The other requests with tiers get the new clones when they are next made."""
        with compiling(), waiting():
            if (better := self.modules.better(called, self.pool.watch.take_period())) is None:
                self.pool.watch.grow_patient()
                return None
            for known in self._compiled.values() if self.modules.is_tiered(better) else ():
                for key in [
                    key
                    for key, each in known.items()
                    if each.module.latest() is not better and self.modules.is_tiered(each.module)
                ]:
                    del known[key]
            for shortcuts in self._shortcuts:
                shortcuts.forget()
            return self._installed(better)

    def call(self, target: core.Global | None, arguments: Sequence[Any]) -> Any:
        """Calls a global, or with no arguments reads it. Without a target, the first argument is the function."""
        script = self._arguments(target, arguments)
        return self.perform(self._specialised(target, arguments, script), script, len(arguments))

    def as_if_called(self, target: core.Global, arguments: Sequence[Any]) -> tuple[core.Program, Host]:
        """What such a call would be compiled from."""
        script, members = self._arguments(target, arguments), dict(self.modules.hints)
        step, hints = _caller(target, len(arguments)), [script.hint_for(each, members) for each in arguments]
        return replace(self.program, steps=[step, *self._context]), self.modules.host(
            step, hints, members, script.shapes
        )

    def _script(self, values: Sequence[Any]) -> Script:
        return Script(self.constants, self, self._layouts, values, False)

    def _arguments(self, target: core.Global | None, values: Sequence[Any]) -> Script:
        return Script(self.constants, self, self._layouts, values, self.lends, self.walked_by(target))

    def walked_by(self, target: core.Global | None) -> list[int]:
        """The indexes of the parameters that it only walks through."""
        if target not in self._walked:
            self._walked[target] = walked_parameters(target.function) if target and target.function else []
        return self._walked[target]

    def _call_value(self, *arguments: Any) -> Any:
        return self.call(None, arguments)

    def _specialised(self, target: core.Global | None, arguments: Sequence[Any], script: Script) -> Compiled:
        if len(arguments) > MAX_WIDTH:
            raise TypeError(f"an Fx function takes at most {MAX_WIDTH:,} arguments")
        members: dict[Hashable, Type] = {}
        hints, shapes = tuple([script.hint_for(argument, members) for argument in arguments]), script.shapes
        known = self._compiled.setdefault(target, {})
        key = hints, frozenset(shapes), frozenset(members.items())
        if key not in known and len(known) >= MAX_SPECIALISATIONS:
            hints = (types.ANY,) * len(hints)
            key = hints, frozenset(shapes), frozenset()
        if (compiled := known.get(key)) is None:
            with compiling():
                for member, hint in members.items():
                    self.modules.hints[member] = types.join_hints(self.modules.hints.get(member, types.NEVER), hint)
                compiled = known.get(key) or self._with_validators([_caller(target, len(hints))], hints, shapes)
                known[key] = compiled
        return compiled

    def _with_validators(self, steps: list[core.Function], hints: Sequence[Type], shapes: list[Shape]) -> Compiled:
        validators = {}
        for name in dict.fromkeys(shape.type_name for shape in shapes):
            if test := self.program.validators.get(name):
                validators[name] = len(steps)
                steps = [*steps, _validator(test)]
        module = self.compile(steps, hints, shapes)
        return Compiled(module, {name: module.steps[index] for name, index in validators.items()})

    def caller(self, target: core.Global, otherwise: Callable[..., Any]) -> Callable[..., Any]:
        """Calls a global by a short way where there is one, and else by `otherwise`."""
        if self.pool.takes_turns or reaches_world(self.program, [core.Read(target, PYTHON)]):
            return otherwise
        self._shortcuts.append(shortcuts := Shortcuts(self, target, otherwise))
        return shortcuts.caller()

    def module_for(self, target: core.Global, arguments: Sequence[Any]) -> Module:
        """For numbers and arrays, which need no validators."""
        return self._specialised(target, arguments, self._script(())).module.latest()

    def perform(self, compiled: Compiled, script: Script | None = None, count: int = 0, step: int = 0) -> Any:
        """Calls a step on the `count` values that the script makes."""
        compiled = Compiled(compiled.module.latest(), compiled.validators)
        rows = self._numbered(script, compiled) if script else array("q")
        rows.extend([self.constants["APPLY"], compiled.module.steps[step], count])
        with self.pool.borrowed() as run:
            return self.see_through(run, compiled.module, lambda: self._send(run, compiled.module, rows))

    def _numbered(self, script: Script, compiled: Compiled) -> "array[int]":
        rows = array("q")
        for kind, detail, count in script.rows:
            if not isinstance(kind, Shape):
                rows.extend([kind, detail, count])
                continue
            rows.extend([self.constants["FIRST_SHAPE"] + self.modules.numbering.shapes[kind], detail, count])
            if validator := compiled.validators.get(kind.type_name):
                rows.extend([self.constants["APPLY"], validator, 1])
        return rows

    def _send(self, run: Run, module: Module, rows: "array[int]") -> int:
        address, size = rows.buffer_info()
        return run.request(module, self.constants["RUN_SCRIPT"], address, size, self._has_effects and captures_output())

    def see_through(self, run: Run, module: Module, start: Callable[[], int]) -> Any:
        """Serves the run until its call is over, and gives the result."""
        kinds = self.constants
        try:
            answer = start()
            while answer in (kinds["ASKS_HOST"], kinds["WANTS_CODE"], kinds["HAS_OUTPUT"]):
                if answer == kinds["HAS_OUTPUT"]:
                    write(*run.take_output())
                    answer = run.go_on_with(None)
                    continue
                if answer == kinds["WANTS_CODE"]:
                    answer = run.go_on_with(self._recompiled(module))
                    continue
                address, size, index = run.answer()
                script = self._script([self._serve(index, self._reader.read(address, size, run.give_away))])
                compiled = self._specialised(None, [0], script) if script.shapes else Compiled(module, {})
                # Kept until the run has read it, which it does before it answers again.
                rows = self._numbered(script, compiled)
                answer = self._send(run, compiled.module, rows)
            if answer == kinds["HAS_ENDED"]:
                *ending, site = run.ending()
                _raise_ending(ending, self._place(site), names_keywords=not self._is_repl)
        except BaseException:
            rest = run.take_output()
            self.pool.replace(run)
            write(*rest)
            raise
        if answer == kinds["GIVES_NUMBER"]:
            result = run.numbers[0]
            self.pool.idle.append(run)
            return result
        try:
            address, size, _ = run.answer()
            result = self._reader.read(address, size, run.give_away)
        finally:
            self._put_back(run, module)
        if isinstance(result, Error):
            raise result
        return result

    def _put_back(self, run: Run, module: Module) -> None:
        try:
            run.request(module, self.constants["TIDY_UP"], 0, 0)
        except BaseException:
            self.pool.replace(run)
            raise
        self.pool.idle.append(run)

    def _serve(self, index: int, arguments: Any) -> Any:
        if not isinstance(arguments, list):
            return self._hosted[index]
        try:
            result = self._hosted[index](*arguments)
        except Error as error:
            return error
        return "" if result is None else result

    def _shape(self, index: int) -> Shape:
        return list(self.modules.numbering.shapes)[index]

    def _place(self, site: int) -> str | None:
        position = self.modules.positions.get(site)
        return ":".join(map(str, position)) if position and position != PYTHON.position else None


def _roots(program: core.Program) -> list[core.Expression]:
    return [*program.steps, *[core.Read(target, PYTHON) for target in program.names.values()]]


def _caller(target: core.Global | None, count: int) -> core.Function:
    parameters = [core.Variable(f"argument{index}") for index in range(count)]
    operands: list[core.Expression] = [core.Read(target, PYTHON), *parameters] if target else [*parameters]
    callee, *arguments = operands
    is_called = arguments or (target and target.function and not target.function.parameters)
    return core.Function("python", parameters, core.Call(callee, arguments, PYTHON) if is_called else callee, PYTHON)


def _validator(test: core.Global) -> core.Function:
    value = core.Variable("object")
    refusal = core.Primitive(PRIMITIVES["error"], [core.Constant("Create object error")], PYTHON)
    verdict = core.Call(core.Read(test, PYTHON), [value], PYTHON)
    return core.Function("validate", [value], core.Cases([(verdict, value)], refusal, PYTHON), PYTHON)


def _raise_ending(answer: list[int], place: str | None, names_keywords: bool) -> NoReturn:
    """A code is negative if it was not the program that chose it."""
    complaint, size, code = answer
    text = ctypes.string_at(complaint, size).decode(errors="replace") if complaint else None
    if text and code == -EXHAUSTED:
        keywords = text.replace("--stack-size", "stack_size").replace("--max-memory", "max_memory")
        raise LimitError((keywords if names_keywords else text) + (f" ({place})" if place else ""))
    if text:
        raise OSError(text) if text.startswith("cannot write to standard output") else Error(text, place)
    if code == -PIPE_CLOSED:
        raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))
    raise SystemExit(code)
