"""Turns a diagnostic's remedy into edits. The syntax tree has no parentheses and no ends, so this counts tokens."""

from typing import NamedTuple

from fxjit.core.diagnostics import Remedy
from fxjit.core.source import Place
from fxjit.frontend.fx.editions import FX3
from fxjit.frontend.fx.lexer import CLOSERS, OPENERS, OPERATORS
from fxjit.frontend.fx.trees import POWER, SCHOOL_PRIORITIES
from fxjit.frontend.parsing import Token
from fxjit.lsp.names import Names

BOUNDS = ("COMMA", "COLON", "END_OF_LOCAL", "SEPARATOR", "BAR")


class Fix(NamedTuple):
    title: str
    edits: list[tuple[Place, str]]


def fixes(remedy: Remedy, names: Names) -> list[Fix]:
    place = remedy.place
    if remedy.kind == "replace":
        title = f"Replace {place.text} with {remedy.text}" if place.length else f"Add the missing '{remedy.text}'"
        return [Fix(title, [(place, remedy.text)])]
    if remedy.kind == "group":
        chain = Chain(place, names)
        return [
            Fix("Add parentheses to group it as at school", _enclosed(chain.at_school())),
            Fix("Add parentheses that keep its meaning", _enclosed(chain.left_operand())),
        ]
    scope = names.scope_at(place.offset)
    if not scope:
        return []
    first, after = Place(place.source, scope.start + 1, 0), Place(place.source, scope.end + 1, 0)
    passing = Fix(
        f"Pass {place.text} in by partial application", [(first, f"{place.text}, "), (after, f"({place.text})")]
    )
    listing = (
        Place(place.source, scope.listed_end or scope.start, 0),
        f", {place.text}" if scope.listed_end else f"[{place.text}]",
    )
    return [Fix(f"List {place.text} in square brackets", [listing])] * (names.edition is FX3) + [passing]


def _enclosed(span: Place) -> list[tuple[Place, str]]:
    return [(Place(span.source, span.offset, 0), "("), (Place(span.source, span.end, 0), ")")]


class Chain:
    """The operands and operators on either side of one operator, with brackets skipped whole."""

    def __init__(self, operator: Place, names: Names) -> None:
        self._source, self._tokens = operator.source, names.item_at(operator.end)
        self._index = next(i for i, token in enumerate(self._tokens) if token.place.offset == operator.offset)

    def left_operand(self) -> Place:
        return self._span(self._reach(-1, 0), self._index - 1)

    def at_school(self) -> Place:
        """What the operator would take there."""
        priority = SCHOOL_PRIORITIES[self._tokens[self._index].text]
        return self._span(self._reach(-1, priority + (priority == POWER)), self._reach(1, priority))

    def _span(self, first: int, last: int) -> Place:
        start = self._tokens[first].place.offset
        return Place(self._source, start, self._tokens[last].place.end - start)

    def _reach(self, step: int, least: int) -> int:
        """The furthest token before the chain ends, or an operator has less than this priority."""
        index, depth = self._index, 0
        while 0 <= index + step < len(self._tokens):
            token = self._tokens[index + step]
            depth += step * ((token.type in OPENERS) - (token.type in CLOSERS))
            if depth < 0 or (depth == 0 and (token.type in BOUNDS or self._priority(index + step, token) < least)):
                break
            index += step
        return index

    def _priority(self, index: int, token: Token) -> float:
        if token.type not in OPERATORS:
            return float("inf")
        is_sign = not index or self._tokens[index - 1].type in (*OPERATORS, *OPENERS, *BOUNDS)
        return POWER if is_sign else SCHOOL_PRIORITIES.get(token.text, POWER)
