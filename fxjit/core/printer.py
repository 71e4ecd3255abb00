"""Core as text, for `--emit-core`. It reads like Fx with every operator in parentheses."""

from fxjit.core import nodes as core
from fxjit.core.literals import spell
from fxjit.core.walk import reachable_globals

INDENT = "  "
DEEPEST_INDENT = 20


def print_program(program: core.Program) -> str:
    """The user's definitions, the steps of a run, and then the library definitions that those reach."""
    reached = reachable_globals(program, program.steps)
    sections = {
        "definitions": [f"{each.name}: {_text(each.body, 0)};" for each in reached if each.place],
        "steps": [f"{_text(step.body, 0)};" for step in program.steps],
        "library": [f"{each.name}: {_text(each.body, 0)};" for each in reached if not each.place],
    }
    return "\n".join(f"// {title}\n" + "\n".join(items) + "\n" for title, items in sections.items() if items)


def _text(node: core.Expression, depth: int) -> str:
    def listed(nodes: list[core.Expression]) -> str:
        return ", ".join([_text(each, depth) for each in nodes])

    def paired(names: list[str], values: list[core.Expression]) -> str:
        return ", ".join([f"{name}: {_text(each, depth)}" for name, each in zip(names, values, strict=True)])

    match node:
        case core.Constant():
            return spell(node.value)
        case core.Variable():
            return node.name
        case core.Function():
            parameters = ", ".join(parameter.name for parameter in node.parameters)
            body = _text(node.body, depth)
            return f"?({parameters})" + (body if isinstance(node.body, core.Cases) else f"{{{body}}}")
        case core.Read():
            return node.target.name
        case core.Assign():
            return f"({node.target.name} := {_text(node.value, depth)})"
        case core.Call():
            return f"{_text(node.callee, depth)}({listed(node.arguments)})"
        case core.Operate(operands=[only]):
            return f"({node.symbol}{_text(only, depth)})"
        case core.Operate():
            return "(" + f" {node.symbol} ".join([_text(each, depth) for each in node.operands]) + ")"
        case core.Primitive():
            return f"__{node.row.name}({listed(node.arguments)})"
        case core.MakeList():
            return f"{{{listed(node.items)}}}"
        case core.MakeObject():
            return f"{node.shape.type_name}{{{paired(list(node.shape.members), node.values)}}}"
        case core.Member():
            return f"{_text(node.owner, depth)}.{node.name}"
        case core.Change():
            return f"{_text(node.owner, depth)}.{{{paired(list(node.names), node.values)}}}"
        case core.Cases():
            return _cases(node, depth)
        case core.Let():
            return f"let {paired([node.variable.name], [node.value])};{_margin(depth + 1)}{_text(node.body, depth)}"
        case core.Join():
            body = (
                f"{_label(node)}: ?({', '.join(each.name for each in node.variables)}){{{_text(node.body, depth + 1)}}}"
            )
            return f"join {body};{_margin(depth + 1)}{_text(node.scope, depth)}"
        case core.Jump():
            return f"jump {_label(node.target)}({listed(node.values)})"


def _label(join: core.Join) -> str:
    return "_".join(["at", *[variable.name for variable in join.variables]])


def _margin(depth: int) -> str:
    return "\n" + INDENT * min(depth, DEEPEST_INDENT)


def _cases(node: core.Cases, depth: int) -> str:
    lines = [f"{_text(guard, depth + 1)}: {_text(result, depth + 1)}" for guard, result in node.clauses]
    if node.otherwise:
        lines.append(_text(node.otherwise, depth + 1))
    margin = _margin(depth)
    return "{" + ",".join(margin + INDENT + line for line in lines) + margin + "}"
