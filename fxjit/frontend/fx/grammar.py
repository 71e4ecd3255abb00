"""Parses a file in one edition of Fx, item by item."""

from collections.abc import Iterator
from functools import cache

from fxjit.core.diagnostics import CompileError, TooLarge
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.editions import FX3, Edition
from fxjit.frontend.fx.lexer import Lexer
from fxjit.frontend.fx.rules import FX3_RULES
from fxjit.frontend.fx.syntax_errors import QUOTES, explain
from fxjit.frontend.parsing import Grammar, Token, UnexpectedToken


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
    for tokens in lexer.items():
        if gives_up and file.offences:
            break
        try:
            if item := _grammar(edition.name).parse(tokens):
                file.items.append(item)
        except UnexpectedToken:
            file.diagnostics.append(explain(lexer.item, lexer.at_end, edition))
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
