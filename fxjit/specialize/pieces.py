"""What earlier compilings have left of a large program, in this process or another, before an edit or since.

A piece is machine code that is known by its symbol: a function's generic code, or an entry with all the clones behind
it. It lasts for as long as its basis holds, and until then nothing here looks at that part of the program again.
Everything is by name (`core/outline.py`), so it can be stored as it is.
"""

from collections.abc import Callable, Collection, Container, Iterable, Mapping
from typing import NamedTuple

from fxjit.core.literals import Shape
from fxjit.specialize.ir.guesses import Family
from fxjit.specialize.ir.nodes import MemberKinds, RowFormat


class Basis(NamedTuple):
    """What a piece was compiled from, and what it needs."""

    definitions: frozenset[str]
    is_deep: bool  # It also rests on all that those lead to. Only quick code does not.
    calls: frozenset[str]  # The functions that it has as values, each of which must have generic code.
    marked: Mapping[Shape, MemberKinds]  # What it takes marks to mean.
    tested: Mapping[str, frozenset[Shape]]  # All the shapes that it takes a type to have.

    def agrees_with(self, marked: Mapping[Shape, MemberKinds]) -> bool:
        return all(marked.get(shape, ()) == kinds for shape, kinds in self.marked.items())

    def knows_of(self, shapes: Iterable[Shape]) -> bool:
        return not self.tested or all(each in self.tested.get(each.type_name, [each]) for each in shapes)


class Generic(NamedTuple):
    """With what a function's value says of it."""

    symbol: str
    basis: Basis
    is_scheduled: bool
    arity: int
    has_effect: bool
    written_name: str
    site: int


class Entry(NamedTuple):
    """It tries the clones of one family. `functions` has their names: the one called, and those that it is given."""

    symbol: str
    basis: Basis
    functions: tuple[str, ...]
    signatures: frozenset[str]
    families: frozenset[Family]  # Of all the clones behind it.
    covered: frozenset[str]  # The functions that are compiled there, on their own or inlined.
    formats: list[RowFormat]


class Pieces:
    """The newest entries come first."""

    def __init__(self) -> None:
        self.generic: dict[str, Generic] = {}
        self.entries: list[Entry] = []

    def keep(self, holds: Callable[[Basis], bool], at_hand: Container[str]) -> None:
        """Of the functions that are `at_hand`, generic code can be written anew. Any other is lost with its piece."""
        self.generic = self.whole([name for name, each in self.generic.items() if holds(each.basis)], at_hand)
        self.entries = [
            entry
            for entry in self.entries
            if holds(entry.basis) and all(name in at_hand or name in self.generic for name in entry.basis.calls)
        ]

    def whole(self, names: Iterable[str], at_hand: Container[str]) -> dict[str, Generic]:
        """Those of them that can do without all other generic code."""
        found = {name: self.generic[name] for name in names}
        while lacking := [
            name
            for name, each in found.items()
            if not all(call in at_hand or call in found for call in each.basis.calls)
        ]:
            for name in lacking:
                del found[name]
        return found

    def drop_unreachable(self, written: Container[str]) -> None:
        """A function that the compiler has made up may have lost its only caller."""
        entries, found = self.by_function(), [name for name in self.generic if name in written]
        found += [name for name in entries if name in written]
        reached = set(found)
        for name in found:
            pieces: list[Generic | Entry] = [*filter(None, [self.generic.get(name)]), *entries.get(name, ())]
            found += (new := {call for each in pieces for call in each.basis.calls} - reached)
            reached |= new
        self.generic = {name: each for name, each in self.generic.items() if name in reached}
        self.entries = [each for each in self.entries if each.functions[0] in reached]

    def by_function(self) -> dict[str, list[Entry]]:
        """In the order in which they are tried."""
        found: dict[str, list[Entry]] = {}
        for entry in sorted(self.entries, key=lambda each: -len(each.functions)):
            found.setdefault(entry.functions[0], []).append(entry)
        return found

    def symbols(self) -> list[str]:
        return [each.symbol for each in self.entries] + [each.symbol for each in self.generic.values()]

    def symbols_of(self, functions: Collection[str]) -> list[str]:
        entries = [each.symbol for each in self.entries if each.functions[0] in functions]
        return entries + [self.generic[name].symbol for name in functions if name in self.generic]

    def add_entry(self, new: Entry) -> None:
        older = [old for old in self.entries if old.functions != new.functions or not old.signatures <= new.signatures]
        self.entries = [new, *older]
