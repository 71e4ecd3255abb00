"""CYX text as tokens.

Line ends mean nothing to the grammar. The two places where they matter are settled here: a bracket, `++` or `--`
that starts a line gets a type that cannot continue an expression, and a `return` that ends a line one that
takes no value.
"""

import re
from collections.abc import Iterator

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.source import Place, Source
from fxjit.frontend.parsing import Token, make_scanner, stray_character

PATTERNS = {
    "BLANKS": r"(?:[\s\u200b\ufeff]++|(?://|\#)[^\n]*+|/\*[\s\S]*?\*/)+",
    "NAME": r"[A-Za-z_][A-Za-z0-9_]*",
    "DOUBLE": r"(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+",
    "INT": r"[0-9]+",
    "STRING": r""""(?>(?:[^"\\]++|\\[\s\S])*)"|'(?>(?:[^'\\]++|\\[\s\S])*)'""",
    "UNCLOSED": r"""/\*|["']""",
    "SYMBOL": r"\+\+|--|&&|\|\||[=!<>]=|=>|[-+*/%&|^!<>=(){}\[\],;:]",
    "OTHER": r"[\s\S]",
}
MARKS = "|| && | ^ & ! = => ( ) [ ] { } , ; :"
MARK_TYPES = """OR AND BAR CARET AMPERSAND NOT ASSIGN ARROW
    LPAREN RPAREN LBRACKET RBRACKET LBRACE RBRACE COMMA SEMICOLON COLON"""
TYPES = {
    **{word: word.upper() for word in ("if", "else", "for", "while", "return", "fun", "void")},
    **dict.fromkeys(("int", "double", "string", "bool", "list", "var"), "TYPE"),
    **dict.fromkeys(("true", "false", "null"), "CONSTANT"),
    **dict.fromkeys(("break", "continue"), "LEAVE"),
    **dict.fromkeys(("++", "--"), "STEP"),
    **dict.fromkeys(("==", "!="), "EQUALITY"),
    **dict.fromkeys(("<", "<=", ">", ">="), "ORDER"),
    **dict.fromkeys("+-", "SIGN"),
    **dict.fromkeys("*/%", "PRODUCT"),
} | dict(zip(MARKS.split(), MARK_TYPES.split(), strict=True))
ESCAPES = {"n": "\n", "t": "\t", "\\": "\\", '"': '"', "'": "'"}
ENDS_EXPRESSION = ("NAME", "INT", "DOUBLE", "STRING", "CONSTANT", "RPAREN", "RBRACKET", "RBRACE", "STEP")
SCANNER = make_scanner(PATTERNS)


class Lexer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.read: list[Token] = []
        self.open_brackets: list[Token] = []
        self.at_end = False

    def tokens(self) -> Iterator[Token]:
        text, scanner = self.source.text, SCANNER.clone()
        scanner.input(text)
        starts_line = False
        while raw := scanner.token():
            if raw.type == "BLANKS":
                starts_line = "\n" in raw.value
                continue
            token = _token(raw.type, raw.value, Place(self.source, raw.lexpos, len(raw.value)))
            if starts_line and token.type in ("LPAREN", "LBRACKET", "STEP") and self._could_continue():
                token.type = "FRESH_" + token.type
            elif token.type == "RETURN" and (blanks := _BLANKS.match(text, scanner.lexpos)) and "\n" in blanks.group():
                token.type = "LEAVE"
            starts_line = False
            self.read.append(token)
            yield token
            if token.type != "STRING" and token.text in ("(", "[", "{"):
                self.open_brackets.append(token)
            elif token.type in ("RPAREN", "RBRACKET", "RBRACE"):
                self.open_brackets.pop()
        self.at_end = True

    def _could_continue(self) -> bool:
        is_enclosed = self.open_brackets and self.open_brackets[-1].text != "{"
        return not is_enclosed and bool(self.read) and self.read[-1].type in ENDS_EXPRESSION


_BLANKS = re.compile(PATTERNS["BLANKS"])


def _token(kind: str, spelling: str, place: Place) -> Token:
    if kind == "UNCLOSED":
        what, closer = ("comment", "*/") if spelling == "/*" else ("string", spelling)
        raise CompileError(Diagnostic(f"this {what} is never closed", place, f"a {closer} is missing"))
    if spelling in ("“", "”", "‘", "’"):
        raise CompileError(Diagnostic(f"unexpected curly quote {spelling}", place, "write a straight one, \" or '"))
    if kind == "OTHER":
        raise CompileError(stray_character(Token(kind, spelling, place)))
    if kind == "STRING":
        # Any other backslash stands for itself.
        return Token(kind, re.sub(r"\\(.)", lambda match: ESCAPES.get(match[1], match[0]), spelling[1:-1]), place)
    return Token(TYPES.get(spelling, kind), spelling, place)
