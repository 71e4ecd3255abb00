"""The short ways into a function, for calls on nothing but numbers and NumPy's arrays.

Such a call needs no walk over its arguments to find its module and write its script. That takes 40 µs, as long as
summing a quarter of a million numbers.
"""

import struct
from array import array
from collections.abc import Callable, Container, Sequence
from typing import Any, Protocol, cast

from fxjit.api.arrays import HostArray, is_plain_array
from fxjit.api.conversion import array_row, number_row
from fxjit.api.pool import Pool
from fxjit.core import nodes as core
from fxjit.engine.runs import Module, Run


class Server(Protocol):
    """What a shortcut needs of its session."""

    constants: dict[str, int]
    pool: Pool
    lends: bool

    def walked_by(self, target: core.Global) -> Container[int]: ...
    def module_for(self, target: core.Global, arguments: Sequence[Any]) -> Module: ...
    def see_through(self, run: Run, module: Module, start: Callable[[], int]) -> Any: ...


class Shortcuts:
    """For a function without effects. Any other call goes to `otherwise`."""

    def __init__(self, server: Server, target: core.Global, otherwise: Callable[..., Any]) -> None:
        self._server, self._target, self._otherwise = server, target, otherwise
        self._on_numbers: dict[tuple[type, ...], tuple[Callable[..., None], bytes, Module]] = {}
        self._on_arrays: dict[tuple[object, ...], Module] = {}

    def forget(self) -> None:
        """The modules may have successors."""
        self._on_numbers.clear()
        self._on_arrays.clear()

    def caller(self) -> Callable[..., Any]:
        """A closure, since a call on numbers is so quick that reading attributes would show."""
        server, known, otherwise, unknown = self._server, self._on_numbers, self._otherwise, self._call_unknown
        pool, idle, gives_number = server.pool, server.pool.idle, server.constants["GIVES_NUMBER"]

        def call(*arguments: Any) -> Any:
            shortcut = known.get(tuple(map(type, arguments)))
            if shortcut is None:
                return unknown(arguments)
            pack, header, module = shortcut
            try:
                run = idle.pop()
            except IndexError:
                run = pool.take()
            try:
                pack(run.message, 0, header, *arguments)
            except struct.error:
                idle.append(run)
                return otherwise(*arguments)
            answer = run.enter(run.pointer)
            if answer != gives_number:
                return server.see_through(run, module, lambda: run.past_pauses(answer))
            result = run.numbers[0]
            idle.append(run)
            return result

        return call

    def _call_unknown(self, arguments: tuple[Any, ...]) -> Any:
        parts, has_arrays = [*arguments], False
        for index, each in enumerate(arguments):
            if is_plain_array(each):
                parts[index], has_arrays = HostArray(memoryview(each)), True
                if self._server.lends and index in self._server.walked_by(self._target):
                    parts[index].leave_as_it_is()
            elif not (type(each) is int or isinstance(each, float)):
                return self._otherwise(*arguments)
        if has_arrays:
            return self._call_on_arrays(parts)
        if arguments:
            self._learn_numbers(arguments)
        return self._otherwise(*arguments)

    def _learn_numbers(self, arguments: tuple[Any, ...]) -> None:
        module, count = self._server.module_for(self._target, arguments), len(arguments)
        header = module.header(self._server.constants["CALL_ON_NUMBERS"], module.steps[0], count)
        pack = struct.Struct(f"{len(header)}s{count}d").pack_into
        self._on_numbers[tuple(map(type, arguments))] = pack, header, module

    def _call_on_arrays(self, parts: list[Any]) -> Any:
        server, kinds = self._server, self._server.constants
        rows, kept = array("q"), list[object]()
        for each in parts:
            is_array = type(each) is HostArray
            row = array_row(each, kinds, server.lends, kept) if is_array else number_row(float(each), kinds)
            rows.extend(cast("tuple[int, ...]", row))
        key = tuple([each.form() if type(each) is HostArray else type(each) for each in parts])
        if (module := self._on_arrays.get(key)) is None:
            module = self._on_arrays[key] = server.module_for(self._target, parts)
        rows.extend((kinds["APPLY"], module.steps[0], len(parts)))
        run = server.pool.take()
        return server.see_through(run, module, lambda: run.request(module, kinds["RUN_SCRIPT"], *rows.buffer_info()))
