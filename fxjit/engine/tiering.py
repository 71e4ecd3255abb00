"""Runs a program in the best code that there is, and gets it better code whenever it loses time.

    QUICK ──▶ WHOLE ◀─┐       for a small program. It is compiled again only if a guess keeps failing
      │         └─────┘
      └─────▶ PARTIAL ◀─┐     for a large one: again also when other parts of it turn hot
                └───────┘

New code takes over in mid-run if it marks objects as the old code does. Otherwise the run starts again in it, from its
journal. With a core to spare the compiler works on another thread, which only computes. Linking and caching are left to
this one, so a run that ends first exits at once, and leaves neither a process nor half a file behind.

A cached run goes through here, so the compiler is imported only where it is needed.
"""

from __future__ import annotations

import gc
import os
import time

from fxjit.core.limits import PATIENCE_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE, Limits, count_in
from fxjit.core.system import usable_cores
from fxjit.engine.cache import PARTIAL, QUICK, WHOLE, CachedProgram, Code, Notes, Text, Variant
from fxjit.engine.loading import Executable
from fxjit.engine.process import Process
from fxjit.engine.watch import FOR_EVER, LEAST_LOSS, NANOSECONDS_PER_UNIT, PATIENCE, TOLERANCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from contextlib import AbstractContextManager
    from threading import Thread
    from typing import Protocol

    from fxjit.core.nodes import Program
    from fxjit.engine.compiling import Compiled
    from fxjit.engine.learning import Learner
    from fxjit.engine.watch import Period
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
PATIENCE_PER_EXPRESSION = 1000  # A run loses about a tenth of what compiling would take, before it asks for that.
LARGEST_HOT_PART = 2500
LEAST_NOTED_LOSS = 250_000
MOST_FORCED_ROUNDS = 6
# The next run waits for the compiler if this one has lost such a share of its time, or all of them so much patience.
GREAT_LOSS = 0.2
WAITING_PATIENCE = 4
MOST_NOTED_PERIODS = 40


