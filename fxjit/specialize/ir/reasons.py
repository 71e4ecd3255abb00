"""Why a guard fails: in words for the user, which `profile` and `explain` show, and as the guess that was wrong."""

from collections.abc import Hashable
from typing import NamedTuple

from fxjit.core.literals import Shape
from fxjit.core.source import Place
from fxjit.specialize.ir.guesses import Doubt, Doubts, Family, Guess


class Reason(NamedTuple):
    """One without a `guess` is a part of ordinary work, and no compiling would do away with it."""

    text: str
    guess: Guess | None = None
    type_names: tuple[str, ...] = ()
    arm: Hashable = None  # The way out of a guard that was taken to be idle.


OTHER_TYPE = Reason("a value is of another type than expected", Guess.TYPES)
OTHER_ELEMENTS = Reason("a list holds other values than expected", Guess.TYPES)
OTHER_LENGTH = Reason("a list or a string has another length than expected", Guess.TYPES)
NOT_INTS = Reason("a list holds more than whole numbers of 32 bits", Guess.SMALL_LISTS)
NOT_SMALL = Reason("a number for a list of small whole ones is not one", Guess.SMALL_STORE)
WIDE = Reason("a string has characters beyond Latin-1", Guess.NARROW)
NOT_WHOLE = Reason("a number is not whole, or is -0", Guess.NUMBERS)
OUT_OF_RANGE = Reason("a whole number is larger or smaller than expected", Guess.NUMBERS)
NOT_POSITIVE = Reason("a divisor is not positive", Guess.NUMBERS)
UNDEFINED = Reason("an operator is undefined for its operands", Guess.ERRORS)
NO_MEMBER = Reason("a value lacks a member", Guess.ERRORS)
NO_CLONE = Reason("the arguments fit no specialisation", Guess.ENTRY)
SHARED = Reason("a long list that is to be changed is shared, or holds other values than expected", Guess.UNSHARED)
UNREACHED = Reason("a clause or a function runs that had not run before", Guess.REACH)
IDLE = Reason("a clause runs that had not run before", Guess.IDLE)
SURPRISE = Reason("a clause runs that had not run before, and gives another type than the others", Guess.NO_SURPRISE)
UNCOMPUTED = Reason("a global is used for the first time")
IDLE_CORE = Reason("a core is idle, and generic code may have work for it")
UNREADY = Reason("a list is shared, full or too narrow")


def irregular(*shapes: Shape) -> Reason:
    """Also for a guard that tests shape and mark as one. If the shape is to blame, the next round will show it."""
    names = tuple(dict.fromkeys(shape.type_name for shape in shapes))
    text = "a value, or one of its members, is not as expected of the type " + " or ".join(names)
    return Reason(text, Guess.REGULAR, names)


def error_in(name: str) -> Reason:
    return Reason(f"{name} gives an error", Guess.ERRORS)


def other_kind(expected: object) -> Reason:
    return NOT_INTS if expected == "INTS" else WIDE if expected == "NARROW" else OTHER_ELEMENTS


def is_error(reason: Reason | None) -> bool:
    return reason is not None and reason.guess is Guess.ERRORS


def remedy(reason: Reason, place: Place | None, family: Family) -> Doubts:
    """The doubts that would do away with a guard. What has run is left to the profile, which generic code adds to."""
    match reason.guess:
        case None | Guess.REACH:
            return frozenset()
        case Guess.REGULAR:
            return frozenset([Doubt(Guess.REGULAR, name) for name in reason.type_names])
        case Guess.SMALL_LISTS:
            return frozenset([Doubt(reason.guess)])
        case Guess.ERRORS | Guess.NUMBERS | Guess.SMALL_STORE if place:
            return frozenset([Doubt(reason.guess, place.position)])
    return frozenset([Doubt(reason.guess, each) for each in (family, *filter(None, [reason.arm]))])
