"""Colour on standard error: only on a terminal, and never when NO_COLOR is set."""

import os

STYLES = {"place": "1", "error": "1;31", "warning": "1;35", "note": "1;36"}


def wants_colour() -> bool:
    return os.isatty(2) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def paint(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{STYLES[style]}m{text}\x1b[0m" if colour else text
