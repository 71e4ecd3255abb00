"""A program with all that its runs have shown, from which ever better code is compiled. An edit loses little of it."""

from array import array
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fxjit.codegen.numbering import CountedGuard, Numbering
from fxjit.core.literals import Shape
from fxjit.core.nodes import Program
from fxjit.core.outline import outline_of
from fxjit.core.store import STORE
from fxjit.engine import pickling
from fxjit.engine.cache import PARTIAL, QUICK, WHOLE, Code
from fxjit.engine.compiling import Compiled, Groundwork, compile_program, runtime
from fxjit.engine.sightings import Sightings
from fxjit.engine.watch import Period
from fxjit.specialize.analysis.heat import is_large
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir.guesses import Doubt, Doubts, Guess
from fxjit.specialize.ir.nodes import MemberKinds
from fxjit.specialize.profile import ABOUT_TYPES, LEAST_SHARE, NO_PROFILE, Profile, new_doubts
from fxjit.specialize.target import Target, Tier

SHARED_STRUCTS = ("Settings", "Session", "Watch", "Sighting")
LEAST_LIKENESS = 0.5  # The share of its expressions that the smaller of two programs has in common with its kin.


class Record(NamedTuple):
    """A learner as it is stored. `digests` and `sites` are those of its program."""

    profile: Profile
    groundwork: Groundwork
    marked: Mapping[Shape, MemberKinds]
    doubts_when_held_back: Doubts | None
    is_outdated: bool
    digests: dict[str, str]
    sites: "array[int]"


