"""For finding work for other cores: what recurses, what may run on another thread, and what is worth it."""

from functools import cached_property

from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.analysis.effects import Cause, Effect, Effects
from fxjit.specialize.analysis.flatten import Lifting
from fxjit.specialize.analysis.heat import Heat
from fxjit.specialize.profile import Arm

FEW_CALLS = 200


class Sharing:
    """`verdicts` are for `explain`: a sentence, or the effect that is in the way."""

    heat: Heat

    def __init__(self, lifting: Lifting, effects: Effects) -> None:
        self._lifting, self._effects = lifting, effects
        self.flat_parts: set[core.Function] = set()  # Of the functions of loops that are outside any recursion.
        self.long_loops: set[core.Function] = set()  # They were often called, but only by themselves.
        self.verdicts: dict[Place, str | Cause] = {}

    @cached_property
    def _cycles(self) -> dict[str, str]:
        return cycles({name: [*each.mentions] for name, each in self._lifting.outline.definitions.items()})

    def comes_back(self, caller: core.Function, callee: core.Function) -> bool:
        """By calls, or by handing on functions."""
        first, second = [self._cycles.get(self._lifting.definition(each)) for each in (caller, callee)]
        return first is not None and first == second

    def is_seldom_called(self, function: core.Function) -> bool:
        """So that each call may be long. Without a profile, any function of a small program may be."""
        if not self.heat.profile.is_watched:
            return not self.heat.is_large
        calls = self.heat.profile.calls.get(self._lifting.nearest_key(function), 0)
        return calls <= FEW_CALLS or function in self.long_loops

    def runs_once_or_so(self, function: core.Function) -> bool:
        """Whether that is known, and not only possible."""
        has_run = self._lifting.nearest_key(function) in self.heat.profile.calls
        is_repeated = self._lifting.definition(function) in self._cycles
        return function.name == "main" or (has_run and not is_repeated and self.is_seldom_called(function))

    def is_seldom_taken(self, arm: Arm | None) -> bool:
        if not self.heat.profile.is_watched:
            return not self.heat.is_large
        return arm is not None and self.heat.profile.arms.get(arm, 0) <= FEW_CALLS

    def obstacle(self, function: core.Function, effect: Effect) -> Cause | None:
        """Why a call of it with this effect must stay on its thread. A function that it is given is looked at later,
        by the run."""
        return self._effects.acting([function]).get(function) if Effect.ORDERED in effect else None

    def note(self, place: Place | None, verdict: str | Cause) -> None:
        if place:
            self.verdicts[place] = verdict
