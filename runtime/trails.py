"""Growing rows of numbers for the team's bookkeeping. They are no values, and no limit counts them."""

from typing import cast

from . import libc
from .layout import Trail
from .machine import Ptr, cold, inline, size_of

MOST_KEPT = 1 << 16


def trail_at(first: int, index: int) -> Trail:
    """One of a row of them in zeroed memory."""
    return cast(Trail, first + index * size_of(Trail))


def close_trail(trail: Trail) -> None:
    libc.free(trail.items)


def clear_trail(trail: Trail) -> None:
    trail.count = 0
    if trail.capacity > MOST_KEPT:
        libc.free(trail.items)
        trail.items, trail.capacity = cast(Ptr[int], 0), 0


@inline
def has_room(trail: Trail, more: int) -> bool:
    """Makes room if it can. Like any call of malloc, it must not be interrupted."""
    return trail.count + more <= trail.capacity or grew(trail, 2 * (trail.count + more) + 64)


@cold
def grew(trail: Trail, capacity: int) -> bool:
    items = libc.realloc(trail.items, 8 * capacity)
    if not items:
        return False
    trail.items, trail.capacity = cast(Ptr[int], items), capacity
    return True


@inline
def record(trail: Trail, number: int) -> None:
    trail.items[trail.count] = number
    trail.count += 1


@inline
def popped(trail: Trail) -> int:
    trail.count -= 1
    return trail.items[trail.count]
