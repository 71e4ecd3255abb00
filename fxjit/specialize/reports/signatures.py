"""The types that each of the user's functions was specialised for, on its own or inlined."""

from fxjit.core import nodes as core
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import NEVER, Type

LONGEST_ARGUMENTS = 100


def signatures(routines: Routines) -> dict[core.Function, list[str]]:
    hosts: dict[core.Function, dict[str, dict[str, None]]] = {}
    for clone in (each for each in routines.clones if not each.is_root):
        result = types.abridged(clone.result) if clone.result is not NEVER else "generic code's result"
        hosts.setdefault(clone.function, {}).setdefault(
            f"{_call(clone.function, clone.parameters.parts)} -> {result}", {}
        )
        host = clone.function.name if clone.function.place else "a loop of " + clone.function.name.strip("_")
        for (function, arguments), kind in clone.inlined.items():
            # Without a result of its own, it goes on with the loop that it was inlined into.
            text = _call(function, arguments) + f" -> {types.abridged(kind)}" * (kind is not NEVER)
            hosts.setdefault(function, {}).setdefault(text, {})[host] = None
    # What the scheduler has inlined was gone before there were types.
    for outer in list(hosts):
        for point in routines.graph.flats[outer].points:
            for each in point.inlined.chain() if point.inlined else []:
                own = hosts.setdefault(each.function, {})
                own.setdefault(f"{each.function.name}, for the types of its caller", {})[outer.name] = None
    return {
        function: [text + (f"  (inlined into {_some(list(names))})" if names else "") for text, names in own.items()]
        for function, own in hosts.items()
        if function.place
    }


def _call(function: core.Function, arguments: tuple[Type, ...]) -> str:
    pairs = zip(function.parameters, arguments, strict=True)
    text = ", ".join(f"{parameter.name}: {types.abridged(kind)}" for parameter, kind in pairs)
    return f"{function.name}({text if len(text) <= LONGEST_ARGUMENTS else text[:LONGEST_ARGUMENTS] + '...'})"


def _some(names: list[str]) -> str:
    return ", ".join(names[:2]) + f" and {len(names) - 2} more" * (len(names) > 2)
