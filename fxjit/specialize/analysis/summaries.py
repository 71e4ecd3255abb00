"""What a call may do, as far as that can be told without types: whether it has an effect, whether it ends, and
which parts of its arguments it may update. The scheduler asks, to know what it may move and what is worth moving."""

from collections.abc import Callable, Iterable
from dataclasses import field
from enum import IntFlag
from functools import cached_property

from fxjit.core import nodes as core
from fxjit.core.operators import ANY_TYPE
from fxjit.core.record import record
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.analysis.flat import Atom, Choice, Point, Step, TailCall
from fxjit.specialize.ir.nodes import Aggregate, Static

Path = tuple[str, ...]  # From a value to a part of it: names of members, and ELEMENT.
ELEMENT = "[]"
DEEPEST_PATH = 4
UPDATING_PRIMITIVES = {"store", "vacate", "push", "section", "insert", "replace_at", "vacate_at", "remove_at"}
ELEMENT_READS = {"at", "get", "head", "last", "item", "value_at"}
ENDLESS_LIBRARY_LOOPS = {"_while", "_for"}
GIVE_NUMBERS = {"len", "mod", "div", "num", "abs", "floor", "sqrt", "ord", "sin", "cos", "exp", "log"}
GIVE_SEQUENCES = {"str", "show", "chr", "fixed", "join", "map", "filter", "repeat", "range", "tabulate", "slice"}
TAKE_SEQUENCES = {"len", "at", "head", "last", "tail", "slice", "find", "map", "filter", "fold", "sum"}
ORDER_TESTS = {"<", ">", "<=", ">="}


class Conduct(IntFlag):
    """What may happen besides a result. Two of these stand for a cycle of calls that shows no sign of counting."""

    TOTAL = 0
    MAY_NOT_END = 1
    MAY_SPIN = 2
    MAY_OVERFLOW = 4
    EFFECT = 8
    MAY_WARN = 16  # It must not be skipped, but its place in the order does not matter.

    @property
    def binds_order(self) -> bool:
        return bool(self & ~Conduct.MAY_WARN)


def commute(first: Conduct, second: Conduct) -> bool:
    if Conduct.EFFECT in first | second:
        return not (first.binds_order and second.binds_order)
    return not any(Conduct.MAY_SPIN in a and Conduct.MAY_OVERFLOW in b for a, b in ((first, second), (second, first)))


@record
class Summary:
    """Parameters go by their indexes. Those in `called` are functions, whose conduct is the caller's to add, and those
    in `fed` are handed to them. Unless it `is_sure`, its updates are only `+` on values that may well be numbers."""

    conduct: Conduct = Conduct.TOTAL
    updated: dict[tuple[int, Path], None] = field(default_factory=dict)
    called: set[int] = field(default_factory=set)
    fed: set[int] = field(default_factory=set)
    is_sure: bool = False

    def size(self) -> tuple[int, ...]:
        return self.conduct, len(self.updated), len(self.called), len(self.fed), self.is_sure


def library_name(point: Point) -> str | None:
    """Of the library's function that a point calls with just the arguments that it takes, or of its primitive."""
    match point.node if isinstance(point, Step | TailCall) else None, point.operands:
        case core.Primitive(row), _:
            return row.name
        case core.Call(), [Static(core.Function(name, parameters, _, None)), *rest] if len(rest) == len(parameters):
            return name
    return None


def arguments(point: Point) -> list[Atom]:
    return point.operands[1:] if isinstance(getattr(point, "node", None), core.Call) else point.operands


def selection(step: Step) -> tuple[Atom, Path] | None:
    """The value that a step's result is a part of, or usually is, and the way there."""
    if isinstance(step.node, core.Member):
        return step.operands[0], (step.node.name,)
    name = library_name(step)
    if name in ELEMENT_READS or name == "or_else":
        return arguments(step)[0], () if name == "or_else" else (ELEMENT,)
    return None


