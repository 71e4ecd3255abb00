"""Growing arrays of numbers, for bookkeeping. They are no values, and no limit counts them."""

from typing import cast

from . import libc
from .subset import Ptr, Struct, cold, inline, size_of

MOST_KEPT = 1 << 16


class Vector(Struct):
    items: Ptr[int]
    count: int
    capacity: int


def vector_at(first: int, index: int) -> Vector:
    """One of a row of them in zeroed memory."""
    return cast(Vector, first + index * size_of(Vector))


def close_vector(vector: Vector) -> None:
    libc.free(vector.items)


def clear_vector(vector: Vector) -> None:
    vector.count = 0
    if vector.capacity > MOST_KEPT:
        libc.free(vector.items)
        vector.items, vector.capacity = cast(Ptr[int], 0), 0


@inline
def has_room(vector: Vector, more: int) -> bool:
    """Makes room if it can. Like any call of malloc, it must not be interrupted."""
    return vector.count + more <= vector.capacity or grew(vector, 2 * (vector.count + more) + 64)


@cold
def grew(vector: Vector, capacity: int) -> bool:
    items = libc.realloc(vector.items, 8 * capacity)
    if not items:
        return False
    vector.items, vector.capacity = cast(Ptr[int], items), capacity
    return True


@inline
def record(vector: Vector, number: int) -> None:
    vector.items[vector.count] = number
    vector.count += 1


@inline
def popped(vector: Vector) -> int:
    vector.count -= 1
    return vector.items[vector.count]
