"""Which parts of its arguments a call may update, as far as that can be told without types.

The scheduler asks, to know what is worth moving. A wrong answer costs a copy at most: `effects` says what may move.
"""

from collections.abc import Callable, Iterable
from dataclasses import field
from functools import cached_property

from fxjit.core import nodes as core
from fxjit.core.operators import may_apply
from fxjit.core.record import record
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.effects import constant
from fxjit.specialize.analysis.flat import Atom, Point, Step, TailCall
from fxjit.specialize.ir.nodes import Static

Path = tuple[str, ...]  # From a value to a part of it: names of members, and ELEMENT.
ELEMENT = "[]"
DEEPEST_PATH = 4
MOST_PATHS = 24  # A walk over a tree may update every part of it.


@record
class Summary:
    """Parameters go by their indexes. Those in `called` are functions, whose updates are the caller's to add, and those
    in `fed` are handed to them. Unless it `is_sure`, its updates are only `+` on values that may well be numbers."""

    updated: dict[tuple[int, Path], None] = field(default_factory=dict)
    called: set[int] = field(default_factory=set)
    fed: set[int] = field(default_factory=set)
    is_sure: bool = False

    def size(self) -> tuple[int, ...]:
        return len(self.updated), len(self.called), len(self.fed), self.is_sure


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
    if name in with_trait("reads_element") or name == "or_else":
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
        match point.node if isinstance(point, Step | TailCall) else None:
            case core.Call():
                self._add_call(found, point.operands[0], point.operands[1:], is_made=True)
            case core.Primitive(row):
                found.is_sure = row.name in with_trait("updates")
                found.updated += [(each, ()) for each in point.operands[:1] if found.is_sure]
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
        found.updated += [(given[index], path) for index, path in summary.updated if index < len(given)]
        found.is_sure |= summary.is_sure
        found.further += [path for index, path in summary.updated if index >= len(given)]
        fed = [given[index] for index in sorted(summary.fed) if index < len(given)]
        for index in sorted(summary.called):
            inner = Behaviour()
            if index < len(given):
                self._add_call(inner, given[index], [], is_made=False)
            found.updated += inner.updated + [(atom, path) for atom in fed for path in inner.further]
            found.further += inner.further
            found.is_sure |= inner.is_sure
            found.called += inner.called
            found.fed += fed * bool(inner.called)

    def _add_operator(self, found: "Behaviour", use: core.Operate, operands: list[Atom]) -> None:
        for definition in self.users_overloads(use, operands):
            if definition.function and len(definition.function.parameters) == len(operands):
                summary = self.summaries.of(definition.function)
                found.updated += [(operands[index], path) for index, path in summary.updated if summary.is_sure]
                found.is_sure |= summary.is_sure
        if use.symbol == "+" and use.place and not any(map(self._is_number, operands)):
            found.updated += [(each, ()) for each in operands]
            found.is_sure |= any(map(self._is_sequence, operands))

    def users_overloads(self, use: core.Operate, operands: list[Atom]) -> list[core.Global]:
        """The user's definitions that may apply. In the library, arithmetic on a constant or a primitive's result is
        taken to be its own."""
        names = [_type_name(each) for each in operands]
        steps = [self.definitions.get(each) for each in operands]
        if not use.place and (any(names) or any(each and isinstance(each.node, core.Primitive) for each in steps)):
            return []
        return [
            definition
            for types, definition in self.summaries.program.operators(use).of(use.symbol, len(operands)).items()
            if definition.place and may_apply(types, names)
        ]

    def _is_number(self, atom: Atom) -> bool:
        step = self.definitions.get(atom)
        if step and isinstance(step.node, core.Operate):
            return step.node.symbol != "+" or any(_type_name(each) == "_num" for each in step.operands)
        return _type_name(atom) == "_num" or (step is not None and library_name(step) in with_trait("gives_number"))

    def _is_sequence(self, atom: Atom) -> bool:
        """By how it is made, or by what else is done with it."""
        step = self.definitions.get(atom)
        if step and (isinstance(step.node, core.MakeList) or library_name(step) in with_trait("gives_sequence")):
            return True
        if step and library_name(step) == "or_else" and self._is_sequence(arguments(step)[1]):
            return True
        return _type_name(atom) in ("_str", "_list") or self.path(atom) in self._used_as_sequences

    @cached_property
    def _used_as_sequences(self) -> set[tuple[Atom, Path]]:
        return {
            self.path(arguments(each)[0]) for each in self.points if library_name(each) in with_trait("takes_sequence")
        }


@record
class Behaviour:
    """A summary of one point, in terms of its atoms. `further` is what it updates of arguments that are yet to come."""

    updated: list[tuple[Atom, Path]] = field(default_factory=list)
    further: list[Path] = field(default_factory=list)
    called: list[Atom] = field(default_factory=list)
    fed: list[Atom] = field(default_factory=list)
    is_sure: bool = False


def _type_name(atom: Atom) -> str | None:
    return name if isinstance(atom, Static) and isinstance(name := constant(atom), str) else None


class Summaries:
    """Made when first asked for, together with those of all that the function reaches."""

    def __init__(self, program: core.Program, points_of: Callable[[core.Function], Iterable[Point]]) -> None:
        self.program = program
        self._points_of = points_of
        self._known: dict[core.Function, Summary] = {}

    def of(self, function: core.Function) -> Summary:
        if function not in self._known:
            self._summarise(function)
        return self._known[function]

    def _summarise(self, first: core.Function) -> None:
        bodies: dict[core.Function, Body] = {}
        pending = [first]
        for function in (each for each in pending if each not in self._known):
            self._known[function] = Summary()
            bodies[function] = Body(self, function, self._points_of(function))
            pending += self._mentions(bodies[function])
        while any([self._grew(body) for body in reversed(bodies.values())]):
            pass

    def _mentions(self, body: Body) -> list[core.Function]:
        found = []
        for point in body.points:
            found += [a.value for a in point.operands if isinstance(a, Static) and isinstance(a.value, core.Function)]
            if isinstance(point, Step) and isinstance(point.node, core.Operate):
                found += [each.function for each in body.users_overloads(point.node, point.operands) if each.function]
        return found

    def _grew(self, body: Body) -> bool:
        summary = self._known[body.function]
        before, indexes = (
            summary.size(),
            {each: index for index, each in enumerate(list[Atom](body.function.parameters))},
        )
        for found in map(body.behaviour, body.points):
            summary.is_sure |= found.is_sure and any(body.path(atom)[0] in indexes for atom, _ in found.updated)
            summary.called.update(indexes[each] for each in found.called if each in indexes)
            summary.fed.update(indexes[each] for each in found.fed if each in indexes)
            for atom, further in found.updated:
                root, path = body.path(atom)
                if root in indexes and (len(summary.updated) < MOST_PATHS or not path + further):
                    summary.updated[indexes[root], (path + further)[:DEEPEST_PATH]] = None
        return summary.size() != before
