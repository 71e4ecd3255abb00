"""What to say when an item does not parse.

The parser knows only that a token does not fit. The tokens before it usually tell which of the common slips
this is: another language's operator, a bracket left open, a missing semicolon or comma.
"""

import re

from fxjit.core.diagnostics import Diagnostic, Remedy
from fxjit.core.source import Place
from fxjit.frontend.fx.editions import FX1, FX3, LISTED_NAMES, LOCAL_NAMES, NO_ESCAPES, Edition
from fxjit.frontend.fx.lexer import ATOMS, ENDS_OPERAND, end_of_first_line
from fxjit.frontend.parsing import Token, stray_character

FX3_SPELLINGS = {"==": "=", "!=": "/=", "<>": "/=", "**": "^", "&&": "&", "||": "|"}
CLOSERS = {"(": ")", "{": "}", "[": "]"}
LONGEST_QUOTED = 40
QUOTES = {'"': "string", "“": "string", "'": "error literal", "‘": "error literal"}
STARTS_ITEM = (*ATOMS, "LBRACE", "QUERY", "DOLLAR", "AT", "PARAMETERS")


def explain(item: list[Token], at_end: bool, edition: Edition) -> Diagnostic:
    """`item` is the tokens read so far. Unless the text ended, the last is the one that does not fit."""
    if at_end:
        return _unfinished(item, "the end of the file", _after(item[-1]))
    *before, token = item
    if token.type == "OTHER" and token.text in QUOTES:
        hint = f"to write a {token.text} inside it, double it"
        return Diagnostic(f"this {QUOTES[token.text]} is never closed", token.place, hint)
    if token.text == "#" and edition is FX1:
        return Diagnostic("unexpected '#'", token.place, "a comment is an item of its own, between two # signs")
    if ((opener := _open_bracket(before)) and opener.type == "LBRACKET") or (before and before[-1].type == "RBRACKET"):
        return Diagnostic(f"unexpected {_described(token)}", token.place, LISTED_NAMES)
    if foreign := _foreign_spelling(token, edition):
        return foreign
    if token.type == "OTHER":
        return stray_character(token)
    if token.type == "SEPARATOR":
        return _unfinished(before, f"'{token.text}'", token.place)
    if token.type == "END_OF_ASSIGNMENT":
        name = _line_in_body(before)[0].place.text.split()[-1]  # Of `let y`, it is y.
        return Diagnostic("unexpected ';': = compares, and names nothing", token.place, LOCAL_NAMES.format(name=name))
    diagnostic = Diagnostic(f"unexpected {_described(token)}", token.place, _hint(before, token, edition))
    if diagnostic.hint is None:
        where, end = _where_item_ends(before, token)
        diagnostic.hint = f"a '{edition.separator}' is missing {where}"
        diagnostic.remedy = Remedy("replace", end, edition.separator) if end else None
    return diagnostic


def in_a_row(item: list[Token], following: list[Token]) -> Diagnostic | None:
    """If an item has ended at a semicolon within braces that the following ones close."""
    *before, semicolon = item
    opener, depth = _open_bracket(before), 0
    if semicolon.type != "SEPARATOR" or not opener or opener.type != "LBRACE" or before[-1].type not in ENDS_OPERAND:
        return None
    for index, token in enumerate(following):
        depth += (token.type in ("LPAREN", "LBRACE", "LBRACKET")) - (token.type in ("RPAREN", "RBRACE", "RBRACKET"))
        if index and (depth < 0 or (depth == 0 and token.type in ("SEPARATOR", "COMMA"))):
            first, second = _text_of(_expression_at_end(before)), _text_of(following[:index])
            hint = f"join the two with +, as in {first}+{second}, or name the first, as in done: {first}; {second}"
            return Diagnostic("unexpected ';': Fx has no statements", semicolon.place, hint)
    return None


def _expression_at_end(before: list[Token]) -> list[Token]:
    line, depth, start = _line_in_body(before), 0, 0
    for index, token in enumerate(line):
        depth += (token.type in ("LPAREN", "LBRACE")) - (token.type in ("RPAREN", "RBRACE"))
        start = index + 1 if depth == 0 and token.type == "COLON" else start
    return line[start:]


def _text_of(tokens: list[Token]) -> str:
    text = " ".join(tokens[0].place.source.text[tokens[0].place.offset : tokens[-1].place.end].split())
    return text if len(text) <= LONGEST_QUOTED else text[: LONGEST_QUOTED - 3] + "..."


def _unfinished(before: list[Token], found: str, place: Place) -> Diagnostic:
    if opener := _open_bracket(before):
        note = Diagnostic(f"this '{opener.text}' is not closed", opener.place, severity="note")
        return Diagnostic(f"unexpected {found}", place, f"a '{CLOSERS[opener.text]}' is missing", note=note)
    return Diagnostic(f"unexpected {found}", place, f"something must follow {_described(before[-1])}")


