"""All the routines of a program: the clones that it needs, and the generic code and entries around them."""

from collections.abc import Collection, Hashable, Mapping

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.source import Place
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.effects import Cause
from fxjit.specialize.analysis.flat import Step
from fxjit.specialize.analysis.flatten import written_name
from fxjit.specialize.evaluator.bases import Bases, functions_in, shapes_in
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.evaluator.entries import EntryWriter
from fxjit.specialize.evaluator.evaluate import specialise_clone
from fxjit.specialize.evaluator.gates import Requirement, write_gate
from fxjit.specialize.evaluator.generic import GenericWriter, OperatorRoutines
from fxjit.specialize.evaluator.legacy import Legacy
from fxjit.specialize.evaluator.starts import Starts
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types
from fxjit.specialize.ir.guesses import Guess, is_doubted
from fxjit.specialize.pieces import Entry, Generic, Pieces
from fxjit.specialize.target import Target, Tier


class Routines:
    """`clones` has the roots too, which are not compiled. A call of a function value starts at its entry.

    With a `legacy`, they are to be pieces beside those that it has. Each family of clones then has an entry of its own.
    """

    def __init__(self, graph: CallGraph, target: Target, legacy: Legacy | None = None) -> None:
        self.graph, self.target, self._legacy = graph, target, legacy
        self.clones: list[Clone] = []
        self.specialised: list[ir.Routine] = []
        self.plain: list[ir.Routine] = []
        self._prebuilt: list[ir.Routine] = []
        self._entries: dict[core.Function, ir.Routine] = {}
        self._family_entries: dict[ir.Routine, list[Clone]] = {}
        self._table = Clones(graph, target, specialise_clone)
        self.member_kinds: Mapping[Shape, ir.MemberKinds] = legacy.marked if legacy else {}
        self.pieces = legacy.pieces if legacy else Pieces()

    def write_clones(self) -> None:
        """What the new ones store may change the marks, and so cost an entry that was to be kept."""
        table, starts, pieces, flats = self._table, Starts(self._table), self.pieces, self.graph.flats
        if self._legacy:
            table.go_on_from(self._legacy.hints)
        at_hand = {*flats.lifting.outline.nodes, *map(flats.name, self.graph.functions if pieces.generic else ())}
        while True:
            self.clones = starts.complete(kept := pieces.entries)
            self.member_kinds = table.members.of_all(table.inferred_kind)
            pieces.keep(lambda basis: basis.agrees_with(self.member_kinds), at_hand)
            if len(kept) == len(pieces.entries):
                break
            table.mark(*[each for each in self.clones if each.is_root])  # They may have left calls to those.
        for clone in [*starts.clones, *[used for each in self.clones if each.is_root for used in each.uses]]:
            clone.has_entry = not clone.is_root
        for clone in (each for each in self.clones if not each.is_root):
            routine, clone.shapes = clone.routine, shapes_in(clone.routine)
            routine.name += f"({', '.join([types.describe(kind) for kind in clone.parameters.parts])})"
            routine.called_from = places[0] if len(places := calling_places(clone)) == 1 else None
            self.specialised.append(routine)

    def write_generic_code(self) -> None:
        """It can be resumed at the points where a clone may hand over to it. The library by itself has no steps of
        its own, and must be ready for that at any point."""
        resumed: dict[ir.Routine, set[int]] = {}
        for call in (call for routine in self.specialised for call in routine.calls()):
            if not call.callee.is_specialised:
                resumed.setdefault(call.callee, set()).update(n for n in call.operands[1:] if isinstance(n, int) and n)
        operators, has_steps = OperatorRoutines(self.graph), bool(self.graph.steps)
        for function in (each for each in self.graph.functions if not self.graph.flats.is_opaque(each)):
            routine, flat = self._table.generic(function), self.graph.flats[function]
            self._entries[function] = routine
            if self.target.has_base and function in self.graph.library_functions:
                self._prebuilt.append(routine)
            else:
                steps = (point.next.number for point in flat.points if isinstance(point, Step))
                points, routine.is_watched = resumed.get(routine, set()) if has_steps else set(steps), routine.is_users
                routine.has_counts = False
                GenericWriter(routine, flat, points, operators, routine.is_users and self._observes)
                self.plain.append(routine)
        self.plain += operators.routines.values()

    @property
    def _is_partial(self) -> bool:
        return self.graph.heat.is_partial or self.target.tier is Tier.KEPT

    @property
    def _observes(self) -> bool:
        return self.target.tier is Tier.QUICK or (self.target.tier is not Tier.FINAL and self._is_partial)

    def write_entries(self) -> None:
        groups: dict[Hashable, list[Clone]] = {}
        for clone in self.clones:
            clone.has_entry |= clone.routine.comes_round  # After a wrong guess, generic code may call any such.
            if clone.has_entry:
                groups.setdefault(clone.family if self._legacy else clone.function, []).append(clone)
        for clones in groups.values():
            if self._legacy:
                functions, signatures = self._family_of(clones)
                has_sequel = any(
                    each.functions == functions and each.signatures - signatures for each in self.pieces.entries
                )
                self._family_entries[entry := EntryWriter(clones, None, has_sequel).routine] = clones
            else:
                entry = self._entries[clones[0].function] = EntryWriter(
                    clones, self._entries[clones[0].function]
                ).routine
            self.plain.append(entry)

    def _family_of(self, clones: list[Clone]) -> tuple[tuple[str, ...], frozenset[str]]:
        """The names of its functions, and the signatures of these clones."""
        return tuple(map(self.graph.flats.name, clones[0].family)), frozenset([each.routine.name for each in clones])

    def may_require_own(self, routine: ir.Routine) -> bool:
        """Whether it may count on being given lists that nothing else holds."""
        return not is_doubted(self._table.doubts, Guess.UNSHARED, routine.family)

    def add_gate(self, routine: ir.Routine, requirements: list[Requirement]) -> ir.Routine:
        clone = next(each for each in self.clones if each.routine is routine)
        clone.gate = write_gate(clone, self._table.generic(clone.function), requirements)
        self.specialised.append(clone.gate)
        return clone.gate

    def acting(self) -> dict[core.Function, Cause]:
        """The functions that only the main thread may run."""
        return self.graph.flats.effects.acting(self._entries)

    def unit(self) -> ir.Unit:
        """The library by itself has no clones, and leaves it to each program to mark its effects. Quick code has one
        thread, so nothing is found out for it: but it may be kept, and then the user's functions may do anything."""
        graph, legacy = self.graph, self._legacy
        if self.target.tier is Tier.QUICK:
            acting = {each for each in self._entries if legacy and each not in graph.library_functions}
        else:
            acting = set(self.acting() if graph.steps else ())
        return ir.Unit(
            [*self.specialised, *self.plain],
            self._prebuilt,
            graph.library_functions,
            self._entries,
            acting,
            graph.initialisers,
            [*graph.shapes],
            self.member_kinds,
            self._formats(),
            [*graph.dispatches],
            graph.program,
            graph.flats.name,
            graph.flats.lifting.keys,
            self._is_partial,
            graph.host is not None,
            {graph.flats.name(each.function) for each in self.clones if each.constant}
            | (legacy.folded if legacy else set()),
        )

    def _formats(self) -> list[ir.RowFormat]:
        """Until there are new clones, lists are made as those would want them that an edit has cost."""
        if self._legacy and self.target.tier is not Tier.OPTIMISED:
            return self._legacy.formats
        kept = [row for each in self.pieces.entries for row in each.formats]
        return [*dict.fromkeys(kept + _formats_in(self.specialised))]

    def first_routines(self) -> list[ir.Routine]:
        """Of its pieces."""
        return [*self._entries.values(), *self._family_entries]

    def bequeath(self, unit: ir.Unit, symbols: Mapping[ir.Routine, str]) -> Collection[str]:
        """Adds its pieces to the legacy. Gives the names of all the functions that the program has."""
        graph, flats, legacy, is_deep = self.graph, self.graph.flats, self._legacy, self.target.tier is not Tier.QUICK
        assert legacy
        bases = Bases(graph, self.member_kinds, self.clones)
        for function, routine in self._entries.items():
            legacy.pieces.generic[flats.name(function)] = Generic(
                symbols[routine],
                bases.of(routine, is_deep),
                is_deep and (not function.place or flats.is_scheduled(function)),
                len(function.parameters),
                function in unit.with_effects,
                written_name(function) if function.place else "",
                flats.lifting.outline.site(function.place),
            )
        for routine, clones in self._family_entries.items():
            behind = bases.clones_behind(routine)
            entry = Entry(
                symbols[routine],
                bases.of(routine, is_deep=True),
                *self._family_of(clones),
                frozenset([each.routine.family for each in behind]),
                frozenset(map(flats.name, functions_in(behind))),
                _formats_in([each.routine for each in behind]),
            )
            legacy.pieces.add_entry(entry)
        legacy.marked, legacy.formats, legacy.folded = self.member_kinds, unit.formats, unit.folded
        if self.target.tier is Tier.OPTIMISED:
            legacy.hints, legacy.is_specialised = self._table.hints, True
        return dict.fromkeys([*map(flats.name, graph.functions), *filter(legacy.pieces.generic.get, graph.only_pieces)])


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