class Body:
    """A function's points, with the step that defines each variable."""

    def __init__(self, summaries: "Summaries", function: core.Function, points: Iterable[Point]) -> None:
        self.summaries, self.function, self.points = summaries, function, list(points)
        self.definitions: dict[Atom, Step] = {each.target: each for each in self.points if isinstance(each, Step)}

    def path(self, atom: Atom) -> tuple[Atom, Path]:
        path: Path = ()
        while atom in self.definitions and (selected := selection(self.definitions[atom])):
            atom, path = selected[0], selected[1] + path
        return atom, path

    def owner(self, atom: Atom) -> Atom | None:
        step = self.definitions.get(atom)
        return step.operands[0] if step and isinstance(step.node, core.Member) else None

    def closure(self, atom: Atom) -> tuple[core.Function, list[Atom]] | None:
        """The function that an atom is, with the arguments that it holds."""
        if isinstance(atom, Static):
            return (atom.value, []) if isinstance(atom.value, core.Function) else None
        step = self.definitions.get(atom)
        if step and isinstance(step.node, core.Call) and (known := self.closure(step.operands[0])):
            held = known[1] + step.operands[1:]
            return (known[0], held) if len(held) < len(known[0].parameters) else None
        return None

    def behaviour(self, point: Point) -> "Behaviour":
        found = Behaviour()
        if isinstance(point, Choice) and point.watch:
            found.conduct = Conduct.EFFECT if self.summaries.program.on_slip is core.OnSlip.STOP else Conduct.MAY_WARN
        match point.node if isinstance(point, Step | TailCall) else None:
            case core.Call():
                self._add_call(found, point.operands[0], point.operands[1:], is_made=True)
            case core.Primitive(row):
                found.conduct = Conduct.EFFECT if "world" in row.traits or "cell" in row.name else Conduct.TOTAL
                found.is_sure = row.name in UPDATING_PRIMITIVES
                found.updated += [(each, ()) for each in point.operands[:1] if found.is_sure]
            case core.Read(target) if not target.assignable:
                found.conduct = self.summaries.of(self.summaries.initialiser(target)).conduct
            case core.Read() | core.Assign():
                found.conduct = Conduct.EFFECT
            case core.Operate() as use:
                self._add_operator(found, use, point.operands)
        return found

    def _add_call(self, found: "Behaviour", callee: Atom, given: list[Atom], is_made: bool) -> None:
        """Unless it `is_made` here, the callee is handed on, to be called with further arguments."""
        if not (known := self.closure(callee)):
            found.called.append(callee)
            found.fed += given
            return
        function, given = known[0], known[1] + given
        if is_made and len(given) < len(function.parameters):
            return
        summary = self.summaries.of(function)
        found.conduct |= summary.conduct | (Conduct.EFFECT if len(given) > len(function.parameters) else 0)
        found.updated += [(given[index], path) for index, path in summary.updated if index < len(given)]
        found.is_sure |= summary.is_sure
        found.further += [path for index, path in summary.updated if index >= len(given)]
        fed = [given[index] for index in sorted(summary.fed) if index < len(given)]
        for index in sorted(summary.called):
            inner = Behaviour()
            if index < len(given):
                self._add_call(inner, given[index], [], is_made=False)
            found.conduct |= inner.conduct if index < len(given) else Conduct.EFFECT
            found.updated += inner.updated + [(atom, path) for atom in fed for path in inner.further]
            found.further += inner.further
            found.is_sure |= inner.is_sure
            found.called += inner.called
            found.fed += fed * bool(inner.called)

    def _add_operator(self, found: "Behaviour", use: core.Operate, operands: list[Atom]) -> None:
        for definition in self.users_overloads(use, operands):
            if definition.function and len(definition.function.parameters) == len(operands):
                summary = self.summaries.of(definition.function)
                found.conduct |= Conduct.EFFECT if summary.called else summary.conduct
                found.updated += [(operands[index], path) for index, path in summary.updated if summary.is_sure]
                found.is_sure |= summary.is_sure
            else:
                found.conduct |= Conduct.EFFECT
        if use.symbol == "+" and use.place and not any(map(self._is_number, operands)):
            found.updated += [(each, ()) for each in operands]
            found.is_sure |= any(map(self._is_sequence, operands))

    def users_overloads(self, use: core.Operate, operands: list[Atom]) -> list[core.Global]:
        """The user's definitions that may apply. The library does its own arithmetic on constants and primitives."""
        names = [_type_name(each) for each in operands]
        steps = [self.definitions.get(each) for each in operands]
        if not use.place and (any(names) or any(each and isinstance(each.node, core.Primitive) for each in steps)):
            return []
        return [
            definition
            for types, definition in self.summaries.program.operators(use).of(use.symbol, len(operands)).items()
            if definition.place and all(a is None or b in (a, ANY_TYPE) for a, b in zip(names, types, strict=True))
        ]

    def _is_number(self, atom: Atom) -> bool:
        step = self.definitions.get(atom)
        if step and isinstance(step.node, core.Operate):
            return step.node.symbol != "+" or any(_type_name(each) == "_num" for each in step.operands)
        return _type_name(atom) == "_num" or (step is not None and library_name(step) in GIVE_NUMBERS)

    def _is_sequence(self, atom: Atom) -> bool:
        """By how it is made, or by what else is done with it."""
        step = self.definitions.get(atom)
        if step and (isinstance(step.node, core.MakeList) or library_name(step) in GIVE_SEQUENCES):
            return True
        if step and library_name(step) == "or_else" and self._is_sequence(arguments(step)[1]):
            return True
        return _type_name(atom) in ("_str", "_list") or self.path(atom) in self._used_as_sequences

    @cached_property
    def _used_as_sequences(self) -> set[tuple[Atom, Path]]:
        return {self.path(arguments(each)[0]) for each in self.points if library_name(each) in TAKE_SEQUENCES}


@record
class Behaviour:
    """A summary of one point, in terms of its atoms. `further` is what it updates of arguments that are yet to come."""

    conduct: Conduct = Conduct.TOTAL
    updated: list[tuple[Atom, Path]] = field(default_factory=list)
    further: list[Path] = field(default_factory=list)
    called: list[Atom] = field(default_factory=list)
    fed: list[Atom] = field(default_factory=list)
    is_sure: bool = False


