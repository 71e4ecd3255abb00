"""Fits nested groups of text into lines, after Oppen. It knows no language.

A group goes on one line if it fits. Otherwise its breaks are taken, and indent one step further than the line on which
the group began.
"""

import math
from enum import Enum
from typing import NamedTuple

WIDTH = 120
STEP = 2


class Break(NamedTuple):
    """Where a line may end. With comments, it must."""

    flat: str = ""  # What stands here if it does not.
    is_lazy: bool = False  # It is taken only if what follows does not fit, as in a paragraph.
    trailing: str = ""  # A comment for the end of the line.
    lines: tuple[str, ...] = ()  # Comments and empty lines.
    outdents: bool = False
    is_kept: bool = False  # The line ended here in the source, and is to do so again.

    @property
    def is_forced(self) -> bool:
        return bool(self.is_kept or self.trailing or any(self.lines))


class Hug(Enum):
    """When a group that does not fit stays unbroken, and leaves the breaking to its last group."""

    NEVER = 0
    IF_LONG = 1  # If that would not fit on a line of its own either.
    GLADLY = 2


class Group:
    def __init__(self, parts: list["Part"], hug: Hug = Hug.NEVER, is_tall: bool = False) -> None:
        self.parts, self.hug = parts, hug
        self.width: float = math.inf if is_tall else sum(map(_width, parts))
        self.opening, self.may_break = _opening(parts)


Part = str | Break | Group


def _width(part: Part) -> float:
    if isinstance(part, Break):
        return math.inf if part.is_forced else len(part.flat)
    return part.width if isinstance(part, Group) else math.inf if "\n" in part else len(part)


def _opening(parts: list[Part], start: int = 0) -> tuple[float, bool]:
    """The width up to the first place where a line can end, and whether there is one."""
    width = 0.0
    for index in range(start, len(parts)):
        if isinstance(part := parts[index], Break):
            return width, True
        first, ends = (part.opening, part.may_break) if isinstance(part, Group) else (part.find("\n"), "\n" in part)
        if ends:
            return width + first, True
        width += _width(part)
    return width, False


class Page:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._column = self._indent = self._line = 0

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    def write(self, part: Part, following: float = 0) -> None:
        """`following` is the width of what must come after it on the same line."""
        if isinstance(part, Group):
            self._write_group(part, following)
        elif isinstance(part, Break):
            self.write(part.flat)
        else:
            self._pieces.append(part)
            self._column = len(part.rpartition("\n")[2]) + (0 if "\n" in part else self._column)

    def end_line(self, end: Break, indent: int = 0) -> None:
        lines = [f"{' ' * indent}{line}" if line else "" for line in end.lines]
        self._indent = self._column = indent - STEP * end.outdents
        self._pieces.append("\n".join([end.trailing and "  " + end.trailing, *lines, " " * self._indent]))
        self._line += 1

    def _write_group(self, group: Group, following: float) -> None:
        parts, indent, line = group.parts, self._indent + STEP, self._line
        fits = self._column + group.width + following <= WIDTH
        is_broken = not (fits or self._hugs(group, following))
        for index, part in enumerate(parts):
            if not isinstance(part, Break):
                width, ends = (-math.inf, True) if fits else _opening(parts, index + 1)
                self.write(part, width if ends else width + following)
            elif is_broken and (
                part.is_forced
                or not part.is_lazy
                or line < self._line
                or self._column + _run_width(parts, index, following) > WIDTH
            ):
                self.end_line(part, indent)
                line = self._line
            else:
                self.write(part)

    def _hugs(self, group: Group, following: float) -> bool:
        breaks = [index for index, part in enumerate(group.parts) if isinstance(part, Break)]
        if group.hug is Hug.NEVER or not breaks:
            return False
        before, last = group.parts[: breaks[-1] + 1], Group(group.parts[breaks[-1] + 1 :])
        if group.hug is Hug.IF_LONG and self._indent + STEP + last.width + following <= WIDTH:
            return False
        return self._column + sum(map(_width, before)) + last.opening + following * (not last.may_break) <= WIDTH


def _run_width(parts: list[Part], start: int, following: float) -> float:
    """From one break to the next, on one line."""
    width = _width(parts[start])
    for index in range(start + 1, len(parts)):
        if isinstance(parts[index], Break):
            return width
        width += _width(parts[index])
    return width + following
