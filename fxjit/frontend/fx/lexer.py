"""Fx text as tokens.

Three things make this more than a list of patterns. Blanks mean nothing even inside a token, so the patterns
allow them between any two characters. A note is raw text that can only be told from an argument list by
the colon after it, so each item starts with a look ahead; a definition is announced by a DEFINE token. And a
semicolon ends an item, even with a bracket open, unless it ends a local name.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache

from fxjit.core.diagnostics import Diagnostic, Remedy
from fxjit.core.operators import FILTER
from fxjit.core.source import Place, Source
from fxjit.frontend.fx.editions import EDITIONS, FX1, FX2, FX3, MINUS, RESPELLED, Edition
from fxjit.frontend.limits import MAX_PARENTHESES
from fxjit.frontend.parsing import Token, make_scanner

SPACE = r"[\s\u200b\ufeff]"
COMMENT = r"//[^\n]*+"

# In these, a space stands for any blanks.
WORD = r"[A-Za-z_](?>(?: [A-Za-z0-9_])*)"
DIGITS = r"[0-9](?>(?: [0-9])*)"
NUMBER = rf"(?:{DIGITS}(?: \.(?: {DIGITS})?)?|\. {DIGITS})(?: [eE] (?:(?:\+|{MINUS}) )?{DIGITS})?"
HEXADECIMAL = r"0 [xX] [0-9A-Fa-f](?>(?: [0-9A-Fa-f])*)"
PARAMETERS = rf"\( {WORD}(?: , {WORD})* \)"
PUNCTUATION = {
    "(": "LPAREN",
    ")": "RPAREN",
    "{": "LBRACE",
    "}": "RBRACE",
    "[": "LBRACKET",
    "]": "RBRACKET",
    ",": "COMMA",
    ":": "COLON",
    ".": "DOT",
    "?": "QUERY",
    "$": "DOLLAR",
    "@": "AT",
    "&": "AMPERSAND",
    "|": "BAR",
}
OPENERS = ("LPAREN", "PARAMETERS", "LBRACE", "LBRACKET")
CLOSERS = ("RPAREN", "RBRACE", "RBRACKET")
ATOMS = ("NAME", "NUMBER", "HEXADECIMAL", "STRING", "ERROR", "KEYWORD")
ENDS_OPERAND = (*ATOMS, "RPAREN", "RBRACE")
OPERATORS = ("OPERATOR", "MINUS")
KEYWORDS = ("_true", "_false", "_possible", "_illegal", "_nan", "_inf")

_BLANKS = re.compile(f"(?:{SPACE}++|{COMMENT})+")
_FX1_COMMENT = re.compile(r"#(?>(?:[^#]++|##)*)#")
# It runs to the next bar. Were it to take in semicolons and lines, any fx3 file that starts with an import would do.
_FX2_PATH = re.compile(r"\$\s*+([^|;\n]*[^|;\s])")
_PARENTHESIS = re.compile(r"[()]")
_HIDES_PARENTHESES = re.compile(r"""["'“‘]|//""")
_GROUPS_OF_THREE = re.compile(r"(\d*|\d{1,3}( \d{3})+)(\.(\d*|(\d{3} )+\d{1,3}))?([eE][-+]?\d+)?")
_GROUPS_OF_BYTES = re.compile(r"0[xX]\w+( \w\w(\w\w)?)+")


