"""What a program can reach, and who calls whom: the facts that are known before any type is."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.literals import LIBRARY_SHAPES, Shape
from fxjit.core.operators import Types, is_on_wide_integers
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.analysis.flat import Choice, Fork, Step, called_by, successors
from fxjit.specialize.analysis.flats import Flats, Scheduled
from fxjit.specialize.analysis.heat import Heat
from fxjit.specialize.ir.nodes import Aggregate, Dispatch, Static
from fxjit.specialize.ir.types import Object, Spread, Type, within
from fxjit.specialize.pieces import Entry, Generic, Pieces

MOST_IDLE = 2  # A function counts as no less than one part in so many of itself.


class Host(NamedTuple):
    """What a program that is embedded is told: the hints for its steps' arguments, those for members of objects and
    for globals that come from outside, and the shapes that have been numbered already. Later ones may follow."""

    arguments: Mapping[core.Function, Sequence[Type]]
    hints: Mapping[Hashable, Type]
    shapes: Sequence[Shape]


class CallGraph:
    """With `pieces`, it has all that their code needs too. A function is `opaque` if its generic code is among them and
    will do. Of such a one only that is known."""

    def __init__(
        self,
        flats: Flats,
        heat: Heat,
        scheduled: Scheduled = Scheduled.WHAT_RAN,
        host: Host | None = None,
        pieces: Pieces | None = None,
        opaque: Mapping[str, Generic] = {},
        also: Iterable[core.Global] = (),
    ) -> None:
        self.host, self.flats, self.heat = host, flats, heat
        self.program = program = flats.program
        self.steps = set(program.steps)
        flats.begin(heat, scheduled, opaque)
        self._opaque, self._entries = opaque, pieces.by_function() if pieces else {}
        self._generic = pieces.generic if pieces else {}
        self.only_pieces: dict[str, None] = {}  # The functions that were made in the compiling of a piece.
        self.functions: list[core.Function] = []
        self.mentions: Counter[core.Function] = Counter()
        self.initialisers: dict[core.Global, core.Function] = {}
        self.shapes: dict[Shape, None] = dict.fromkeys([*LIBRARY_SHAPES, *(host.shapes if host else ())])
        self.dispatches: dict[Dispatch, None] = {}
        self.singled_out: set[object] = set()  # The functions that the library asks to have specialised.
        self.mentioned: dict[core.Function, list[core.Function]] = {}
        self.callees: dict[core.Function, list[core.Function]] = {}
        self.weights: dict[core.Function, int] = {}  # For the inliner to fill in.
        self._sizes: dict[core.Function, int] = {}
        self._straight: dict[core.Function, bool] = {}
        for step in program.steps:
            self._mention(step)
        for target in also:
            self._global(target)
        # Scheduling may have dropped what made a value, but a hint can still name it.
        for kind in heat.profile.types_seen() if heat.is_partial else ():
            match kind:
                case Spread(core.Function() as function):
                    self._mention(function, times=0)
                case Object(shape):
                    self.shapes[shape] = None
        if opaque or self._entries:
            self.shapes |= flats.lifting.layouts.shapes
            own = [
                key
                for key, each in program.library_operators.definitions.items()
                if each.place or is_on_wide_integers(key[1])
            ]
            for symbol, operands in own:
                self._dispatch(Dispatch(symbol, len(operands), False))
        while len(self.callees) < len(self.functions):
            self._walk(self.functions[len(self.callees)])
        for places in self.flats.pipelines:
            self.heat.pool(places)
        self.cycles = cycles(self.callees)

    def overloads(self, dispatch: Dispatch) -> dict[Types, core.Global]:
        table = self.program.user_operators if dispatch.for_user else self.program.library_operators
        return table.of(dispatch.symbol, dispatch.arity)

    @cached_property
    def library_functions(self) -> set[core.Function]:
        """Those of the library that every language has, as opposed to one language's own."""
        functions = [each.function or self.initialisers.get(each) for each in self.program.library]
        return {function for function in functions if function}

    def callers_first(self) -> list[core.Function]:
        """Each comes before those that it mentions, except on a cycle."""
        order: list[core.Function] = []
        seen: set[core.Function] = set()

        def visit(function: core.Function) -> None:
            if function not in seen:
                seen.add(function)
                for each in self.mentioned[function]:
                    visit(each)
                order.append(function)

        for function in self.functions:
            visit(function)
        return order[::-1]

    def covers(self, kind: Type) -> bool:
        """Whether it has every function and shape that the type names."""
        parts = within(kind)
        tags = [each.tag for each in parts if isinstance(each, Spread) and isinstance(each.tag, core.Function)]
        shapes = [each.shape for each in parts if isinstance(each, Object)]
        return all(each in self.mentions for each in tags) and all(each in self.shapes for each in shapes)

    def is_for_teams(self, function: core.Function) -> bool:
        is_library_loop = not function.place and function.name in with_trait("computes_terms")
        return is_library_loop or function in self.flats.lifting.for_teams

    def is_idle(self, function: core.Function, choice: Choice, holds: bool) -> bool:
        """Whether this way has never been taken, and is not the only one out of a loop."""
        if not ((arm := choice.arm(holds)) and self.heat.was_idle(arm)):
            return False
        others, cycle = [choice.if_false if holds else choice.if_true], self.cycles.get(function)
        for point in others:
            others += successors(point)
        ends = [called_by(each) for each in others if not (each.is_cold or successors(each))]
        return any(not (cycle and callee and self.cycles.get(callee) is cycle) for callee in ends)

    def size_of(self, function: core.Function) -> int:
        """In points. Of the user's, only those count that are likely to run."""
        if function not in self._sizes:
            flat = self.flats[function]
            found = [flat.start] if function.place else []
            for point in found:
                for holds, successor in zip((True, False), successors(point), strict=False):
                    arm = point.arm(holds) if isinstance(point, Choice) else None
                    found += [] if successor.is_cold or (arm and self.heat.was_idle(arm)) else [successor]
            found = [each for each in found if not isinstance(getattr(each, "node", None), Fork)]
            self._sizes[function] = max(len(found), len(flat.points) // MOST_IDLE) if found else len(flat.points)
        return self._sizes[function]

    def is_straight(self, function: core.Function) -> bool:
        """Whether it gets by without a loop, a recursion or a call of anything unknown, except to fail."""
        if function not in self._straight:
            calls = [
                p
                for p in self.flats[function].points
                if not p.is_cold and isinstance(getattr(p, "node", None), core.Call)
            ]
            self._straight[function] = False
            self._straight[function] = all([(callee := called_by(p)) and self.is_straight(callee) for p in calls])
        return self._straight[function]

    def _walk(self, function: core.Function) -> None:
        callees = self.callees[function] = []
        mentioned = self.mentioned[function] = []
        if self._entries:
            self._walk_pieces(self._entries.get(self.flats.name(function), ()), [])
        if self.flats.is_opaque(function):
            self._walk_pieces([self._opaque[self.flats.name(function)]], mentioned)
            return
        times = int(function not in self.flats.lifting.for_teams)
        for point in self.flats[function].points:
            for operand in point.operands:
                if isinstance(operand, Static):
                    self._constant(operand, mentioned, times)
            if callee := called_by(point):
                callees.append(callee)
            match point.node if isinstance(point, Step) else None:
                case core.Read(target) | core.Assign(target):
                    self._global(target)
                case core.Primitive(row) if row.name == "specialised":
                    self.singled_out.update(each.value for each in point.operands if isinstance(each, Static))
                case core.MakeObject(shape):
                    self.shapes[shape] = None
                case core.Operate() as use:
                    self._dispatch(dispatch_of(use))

    def _walk_pieces(self, pieces: Iterable[Generic | Entry], mentioned: list[core.Function]) -> None:
        for name in [name for each in pieces for name in sorted(each.basis.calls)]:
            node = self.flats.lifting.outline.nodes.get(name)
            if isinstance(node, core.Global):
                self._global(node)
            elif node:
                self._mention(node, times=0)
                mentioned.append(node)
            elif name not in self.only_pieces:
                self.only_pieces[name] = None
                self._walk_pieces([*filter(None, [self._generic.get(name)]), *self._entries.get(name, ())], mentioned)

    def _dispatch(self, dispatch: Dispatch) -> None:
        if dispatch not in self.dispatches:
            self.dispatches[dispatch] = None
            for definition in self.overloads(dispatch).values():
                self._global(definition)

    def _constant(self, constant: Static, mentioned: list[core.Function], times: int) -> None:
        if isinstance(constant.value, core.Function):
            self._mention(constant.value, times)
            mentioned.append(constant.value)
        elif isinstance(constant.value, Aggregate):
            if constant.value.shape:
                self.shapes[constant.value.shape] = None
            for part in constant.value.parts:
                self._constant(part, mentioned, times)

    def _global(self, target: core.Global) -> None:
        if function := target.function:
            self._mention(function, times=2)  # An operator's definition has any number of callers.
        elif target not in self.initialisers:
            self.initialisers[target] = self.flats.initialiser(target)
            self._mention(self.initialisers[target])

    def _mention(self, function: core.Function, times: int = 1) -> None:
        if function not in self.mentions:
            self.functions.append(function)
        self.mentions[function] += times


def dispatch_of(use: core.Operate) -> Dispatch:
    return Dispatch(use.symbol, len(use.operands), use.place is not None)
