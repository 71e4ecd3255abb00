"""Keeps data that refers to the nodes of a program, for another process that has read the same program.

A node, a place or a source is pickled as its number in one walk over the program. Two texts with one identity
(`core/identity.py`) have the same walk, so what is loaded is in terms of the layout that is there now.
"""

import io
import pickle
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from fxjit.core import nodes as core
from fxjit.core.source import Place, Position, Source
from fxjit.core.walk import reachable

_REFERRED_TO = (core.Function, core.Global, core.Cases, core.Join, Place, Position, Source)


class Pickler:
    def __init__(self, program: core.Program) -> None:
        self._program = program

    @cached_property
    def _from_steps(self) -> list[object]:
        library = self._program.library
        return [*library, *filter(None, [each.function for each in library]), *self._reached(self._program.steps)]

    @cached_property
    def _from_library(self) -> list[object]:
        """The compiler's own calls may reach library code that the program does not. These have negative numbers."""
        program = self._program
        operators = [*program.user_operators.definitions.values(), *program.library_operators.definitions.values()]
        return self._reached([core.Read(each, None) for each in (*program.library, *operators)])

    def _reached(self, roots: Iterable[core.Expression]) -> list[object]:
        found: list[object] = []
        for node in reachable(self._program, roots):
            if isinstance(node, _REFERRED_TO):
                found.append(node)
            if place := getattr(node, "place", None):
                found += [place, place.position, place.source]
        return found

    def dumps(self, data: object) -> bytes:
        numbers = {each: number for number, each in enumerate(self._from_steps)}

        def number_of(each: object) -> int | None:
            """A position that no node has can go as it is."""
            if not isinstance(each, _REFERRED_TO):
                return None
            return (
                numbers.get(each) if each in numbers or isinstance(each, Position) else ~self._from_library.index(each)
            )

        class Writer(pickle.Pickler):
            persistent_id = staticmethod(number_of)

        Writer(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(data)
        return stream.getvalue()

    def loads(self, pickled: bytes) -> Any:
        def object_at(number: int) -> object:
            return self._from_steps[number] if number >= 0 else self._from_library[~number]

        class Reader(pickle.Unpickler):
            persistent_load = staticmethod(object_at)

        return Reader(io.BytesIO(pickled)).load()
