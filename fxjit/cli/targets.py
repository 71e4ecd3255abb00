"""The options as the pipeline takes them: a target, and with `--train` a profile."""

from fxjit.cli.options import PASS_ACTIONS, Options, UsageError
from fxjit.core.diagnostics import closest
from fxjit.core.nodes import Program
from fxjit.specialize.pipeline import PASSES
from fxjit.specialize.target import Switches, Target

# Names that a release had, each with the pass that now has its job or its place.
FORMER_PASSES = {
    **dict.fromkeys(("object-reuse", "vacating", "block-reuse"), "reuse"),
    **dict.fromkeys(("implied-guards", "contracts"), "redundancy"),
    **dict.fromkeys(("range-splitting", "merged-guards", "overflow-flags"), "loop-versioning"),
    "loop-hoisting": "invariant-motion",
    "spare-counts": "count-elision",
}


def target_for(options: Options, program: Program) -> Target:
    return Target(options.level, switches=_switches(options, program) if options.passes else Switches())


def _switches(options: Options, program: Program) -> Switches:
    from fxjit.tools.selection import Selection

    passes = {each.name: each for each in PASSES}
    chosen: dict[str, list[str]] = {action: [] for action in PASS_ACTIONS}
    for name, action in [(FORMER_PASSES.get(name, name), action) for name, action in options.passes]:
        if name != "all" and name not in passes:
            near = closest(name, passes)
            raise UsageError(f"there is no pass {name}; " + (f"did you mean {near}?" if near else "try --pass list"))
        if name != "all" and action == "off" and not passes[name].is_optional:
            raise UsageError(f"the pass {name} cannot be turned off")
        chosen[action] += passes if name == "all" else [name]
    return Switches(chosen["off"], chosen["print"], chosen["verify"], Selection(program, options.only).has)
