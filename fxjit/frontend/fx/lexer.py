"""Fx text as tokens.

Two things make this more than a list of patterns. Blanks mean nothing even inside a token, so the patterns
allow them between any two characters. And a note is raw text that can only be told from an argument list by
the colon after it, so each item starts with a look ahead; a definition is announced by a DEFINE token.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from fxjit.core.diagnostics import Diagnostic
from fxjit.core.source import Place, Source
from fxjit.frontend.parsing import Token, make_scanner

BLANK = r"(?:[\s\u200b\ufeff]|//[^\n]*+)"
GAP = BLANK + "*+"
MINUS = "[-–−]"
WORD = rf"[A-Za-z_](?:{GAP}[A-Za-z0-9_])*+"
DIGITS = rf"[0-9](?:{GAP}[0-9])*+"
MANTISSA = rf"(?:{DIGITS}(?:{GAP}\.(?:{GAP}{DIGITS})?)?|\.{GAP}{DIGITS})"
OPERATOR = rf"[/<>]{GAP}=|[+*^<>=&|]|/(?!/)"
PUNCTUATION = {
    "(": "LPAREN",
    ")": "RPAREN",
    "{": "LBRACE",
    "}": "RBRACE",
    ",": "COMMA",
    ":": "COLON",
    ";": "SEMICOLON",
    ".": "DOT",
    "?": "QUERY",
    "$": "DOLLAR",
    "@": "AT",
}
KEYWORDS = ("_true", "_false", "_possible", "_illegal", "_nan", "_inf")

PATTERNS = {
    "BLANKS": BLANK + "++",
    "NAME": WORD,
    "NUMBER": rf"{MANTISSA}(?:{GAP}[eE]{GAP}(?:(?:\+|{MINUS}){GAP})?{DIGITS})?",
    "STRING": r'"(?:[^"]++|"")*+"|“(?:[^”]++|””)*+”',
    "ERROR": r"'(?:[^']++|'')*+'|‘(?:[^’]++|’’)*+’",
    "MINUS": MINUS,
    "OPERATOR": OPERATOR,
    "OTHER": r"[\s\S]",
}

_TYPE = rf"(?:{WORD}|\?)"
_HEAD = re.compile(rf"(?:{_TYPE}{GAP}(?:{OPERATOR}|{MINUS}){GAP}{_TYPE}|{MINUS}{GAP}{_TYPE}|{WORD}){GAP}")
_BLANKS = re.compile(BLANK + "++")
_GAP = re.compile(GAP)
_PARENTHESIS = re.compile(r"[()]")
_HIDES_PARENTHESES = re.compile(r"""["'“‘]|//""")
_GROUPS_OF_THREE = re.compile(r"(\d*|\d{1,3}( \d{3})+)(\.(\d*|(\d{3} )+\d{1,3}))?([eE][-+]?\d+)?")


@cache
def _scanner() -> Any:
    return make_scanner(PATTERNS)


class Lexer:
    """`parses` says whether some tokens make an expression, which settles an item that reads both ways."""

    def __init__(self, source: Source, parses: Callable[[Iterator[Token]], bool]) -> None:
        self.source = source
        self.warnings: list[Diagnostic] = []
        self.item: list[Token] = []
        self.at_end = False
        self._parses = parses

    def items(self) -> Iterator[Iterator[Token]]:
        """The tokens of each item with its semicolon. One item must be read to its end before the next."""
        position = len(self.source.lines[0]) if self.source.text.startswith("#!") else 0
        while not self.at_end:
            self.item = []
            yield self._recorded(self._item(_skip_blanks(self.source.text, position)))
            position = self.item[-1].place.offset + 1 if self.item else position

    def _recorded(self, tokens: Iterator[Token]) -> Iterator[Token]:
        for token in tokens:
            self.item.append(token)
            yield token
        self.at_end = not self.item or self.item[-1].type != "SEMICOLON"

    def _item(self, start: int) -> Iterator[Token]:
        text = self.source.text
        head = _HEAD.match(text, start)
        note_end = head and self._end_of_note(start, head.end())
        if head and note_end:
            yield Token("DEFINE", "", Place(self.source, start))
            yield from self._scan(start, head.end(), self.warnings)
            if note_end > head.end():
                yield Token(
                    "NOTE", text[head.end() + 1 : note_end - 1], Place(self.source, head.end(), note_end - head.end())
                )
            start = note_end
        yield from self._scan(start, len(text), self.warnings)

    def _end_of_note(self, item_start: int, start: int) -> int | None:
        """Where the note after a head ends (at `start` if there is none), or None if this is no definition."""
        text = self.source.text
        end = _closing(text, start) if text.startswith("(", start) else start
        if end is None or not text.startswith(":", _skip_blanks(text, end)):
            return None
        if _HIDES_PARENTHESES.search(text, start, end) and self._parses(self._scan(item_start, len(text), [])):
            return None
        return end

    def _scan(self, start: int, end: int, warnings: list[Diagnostic]) -> Iterator[Token]:
        """The tokens from `start` up to `end`, or to the first semicolon."""
        scanner = _scanner().clone()
        scanner.input(self.source.text)
        scanner.lexpos = start
        while scanner.lexpos < end:
            raw = scanner.token()
            if raw.type != "BLANKS":
                token = _token(raw.type, raw.value, Place(self.source, raw.lexpos, len(raw.value)))
                if len(token.text) < len(raw.value) and raw.type in ("NAME", "NUMBER"):
                    warnings += _split_warnings(token, raw.value)
                yield token
                if token.type == "SEMICOLON":
                    return


def _token(kind: str, spelling: str, place: Place) -> Token:
    if kind in ("STRING", "ERROR"):
        return Token(kind, spelling[1:-1].replace(spelling[-1] * 2, spelling[-1]), place)
    if kind == "OTHER":
        return Token(PUNCTUATION.get(spelling, kind), spelling, place)
    text = _plain(spelling, "")
    return Token("KEYWORD" if text in KEYWORDS else kind, text, place)


def _plain(spelling: str, blank: str) -> str:
    return _BLANKS.sub(blank, spelling).replace("–", "-").replace("−", "-")


def _split_warnings(token: Token, spelling: str) -> list[Diagnostic]:
    if token.type == "NUMBER" and _GROUPS_OF_THREE.fullmatch(_plain(spelling, " ")):
        return []
    what = "number" if token.type == "NUMBER" else "name"
    message = f"blanks mean nothing in Fx, so this is the one {what} {token.text}"
    separator = "';'" if "\n" in spelling else "comma or an operator"
    return [Diagnostic(message, token.place, f"is a {separator} missing?", "warning")]


def _skip_blanks(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _closing(text: str, opening: int) -> int | None:
    """The offset after the parenthesis that pairs with the one at `opening`, in raw text."""
    depth = 0
    for parenthesis in _PARENTHESIS.finditer(text, opening):
        depth += 1 if parenthesis.group() == "(" else -1
        if depth == 0:
            return parenthesis.end()
    return None
