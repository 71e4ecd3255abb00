"""The slips that can be proved from a whole program, which `check` reports and a run warns of.

An error that the program asks about is no slip, so nothing is said of what `is_err` and its like look at.
"""

from collections.abc import Iterator

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic, Remedy, closest
from fxjit.core.traits import with_trait
from fxjit.core.walk import children, descendants, reachable
from fxjit.frontend.fx.undefined import always_undefined

MOST_LISTED = 12


def proved_slips(program: core.Program) -> list[Diagnostic]:
    if any(each.severity == "error" for each in program.warnings):
        return always_undefined(program)
    nodes = [each for each in reachable(program, program.steps) if not isinstance(each, core.Global)]
    asked = [
        each.arguments[0]
        for each in nodes
        if isinstance(each, core.Call) and _calls(each, with_trait("examines_errors"))
    ]
    excused = {getattr(node, "place", None) for each in asked for node in descendants(each)}
    found = [*always_undefined(program), *_absent_members(nodes), *_unfinished_calls(program, nodes)]
    return [each for each in found if each.place not in excused]


def _calls(call: core.Call, names: frozenset[str]) -> bool:
    target = call.callee.target if isinstance(call.callee, core.Read) else None
    return bool(target and not target.place and target.name in names and call.arguments)


def _absent_members(nodes: list[core.Expression]) -> Iterator[Diagnostic]:
    known = {name for each in nodes if isinstance(each, core.MakeObject) for name in each.shape.members}
    for node in nodes:
        if isinstance(node, core.Member | core.Change) and node.place:
            for name in [node.name] if isinstance(node, core.Member) else node.names:
                if name not in known:
                    near = closest(name, known)
                    listed = f"they have {', '.join(sorted(known)[:MOST_LISTED])}" if known else "it makes none"
                    hint = f"did you mean '{near}'?" if near else listed
                    remedy = Remedy("replace", node.place, near) if near and isinstance(node, core.Member) else None
                    message = f"no object in this program has a member {name}"
                    yield Diagnostic(message, node.place, hint, "warning", remedy=remedy)


def _unfinished_calls(program: core.Program, nodes: list[core.Expression]) -> Iterator[Diagnostic]:
    for call in _only_shown(program, nodes):
        function = _named(call)
        if function and call.place and (missing := function.parameters[len(call.arguments) :]):
            names = " and ".join(each.name for each in missing)
            message = f"this call does nothing: {function.name} is still waiting for {names}"
            hint = f"it takes {function.name}({','.join(each.name for each in function.parameters)})"
            yield Diagnostic(message, call.place, hint, "warning")


def _named(call: core.Call) -> core.Function | None:
    return call.callee.target.function if isinstance(call.callee, core.Read) else None


def _only_shown(program: core.Program, nodes: list[core.Expression]) -> list[core.Call]:
    """The calls whose results can only be printed or dropped."""
    calls = [each for each in nodes if isinstance(each, core.Call)]
    used = {part for each in nodes if not isinstance(each, core.Function) for part in children(each)}
    used.update(each.body for each in nodes if isinstance(each, core.Function))
    shown = [each.arguments[0] for each in calls if _calls(each, with_trait("prints"))]
    shown += [each.value for each in nodes if isinstance(each, core.Let) and each.variable not in used]
    final = {call: None for each in shown for call in _last_calls(each)}
    # A function's own last calls count too, unless there is some use of it that does not.
    functions = dict.fromkeys(each for call in calls if (each := _named(call)) and each.place)
    if (main := program.names.get("main")) and main.function:
        functions[main.function] = None
    tails = {function: _last_calls(function.body) for function in functions}
    candidates = [*final, *[call for each in tails.values() for call in each]]
    harmless = {call.callee for call in candidates if (f := _named(call)) and len(call.arguments) <= len(f.parameters)}
    harmless.update(each.arguments[0] for each in calls if _calls(each, frozenset(["_run_main"])))
    wanted = [each.target.function for each in nodes if isinstance(each, core.Read) and each not in harmless]
    wanted += [each.function for each in program.user_operators.definitions.values()]
    for function in wanted:
        wanted += map(_named, tails.pop(function, ()) if function else ())
    return [*final, *[call for each in tails.values() for call in each]]


def _last_calls(root: core.Expression) -> list[core.Call]:
    found, pending = [], [root]
    for node in pending:
        if isinstance(node, core.Call):
            found.append(node)
        elif isinstance(node, core.Let):
            pending.append(node.body)
        elif isinstance(node, core.Cases):
            pending += [*[result for _, result in node.clauses], *filter(None, [node.otherwise])]
    return found
