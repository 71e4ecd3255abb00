"""The grammar of FMS. An assignment takes all that it can on its right, and so does `a ~F`."""

from contextlib import suppress

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.source import Place, Source
from fxjit.frontend.fms import syntax
from fxjit.frontend.fms.builtins import OPERATORS, POSTFIX
from fxjit.frontend.fms.lexer import CLOSERS, Lexer
from fxjit.frontend.fms.syntax import Node
from fxjit.frontend.limits import check_width
from fxjit.frontend.parsing import Action, Grammar, Token, UnexpectedToken, grown, same, separated


def _binary(left: Node, operator: Token, right: Node) -> Node:
    return syntax.Operation(operator.place, operator.text, [left, right])


def _assignment(name: Token, sign: Token, value: Node) -> Node:
    if sign.text != "=":
        value = _binary(syntax.Name(name.place, name.text), sign, value)
    return syntax.Assignment(name.place, name.text, value)


def _with_argument(arguments: list[Node], argument: Node) -> list[Node]:
    check_width(len(arguments) + 2, "arguments", argument.place)  # The first stands before the function.
    return grown(arguments, argument)


def _braced(opener: Token, expressions: list[Node], closer: Token) -> Node:
    whole = Place(opener.place.source, opener.place.offset, closer.place.offset + 1 - opener.place.offset)
    return syntax.Function(opener.place, syntax.Sequence(opener.place, expressions), whole.text)


def _tilde(token: Token) -> syntax.Name | syntax.Function:
    place, text = token.place, token.text
    if text not in OPERATORS:
        return syntax.Name(place, text)
    operands: list[Node] = [syntax.Name(place, name) for name in ("U" if text in POSTFIX else "UV")]
    return syntax.Function(place, syntax.Operation(place, text, operands), "~" + text)


RULES: dict[str, Action] = {
    "sequence: expressions": same,
    "sequence: expressions SEMICOLON": lambda expressions, _: expressions,
    **separated("expressions", "expression", "SEMICOLON"),
    "expression: term": same,
    "expression: expression SEPARATOR term": _binary,
    "expression: expression QUESTION expression COLON term": lambda test, mark, then, _, otherwise: syntax.Operation(
        mark.place, mark.text, [test, then, otherwise]
    ),
    "term: primary": same,
    "term: term BINARY primary": _binary,
    "term: term POSTFIX": lambda operand, operator: syntax.Operation(operator.place, operator.text, [operand]),
    "term: term APPLY arguments": lambda first, tilde, others: syntax.Application(
        tilde.place, _tilde(tilde), [first, *others]
    ),
    "arguments: ": list,
    "arguments: arguments primary": _with_argument,
    **{
        f"primary: {kind}": lambda token: syntax.Literal(token.place, token.type, token.text)
        for kind in ("INTEGER", "STRING", "CHARACTER", "EMPTY")
    },
    "primary: NAME": lambda name: syntax.Name(name.place, name.text),
    "primary: NAME ASSIGN expression": _assignment,
    "primary: FUNCTION": _tilde,
    "primary: LPAREN sequence RPAREN": lambda opener, expressions, _: syntax.Sequence(opener.place, expressions),
    "primary: LBRACE sequence RBRACE": _braced,
}
GRAMMAR = Grammar("fms", "sequence", RULES, is_greedy=True)


def parse(source: Source, warnings: list[Diagnostic]) -> syntax.Sequence:
    lexer = Lexer(source)
    try:
        expressions = GRAMMAR.parse(lexer.tokens())
    except UnexpectedToken:
        raise CompileError(_mistake(lexer)) from None
    warnings += lexer.warnings
    return syntax.Sequence(Place(source, 0), expressions)


def is_unfinished(text: str) -> bool:
    """Whether a bracket is open. Without one, a line end ends an expression."""
    lexer = Lexer(Source("", text))
    with suppress(UnexpectedToken, CompileError):
        GRAMMAR.parse(lexer.tokens())
    return lexer.at_end and bool(lexer.open_brackets)


def _mistake(lexer: Lexer) -> Diagnostic:
    last, opener = lexer.read[-1], lexer.open_brackets[-1] if lexer.open_brackets else None
    if lexer.at_end and opener:
        return Diagnostic(f"this '{opener.text}' is never closed", opener.place, "close it, or remove it")
    question = _open_question(lexer.read if lexer.at_end else lexer.read[:-1])
    if question and (lexer.at_end or last.type in ("SEMICOLON", *CLOSERS)):
        return Diagnostic("this '?' has no ':'", question.place, "write test?then:otherwise")
    if last.type in CLOSERS:
        hint = f"the '{opener.text}' at {opener.place} is still open" if opener else "it closes nothing"
    elif last.type == "NAME" and last.text.islower():
        hint = (
            f"it is read as a variable, since the built-in words are {' '.join(sorted(filter(str.isalpha, OPERATORS)))}"
        )
    elif last.type == "COLON":
        hint = "it belongs to no '?'"
    elif last.type == "ASSIGN":
        hint = "only a variable can be assigned; to compare, write eq"
    elif opener and last.place.line > lexer.read[-2].place.line:
        hint = "inside brackets a line end separates nothing; put a ';' before this"
    else:
        hint = "an operator or a ';' is missing before it"
    shown = {"STRING": "string", "CHARACTER": "character"}.get(last.type, f"'{last.place.text[:40]}'")
    return Diagnostic(f"unexpected {shown}", last.place, hint)


def _open_question(tokens: list[Token]) -> Token | None:
    """The innermost `?` that still waits for its `:`, unless a bracket has been opened since."""
    waiting: list[Token] = []
    for token in tokens:
        if token.type in ("QUESTION", "LPAREN", "LBRACE"):
            waiting.append(token)
        elif token.type in ("COLON", *CLOSERS):
            waiting.pop()
    return waiting[-1] if waiting and waiting[-1].type == "QUESTION" else None
