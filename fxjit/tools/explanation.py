"""What is likely to be slow, and then, for each of the user's functions, what it was compiled to."""

from collections import Counter

from fxjit.core import nodes as core
from fxjit.core.outline import outline_of
from fxjit.core.source import Place
from fxjit.core.walk import owners_of_places, reachable, users_functions
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.reports.findings import Finding, findings
from fxjit.specialize.reports.parallel_loops import loop_verdicts
from fxjit.specialize.reports.signatures import signatures

MOST_IN_SUMMARY = 7
MOST_OF_A_KIND = 3
MOST_SIGNATURES = 4
LEAST_SHARE = 200  # Of the work in a training run, for a function to be listed.
WORST_KINDS = {"copy", "dispatch", "boxed", "generic"}
NOTHING_BAD = "No compiled function boxes a value, dispatches at run time or copies to update."


def explanation(routines: Routines, lists_unused: bool = True) -> str:
    program = routines.graph.program
    found, signed, loops = findings(routines), signatures(routines), loop_verdicts(routines)
    used = {node for node in reachable(program, program.steps) if isinstance(node, core.Function)}
    lines: dict[core.Function, list[str]] = {}
    for function in (
        each for each in users_functions(program) if lists_unused or (each in used and each not in program.steps)
    ):
        own = signed.get(function) or [_without_clone(function in used)] * bool(function.parameters)
        lines[function] = _at_most(own, MOST_SIGNATURES, "specialisations")
    owners = owners_of_places(program)
    for place, text in sorted(_briefly(found, owners) + loops, key=lambda remark: remark[0].offset):
        lines.setdefault(owners[place], []).append(f"{place}: {text}")
    heat, shown = routines.graph.heat, [function for function, own in lines.items() if own]
    if heat.profile.is_watched:
        work = Counter({each: heat.profile.calls.get(outline_of(program).names.get(each), 0) for each in shown})
        for position, owner in {place.position: owner for place, owner in owners.items()}.items():
            work[owner] += heat.profile.work.get(position, 0)
        hot = [each for each, _ in work.most_common() if each in signed and work[each] * LEAST_SHARE >= work.total()]
        shown, others = hot, [f"{len(shown) - len(hot)} more functions did little or nothing in that run."]
    else:
        others = []
    sections = ["\n  ".join([f"{each.name}  {each.place}", *dict.fromkeys(lines[each])]) for each in shown]
    return "\n\n".join([_summary(found), *sections, *others]) + "\n"


def _summary(found: list[Finding]) -> str:
    ranked: list[str] = []
    kinds, seen = Counter[str](), set()
    for each in found:
        line = each.place.source, each.place.line, each.kind
        if (
            (each.nesting if each.times is None else each.times)
            and line not in seen
            and (each.kind == "copy" or kinds[each.kind] < MOST_OF_A_KIND)
        ):
            seen.add(line)
            kinds[each.kind] += 1
            ranked.append(f"{len(ranked) + 1}. {each.place}: {each.text}")
    lines = ["In loops, the likeliest to be slow first:"] if ranked else ["Nothing in a loop looks slow."]
    lines += ["  " + each for each in _at_most(ranked, MOST_IN_SUMMARY, "below")]
    lines += [NOTHING_BAD] * WORST_KINDS.isdisjoint(each.kind for each in found)
    return "\n".join([*lines, "fxjit profile measures where the time really goes."])


def _briefly(found: list[Finding], owners: dict[Place, core.Function]) -> list[tuple[Place, str]]:
    """Every copy; of each other kind, the first in a function, with how many more it has."""
    groups: dict[object, list[Finding]] = {}
    for each in sorted(found, key=lambda each: each.place.offset):
        groups.setdefault(each if each.kind == "copy" else (owners.get(each.place), each.kind), []).append(each)
    return [
        (first.place, first.text + f" (and {len(rest)} more like it)" * bool(rest)) for first, *rest in groups.values()
    ]


def _at_most(lines: list[str], count: int, what: str) -> list[str]:
    return [*lines[:count], f"... and {len(lines) - count} more {what}"] if len(lines) > count else lines


def _without_clone(is_used: bool) -> str:
    if is_used:
        return "not specialised: it runs once, only fails, or is past a limit, and so is generic code"
    return "never used"
