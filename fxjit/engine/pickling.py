"""Keeps data that refers to the nodes of a program, for another process that has read the same program.

A node, a place or a source is pickled as its number in one walk over the program. Two texts with one identity
(`core/identity.py`) have the same walk, so what is loaded is in terms of the layout that is there now.
"""

import io
import pickle
from typing import Any

from fxjit.core import nodes as core
from fxjit.core.source import Place, Position, Source
from fxjit.core.walk import reachable

_REFERRED_TO = (core.Function, core.Global, core.Cases, core.Join, Place, Position, Source)


class Pickler:
    def __init__(self, program: core.Program) -> None:
        roots: list[core.Expression] = [*program.steps, *[core.Read(each, None) for each in program.library]]
        roots += [core.Read(each, None) for each in program.user_operators.definitions.values()]
        roots += [core.Read(each, None) for each in program.library_operators.definitions.values()]
        found: list[object] = []
        for node in reachable(program, roots):
            if isinstance(node, _REFERRED_TO):
                found.append(node)
            if place := getattr(node, "place", None):
                found += [place, place.position, place.source]
        self._objects = found

    def dumps(self, data: object) -> bytes:
        numbers = {each: number for number, each in enumerate(self._objects)}

        class Writer(pickle.Pickler):
            def persistent_id(self, each: object) -> int | None:
                """A position that no node has is that of a watched guard, and can go as it is."""
                if isinstance(each, Position):
                    return numbers.get(each)
                return numbers[each] if isinstance(each, _REFERRED_TO) else None

        Writer(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(data)
        return stream.getvalue()

    def loads(self, pickled: bytes) -> Any:
        objects = self._objects

        class Reader(pickle.Unpickler):
            def persistent_load(self, number: int) -> object:
                return objects[number]

        return Reader(io.BytesIO(pickled)).load()
