"""Compiled code and its state, kept from one call to the next.

Each new combination of argument types is compiled as one more module, and all of a session's modules share their
pool of runs, so a global is computed once. The bridge (`runtime/python`) makes the calls, and turns to the session,
by the names of its methods, for whatever takes a compiler or is rare.
"""

import ctypes
import os
import sys
import weakref
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn, TypeVar

from fxjit.api import streams
from fxjit.api.arrays import numpy
from fxjit.api.callees import Callee, Step
from fxjit.api.conversion import Converter
from fxjit.api.hints import Survey
from fxjit.api.modules import Module, Modules
from fxjit.api.pool import Pool
from fxjit.api.steps import PYTHON, caller, parameter_names, validator
from fxjit.api.values import Error, LimitError
from fxjit.api.walking import walked_parameters
from fxjit.core import nodes as core
from fxjit.core.limits import EXHAUSTED, Limits
from fxjit.core.literals import Shape
from fxjit.core.locks import compiling
from fxjit.core.outline import outline_of
from fxjit.core.progress import waiting
from fxjit.core.walk import reachable_globals, reaches_world
from fxjit.engine.structs import Struct
from fxjit.specialize.analysis.call_graph import Host
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import Type

SPARE_GLOBALS = 1 << 14
MAX_SPECIALISATIONS = 24
Key = TypeVar("Key")


class Memo(dict[Key, tuple[Any, ...]]):
    """The bridge reads one as a plain dict, and keeps no reference to what it finds."""

    def __init__(self, make: Callable[[Key], tuple[Any, ...]]) -> None:
        self._make = make

    def __missing__(self, key: Key) -> tuple[Any, ...]:
        return self.setdefault(key, self._make(key))