class Patterns:
    def __init__(self, edition: Edition) -> None:
        blank = f"(?:{SPACE}++|{COMMENT})" if edition is FX3 else SPACE

        def spaced(pattern: str) -> str:
            return pattern.replace(" ", f"(?>{blank}*)")

        arrows = {} if edition is FX3 else {"PARAMETERS": rf"(?={PARAMETERS} = >)\(", "ARROW": "= >"}
        patterns = {
            "BLANKS": blank + "+",
            "NAME": WORD,
            **({"HEXADECIMAL": HEXADECIMAL} if edition is FX3 else {}),
            "NUMBER": NUMBER,
            "STRING": r'"(?>(?:[^"]++|"")*)"|“(?>(?:[^”]++|””)*)”',
            "ERROR": r"'(?>(?:[^']++|'')*)'|‘(?>(?:[^’]++|’’)*)’",
            **arrows,
            # In fx2, || would pass for an empty item where somebody meant 'or'.
            "SEPARATOR": r"\|(?!\|)" if edition is FX2 else ";",
            "OPERATOR": edition.operators,
            "MINUS": MINUS,
            "OTHER": r"[\s\S]",
        }
        self.scanner = make_scanner({name: spaced(pattern) for name, pattern in patterns.items()})
        heads = edition.heads.format(
            word=WORD, type=rf"(?:{WORD}|\?)", minus=MINUS, operator=f"(?:{edition.operators}|{MINUS})"
        )
        self.head = re.compile(spaced(f"(?:{heads}) "))
        self.gap = re.compile(spaced(" "))
        self.constructor = re.compile(spaced(rf"{WORD} {PARAMETERS} \|")) if edition is FX1 else None


@cache
def _patterns(edition_name: str) -> Patterns:
    return Patterns(EDITIONS[edition_name])


class Lexer:
    """`parses` says whether some tokens make an expression, which settles an item that reads both ways."""

    def __init__(self, source: Source, parses: Callable[[Iterator[Token]], bool], edition: Edition = FX3) -> None:
        self.source = source
        self.edition = edition
        self._patterns = _patterns(edition.name)
        self.warnings: list[Diagnostic] = []
        self.item: list[Token] = []
        self.at_end = False
        self._parses = parses

    def items(self, position: int = 0) -> Iterator[Iterator[Token]]:
        """The tokens of each item with its separator. One item must be read to its end before the next."""
        position = position or (len(self.source.lines[0]) if self.source.text.startswith("#!") else 0)
        while not self.at_end:
            self.item = []
            yield self._recorded(self._item(self._skip_blanks(position)))
            position = self.item[-1].place.offset + 1 if self.item else position

    def _recorded(self, tokens: Iterator[Token]) -> Iterator[Token]:
        for token in tokens:
            self.item.append(token)
            yield token
        self.at_end = not self.item or self.item[-1].type != "SEPARATOR"

    def _item(self, start: int) -> Iterator[Token]:
        text = self.source.text
        while self.edition is FX1 and (comment := _FX1_COMMENT.match(text, start)):
            start = self._skip_blanks(comment.end())
        if self.edition is FX2 and (path := _FX2_PATH.match(text, start)):
            yield Token("PATH", path.group(1), Place(self.source, path.start(1), len(path.group(1))))
            start = path.end()
        elif self.edition is FX1 and text.startswith("$", start):
            yield Token("DOLLAR", "$", Place(self.source, start))
            start += 1
        elif self._patterns.constructor and self._patterns.constructor.match(text, start):
            yield Token("DEFINE", "", Place(self.source, start))
        head = None if self.item else self._patterns.head.match(text, start)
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
        end = _closing(text, start) if self.edition is FX3 and text.startswith("(", start) else start
        if end is None or not text.startswith(":", self._skip_blanks(end)):
            return None
        if _HIDES_PARENTHESES.search(text, start, end) and self._parses(self._scan(item_start, len(text), [])):
            return None
        return end

    def _skip_blanks(self, position: int) -> int:
        gap = self._patterns.gap.match(self.source.text, position)
        return gap.end() if gap else position

    def _scan(self, start: int, end: int, warnings: list[Diagnostic]) -> Iterator[Token]:
        """The tokens from `start` up to `end`, or to the first separator."""
        scanner = self._patterns.scanner.clone()
        scanner.input(self.source.text)
        scanner.lexpos, brackets = start, Brackets()
        while scanner.lexpos < end:
            raw = scanner.token()
            if raw.type != "BLANKS":
                token = _token(raw.type, raw.value, Place(self.source, raw.lexpos, len(raw.value)))
                if token.text == "\\" and token.type == "OPERATOR" and self.edition is FX1:
                    token.text = FILTER
                if len(token.text) < len(raw.value) and raw.type in ("NAME", "NUMBER", "HEXADECIMAL"):
                    warnings += _split_warnings(token, raw.value)
                if self.edition is FX3:
                    brackets.follow(token)
                yield token
                if token.type == "SEPARATOR":
                    return


