"""Source text, and places in it. A place is an offset; lines and columns are worked out on demand."""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from fxjit.core.record import record

LONGEST_EXCERPT = 100


class Source:
    """One file's text, with LF line ends, under the name that messages give it."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines[:-1]), initial=0))


class Position(NamedTuple):
    """A place as plain data."""

    file: str
    line: int
    column: int


@record
class Place:
    source: Source
    offset: int
    length: int = 1

    @property
    def end(self) -> int:
        return self.offset + self.length

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.offset)

    @property
    def column(self) -> int:
        return self.offset - self.source.line_starts[self.line - 1] + 1

    @cached_property
    def position(self) -> Position:
        return Position(self.source.name, self.line, self.column)

    @property
    def text(self) -> str:
        return self.source.text[self.offset : self.end]

    @property
    def excerpt(self) -> str:
        return f"{self.source.name}:{self.line}  {self.near}"

    @property
    def near(self) -> str:
        """Its line, or of a long one the part around it."""
        line = self.source.lines[self.line - 1]
        first = max(0, min(self.column - LONGEST_EXCERPT // 2, len(line) - LONGEST_EXCERPT))
        text = "".join(char if char.isprintable() else " " for char in line[first : first + LONGEST_EXCERPT]).strip()
        return "..." * (first > 0) + text + "..." * (first + LONGEST_EXCERPT < len(line))

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"
