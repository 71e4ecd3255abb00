"""The passes from core to typed core, in order, and the loop that runs them.

The loop times each pass, names it if it fails, and on request verifies or prints what it leaves, or skips it.
"""

import os
from collections.abc import Callable, Mapping
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.limits import VERIFYING_VARIABLE
from fxjit.core.literals import Shape
from fxjit.core.operators import Operators, is_on_wide_integers
from fxjit.core.outline import outline_of
from fxjit.core.stages import blame, stage
from fxjit.core.terminal import complain
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.flats import Flats, Scheduled
from fxjit.specialize.analysis.heat import Heat
from fxjit.specialize.evaluator.legacy import Legacy
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.passes.borrowed_globals import lend_globals
from fxjit.specialize.passes.borrowed_parameters import mark_borrowed
from fxjit.specialize.passes.count_elision import elide_counts
from fxjit.specialize.passes.dead_code import remove_dead_code
from fxjit.specialize.passes.if_conversion import remove_branches
from fxjit.specialize.passes.inner_loops import mark_inner_loops
from fxjit.specialize.passes.invariant_motion import move_invariants
from fxjit.specialize.passes.marking import settle_marks
from fxjit.specialize.passes.readers import mark_readers
from fxjit.specialize.passes.recursion import prepare_recursion
from fxjit.specialize.passes.redundancy import remove_redundancy
from fxjit.specialize.passes.reference_counting import insert_counts
from fxjit.specialize.passes.reuse import reuse_memory
from fxjit.specialize.passes.seldom_run import mark_seldom_run
from fxjit.specialize.passes.versioning import version_loop
from fxjit.specialize.profile import NO_PROFILE, Profile
from fxjit.specialize.target import Switches, Target, Tier


class Pass(NamedTuple):
    name: str
    run: Callable[[Routines], None]
    is_optional: bool = False


def _on_each(transform: Callable[[ir.Routine], None], plain_too: bool = False) -> Callable[[Routines], None]:
    def run(routines: Routines) -> None:
        for routine in routines.specialised + routines.plain * plain_too:
            try:
                transform(routine)
            except Exception as failure:
                blame(failure, routine.users_function())
                raise

    return run


def _with_members(
    transform: Callable[[ir.Routine, Mapping[Shape, ir.MemberKinds]], None],
) -> Callable[[Routines], None]:
    return lambda routines: _on_each(lambda each: transform(each, routines.member_kinds))(routines)


PASSES = (
    Pass("specialisation", Routines.write_clones),
    Pass("recursion", lambda routines: prepare_recursion(routines.specialised)),
    Pass("generic-code", Routines.write_generic_code),
    Pass("entries", Routines.write_entries),
    Pass("marking", _with_members(settle_marks)),
    Pass("dead-code", _on_each(remove_dead_code), is_optional=True),
    Pass("borrowed-globals", _on_each(lend_globals)),
    Pass("if-conversion", _on_each(remove_branches), is_optional=True),
    Pass("reuse", _on_each(reuse_memory), is_optional=True),
    Pass("borrowed-parameters", lambda routines: mark_borrowed(routines.specialised), is_optional=True),
    Pass("reference-counting", _on_each(insert_counts, plain_too=True)),
    Pass("count-elision", _with_members(elide_counts), is_optional=True),
    Pass("invariant-motion", _on_each(move_invariants), is_optional=True),
    Pass("redundancy", remove_redundancy, is_optional=True),
    Pass("loop-versioning", _on_each(version_loop), is_optional=True),
    Pass("readers", mark_readers, is_optional=True),
    Pass("inner-loops", lambda routines: mark_inner_loops(routines.specialised), is_optional=True),
    Pass("seldom-run", mark_seldom_run, is_optional=True),
)

SCHEDULED = {Tier.QUICK: Scheduled.NONE, Tier.FINAL: Scheduled.ALL}


def specialise(
    program: core.Program,
    profile: Profile,
    target: Target,
    legacy: Legacy | None = None,
    on_typed: Callable[[Routines], object] = id,
) -> Routines:
    """With a `legacy`, the routines are for pieces, and only for those that it lacks. `on_typed` sees them as soon as
    they have their types."""
    with stage("the call graph"):
        flats = legacy.flats_of(program) if legacy else Flats(program)
        heat = Heat(profile, outline_of(program).size())
        scheduled = SCHEDULED.get(target.tier, Scheduled.ALL if target.host else Scheduled.WHAT_RAN)
        opaque = legacy.usable(heat, target.tier, scheduled) if legacy else {}
        graph = CallGraph(flats, heat, scheduled, target.host, legacy.pieces if legacy else None, opaque)
        routines = Routines(graph, target, legacy)
    if target.tier not in (Tier.QUICK, Tier.KEPT):
        on_typed(_run_passes(routines, target.switches, PASSES[:1]))
    return _run_passes(routines, target.switches, PASSES[1:])


def generalise_library(program: core.Program) -> Routines:
    """The generic code of the whole library, for any program's clones to hand over to."""
    given = program.library_operators.definitions.items()
    definitions = {key: each for key, each in given if each.place is None and not is_on_wide_integers(key[1])}
    table = Operators(definitions)
    flats = Flats(core.Program([], table, table, program.library, {}, []))
    graph = CallGraph(flats, Heat(NO_PROFILE, 0), also=program.library)
    graph.dispatches.update({ir.Dispatch(symbol, len(kinds), False): None for symbol, kinds in definitions})
    return _run_passes(Routines(graph, Target(level=0, has_base=False)), Switches(), PASSES)


def _run_passes(routines: Routines, switches: Switches, passes: tuple[Pass, ...]) -> Routines:
    checking = os.environ.get(VERIFYING_VARIABLE)
    for each in passes:
        if each.is_optional and each.name in switches.skipped:
            continue
        with stage(f"the pass {each.name}"):
            each.run(routines)
            if each.name in switches.printed:
                _print(routines, each.name, switches.is_shown)
            if each.name in switches.verified or (checking and (checking != "last" or each is PASSES[-1])):
                from fxjit.specialize.ir.verifier import verify

                _on_each(verify, plain_too=each.name in ("entries", "reference-counting", PASSES[-1].name))(routines)
    return routines


def _print(routines: Routines, name: str, is_shown: Callable[[core.Function], bool]) -> None:
    from fxjit.specialize.ir.printer import print_routine

    for routine in routines.specialised:
        if any(map(is_shown, routine.functions())):
            complain(f"; after {name}\n{print_routine(routine)}\n")
