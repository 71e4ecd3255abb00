"""Warnings about text that is good Fx, but reads as something else. A false warning is worse than none."""

import math
import re
from collections.abc import Callable, Iterator

from fxjit.core.diagnostics import Diagnostic, Remedy
from fxjit.core.literals import spell
from fxjit.core.traits import with_trait
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.lexer import COMMENT, SPACE
from fxjit.frontend.fx.trees import COMPARISON, LONGEST_SPELLING, SCHOOL_PRIORITIES, defies_school, descendants, spelled

NO_PRIORITY = "operators have no priority and group from the left; write the parentheses that you mean"
_ESCAPE = re.compile(r"\\[nt]")
# A Windows path, JSON, TeX or a pattern.
_MEANS_BACKSLASHES = re.compile(r"""\\[^ntr]|\\$|^([A-Za-z]:|\.\.?)\\|["{]|\.\w{1,4}$""")


def misreadings(body: syntax.Expression, is_librarys: Callable[[str], bool], is_checked: bool) -> Iterator[Diagnostic]:
    """For `fxjit check`, every grouping that differs from school's counts."""
    nodes = list(descendants(body))
    for node in nodes:
        match node:
            case syntax.Operation(_, [syntax.Operation() as left, _]) if defies_school(node):
                remedy = Remedy("group", node.place)
                if _is_spaced(left) and not _is_spaced(node):
                    yield _warning(f"despite its blanks, this is {spelled(node, True)}", node, NO_PRIORITY, remedy)
                elif is_checked:
                    yield _warning(f"this is {spelled(node, True)}", node, NO_PRIORITY, remedy)
            case syntax.Operation(symbol, [_, syntax.ErrorLiteral(text) as literal]) if len(text) == 1:
                if SCHOOL_PRIORITIES.get(symbol) == COMPARISON:
                    yield _no_string(literal)
            case syntax.Call(syntax.Name(name), arguments) if name in with_trait("takes_string") and is_librarys(name):
                literals = [each for each in arguments if isinstance(each, syntax.ErrorLiteral)]
                yield from [_no_string(each) for each in literals if len(each.message) <= 1 or _is_separator(each)]
            case syntax.Literal(float(number)) if number >= 2**53 and (
                digits := _inexact_digits(node.place.text, number)
            ):
                hint = f'big("{digits}") is exact, and u64("{digits}") wraps at 64 bits'
                yield _warning(f"a number cannot hold this, and so is {number:.0f}", node, hint)
            case syntax.Literal(str(text)) if (escape := _ESCAPE.search(text)) and not _means_escapes(text, nodes):
                name, what = ("nl", "line feed") if escape[0] == "\\n" else ("tab", "tab")
                message = f"strings have no escapes, so {escape[0]} is a backslash and a letter"
                yield _warning(message, node, f'{name} is a {what}, as in "one"+{name}+"two"')


def hidden_constructors(items: list[syntax.Item]) -> Iterator[Diagnostic]:
    """In fx1, `pair+o: pair(…)` calls its left operand, which is named after its type."""
    constructors = {item.name.text for item in items if isinstance(item, syntax.Constructor)}
    for item in items:
        if isinstance(item, syntax.Definition) and item.head.types and isinstance(item.body, syntax.Function):
            name = item.head.types[0].text
            for node in descendants(item.body) if item.body.captures and name in constructors else ():
                if isinstance(node, syntax.Call) and isinstance(node.callee, syntax.Name) and node.callee.text == name:
                    hint = f"write {name}{{...}} with its members' names, or call the constructor from a function"
                    yield _warning(f"{name} is the left operand here, and hides the constructor", node, hint)


def _inexact_digits(spelling: str, number: float) -> str | None:
    """Of a whole literal, if the number is not what they spell."""
    digits = re.sub(rf"{SPACE}|{COMMENT}", "", spelling)
    is_hexadecimal = digits[:2].lower() == "0x"
    if not (is_hexadecimal or digits.isdigit()):
        return None
    exact = "" if math.isinf(number) else format(int(number), "x" if is_hexadecimal else "d")
    if exact == digits[2 * is_hexadecimal :].lstrip("0").lower():
        return None
    return digits if len(digits) <= LONGEST_SPELLING else digits[: LONGEST_SPELLING - 3] + "..."


def _is_spaced(node: syntax.Operation) -> bool:
    text, start = node.place.source.text, node.place.offset
    return len(node.operands) == 2 and (text[start - 1].isspace() or text[start + node.place.length].isspace())


def _is_separator(literal: syntax.ErrorLiteral) -> bool:
    """As opposed to the words of a real error."""
    return not any(map(str.isalpha, literal.message.replace("\\n", "").replace("\\t", "")))


def _no_string(literal: syntax.ErrorLiteral) -> Diagnostic:
    remedy = Remedy("replace", literal.place, spell(literal.message))
    return _warning("single quotes make an error, not a string", literal, f"write {remedy.text}", remedy)


def _means_escapes(text: str, beside: list[syntax.Expression]) -> bool:
    """Whoever names nl or tab in the same definition knows the difference."""
    names = {each.text for each in beside if isinstance(each, syntax.Name)}
    return bool(_MEANS_BACKSLASHES.search(text) or names & {"nl", "tab"})


def _warning(message: str, node: syntax.Expression, hint: str, remedy: Remedy | None = None) -> Diagnostic:
    return Diagnostic(message, node.place, hint, "warning", remedy=remedy)
