"""The clones of a program's functions, and the fixed point that finds their types.

A function is cloned for each skeleton of its arguments' types, and a clone's parameter and result types only
widen. Specialising a clone reads the results of others and widens their parameters; whatever changes marks its
readers to be done again. Types have bounded depth and clones are capped, so this always ends.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import field

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.analysis.expectations import expected_errors
from fxjit.specialize.analysis.flat import Step
from fxjit.specialize.analysis.flats import MAX_POINTS
from fxjit.specialize.evaluator.expected_members import ExpectedMembers
from fxjit.specialize.ir import member_kinds, types
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.guesses import Guess
from fxjit.specialize.ir.types import NEVER, Spread, Type
from fxjit.specialize.ir.values import Path, Value
from fxjit.specialize.profile import Profile
from fxjit.specialize.target import Target, Tier

MAX_SKELETONS = 12
MAX_CLONES = 1000
# The instructions that may be written in all, drafts included, and so many more for each point of the program.
BASIC_ALLOWANCE = 60_000
ALLOWANCE_PER_POINT = 150

Inlined = tuple[core.Function, tuple[Type, ...]]
Subject = tuple[Shape, int] | core.Global | Shape | tuple[str, Shape | int, int]


@record
class Clone:
    """A root is code that runs once. It is specialised to find the clones that it needs, but not compiled."""

    function: core.Function
    parameters: Spread
    family: tuple[core.Function, ...]  # Its function, and those that it is given. A root has none.
    routine: ir.Routine
    is_root: bool = False
    is_caller: bool = False  # A root that stands for generic code, and does nothing but call its function.
    is_fallback: bool = False  # It takes the arguments that its family was found not to fit.
    result: Type = NEVER
    constant: Value | None = None
    wished_parameters: set[Path] = field(default_factory=set)
    wished_results: set[Path] = field(default_factory=set)
    boxed_joins: set[Step] = field(
        default_factory=set
    )  # Where an integer that was wished for would only be boxed again.
    readers: dict["Clone", None] = field(default_factory=dict)
    uses: dict["Clone", None] = field(default_factory=dict)
    inlined: dict[Inlined, Type] = field(default_factory=dict)
    boxed: list[tuple[Place | None, Type]] = field(default_factory=list)
    loops: list[tuple[Place | None, Type]] = field(default_factory=list)
    callers: dict["Place | Clone", None] = field(default_factory=dict)  # A clone, for a call in library code.
    size: int = 0  # In instructions, without its side exits.
    is_under_way: bool = False
    shapes: set[Shape] = field(default_factory=set)  # Those whose marks it has to do with.
    tested_types: set[str] = field(default_factory=set)  # It takes the program to have no other shapes of these.
    has_entry: bool = False
    gate: ir.Routine | None = None


class Clones:
    def __init__(self, graph: CallGraph, target: Target, specialise: Callable[["Clones", Clone], None]) -> None:
        profile = graph.heat.profile
        self.doubts = (
            graph.heat.doubts()
            if profile.is_watched or graph.heat.is_large
            else profile.doubts | expected_errors(graph)
        )
        self.expects_some_errors = any(each.guess is Guess.ERRORS for each in self.doubts)
        self.graph = graph
        self.may_recompile = target.tier is Tier.OPTIMISED
        self.inlines_named = target.level > 0
        self.members = ExpectedMembers(graph.shapes, self.doubts, target.marked)
        self.wished_joins: dict[Step, set[Path]] = {}
        self.generics: dict[core.Function, ir.Routine] = {}
        self.kept: dict[str, set[tuple[str, ...]]] = {}  # The families that have an entry already, by function.
        self._specialise = specialise
        self._roots: dict[core.Function, Clone] = {}
        self._families: dict[Hashable, dict[Hashable, Clone]] = {}
        self._count = 0
        own_points = sum(
            len(graph.flats[each].points) for each in graph.functions if each.place and not graph.flats.is_opaque(each)
        )
        self._allowance = BASIC_ALLOWANCE + ALLOWANCE_PER_POINT * own_points
        self.left_generic: set[core.Function] = set()  # A clone of each has proved too large.
        self._stale: dict[Clone, None] = {}
        self.hints: dict[Hashable, Type] = dict(graph.host.hints) if graph.host else {}
        self._hint_readers: dict[Hashable, dict[Clone, None]] = {}
        self._seen: dict[Hashable, Type] = {}
        if graph.heat.is_partial:
            self._seen.update(profile.stored.items())
            self._take_hints(profile)

    def go_on_from(self, hints: Mapping[Hashable, Type]) -> None:
        """The clones that are kept still store what they did."""
        for subject, kind in hints.items():
            if self.graph.covers(kind):
                self.hints[subject] = types.join_hints(kind, self.hints.get(subject, NEVER))

    def is_kept(self, function: core.Function, arguments: list[Value]) -> bool:
        """The library's own families are quick to write again, and are used on all sorts of types."""
        if not self.kept or not (families := self.kept.get(self.graph.flats.name(function))):
            return False
        functions = types.functions_in(Spread(function, tuple([each.type for each in arguments])))
        return any(each.place for each in functions) and tuple(map(self.graph.flats.name, functions)) in families

    def _take_hints(self, profile: Profile) -> None:
        """Inference will not see what cold code stores. No range is proved of that, so it is in no narrow row."""
        for subject, kind in profile.stored.items():
            self.add_hint(subject, kind)
            if isinstance(subject, tuple):
                self.add_hint(("large", *subject), types.ANY)
        for parts in map(types.positions_of, profile.types_seen()):
            for index, part in enumerate(parts):
                self.add_hint(("large" if part in types.WHOLES else "doubles", len(parts), index), types.ANY)

    def generic(self, function: core.Function) -> ir.Routine:
        if function not in self.generics:
            self.generics[function] = ir.plain_routine(f"{function.name}.generic", function)
        return self.generics[function]

    def root(self, function: core.Function) -> Clone:
        if function not in self._roots:
            self._roots[function] = self._new_root(function)
        return self._roots[function]

    def caller_of(self, function: core.Function) -> Clone:
        caller = self._new_root(function)
        caller.is_caller = True
        return caller

    def _new_root(self, function: core.Function) -> Clone:
        graph = self.graph
        hints = graph.host.arguments.get(function) if graph.host else None
        hints = hints or graph.heat.arguments_of(graph.flats.lifting.key(function), len(function.parameters))
        root = self._new(function, Spread(function, tuple(map(types.hinted, hints))), ())
        root.is_root = True
        return root

    def find(self, function: core.Function, arguments: Spread, caller: Clone | None) -> Clone | None:
        """The clone for arguments of these types, or None if the call should be generic."""
        family = tuple(types.functions_in(arguments))
        if caller and caller.family == family and not types.are_apart(caller.parameters, arguments):
            return caller
        members, key = self._families.setdefault(family, {}), types.skeleton(arguments, self.graph.heat.is_large)
        if key not in members and len(members) >= MAX_SKELETONS:
            key = None
        if key not in members:
            if self._count >= MAX_CLONES or self.is_over_budget or self.is_too_long(function):
                return None
            self._count += 1
            members[key] = self._new(function, Spread(function, (NEVER,) * len(arguments.parts)), family)
            members[key].routine.family = tuple(map(self.graph.flats.lifting.nearest_key, family))
        return members[key]

    def is_too_long(self, function: core.Function) -> bool:
        return len(self.graph.flats[function].points) > MAX_POINTS or function in self.left_generic

    @property
    def is_over_budget(self) -> bool:
        """Then there are no new clones, and the drafts that are still due inline as little as they can."""
        return self._allowance < 0

    def _new(self, function: core.Function, parameters: Spread, family: tuple[core.Function, ...]) -> Clone:
        clone = Clone(
            function, parameters, family, ir.Routine(function.name, True, function.place is not None, function)
        )
        self.mark(clone)
        return clone

    def widen_parameters(self, clone: Clone, arguments: Spread) -> None:
        old = clone.parameters
        new = Spread(old.tag, tuple([types.widen(*pair) for pair in zip(old.parts, arguments.parts, strict=True)]))
        if new != old:
            clone.parameters = new
            self.mark(clone)
            if types.layout(new) != types.layout(old):
                self.mark(*clone.readers)

    def set_result(self, clone: Clone, result: Type) -> None:
        if result != clone.result:
            clone.result = result
            self.mark(*clone.readers)

    def wish_for_parameters(self, clone: Clone, paths: set[Path]) -> None:
        """The types at these paths are forgotten, for the callers to supply again as integers."""
        if new := paths - clone.wished_parameters:
            clone.wished_parameters |= new
            emptied = _without(clone.parameters, new, ())
            assert isinstance(emptied, Spread)
            clone.parameters, clone.result = emptied, NEVER
            self.mark(clone, *clone.readers)

    def wish_for_results(self, clone: Clone, paths: set[Path]) -> None:
        if not paths <= clone.wished_results:
            clone.wished_results |= paths
            self.set_result(clone, NEVER)
            self.mark(clone)

    def hint(self, key: Subject, reader: Clone | None) -> Type:
        """What has been stored in a member of objects of a shape, or assigned to a global. A shape is ANY once its
        objects are to stay out of rows, and a column once it has had doubles, or large numbers."""
        if reader:
            self._hint_readers.setdefault(key, {})[reader] = None
        return self.hints.get(key, NEVER)

    def inferred_kind(self, shape: Shape, index: int, reader: Clone | None = None) -> ir.MemberKind:
        """A host may bring objects of any sort, at any time."""
        if self.graph.host:
            return member_kinds.ANYTHING
        hint = self.hint((shape, index), reader)
        if hint in types.WHOLES and self.hint(("doubles", shape, index), reader) is NEVER:
            return member_kinds.WHOLE
        return member_kinds.expected_for(hint)

    def add_hint(self, key: Subject, kind: Type) -> None:
        old, kind = self.hints.get(key, NEVER), types.sharpened(kind, self._seen.get(key, NEVER))
        if kind != old and (new := types.stored(types.bounded(types.join_hints(old, kind)))) != old:
            self.hints[key] = new
            self.mark(*self._hint_readers.get(key, ()))

    def mark(self, *clones: Clone) -> None:
        self._stale.update(dict.fromkeys(clones))

    def refresh(self, clone: Clone) -> bool:
        """Specialises a stale clone now, so that its caller can go on with the result. Says whether it did."""
        if clone not in self._stale or clone.is_under_way or _has_gap(clone.parameters):
            return False
        del self._stale[clone]
        clone.is_under_way = True
        self._specialise(self, clone)
        clone.is_under_way = False
        self._allowance -= clone.size
        return True

    def settle(self, starts: list[Clone]) -> list[Clone]:
        """Brings the clones that the starts need up to date, and gives them."""
        while True:
            needed = dict.fromkeys(starts)
            pending = list(starts)
            changed = False
            while pending:
                clone = pending.pop()
                changed |= self.refresh(clone)
                fresh = [each for each in clone.uses if each not in needed]
                needed.update(dict.fromkeys(fresh))
                pending += fresh
            if not changed:
                return list(needed)


def _without(kind: Type, paths: set[Path], path: Path) -> Type:
    if isinstance(kind, Spread):
        return Spread(kind.tag, tuple([_without(part, paths, (*path, i)) for i, part in enumerate(kind.parts)]))
    return NEVER if path in paths and (kind in types.WHOLES or isinstance(kind, types.Object)) else kind


def _has_gap(kind: Type) -> bool:
    return any(_has_gap(part) for part in kind.parts) if isinstance(kind, Spread) else kind is NEVER
