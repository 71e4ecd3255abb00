"""Which of a function's arguments it only walks through, and so may read just as the host has them.

Otherwise an array takes a pass on its way in: int64 is narrowed to 32 bits, and float64 is searched for unusual NaNs.
What that proves pays in a loop that runs again and again, or that takes remainders, indexes or extremes.
"""

from fxjit.core import nodes as core
from fxjit.core.traits import with_trait
from fxjit.core.walk import descendants

CHOICE = "?{,}"  # Stands for a function of several clauses, among the library's names.
DEEPEST = 8


def walked_parameters(function: core.Function) -> list[int]:
    used = _library_used(function)
    may_seek_extreme = {"fold", CHOICE} <= used
    return (
        []
        if may_seek_extreme or used - with_trait("walks") - with_trait("on_doubles") - {CHOICE}
        else _only_walked(function, DEEPEST, {})
    )


def _library_used(root: core.Function) -> set[str]:
    found: list[core.Expression] = [root]
    seen, names = set[core.Global](), set[str]()
    for node in (each for expression in found for each in descendants(expression)):
        if isinstance(node, core.Function) and node.place:
            found.append(node.body)
        elif isinstance(node, core.Function | core.Cases):
            names.add(node.name if isinstance(node, core.Function) else CHOICE)
        elif isinstance(node, core.Read) and node.target not in seen:
            seen.add(node.target)
            found.append(node.target.body)
    return names


def _only_walked(function: core.Function, depth: int, known: dict[core.Function, list[int]]) -> list[int]:
    """The indexes of the parameters that go to walkers and nowhere else. A recursion may walk any number of times."""
    if not function.place or not depth:
        return [0] if not function.place and function.name in with_trait("walks") else []
    if function in known:
        return known[function]
    known[function] = []
    other_uses: dict[core.Expression, int] = dict.fromkeys(function.parameters, 0)
    for node in descendants(function.body):
        match node:
            case core.Variable() if node in other_uses:
                other_uses[node] += 1
            case core.Call(core.Read(core.Global(function=core.Function() as callee)), arguments):
                is_called = len(arguments) >= len(callee.parameters)
                for index in _only_walked(callee, depth - 1, known) if is_called else ():
                    if arguments[index] in other_uses:
                        other_uses[arguments[index]] -= 1
    known[function] = [index for index, count in enumerate(other_uses.values()) if not count]
    return known[function]
