"""PLY, set up the same way for every language.

PLY normally finds its rules in docstrings and writes its tables beside the module. Here a grammar is data,
so it survives `python -OO`, nothing is written outside the cache, and languages can share rules.

Parsing takes microseconds for each token, so a text that is sure to be past a limit is refused as soon as that shows.
Lowering has the last word on one that is close to it.
"""

import unicodedata
from collections.abc import Callable, Iterator
from functools import cached_property
from types import SimpleNamespace
from typing import Any, ClassVar, TypeVar

from ply import lex, yacc

from fxjit.core.diagnostics import Diagnostic
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.core.store import STORE
from fxjit.frontend.limits import MAX_DEPTH, check_depth, check_parentheses, check_width

T = TypeVar("T")
Action = Callable[..., Any]
# The most that the parser's stack takes, in any of the grammars, for one operation and for what leads up to a bracket.
SYMBOLS_PER_OPERATION = 3
SYMBOLS_PER_BRACKET = 10
BRACKETS = {"(": (0, 1), ")": (0, -1), "[": (1, 1), "]": (1, -1), "{": (1, 1), "}": (1, -1)}


@record
class Token:
    """`type` is the grammar's terminal, and `text` what the token means: a name, or a literal's content."""

    type: str
    text: str
    place: Place
    lexer: object = None  # PLY sets this on a token that it rejects.
    chain: ClassVar[int] = 0  # See `_reduction`.

    @property
    def value(self) -> "Token":
        """What PLY hands to an action."""
        return self


class UnexpectedToken(Exception):
    """The grammar has no use for the token just read."""


def make_scanner(patterns: dict[str, str]) -> Any:
    """A PLY lexer that tries the patterns in order. The last must match any character."""

    def rule(pattern: str, order: int) -> Callable[[Any], Any]:
        def keep(token: Any) -> Any:
            return token

        # PLY orders function rules by the line that they start on.
        keep.__code__ = keep.__code__.replace(co_firstlineno=order + 1)
        return lex.TOKEN(pattern)(keep)  # type: ignore[no-any-return]

    rules = {f"t_{name}": rule(pattern, order) for order, (name, pattern) in enumerate(patterns.items())}
    module = SimpleNamespace(tokens=list(patterns), __file__=__file__, **rules)
    return lex.lex(module=module, optimize=True, lextab="", reflags=0, errorlog=lex.NullLogger())


class Grammar:
    """Productions, each with an action that takes the values of its right side. Terminals are upper case.

    A greedy grammar reads on where a phrase could also end, as with an `else` after two `if`s.
    """

    def __init__(self, name: str, start: str, rules: dict[str, Action], is_greedy: bool = False) -> None:
        self.is_greedy = is_greedy
        self.name = name
        self.start = start
        self.rules = rules

    def _generate(self) -> tuple[Any, Any, list[Any]]:
        productions = [rule.replace(":", " ").split() for rule in self.rules]
        grammar = yacc.Grammar(sorted({word for words in productions for word in words if word.isupper()}))
        for rule, (name, *symbols) in zip(self.rules, productions, strict=True):
            grammar.add_production(name, symbols, rule)
        grammar.set_start(self.start)
        table = yacc.LRGeneratedTable(grammar, "LALR")
        if table.rr_conflicts or (table.sr_conflicts and not self.is_greedy):
            raise ValueError(f"the grammar is ambiguous: {table.rr_conflicts or table.sr_conflicts}")
        brief = [yacc.MiniProduction(each.str, each.name, each.len, each.func, "", 0) for each in table.lr_productions]
        return table.lr_action, table.lr_goto, brief

    @cached_property
    def _table(self) -> Any:
        table = yacc.LRTable()
        table.lr_action, table.lr_goto, table.lr_productions = STORE.remembered(f"{self.name} grammar", self._generate)
        table.bind_callables({rule: _reduction(action) for rule, action in self.rules.items()})
        return table

    def parse(self, tokens: Iterator[Token]) -> Any:
        parser = yacc.LRParser(self._table, _reject)
        checked = _within_limits(tokens, parser)
        return parser.parse(lexer=SimpleNamespace(token=lambda: next(checked, None)))


def _within_limits(tokens: Iterator[Token], parser: Any) -> Iterator[Token]:
    """Watches what nests to the right. Each open bracket, other than a parenthesis, stands for an operation."""
    open_brackets = [0, 0]
    for token in tokens:
        if (bracket := BRACKETS.get(token.text)) and token.place.length == 1:
            open_brackets[bracket[0]] += bracket[1]
            check_parentheses(open_brackets[0], token.place)
            check_depth(open_brackets[1], token.place)
        if len(parser.symstack) > MAX_DEPTH:
            waiting = len(parser.symstack) - SYMBOLS_PER_BRACKET * (1 + sum(open_brackets))
            check_depth(waiting // SYMBOLS_PER_OPERATION, token.place)
        yield token


def stray_character(token: Token, in_names: str = "ASCII letters, digits and _") -> Diagnostic:
    name = f"U+{ord(token.text):04X} {unicodedata.name(token.text, '')}".strip()
    shown = f"'{token.text}' ({name})" if token.text.isprintable() else name
    plain = unicodedata.normalize("NFKC", token.text)
    if plain != token.text and plain.isascii():
        hint = f"write the ASCII '{plain}'"
    elif token.text.isalpha():
        hint = f"names are made of {in_names}"
    else:
        hint = "outside strings, notes and comments it has no meaning"
    return Diagnostic(f"unexpected character {shown}", token.place, hint)


def same(value: T) -> T:
    return value


def separated(name: str, element: str, separator: str = "COMMA", is_limited: bool = False) -> dict[str, Action]:
    """The rules for a list of one or more elements. If it `is_limited`, a message calls them by its name."""

    def longer(items: list[T], between: Token, item: T) -> list[T]:
        if is_limited:
            check_width(len(items) + 1, name, between.place)
        return grown(items, item)

    return {f"{name}: {element}": lambda item: [item], f"{name}: {name} {separator} {element}": longer}


def grown(items: list[T], item: T) -> list[T]:
    items.append(item)
    return items


def _reduction(action: Action) -> Callable[[Any], None]:
    """Watches what nests to the left.

    A symbol's `chain` counts the nodes that each start with the next, as a+b+c does."""

    def hand_on(production: Any) -> None:
        result, part = production.slice
        result.value, result.chain = part.value, part.chain

    def reduce(production: Any) -> None:
        result, *parts = production.slice
        result.value, result.chain = action(*[part.value for part in parts]), 0
        if len(parts) > 1 and (place := getattr(result.value, "place", None)):
            result.chain = parts[0].chain + (result.value is not parts[0].value)
            check_depth(result.chain, place)

    return hand_on if action is same else reduce


def _reject(_token: Token | None) -> None:
    raise UnexpectedToken
