"""A Pygments lexer for Fx. It is registered by entry point, so `pygmentize` and documentation tools find it."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, ClassVar

from pygments.lexer import Lexer
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String, Text, _TokenType

from fxjit.core.source import Source
from fxjit.frontend.fx import lexer
from fxjit.frontend.fx.editions import FX1, FX2, FX3
from fxjit.frontend.fx.grammar import parses
from fxjit.frontend.fx.library import load_library
from fxjit.frontend.fx.namespace import FX_TYPES
from fxjit.frontend.parsing import Token

STYLES = {
    "NUMBER": Number,
    "HEXADECIMAL": Number.Hex,
    "STRING": String,
    "ERROR": String.Other,
    "KEYWORD": Keyword.Constant,
    "NOTE": String.Doc,
    "OPERATOR": Operator,
    "MINUS": Operator,
    "QUERY": Keyword,
    "ARROW": Keyword,
    "PATH": Name.Namespace,
    "DOLLAR": Keyword.Namespace,
    "AT": Keyword.Namespace,
    "OTHER": Error,
}


class FxLexer(Lexer):
    """It colours the compiler's own tokens, so the two cannot disagree about what is a note."""

    name = "Fx"
    aliases: ClassVar[Sequence[str]] = ("fx", "fx3")
    filenames: ClassVar[Sequence[str]] = ("*.fx",)
    mimetypes: ClassVar[Sequence[str]] = ("text/x-fx",)
    edition = FX3

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        position = 0
        for item in lexer.Lexer(Source("", text), parses, self.edition).items():
            tokens = list(item)
            for index, token in enumerate(tokens):
                if token.type != "DEFINE":
                    yield from _between(text, position, token.place.offset)
                    yield token.place.offset, _style(tokens, index), token.place.text
                    position = token.place.end
        yield from _between(text, position, len(text))


class Fx2Lexer(FxLexer):
    name, aliases, filenames, mimetypes, edition = "Fx2", ("fx2",), (), (), FX2


class Fx1Lexer(FxLexer):
    name, aliases, filenames, mimetypes, edition = "Fx1", ("fx1",), (), (), FX1


def _between(text: str, start: int, end: int) -> Iterator[tuple[int, Any, str]]:
    """Blanks, and the comments among them."""
    for line in text[start:end].splitlines(keepends=True):
        comment = line.strip("\n").lstrip()
        blanks, _, rest = line.partition(comment) if comment.startswith(("//", "#")) else (line, "", "")
        pieces = [
            (Text.Whitespace, blanks),
            (Comment.Single, line[len(blanks) : len(line) - len(rest)]),
            (Text.Whitespace, rest),
        ]
        for style, piece in pieces:
            if piece:
                yield start, style, piece
                start += len(piece)


def _style(tokens: list[Token], index: int) -> _TokenType:
    token = tokens[index]
    if token.type != "NAME":
        return STYLES.get(token.type, Punctuation)
    before, after = [tokens[at].type if 0 <= at < len(tokens) else "" for at in (index - 1, index + 1)]
    if token.text in FX_TYPES:
        return Keyword.Type
    if before == "DEFINE" and after in ("NOTE", "COLON"):
        return Name.Function
    if before in ("DOT", "DOLLAR", "AT") or after == "LBRACE":
        return Name.Attribute if before == "DOT" else Name.Class if after == "LBRACE" else Name.Namespace
    return Name.Builtin if token.text in _library_names() else Name


@cache
def _library_names() -> frozenset[str]:
    return frozenset(name for name, types in load_library().globals if not types)
