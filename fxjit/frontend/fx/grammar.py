"""The grammar of Fx. Operators have no priority and group from the left."""

import math
from collections.abc import Iterator
from typing import TypeVar

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.literals import Scalar, Truth, spell
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.lexer import Lexer
from fxjit.frontend.fx.syntax_errors import QUOTES, explain
from fxjit.frontend.parsing import Action, Grammar, Token, UnexpectedToken

T = TypeVar("T")

KEYWORD_VALUES: dict[str, Scalar] = {"_nan": math.nan, "_inf": math.inf, **{spell(t): t for t in Truth}}


def _same(value: T) -> T:
    return value


def _appended(items: list[T], _separator: Token, item: T) -> list[T]:
    items.append(item)
    return items


def _separated(name: str, element: str) -> dict[str, Action]:
    return {f"{name}: {element}": lambda item: [item], f"{name}: {name} COMMA {element}": _appended}


def _import(sign: Token, name: Token, extension: Token | None = None) -> syntax.Import:
    if extension and extension.text != "fx":
        hint = f"write {sign.text}{name.text} or {sign.text}{name.text}.fx"
        raise CompileError(Diagnostic("only .fx files can be imported", extension.place, hint))
    return syntax.Import(name.text, sign.text == "$", name.place)


RULES: dict[str, Action] = {
    "terminated: item": _same,
    "terminated: item SEMICOLON": lambda item, _: item,
    "item: ": lambda: None,
    "item: expression": _same,
    "item: sign NAME": _import,
    "item: sign NAME DOT NAME": lambda sign, name, _, extension: _import(sign, name, extension),
    "item: DEFINE head note COLON body": lambda _, head, note, __, body: syntax.Definition(head, note, body),
    "sign: DOLLAR": _same,
    "sign: AT": _same,
    "head: NAME": lambda name: syntax.Head(name.text, [], name.place),
    "head: MINUS type": lambda minus, operand: syntax.Head("-", [operand], minus.place),
    "head: type operator type": lambda left, op, right: syntax.Head(op.text, [left, right], left.place),
    "type: NAME": _same,
    "type: QUERY": _same,
    "note: ": lambda: None,
    "note: NOTE": lambda note: note.text,
    "body: ": lambda: None,
    "body: QUERY": lambda _: None,
    "body: expression": _same,
    "operator: OPERATOR": _same,
    "operator: MINUS": _same,
    "expression: operand": _same,
    "expression: expression operator operand": lambda a, op, b: syntax.Operation(op.text, [a, b], op.place),
    "operand: MINUS operand": lambda minus, operand: syntax.Operation("-", [operand], minus.place),
    "operand: chain": _same,
    "chain: atom": _same,
    "chain: chain LPAREN expressions RPAREN": lambda f, _, arguments, __: syntax.Call(f, arguments, f.place),
    "chain: chain DOT NAME": lambda owner, _, name: syntax.Member(owner, name.text, name.place),
    "atom: NUMBER": lambda number: syntax.Literal(float(number.text), number.place),
    "atom: STRING": lambda string: syntax.Literal(string.text, string.place),
    "atom: KEYWORD": lambda keyword: syntax.Literal(KEYWORD_VALUES[keyword.text], keyword.place),
    "atom: ERROR": lambda error: syntax.ErrorLiteral(error.text, error.place),
    "atom: NAME": lambda name: syntax.Name(name.text, name.place),
    "atom: LPAREN expression RPAREN": lambda _, inner, __: inner,
    "atom: LBRACE RBRACE": lambda brace, _: syntax.List([], brace.place),
    "atom: LBRACE expressions RBRACE": lambda brace, items, _: syntax.List(items, brace.place),
    "atom: NAME LBRACE members RBRACE": lambda name, _, parts, __: syntax.Object(name.text, parts, name.place),
    "atom: QUERY parameters cases": lambda q, names, cases: syntax.Function(names, cases[0], cases[1], q.place),
    "parameters: LPAREN names RPAREN": lambda _, names, __: names,
    "cases: LBRACE expression RBRACE": lambda _, otherwise, __: ([], otherwise),
    "cases: LBRACE clauses RBRACE": lambda _, clauses, __: (clauses, None),
    "cases: LBRACE clauses COMMA expression RBRACE": lambda _, clauses, __, last, ___: (clauses, last),
    "clause: expression COLON expression": lambda guard, _, result: (guard, result),
    "member: NAME COLON expression": lambda name, _, value: (name, value),
    **_separated("expressions", "expression"),
    **_separated("members", "member"),
    **_separated("names", "NAME"),
    **_separated("clauses", "clause"),
}
GRAMMAR = Grammar("fx", "terminated", RULES)


def parse(source: Source) -> syntax.File:
    """An item with a mistake is left out, and parsing goes on after the next semicolon."""
    lexer = Lexer(source, parses)
    file = syntax.File([], lexer.warnings, set())
    for tokens in lexer.items():
        try:
            if item := GRAMMAR.parse(tokens):
                file.items.append(item)
        except UnexpectedToken:
            file.diagnostics.append(explain(lexer.item, lexer.at_end))
            names = [token for token in (*lexer.item, *tokens) if token.type == "NAME"]
            file.unparsed_names.update(word for token in names for word in (token.text, *token.place.text.split()))
            # What follows an unclosed quote is text and code by turns, and would give nothing but false reports.
            if any(token.type == "OTHER" and token.text in QUOTES for token in lexer.item):
                file.is_cut_short = True
                break
        except CompileError as error:
            file.diagnostics += error.diagnostics
            file.is_cut_short = True
    return file


def is_unfinished(text: str) -> bool:
    """Whether more lines could mend the text: it stops in the middle of an item or a literal, or after a colon."""
    lexer = Lexer(Source("", text), parses)
    for tokens in lexer.items():
        if not parses(tokens):
            return lexer.at_end or (lexer.item[-1].type == "OTHER" and lexer.item[-1].text in QUOTES)
    return bool(lexer.item) and lexer.item[-1].type == "COLON"


def parses(tokens: Iterator[Token]) -> bool:
    try:
        GRAMMAR.parse(tokens)
    except (UnexpectedToken, CompileError):
        return False
    return True
