"""What the runs that serve a program's calls have in common.

A call borrows a run, which lets threads call side by side, and a callback call the program again. The bridge opens them
as they are needed. If a global has an effect it must be computed only once, so then threads take turns, and each run
looks in the others for what it lacks.
"""

import threading
import weakref
from collections import deque
from functools import cache

from fxjit.api.bridge import Bridge
from fxjit.core.limits import PATIENCE_VARIABLE, Limits, count_in
from fxjit.core.locks import after_each_fork, hold_across_forks
from fxjit.engine.structs import Struct, address_of
from fxjit.engine.watch import FOR_EVER, PATIENCE, TOLERANCE, Watch

LARGE_BLOCK = 16 << 20
_POOLS: "weakref.WeakSet[Pool]" = weakref.WeakSet()


class Pool:
    """The `host` has a module by the first call."""

    def __init__(self, bridge: Bridge, host: Struct, global_count: int, limits: Limits) -> None:
        self._bridge, self._host = bridge, host
        self.cell, self.watch, most_failures = bridge.struct("Cell"), Watch(bridge.layouts), count_in(PATIENCE_VARIABLE)
        patience = FOR_EVER if most_failures == 0 else PATIENCE
        self.watch.update(patience=patience, tolerance=TOLERANCE, most_failures=most_failures or 0)
        self._session = bridge.struct("Session", watch=self.watch.address, shares_globals=host["takes_turns"])
        self._session.update(input=_standard_input(bridge).address, cell=self.cell.address)
        self._places: deque[bytes] = deque(maxlen=4)  # Another thread may still be reading one.
        self._turn = threading.RLock()
        host.update(turn=id(self._turn), session=self._session.address, global_count=global_count)
        host.update(stack_size=limits.stack_size or 0, max_memory=limits.max_memory or 0, threads=limits.threads or 0)
        # Once it has freed so large a block, malloc stops handing small ones straight back to the system. The command
        # tells it that, but a library has no business with its host's settings.
        bytes(LARGE_BLOCK)
        weakref.finalize(self, _close_all, bridge, host, self._session).atexit = False
        _POOLS.add(self)

    def show_places(self, table: bytes) -> None:
        self._places.append(table)
        self._session.update(places=address_of(table))

    def after_fork(self) -> None:
        """In the child, where no other thread will ever finish its turn."""
        if self._turn.acquire(blocking=False):
            self._turn.release()
        else:
            self._turn = threading.RLock()
            self._host.update(turn=id(self._turn))
            self._bridge.call("fx_disown_busy_runs", self._host.address)


@cache
def _standard_input(bridge: Bridge) -> Struct:
    """The runtime's `Input`, which starts with its mutex."""
    shared = bridge.struct("Input")
    hold_across_forks(lambda: bridge.call("fx_lock", shared.address), lambda: bridge.call("fx_unlock", shared.address))
    return shared


def _close_all(bridge: Bridge, host: Struct, _session: Struct) -> None:
    bridge.call("fx_close_runs", host.address)


def _after_fork() -> None:
    for pool in _POOLS:
        pool.after_fork()


after_each_fork(_after_fork)
