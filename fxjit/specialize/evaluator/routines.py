"""All the routines of a program: the clones that it needs, and the generic code and entries around them."""

from collections import Counter

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.source import Place
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.effects import Cause
from fxjit.specialize.analysis.flat import Step
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.evaluator.components import Component, clones_in
from fxjit.specialize.evaluator.entries import EntryWriter
from fxjit.specialize.evaluator.evaluate import specialise_clone
from fxjit.specialize.evaluator.gates import Requirement, write_gate
from fxjit.specialize.evaluator.generic import GenericWriter, OperatorRoutines
from fxjit.specialize.evaluator.starts import Starts
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types
from fxjit.specialize.ir.guesses import Guess, is_doubted
from fxjit.specialize.target import Target, Tier


class Routines:
    """`clones` has the roots too, which are not compiled. A call of a function value starts at its entry.

    Of the `earlier` routines of the same program, some components may be kept. Passes see only what is new.
    """

    def __init__(self, graph: CallGraph, target: Target, earlier: "Routines | None" = None) -> None:
        self.graph, self.target = graph, target
        self.clones: list[Clone] = []
        self.specialised: list[ir.Routine] = []
        self.plain: list[ir.Routine] = []
        self._prebuilt: list[ir.Routine] = []
        self._entries: dict[core.Function, ir.Routine] = {}
        self._table = Clones(graph, target, specialise_clone)
        self.member_kinds: dict[Shape, ir.MemberKinds] = {}
        self._components: list[Component] = []
        self._kept: list[Component] = []
        self._names: Counter[str] = Counter()
        if earlier and earlier._components:
            self._table.go_on_from(earlier._table)
            self._kept = [each for each in earlier._components if not each.is_failing(graph.heat.profile.failing)]
            self._names = earlier._names

    def write_clones(self) -> None:
        """What the new ones store may change the marks, and so cost a component that was to be kept."""
        table, starts = self._table, Starts(self._table)
        self._kept = [each for each in self._kept if starts.is_up_to_date(each.start)]
        while True:
            self.clones = starts.complete(self._kept)
            self.member_kinds = table.members.of_all(table.inferred_kind)
            kept, self._kept = self._kept, [each for each in self._kept if each.agrees_with(self.member_kinds)]
            if kept == self._kept:
                break
        if self.graph.heat.is_partial:
            self._components = kept + [Component.of(each, self.member_kinds) for each in dict.fromkeys(starts.clones)]
        for clone in [*starts.clones, *[used for each in self.clones if each.is_root for used in each.uses]]:
            clone.has_entry = not clone.is_root
        for clone in (each for each in self.clones if not each.is_root):
            self._name(clone)
            self.specialised.append(clone.routine)

    def _name(self, clone: Clone) -> None:
        routine = clone.routine
        routine.name += f"({', '.join([types.describe(kind) for kind in clone.parameters.parts])})"
        self._names[routine.name] += 1
        if self._components and self._names[routine.name] > 1:
            routine.name += f"#{self._names[routine.name]}"  # It must stay the same when the other is dropped.
        routine.called_from = places[0] if len(places := calling_places(clone)) == 1 else None

    def write_generic_code(self) -> None:
        """It can be resumed at the points where a clone may hand over to it. The library by itself has no steps of
        its own, and must be ready for that at any point."""
        resumed: dict[ir.Routine, set[int]] = {}
        for call in (call for routine in self._all_specialised() for call in routine.calls()):
            if not call.callee.is_specialised:
                resumed.setdefault(call.callee, set()).update(n for n in call.operands[1:] if isinstance(n, int) and n)
        operators, has_steps = OperatorRoutines(self.graph), bool(self.graph.steps)
        for function in self.graph.functions:
            routine, flat = self._table.generic(function), self.graph.flats[function]
            self._entries[function] = routine
            is_in_base = self.target.has_base and function in self.graph.library_functions
            if is_in_base or (function in self.target.in_quick_code and not self.graph.flats.has_run(function)):
                self._prebuilt.append(routine)
            else:
                steps = (point.next.number for point in flat.points if isinstance(point, Step))
                points, routine.is_watched = resumed.get(routine, set()) if has_steps else set(steps), routine.is_users
                routine.has_counts = False
                GenericWriter(routine, flat, points, operators, routine.is_users and self._observes)
                self.plain.append(routine)
        self.plain += operators.routines.values()

    @property
    def _observes(self) -> bool:
        return self.target.tier is Tier.QUICK or (self.target.tier is Tier.OPTIMISED and self.graph.heat.is_partial)

    def write_entries(self) -> None:
        by_function: dict[core.Function, list[Clone]] = {}
        for clone in self.clones:
            clone.has_entry |= clone.routine.comes_round  # After a wrong guess, generic code may call any such.
        for clone in (each for each in self.clones + clones_in(self._kept) if each.has_entry):
            by_function.setdefault(clone.function, []).append(clone)
        for function, candidates in by_function.items():
            self._entries[function] = EntryWriter(candidates, self._entries[function]).routine
            self.plain.append(self._entries[function])

    def may_require_own(self, routine: ir.Routine) -> bool:
        """Whether it may count on being given lists that nothing else holds."""
        return not is_doubted(self._table.doubts, Guess.UNSHARED, routine.family)

    def add_gate(self, routine: ir.Routine, requirements: list[Requirement]) -> ir.Routine:
        clone = next(each for each in self.clones if each.routine is routine)
        clone.gate = write_gate(clone, self._table.generic(clone.function), requirements)
        self.specialised.append(clone.gate)
        return clone.gate

    def _all_specialised(self) -> list[ir.Routine]:
        kept = [each for each in clones_in(self._kept) if not each.is_root]
        return [routine for each in kept for routine in (each.routine, each.gate) if routine] + self.specialised

    def acting(self) -> dict[core.Function, Cause]:
        """The functions that only the main thread may run."""
        return self.graph.flats.effects.acting(self.graph.functions)

    def unit(self) -> ir.Unit:
        """The library by itself has no clones, and leaves it to each program to mark its effects."""
        graph = self.graph
        return ir.Unit(
            [*self._all_specialised(), *self.plain],
            self._prebuilt,
            graph.library_functions,
            self._entries,
            set(self.acting()) if graph.steps and self.target.tier is not Tier.QUICK else set(),
            graph.initialisers,
            [*graph.shapes],
            self.member_kinds,
            _formats_in(self._all_specialised()),
            [*graph.dispatches],
            graph.program,
            graph.flats.lifting.keys,
            graph.heat.is_partial,
            graph.host is not None,
        )


def calling_places(clone: Clone) -> list[Place]:
    """The user's expressions that call a clone, directly or through clones of the library."""
    found: list[Place | Clone] = [clone]
    for each in found:
        if isinstance(each, Clone):
            found += [caller for caller in each.callers if caller not in found]
    return [each for each in found if isinstance(each, Place)]


def _formats_in(routines: list[ir.Routine]) -> list[ir.RowFormat]:
    ops = [node for routine in routines for node in routine.nodes() if isinstance(node, ir.Op)]
    return list(dict.fromkeys([each for op in ops for each in op.operands if isinstance(each, ir.RowFormat)]))
