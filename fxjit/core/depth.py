"""Room for the compiler's recursion. Python's frames live on the heap, so only its counter is in the way.

`sys.setrecursionlimit` would lift the limit for every thread, and on Python 3.11 it is all that keeps C code such as
the JSON parser within its stack. But CPython counts down for each thread, so only this thread's count is raised.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

FURTHER_CALLS = 1 << 29
SEARCHED_FIELDS = 24


def _thread_state() -> "ctypes.Array[ctypes.c_int]":
    """The first fields of this thread's `PyThreadState`."""
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))()
    return (ctypes.c_int * SEARCHED_FIELDS).from_address(address)


@cache
def _index_of_countdown() -> int | None:
    """Each version has it elsewhere. It is the field just before the limit, and is one less in a nested call."""
    if sys.implementation.name != "cpython":
        return None
    state = _thread_state()
    here, nested = state[:], (lambda: state[:])()
    fields = range(SEARCHED_FIELDS - 1)
    return next((i for i in fields if nested[i] == here[i] - 1 and here[i + 1] == sys.getrecursionlimit()), None)


@contextmanager
def deep_recursion() -> Iterator[None]:
    index, limit = _index_of_countdown(), sys.getrecursionlimit()
    if index is None:
        sys.setrecursionlimit(FURTHER_CALLS)
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)
        return
    state = _thread_state()
    further = FURTHER_CALLS if state[index] < FURTHER_CALLS else 0
    try:
        state[index] += further
        yield
    finally:
        state[index] -= further
