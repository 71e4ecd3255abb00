"""Finds each use of an addition to the syntax of the standard, for `fxjit check --standard`."""

import re
from collections.abc import Iterator

from fxjit.core.diagnostics import Diagnostic
from fxjit.core.source import Place, Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.grammar import parse, parses
from fxjit.frontend.fx.lexer import COMMENT, Lexer
from fxjit.frontend.fx.trees import bodies, descendants, start_of
from fxjit.frontend.parsing import Token

Use = tuple[str, Place]


def additions(source: Source) -> list[Diagnostic]:
    """For a file in fx3."""
    nodes = [node for body in bodies(parse(source).items) for node in descendants(body)]
    tokens = [token for item in Lexer(source, parses).items() for token in item if token.type != "DEFINE"]
    uses = [*_in_tree(nodes), *_in_tokens(tokens), *_comments(source, tokens)]
    return [Diagnostic(f"{what} is an addition to the standard", place, severity="warning") for what, place in uses]


def _in_tree(nodes: list[syntax.Expression]) -> Iterator[Use]:
    for node in nodes:
        match node:
            case syntax.Function() | syntax.Clauses():
                named = [line for line in node.lines if isinstance(line, syntax.Local)]
                yield from [("a local name", each.names[0].place) for each in named if not each.pattern]
                yield from [("a list of local names", each.pattern.place) for each in named if each.pattern]
                if isinstance(node, syntax.Clauses):
                    yield "a clause in parentheses", node.place
                elif node.listed:
                    yield "a list of names in square brackets", node.place
                if node.otherwise and len(node.lines) > len(named):
                    yield "a last clause without a guard", start_of(node.otherwise)
            case syntax.Change():
                yield "a changed copy", node.place
            case syntax.Object(_, []):
                yield "an object without members", node.place
            case syntax.Operation(_, [*_, syntax.Operation("-", [_], is_parenthesised=False) as minus]):
                yield "a minus after an operator", minus.place


def _in_tokens(tokens: list[Token]) -> Iterator[Use]:
    for token in tokens:
        if token.type == "HEXADECIMAL":
            yield "a hexadecimal number", token.place
        elif token.type == "NUMBER" and re.search(r"E|e\+", token.text):
            yield "an exponent with E or +", token.place
        elif token.type == "NAME" and any(map(str.isdigit, token.text)):
            yield "a digit in a name", token.place
        elif token.type in ("STRING", "ERROR", "MINUS") and not token.place.text[0].isascii():
            yield f"the sign {token.place.text[0]}", token.place


def _comments(source: Source, tokens: list[Token]) -> Iterator[Use]:
    raw = [token.place for token in tokens if token.type in ("STRING", "ERROR", "NOTE")]
    starts, ends = [0, *[each.end for each in raw]], [*[each.offset for each in raw], len(source.text)]
    for start, end in zip(starts, ends, strict=True):
        for found in re.compile(f"{COMMENT}|^#!.*").finditer(source.text, start, end):
            yield "a comment", Place(source, found.start(), len(found[0]))
