"""The hot components of a large program, each of which lasts until one of its own guesses fails.

A component is a function that generic code calls, with all the clones that this needs. The next compiling takes over
its finished routines as they are, and so neither the passes nor LLVM see them again. New clones call it as generic code
does, unless that call is among the hottest.
"""

from collections.abc import Iterable, Mapping

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.record import record
from fxjit.specialize.evaluator.clones import Clone
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.guesses import Family


@record
class Component:
    """`marked` is what its routines take the marks to mean, for each shape that they have to do with."""

    start: Clone
    clones: list[Clone]
    marked: dict[Shape, ir.MemberKinds]

    @staticmethod
    def of(start: Clone, marked: Mapping[Shape, ir.MemberKinds]) -> "Component":
        """Before the marks are settled, which hides whose members are read."""
        clones = [start]
        for clone in clones:
            clones += [each for each in clone.uses if each not in clones]
        shapes = [shape for clone in clones if not clone.is_root for shape in _shapes_in(clone.routine)]
        return Component(start, clones, {shape: marked.get(shape, ()) for shape in shapes})

    def is_failing(self, failing: frozenset[Family]) -> bool:
        return any(clone.routine.family in failing for clone in self.clones if not clone.is_root)

    def agrees_with(self, marked: Mapping[Shape, ir.MemberKinds]) -> bool:
        return all(marked.get(shape, ()) == kinds for shape, kinds in self.marked.items())


def _shapes_in(routine: ir.Routine) -> set[Shape]:
    ops = [node for node in routine.nodes() if isinstance(node, ir.Op)]
    read = {op.result.member[1] for op in ops if op.result and op.result.member}
    return read | {each for op in ops for each in op.operands if isinstance(each, Shape)}


def clones_in(components: Iterable[Component]) -> list[Clone]:
    return list(dict.fromkeys([clone for component in components for clone in component.clones]))


def functions_in(clones: Iterable[Clone]) -> set[core.Function]:
    """Those that are compiled there, on their own or inlined."""
    compiled = [each for each in clones if not each.is_root]
    return {each.function for each in compiled} | {function for each in compiled for function, _ in each.inlined}
