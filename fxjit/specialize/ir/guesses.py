"""What the specialiser guesses, and the doubts by which it is told not to.

The subject of a doubt about errors or numbers is a position in the source. In library code, and for most other guesses,
it is a family of clones: a function, with those that it is given as arguments.
"""

from collections.abc import Hashable
from enum import Enum
from typing import NamedTuple

Family = tuple[str, ...]  # The keys of those functions: see `analysis/flatten.py`.


class Guess(Enum):
    ERRORS = 0  # That they are rare.
    NUMBERS = 1  # That they are whole.
    SMALL_STORE = 2  # That a whole number which is stored in a list here fits 32 bits.
    SMALL_LISTS = 3  # That any list of whole numbers holds them so.
    TYPES = 4  # That a value from the heap is no error, and a number not _nan.
    ALL_TYPES = 5  # That hints are of any use.
    ENTRY = 6  # That the family's clones take all the arguments that come.
    CALLERS = 7  # That generic code seldom calls a function which is inlined elsewhere.
    UNSHARED = 8  # That nothing else holds the long lists that it is given.
    REGULAR = 9  # That objects are, of the type with this name.
    REACH = 10  # That what has not run will not.
    NARROW = 11  # That a string which gets characters appended has a byte for each.
    IDLE = 12  # That a clause which has not run will seldom do so.
    NO_SURPRISE = 13  # That it never will, if its result would spoil the type of the others'.

    __hash__ = object.__hash__


class Doubt(NamedTuple):
    """Without a subject, the guess is to be made nowhere."""

    guess: Guess
    subject: Hashable = None


Doubts = frozenset[Doubt]


def is_doubted(doubts: Doubts, guess: Guess, subject: Hashable = None) -> bool:
    return bool(doubts) and ((guess, subject) in doubts or (guess, None) in doubts)