class Tiering:
    code: Code
    _executable: Executable
    _process: Process

    def __init__(self, client: Client, limits: Limits) -> None:
        self._client, self._cached, self._limits = client, client.cached, limits
        self._switch_after, self._most_failures = count_in(SWITCH_VARIABLE), count_in(PATIENCE_VARIABLE)
        self._known_learner: Learner | None = None
        self._notes = Notes([])
        self._thread: Thread | None = None
        self._outcome: tuple[Code, Compiled, bool] | BaseException | None = None  # Also whether it can take over.
        self._waiting: tuple[Code, Executable] | None = None  # Code that the run has yet to start again in.
        self._has_changed_over = self._is_spent = False
        self._rounds, self._started = 0, 0.0

    def start(self, may_start_quickly: bool, is_afresh: bool = False) -> Executable:
        """Finds or compiles the code to begin with. `is_afresh` takes only the profile from the cache."""
        client, cached = self._client, self._cached
        may_start_quickly = may_start_quickly if self._switch_after is None else self._switch_after > 0
        reads_code = client.uses_cache and not is_afresh
        found = cached.load(client.variant) if reads_code else None
        found = found or (cached.load(QUICK_CODE) if reads_code and may_start_quickly else None)
        if found:
            (self.code, self._executable), self._notes = found, cached.notes(found[0])
            if self._notes.is_due:
                self._catch_up()
            return self._executable
        learner = self._known_learner = self._new_learner(cached.text, b"")
        learner.profile = self.learnt() if not reads_code or client.variant.has_lines else learner.profile
        with client.compiling():
            code, compiled = learner.compile(may_start_quickly and not learner.profile.is_watched, False, self._threads)
        self.code, self._executable = code, self._installed(code, compiled)
        return self._executable

    def _catch_up(self) -> None:
        """An earlier run has ended before it had the code that it asked for."""
        self._improve(may_start_again=True)
        if better := self._take_outcome():
            self.code, self._executable, _ = better
        else:
            self._cached.keep_notes(self.code, self._notes)

    def learnt(self) -> Profile:
        """What plain runs have left in the cache, for today's text."""
        from fxjit.specialize.profile import NO_PROFILE

        cached, level = self._cached, self._client.variant.level
        code = (cached.code(Variant(level)) or cached.code(QUICK_CODE)) if self._client.uses_cache else None
        if code is None:
            return NO_PROFILE
        learner, notes = self._new_learner(code.text, code.saved), cached.notes(code)
        with self._client.compiling():
            learner.learns_from(notes.periods if notes.is_due else [])
            return learner.profile_for(self._client.program(cached.text))

    def run(self, arguments: list[bytes]) -> int:
        """Gives the exit code."""
        moves = self._cached.moves
        self._process = Process(self.code.layouts, arguments, self._limits, self._advise, lambda: moves(self.code))
        self._process.session.update(keeps_journal=self._keeps_journal(self.code))
        while (exit_code := self._run_once()) == self.code.constants["START_AGAIN"]:
            pass
        self._keep_notes()
        return exit_code

    def _run_once(self) -> int:
        """Quick code has one thread: a run that is worth more is worth optimising."""
        self._process.settings.update(threads=1 if self.code.stage == QUICK else self._limits.threads)
        self._has_changed_over, self._started = False, time.perf_counter()
        self._process.watch.update(lost=0)
        self._set_terms()
        return self._process.run(self._executable)

    def _keeps_journal(self, code: Code) -> bool:
        return code.stage != WHOLE

    def _patience(self) -> int:
        """It grows with what compiling would cost, which is more in a process that has to start that from nothing."""
        is_afresh = self.code.stage == PARTIAL and not self._known_learner
        patience = PATIENCE + PATIENCE_PER_EXPRESSION * min(self.code.size, LARGEST_HOT_PART)
        return patience << min(2 * self._notes.in_vain + 2 * is_afresh, 30)

    def _set_terms(self) -> None:
        code, is_quick = self.code, self.code.stage == QUICK
        is_patient = self._is_spent or (self._most_failures == 0 and not is_quick)
        self._process.watch.update(
            patience=FOR_EVER if is_patient else (is_quick and self._switch_after) or self._patience(),
            tolerance=0 if is_quick else TOLERANCE,
            most_failures=0 if is_patient or self._rounds > MOST_FORCED_ROUNDS else self._most_failures or 0,
            is_observing=code.stage != WHOLE,
            heeds_clock=is_quick and code.is_small and not self._is_spent,
            is_urgent=0,
        )

    def _advise(self, question: int) -> int:
        constants, session, asked_at = self.code.constants, self._process.session, time.perf_counter()
        if question == constants["HAS_FINISHED"]:
            return self._on_finishing()
        is_losing = question == constants["IS_LOSING"]
        if self._waiting:
            return self._start_again(*self._waiting)
        if question == constants["JOURNAL_IS_FULL"] and self.code.stage != QUICK and not self._thread:
            return constants["GO_ON"]
        if not self._thread:
            self._notes.periods.append(self._take_period())
            if is_losing and self._may_work_beside() and self._started_thread():
                return constants["GO_ON"]
            self._improve(may_start_again=bool(session["keeps_journal"]))
        elif is_losing and self._process.watch["patience"]:
            return constants["GO_ON"]
        better = self._take_outcome()
        self._started += time.perf_counter() - asked_at
        if better:
            return self._go_over(*better, is_in_a_hurry=not is_losing)
        self._set_terms()
        if question == constants["HAS_RUN_OUT"] and session["journal_size"]:
            session.update(keeps_journal=0)  # It may be the journal that took the memory.
            return constants["START_AGAIN"]
        # A loop that was under way may be one that the code which took over has fused with another.
        is_left_behind = is_losing and self._has_changed_over and session["keeps_journal"]
        return self._start_again_in_time(self.code, self._executable) if is_left_behind else constants["GO_ON"]

    def _on_finishing(self) -> int:
        return self.code.constants["GO_ON"]

    def _take_period(self, has_finished: bool = False, is_current: bool = True) -> Period:
        return self._process.watch.take_period(has_finished, is_current)

    def _may_work_beside(self) -> bool:
        is_forced = self._switch_after if self.code.stage == QUICK else self._most_failures
        return not is_forced and self._threads > 1

    @property
    def _threads(self) -> int:
        return min(self._limits.threads or usable_cores(), usable_cores())

    def _started_thread(self) -> bool:
        from threading import Thread

        def work() -> None:
            self._improve(may_start_again)
            watch.update(patience=0, tolerance=0)

        watch, may_start_again = self._process.watch, bool(self._process.session["keeps_journal"])
        watch.update(patience=FOR_EVER)
        try:
            (thread := Thread(target=work, daemon=True)).start()
        except RuntimeError:
            return False
        self._thread = thread
        return True

    def _improve(self, may_start_again: bool) -> None:
        """Leaves its outcome, which is None if there is nothing to improve."""
        self._outcome = None
        try:
            learner, is_quick = self._learner(), self.code.stage == QUICK
            with self._client.compiling():
                has_news = learner.learns_from([] if is_quick and self._most_failures == 0 else self._notes.periods)
                if has_news or is_quick or (may_start_again and learner.is_held_back):
                    marked = learner.marked
                    code, compiled = learner.compile(False, not may_start_again, self._threads)
                    self._outcome = code, compiled, self.code.stage == PARTIAL and compiled.marked == marked
                    self._outcome = self._outcome if may_start_again else (code, compiled, True)
                    gc.freeze()  # Or the collector would walk all that the compiler made.
        except BaseException as failure:
            self._outcome = failure

    def _take_outcome(self) -> tuple[Code, Executable, bool] | None:
        """If the compiler has failed, the program goes on as it is."""
        if thread := self._thread:
            from fxjit.core.progress import waiting

            with waiting():
                thread.join()
        outcome, self._outcome, self._thread = self._outcome, None, None
        if isinstance(outcome, BaseException):
            if os.environ.get(VERIFYING_VARIABLE) or not isinstance(outcome, Exception):
                raise outcome
            self._is_spent = True
        if not isinstance(outcome, tuple):
            self._notes = Notes([], in_vain=self._notes.in_vain + 1)
            return None
        code, compiled, can_take_over = outcome
        executable = self._installed(code, compiled)
        self._notes, self._rounds = Notes([], is_due=self._learner().is_held_back), self._rounds + 1
        return code, executable, can_take_over

    def _go_over(self, code: Code, executable: Executable, can_take_over: bool, is_in_a_hurry: bool) -> int:
        if is_in_a_hurry or self.code.stage == QUICK:
            return self._start_again(code, executable)
        if not can_take_over:
            return self._start_again_in_time(code, executable)
        self._notes.periods.append(self._take_period(is_current=False))
        self.code, self._executable, self._has_changed_over = code, executable, True
        self._set_terms()
        return self._process.hold(executable)

    def _start_again_in_time(self, code: Code, executable: Executable) -> int:
        """Once the run has lost as much as it would have to repeat."""
        watch, elapsed = self._process.watch, int((time.perf_counter() - self._started) * 1e9) // NANOSECONDS_PER_UNIT
        if watch["lost"] >= elapsed // 3:
            return self._start_again(code, executable)
        self._waiting = code, executable
        watch.update(patience=elapsed // 3, tolerance=0, most_failures=0)
        return code.constants["GO_ON"]

    def _start_again(self, code: Code, executable: Executable) -> int:
        self._notes.periods.append(self._take_period(is_current=False))
        self.code, self._executable, self._waiting = code, executable, None
        session = self._process.session
        session.update(keeps_journal=session["keeps_journal"] and self._keeps_journal(code))
        return code.constants["START_AGAIN"]

    def _keep_notes(self) -> None:
        """A small loss is noted too, so that many short runs come to the code that one long one would have had."""
        if self._thread and not self._thread.is_alive() and (better := self._take_outcome()):
            self._waiting = better[:2]
        notes = self._notes
        is_noted = self.code.stage != QUICK and self._has_lost(LEAST_LOSS)
        if self._waiting and self._waiting[0] is not self.code:
            self.code, is_noted = self._waiting[0], False
        if self._thread or is_noted:
            is_slow = self.code.stage == QUICK or self._has_lost(GREAT_LOSS)
            notes.periods = [*notes.periods[-MOST_NOTED_PERIODS:], self._take_period(has_finished=True)]
            notes.is_due |= (is_slow and not notes.in_vain) or notes.lost() >= WAITING_PATIENCE * self._patience()
        if is_noted or notes.is_due or (notes.in_vain and self._known_learner):
            self._cached.keep_notes(self.code, notes)

    def _has_lost(self, share: float) -> bool:
        lost, seconds = self._process.watch["lost"], time.perf_counter() - self._started
        is_much = lost >= LEAST_NOTED_LOSS and lost * NANOSECONDS_PER_UNIT / 1e9 >= seconds * share
        return is_much and self._most_failures != 0

    def _learner(self) -> Learner:
        """Of the very text that the running code came from, whose places are in its errors."""
        self._known_learner = self._known_learner or self._new_learner(self.code.text, self.code.saved)
        return self._known_learner

    def _new_learner(self, text: Text, saved: bytes) -> Learner:
        from fxjit.core.stages import stage

        program = self._client.program(text)
        with self._client.compiling():
            with stage("loading the compiler"):
                from fxjit.engine.learning import Learner
            return Learner(program, text, self._client.target(program), saved)

    def _installed(self, code: Code, compiled: Compiled) -> Executable:
        """The cache gets it, so the next run starts with it."""
        from fxjit.core.stages import stage

        with self._client.compiling(), stage("linking"):
            return self._cached.save(
                QUICK_CODE if code.stage == QUICK else self._client.variant, code, compiled.objects
            )
