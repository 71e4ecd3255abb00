"""Runs a program until it has the code that a warm run would use, for the tools that measure that or look into it.

The run waits for the compiler, and always starts again in new code. So the last run is all in one module, and the
journal sees to it that the program's effects happen once.
"""

import time

from fxjit.engine.cache import QUICK, Code
from fxjit.engine.compiling import Compiled
from fxjit.engine.loading import Executable, load_objects
from fxjit.engine.tiering import Tiering
from fxjit.engine.watch import LEAST_LOSS
from fxjit.specialize.analysis.heat import is_large, size_of
from fxjit.specialize.profile import Profile

TRAINED_FOR_WORK = 1_000_000_000  # People train on a small input, for runs of some seconds.


class Settling(Tiering):
    """`seconds` is the time of the last run. Nothing is written to the cache."""

    seconds = 0.0

    def start_settled(self) -> None:
        """A small program needs no profile to be compiled."""
        self.start(is_large(size_of(self._client.program(self._cached.text))), is_afresh=True)

    def _run_once(self) -> int:
        exit_code = super()._run_once()
        self.seconds = time.perf_counter() - self._started
        return exit_code

    def _keeps_journal(self, code: Code) -> bool:
        return True

    def _may_work_beside(self) -> bool:
        return False

    def _advise(self, question: int) -> int:
        if not self._process.session["keeps_journal"]:
            self._is_spent = True
            self._set_terms()
            return self.code.constants["GO_ON"]
        return super()._advise(question)

    def _on_finishing(self) -> int:
        if self.code.stage == QUICK or self._has_lost(LEAST_LOSS):
            self._notes.periods.append(self._take_period(has_finished=True))
            self._improve(may_start_again=True)
            if better := self._take_outcome():
                return self._start_again(*better[:2])
        return super()._on_finishing()

    def _go_over(self, code: Code, executable: Executable, can_take_over: bool, is_in_a_hurry: bool) -> int:
        return self._start_again(code, executable)

    def _keep_notes(self) -> None:
        pass

    def _installed(self, code: Code, compiled: Compiled) -> Executable:
        return load_objects(compiled.objects)


class Training(Settling):
    """It starts in quick code whatever its size, to see what is hot, and the last run has no need of new code."""

    def profile(self, arguments: list[bytes]) -> tuple[Profile, int]:
        """With the exit code."""
        self._switch_after = None
        self.start(may_start_quickly=True, is_afresh=True)
        exit_code, learner = self.run(arguments), self._learner()
        if self.code.stage == QUICK or self._has_lost(LEAST_LOSS):
            with self._client.compiling():
                learner.learns_from([*self._notes.periods, self._take_period(has_finished=True)])
        return learner.profile.thorough(TRAINED_FOR_WORK), exit_code

    def learnt(self) -> Profile:
        return Profile()

    def _on_finishing(self) -> int:
        return self.code.constants["GO_ON"]
