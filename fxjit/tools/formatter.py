"""The one layout of fx3. Only blanks change: every token stays as spelled, and every comment where it was. A list
of literals also keeps its lines.

No operator has blanks around it, and a chain of different operators breaks before each or before none, so that no
part of it seems to bind more tightly than it does.
"""

import re
from collections.abc import Iterator

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.source import Place, Source
from fxjit.frontend.fx.editions import EDITIONS, FX3
from fxjit.frontend.fx.grammar import parse, tokens_of
from fxjit.frontend.fx.imports import named_edition
from fxjit.frontend.fx.lexer import CLOSERS, COMMENT, OPENERS, OPERATORS, SPACE, may_hold_clauses
from fxjit.frontend.parsing import Token
from fxjit.tools.pretty import Break, Group, Hug, Page, Part

MOST_CLAUSES_IN_A_LINE = 3
WIDEST_UNBROKEN_PARAMETERS = 80
IN_TABLES = ("NUMBER", "HEXADECIMAL", "STRING", "ERROR", "KEYWORD", "MINUS", "COMMA", "LBRACE", "RBRACE")
ENDS_OPERAND = (*OPERATORS, *CLOSERS, "COMMA", "COLON", "END_OF_LOCAL", "SEPARATOR", "END")


def formatted(source: Source, language: str = FX3.name) -> str:
    language = (named_edition(source) or language) if language == FX3.name else language
    if language == FX3.name and (file := parse(source)).offences:
        language = next(
            (name for name, each in EDITIONS.items() if not parse(source, each, gives_up=True).offences), language
        )
    if language != FX3.name:
        raise CompileError(Diagnostic(f"{source.name} is {language}, and only fx3 can be formatted"))
    if file.offences:
        raise CompileError(*[each for each in file.diagnostics if each.severity == "error"])
    text = Formatter(source).file()
    # A note is told from a call by its raw text. Should blanks ever tip that, the user's file must not suffer.
    if _meaning(Source(source.name, text)) != _meaning(source):
        raise CompileError(Diagnostic(f"{source.name} cannot be formatted without changing how it is read"))
    return text


def _meaning(source: Source) -> list[tuple[str, str]]:
    return [(token.type, token.text) for token in tokens_of(source)]


