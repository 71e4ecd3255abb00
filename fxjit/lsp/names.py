"""What each name in one file of Fx is, read from its tokens alone, since text that is being typed seldom parses."""

import math
import re
from bisect import bisect_left
from dataclasses import field
from enum import Enum

from fxjit.core.record import record
from fxjit.core.source import Place, Source
from fxjit.frontend.fx.editions import FX1, FX3, Edition
from fxjit.frontend.fx.grammar import tokens_of
from fxjit.frontend.fx.lexer import CLOSERS, OPENERS, may_hold_clauses
from fxjit.frontend.parsing import Token

HOLD_CLAUSES = "body", "clauses"
_BEFORE_DEFINITION = re.compile(r"(?://[^\n\"]*)?\n(?=[A-Za-z]\w*(?:\(.*\))? *:)")


class Role(Enum):
    GLOBAL = "global"
    VARIABLE = "variable"
    MEMBER = "member"
    TYPE = "type"
    IMPORT = "import"


@record
class Mention:
    """A variable's `binder` is the mention that brings it in. A member is defined wherever an object is given it."""

    name: str
    place: Place
    role: Role
    defines: bool = False
    binder: "Mention | None" = None
    scope: "Scope | None" = None
    known_until: float = math.inf  # For a local name in parentheses.


@record
class Scope:
    """A function, from its first parenthesis to the end of its body. A variable is known from its offset on."""

    start: int
    end: int
    outer: "Scope | None"
    variables: list[tuple[int, Mention]] = field(default_factory=list)
    listed_end: int | None = None  # The offset of its closing square bracket.

    def visible(self, offset: int) -> dict[str, Mention]:
        return {each.name: each for start, each in self.variables if start <= offset <= each.known_until}


@record
class Entry:
    """A definition. An operator's name is its whole head."""

    name: str
    place: Place
    extent: Place
    note: str | None
    parameters: list[str] | None
    body: int  # Its offset.
    has_body: bool

    @property
    def heading(self) -> str:
        is_called = self.parameters is not None and self.name.isidentifier()
        return f"{self.name}({', '.join(self.parameters or ())})" if is_called else self.name


@record
class _Bracket:
    kind: str  # "parameters", "body", "clauses", "members" or "plain"
    scope: Scope | None
    start: int = 0
    names: list[Mention] = field(default_factory=list)  # Those that stand directly in it.
    locals: list[Mention] = field(default_factory=list)  # Their value is being read.


