"""The grammar of CYX. Statements need no separator, so it is ambiguous; whatever can go on does."""

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.literals import Int32, Truth
from fxjit.core.source import Place, Source
from fxjit.frontend.cyx import syntax
from fxjit.frontend.cyx.lexer import Lexer
from fxjit.frontend.cyx.syntax import Block, Node
from fxjit.frontend.parsing import Action, Grammar, Token, UnexpectedToken, grown, same, separated

# CYX has no use for Fx's third boolean, so that stands for null.
NULL = Truth.POSSIBLE
CONSTANTS = {"true": Truth.TRUE, "false": Truth.FALSE, "null": NULL}

# From the loosest to the tightest, as in Java.
LEVELS = ("OR", "AND", "BAR", "CARET", "AMPERSAND", "EQUALITY", "ORDER", "SIGN", "PRODUCT")


def _levels() -> dict[str, Action]:
    names = [*[f"level{number}" for number in range(len(LEVELS))], "unary"]
    rules: dict[str, Action] = {}
    for name, operator, tighter in zip(names, LEVELS, names[1:], strict=False):
        rules[f"{name}: {tighter}"] = same
        rules[f"{name}: {name} {operator} {tighter}"] = lambda a, op, b: syntax.Operation(op.place, op.text, [a, b])
    return rules


def _int(token: Token) -> Node:
    # 2^31 is let through, and wraps, so that the least int can be written.
    if len(token.text.lstrip("0")) > 10 or int(token.text[-11:]) > 2**31:
        raise CompileError(Diagnostic("this number is too large for an int", token.place, "add .0 to make it a double"))
    return syntax.Literal(token.place, Int32((int(token.text[-11:]) + 2**31) % 2**32 - 2**31))


def _scoped(statement: Node) -> Block:
    return statement if isinstance(statement, Block) else Block(statement.place, [statement])


def _target(node: Node) -> Node:
    if not syntax.root_name(node):
        raise CompileError(
            Diagnostic("this cannot be assigned", node.place, "only a variable or an element of one can")
        )
    return node


def _increment(step: Token, target: Node, gives_old: bool) -> Node:
    return syntax.Increment(step.place, _target(target), 1 if step.text == "++" else -1, gives_old)


def _list(bracket: Token, items: list[Node], _: Token) -> Node:
    if typed := next((item for item in items if isinstance(item, syntax.Declaration)), None):
        raise CompileError(
            Diagnostic("a list's element has no type", typed.place, "a lambda is written [int a](1) => a")
        )
    return syntax.List(bracket.place, items)


def _lambda(bracket: Token, heads: list[Node], _: Token, arguments: list[Node], body: Block) -> Node:
    names = []
    for head in heads:
        if not isinstance(head, syntax.Name | syntax.Declaration):
            raise CompileError(Diagnostic("a lambda's parameter must be a name", head.place, "write [a,b](1,2) => a+b"))
        names.append(head if isinstance(head, syntax.Name) else syntax.Name(head.place, head.name))
    return syntax.Lambda(bracket.place, names, arguments, body)


def _function(_: Token, name: Token, __: Token, parameters: list[syntax.Name], ___: Token, body: Block) -> Node:
    return syntax.Function(name.place, name.text, parameters, body)


def _for(
    word: Token,
    _: Token,
    first: Node,
    __: Token,
    test: Node | None,
    ___: Token,
    step: Node | None,
    ____: Token,
    body: Block,
) -> Node:
    return Block(word.place, [first, syntax.While(word.place, test, step, body)])


def _declarations(kind: Token, declared: list[tuple[Token, Node | None]]) -> Node:
    return syntax.Declarations(
        kind.place, [syntax.Declaration(name.place, kind.text, name.text, value) for name, value in declared]
    )


