"""The grammar that all editions of Fx share, and the rest of fx3's. Operators have no priority, and group from the
left."""

import math
from typing import Any

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.literals import Scalar, Truth, spell
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.editions import ELEMENT_NAMES
from fxjit.frontend.fx.trees import start_of
from fxjit.frontend.limits import MAX_WIDTH, check_width
from fxjit.frontend.parsing import Action, Token, grown, same, separated

KEYWORD_VALUES: dict[str, Scalar] = {"_nan": math.nan, "_inf": math.inf, **{spell(t): t for t in Truth}}


def imported(sign: str, whence: syntax.Whence) -> dict[str, Action]:
    def action(mark: Token, name: Token, _: Token | None = None, extension: Token | None = None) -> syntax.Import:
        if extension and extension.text != "fx":
            hint = f"write {mark.text}{name.text} or {mark.text}{name.text}.fx"
            raise CompileError(Diagnostic("only .fx files can be imported", extension.place, hint))
        return syntax.Import(name.text, whence, name.place)

    return {f"item: {sign} NAME": action, f"item: {sign} NAME DOT NAME": action}


def parenthesised(_: Token, inner: syntax.Expression, __: Token) -> syntax.Expression:
    if isinstance(inner, syntax.Operation):
        inner.is_parenthesised = True
    return inner


def _hexadecimal(number: Token) -> syntax.Literal:
    try:
        return syntax.Literal(float.fromhex(number.text), number.place)
    except OverflowError:
        return syntax.Literal(math.inf, number.place)


def _with_local(lines: list[Any], clause: syntax.Clause, end: Token) -> list[Any]:
    """A name that is given again counts once. So they are counted afresh, but only as often as their number doubles."""
    if len(lines) > MAX_WIDTH and len(lines).bit_count() == 1:
        known = {name.text for each in lines if isinstance(each, syntax.Local) for name in each.names}
        check_width(len(known), "local names", end.place)
    target, value = clause
    pattern = target if isinstance(target, syntax.List) else None
    names = [each for each in (pattern.items if pattern else [target]) if isinstance(each, syntax.Name)]
    if pattern and not 0 < len(names) == len(pattern.items):
        wrong = next((each for each in pattern.items if each not in names), pattern)
        raise CompileError(
            Diagnostic("only names can stand for the elements of a list", start_of(wrong), ELEMENT_NAMES)
        )
    return grown(lines, syntax.Local(names, value, pattern))


def _in_parentheses(opener: Token, lines: list[Any], last: syntax.Expression, closer: Token) -> syntax.Expression:
    return syntax.Clauses(lines, last, opener.place) if lines else parenthesised(opener, last, closer)


def _with_listed(query: Token, listed: list[Token], names: list[Token], cases: Any) -> syntax.Call:
    function = syntax.Function([*listed, *names], cases[0], cases[1], query.place, listed=len(listed))
    return syntax.Call(function, [syntax.Name(each.text, each.place) for each in listed], query.place)


COMMON: dict[str, Action] = {
    "terminated: item": same,
    "terminated: item SEPARATOR": lambda item, _: item,
    "item: ": lambda: None,
    "item: expression": same,
    "body: ": lambda: None,
    "body: QUERY": lambda _: None,
    "body: expression": same,
    "operator: OPERATOR": same,
    "operator: MINUS": same,
    "expression: operand": same,
    "expression: expression operator operand": lambda a, op, b: syntax.Operation(op.text, [a, b], op.place),
    "operand: MINUS operand": lambda minus, operand: syntax.Operation("-", [operand], minus.place),
    "operand: chain": same,
    "chain: atom": same,
    "chain: chain LPAREN arguments RPAREN": lambda f, _, arguments, __: syntax.Call(f, arguments, f.place),
    "chain: chain DOT NAME": lambda owner, _, name: syntax.Member(owner, name.text, name.place),
    "atom: NUMBER": lambda number: syntax.Literal(float(number.text), number.place),
    "atom: STRING": lambda string: syntax.Literal(string.text, string.place),
    "atom: KEYWORD": lambda keyword: syntax.Literal(KEYWORD_VALUES[keyword.text], keyword.place),
    "atom: ERROR": lambda error: syntax.ErrorLiteral(error.text, error.place),
    "atom: NAME": lambda name: syntax.Name(name.text, name.place),
    "atom: LBRACE RBRACE": lambda brace, _: syntax.List([], brace.place),
    "atom: LBRACE expressions RBRACE": lambda brace, items, _: syntax.List(items, brace.place),
    "atom: NAME LBRACE members RBRACE": lambda name, _, parts, __: syntax.Object(name.text, parts, name.place),
    "member: NAME COLON expression": lambda name, _, value: (name, value),
    **separated("expressions", "expression"),
    **separated("arguments", "expression", is_limited=True),
    **separated("members", "member", is_limited=True),
    **separated("parameters", "NAME", is_limited=True),
}

# Clauses as fx2 and fx3 write them.
GUARD_FIRST: dict[str, Action] = {
    "cases: LBRACE lines expression RBRACE": lambda _, lines, otherwise, __: (lines, otherwise),
    "cases: LBRACE lines clause RBRACE": lambda _, lines, last, __: (grown(lines, last), None),
    "lines: ": list,
    "lines: lines clause COMMA": lambda lines, clause, _: grown(lines, clause),
    "clause: expression COLON expression": lambda guard, _, result: (guard, result),
}

FX3_RULES: dict[str, Action] = {
    **COMMON,
    **GUARD_FIRST,
    **imported("DOLLAR", syntax.Whence.LIBRARY),
    **imported("AT", syntax.Whence.BESIDE),
    "item: DEFINE head note COLON body": lambda _, head, note, __, body: syntax.Definition(head, note, body),
    "head: NAME": lambda name: syntax.Head(name.text, [], name.place),
    "head: MINUS type": lambda minus, operand: syntax.Head("-", [operand], minus.place),
    "head: type operator type": lambda left, op, right: syntax.Head(op.text, [left, right], left.place),
    "type: NAME": same,
    "type: QUERY": same,
    "note: ": lambda: None,
    "note: NOTE": lambda note: note.text,
    "atom: QUERY heading cases": lambda q, names, cases: syntax.Function(names, cases[0], cases[1], q.place),
    "heading: LPAREN parameters RPAREN": lambda _, names, __: names,
    "atom: QUERY listed heading cases": _with_listed,
    "listed: LBRACKET parameters RBRACKET": lambda _, names, __: names,
    "atom: LPAREN lines expression RPAREN": _in_parentheses,
    "atom: LPAREN lines clause RPAREN": lambda opener, lines, last, _: syntax.Clauses(
        grown(lines, last), None, opener.place
    ),
    # The lexer gives this token only where the guard is a name or a list.
    "lines: lines clause END_OF_LOCAL": _with_local,
    "chain: chain DOT LBRACE members RBRACE": lambda owner, dot, _, parts, __: syntax.Change(owner, parts, dot.place),
    "atom: NAME LBRACE RBRACE": lambda name, _, __: syntax.Object(name.text, [], name.place),
    "atom: HEXADECIMAL": _hexadecimal,
}
