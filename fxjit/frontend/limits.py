"""How deep and how wide a program may be, in any language."""

from fxjit.core.diagnostics import Diagnostic, TooLarge
from fxjit.core.source import Place

MAX_DEPTH = 25_000
MAX_WIDTH = 1_000


def check_depth(depth: int, place: Place, hint: str = "keep parts of it in variables") -> None:
    if depth > MAX_DEPTH:
        message = f"this expression is past the limit of {MAX_DEPTH:,} nested or chained operations"
        raise TooLarge(Diagnostic(message, place, hint))


def check_width(count: int, what: str, place: Place) -> None:
    if count > MAX_WIDTH:
        message = f"{count:,} {what} are past the limit of {MAX_WIDTH:,}"
        raise TooLarge(Diagnostic(message, place, "keep the values in a list"))
