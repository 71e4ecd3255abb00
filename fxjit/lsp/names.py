"""What each name in one file of Fx is, read from its tokens alone, since text that is being typed seldom parses."""

import re
from bisect import bisect_left
from dataclasses import field
from enum import Enum

from fxjit.core.record import record
from fxjit.core.source import Place, Source
from fxjit.frontend.fx.editions import FX1, FX3, Edition
from fxjit.frontend.fx.grammar import tokens_of
from fxjit.frontend.fx.lexer import CLOSERS, OPENERS
from fxjit.frontend.parsing import Token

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


@record
class Scope:
    """A function, from its first parenthesis to the end of its body. A variable is known from its offset on."""

    start: int
    end: int
    outer: "Scope | None"
    variables: list[tuple[int, Mention]] = field(default_factory=list)

    def visible(self, offset: int) -> dict[str, Mention]:
        return {each.name: each for start, each in self.variables if start <= offset}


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
    kind: str  # "parameters", "body", "members" or "plain"
    scope: Scope | None
    local: Mention | None = None  # Its value is being read.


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
        brackets, closed = [_Bracket("plain", None)], _Bracket("plain", None)
        for index, token in enumerate(tokens):
            before, after, inner = kinds[index], kinds[index + 2], brackets[-1]
            if token.type == "PARAMETERS" or (token.type, before) == ("LPAREN", "QUERY"):
                # One that is never closed reaches to the end of its item, and over the blanks after that.
                blanks = re.compile(r"\s*").match(self.source.text, tokens[-1].place.end)
                self.scopes.append(Scope(token.place.offset, blanks.end() if blanks else 0, inner.scope))
                brackets.append(_Bracket("parameters", self.scopes[-1]))
            elif token.type == "LBRACE" and before in ("RPAREN", "ARROW") and closed.kind == "parameters":
                brackets.append(_Bracket("body", closed.scope))
            elif token.type in OPENERS:
                has_members = token.type == "LBRACE" and before in ("NAME", "DOT")
                brackets.append(_Bracket("members" if has_members else "plain", inner.scope))
            elif token.type in CLOSERS and len(brackets) > 1:
                if (closed := brackets.pop()).kind == "body" and closed.scope:
                    closed.scope.end = token.place.offset
            elif token.type == "END_OF_LOCAL" and inner.local and inner.scope:
                _bind(inner.local, inner.scope, token.place.end)
            elif token.type == "NAME":
                self._read_name(token, before, after, inner)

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
            if inner.kind == "body" and before in ("LBRACE", "COMMA", "END_OF_LOCAL") and after == "COLON":
                inner.local = mention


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
