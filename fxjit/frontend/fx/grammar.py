"""Parses a file in one edition of Fx, item by item."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from fxjit.core.diagnostics import CompileError, TooLarge
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.editions import FX3, Edition
from fxjit.frontend.fx.lexer import CLOSERS, OPENERS, Lexer
from fxjit.frontend.fx.rules import FX3_RULES
from fxjit.frontend.fx.syntax_errors import QUOTES, explain, in_a_row
from fxjit.frontend.parsing import Grammar, Token, UnexpectedToken

MOST_IN_A_ROW = 12


@cache
def _grammar(name: str) -> Grammar:
    if name == FX3.name:
        return Grammar(name, "terminated", FX3_RULES)
    from fxjit.frontend.fx.earlier import FX1_RULES, FX2_RULES

    return Grammar(name, "terminated", FX1_RULES if name == "fx1" else FX2_RULES)


def parse(source: Source, edition: Edition = FX3, gives_up: bool = False) -> syntax.File:
    """An item with a mistake is left out, and parsing goes on with the next, unless it `gives_up`."""
    lexer = Lexer(source, parses, edition)
    file = syntax.File([], lexer.warnings, set())
    passed_over = 0
    for tokens in lexer.items():
        if gives_up and file.offences:
            break
        if passed_over:
            passed_over -= 1
            file.unparsed_names.update(token.text for token in tokens)
            continue
        try:
            if item := _grammar(edition.name).parse(tokens):
                file.items.append(item)
        except UnexpectedToken:
            rest = _rest_of_braces(source, lexer.item[-1]) if edition is FX3 and not lexer.at_end else []
            joined = in_a_row(lexer.item, [token for each in rest for token in each])
            passed_over = len(rest) if joined else 0
            file.diagnostics.append(joined or explain(lexer.item, lexer.at_end, edition))
            file.offences.append(len(source.text) if lexer.at_end else lexer.item[-1].place.offset)
            names = [token for token in (*lexer.item, *tokens) if token.type == "NAME"]
            file.unparsed_names.update(word for token in names for word in (token.text, *token.place.text.split()))
            # What follows an unclosed quote is text and code by turns, and would give nothing but false reports.
            if any(token.type == "OTHER" and token.text in QUOTES for token in lexer.item):
                file.is_cut_short = True
                break
        except TooLarge:
            raise
        except CompileError as error:
            file.diagnostics += error.diagnostics
            file.offences.append(lexer.item[-1].place.offset)
            file.is_cut_short = True
            file.unparsed_names.update(token.text for token in tokens)
    return file


def _rest_of_braces(source: Source, end: Token) -> list[list[Token]]:
    """The few items after a semicolon, if they close a brace that was open there."""
    items, depth = list[list[Token]](), 0
    for tokens in islice(Lexer(source, parses).items(end.place.end), MOST_IN_A_ROW * (end.type == "SEPARATOR")):
        items.append([*tokens])
        for token in items[-1]:
            depth += (token.type in OPENERS) - (token.type in CLOSERS)
            if depth < 0 or token.type == "DEFINE":
                return items if token.type == "RBRACE" else []
    return []


def tokens_of(source: Source, edition: Edition = FX3) -> list[Token]:
    """Whether or not they parse."""
    return [token for tokens in Lexer(source, parses, edition).items() for token in tokens]


def is_unfinished(text: str, edition: Edition = FX3) -> bool:
    """Whether more lines could mend the text: it stops in the middle of an item or a literal, or after a colon."""
    lexer = Lexer(Source("", text), parses, edition)
    for tokens in lexer.items():
        if not parses(tokens, edition):
            return lexer.at_end or (lexer.item[-1].type == "OTHER" and lexer.item[-1].text in QUOTES)
    return bool(lexer.item) and lexer.item[-1].type == "COLON"


def parses(tokens: Iterator[Token], edition: Edition = FX3) -> bool:
    try:
        _grammar(edition.name).parse(tokens)
    except (UnexpectedToken, CompileError):
        return False
    return True
