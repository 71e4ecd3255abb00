"""FMS text as tokens.

What a token means depends on whether a primary is due, and that is settled here: a missing primary becomes a `U`,
`~` makes a function or applies one, and `+=` is one token only after a variable.
"""

import json
import re
from collections.abc import Iterator

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.source import Place, Source
from fxjit.frontend.fms.builtins import BINARY, IDENTITY, OPERATORS, POSTFIX, SEPARATORS
from fxjit.frontend.parsing import Token, make_scanner, stray_character

BLANK = r"[^\S\n]"
WORDS = "|".join(filter(str.isalpha, OPERATORS))
NAME = rf"[A-Z][A-Z_]*|(?!(?>(?:{WORDS})+)(?![a-z_]))[a-z][a-z_]*"
OPERATOR = "|".join(map(re.escape, OPERATORS))
PATTERNS = {
    "BLANKS": rf"(?:{BLANK}++|[\u200b\ufeff]|\#[^\n]*+)+",
    "LINE_END": r"\n",
    "NAME": NAME,
    "INTEGER": r"[0-9]+",
    "STRING": r'"(?>(?:[^"\\]++|\\[\s\S])*)"',
    "CHARACTER": r"'[\s\S]",
    "EMPTY": r"\[\s*+\]",
    "FUNCTION": rf"~{BLANK}*+(?:{NAME}|{OPERATOR})",
    "OPERATOR": OPERATOR,
    "MARK": r"[=?:;(){}]",
    "OTHER": r"[\s\S]",
}
MARKS = "ASSIGN QUESTION COLON SEMICOLON LPAREN RPAREN LBRACE RBRACE"
TYPES = {
    **dict.fromkeys(SEPARATORS, "SEPARATOR"),
    **dict.fromkeys(BINARY, "BINARY"),
    **dict.fromkeys(POSTFIX, "POSTFIX"),
} | dict(zip("=?:;(){}", MARKS.split(), strict=True))
OPENERS, CLOSERS = ("LPAREN", "LBRACE"), ("RPAREN", "RBRACE")
STARTS_PRIMARY = ("NAME", "INTEGER", "STRING", "CHARACTER", "EMPTY", "FUNCTION", *OPENERS)
BEFORE_EXPRESSION = ("START", "SEMICOLON", *OPENERS)
BEFORE_PRIMARY = (*BEFORE_EXPRESSION, "SEPARATOR", "BINARY", "ASSIGN", "QUESTION", "COLON")
MISTAKES = {
    '"': ("this string is never closed", 'a " is missing'),
    "'": ("a character must follow this '", "'a is the character a"),
    "~": ("an operator or a variable must follow this ~", "~+ and ~F are functions"),
    "…": ("unexpected character '…'", "to take any number of arguments use N, the array of them all, as in {N/~+}"),
    **dict.fromkeys("[]", ("the only array that can be written out is []", "build others with '.', as in 1.2.3")),
}
SCANNER = make_scanner(PATTERNS)


class Lexer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.read = [Token("START", "", Place(source, 0))]
        self.open_brackets: list[Token] = []
        self.at_end = False
        self.warnings: list[Diagnostic] = []

    def tokens(self) -> Iterator[Token]:
        scanner = SCANNER.clone()
        scanner.input(self.source.text)
        while raw := scanner.token():
            if raw.type == "BLANKS" or (raw.type == "LINE_END" and self.open_brackets):
                continue
            token = _token(raw.type, raw.value, Place(self.source, raw.lexpos, len(raw.value)))
            if token.type == "SEMICOLON" and self._follows(*BEFORE_EXPRESSION):
                continue
            if token.type not in STARTS_PRIMARY and not (token.type in CLOSERS and self._follows("SEMICOLON")):
                yield from self._missing_primary(raw.lexpos)
            if token.type == "FUNCTION" and not self._follows(*BEFORE_PRIMARY):
                token.type = "APPLY"
            elif token.place.text == IDENTITY and not self._follows(*BEFORE_PRIMARY) and not self._is_among_arguments():
                token.type = "APPLY"  # The notes list it among the postfix words.
            elif token.type in ("SEPARATOR", "BINARY") and self._assigns(scanner.lexpos):
                scanner.lexpos += 1
                token.type = "ASSIGN"
            if token.text in ("<", ">") and token.type in ("SEPARATOR", "ASSIGN"):
                self._warn_of_comparison(token)
            self.read.append(token)
            yield token
            if token.type in OPENERS:
                self.open_brackets.append(token)
            elif token.type in CLOSERS:
                self.open_brackets.pop()
        if not self._follows("SEMICOLON"):
            yield from self._missing_primary(len(self.source.text))
        self.at_end = True

    def _warn_of_comparison(self, token: Token) -> None:
        if self.source.text.startswith("=", token.place.offset + 1):
            sign, name = token.text, self.read[-1].text if token.type == "ASSIGN" else "U"
            hint = f"FMS has no {sign}=; write (a{'<' if sign == '>' else '>'}b)!"
            place = Place(self.source, token.place.offset, 2)
            self.warnings.append(Diagnostic(f"this {sign}= assigns to {name}", place, hint, "warning"))

    def _follows(self, *types: str) -> bool:
        return self.read[-1].type in types

    def _is_among_arguments(self) -> bool:
        depth = 0
        for token in reversed(self.read):
            depth += (token.type in CLOSERS) - (token.type in OPENERS)
            if depth < 0 or (depth == 0 and token.type not in STARTS_PRIMARY):
                return token.type == "APPLY" and token.place.text != IDENTITY
        return False

    def _assigns(self, offset: int) -> bool:
        """Whether the operator that ends here is the first half of a `+=` or its like."""
        return self._follows("NAME") and self.source.text.startswith("=", offset)

    def _missing_primary(self, offset: int) -> Iterator[Token]:
        if self._follows(*BEFORE_PRIMARY):
            self.read.append(Token("NAME", "U", Place(self.source, offset, 0)))
            yield self.read[-1]


def _token(kind: str, spelling: str, place: Place) -> Token:
    match kind:
        case "STRING":
            return Token(kind, _unescaped(spelling, place), place)
        case "CHARACTER" | "FUNCTION":
            return Token(kind, spelling[1] if kind == "CHARACTER" else spelling[1:].strip(), place)
        case "LINE_END":
            return Token("SEMICOLON", spelling, place)
        case "OTHER" if spelling in MISTAKES:
            raise CompileError(Diagnostic(MISTAKES[spelling][0], place, MISTAKES[spelling][1]))
        case "OTHER":
            raise CompileError(stray_character(Token(kind, spelling, place), "ASCII letters of one case, and _"))
    return Token(TYPES.get(spelling, kind), spelling, place)


def _unescaped(spelling: str, place: Place) -> str:
    """Half of a surrogate pair becomes U+FFFD, as it does in JSON that a program reads."""
    try:
        return re.sub(r"[\ud800-\udfff]", "\ufffd", json.loads(spelling, strict=False))
    except json.JSONDecodeError as failure:
        escape = Place(place.source, place.offset + spelling.rindex("\\", 0, failure.pos + 1), 2)
        hint = r"the escapes are \" \\ \/ \b \f \n \r \t, and \u with four hexadecimal digits"
        raise CompileError(Diagnostic("this is no escape of JSON's", escape, hint)) from None
