"""An external's value as it is when it is given.

Each run of a program reads an external when it first needs it, which may be much later, and on any thread. So what it
reads is a copy that nothing else can change.
"""

from collections.abc import Mapping
from typing import Any

from fxjit.api.arrays import Copy, unwrapped
from fxjit.api.values import Error, Object

IMMUTABLE = {float, int, str, bool}
OWN = (float, int, str, list, tuple, range, Mapping, Object, Error, Copy)


def snapshot(value: Any, within: set[int] | None = None) -> Any:
    """What cannot be converted is left as it is, for that to refuse. It needs room for deep recursion."""
    within = set() if within is None else within
    plain = value if isinstance(value, OWN) else unwrapped(value)
    if isinstance(plain, memoryview):
        return Copy(plain.tobytes(), plain.format, plain.itemsize, plain.shape or ())
    if isinstance(plain, Error):
        return Error(plain.message, plain.place)
    if not isinstance(plain, list | tuple | Mapping | Object) or id(value) in within:
        return plain
    named = plain._members if isinstance(plain, Object) else plain if isinstance(plain, Mapping) else None
    parts = [*(plain if named is None else named.values())]
    if not set(map(type, parts)) <= IMMUTABLE:
        within.add(id(value))
        parts = [snapshot(each, within) for each in parts]
        within.remove(id(value))
    if named is None:
        return parts
    table = dict(zip(named, parts, strict=True))
    return Object(plain._type, **table) if isinstance(plain, Object) else table