class Formatter:
    """Descends through tokens that are known to parse. The gap before a token is taken first, by its container."""

    def __init__(self, source: Source) -> None:
        self._text = source.text
        self._tokens = [*tokens_of(source), Token("END", "", Place(source, len(source.text), 0))]
        self._index = 0
        self._shebang = source.lines[0] if source.text.startswith("#!") else ""
        self._taken_to = len(self._shebang)

    def file(self) -> str:
        page = Page()
        page.write(self._shebang.rstrip())
        while self._next != "END":
            page.end_line(self._break(keeps_empty_lines=True))
            page.write(self._item())
        page.end_line(self._break(keeps_empty_lines=True))
        text = page.text.strip("\n")
        return text and text + "\n"

    @property
    def _next(self) -> str:
        return self._tokens[self._index].type

    @property
    def _peek(self) -> str:
        """The type of the token after the next."""
        return self._tokens[min(self._index + 1, len(self._tokens) - 1)].type

    def _take(self) -> str:
        token = self._tokens[self._index]
        self._index += 1
        self._taken_to = token.place.end
        spelling = token.place.text
        return re.sub(SPACE, "", spelling) if token.type == "OPERATOR" and "//" not in spelling else spelling

    def _break(self, flat: str = "", is_lazy: bool = False, keeps_empty_lines: bool = False) -> Break:
        gap = self._text[self._taken_to : self._tokens[self._index].place.offset]
        comments = [found[0].rstrip() if (found := re.search(COMMENT, line)) else "" for line in gap.split("\n")]
        trailing = comments.pop(0) if self._taken_to else ""
        if comments and self._next != "END":
            comments.pop()  # The next token's own line.
        kept = [each for i, each in enumerate(comments) if each or (keeps_empty_lines and (not i or comments[i - 1]))]
        return Break(flat, is_lazy, trailing, tuple(kept), outdents=self._next in CLOSERS)

    def _gap(self, flat: str = "") -> Part:
        """Where only a comment can end the line."""
        found = self._break()
        return found if found.is_forced else flat

    def _item(self) -> Group:
        parts: list[Part] = []
        if self._next == "DEFINE":
            self._index += 1
            while self._next != "COLON":
                has_note = self._next == "NOTE"
                parts += [self._take(), self._gap()]
            parts = [self._named([*parts], may_hug=not has_note)]
        elif self._next != "SEPARATOR":
            parts.append(self._expression())
        if self._next == "SEPARATOR":
            parts += [self._gap(), self._take()] if parts else [self._take()]
        return Group(parts)

    def _named(self, name: list[Part], may_hug: bool = True) -> Group:
        """A definition, a clause, a local name or a member, from its colon on."""
        parts = [*name, self._take()]
        if self._next in ("SEPARATOR", "END"):
            return Group(parts)
        hug = Hug.GLADLY if may_hug and self._opens_block() else Hug.IF_LONG
        return Group([*parts, self._break(" "), self._expression()], hug)

    def _opens_block(self) -> bool:
        """Whether a function, a list or an object is next."""
        return self._next in ("QUERY", "LBRACE") or (self._next, self._peek) == ("NAME", "LBRACE")

    def _expression(self) -> Group:
        parts: list[Part] = [self._operand()]
        symbols = set()
        while self._next in OPERATORS:
            symbols.add(self._tokens[self._index].text)
            parts += [self._break(), self._take(), self._gap(), self._operand()]
        if symbols in ({"+"}, {"*"}, {"&"}, {"|"}):
            parts = [each._replace(is_lazy=True) if isinstance(each, Break) else each for each in parts]
        return Group(parts)

    def _operand(self) -> Group:
        parts: list[Part] = []
        while self._next == "MINUS":
            parts += [self._take(), self._gap()]
        while True:
            parts.append(self._bracket() if self._next in OPENERS else self._take())
            if self._next in ENDS_OPERAND:
                return Group(parts)
            is_link = self._next == "DOT" and self._tokens[self._index - 1].type in CLOSERS
            parts.append(self._break(is_lazy=True) if is_link and self._peek == "LBRACE" else self._gap())

    def _within(self) -> Iterator[tuple[int, Token]]:
        """The tokens up to the end of the bracket that is next, each with its depth in that."""
        depth = 0
        for index in range(self._index + 1, len(self._tokens)):
            depth += (self._tokens[index].type in OPENERS) - (self._tokens[index].type in CLOSERS)
            if depth < 0:
                return
            yield depth, self._tokens[index]

    def _has_clauses(self) -> bool:
        return any(depth == 0 and token.type == "COLON" for depth, token in self._within())

    def _is_table(self) -> bool:
        """Whether a list is next that has only literals, or lists of them, on more than one line."""
        lines = set()
        for _, token in self._within():
            if token.type not in IN_TABLES:
                return False
            lines.add(token.place.line)
        return len(lines) > 1

    def _bracket(self) -> Group:
        previous = self._tokens[self._index - 1].type if self._index else ""
        is_round = self._next == "LPAREN"
        is_body = may_hold_clauses(previous, self._next) and (not is_round or self._has_clauses())
        keeps_lines = self._next == "LBRACE" and previous not in ("NAME", "DOT", "RPAREN") and self._is_table()
        parts: list[Part] = [self._take()]
        count, has_local, ends_in_block, is_plain = 0, False, False, True
        while self._next not in CLOSERS:
            is_kept = keeps_lines and "\n" in self._text[self._taken_to : self._tokens[self._index].place.offset]
            parts.append(
                self._break(" " * (count > 0), keeps_empty_lines=is_body and count > 0)._replace(is_kept=is_kept)
            )
            count, start, ends_in_block = count + 1, self._index, self._opens_block()
            entry = self._expression()
            parts.append(self._named([entry, self._gap()]) if self._next == "COLON" else entry)
            is_plain &= self._index - start <= 2  # A name or a literal, perhaps with a sign.
            if self._next not in CLOSERS:
                has_local |= self._next == "END_OF_LOCAL"
                parts += [self._gap(), self._take()]
        parts += [self._gap(), self._take()]
        if is_body:
            return Group(parts, is_tall=has_local or count > MOST_CLAUSES_IN_A_LINE)
        if keeps_lines:
            return Group([each._replace(is_lazy=True) if isinstance(each, Break) else each for each in parts])
        if previous in ("QUERY", "RBRACKET") and Group(parts).width <= WIDEST_UNBROKEN_PARAMETERS:
            return Group([each.flat if isinstance(each, Break) else each for each in parts])
        if is_round or is_plain:
            parts[2:] = [each._replace(is_lazy=True) if isinstance(each, Break) else each for each in parts[2:]]
        return Group(parts, Hug.GLADLY if is_round and (ends_in_block or count == 1) else Hug.NEVER)