class Session(Converter):
    """`hosted` is what the program's `call_host` and `host_value` refer to by index."""

    def __init__(self, program: core.Program, limits: Limits, hosted: list[Any], is_repl: bool = False) -> None:
        self.modules = Modules(program, has_room=not (limits.stack_size or limits.max_memory))
        self.bridge = self.modules.bridge
        super().__init__(self.bridge.constants, self.bridge.buffer_types)
        self._hosted, self._is_repl, self._gives_arrays = hosted, is_repl, False
        self._shapes_in, self._shapes_out = Memo(self._shape_row), Memo(self.names_in)
        self._global_count = len(program.names) + len(program.variables) + SPARE_GLOBALS
        self._compiled: weakref.WeakKeyDictionary[Callee, dict[Hashable, Module]] = weakref.WeakKeyDictionary()
        self._context: list[core.Function] = []
        self._late_shapes: list[Shape] = []
        computed = [each.body for each in reachable_globals(program, _roots(program)) if not each.function]
        takes_turns = is_repl or bool(program.variables) or reaches_world(program, computed)
        self.host = self.bridge.struct("Host", owner=id(self), takes_turns=takes_turns, hosted=id(hosted))
        self.host.update(shapes=id(self._shapes_in), layouts=id(self._shapes_out))
        self.pool = Pool(self.bridge, self.host, self._global_count, limits)
        self.adopt(program)

    def adopt(self, program: core.Program) -> None:
        """Later calls are into this program. Its globals keep the values that those of the same names had."""
        self.program, self._layouts = program, Layouts(outline_of(program))
        self._callees: dict[core.Global | None, Callee] = {}
        self._validators: dict[str, int] = {}
        self._shapes_in.clear()
        self._forget(lambda _module: True)
        self.host.update(lends=not any(map(callable, self._hosted)) and not program.variables)

    def _forget(self, is_outdated: Callable[[Module], bool]) -> None:
        for callee, known in list(self._compiled.items()):
            self._compiled[callee] = {key: each for key, each in known.items() if not is_outdated(each)}
            callee.forget()

    def new_callee(self, step: Step, name: str = "", names: Sequence[str] = (), walked: Sequence[int] = ()) -> Callee:
        self._compiled[made := Callee(self, step, name, names, walked)] = {}
        made.struct.update(gives_arrays=self._gives_arrays)
        return made

    def callee(self, target: core.Global | None) -> Callee:
        """It calls a global, or with no arguments reads it. Without a target, the first argument is the function."""
        if target not in self._callees:
            with compiling():
                function = target.function if target else None
                about = (parameter_names(function), walked_parameters(function)) if function else ((), ())
                made = self.new_callee(partial(caller, target), target.name if target else "the function", *about)
                self._callees.setdefault(target, made)
        return self._callees[target]

    def call_value(self, *arguments: Any) -> Any:
        return self.callee(None).apply(*arguments)

    def compile_steps(self) -> list[Callable[[], Any]]:
        """What runs each of the program's own."""
        module, made = self._compile(self.program.steps) if self.program.steps else None, []
        for target in module.targets[: len(self.program.steps)] if module else ():
            callee = self.new_callee(partial(caller, None))
            callee.fixed_target = target
            made.append(callee.apply)
        return made

    def run_steps(self) -> None:
        """From then on they are compiled along with every call, for the types that they give to variables."""
        for step in self.compile_steps():
            step()
        self._context = self.program.steps

    def give_arrays(self) -> None:
        self.prepare_for_arrays()
        self._gives_arrays = True
        for callee in self._compiled:
            callee.struct.update(gives_arrays=True)

    def prepare_for_arrays(self) -> None:
        self.host.update(new_array=id(numpy().empty))

    def _survey(self, members: dict[Hashable, Type]) -> Survey:
        return Survey(self.bridge, self._layouts, self.stand_in, members)

    def expect(self, target: core.Global, value: Any) -> None:
        """Notes what a global from outside will be like, and refuses now what is seen not to convert."""
        survey = self._survey(self.modules.hints)
        self.modules.hints[target] = survey.hint(value)
        self.modules.expected_shapes += survey.shapes

    def as_if_called(self, target: core.Global, arguments: Sequence[Any]) -> tuple[core.Program, Host]:
        """What such a call would be compiled from."""
        survey, callee = self._survey(dict(self.modules.hints)), self.callee(target)
        step, hints = callee.step(len(arguments)), [survey.hint(x, callee.terms(i)) for i, x in enumerate(arguments)]
        host = self.modules.host(step, hints, survey.members, survey.shapes)
        return replace(self.program, steps=[step, *self._context]), host

    def target_for(self, callee: Callee, arguments: Sequence[Any]) -> Struct:
        survey = self._survey({})
        hints = tuple([survey.hint(each, callee.terms(index)) for index, each in enumerate(arguments)])
        shapes = frozenset(survey.shapes + self._late_shapes)
        key = hints, shapes, frozenset(survey.members.items())
        if key not in self._compiled[callee] and len(self._compiled[callee]) >= MAX_SPECIALISATIONS:
            hints = (types.ANY,) * len(hints)
            key = hints, shapes, frozenset()
        if (module := self._compiled[callee].get(key)) is None:
            with compiling():
                for member, hint in survey.members.items():
                    self.modules.hints[member] = types.join_hints(self.modules.hints.get(member, types.NEVER), hint)
                module = self._compiled[callee].get(key) or self._compile(
                    [callee.step(len(hints))], hints, survey.shapes
                )
                self._compiled[callee][key] = module
        return module.latest().targets[0]

    def _compile(self, steps: list[core.Function], hints: Sequence[Type] = (), shapes: Sequence[Shape] = ()) -> Module:
        """`hints` are for the first step's arguments. The validators that the shapes need come along."""
        tests = self.program.validators
        names = [*dict.fromkeys(each.type_name for each in shapes if each.type_name in tests.keys() - self._validators)]
        program = replace(self.program, steps=[*steps, *[validator(tests[name]) for name in names], *self._context])
        with compiling(), waiting():
            module = self._installed(self.modules.compile(program, hints, shapes))
        self._validators |= {name: module.targets[len(steps) + index]["step"] for index, name in enumerate(names)}
        return module

    def _installed(self, module: Module) -> Module:
        if self.modules.numbering.global_count > self._global_count:
            raise LimitError(f"more than {self._global_count:,} globals have been defined")
        self.pool.show_places(self.modules.table_of_places())
        if self.modules.is_tiered(module):
            self.pool.watch.update(is_observing=1)
        self.host.update(latest=module.targets[0].address)
        return module

    def _shape_row(self, layout: str) -> tuple[Any, ...]:
        """For an object that Python has made: see the runtime's `Host`."""
        name, *members = layout.split()
        shape, names, hidden = self._layouts.arranged(Shape(name, tuple(members)), members)
        with compiling():
            is_new = shape not in self.modules.numbering.shapes
            if is_new or name in self.program.validators.keys() - self._validators:
                self._compile([caller(None, 1)], [types.ANY], [shape])
            if is_new:
                self._late_shapes.append(shape)
                self._forget(lambda _module: False)
            kind = self.constants["FIRST_SHAPE"] + self.modules.numbering.shapes[shape]
        return kind, self._validators.get(name, 0), int(hidden[0]) if hidden else -1, *map(sys.intern, names)

    def better(self, generation: int) -> int:
        """A target in new code, for a call that has lost time in this module; or 0. The other requests with tiers get
        the new clones when they are next made."""
        with compiling(), waiting():
            called, period = self.modules.all[generation - 1], self.pool.watch.take_period()
            for callee, known in list(self._compiled.items()) if self.modules.misreads_views(called, period) else ():
                if called.latest() in map(Module.latest, known.values()):
                    callee.struct.update(takes_views=False)
                    callee.forget()
            if (better := self.modules.better(called, period)) is None:
                self.pool.watch.grow_patient()
                return 0
            is_tiered = self.modules.is_tiered
            self._forget(lambda each: is_tiered(better) and is_tiered(each) and each.latest() is not better)
            return self._installed(better).targets[0].address

    def write(self, stream: int, data: bytes) -> bool:
        """Whether someone may be waiting for each line."""
        streams.write(stream, data)
        return sys.stdout is not sys.__stdout__ or os.isatty(streams.STDOUT)

    def raise_ending(self, address: int) -> NoReturn:
        run = self.bridge.struct("Run", address)
        if not run["complaint"]:
            raise SystemExit(run["exit_code"] if run["chose_exit"] else -run["exit_code"])
        text = ctypes.string_at(run["complaint"], run["complaint_size"]).decode(errors="replace")
        place = self.place(run["complaint_site"])
        if run["exit_code"] != EXHAUSTED:
            raise Error(text, place)
        keywords = text.replace("--stack-size", "stack_size").replace("--max-memory", "max_memory")
        raise LimitError((text if self._is_repl else keywords) + (f" ({place})" if place else ""))

    def shape(self, kind: int) -> Shape:
        return list(self.modules.numbering.shapes)[kind - self.constants["FIRST_SHAPE"]]

    def place(self, site: int) -> str | None:
        position = self.modules.positions.get(site)
        return ":".join(map(str, position)) if position and position != PYTHON.position else None


def _roots(program: core.Program) -> list[core.Expression]:
    return [*program.steps, *[core.Read(target, PYTHON) for target in program.names.values()]]
