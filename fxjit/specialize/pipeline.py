"""Runs the passes of specialisation in order, and gathers their routines into a unit."""

from fxjit.core import nodes as core
from fxjit.core.operators import Operators
from fxjit.specialize.analysis.call_graph import CallGraph, Host
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.analysis.effects import Effects
from fxjit.specialize.analysis.flat import Step
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.evaluator.entries import EntryWriter
from fxjit.specialize.evaluator.evaluate import specialise_clone
from fxjit.specialize.evaluator.generic import GenericWriter, OperatorRoutines
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types
from fxjit.specialize.passes.borrowed_globals import lend_globals
from fxjit.specialize.passes.borrowed_parameters import mark_borrowed
from fxjit.specialize.passes.dead_code import remove_dead_code
from fxjit.specialize.passes.if_conversion import remove_branches
from fxjit.specialize.passes.loop_hoisting import back_edges, hoist_from_loop
from fxjit.specialize.passes.reference_counting import insert_counts


def specialise(
    program: core.Program, inline: bool = True, library_is_prebuilt: bool = False, host: Host | None = None
) -> ir.Unit:
    """Without `inline`, each function that the user's code calls by name keeps a routine of its own."""
    return _specialise(CallGraph(program, host=host), inline, library_is_prebuilt)[0]


def final_clones(program: core.Program, inline: bool) -> tuple[list[Clone], Effects]:
    """The clones that `specialise` compiles, with their finished routines, and the roots that it does not."""
    return _specialise(CallGraph(program), inline, library_is_prebuilt=True)[1:]


def _specialise(graph: CallGraph, inline: bool, library_is_prebuilt: bool) -> tuple[ir.Unit, list[Clone], Effects]:
    clones = Clones(graph, inline, specialise_clone)
    found, entered = _find_clones(graph, clones)
    needed = [clone for clone in found if not clone.is_root]
    specialised = [clone.routine for clone in needed]
    for clone in needed:
        clone.routine.name += f"({', '.join([types.describe(kind) for kind in clone.parameters.parts])})"
    calls = {routine: routine.calls() for routine in specialised}
    recursive = _prepare_recursion(calls)
    looping = recursive | {routine for routine in specialised if back_edges(routine)}
    _mark_repeated(looping, calls)
    for routine in (each for each in looping if each.on_tail_cycle or back_edges(each)):
        # It may never end. But LLVM's quick code generator drops a call that writes nothing, if its result is known.
        routine.start.instructions.insert(0, ir.Op(None, "side_effect", []))
    for routine in specialised:
        remove_dead_code(routine)
        lend_globals(routine)
        remove_branches(routine)
        hoist_from_loop(routine)
    mark_borrowed(specialised)

    resumed: dict[ir.Routine, set[int]] = {}
    for call in (call for made in calls.values() for call in made if not call.callee.is_specialised):
        resumed.setdefault(call.callee, set()).update(n for n in call.operands[1:] if isinstance(n, int) and n)
    operators = OperatorRoutines(graph)
    entries = {function: clones.generic(function) for function in graph.functions}
    plain, prebuilt = [], []
    for function, routine in entries.items():
        if library_is_prebuilt and function in graph.library_functions:
            prebuilt.append(routine)
        else:
            GenericWriter(routine, graph.flats[function], resumed.get(routine, set()), operators)
            plain.append(routine)

    # After a wrong guess, generic code may call any loop or recursion.
    by_function: dict[core.Function, list[Clone]] = {}
    for clone in needed:
        if clone in entered or clone.routine in looping:
            by_function.setdefault(clone.function, []).append(clone)
    for function, candidates in by_function.items():
        entries[function] = EntryWriter(candidates, entries[function]).routine
        plain.append(entries[function])

    effects = Effects(graph, clones.constant_roots())
    routines = [*specialised, *plain, *operators.routines.values()]
    return _unit(graph, routines, prebuilt, entries, effects.functions), found, effects


