"""Runs a program in the best code that there is, and gets it better code whenever it loses time.

    QUICK ──▶ WHOLE ◀─┐       for a small program. It is compiled again only if a guess keeps failing
      │         └─────┘
      └─────▶ PARTIAL ◀─┐     for a large one: again also when other parts of it turn hot
                └───────┘

New code takes over in mid-run if it marks objects as the old code does. Otherwise the run starts again in it, from its
journal. After an edit a large program starts in PARTIAL code: what still holds, and generic code for the rest.

A cached run goes through here, and so imports nothing of the compiler.
"""

from __future__ import annotations

import os
import time

from fxjit.core.limits import PATIENCE_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE, Limits, count_in
from fxjit.core.system import usable_cores
from fxjit.engine.cache import QUICK, QUICK_CODE, WHOLE, Code, Notes
from fxjit.engine.loading import Executable
from fxjit.engine.optimiser import Improvement, Optimiser
from fxjit.engine.process import Process
from fxjit.engine.watch import FOR_EVER, LEAST_LOSS, NANOSECONDS_PER_UNIT, PATIENCE, TOLERANCE, Period

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fxjit.engine.optimiser import Client
    from fxjit.specialize.profile import Profile

# A run loses about a tenth of what compiling would take before it asks for that, up to a size of program beyond which
# the hot part is unlikely to grow.
PATIENCE_PER_EXPRESSION = 1000
LARGEST_HOT_PART = 2500
EAGERNESS = 4
MOST_FORCED_ROUNDS = 6

LEAST_NOTED_LOSS = 250_000
MOST_NOTED_PERIODS = 40
# The next run waits for the compiler if this one has lost such a share of its time, or all of them so much patience.
GREAT_LOSS = 0.2
WAITING_PATIENCE = 4


