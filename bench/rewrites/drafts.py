"""A program as a syntax tree that can be changed, and written out again as text."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import TypeVar, get_args

from fxjit.core.literals import quoted, spell
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.grammar import parse
from fxjit.frontend.fx.syntax import Expression, Function, Local, Name
from fxjit.frontend.reading import decode

T = TypeVar("T")
EXPRESSIONS = get_args(Expression)
# Given an expression and the locals in its scope, it gives the text of another, or None to leave it.
Rewrite = Callable[[Expression, list[str]], str | None]


class Draft:
    """`definitions` go by their names, and an operator's by its signature."""

    def __init__(self, text: str) -> None:
        self.definitions: dict[str, Expression] = {}
        self.add(text)

    def add(self, text: str) -> None:
        file = parse(decode("draft", text.encode()))
        assert not file.offences, text
        for item in file.items:
            assert isinstance(item, syntax.Definition) and item.body
            self.definitions[item.head.name] = item.body

    def define(self, parameters: list[str], body: Callable[[str], str]) -> str:
        """Adds a function, whose clauses may mention its name. Gives that name."""
        name = f"helper{len(self.definitions)}"
        self.add(f"{name}: ?({','.join(parameters)}){{{body(name)}}}")
        return name

    def functions(self) -> dict[str, Function]:
        return {name: body for name, body in self.definitions.items() if isinstance(body, Function)}

    def nodes(self) -> list[Expression]:
        return [node for body in self.definitions.values() for node in descendants(body)]

    def rewrite(self, rewrite: Rewrite, only: str | None = None) -> None:
        """From the leaves up, in all definitions or in one."""
        for name in [only] if only else list(self.definitions):
            self.definitions[name] = rewritten(self.definitions[name], rewrite, [])

    def __str__(self) -> str:
        return ";\n".join(f"{name}: {text_of(body)}" for name, body in self.definitions.items()) + "\n"


def _mapped(value: T, change: Callable[[Expression], Expression]) -> T:
    """With each expression that is directly in it changed."""
    if isinstance(value, list | tuple):
        return type(value)(change(each) if isinstance(each, EXPRESSIONS) else _mapped(each, change) for each in value)
    if not isinstance(value, (Local, *EXPRESSIONS)):
        return value
    twin = copy(value)
    for name in (each for each in vars(value) if each != "name"):
        setattr(twin, name, _mapped([getattr(twin, name)], change)[0])
    return twin


def descendants(node: Expression, enters_functions: bool = True) -> Iterator[Expression]:
    yield node
    children: list[Expression] = []
    if enters_functions or not isinstance(node, Function):
        _mapped(node, lambda child: children.append(child) or child)  # type: ignore[func-returns-value]
    for child in children:
        yield from descendants(child, enters_functions)


def rewritten(node: Expression, rewrite: Rewrite, scope: list[str]) -> Expression:
    inner = locals_of(node) if isinstance(node, Function) else scope
    node = _mapped(node, lambda child: rewritten(child, rewrite, inner))
    return Draft(f"it: {text}").definitions["it"] if (text := rewrite(node, scope)) else node


def parameters_of(function: Function) -> list[str]:
    return [each.text for each in function.parameters]


def locals_of(function: Function) -> list[str]:
    return parameters_of(function) + [
        name.text for line in function.lines if isinstance(line, Local) for name in line.names
    ]


def names_in(node: Expression) -> list[str]:
    """Apart from those in the functions within it, which see no locals."""
    return [each.text for each in descendants(node, enters_functions=False) if isinstance(each, Name)]


def text_of(node: Expression, names: dict[str, str] | None = None) -> str:
    """`names` has the text to put in place of some locals."""

    def text(part: Expression) -> str:
        return text_of(part, names)

    match node:
        case syntax.Literal(value):
            return spell(value)
        case syntax.ErrorLiteral(message):
            return quoted(message, "'")
        case Name(name):
            return names.get(name, name) if names else name
        case syntax.Operation(symbol, operands):
            return f"({symbol.join(map(text, operands)) if operands[1:] else symbol + text(operands[0])})"
        case syntax.Call(callee, arguments):
            return f"{text(callee)}({', '.join(map(text, arguments))})"
        case syntax.Member(owner, name):
            return f"{text(owner)}.{name}"
        case syntax.List(items):
            return f"{{{', '.join(map(text, items))}}}"
        case syntax.Object(start, members) | syntax.Change(start, members):
            listed = ", ".join(f"{name.text}:{text(value)}" for name, value in members)
            return f"{start if isinstance(start, str) else text(start) + '.'}{{{listed}}}"
    assert isinstance(node, Function)
    return f"?({','.join(parameters_of(node))}){{{clauses_of(node)}}}"


def clauses_of(function: Function) -> str:
    lines = [
        f"{text_of(line.pattern or line.names[0])}: {text_of(line.value)}; "
        if isinstance(line, Local)
        else "{}: {}, ".format(*map(text_of, line))
        for line in function.lines
    ]
    return "".join(lines) + text_of(function.otherwise) if function.otherwise else "".join(lines).removesuffix(", ")