def _foreign_spelling(token: Token, edition: Edition) -> Diagnostic | None:
    source, offset = token.place.source, token.place.offset
    for spelling, hint in edition.foreign.items():
        for start in range(offset, max(-1, offset - len(spelling)), -1):
            if source.text.startswith(spelling, start):
                place, ours = Place(source, start, len(spelling)), FX3_SPELLINGS.get(spelling)
                remedy = Remedy("replace", place, ours) if ours and edition is FX3 else None
                language = "Fx" if edition is FX3 else edition.name
                return Diagnostic(f"{language} has no '{spelling}'", place, hint, remedy=remedy)
    return None


def _hint(before: list[Token], token: Token, edition: Edition) -> str | None:
    """None if the item should have ended before."""
    if not before:
        return "an item is a definition (name: value), an import or an expression"
    previous, opener = before[-1], _open_bracket(before)
    if token.type in ("RPAREN", "RBRACE"):
        if not opener:
            return "it closes nothing"
        if CLOSERS[opener.text] != token.text:
            return f"a '{CLOSERS[opener.text]}' is missing for the '{opener.text}' at {opener.place}"
        if previous.type == "LPAREN":
            return "a function has at least one parameter, and a call at least one argument"
    if previous.type == "END_OF_LOCAL":
        return "a clause must follow a local name, to give the function's result"
    if edition is FX1 and opener and opener.type == "LBRACE" and token.type in ("COLON", "COMMA"):
        return "clauses are written value,guard and separated by |"
    if previous.type == "QUERY" or token.type == "ARROW" or (token.type == "LBRACE" and _looks_like_a_header(before)):
        return edition.function_hint
    if opener and [each.type for each in before[before.index(opener) - 1 :]] == ["DOT", "LBRACE"]:
        return "a changed copy is written s.{name: value}"
    if previous.type in ("DOT", "DOLLAR", "AT"):
        return f"a name must follow '{previous.text}'"
    if before[0].type in ("DOLLAR", "AT") and _after(previous).line == token.place.line:
        return "an import is a plain name, such as @geometry for geometry.fx beside this file; or is a ';' missing?"
    if previous.type == "STRING" and previous.text.endswith("\\"):
        return NO_ESCAPES
    if previous.type == "NUMBER" and token.type == "NAME" and _after(previous).offset == token.place.offset:
        return f"numbers are written like 1 000{', 0xFF' * (edition is FX3)} or 1.5e3, and a product needs its *"
    if previous.type not in ENDS_OPERAND:
        return f"a value is missing after {_described(previous)}"
    if not opener and token.type in (*STARTS_ITEM, "COLON"):
        return None
    if token.type in STARTS_ITEM:
        return "a comma or an operator is missing before it"
    if token.type == "COLON" and edition is FX3 and previous.type == "NAME" and before[-2].type == "COLON":
        return "a local name stands before a clause, not after its guard"
    if token.type == "COLON":
        return "a ':' follows a guard or the name of a member or a local; is a comma, a ';' or a bracket missing?"
    if opener and opener.type == "LBRACE":
        return "an object's members are written name: value, and only a function's last clause has no guard"
    return f"items are separated by '{edition.separator}'"


def _line_in_body(before: list[Token]) -> list[Token]:
    """The tokens since the last clause or local name of the function that is open."""
    depth = 0
    for index, token in reversed(list(enumerate(before))):
        depth += (token.type in ("RPAREN", "RBRACE")) - (token.type in ("LPAREN", "LBRACE"))
        if depth < 0 or (depth == 0 and token.type in ("COMMA", "END_OF_LOCAL")):
            return before[index + 1 :]
    return before


def _looks_like_a_header(before: list[Token]) -> bool:
    """Whether the item so far is `name: (a,b)`: a function without its question mark."""
    return bool(re.fullmatch(r"\w*:\([\w,]+\)", "".join(token.text for token in before)))


def _where_item_ends(before: list[Token], token: Token) -> tuple[str, Place | None]:
    """Blanks mean nothing, so the parser may have read on into the next line before it stumbled."""
    text = token.place.source.text
    for previous, current in zip(reversed(before), reversed([*before, token]), strict=False):
        if current.type == "NAME" and "\n" in text[current.place.offset : _after(current).offset]:
            return f"at the end of line {current.place.line}", end_of_first_line(current)
        if _after(previous).line < current.place.line and previous.type in ENDS_OPERAND:
            return f"at the end of line {_after(previous).line}", Place(token.place.source, previous.place.end, 0)
        if token.type != "COLON":
            break
    if token.type == "COLON":
        return "before this definition", None
    return "before it", Place(token.place.source, before[-1].place.end, 0)


def _open_bracket(tokens: list[Token]) -> Token | None:
    stack = []
    for token in tokens:
        if token.type in ("LPAREN", "PARAMETERS", "LBRACE", "LBRACKET"):
            stack.append(token)
        elif token.type in ("RPAREN", "RBRACE", "RBRACKET"):
            stack.pop()
    return stack[-1] if stack else None


def _after(token: Token) -> Place:
    return Place(token.place.source, token.place.end)


def _described(token: Token) -> str:
    kinds = {"STRING": "string", "ERROR": "error literal", "NAME": f"name '{token.text}'"}
    kinds |= dict.fromkeys(("NUMBER", "HEXADECIMAL"), "number")
    return kinds.get(token.type, f"'{token.text.strip()}'")