def _type_name(atom: Atom) -> str | None:
    match atom:
        case Static(float() | str() as value):
            return "_num" if isinstance(value, float) else "_str"
        case Static(Aggregate(shape)):
            return shape.type_name if shape else "_list"
    return None


class Summaries:
    """Made when first asked for, together with those of all that the function reaches."""

    def __init__(self, program: core.Program, points_of: Callable[[core.Function], Iterable[Point]]) -> None:
        self.program = program
        self._points_of = points_of
        self._known: dict[core.Function, Summary] = {}
        self._initialisers: dict[core.Global, core.Function] = {}

    def initialiser(self, target: core.Global) -> core.Function:
        if target not in self._initialisers:
            self._initialisers[target] = core.Function(target.name, [], target.body, target.place)
        return self._initialisers[target]

    def of(self, function: core.Function) -> Summary:
        if function not in self._known:
            self._summarise(function)
        return self._known[function]

    def _summarise(self, first: core.Function) -> None:
        bodies: dict[core.Function, Body] = {}
        by_name: dict[core.Function, list[core.Function]] = {}
        by_any_way: dict[core.Function, list[core.Function]] = {}
        pending = [first]
        for function in (each for each in pending if each not in self._known):
            self._known[function] = Summary()
            bodies[function] = Body(self, function, self._points_of(function))
            by_name[function], operators = self._mentions(bodies[function])
            by_any_way[function] = by_name[function] + operators
            pending += by_any_way[function]
        named_cycles = cycles(by_name)
        any_cycles = cycles(by_any_way)
        for function in any_cycles:
            comes_round_by_name = any(any_cycles.get(each) is any_cycles[function] for each in by_name[function])
            if not comes_round_by_name and _only_descends(bodies[function]):
                continue
            if function.place or function.name in ENDLESS_LIBRARY_LOOPS:
                self._known[function].conduct = _conduct_on_cycle(bodies[function], named_cycles)
        while any([self._grew(body) for body in reversed(bodies.values())]):
            pass

    def _mentions(self, body: Body) -> tuple[list[core.Function], list[core.Function]]:
        named, operators = [], []
        for point in body.points:
            named += [a.value for a in point.operands if isinstance(a, Static) and isinstance(a.value, core.Function)]
            if isinstance(point, Step) and isinstance(point.node, core.Read):
                named.append(self.initialiser(point.node.target))
            elif isinstance(point, Step) and isinstance(point.node, core.Operate):
                operators += [
                    each.function for each in body.users_overloads(point.node, point.operands) if each.function
                ]
        return named, operators

    def _grew(self, body: Body) -> bool:
        summary = self._known[body.function]
        before, indexes = (
            summary.size(),
            {each: index for index, each in enumerate(list[Atom](body.function.parameters))},
        )
        for found in map(body.behaviour, body.points):
            summary.conduct |= found.conduct | (0 if all(each in indexes for each in found.called) else Conduct.EFFECT)
            summary.is_sure |= found.is_sure and any(body.path(atom)[0] in indexes for atom, _ in found.updated)
            summary.called.update(indexes[each] for each in found.called if each in indexes)
            summary.fed.update(indexes[each] for each in found.fed if each in indexes)
            for atom, further in found.updated:
                root, path = body.path(atom)
                if root in indexes:
                    summary.updated[indexes[root], (path + further)[:DEEPEST_PATH]] = None
        return summary.size() != before


def _only_descends(body: Body) -> bool:
    """Whether it applies the user's operators only to less than it was given, as `vec+vec` adds members."""
    for step in (each for each in body.points if isinstance(each, Step)):
        if isinstance(step.node, core.Operate) and body.users_overloads(step.node, step.operands):
            owners = [body.owner(each) for each in step.operands]
            roots = [owner or each for owner, each in zip(owners, step.operands, strict=True)]
            are_given = all(each in body.function.parameters or _type_name(each) == "_num" for each in roots)
            if not (are_given and any(owners) and (all(owners) or len(set(roots)) == len(roots))):
                return False
    return bool(body.function.parameters)


def _conduct_on_cycle(body: Body, named_cycles: dict[core.Function, core.Function]) -> Conduct:
    """A global that leads back to itself gives another error for each way into the cycle, so its order matters."""
    if not body.function.parameters:
        return Conduct.EFFECT
    cycle = named_cycles.get(body.function)
    steps = [each for each in body.points if isinstance(each, Step)]
    if not cycle or any(isinstance(each.node, core.Operate) and each.node.symbol in ORDER_TESTS for each in steps):
        return Conduct.MAY_NOT_END
    mentioned = [each.value for step in steps for each in step.operands if isinstance(each, Static)]
    nests = any(isinstance(each, core.Function) and named_cycles.get(each) is cycle for each in mentioned)
    return Conduct.MAY_NOT_END | (Conduct.MAY_OVERFLOW if nests else Conduct.MAY_SPIN)