class Brackets:
    """Keeps the first two tokens of the line that is being read in each open bracket that may hold clauses, and None
    for the others."""

    def __init__(self) -> None:
        self._open: list[list[str] | None] = []
        self._previous = ""

    def follow(self, token: Token) -> None:
        """Gives a semicolon its true type. One after `name=value` is wrong, but is taken to be within the item."""
        line = self._open[-1] if self._open else None
        if token.type == "SEPARATOR" and line in (["NAME", ":"], ["LBRACE", ":"], ["NAME", "="]):
            token.type = "END_OF_LOCAL" if line[1] == ":" else "END_OF_ASSIGNMENT"
            line.clear()
        elif line and token.type == "COMMA":
            line.clear()
        elif line is not None and len(line) < 2:
            line.append(token.text if token.type in ("COLON", "OPERATOR") else token.type)
        if token.type in OPENERS:
            self._open.append([] if may_hold_clauses(self._previous, token.type) else None)
        elif token.type in CLOSERS:
            del self._open[-1:]
        self._previous = token.type


def may_hold_clauses(previous: str, opener: str) -> bool:
    """By the types of a bracket and of the token before it: a function's body, or parentheses that are no call's."""
    if opener == "LPAREN":
        return previous not in (*ENDS_OPERAND, "QUERY", "RBRACKET")
    return (previous, opener) == ("RPAREN", "LBRACE")


def _token(kind: str, spelling: str, place: Place) -> Token:
    if kind in ("STRING", "ERROR"):
        return Token(kind, spelling[1:-1].replace(spelling[-1] * 2, spelling[-1]), place)
    if kind == "OTHER":
        return Token(PUNCTUATION.get(spelling, kind), spelling, place)
    text = _plain(spelling, "")
    text = RESPELLED.get(text, text)
    return Token("KEYWORD" if text in KEYWORDS else kind, text, place)


def _plain(spelling: str, blank: str) -> str:
    return _BLANKS.sub(blank, spelling).replace("–", "-").replace("−", "-")


def _split_warnings(token: Token, spelling: str) -> list[Diagnostic]:
    groups = {"NUMBER": _GROUPS_OF_THREE, "HEXADECIMAL": _GROUPS_OF_BYTES}.get(token.type)
    if groups and groups.fullmatch(_plain(spelling, " ")):
        return []
    what = "number" if groups else "name"
    message = f"blanks mean nothing in Fx, so this is the one {what} {token.text}"
    separator = "';'" if "\n" in spelling else "comma or an operator"
    remedy = Remedy("replace", end_of_first_line(token), ";") if "\n" in spelling else None
    return [Diagnostic(message, token.place, f"is a {separator} missing?", "warning", remedy=remedy)]


def end_of_first_line(token: Token) -> Place:
    """Of a name or a number that has run on into the next line."""
    first = re.split("\n|//", token.place.text)[0].rstrip()
    return Place(token.place.source, token.place.offset + len(first), 0)


def _closing(text: str, opening: int) -> int | None:
    """The offset after the parenthesis that pairs with the one at `opening`, in raw text."""
    depth = 0
    for parenthesis in _PARENTHESIS.finditer(text, opening):
        depth += 1 if parenthesis.group() == "(" else -1
        if depth == 0:
            return parenthesis.end()
        if depth > MAX_PARENTHESES:
            break
    return None
