"""Offsets as the protocol's lines and columns, in whichever units the client counts."""

from lsprotocol import types as lsp

from fxjit.core.source import Place, Source

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    """pygls has the like, but ends lines at form feeds and other characters that the protocol does not."""

    def __init__(self, encoding: str) -> None:
        self._codec, self._unit = CODECS[encoding]

    def position(self, source: Source, offset: int) -> lsp.Position:
        line = Place(source, offset).line - 1
        return lsp.Position(line, self._units(source.text[source.line_starts[line] : offset]))

    def range(self, place: Place) -> lsp.Range:
        return lsp.Range(self.position(place.source, place.offset), self.position(place.source, place.end))

    def offset(self, source: Source, position: lsp.Position) -> int:
        if position.line >= len(source.lines):
            return len(source.text)
        offset, remaining = source.line_starts[position.line], position.character
        for char in source.lines[position.line]:
            remaining -= self._units(char)
            offset += remaining >= 0
        return offset

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit
