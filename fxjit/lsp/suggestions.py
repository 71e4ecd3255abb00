"""What could be typed at a cursor, and which argument of which call that is."""

import os
import re
from typing import Literal, NamedTuple

from fxjit.frontend.fx.editions import FX3
from fxjit.frontend.fx.lexer import CLOSERS, KEYWORDS, OPENERS
from fxjit.frontend.fx.library import LIBRARY_FILES
from fxjit.frontend.fx.syntax_errors import QUOTES
from fxjit.frontend.parsing import Token
from fxjit.lsp.names import Entry, Names, Role
from fxjit.lsp.project import Analysis, library_entries


class Suggestion(NamedTuple):
    name: str
    kind: Literal["Variable", "Function", "Constant", "Field", "Struct", "Module", "Keyword"]
    entry: Entry | None = None


def completions(analysis: Analysis, offset: int) -> list[Suggestion]:
    """The likeliest kinds first. Picking those that fit what has been typed is the editor's job."""
    names = analysis.files[0]
    tokens = _before(names, offset)
    if _is_in_prose(names, tokens, offset):
        return []
    if tokens and tokens[-1].type in ("NAME", "KEYWORD") and offset <= tokens[-1].place.end:
        tokens.pop()
    previous, opener = tokens[-1].type if tokens else "", _open_brackets(tokens)[-1:]
    if previous == "NUMBER":
        return []
    if previous in ("DOLLAR", "AT") and names.edition is FX3:
        return [Suggestion(each, "Module") for each in (LIBRARY_FILES if previous == "DOLLAR" else _beside(analysis))]
    in_object = any(i and tokens[i].type == "LBRACE" and tokens[i - 1].type in ("NAME", "DOT") for i, _ in opener)
    if previous == "DOT" or (in_object and previous in ("LBRACE", "COMMA")):
        return [Suggestion(each, "Field") for each in _defined(analysis, Role.MEMBER)]
    scope = names.scope_at(offset)
    found = [Suggestion(each, "Variable") for each in (scope.visible(offset) if scope else ())]
    for entry in (*reversed(analysis.entries.values()), *library_entries().values()):
        if entry.name.isidentifier():
            found.append(Suggestion(entry.name, "Constant" if entry.parameters is None else "Function", entry))
    found += [Suggestion(each, "Struct") for each in _defined(analysis, Role.TYPE)]
    found += [Suggestion(each, "Keyword") for each in KEYWORDS]
    first: dict[str, Suggestion] = {}
    return [each for each in found if first.setdefault(each.name, each) is each]


def call_at(analysis: Analysis, offset: int) -> tuple[Entry, int] | None:
    """The innermost open call of a definition, and how many arguments it has had, those of `f(a)(` too."""
    names = analysis.files[0]
    tokens = _before(names, offset)
    for index, count in reversed(_open_brackets(tokens)):
        if tokens[index].type == "LBRACE" and index and tokens[index - 1].type == "RPAREN":
            break  # A function's body is a world of its own.
        if tokens[index].type != "LPAREN":
            continue
        while index and tokens[index - 1].type == "RPAREN" and (earlier := _open_brackets(tokens[: index - 1])):
            index, count = earlier[-1][0], count + earlier[-1][1] + 1
        callee = (
            names.mention_at(tokens[index - 1].place.offset) if index and tokens[index - 1].type == "NAME" else None
        )
        if callee:
            entry = analysis.entry(callee.name) if callee.role is Role.GLOBAL else None
            return (entry, count) if entry and entry.parameters else None
    return None


def _before(names: Names, offset: int) -> list[Token]:
    return [token for token in names.item_at(offset) if token.place.offset < offset]


def _open_brackets(tokens: list[Token]) -> list[tuple[int, int]]:
    """The index of each, and how many commas it has had."""
    found: list[tuple[int, int]] = []
    for index, token in enumerate(tokens):
        if token.type in OPENERS:
            found.append((index, 0))
        elif token.type in CLOSERS:
            del found[-1:]
        elif token.type == "COMMA" and found:
            found[-1] = found[-1][0], found[-1][1] + 1
    return found


def _is_in_prose(names: Names, tokens: list[Token], offset: int) -> bool:
    """In a literal, a note or a comment."""
    last = tokens[-1] if tokens else None
    if last and last.type in ("STRING", "ERROR", "NOTE") and offset < last.place.end:
        return True
    if any(token.type == "OTHER" and token.text in QUOTES for token in tokens):
        return True
    start = 0 if not last else last.place.offset if offset <= last.place.end and last.type == "NAME" else last.place.end
    return "//" in names.source.text[start:offset].rpartition("\n")[2]


def _defined(analysis: Analysis, role: Role) -> list[str]:
    return list(dict.fromkeys(each.name for each in analysis.mentions(role) if each.defines))


def _beside(analysis: Analysis) -> list[str]:
    folder, own = os.path.split(analysis.source.name)
    files = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    return [each.removesuffix(".fx") for each in files if each != own and re.fullmatch(r"[A-Za-z]\w*\.fx", each)]
