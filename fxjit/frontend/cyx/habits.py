"""Words from other languages. Statements need no separator, so these parse as variables, and what fails is far off."""

from contextlib import suppress
from itertools import pairwise

from fxjit.core.diagnostics import CompileError, Diagnostic, TooLarge
from fxjit.core.source import Source
from fxjit.frontend.cyx.lexer import Lexer
from fxjit.frontend.parsing import Token

TYPES = {"float": "double", "long": "int", "short": "int", "Integer": "int", "char": "string", "String": "string"}
TYPES |= {"str": "string", "boolean": "bool", "List": "list", "let": "var", "const": "var", "auto": "var"}
INSTEAD = {
    **TYPES,
    **dict.fromkeys(("function", "def", "func", "fn"), "fun"),
    **dict.fromkeys(("elif", "elsif", "elseif"), "else if"),
    **dict.fromkeys(("None", "nil", "NULL"), "null"),
    "and": "&&",
    "or": "||",
    "not": "!",
    "True": "true",
    "False": "false",
}
DECLARING = ("TYPE", "FUN", "VOID")


def with_true_cause(error: CompileError, source: Source) -> CompileError:
    """If such a word comes no later than the first mistake, it alone is reported."""
    if isinstance(error, TooLarge):
        return error
    tokens: list[Token] = []
    with suppress(CompileError, IndexError):
        tokens.extend(Lexer(source).tokens())
    first, declared = error.diagnostics[0].place, _declared(tokens)
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if not first or token.place.offset > first.offset:
            break
        if token.type == "NAME" and token.text not in declared and (cause := _cause(token, following)):
            return CompileError(cause)
    return error


def _declared(tokens: list[Token]) -> set[str]:
    """Roughly: a parameter needs no type, so any name before a comma or a closing parenthesis may be one."""
    pairs = list(pairwise(tokens))
    after_a_type = {name.text for before, name in pairs if before.type in DECLARING}
    return after_a_type | {
        name.text for name, after in pairs if after.type in ("COMMA", "RPAREN") and name.text in TYPES
    }


def _cause(token: Token, following: Token | None) -> Diagnostic | None:
    word, next_type = token.text, following.type if following else ""
    if word in ("print", "println") and next_type != "LPAREN":
        return Diagnostic(f"{word} is a function, so its arguments need parentheses", token.place, f"write {word}(...)")
    if word in INSTEAD and (next_type == "NAME" or word not in TYPES):
        return Diagnostic(f"CYX has no '{word}'", token.place, f"write {INSTEAD[word]}")
    return None
