"""Runs a program until it has the code that a warm run would use, for the tools that measure that or look into it.

The run waits for the compiler, and always starts again in new code. So the last run is all in one module, and the
journal sees to it that the program's effects happen once. Nothing is written to the cache.
"""

import time

from fxjit.core.outline import outline_of
from fxjit.engine.cache import QUICK, Code
from fxjit.engine.learning import Learner
from fxjit.engine.loading import Executable, load_objects
from fxjit.engine.optimiser import Improvement
from fxjit.engine.tiering import LEAST_NOTED_LOSS, Tiering
from fxjit.engine.watch import FOR_EVER, LEAST_LOSS
from fxjit.specialize.analysis.heat import is_large
from fxjit.specialize.profile import Profile

TRAINED_FOR_WORK = 1_000_000_000  # People train on a small input, for runs of some seconds.


class Settling(Tiering):
    """`seconds` is the time of the last run."""

    seconds = 0.0

    @property
    def learner(self) -> Learner:
        assert self._optimiser.learner
        return self._optimiser.learner

    def start_settled(self) -> None:
        """A small program needs no profile to be compiled."""
        self.start(is_large(outline_of(self._client.program()).size()), is_afresh=True)

    def _run_once(self) -> int:
        exit_code = super()._run_once()
        self.seconds = time.perf_counter() - self._started
        return exit_code

    def _keeps_journal(self, code: Code) -> bool:
        return True

    def _started_beside(self, may_start_again: bool) -> bool:
        return False

    def _advise(self, question: int) -> int:
        if self._process.session["keeps_journal"]:
            return super()._advise(question)
        self._process.watch.update(patience=FOR_EVER, most_failures=0)
        return self.code.constants["GO_ON"]

    def _has_more_to_learn(self) -> bool:
        return self.code.stage == QUICK or self._has_lost(LEAST_LOSS, LEAST_NOTED_LOSS)

    def _on_finishing(self) -> int:
        if self._has_more_to_learn():
            self._notes.periods.append(self._take_period(has_finished=True))
            self._optimiser.improve(self.code, self._periods(), may_start_again=True)
            if better := self._better_code():
                return self._go_over(*better, may_wait=False)
        return super()._on_finishing()

    def _go_over(self, better: Improvement, executable: Executable, may_wait: bool) -> int:
        return self._start_again(better.code, executable)

    def _keep_notes(self) -> None:
        pass

    def _installed(self, new: Improvement) -> Executable:
        return load_objects(new.objects)


class Training(Settling):
    """It starts in quick code whatever its size, to see what is hot, and its last run has no need of new code."""

    def profile(self, arguments: list[bytes]) -> tuple[Profile, int]:
        """With the exit code."""
        self._compile_first(may_start_quickly=True)
        exit_code = self.run(arguments)
        if self._has_more_to_learn():
            self._notes.periods.append(self._take_period(has_finished=True))
        with self._client.compiling():
            self.learner.learns_from(self._notes.periods)
        return self.learner.profile.thorough(TRAINED_FOR_WORK), exit_code

    def _on_finishing(self) -> int:
        return self.code.constants["GO_ON"]
