"""Why a guard fails, in words for the user. `profile` and `explain` show them."""

from fxjit.core import advice
from fxjit.core.literals import Shape
from fxjit.core.source import Place

OTHER_TYPE = "a value is of another type than expected"
OTHER_ELEMENTS = "a list holds other values than expected"
NOT_INTS = "a list holds more than whole numbers of 32 bits"
NOT_SMALL = "a number for a list of small whole ones is not one"
OTHER_LENGTH = "a list or a string has another length than expected"
NOT_WHOLE = "a number is not whole, or is -0"
OUT_OF_RANGE = "a whole number is larger or smaller than expected"
NOT_POSITIVE = "a divisor is not positive"
UNCOMPUTED = "a global is used for the first time"
UNDEFINED = "an operator is undefined for its operands"
NO_MEMBER = "a value lacks a member"
NO_CLONE = "the arguments fit no specialisation"
UNREADY = "a list is shared, full or too narrow"
OUT_OF_SPAN = "one of several indexes is out of range"
SHARED = "a long list that is to be changed is shared, or holds other values than expected"
ABOUT_KINDS = (OTHER_ELEMENTS, NOT_INTS)
_ERROR = " gives an error"
_IRREGULAR = "a value, or one of its members, is not as expected of the type "


def irregular(*shapes: Shape) -> str:
    """Also for a guard that tests shape and mark as one. If the shape is to blame, the next round will show it."""
    return _IRREGULAR + " or ".join(dict.fromkeys(shape.type_name for shape in shapes))


def error_in(name: str) -> str:
    return name + _ERROR


def other_kind(expected: object) -> str:
    return NOT_INTS if expected == "INTS" else OTHER_ELEMENTS


def is_error(reason: str) -> bool:
    return reason.endswith(_ERROR) or reason in (UNDEFINED, NO_MEMBER)


def remedy(reason: str, place: Place | None, family: str) -> str | None:
    """The advice that would do away with a guard, if there is any."""
    if is_error(reason):
        return advice.piece(advice.ERRORS, place or family)
    if reason in (NOT_WHOLE, OUT_OF_RANGE, NOT_POSITIVE):
        return advice.piece(advice.NUMBERS, place or family)
    if reason.startswith(_IRREGULAR):
        return advice.piece(advice.IRREGULAR, reason.removeprefix(_IRREGULAR).replace(" or ", " "))
    if reason == SHARED:
        return advice.piece(advice.SHARED, family)
    if reason == NOT_SMALL:
        return advice.piece(advice.LONG, place or family)
    if reason == NOT_INTS:
        return advice.NO_SMALL_LISTS
    if reason in (OTHER_TYPE, OTHER_ELEMENTS, OTHER_LENGTH):
        return advice.piece(advice.TYPES, family)
    return advice.piece(advice.ENTRY, family) if reason == NO_CLONE else None