class Names:
    """`offences` are where the source does not parse."""

    def __init__(self, source: Source, edition: Edition, offences: list[int]) -> None:
        self.source, self.edition = source, edition
        self.mentions: list[Mention] = []
        self.entries: list[Entry] = []
        self.scopes: list[Scope] = []
        self.items = _items(tokens_of(source, edition))
        if offences and edition is FX3:
            self.items = _items(tokens_of(_mended(source, self.items, offences)))
        for item in self.items:
            self._read(item[self._read_head(item) :])

    def mention_at(self, offset: int) -> Mention | None:
        """A cursor just after a name is still on it."""
        return next((each for each in self.mentions if each.place.offset <= offset <= each.place.end), None)

    def scope_at(self, offset: int) -> Scope | None:
        return next((each for each in reversed(self.scopes) if each.start < offset <= each.end), None)

    def item_at(self, offset: int) -> list[Token]:
        """The last that starts before it."""
        index = bisect_left(self.items, offset, key=lambda item: item[0].place.offset)
        return self.items[max(0, index - 1)] if self.items else []

    def _place(self, start: int, end: int) -> Place:
        return Place(self.source, start, end - start)

    def _mention(self, token: Token, role: Role, defines: bool = False, scope: Scope | None = None) -> Mention:
        place = self._place(token.place.offset, token.place.end)
        self.mentions.append(Mention(token.text, place, role, defines, scope=scope))
        return self.mentions[-1]

    def _read_head(self, item: list[Token]) -> int:
        """Gives the index of the first token of the item's expression."""
        kinds = [token.type for token in item]
        if kinds[0] == "PATH" or kinds[:2] in (["DOLLAR", "NAME"], ["AT", "NAME"], ["AMPERSAND", "NAME"]):
            self._mention(item[kinds[0] != "PATH"], Role.IMPORT)
            return len(item)
        if kinds[0] != "DEFINE" or len(item) == 1:
            return 0
        colon = kinds.index("COLON") if "COLON" in kinds else 2  # fx1's constructors have none.
        head = [token for token in item[1:colon] if token.type != "NOTE"]
        for token in (each for each in head if each.type == "NAME"):
            self._mention(token, Role.TYPE if len(head) > 1 else Role.GLOBAL, defines=len(head) == 1)
        note = next((" ".join(token.text.split()) for token in item[:colon] if token.type == "NOTE"), None)
        place, extent = [self._place(head[0].place.offset, each[-1].place.end) for each in (head, item)]
        name = "".join(token.text for token in head)
        body = item[min(colon + 1, len(item) - 1)].place.offset
        has_body = not {*kinds[colon + 1 :]} <= {"QUERY", "SEPARATOR"}
        self.entries.append(Entry(name, place, extent, note, _parameters(item[colon + 1 :]), body, has_body))
        return colon + 1

    def _read(self, tokens: list[Token]) -> None:
        kinds = ["", *[token.type for token in tokens], ""]
        # What is never closed reaches to the end of its item, and over the blanks after that.
        blanks = re.compile(r"\s*").match(self.source.text, tokens[-1].place.end) if tokens else None
        brackets, closed, end = [_Bracket("plain", None)], _Bracket("plain", None), blanks.end() if blanks else 0
        for index, token in enumerate(tokens):
            before, after, inner = kinds[index], kinds[index + 2], brackets[-1]
            if token.type in OPENERS:
                brackets.append(self._opened(token, tokens[index - 1] if index else None, inner, closed, end))
            elif token.type in CLOSERS and len(brackets) > 1:
                _close(closed := brackets.pop(), brackets[-1], token.place.offset)
                if after == "COLON" and token.type == "RBRACE" and brackets[-1].kind in HOLD_CLAUSES:
                    brackets[-1].locals = closed.names
            elif token.type == "END_OF_LOCAL" and inner.scope:
                for each in inner.locals:
                    _bind(each, inner.scope, token.place.end)
            elif token.type == "NAME":
                self._read_name(token, before, after, inner)
                inner.names.append(self.mentions[-1])

    def _opened(self, token: Token, previous: Token | None, inner: _Bracket, closed: _Bracket, end: int) -> _Bracket:
        """`closed` is the last bracket before it."""
        before, start = previous.type if previous else "", token.place.offset
        if token.type == "PARAMETERS" or (token.type == "LPAREN" and before in ("QUERY", "RBRACKET")):
            self.scopes.append(scope := Scope(start, end, inner.scope))
            if previous and before == "RBRACKET":
                # A listed name is one variable inside and out, so that it is renamed in both.
                scope.variables += [(start, each.binder) for each in closed.names if each.binder]
                scope.listed_end = previous.place.offset
            return _Bracket("parameters", scope)
        if token.type == "LBRACE" and before in ("RPAREN", "ARROW") and closed.kind == "parameters":
            return _Bracket("body", closed.scope)
        if token.type == "LPAREN" and may_hold_clauses(before, token.type) and self.edition is FX3:
            self.scopes += [] if inner.scope else [Scope(start, end, None)]
            return _Bracket("clauses", inner.scope or self.scopes[-1], start)
        return _Bracket("members" if token.type == "LBRACE" and before in ("NAME", "DOT") else "plain", inner.scope)

    def _read_name(self, token: Token, before: str, after: str, inner: _Bracket) -> None:
        if inner.kind == "parameters" and inner.scope:
            _bind(self._mention(token, Role.VARIABLE, scope=inner.scope), inner.scope, token.place.offset)
        elif before == "DOT" or (inner.kind == "members" and before in ("LBRACE", "COMMA")):
            self._mention(token, Role.MEMBER, defines=before != "DOT" and after == "COLON")
        elif after == "LBRACE":
            self._mention(token, Role.TYPE, defines=True)
        else:
            mention, scope = self._mention(token, Role.GLOBAL, scope=inner.scope), inner.scope
            while scope and not mention.binder:
                mention.binder = scope.visible(token.place.offset).get(token.text)
                scope = scope.outer if self.edition is FX1 else None
            mention.role = Role.VARIABLE if mention.binder else Role.GLOBAL
            # Only its semicolon will tell a local name from a guard.
            if inner.kind in HOLD_CLAUSES and before in (*OPENERS, "COMMA", "END_OF_LOCAL") and after == "COLON":
                inner.locals = [mention]


def _close(bracket: _Bracket, outer: _Bracket, offset: int) -> None:
    if bracket.kind in HOLD_CLAUSES and bracket.scope is not outer.scope and bracket.scope:
        bracket.scope.end = offset
    elif bracket.kind == "clauses" and bracket.scope:
        for _, each in bracket.scope.variables:
            if each.place.offset > bracket.start:
                each.known_until = min(each.known_until, offset)


def _bind(mention: Mention, scope: Scope, start: int) -> None:
    mention.role, mention.defines, mention.binder = Role.VARIABLE, True, mention
    scope.variables.append((start, mention))


def _parameters(body: list[Token]) -> list[str] | None:
    """If a function is the whole of it."""
    kinds = [token.type for token in body]
    if (kinds[:2] != ["QUERY", "LPAREN"] and kinds[:1] != ["PARAMETERS"]) or "RPAREN" not in kinds:
        return None
    return [token.text for token in body[: kinds.index("RPAREN")] if token.type == "NAME"]


def _items(tokens: list[Token]) -> list[list[Token]]:
    items: list[list[Token]] = [[]]
    for token in tokens:
        items[-1].append(token)
        if token.type == "SEPARATOR":
            items.append([])
    return [each for each in items if each]


def _mended(source: Source, items: list[list[Token]], offences: list[int]) -> Source:
    """An unfinished item would swallow the next definition. This ends it, and moves no other character."""
    text = source.text
    for start, end in ((item[0].place.offset, item[-1].place.end) for item in items):
        if any(start <= offset <= end for offset in offences):
            ended = _BEFORE_DEFINITION.sub(lambda gap: ";".ljust(len(gap[0])), text[start:end])
            text = text[:start] + ended + text[end:]
    return Source(source.name, text)