class Tiering:
    code: Code
    _executable: Executable
    _process: Process

    def __init__(self, client: Client, limits: Limits) -> None:
        self._client, self._cached, self._limits = client, client.cached, limits
        self._switch_after, self._most_failures = count_in(SWITCH_VARIABLE), count_in(PATIENCE_VARIABLE)
        self._optimiser = Optimiser(client, min(limits.threads or usable_cores(), usable_cores()))
        self._notes = Notes([])
        self._waiting: tuple[Code, Executable] | None = None  # Code that the run has yet to start again in.
        self._has_changed_over = False
        self._rounds, self._started = 0, 0.0

    def start(self, may_start_quickly: bool, is_afresh: bool = False) -> Executable:
        """Finds or compiles the code to begin with. `is_afresh` takes only the profile from the cache."""
        client, cached = self._client, self._cached
        may_start_quickly = may_start_quickly if self._switch_after is None else self._switch_after > 0
        variants = [client.variant, *[QUICK_CODE] * may_start_quickly] if client.uses_cache and not is_afresh else []
        if found := next(filter(None, map(cached.load, variants)), None):
            (self.code, self._executable), self._notes = found, cached.notes(found[0])
            if self._notes.is_due:
                self._catch_up()
        else:
            takes_profile = client.uses_cache and (is_afresh or client.variant.has_lines)
            profile = self._optimiser.learnt() if takes_profile else None
            self._compile_first(may_start_quickly, client.uses_cache and not takes_profile, profile)
        return self._executable

    def _compile_first(self, may_start_quickly: bool, inherits: bool = False, profile: Profile | None = None) -> None:
        try:
            first = self._optimiser.first_code(may_start_quickly, inherits, profile)
            self.code, self._executable = first.code, self._installed(first)
        except Exception:
            if not (inherits and self._cached.forebears(self._client.variant)) or os.environ.get(VERIFYING_VARIABLE):
                raise
            self._compile_first(may_start_quickly)

    def _catch_up(self) -> None:
        """Earlier runs have ended without the code that they needed."""
        self._optimiser.improve(self.code, self._periods(), may_start_again=True)
        if better := self._better_code():
            self.code, self._executable = better[0].code, better[1]
        else:
            self._cached.keep_notes(self.code, self._notes)

    def run(self, arguments: list[bytes]) -> int:
        """Gives the exit code."""
        self._process = Process(self.code.layouts, arguments, self._limits, self._advise, self._cached.places)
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
        """It grows with what compiling would cost. After an edit, what was hot is known to be worth it."""
        patience = PATIENCE + PATIENCE_PER_EXPRESSION * min(self.code.size, LARGEST_HOT_PART)
        return patience // (EAGERNESS if self.code.has_lost_clones else 1) << min(2 * self._notes.in_vain, 30)

    def _set_terms(self) -> None:
        code, is_quick, has_failed = self.code, self.code.stage == QUICK, self._optimiser.has_failed
        is_patient = has_failed or (self._most_failures == 0 and not is_quick)
        self._process.watch.update(
            patience=FOR_EVER if is_patient else (is_quick and self._switch_after) or self._patience(),
            tolerance=0 if is_quick else TOLERANCE,
            most_failures=0 if is_patient or self._rounds > MOST_FORCED_ROUNDS else self._most_failures or 0,
            is_observing=code.stage != WHOLE,
            heeds_clock=is_quick and code.is_small and not has_failed,
            is_urgent=0,
        )

    def _advise(self, question: int) -> int:
        """Any question but IS_LOSING is about a last chance to start again."""
        constants, optimiser, asked_at = self.code.constants, self._optimiser, time.perf_counter()
        is_losing, may_start_again = question == constants["IS_LOSING"], bool(self._process.session["keeps_journal"])
        if question == constants["HAS_FINISHED"]:
            return self._on_finishing()
        if self._waiting:
            return self._start_again(*self._waiting)
        if not optimiser.was_started:
            if question == constants["JOURNAL_IS_FULL"] and self.code.stage != QUICK:
                return constants["GO_ON"]
            self._notes.periods.append(self._take_period())
            if is_losing and self._started_beside(may_start_again):
                return constants["GO_ON"]
            optimiser.improve(self.code, self._periods(), may_start_again)
        better = self._better_code()
        self._started += time.perf_counter() - asked_at
        return self._go_over(*better, is_losing) if better else self._do_without(question)

    def _on_finishing(self) -> int:
        return self.code.constants["GO_ON"]

    def _take_period(self, has_finished: bool = False, is_current: bool = True) -> Period:
        return self._process.watch.take_period(has_finished, is_current)

    def _periods(self) -> list[Period]:
        """A program that is never to be compiled again must be compiled whole."""
        return [] if self._most_failures == 0 else [*self._notes.periods]

    def _started_beside(self, may_start_again: bool) -> bool:
        """The run does not ask again until the optimiser has done."""
        is_forced, watch = self._switch_after if self.code.stage == QUICK else self._most_failures, self._process.watch
        if is_forced or self._optimiser.threads == 1:
            return False
        watch.update(patience=FOR_EVER, is_urgent=0)
        return self._optimiser.start_improving(
            self.code, self._periods(), may_start_again, lambda: watch.update(is_urgent=1)
        )

    def _better_code(self) -> tuple[Improvement, Executable] | None:
        if (better := self._optimiser.outcome()) is None:
            self._notes = Notes([], in_vain=self._notes.in_vain + 1)
            return None
        try:
            executable = self._installed(better)
        except Exception as failure:
            self._optimiser.give_up(failure)
            return None
        is_held_back = self._optimiser.learner is not None and self._optimiser.learner.is_held_back
        self._notes, self._rounds = Notes([], is_due=is_held_back), self._rounds + 1
        return better, executable

    def _installed(self, new: Improvement) -> Executable:
        """The cache gets it, so the next run starts with it."""
        from fxjit.core.stages import stage

        with self._client.compiling(), stage("linking"):
            return self._cached.save(self._client.variant, new.code, new.objects, new.packs)

    def _go_over(self, better: Improvement, executable: Executable, may_wait: bool) -> int:
        if not may_wait or self.code.stage == QUICK:
            return self._start_again(better.code, executable)
        if not better.can_take_over:
            return self._start_again_in_time(better.code, executable)
        self._notes.periods.append(self._take_period(is_current=False))
        self.code, self._executable, self._has_changed_over = better.code, executable, True
        self._set_terms()
        return self._process.hold(executable)

    def _do_without(self, question: int) -> int:
        """There is no better code."""
        constants, session = self.code.constants, self._process.session
        self._set_terms()
        if question == constants["HAS_RUN_OUT"] and session["journal_size"]:
            session.update(keeps_journal=0)  # It may be the journal that took the memory.
            return constants["START_AGAIN"]
        # A loop that was under way may be one that the code which took over has fused with another.
        if question == constants["IS_LOSING"] and self._has_changed_over and session["keeps_journal"]:
            return self._start_again_in_time(self.code, self._executable)
        return constants["GO_ON"]

    def _start_again_in_time(self, code: Code, executable: Executable) -> int:
        """Once the run has lost a third of what it would have to repeat."""
        watch, patience = self._process.watch, int(self._elapsed_work() / 3)
        if watch["lost"] >= patience:
            return self._start_again(code, executable)
        self._waiting = code, executable
        watch.update(patience=patience, tolerance=0, most_failures=0, is_urgent=0)
        return code.constants["GO_ON"]

    def _start_again(self, code: Code, executable: Executable) -> int:
        self._notes.periods.append(self._take_period(is_current=False))
        self.code, self._executable, self._waiting = code, executable, None
        session = self._process.session
        session.update(keeps_journal=session["keeps_journal"] and self._keeps_journal(code))
        return code.constants["START_AGAIN"]

    def _keep_notes(self) -> None:
        """A small loss is noted too, so that many short runs come to the code that one long one would have had."""
        if self._optimiser.has_outcome and (better := self._better_code()):
            self._waiting = better[0].code, better[1]
        notes, is_unfinished = self._notes, self._optimiser.was_started
        is_noted = is_unfinished or (self.code.stage != QUICK and self._has_lost(LEAST_LOSS, LEAST_NOTED_LOSS))
        if self._waiting and self._waiting[0] is not self.code:
            self.code, is_noted = self._waiting[0], False
        if is_noted:
            is_slow = self.code.stage == QUICK or self._has_lost(GREAT_LOSS, 0 if is_unfinished else PATIENCE)
            notes.periods = [*notes.periods[-MOST_NOTED_PERIODS:], self._take_period(has_finished=True)]
            notes.is_due |= (is_slow and not notes.in_vain) or notes.lost() >= WAITING_PATIENCE * self._patience()
        if is_noted or notes.is_due or (notes.in_vain and self._optimiser.learner):
            self._cached.keep_notes(self.code, notes)

    def _has_lost(self, share: float, work: int) -> bool:
        """At least both, since the run last asked."""
        return self._process.watch["lost"] >= max(work, share * self._elapsed_work()) and self._most_failures != 0

    def _elapsed_work(self) -> float:
        return (time.perf_counter() - self._started) * 1e9 / NANOSECONDS_PER_UNIT
