"""Errors and warnings about a program's text, and how they look on standard error."""

from collections.abc import Iterable
from typing import Literal
from unicodedata import combining, east_asian_width

from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.core.terminal import paint

EXCERPT_WIDTH = 120
# Finding a near name is slow, and nobody reads this many errors.
MAX_SUGGESTIONS = 50


@record
class Remedy:
    """A hint that an editor can carry out: replace the text at the place, put parentheses by the operator there, or
    pass the name there to the function that it is in."""

    kind: Literal["replace", "group", "pass"]
    place: Place
    text: str = ""


@record
class Diagnostic:
    message: str
    place: Place | None = None
    hint: str | None = None
    severity: Literal["error", "warning", "note"] = "error"
    note: "Diagnostic | None" = None
    is_unresolved: bool = False  # It is about a name or an import that leads nowhere.
    remedy: Remedy | None = None

    def as_json(self) -> dict[str, object]:
        place, end = self.place, self.place and Place(self.place.source, self.place.end)
        return {
            "severity": self.severity,
            "message": self.message,
            "file": place and place.source.name,
            "line": place and place.line,
            "column": place and place.column,
            "end_line": end and end.line,
            "end_column": end and end.column,
            "hint": self.hint,
            "note": self.note and self.note.as_json(),
        }

    def render(self, colour: bool = False) -> str:
        where = paint(f"{self.place or 'fxjit'}:", "place", colour)
        lines = [f"{where} {paint(self.severity + ':', self.severity, colour)} {self.message}"]
        if self.place:
            text, indent, width = _excerpt(self.place)
            gutter = f"{self.place.line:>5} | "
            lines.append(gutter + text)
            lines.append("| ".rjust(len(gutter)) + " " * indent + paint("^" * width, self.severity, colour))
        if self.note:
            lines.append(self.note.render(colour).rstrip("\n"))
        if self.hint:
            lines.append(f"{paint('hint:', 'note', colour)} {self.hint}")
        return "\n".join(lines) + "\n"


class CompileError(Exception):
    """The program cannot run. `diagnostics` holds the errors, and the warnings found beside them."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "".join(diagnostic.render() for diagnostic in self.diagnostics)


class TooLarge(CompileError):
    """The program is past one of the compiler's limits."""


def position(diagnostic: Diagnostic) -> tuple[str, int]:
    return (diagnostic.place.source.name, diagnostic.place.offset) if diagnostic.place else ("", 0)


def closest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, known, n=1)), None)


def _excerpt(place: Place) -> tuple[str, int, int]:
    """The part of the line around a place, and the screen column and width of its marker."""
    line = place.source.lines[place.line - 1]
    start = place.column - 1
    first = max(0, min(start - EXCERPT_WIDTH // 2, len(line) - EXCERPT_WIDTH))
    last = first + EXCERPT_WIDTH
    before = ("..." if first else "") + _printable(line[first:start])
    marked = _printable(line[start:last][: place.length])
    text = before + _printable(line[start:last]) + ("..." if last < len(line) else "")
    return text, _screen_width(before), max(1, _screen_width(marked))


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _screen_width(text: str) -> int:
    return sum(0 if combining(char) else 2 if east_asian_width(char) in "WF" else 1 for char in text)
