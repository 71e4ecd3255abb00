"""Room for the compiler's recursion. Python's frames live on the heap, so only its counter is in the way."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

UNLIMITED = (1 << 31) - 1
_LOCK = RLock()


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Also keeps other threads from compiling meanwhile, since the counter's limit is the whole process's."""
    with _LOCK:
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(UNLIMITED)
        try:
            yield
        finally:
            sys.setrecursionlimit(before)
