"""One thread compiles at a time, and a fork waits for it: a child would inherit locks that nobody is left to open."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock

from fxjit.core.depth import deep_recursion

COMPILER = RLock()
# In the order of taking. Whoever holds one never waits for one before it.
_held: list[tuple[Callable[[], object], Callable[[], object]]] = []


@contextmanager
def compiling() -> Iterator[None]:
    with COMPILER, deep_recursion():
        yield


def hold_across_forks(acquire: Callable[[], object], release: Callable[[], object]) -> None:
    with COMPILER:
        _held.append((acquire, release))


def after_each_fork(action: Callable[[], object]) -> None:
    """In the child."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=action)


def _before_fork() -> None:
    COMPILER.acquire()
    for acquire, _ in _held:
        acquire()


def _after_fork() -> None:
    for _, release in reversed(_held):
        release()
    COMPILER.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
