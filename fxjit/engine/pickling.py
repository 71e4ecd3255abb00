"""Keeps data that refers to a program's functions, globals and places, for another process or another version of it.

Each is pickled as its name or its site (`core/outline.py`). One that is no longer there is loaded as `Gone`.
"""

import io
import pickle
from collections.abc import Callable, Container
from typing import Any

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.outline import Named, Outline
from fxjit.core.source import Position
from fxjit.specialize.ir import types


class Gone:
    pass


def _stand_in(label: str | int, arity: int = 0) -> None:
    """What a pickle calls. The reader puts a search of the outline in its place."""


def _arity(node: Named) -> int:
    return len(node.parameters) if isinstance(node, core.Function) else 0


def dumps(data: object, outline: Outline) -> bytes:
    def by_name(node: Named) -> tuple[Any, ...]:
        return _stand_in, (outline.names.get(node, ""), _arity(node))

    def by_site(position: Position) -> tuple[Any, ...]:
        return _stand_in, (outline.site_at(position),)

    writer = pickle.Pickler(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    reducers: dict[type, Callable[[Any], Any]] = {core.Function: by_name, core.Global: by_name, Position: by_site}
    writer.dispatch_table = reducers
    writer.dump(data)
    return stream.getvalue()


def loads(pickled: bytes, outline: Outline) -> Any:
    def find(label: str | int, arity: int = 0) -> object:
        if isinstance(label, int):
            return outline.places[label].position if label in outline.places else Gone()
        return node if (node := outline.nodes.get(label)) and _arity(node) == arity else Gone()

    class Reader(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            return find if name == _stand_in.__name__ else super().find_class(module, name)

    return Reader(io.BytesIO(pickled)).load()


def is_intact(subject: object, shapes: Container[Shape] | None) -> bool:
    """Whether a key or a type has nothing in it that is gone, and no shapes but these, if they are given."""
    if isinstance(subject, Shape):
        return shapes is None or subject in shapes
    if isinstance(subject, tuple):
        return all([is_intact(each, shapes) for each in subject])
    if isinstance(subject, types.Type):
        tags = [getattr(each, "shape", None) or getattr(each, "tag", None) for each in types.within(subject)]
        return all([is_intact(each, shapes) for each in tags])
    return not isinstance(subject, Gone)
