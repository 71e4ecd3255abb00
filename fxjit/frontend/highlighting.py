"""Pygments lexers for CYX and FMS, from the patterns of their own lexers, and the table of all five."""

from typing import Any, ClassVar

from pygments.lexer import Lexer, RegexLexer, words
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String, Text

from fxjit.frontend.cyx import lexer as cyx
from fxjit.frontend.fms import lexer as fms
from fxjit.frontend.fx.highlighting import Fx1Lexer, Fx2Lexer, FxLexer


def _cyx_words(*kinds: str) -> words:
    return words([word for word, kind in cyx.TYPES.items() if kind in kinds], suffix=r"\b")


class CyxLexer(RegexLexer):
    name, aliases, filenames = "CYX", ("cyx",), ("*.cyx",)
    tokens: ClassVar[Any] = {
        "root": [
            (r"[\s\u200b\ufeff]+", Text.Whitespace),
            (r"(?://|#).*", Comment.Single),
            (r"/\*[\s\S]*?\*/", Comment.Multiline),
            (_cyx_words("TYPE", "VOID"), Keyword.Type),
            (_cyx_words("CONSTANT"), Keyword.Constant),
            (_cyx_words("IF", "ELSE", "FOR", "WHILE", "RETURN", "FUN", "LEAVE"), Keyword),
            (r"print(?:ln)?\b", Name.Builtin),
            (cyx.PATTERNS["NAME"], Name),
            (cyx.PATTERNS["DOUBLE"], Number.Float),
            (cyx.PATTERNS["INT"], Number.Integer),
            (cyx.PATTERNS["STRING"], String),
            (r"[(){}\[\],;:]", Punctuation),
            (cyx.PATTERNS["SYMBOL"], Operator),
            (".", Error),
        ]
    }


class FmsLexer(RegexLexer):
    name, aliases, filenames = "FMS", ("fms",), ("*.fms",)
    tokens: ClassVar[Any] = {
        "root": [
            (r"[\s\u200b\ufeff]+", Text.Whitespace),
            (r"#.*", Comment.Single),
            (fms.PATTERNS["NAME"], Name.Variable),
            (fms.PATTERNS["INTEGER"], Number.Integer),
            (fms.PATTERNS["STRING"], String),
            (fms.PATTERNS["CHARACTER"], String.Char),
            (fms.PATTERNS["FUNCTION"], Name.Function),
            (fms.WORDS, Operator.Word),
            (f"{fms.OPERATOR}|[=?:]", Operator),
            (rf"{fms.PATTERNS['EMPTY']}|[;(){{}}]", Punctuation),
            (".", Error),
        ]
    }


LEXERS: dict[str, type[Lexer]] = {"fx3": FxLexer, "fx2": Fx2Lexer, "fx1": Fx1Lexer, "cyx": CyxLexer, "fms": FmsLexer}
