"""Reads off finished routines what they were compiled from, and what they need: see `specialize/pieces.py`."""

from collections.abc import Iterable, Mapping
from dataclasses import field

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.record import record
from fxjit.specialize.analysis.call_graph import CallGraph
from fxjit.specialize.evaluator.clones import Clone
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.pieces import Basis


@record
class Mentions:
    """Of one routine."""

    values: set[core.Function] = field(default_factory=set)
    globals: set[core.Function] = field(default_factory=set)  # By their initialisers.
    shapes: set[Shape] = field(default_factory=set)
    constants: set[ir.Aggregate] = field(default_factory=set)
    callees: list[ir.Routine] = field(default_factory=list)


class Bases:
    def __init__(self, graph: CallGraph, marked: Mapping[Shape, ir.MemberKinds], clones: Iterable[Clone]) -> None:
        self._graph, self._flats, self._marked = graph, graph.flats, marked
        self._clones = {clone.routine: clone for clone in clones}
        self._mentions: dict[ir.Routine, Mentions] = {}

    def clones_behind(self, routine: ir.Routine) -> list[Clone]:
        return [self._clones[each] for each in self._behind(routine) if each in self._clones]

    def of(self, routine: ir.Routine, is_deep: bool) -> Basis:
        assert routine.function
        found, clones = [self._mentions[each] for each in self._behind(routine)], self.clones_behind(routine)
        values = {routine.function}.union(*[each.values for each in found])
        sources = {routine.function}.union(*[each.globals for each in found])
        if is_deep:
            called = [each.function for each in self._behind(routine) if each.function]
            sources.update(values, called, functions_in(clones))
        shapes = set[Shape]().union(*[each.shapes for each in found], *[each.shapes for each in clones])
        names = {name for clone in clones for name in clone.tested_types}
        return Basis(
            frozenset[str]().union(*[self._flats.full_name(each).definitions for each in sources]),
            is_deep,
            frozenset(map(self._flats.name, values)),
            {shape: kinds for shape in shapes if (kinds := self._marked.get(shape, ())) or clones},
            {name: frozenset([each for each in self._graph.shapes if each.type_name == name]) for name in names},
        )

    def _behind(self, first: ir.Routine) -> list[ir.Routine]:
        found, seen = [first], {first}
        for routine in found:
            if routine not in self._mentions:
                self._mentions[routine] = self._read(routine)
            found += (new := [each for each in dict.fromkeys(self._mentions[routine].callees) if each not in seen])
            seen.update(new)
        return found

    def _read(self, routine: ir.Routine) -> Mentions:
        found = Mentions()
        for node in routine.nodes() if hasattr(routine, "start") else ():
            if isinstance(node, ir.Invoke | ir.TailInvoke):
                found.callees.append(node.callee)
            for operand in ir.operands_of(node):
                if not isinstance(operand, ir.Var | int | str):
                    self._note(operand, found)
        return found

    def _note(self, subject: object, found: Mentions) -> None:
        match subject:
            case ir.Static(value):
                self._note(value, found)
            case ir.Aggregate(shape, parts) if subject not in found.constants:
                found.constants.add(subject)  # One may be a part of another many times over.
                for each in (shape, *parts):
                    self._note(each, found)
            case Shape():
                found.shapes.add(subject)
            case core.Function():
                found.values.add(subject)
            case ir.NumberOf(function):
                found.values.add(function)  # Or its number might go to another.
            case core.Global() if subject.function:
                found.values.add(subject.function)
            case core.Global():
                found.globals.add(self._flats.initialiser(subject))
                found.values.add(self._flats.initialiser(subject))
            case ir.Dispatch():
                for definition in self._graph.overloads(subject).values():
                    self._note(definition, found)


def functions_in(clones: Iterable[Clone]) -> set[core.Function]:
    """Those that are compiled there, on their own or inlined."""
    compiled = [each for each in clones if not each.is_root]
    return {each.function for each in compiled} | {function for each in compiled for function, _ in each.inlined}


def shapes_in(routine: ir.Routine) -> set[Shape]:
    """Before the marks are settled, which hides whose members are read."""
    ops = [node for node in routine.nodes() if isinstance(node, ir.Op)]
    read = {op.result.member[1] for op in ops if op.result and op.result.member}
    return read | {each for op in ops for each in op.operands if isinstance(each, Shape)}
