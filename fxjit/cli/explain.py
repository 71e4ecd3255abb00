"""`fxjit explain`: what each of the user's functions was compiled to, where that may be slow, and which
loops can use several cores."""

from fxjit.cli.front import load, refusing
from fxjit.cli.options import Options
from fxjit.cli.reporting import write_output
from fxjit.cli.run import read_entry
from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.core.walk import descendants, reachable
from fxjit.specialize.ir.types import NEVER, describe
from fxjit.specialize.pipeline import final_clones
from fxjit.specialize.reports.findings import Specialisation, findings

ORDERED_LOOPS = {
    **dict.fromkeys(("for", "while", "fold"), "gives each turn the result of the one before"),
    **dict.fromkeys(("any", "all"), "stops at the first element that decides"),
    "each": "calls its function in order, for its effects",
}


def explain(options: Options) -> int:
    program = load(*read_entry(options), options)
    with refusing():
        found = findings(*final_clones(program, inline=options.level > 0))
        used = {node for node in reachable(program, program.steps) if isinstance(node, core.Function)}
    functions = _functions([*[target.body for target in program.names.values()], *program.steps])
    owners = {_place_of(node): function for function in functions for node in descendants(function.body)}
    lines: dict[core.Function | None, dict[str, None]] = {function: {} for function in functions}
    for each in found.specialisations:
        lines.setdefault(each.function, {})[_signature(each)] = None
    for function in functions:
        if function.parameters and not lines[function]:
            lines[function][_without_clone(function in used)] = None
    remarks = found.slow_spots + found.loops + _ordered_loops(program)
    for place, text in sorted(remarks, key=lambda spot: (spot[0].offset, spot[1])):
        lines.setdefault(owners.get(place), {})[f"{place}: {text}"] = None
    sections = [
        (f"{function.name}  {function.place}" if function else "outside functions")
        + "".join(f"\n  {line}" for line in own)
        for function, own in lines.items()
        if own
    ]
    verdict = (
        "" if found.slow_spots else "No compiled function boxes a value, dispatches at run time or copies to update.\n"
    )
    write_output("".join(section + "\n\n" for section in sections) + verdict)
    return 0


def _ordered_loops(program: core.Program) -> list[tuple[Place, str]]:
    """The program's uses of the library's loops that are never spread over cores."""
    return [
        (node.place, f"sequential: {node.target.name} {ORDERED_LOOPS[node.target.name]}")
        for node in reachable(program, program.steps)
        if isinstance(node, core.Read) and node.place and not node.target.place and node.target.name in ORDERED_LOOPS
    ]


def _place_of(node: core.Expression) -> Place | None:
    return None if isinstance(node, core.Function) else getattr(node, "place", None)


def _functions(roots: list[core.Expression]) -> list[core.Function]:
    """The user's functions, anonymous ones too, in the order written."""
    found = []
    while roots:
        inner = [node for node in descendants(roots.pop()) if isinstance(node, core.Function)]
        found += inner
        roots += [function.body for function in inner]
    return sorted(found, key=lambda each: (each.place.source.name, each.place.offset) if each.place else ("", 0))


def _signature(each: Specialisation) -> str:
    arguments = ", ".join(
        f"{name.name}: {describe(kind)}" for name, kind in zip(each.function.parameters, each.arguments, strict=True)
    )
    result = "only errors, or nothing" if each.result is NEVER else describe(each.result)
    host = each.inlined_into
    where = f"  (inlined into {host.name if host.place else 'a loop of ' + host.name.strip('_')})" if host else ""
    return f"{each.function.name}({arguments}) -> {result}{where}"


def _without_clone(is_used: bool) -> str:
    if is_used:
        return "not specialised: it runs once, only fails, or is past a limit, and so is generic code"
    return "never used"
