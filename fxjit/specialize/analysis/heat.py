"""What a profile makes worth specialising.

A large program is compiled only in part: what is hot, and what that has been seen to call. A small one is compiled
whole, since that costs less than to come back for each phase of its run. So is one of which nothing is known,
but if that is large it gets few clones and little inlining, since no call is known to be worth more.
"""

from collections.abc import Hashable, Iterable

from fxjit.core.source import Place
from fxjit.specialize.ir import types
from fxjit.specialize.ir.guesses import Doubt, Doubts, Guess
from fxjit.specialize.ir.types import Type
from fxjit.specialize.profile import FREQUENT_ERRORS, Arm, Profile

LARGEST_SMALL_PROGRAM = 600  # In the user's expressions, which are five or six to a line.
BRIEFEST_SHARED_LOOP = 1000  # In units of work.
HOTTEST_SHARE = 500  # A call that makes one part in so many of all the work is worth more code.


def is_large(size: int) -> bool:
    return size > LARGEST_SMALL_PROGRAM


class Heat:
    def __init__(self, profile: Profile, size: int) -> None:
        self.profile = profile
        self.is_large = is_large(size)
        self.is_partial = profile.is_watched and self.is_large
        self._work = dict(profile.work)
        self._hottest = sum(profile.work.values()) // HOTTEST_SHARE
        self._hot = set(profile.hot)

    def doubts(self) -> Doubts:
        """With those that need no guard to fail first."""
        profile, long = self.profile, (types.List(types.LONG), types.List(types.HUGE))
        errors = [Doubt(Guess.ERRORS, each) for each in profile.frequent_errors()]
        stores = [Doubt(Guess.SMALL_STORE, each) for each, kind in profile.results.items() if kind in long]
        return profile.doubts.union(errors, stores)

    def has_run(self, key: Hashable) -> bool:
        return not self.is_partial or key in self.profile.calls

    def is_called_often(self, key: Hashable) -> bool:
        return key in self.profile.often_called

    def work_at(self, place: Place | None) -> int:
        return self._work.get(place.position, 0) if place else 0

    def is_hot(self, place: Place | None) -> bool:
        return not self.is_partial or (place is not None and place.position in self._hot)

    def is_hot_function(self, key: Hashable) -> bool:
        return key in self._hot

    def is_among_hottest(self, place: Place | None) -> bool:
        return self.work_at(place) >= self._hottest if self.is_partial else not self.is_large

    def is_brief(self, place: Place, function: Hashable) -> bool:
        """Whether the library has had little to do there, in each call of the function that it is in."""
        return self.work_at(place) <= BRIEFEST_SHARED_LOOP * self.profile.calls.get(function, 0)

    def pool(self, places: Iterable[Place | None]) -> None:
        """These calls have become one."""
        known = [each for each in places if each]
        if any(map(self.is_hot, known)):
            self._hot.update([each.position for each in known])
        self._work.update(dict.fromkeys([each.position for each in known], max(map(self.work_at, known), default=0)))

    def was_never_taken(self, arm: Arm) -> bool:
        return self.is_partial and self.was_idle(arm)

    def was_idle(self, arm: Arm) -> bool:
        """Though the other way was taken."""
        return arm not in self.profile.arms and arm._replace(holds=not arm.holds) in self.profile.arms

    def is_often_taken(self, arm: Arm) -> bool:
        return self.profile.arms.get(arm, 0) >= FREQUENT_ERRORS

    def result_at(self, place: Place | None) -> Type | None:
        return self.profile.results.get(place.position) if place and self.is_partial else None

    def has_only_succeeded(self, place: Place | None) -> bool:
        seen = self.profile.results.get(place.position) if place else None
        return seen is not None and {types.ERR, types.ANY}.isdisjoint(types.alternatives(seen))

    def arguments_of(self, key: Hashable, count: int) -> list[Type]:
        return [self.profile.arguments.get((key, index), types.ANY) for index in range(count)]
