"""Standard error. It gets colour only on a terminal, and never when NO_COLOR is set."""

import os

from fxjit.core.files import write_all

STYLES = {"place": "1", "error": "1;31", "warning": "1;35", "note": "1;36"}


def wants_colour(stream: int = 2) -> bool:
    return os.isatty(stream) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def paint(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{STYLES[style]}m{text}\x1b[0m" if colour else text


def complain(text: str) -> None:
    """Writes UTF-8 to standard error, whatever the locale. If that fails, there is nobody left to tell."""
    try:
        write_all(2, text.encode(errors="surrogateescape"))
    except OSError:
        return


def report_line(severity: str, message: str, place: object = None) -> str:
    colour = wants_colour()
    where = paint(f"{place or 'fxjit'}:", "place", colour)
    return f"{where} {paint(severity + ':', severity, colour)} {message}\n"


def error_line(message: str, place: object = None) -> str:
    return report_line("error", message, place)
