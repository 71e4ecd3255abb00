"""The runs that serve a program's calls.

A call borrows a run, which lets threads call side by side, and a callback call the program again. If a global has an
effect it must be computed only once, so then threads take turns, and each run looks in the others for what it lacks.
"""

import os
import threading
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from fxjit.codegen.native import Runtime
from fxjit.core.limits import Limits
from fxjit.core.locks import COMPILER
from fxjit.engine.runs import Module, Run, Runs, hosted_session, hosted_watch
from fxjit.engine.structs import Struct, address_of

_POOLS: "weakref.WeakSet[Pool]" = weakref.WeakSet()


class Pool:
    """`modules` is the session's list of them, which is not empty by the first call."""

    def __init__(
        self, modules: list[Module], runtime: Runtime, global_count: int, limits: Limits, takes_turns: bool
    ) -> None:
        self.idle: list[Run] = []
        self.takes_turns, self.cell = takes_turns, Struct(runtime.layouts["Cell"])
        self.watch, self._runtime, self._constants = hosted_watch(runtime), runtime, runtime.constants
        self._modules, self._settings = modules, (global_count, limits)
        self._session = hosted_session(runtime, self.watch, self.cell, shares_globals=takes_turns)
        self._places: deque[bytes] = deque(maxlen=4)  # Another thread may still be reading one.
        self._runs: Runs | None = None
        self._turn = threading.RLock()
        self._in_turn: list[Run] = []
        _POOLS.add(self)

    def show_places(self, table: bytes) -> None:
        self._places.append(table)
        self._session.update(places=address_of(table))

    def take(self) -> Run:
        try:
            return self.idle.pop()
        except IndexError:
            return self._all_runs().open()

    def _all_runs(self) -> Runs:
        if self._runs is None:
            with COMPILER:
                self._runs = self._runs or Runs(self._modules[0], self._runtime, *self._settings, self._session)
        return self._runs

    def borrowed(self) -> AbstractContextManager[Run]:
        """The borrower puts it back in `idle`, or has it replaced."""
        return self._taken_in_turn() if self.takes_turns else nullcontext(self.take())

    @contextmanager
    def _taken_in_turn(self) -> Iterator[Run]:
        with self._turn:
            self._in_turn.append(self.take())
            try:
                yield self._in_turn[-1]
            finally:
                self._in_turn.pop()

    def replace(self, stopped: Run) -> None:
        """By a fresh run with its globals, if there is room for that."""
        runs, fresh = self._all_runs(), None
        try:
            stopped.retire()
            fresh = runs.open()
            answer = fresh.request(self._modules[-1], self._constants["TAKE_GLOBALS"], stopped.address, 0)
            if answer != self._constants["HAS_ENDED"]:
                self.idle.append(fresh)
                fresh = None
        except MemoryError:
            pass  # What stopped the call is what its caller should hear of.
        finally:
            for run in filter(None, (stopped, fresh)):
                runs.close(run)

    def after_fork(self) -> None:
        """In the child, where no other thread will ever finish its turn."""
        if self._turn.acquire(blocking=False):
            self._turn.release()
        else:
            self._turn, self._in_turn = threading.RLock(), []
        if self._runs and self.takes_turns:
            self._runs.disown_all_but(self.idle + self._in_turn)


def _after_fork() -> None:
    for pool in _POOLS:
        pool.after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
