"""Walks over the syntax tree of an Fx file, and an expression as text again."""

from collections.abc import Iterable, Iterator

from fxjit.core.literals import quoted, spell
from fxjit.core.source import Place
from fxjit.frontend.fx import syntax

LONGEST_SPELLING = 60


def children(node: syntax.Expression) -> list[syntax.Expression]:
    """In the order written."""
    match node:
        case syntax.Operation():
            return node.operands
        case syntax.Call():
            return [node.callee, *node.arguments]
        case syntax.Member():
            return [node.owner]
        case syntax.Validation():
            return [node.operand]
        case syntax.List():
            return node.items
        case syntax.Object():
            return [value for _, value in node.members]
        case syntax.Change():
            return [node.owner, *[value for _, value in node.members]]
        case syntax.Function() | syntax.Clauses():
            lines = [(line.value,) if isinstance(line, syntax.Local) else line for line in node.lines]
            return [*[part for line in lines for part in line], *filter(None, [node.otherwise])]
    return []


def descendants(root: syntax.Expression) -> Iterator[syntax.Expression]:
    pending = [root]
    while pending:
        yield (node := pending.pop())
        pending += reversed(children(node))


def bodies(items: Iterable[syntax.Item]) -> list[syntax.Expression]:
    """The outermost expression of each item that has one."""
    found = [each.test if isinstance(each, syntax.Constructor) else each for each in items]
    bare = [each.body if isinstance(each, syntax.Definition) else each for each in found]
    return [each for each in bare if isinstance(each, syntax.Expression)]


def start_of(node: syntax.Expression) -> Place:
    """Its first token, other than a parenthesis."""
    while (parts := children(node)) and parts[0].place.offset < node.place.offset + isinstance(node, syntax.Call):
        node = parts[0]
    return node.place


def spelled(root: syntax.Expression, shows_grouping: bool = False) -> str:
    """Without blanks, and cut short if it is long. `shows_grouping` adds the parentheses that school would need."""
    text = ""
    pending: list[syntax.Expression | str] = [root]
    while pending and len(text) <= LONGEST_SPELLING:
        if isinstance(piece := pending.pop(), str):
            text += piece
        else:
            pending += reversed(_pieces(piece, shows_grouping))
    text = " ".join(text.split("\n"))
    return text if len(text) <= LONGEST_SPELLING else text[: LONGEST_SPELLING - 3] + "..."


Pieces = list[syntax.Expression | str]


def _pieces(node: syntax.Expression, shows_grouping: bool) -> Pieces:
    match node:
        case syntax.Literal():
            return [spell(node.value)]
        case syntax.ErrorLiteral():
            return [quoted(node.message, "'")]
        case syntax.Name():
            return [node.text]
        case syntax.Operation(symbol, [operand]):
            return [symbol, *_operand(operand)]
        case syntax.Operation(symbol, [left, right]):
            return [*_operand(left, shows_grouping and defies_school(node)), symbol.strip(), *_operand(right)]
        case syntax.Call():
            return [*_operand(node.callee), "(", *_listed([[each] for each in node.arguments]), ")"]
        case syntax.Member():
            return [*_operand(node.owner), "." + node.name]
        case syntax.Validation():
            return ["?", *_operand(node.operand)]
        case syntax.List():
            return ["{", *_listed([[each] for each in node.items]), "}"]
        case syntax.Object() | syntax.Change():
            opening: Pieces = [node.type_name] if isinstance(node, syntax.Object) else [*_operand(node.owner), "."]
            return [*opening, "{", *_listed([[name.text + ":", value] for name, value in node.members]), "}"]
        case syntax.Clauses():
            return ["(...)"]
    assert isinstance(node, syntax.Function)
    return [f"?({','.join(each.text for each in node.parameters)}){{...}}"]


def _operand(node: syntax.Expression, is_enclosed: bool = False) -> Pieces:
    is_enclosed |= isinstance(node, syntax.Operation) and node.is_parenthesised
    return ["(", node, ")"] if is_enclosed else [node]


def _listed(parts: list[Pieces]) -> Pieces:
    return [piece for part in parts for piece in (",", *part)][1:]


COMPARISON, SUM, PRODUCT, POWER = range(1, 5)
SCHOOL_PRIORITIES = {
    **dict.fromkeys("&|", 0),
    **dict.fromkeys(("<", ">", "<=", ">=", "=", "/="), COMPARISON),
    **dict.fromkeys("+-", SUM),
    **dict.fromkeys("*/", PRODUCT),
    "^": POWER,
}


def defies_school(node: syntax.Operation) -> bool:
    """Whether its operator would, at school, take less for its left operand than it does here."""
    left = node.operands[0]
    if len(node.operands) == 1 or not isinstance(left, syntax.Operation) or left.is_parenthesised:
        return False
    if node.symbol == "^" or len(left.operands) == 1:
        return node.symbol == "^"
    return SCHOOL_PRIORITIES.get(left.symbol, POWER) < SCHOOL_PRIORITIES.get(node.symbol, 0)
