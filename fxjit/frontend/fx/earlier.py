"""The grammars of fx1 and fx2: the rules that they add to the common ones. They build fx3's syntax tree."""

from fxjit.core.literals import Truth
from fxjit.core.operators import FILTER
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.rules import COMMON, GUARD_FIRST, imported, parenthesised
from fxjit.frontend.parsing import Action, Token, separated

TAKE_A_FUNCTION = ("$", FILTER, "<-")
Clause = tuple[syntax.Expression | None, syntax.Expression]


def _by_body(
    symbol: str, types: list[Token], parameters: list[Token], body: syntax.Expression, captures: bool
) -> syntax.Definition:
    """An operator or a validator, whose first parameter is named after its type."""
    place = parameters[0].place
    return syntax.Definition(
        syntax.Head(symbol, types, place), None, syntax.Function(parameters, [], body, place, captures)
    )


def _common(captures: bool) -> dict[str, Action]:
    def binary(
        _: Token, own: Token, operator: Token, other: Token, __: Token, body: syntax.Expression
    ) -> syntax.Definition:
        right = Token("NAME", "_func", other.place) if operator.text in TAKE_A_FUNCTION else own
        return _by_body(operator.text, [own, right], [own, other], body, captures)

    return {
        **COMMON,
        "atom: LPAREN expression RPAREN": parenthesised,
        "item: DEFINE NAME COLON body": lambda _, name, __, body: syntax.Definition(
            syntax.Head(name.text, [], name.place), None, body
        ),
        "item: DEFINE MINUS NAME COLON expression": lambda _, __, own, ___, body: _by_body(
            "-", [own], [own], body, captures
        ),
        "item: DEFINE NAME operator NAME COLON expression": binary,
        "atom: PARAMETERS parameters RPAREN ARROW cases": lambda start, names, _, __, cases: syntax.Function(
            names, cases[0], cases[1], start.place, captures
        ),
    }


def _path(path: Token) -> syntax.Import:
    return syntax.Import(path.text.removesuffix(".fx"), syntax.Whence.BESIDE, path.place)


FX2_RULES: dict[str, Action] = {
    **_common(captures=False),
    **GUARD_FIRST,
    **imported("AMPERSAND", syntax.Whence.LIBRARY),
    "item: PATH": _path,
    "item: DEFINE QUERY NAME COLON expression": lambda _, __, own, ___, body: _by_body(
        syntax.VALIDATOR + own.text, [], [own], body, False
    ),
    "operand: QUERY operand": lambda query, operand: syntax.Validation(operand, query.place),
}


def _constructor(
    _: Token, name: Token, __: Token, members: list[Token], ___: Token, ____: Token, test: syntax.Expression
) -> syntax.Constructor:
    return syntax.Constructor(name, syntax.Function(members, [], test, name.place, captures=True))


def _cases(_: Token, clauses: list[Clause], __: Token) -> tuple[list[Clause], syntax.Expression | None]:
    otherwise = clauses.pop()[1] if clauses[-1][0] is None else None
    return [(guard or syntax.Literal(Truth.TRUE, value.place), value) for guard, value in clauses], otherwise


def _name(name: Token) -> syntax.Name:
    return syntax.Name(name.text.removeprefix("__"), name.place, in_library=name.text.startswith("__"))


FX1_RULES: dict[str, Action] = {
    **_common(captures=True),
    **imported("DOLLAR", syntax.Whence.EITHER),
    **separated("clauses", "clause", "BAR"),
    "item: DEFINE NAME LPAREN parameters RPAREN BAR expression": _constructor,
    "cases: LBRACE clauses RBRACE": _cases,
    "clause: expression": lambda value: (None, value),
    "clause: expression COMMA expression": lambda value, _, guard: (guard, value),
    "atom: NAME": _name,
    "chain: chain DOT NAME": lambda owner, _, name: syntax.Member(owner, name.text, name.place, names_type=True),
}
