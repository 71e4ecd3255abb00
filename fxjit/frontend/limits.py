"""How deep and how wide a program may be, in any language."""

from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.core.source import Place

MAX_DEPTH = 25_000
MAX_PARENTHESES = 2 * MAX_DEPTH
MAX_WIDTH = 1_000


def check_depth(depth: int, place: Place) -> None:
    if depth > MAX_DEPTH:
        message = f"this expression is past the limit of {MAX_DEPTH:,} nested or chained operations"
        raise TooLarge(Diagnostic(message, place, "give parts of it names of their own"))


def check_parentheses(count: int, place: Place) -> None:
    if count > MAX_PARENTHESES:
        message = f"these parentheses are nested past the limit of {MAX_PARENTHESES:,}"
        raise TooLarge(Diagnostic(message, place, "give parts of the expression names of their own"))


def check_width(count: int, what: str, place: Place) -> None:
    if count > MAX_WIDTH:
        message = f"these {what} are past the limit of {MAX_WIDTH:,}"
        raise TooLarge(Diagnostic(message, place, "keep the values in a list"))
