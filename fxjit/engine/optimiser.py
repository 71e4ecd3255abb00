"""Makes better code from what a run has seen, on this thread or on another.

The other only computes. Linking and caching are left to this one, so a run that ends first exits at once, and leaves
neither a process nor half a file behind. The compiler is imported only when there is work for it.
"""

from __future__ import annotations

import gc
import os

from fxjit.core.limits import VERIFYING_VARIABLE
from fxjit.engine.cache import PARTIAL, QUICK, QUICK_CODE, CachedProgram, Code, Variant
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
    from fxjit.specialize.target import Target, Tier

    class Client(Protocol):
        """Whoever has the program run. `compiling` is entered around all work of the compiler's."""

        cached: CachedProgram
        variant: Variant
        uses_cache: bool

        def program(self) -> Program: ...
        def target(self, program: Program) -> Target: ...
        def compiling(self) -> AbstractContextManager[None]: ...


class Improvement:
    """Unless it `can_take_over` a run of the code before it, that has to start again. `packs` are for the cache."""

    def __init__(self, learner: Learner, tier: Tier, takes_over: bool, threads: int) -> None:
        compiled = learner.compile(tier, takes_over, threads)
        self.code, self.objects, self.can_take_over = learner.code(compiled, tier), compiled.objects, takes_over
        self.packs = dict(learner.groundwork.stock.objects)


class Optimiser:
    """LLVM may use so many `threads`. Once it `has_failed`, the program goes on as it is."""

    def __init__(self, client: Client, threads: int) -> None:
        self._client, self.threads = client, threads
        self.learner: Learner | None = None
        self.has_failed = False
        self._thread: Thread | None = None
        self._outcome: Improvement | BaseException | None = None

    def first_code(
        self, may_start_quickly: bool, inherits: bool = False, profile: Profile | None = None
    ) -> Improvement:
        """If it `inherits`, it has what still holds of the code for the program as it was before an edit. With a
        `profile` of what runs, there is no need of quick code."""
        learner = self.learner = (self._heir() if inherits else None) or self._new_learner(b"")
        from fxjit.specialize.profile import Profile
        from fxjit.specialize.target import Tier

        if profile or not may_start_quickly:
            learner.profile = profile or Profile(doubts=learner.profile.doubts)
        if not may_start_quickly or (profile and profile.is_watched):
            tier = Tier.OPTIMISED
        else:
            tier = Tier.KEPT if learner.has_clones_to_keep else Tier.QUICK
        with self._client.compiling():
            return Improvement(learner, tier, False, self.threads)

    def _heir(self) -> Learner | None:
        cached = self._client.cached
        for code in cached.forebears(self._client.variant):
            if (learner := self._new_learner(code.saved)).is_kin:
                with self._client.compiling():
                    learner.inherit(notes.periods if (notes := cached.notes(code)).is_due else [])
                return learner
        return None

    def learnt(self) -> Profile | None:
        """What plain runs have left in the cache, for today's text."""
        cached = self._client.cached
        if (code := cached.code(Variant(self._client.variant.level)) or cached.code(QUICK_CODE)) is None:
            return None
        learner, notes = self._new_learner(code.saved), cached.notes(code)
        with self._client.compiling():
            learner.learns_from(notes.periods if notes.is_due else [])
        return learner.profile

    def improve(self, code: Code, periods: list[Period], may_start_again: bool) -> None:
        if self.has_failed:
            return
        try:
            learner = self.learner = self.learner or self._new_learner(code.saved)
            from fxjit.specialize.target import Tier

            with self._client.compiling():
                if learner.learns_from(periods) or code.stage == QUICK or (may_start_again and learner.is_held_back):
                    marked, better = (
                        learner.marked,
                        Improvement(learner, Tier.OPTIMISED, not may_start_again, self.threads),
                    )
                    better.can_take_over |= code.stage == PARTIAL and learner.marked == marked
                    self._outcome = better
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
        """The cause may be in what was kept, so the next run is to start afresh."""
        if os.environ.get(VERIFYING_VARIABLE) or not isinstance(failure, Exception):
            raise failure
        self.has_failed = True
        self._client.cached.discard(self._client.variant)

    def _new_learner(self, saved: bytes) -> Learner:
        from fxjit.core.stages import stage

        program = self._client.program()
        with self._client.compiling():
            with stage("loading the compiler"):
                from fxjit.engine.learning import Learner
            return Learner(program, self._client.target(program), saved)
