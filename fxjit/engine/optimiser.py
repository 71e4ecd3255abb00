"""Makes better code from what a run has seen, on this thread or on another.

The other only computes. Linking and caching are left to this one, so a run that ends first exits at once, and leaves
neither a process nor half a file behind. The compiler is imported only when there is work for it.
"""

from __future__ import annotations

import gc
import os

from fxjit.core.limits import VERIFYING_VARIABLE
from fxjit.engine.cache import PARTIAL, QUICK, CachedProgram, Code, Text, Variant
from fxjit.engine.watch import Period

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from contextlib import AbstractContextManager
    from threading import Thread
    from typing import Protocol

    from fxjit.core.nodes import Program
    from fxjit.engine.learning import Learner
    from fxjit.specialize.profile import Profile
    from fxjit.specialize.target import Target

    class Client(Protocol):
        """Whoever has the program run. `compiling` is entered around all work of the compiler's."""

        cached: CachedProgram
        variant: Variant
        uses_cache: bool

        def program(self, text: Text) -> Program: ...
        def target(self, program: Program) -> Target: ...
        def compiling(self) -> AbstractContextManager[None]: ...


QUICK_CODE = Variant(None)


class Improvement:
    """Unless it `can_take_over` a run of the code before it, that has to start again."""

    def __init__(self, code: Code, objects: list[bytes], can_take_over: bool = False) -> None:
        self.code, self.objects, self.can_take_over = code, objects, can_take_over


class Optimiser:
    """LLVM may use so many `threads`. Once it `has_failed`, the program goes on as it is."""

    def __init__(self, client: Client, threads: int) -> None:
        self._client, self.threads = client, threads
        self.learner: Learner | None = None
        self.has_failed = False
        self._thread: Thread | None = None
        self._outcome: Improvement | BaseException | None = None

    def first_code(self, is_quick: bool, profile: Profile | None) -> Improvement:
        """With a profile of what runs, there is no need of quick code."""
        learner = self.learner = self._new_learner(self._client.cached.text, b"")
        learner.profile = profile or learner.profile
        with self._client.compiling():
            return Improvement(*learner.compile(is_quick and not learner.profile.is_watched, False, self.threads))

    def learnt(self) -> Profile | None:
        """What plain runs have left in the cache, for today's text."""
        cached = self._client.cached
        if (code := cached.code(Variant(self._client.variant.level)) or cached.code(QUICK_CODE)) is None:
            return None
        learner, notes = self._new_learner(code.text, code.saved), cached.notes(code)
        with self._client.compiling():
            learner.learns_from(notes.periods if notes.is_due else [])
            return learner.profile_for(self._client.program(cached.text))

    def improve(self, code: Code, periods: list[Period], may_start_again: bool) -> None:
        """From the very text that the code came from, whose places are in the run's errors."""
        if self.has_failed:
            return
        try:
            learner = self.learner = self.learner or self._new_learner(code.text, code.saved)
            with self._client.compiling():
                if learner.learns_from(periods) or code.stage == QUICK or (may_start_again and learner.is_held_back):
                    marked = learner.marked
                    better, objects = learner.compile(False, not may_start_again, self.threads)
                    is_alike = code.stage == PARTIAL and learner.marked == marked
                    self._outcome = Improvement(better, objects, is_alike or not may_start_again)
                    gc.freeze()  # Or the collector would walk all that the compiler made.
        except BaseException as failure:
            self._outcome = failure

    def start_improving(
        self, code: Code, periods: list[Period], may_start_again: bool, then: Callable[[], None]
    ) -> bool:
        """False if there is no room for a thread."""
        from threading import Thread

        def work() -> None:
            self.improve(code, periods, may_start_again)
            then()

        try:
            (thread := Thread(target=work, daemon=True)).start()
        except RuntimeError:
            return False
        self._thread = thread
        return True

    @property
    def was_started(self) -> bool:
        """And its outcome has not been taken."""
        return self._thread is not None

    @property
    def has_outcome(self) -> bool:
        return self._outcome is not None

    def outcome(self) -> Improvement | None:
        """Waits for it. None if there was nothing to improve."""
        if self._thread:
            from fxjit.core.progress import waiting

            with waiting():
                self._thread.join()
        outcome, self._outcome, self._thread = self._outcome, None, None
        if not isinstance(outcome, BaseException):
            return outcome
        self.give_up(outcome)
        return None

    def give_up(self, failure: BaseException) -> None:
        if os.environ.get(VERIFYING_VARIABLE) or not isinstance(failure, Exception):
            raise failure
        self.has_failed = True

    def _new_learner(self, text: Text, saved: bytes) -> Learner:
        from fxjit.core.stages import stage

        program = self._client.program(text)
        with self._client.compiling():
            with stage("loading the compiler"):
                from fxjit.engine.learning import Learner
            return Learner(program, text, self._client.target(program), saved)
