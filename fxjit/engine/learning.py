"""A program with all that its runs have shown, from which ever better code is compiled."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from fxjit.codegen.numbering import CountedGuard, Numbering
from fxjit.core.literals import Shape
from fxjit.core.nodes import Program
from fxjit.core.store import STORE
from fxjit.engine.cache import PARTIAL, QUICK, WHOLE, Code, Text
from fxjit.engine.compiling import Groundwork, compile_program, runtime
from fxjit.engine.pickling import Pickler
from fxjit.engine.sightings import Sightings
from fxjit.engine.watch import Period
from fxjit.specialize.analysis.heat import is_large
from fxjit.specialize.ir.guesses import Doubt, Doubts, Guess
from fxjit.specialize.ir.nodes import MemberKinds
from fxjit.specialize.profile import ABOUT_TYPES, LEAST_SHARE, NO_PROFILE, Profile, new_doubts
from fxjit.specialize.target import Target, Tier

SHARED_STRUCTS = ("Settings", "Session", "Watch", "Sighting", "Position")


class Learner:
    """`saved` is that of earlier code, to go on from. `marked` is what the latest code means by marks."""

    def __init__(self, program: Program, text: Text, target: Target, saved: bytes = b"") -> None:
        self.program, self._text, self._target = program, text, target
        self._pickler = Pickler(program)
        self.profile, self._groundwork = NO_PROFILE, Groundwork()
        self.marked: Mapping[Shape, MemberKinds] = {}
        # Code that took over a run in mid-course could not mark what it would have. These are the doubts until then.
        self._doubts_when_held_back: Doubts | None = None
        if saved:
            self.profile, numbering, self.marked, self._doubts_when_held_back = self._pickler.loads(saved)
            self._groundwork.numbering = numbering
        self._compiled_from = self.profile

    @property
    def numbering(self) -> Numbering:
        return self._groundwork.numbering

    @property
    def is_held_back(self) -> bool:
        return self._doubts_when_held_back is not None

    def sightings(self, period: Period) -> Sightings:
        return Sightings(period, self.numbering, runtime(self._target.is_checking, self._target.is_profiling))

    def profile_for(self, program: Program) -> Profile:
        """For the same program in another layout."""
        return self.profile if program is self.program else Pickler(program).loads(self._pickler.dumps(self.profile))

    def learns_from(self, periods: list[Period]) -> bool:
        """Whether there is now something that the latest code was compiled without."""
        losses: dict[CountedGuard, int] = {}
        still_generic: set[Hashable] = set()
        for period in periods:
            sightings, (_, _, lost, _, is_current) = self.sightings(period), period
            seen = sightings.profile()
            self.profile = self.profile.merged(seen)
            if is_current:
                # A list that is widened once fails other guards ever after.
                losses |= {
                    guard: work
                    for guard, work in sightings.losses().items()
                    if work * LEAST_SHARE >= lost or guard.reason.guess is Guess.SMALL_STORE
                }
                still_generic |= seen.hot & seen.often_called
        if any(has_finished for *_, has_finished, _ in periods):
            self.profile = self.profile.thorough()
        doubts = new_doubts(self.profile.doubts, [(guard.remedy, work) for guard, work in losses.items()])
        self.profile = replace(self.profile, failing=frozenset([guard.family for guard in losses]))
        if self._has_news():
            doubts = frozenset([each for each in doubts if each.guess not in ABOUT_TYPES])
        elif not doubts:
            doubts = frozenset([Doubt(Guess.CALLERS, key) for key in still_generic])
        self.profile = self.profile.doubting(doubts)
        return self._has_news()

    def _has_news(self) -> bool:
        return self.profile.outline() != self._compiled_from.outline()

    def compile(self, is_quick: bool = False, takes_over: bool = False, threads: int = 0) -> tuple[Code, list[bytes]]:
        """With `takes_over`, for a run that cannot start again."""
        target = self._target._replace(marked=self.marked if takes_over else None)
        if is_quick:
            target = target._replace(tier=Tier.QUICK, level=0)
        if takes_over and not self.is_held_back and self.profile.calls.keys() != self._compiled_from.calls.keys():
            self._doubts_when_held_back = self.profile.doubts
        elif not takes_over and self._doubts_when_held_back is not None:
            self.profile, self._doubts_when_held_back = replace(self.profile, doubts=self._doubts_when_held_back), None
        compiled = compile_program(self.program, self.profile, target, self._groundwork, threads)
        self._compiled_from, self.marked = self.profile, compiled.marked
        state = self.profile, self.numbering, self.marked, self._doubts_when_held_back
        saved = self._pickler.dumps(state) if STORE.may_write else b""
        native, size = runtime(target.is_checking, target.is_profiling), self._groundwork.size()
        layouts = {name: native.layouts[name] for name in SHARED_STRUCTS}
        stage = QUICK if is_quick else PARTIAL if compiled.is_partial else WHOLE
        code = Code(stage, size, not is_large(size), layouts, native.constants, saved, self._text)
        return code, compiled.objects