class Learner:
    """`saved` is that of earlier code, to go on from. `marked` is what the latest code means by marks."""

    def __init__(self, program: Program, target: Target, saved: bytes = b"") -> None:
        self.program, self.outline, self._target = program, outline_of(program), target
        self.profile, self.groundwork = NO_PROFILE, Groundwork()
        self.marked: Mapping[Shape, MemberKinds] = {}
        # Code that took over a run in mid-course could not mark what it would have. These are the doubts until then.
        self._doubts_when_held_back: Doubts | None = None
        self._compiled_from: Profile | None = NO_PROFILE  # None if the latest code was only what could be kept.
        self._is_edited, self._has_lost_clones, self.is_kin = False, False, True
        self._linked: list[bytes] = []
        if saved:
            self._take_up(pickling.loads(saved, self.outline))

    def _take_up(self, record: Record) -> None:
        outline, groundwork = self.outline, record.groundwork
        self.profile, self.groundwork, self.marked, self._doubts_when_held_back, *_ = record
        if changed := outline.changed_since(record.digests):
            shared = len(outline.places.keys() & record.sites)
            self.is_kin = shared >= LEAST_LIKENESS * min(len(outline.places), len(record.sites))
            entries = len(groundwork.legacy.pieces.entries)
            self._fit(changed)
            self._is_edited, self._has_lost_clones = True, len(groundwork.legacy.pieces.entries) < entries
        self._compiled_from = None if record.is_outdated else self.profile
        if not groundwork.stock.fetch():
            groundwork.drop_code()

    def _fit(self, changed: set[str]) -> None:
        """A host may bring objects that the program never makes."""
        legacy, shapes = self.groundwork.legacy, None if self._target.host else Layouts(self.outline).shapes
        fits = partial(pickling.is_intact, shapes=shapes)
        self.profile = self.profile.fitted(fits, self._has_function)
        legacy.hints = {key: kind for key, kind in legacy.hints.items() if fits(key) and fits(kind)}
        legacy.move_to(self.outline, changed)

    def move_to(self, program: Program, target: Target) -> None:
        """For a host, whose program changes while its runs go on."""
        old, legacy, self._target = self.outline, self.groundwork.legacy, target
        if program is self.program:
            return
        self.program, self.outline = program, outline_of(program)
        is_learnt = self._compiled_from is not None and not self._has_news()
        self.profile, legacy.hints = pickling.loads(pickling.dumps((self.profile, legacy.hints), old), self.outline)
        self._fit(changed := self.outline.changed_since(old.digests()))
        self._compiled_from, affected = self.profile if is_learnt else None, self.outline.affected_by(changed)
        stale = [name for name in self.numbering.functions if name in affected or name.rpartition("/")[0] in affected]
        self.numbering.retire(
            [name for name in stale if name in self.outline.nodes or name not in legacy.pieces.generic]
        )

    def forget_globals(self, names: set[str]) -> None:
        """They get new places in the run."""
        if numbered := [name for name in names if self.numbering.globals.pop(name, None) is not None]:
            self.groundwork.legacy.pieces.keep(lambda basis: basis.definitions.isdisjoint(numbered), self.outline.nodes)

    def _has_function(self, key: str) -> bool:
        return key in self.outline.nodes or key.rpartition("/")[0] in self.outline.nodes

    def inherit(self, periods: list[Period]) -> None:
        """Before the first code for an edited program. The periods are those of the code before it."""
        groundwork, is_edited = self.groundwork, self._is_edited
        self.learns_from(periods)
        self._is_edited = is_edited
        if self._doubts_when_held_back is not None:
            self.profile = replace(
                self.profile,
                doubts=frozenset(filter(partial(pickling.is_intact, shapes=None), self._doubts_when_held_back)),
            )
        self._doubts_when_held_back = None
        size = len(self.outline.places)
        if groundwork.stock.is_overgrown(size) or groundwork.numbering.is_overgrown(size):
            self.groundwork = Groundwork()
        else:
            generic = groundwork.legacy.pieces.generic
            groundwork.numbering.tidy(self.outline, lambda name: name in self.outline.nodes or name in generic)

    @property
    def numbering(self) -> Numbering:
        return self.groundwork.numbering

    @property
    def is_held_back(self) -> bool:
        return self._doubts_when_held_back is not None

    @property
    def has_clones_to_keep(self) -> bool:
        """Or had, before the edit."""
        return self.profile.is_watched and is_large(self.outline.size()) and self.groundwork.legacy.is_specialised

    def sightings(self, period: Period) -> Sightings:
        native = runtime(self._target.is_checking, self._target.is_profiling)
        return Sightings(period, self.numbering, self.outline, native)

    def learns_from(self, periods: list[Period]) -> bool:
        """Whether there is now something that the latest code was compiled without."""
        losses: dict[CountedGuard, int] = {}
        still_generic: set[Hashable] = set()
        for period in periods:
            sightings, (_, _, lost, _, is_current) = self.sightings(period), period
            seen = sightings.profile()
            self.profile = (self.profile.yielding_to(seen) if self._is_edited else self.profile).merged(seen)
            self._is_edited = False
            if is_current:
                # A list that is widened once fails other guards ever after.
                losses |= {
                    guard: work
                    for guard, work in sightings.losses().items()
                    if work * LEAST_SHARE >= lost or guard.reason.guess in (Guess.SMALL_STORE, Guess.NO_SURPRISE)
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
        return self._compiled_from is None or self.profile.essence() != self._compiled_from.essence()

    def compile(self, tier: Tier = Tier.OPTIMISED, takes_over: bool = False, threads: int = 0) -> Compiled:
        """With `takes_over`, for a run that cannot start again."""
        target = self._target._replace(tier=tier, marked=self.marked if takes_over else None)
        target = target._replace(level=0) if tier is Tier.QUICK else target
        has_new_functions = not self._compiled_from or self.profile.calls.keys() != self._compiled_from.calls.keys()
        if takes_over and not self.is_held_back and has_new_functions and not target.host:
            self._doubts_when_held_back = self.profile.doubts
        elif not takes_over and self._doubts_when_held_back is not None:
            self.profile, self._doubts_when_held_back = replace(self.profile, doubts=self._doubts_when_held_back), None
        if tier is not Tier.KEPT:  # A clone that fails now and then is better than none.
            self.groundwork.legacy.drop_failing(self.profile.failing)
        self.profile = replace(self.profile, failing=frozenset())
        compiled = compile_program(self.program, self.profile, target, self.groundwork, threads)
        self._compiled_from = None if tier is Tier.KEPT else self.profile
        self.marked, self._linked = compiled.marked, compiled.packs
        return compiled

    def code(self, compiled: Compiled, tier: Tier) -> Code:
        native, size = runtime(self._target.is_checking, self._target.is_profiling), self.outline.size()
        layouts = {name: native.layouts[name] for name in SHARED_STRUCTS}
        stage = QUICK if tier is Tier.QUICK else PARTIAL if compiled.is_partial else WHOLE
        return Code(
            stage,
            size,
            not is_large(size),
            tier is Tier.KEPT and self._has_lost_clones,
            layouts,
            native.constants,
            self.saved(),
        )

    def saved(self) -> bytes:
        """It is of no use without the `objects` of the stock."""
        stock, pieces = self.groundwork.stock, self.groundwork.legacy.pieces
        if not STORE.may_write:
            return b""
        if self._linked:
            stock.keep(dict.fromkeys([*self._linked, *stock.needed_for(pieces.symbols())]))
        state = self.profile, self.groundwork, self.marked, self._doubts_when_held_back, self._compiled_from is None
        return pickling.dumps(Record(*state, self.outline.digests(), array("q", self.outline.places)), self.outline)
