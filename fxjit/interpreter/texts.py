"""Long strings. Slicing or extending a Python string copies it, so a long one is kept as a list of its characters."""

from functools import cached_property

from fxjit.interpreter.lists import List

LONGEST_PLAIN = 500


class Text:
    """It is made from one of its two forms, and works out the other if that is asked for."""

    def __init__(self, form: str | List) -> None:
        self.length = len(form)
        vars(self)["plain" if isinstance(form, str) else "characters"] = form

    def __len__(self) -> int:
        return self.length

    def __str__(self) -> str:
        return self.plain

    @cached_property
    def plain(self) -> str:
        return "".join(self.characters.items())

    @cached_property
    def characters(self) -> List:
        return List.of(list(self.plain))

    def piece(self, start: int, stop: int) -> str:
        return (
            self.plain[start:stop] if "plain" in vars(self) else "".join(self.characters.section(start, stop).items())
        )


String = str | Text


def string(text: str) -> String:
    return Text(text) if len(text) > LONGEST_PLAIN else text


def section(text: String, start: int, stop: int) -> String:
    if isinstance(text, str):
        return text[start:stop]
    return text.piece(start, stop) if stop - start <= LONGEST_PLAIN else Text(text.characters.section(start, stop))


def joined(first: String, second: String) -> String:
    """Only a short addition is worth making to the list. Python copies faster than that, up to a point."""
    if isinstance(first, Text) and 50 * len(second) < len(first):
        return Text(first.characters.extended([], list(str(second))))
    if isinstance(second, Text) and 50 * len(first) < len(second):
        return Text(second.characters.extended(list(str(first)), []))
    return string(str(first) + str(second))


def search(text: String, wanted: String, start: int) -> int:
    """Looks at ever longer pieces, so that a match near the start of a long text is found at once."""
    size = LONGEST_PLAIN + len(wanted)
    while isinstance(text, Text) and start + size < len(text):
        if (index := text.piece(start, start + size).find(str(wanted))) >= 0:
            return start + index
        size *= 4
    return str(text).find(str(wanted), start)


def is_less(first: String, second: String) -> bool:
    size = min(len(first), len(second)) + 1
    return str(section(first, 0, min(size, len(first)))) < str(section(second, 0, min(size, len(second))))


def is_equal(first: String, second: String) -> bool:
    return len(first) == len(second) and str(first) == str(second)