RULES: dict[str, Action] = {
    "statements: ": list,
    "statements: statements statement": grown,
    "statement: SEMICOLON": lambda semicolon: Block(semicolon.place, []),
    "statement: closed": same,
    "statement: closed SEMICOLON": lambda statement, _: statement,
    "statement: IF expression body": lambda word, test, then: syntax.If(word.place, test, then, Block(word.place, [])),
    "statement: IF expression body ELSE body": lambda word, test, then, _, other: syntax.If(
        word.place, test, then, other
    ),
    "statement: WHILE expression body": lambda word, test, body: syntax.While(word.place, test, None, body),
    "statement: FOR LPAREN simple SEMICOLON maybe SEMICOLON maybe RPAREN body": _for,
    "body: statement": _scoped,
    "body: COLON statement": lambda _, statement: _scoped(statement),
    "maybe: ": lambda: None,
    "maybe: expression": same,
    "closed: simple": same,
    "closed: block": same,
    "closed: LEAVE": lambda word: syntax.Leave(word.place, word.text),
    "closed: RETURN maybe": lambda word, value: syntax.Leave(word.place, word.text, value),
    **{f"closed: {start} NAME LPAREN heading RPAREN block": _function for start in ("FUN", "VOID", "TYPE")},
    "block: LBRACE statements RBRACE": lambda brace, statements, _: Block(brace.place, statements),
    "simple: expression": same,
    "simple: TYPE declarators": _declarations,
    **separated("declarators", "declarator"),
    "declarator: NAME": lambda name: (name, None),
    "declarator: NAME ASSIGN expression": lambda name, _, value: (name, value),
    "heading: ": list,
    "heading: parameters": same,
    **separated("parameters", "parameter", is_limited=True),
    "parameter: NAME": lambda name: syntax.Name(name.place, name.text),
    "parameter: TYPE NAME": lambda _, name: syntax.Name(name.place, name.text),
    "expression: level0": same,
    "expression: target ASSIGN expression": lambda target, sign, value: syntax.Assignment(
        sign.place, _target(target), value
    ),
    **_levels(),
    "unary: postfix": same,
    "unary: SIGN unary": lambda op, operand: syntax.Operation(op.place, op.text, [operand]),
    "unary: NOT unary": lambda op, operand: syntax.Operation(op.place, op.text, [operand]),
    "unary: STEP postfix": lambda step, target: _increment(step, target, False),
    "unary: FRESH_STEP postfix": lambda step, target: _increment(step, target, False),
    "postfix: target": same,
    "postfix: target STEP": lambda target, step: _increment(step, target, True),
    "postfix: atom": same,
    "target: NAME": lambda name: syntax.Name(name.place, name.text),
    "target: postfix LBRACKET expression RBRACKET": lambda owner, at, index, _: syntax.Index(at.place, owner, index),
    "atom: INT": _int,
    "atom: DOUBLE": lambda number: syntax.Literal(number.place, float(number.text)),
    "atom: STRING": lambda string: syntax.Literal(string.place, string.text),
    "atom: CONSTANT": lambda word: syntax.Literal(word.place, CONSTANTS[word.text]),
    "atom: NAME arguments": lambda name, arguments: syntax.Call(name.place, name.text, arguments),
    "atom: open expression RPAREN": lambda _, inner, __: inner,
    "atom: bracket elements RBRACKET": _list,
    "atom: bracket elements RBRACKET arguments result": _lambda,
    "atom: FUN LPAREN RPAREN result": lambda word, _, __, body: syntax.Lambda(word.place, [], [], body),
    "result: block": same,
    "result: ARROW expression": lambda arrow, value: Block(arrow.place, [syntax.Leave(arrow.place, "return", value)]),
    "open: LPAREN": same,
    "open: FRESH_LPAREN": same,
    "bracket: LBRACKET": same,
    "bracket: FRESH_LBRACKET": same,
    "arguments: LPAREN RPAREN": lambda _, __: [],
    "arguments: LPAREN expressions RPAREN": lambda _, arguments, __: arguments,
    **separated("expressions", "expression"),
    "elements: ": list,
    "elements: some_elements": same,
    "elements: some_elements COMMA": lambda elements, _: elements,
    **separated("some_elements", "element"),
    "element: expression": same,
    "element: TYPE NAME": lambda kind, name: syntax.Declaration(name.place, kind.text, name.text, None),
}
GRAMMAR = Grammar("cyx", "statements", RULES, is_greedy=True)


def parse(source: Source) -> Block:
    lexer = Lexer(source)
    try:
        return Block(Place(source, 0), GRAMMAR.parse(lexer.tokens()))
    except UnexpectedToken:
        raise CompileError(_mistake(lexer)) from None


def is_unfinished(text: str) -> bool:
    lexer = Lexer(Source("", text))
    try:
        GRAMMAR.parse(lexer.tokens())
    except (UnexpectedToken, CompileError):
        return lexer.at_end
    return False


def _ends_a_heading(tokens: list[Token]) -> bool:
    kinds = [token.type for token in tokens]
    opening = len(kinds) - 1 - kinds[::-1].index("LPAREN") if "LPAREN" in kinds else 0
    is_closed = kinds[-1:] == ["RPAREN"] and kinds[opening:].count("RPAREN") == 1
    return is_closed and kinds[max(opening - 2, 0) : opening] in (["FUN", "NAME"], ["VOID", "NAME"], ["TYPE", "NAME"])


def _mistake(lexer: Lexer) -> Diagnostic:
    last, opener = lexer.read[-1], lexer.open_brackets[-1] if lexer.open_brackets else None
    unclosed = opener and f"the '{opener.text}' at {opener.place} is not closed"
    if lexer.at_end:
        end = Place(last.place.source, last.place.end)
        return Diagnostic("unexpected end of the file", end, unclosed or f"something must follow '{last.text}'")
    before = [token.type for token in lexer.read[-3:-1]]
    if last.type == "ASSIGN" and before[-1:] in (["SIGN"], ["PRODUCT"]):
        hint = "CYX has no += and its like; write x = x + 1"
    elif last.text in ("<", ">") and last.place.source.text[last.place.offset - 1 : last.place.offset] == last.text:
        shift = Place(last.place.source, last.place.offset - 1, 2)
        return Diagnostic(f"CYX has no '{shift.text}'", shift, "multiply or divide by a power of 2 instead of shifting")
    elif _ends_a_heading(lexer.read[:-1]):
        hint = "a function's body needs braces, as in fun f(x) { return x }"
    elif before == ["FOR", "LPAREN"]:
        hint = "the first part of a for is a declaration or an assignment, and cannot be left out"
    elif before == ["FUN", "LPAREN"]:
        hint = "fun() takes no parameters; a lambda is written [a,b](1,2) => a+b"
    elif last.type == "ELSE":
        hint = "it follows no if, or more than one statement stands between them without braces"
    elif last.type in ("RPAREN", "RBRACKET", "RBRACE") and not opener:
        hint = "it closes nothing"
    else:
        hint = (
            unclosed
            if opener and opener.text != "{" and unclosed
            else "a name, a value or a bracket is missing before it"
        )
    return Diagnostic(f"unexpected {'string' if last.type == 'STRING' else repr(last.text)}", last.place, hint)
