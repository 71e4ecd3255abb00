"""What runs have shown of a program: how often its parts ran, the types that they met, and the guesses that failed.

All of it is hints. The code is right for any profile, even that of another program, and quick for a true one.

Counts are estimates for a whole run, in units of work of about one generic call (`runtime/run/watching.py`). They come
only from generic code, so they stop growing once a part is specialised.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from operator import add
from typing import NamedTuple, TypeVar

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.source import Position
from fxjit.specialize.ir import types
from fxjit.specialize.ir.guesses import Doubt, Doubts, Family, Guess
from fxjit.specialize.ir.types import Type

HOT_WORK = 40_000
HOT_CALLS = 2000
WORK_OF_A_CALL = 500  # At most, without the calls of the user's functions in it.
FREQUENT_ERRORS = 1000

MOST_DOUBTED_STORES = 6
MOST_DOUBTED_CLAUSES = 4
MOST_WIDE_PLACES = 2  # Beyond these, wide characters are taken to be in all of the text.
LEAST_SHARE = 100  # A guard that has lost one part in so many of what the worst has is doubted with it.
SHARE_OF_A_CAUSE = 8  # Likewise, for one that may be why the others fail.
# A new type, or an object from code that was cold, fails these. The profile then has the cause.
ABOUT_TYPES = (Guess.TYPES, Guess.ENTRY, Guess.REGULAR, Guess.SMALL_LISTS)

Key = TypeVar("Key")
Entry = TypeVar("Entry")


class Arm(NamedTuple):
    """One way out of the guard of a clause, in the cases at this position."""

    position: Position
    clause: int
    holds: bool


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """Functions go by their keys. Unless it `is_watched`, nothing is known of what runs, and it has only doubts."""

    is_watched: bool = False
    work: dict[Position, int] = field(default_factory=dict)  # At a call, with what the library does for it.
    calls: dict[Hashable, int] = field(default_factory=dict)
    arms: dict[Arm, int] = field(default_factory=dict)
    errors: dict[Position, int] = field(default_factory=dict)  # By where they arose.
    arguments: dict[tuple[Hashable, int], Type] = field(default_factory=dict)
    results: dict[Position, Type] = field(default_factory=dict)  # Of calls, and of reading members.
    stored: dict[tuple[Shape, int] | core.Global, Type] = field(default_factory=dict)
    hot: frozenset[Hashable] = frozenset()  # The calls and functions that made up most of the work at some time.
    often_called: frozenset[Hashable] = frozenset()  # The functions whose own steps were a part of it that counts.
    doubts: Doubts = frozenset()
    failing: frozenset[Family] = frozenset()  # The clones in the latest code whose guards have lost much.

    def merged(self, other: "Profile") -> "Profile":
        return Profile(
            self.is_watched or other.is_watched,
            _merged(self.work, other.work, add),
            _merged(self.calls, other.calls, add),
            _merged(self.arms, other.arms, add),
            _merged(self.errors, other.errors, add),
            _merged(self.arguments, other.arguments, _join),
            _merged(self.results, other.results, _join),
            _merged(self.stored, other.stored, _join),
            self.hot | other.hot,
            self.often_called | other.often_called,
            self.doubts | other.doubts,
            self.failing | other.failing,
        )

    def fitted(self, fits: Callable[[object], bool], is_function: Callable[[str], bool]) -> "Profile":
        """For another version of the program: only the keys, positions and types that it still has."""

        def is_known(subject: object) -> bool:
            return is_function(subject) if isinstance(subject, str) else fits(subject)

        def entries(table: dict[Key, Entry]) -> dict[Key, Entry]:
            return {key: entry for key, entry in table.items() if is_known(key) and fits(entry)}

        counts = entries(self.work), entries(self.calls), entries(self.arms), entries(self.errors)
        arguments = {key: kind for key, kind in entries(self.arguments).items() if is_known(key[0])}
        hot, often_called = [frozenset(filter(is_known, each)) for each in (self.hot, self.often_called)]
        kinds, doubts = (arguments, entries(self.results), entries(self.stored)), frozenset(filter(fits, self.doubts))
        return Profile(self.is_watched, *counts, *kinds, hot, often_called, doubts, self.failing)

    def yielding_to(self, news: "Profile") -> "Profile":
        """After an edit, a value that is now of quite another type will not be of the old one again."""

        def unrefuted(old: dict[Key, Type], new: dict[Key, Type]) -> dict[Key, Type]:
            return {
                key: kind for key, kind in old.items() if key not in new or _type_names(kind) & _type_names(new[key])
            }

        arguments, results = unrefuted(self.arguments, news.arguments), unrefuted(self.results, news.results)
        return replace(self, arguments=arguments, results=results, stored=unrefuted(self.stored, news.stored))

    def doubting(self, doubts: Iterable[Doubt]) -> "Profile":
        return replace(self, doubts=self.doubts.union(doubts))

    def thorough(self, least_total: int = 0) -> "Profile":
        """For code that is to last: all that has had enough work is hot, however small its share. A short run may
        stand for one of `least_total` work."""
        scale = max(1, least_total // max(1, sum(self.work.values())))
        hot = self.hot.union(_at_least(self.work, HOT_WORK // scale), _at_least(self.calls, HOT_WORK // scale))
        often_called = self.often_called.union(_at_least(self.calls, max(2, HOT_CALLS // scale)))
        return replace(self, hot=hot, often_called=often_called)

    def frequent_errors(self) -> set[Position]:
        return _at_least(self.errors, FREQUENT_ERRORS)

    def types_seen(self) -> list[Type]:
        """With those in them."""
        seen = dict.fromkeys([*self.stored.values(), *self.arguments.values(), *self.results.values()])
        return list(dict.fromkeys([each for kind in seen for each in types.within(kind)]))

    def essence(self) -> tuple[object, ...]:
        """The same for two profiles that differ only in counts which decide nothing."""
        counted = self.hot, self.often_called, self.frequent_errors()
        return *counted, self.calls.keys(), self.arms.keys(), self.arguments, self.results, self.stored, self.doubts


NO_PROFILE = Profile()


def _merged(old: dict[Key, Entry], new: dict[Key, Entry], combine: Callable[[Entry, Entry], Entry]) -> dict[Key, Entry]:
    return old | {key: combine(old[key], entry) if key in old else entry for key, entry in new.items()}


def _join(old: Type, new: Type) -> Type:
    return types.stored(types.bounded(types.join_hints(old, new)))


def _type_names(kind: Type) -> set[str | None]:
    return set(map(types.name_of, types.alternatives(kind)))


def _at_least(counts: dict[Key, int], least: int) -> set[Key]:
    return {key for key, count in counts.items() if count >= least}


def hottest(work: dict[Hashable, int], share: float) -> frozenset[Hashable]:
    """The fewest that have this share of the work, without any that has too little to be worth compiling."""
    found, left = set(), share * sum(work.values())
    for subject in sorted(work, key=work.__getitem__, reverse=True):
        if left > 0 and work[subject] >= HOT_WORK:
            found.add(subject)
            left -= work[subject]
    return frozenset(found)


def most_called(calls: dict[Hashable, int], spare_work: float) -> frozenset[Hashable]:
    """Those that, as generic code, could take more than this."""
    return frozenset(_at_least(calls, max(HOT_CALLS, int(spare_work / WORK_OF_A_CALL))))


def new_doubts(held: Doubts, losses: list[tuple[Doubts, int]]) -> Doubts:
    """`losses` has, for each guard that has failed, the doubts that would remove it and the work that it has lost."""
    lost = [(doubt, work) for doubts, work in losses for doubt in _narrowest(doubts, held)]
    if surprises := _about(Guess.NO_SURPRISE, [doubt for doubt, _ in lost]) - held:
        return frozenset(surprises)  # Inference has yet to see what came of them.
    worst = max([work for _, work in losses], default=0)
    costly = {doubt for doubt, work in lost if work * LEAST_SHARE >= worst}
    # One store widens a list, and then every read of it fails. Inference will spread the news from that store.
    stores = _about(Guess.SMALL_STORE, [doubt for doubt, _ in lost]) - held
    if Doubt(Guess.SMALL_LISTS) in costly and stores and len(_about(Guess.SMALL_STORE, held)) < MOST_DOUBTED_STORES:
        costly = costly - {Doubt(Guess.SMALL_LISTS)} | stores
    # An error that goes round a loop fails every guard that it meets, and those are not to blame.
    errors = _about(Guess.ERRORS, [doubt for doubt, work in lost if work * SHARE_OF_A_CAUSE >= worst]) - held
    found = {each for each in costly if not errors or each.guess in (Guess.ERRORS, Guess.UNSHARED)}
    if len(_about(Guess.NARROW, found | held)) > MOST_WIDE_PLACES:
        found.add(Doubt(Guess.NARROW))
    further = {Doubt(Guess.ALL_TYPES, each.subject) for each in _about(Guess.TYPES, found & held)}
    return frozenset(found | further) - held


def _narrowest(remedies: Doubts, held: Doubts) -> Doubts:
    """One clause that turns out to run says little of the others, until that has happened a few times."""
    clauses = frozenset([each for each in remedies if isinstance(each.subject, Arm)])
    is_early = sum(isinstance(each.subject, Arm) for each in held) < MOST_DOUBTED_CLAUSES
    return clauses if is_early and clauses - held else remedies - clauses


def _about(guess: Guess, doubts: Iterable[Doubt]) -> set[Doubt]:
    return {each for each in doubts if each.guess is guess}