def generalise_library(program: core.Program) -> ir.Unit:
    """The generic code of the whole library, for any program's clones to hand over to. Programs mark its effects."""
    definitions = {key: each for key, each in program.library_operators.definitions.items() if each.place is None}
    table = Operators(definitions)
    graph = CallGraph(core.Program([], table, table, program.library, {}, []), also=program.library)
    graph.dispatches.update({ir.Dispatch(symbol, len(kinds), False): None for symbol, kinds in definitions})
    operators = OperatorRoutines(graph)
    entries = {function: ir.plain_routine(f"{function.name}.generic", function) for function in graph.functions}
    for function, routine in entries.items():
        flat = graph.flats[function]
        after_steps = {point.next.number for point in flat.points if isinstance(point, Step)}
        GenericWriter(routine, flat, after_steps, operators)
    return _unit(graph, [*entries.values(), *operators.routines.values()], [], entries, set())


def _unit(
    graph: CallGraph,
    routines: list[ir.Routine],
    prebuilt: list[ir.Routine],
    entries: dict[core.Function, ir.Routine],
    with_effects: set[core.Function],
) -> ir.Unit:
    for routine in routines:
        insert_counts(routine)
    return ir.Unit(
        routines,
        prebuilt,
        graph.library_functions,
        entries,
        with_effects,
        graph.initialisers,
        [*graph.shapes],
        [*graph.dispatches],
        graph.program,
    )


def _find_clones(graph: CallGraph, clones: Clones) -> tuple[list[Clone], set[Clone]]:
    """The clones and roots that the program needs, and those among them that are called from generic code."""
    starts = [clones.root(step) for step in graph.program.steps]
    needed = clones.settle(starts)
    covered = {function for clone in needed for function in _functions_in(clone)}
    # A function that is only called as an unknown value still deserves its loops compiled.
    for function in graph.functions:
        is_wanted = function.place or function in graph.singled_out
        if is_wanted and function.parameters and function not in covered and not function.primitive:
            anything = types.Spread(function, (types.ANY,) * len(function.parameters))
            if not graph.flats[function].start.is_cold and (clone := clones.find(function, anything, None)):
                clones.widen_parameters(clone, anything)
                starts.append(clone)
                while clones.refresh(clone):
                    pass
                covered.update(_functions_in(clone), [each.function for each in clone.uses])
    needed = clones.settle(starts)
    entered = {*starts, *[used for clone in needed if clone.is_root for used in clone.uses]}
    return needed, entered


def _functions_in(clone: Clone) -> list[core.Function]:
    return [clone.function, *[function for function, _ in clone.inlined]]


def _mark_repeated(looping: set[ir.Routine], calls: dict[ir.Routine, list[ir.Invoke | ir.TailInvoke]]) -> None:
    pending = list(looping)
    while pending:
        routine = pending.pop()
        if routine.is_specialised and not routine.is_repeated:
            routine.is_repeated = True
            pending += [call.callee for call in calls[routine]]


def _prepare_recursion(calls: dict[ir.Routine, list[ir.Invoke | ir.TailInvoke]]) -> set[ir.Routine]:
    """Marks the cycles of tail calls, and checks the stack before any other call that can come round again."""
    recursive = cycles({routine: [call.callee for call in made] for routine, made in calls.items()})
    tail_calls = {routine: [c.callee for c in made if isinstance(c, ir.TailInvoke)] for routine, made in calls.items()}
    looping = cycles(tail_calls)
    for routine in recursive:
        routine.on_tail_cycle = routine in looping
        for block in routine.blocks():
            for index, node in enumerate([*block.instructions, block.end]):
                if not isinstance(node, ir.Invoke | ir.TailInvoke):
                    continue
                is_jump = isinstance(node, ir.TailInvoke) and routine in looping and node.callee in looping
                if recursive.get(node.callee) is recursive[routine] and not is_jump:
                    block.instructions.insert(index, ir.Op(None, "check_stack", []))
                    break
    return set(recursive)
