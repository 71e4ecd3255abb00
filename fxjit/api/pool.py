"""The runs that serve a program's calls, by their addresses.

A call borrows a run, which lets threads call side by side, and a callback call the program again. The bridge keeps one
at hand, and asks here for more. If a global has an effect it must be computed only once, so then threads take turns,
and each run looks in the others for what it lacks.
"""

import ctypes
import os
import threading
import weakref
from collections import deque
from functools import cache

from fxjit.api.bridge import Bridge
from fxjit.core.limits import PATIENCE_VARIABLE, Limits, count_in
from fxjit.core.locks import COMPILER, hold_across_forks
from fxjit.engine.structs import Struct, address_of
from fxjit.engine.watch import FOR_EVER, PATIENCE, TOLERANCE, Watch

LARGE_BLOCK = 16 << 20
_POOLS: "weakref.WeakSet[Pool]" = weakref.WeakSet()


class Pool:
    """The `host` has a module by the first call."""

    def __init__(self, bridge: Bridge, host: Struct, global_count: int, limits: Limits) -> None:
        self._bridge, self._host, self._takes_turns = bridge, host, bool(host["takes_turns"])
        self._settings = global_count, limits.stack_size or 0, limits.max_memory or 0, limits.threads or 0
        self.cell, self.watch, most_failures = bridge.struct("Cell"), Watch(bridge.layouts), count_in(PATIENCE_VARIABLE)
        patience = FOR_EVER if most_failures == 0 else PATIENCE
        self.watch.update(patience=patience, tolerance=TOLERANCE, most_failures=most_failures or 0)
        self._session = bridge.struct("Session", watch=self.watch.address, shares_globals=self._takes_turns)
        self._session.update(input=_standard_input(bridge).address, cell=self.cell.address)
        self._places: deque[bytes] = deque(maxlen=4)  # Another thread may still be reading one.
        self._turn = threading.RLock()
        self._idle: list[int] = []
        self._in_turn: list[int] = []
        self._open: set[int] = set()
        # Once it has freed so large a block, malloc stops handing small ones straight back to the system. The command
        # tells it that, but a library has no business with its host's settings.
        bytes(LARGE_BLOCK)
        weakref.finalize(self, _close_all, bridge, self._session, self._open).atexit = False
        _POOLS.add(self)

    def show_places(self, table: bytes) -> None:
        self._places.append(table)
        self._session.update(places=address_of(table))

    def take(self) -> int:
        if not self._takes_turns:
            return self._idle_run()
        self._turn.acquire()
        try:
            self._in_turn.append(self._idle_run())
        except BaseException:
            self._turn.release()
            raise
        return self._in_turn[-1]

    def _idle_run(self) -> int:
        try:
            return self._idle.pop()
        except IndexError:
            if not (run := self._opened()):
                raise MemoryError("no memory for a stack of this size") from None
            return run

    def _opened(self) -> int:
        with COMPILER:  # A fork is to find it among the open ones, or nowhere.
            if run := self._bridge.call("fx_open", self._host.address, self._session.address, *self._settings):
                self._open.add(run)
        return run

    def give_back(self, run: int, has_ended: bool) -> None:
        try:
            self._replace(run) if has_ended else self._idle.append(run)
        finally:
            if self._takes_turns:
                self._in_turn.pop()
                self._turn.release()

    def _replace(self, ended: int) -> None:
        """By a fresh run with its globals, if there is room for that."""
        fresh = 0
        try:
            self._bridge.call("fx_retire", ended)
            if (fresh := self._opened()) and self._bridge.call("fx_take_globals", fresh, ended):
                self._idle.append(fresh)
                fresh = 0
        finally:
            for run in filter(None, (ended, fresh)):
                self._open.remove(run)
                self._bridge.call("fx_close", run)

    def after_fork(self) -> None:
        """In the child, where no other thread will ever finish its turn."""
        if self._turn.acquire(blocking=False):
            self._turn.release()
        else:
            self._turn, self._in_turn = threading.RLock(), []
        for run in self._open - {*self._idle, *self._in_turn} if self._takes_turns else ():
            self._open.remove(run)
            self._bridge.call("fx_disown", run)


@cache
def _standard_input(bridge: Bridge) -> Struct:
    """The runtime's `Input`, which starts with its mutex."""
    shared, libc = bridge.struct("Input"), ctypes.CDLL(None)
    mutex = ctypes.c_void_p(shared.address)
    hold_across_forks(lambda: libc.pthread_mutex_lock(mutex), lambda: libc.pthread_mutex_unlock(mutex))
    return shared


def _close_all(bridge: Bridge, session: Struct, runs: set[int]) -> None:
    for run in runs:
        bridge.call("fx_close", run)
    bridge.call("fx_forget", session.address)


def _after_fork() -> None:
    for pool in _POOLS:
        pool.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
