"""The functions that are compiled for the host to call, around the program's own."""

import keyword
from collections.abc import Sequence

from fxjit.core import nodes as core
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place, Source

PYTHON = Place(Source("<python>", ""), 0)  # The place of what the host does.


def _parameters(count: int) -> list[core.Variable]:
    return [core.Variable(f"argument{index}") for index in range(count)]


def _call(target: core.Global | None, operands: Sequence[core.Expression]) -> core.Expression:
    callee, *arguments = [core.Read(target, PYTHON), *operands] if target else operands
    is_called = arguments or (target and target.function and not target.function.parameters)
    return core.Call(callee, arguments, PYTHON) if is_called else callee


def caller(target: core.Global | None, count: int) -> core.Function:
    """It calls a global, or with no arguments reads it. Without a target, the first argument is the function."""
    parameters = _parameters(count)
    return core.Function("python", parameters, _call(target, parameters), PYTHON)


def mapper(
    library: Sequence[core.Global], target: core.Global | None, are_lists: Sequence[bool], _count: int
) -> core.Function:
    """It takes a length and then operands as `caller` does, and makes that call for each index of those that are
    lists."""
    tabulate, at = [core.Read(next(x for x in library if x.name == name), PYTHON) for name in ("tabulate", "at")]
    (*held, index), (length, *given) = _parameters(len(are_lists) + 1), _parameters(len(are_lists) + 1)
    operands = [core.Call(at, [x, index], PYTHON) if is_list else x for x, is_list in zip(held, are_lists, strict=True)]
    element = core.Function("python.element", [*held, index], _call(target, operands), PYTHON)
    body = core.Call(tabulate, [length, core.Call(element, [*given], PYTHON)], PYTHON)
    return core.Function("python", [length, *given], body, PYTHON)


def validator(test: core.Global) -> core.Function:
    value = core.Variable("object")
    refusal = core.Primitive(PRIMITIVES["error"], [core.Constant("Create object error")], PYTHON)
    verdict = core.Call(core.Read(test, PYTHON), [value], PYTHON)
    return core.Function("validate", [value], core.Cases([(verdict, value)], refusal, PYTHON), PYTHON)


def host_caller(name: str, index: int, count: int) -> core.Function:
    """The other way: it calls the external at this index."""
    parameters = _parameters(count)
    call = core.primitive("call_host", core.Constant(float(index)), core.MakeList([*parameters]))
    return core.Function(f"python.{name}", parameters, call, PYTHON)


def parameter_names(function: core.Function) -> list[str]:
    """As Python can spell them."""
    names: list[str] = []
    for parameter in function.parameters:
        names.append(parameter.name)
        while keyword.iskeyword(names[-1]) or names[-1] in names[:-1]:
            names[-1] += "_"
    return names
