"""Why a guard fails, in words for the user. `profile` and `explain` show them."""

from fxjit.core import advice
from fxjit.core.source import Place

OTHER_TYPE = "a value is of another type than expected"
OTHER_ELEMENTS = "a list holds other values than expected"
OTHER_LENGTH = "a list or a string has another length than expected"
NOT_WHOLE = "a number is not whole, or is -0"
OUT_OF_RANGE = "a whole number is larger or smaller than expected"
NOT_POSITIVE = "a divisor is not positive"
UNCOMPUTED = "a global is used for the first time"
UNDEFINED = "an operator is undefined for its operands"
NO_MEMBER = "a value lacks a member"
NO_CLONE = "the arguments fit no specialisation"
SHARED = "a list is shared"
_ERROR = " gives an error"


def error_in(name: str) -> str:
    return name + _ERROR


def is_error(reason: str) -> bool:
    return reason.endswith(_ERROR) or reason in (UNDEFINED, NO_MEMBER)


def remedy(reason: str, place: Place | None, family: str) -> str | None:
    """The advice that would do away with a guard, if there is any."""
    if is_error(reason):
        return advice.piece(advice.ERRORS, place or family)
    if reason in (NOT_WHOLE, OUT_OF_RANGE, NOT_POSITIVE):
        return advice.piece(advice.NUMBERS, place or family)
    if reason in (OTHER_TYPE, OTHER_ELEMENTS, OTHER_LENGTH):
        return advice.piece(advice.TYPES, family)
    return advice.piece(advice.ENTRY, family) if reason == NO_CLONE else None
