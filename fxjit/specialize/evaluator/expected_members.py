"""Decides what a module expects of the members of each shape.

Objects keep their marks when a run changes over to a new module, so a shape can mean only one thing by its mark. A
module that takes over is told what is `marked`. It keeps to that, or expects nothing of that shape.
"""

from collections.abc import Callable, Iterable, Mapping

from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds
from fxjit.specialize.ir.guesses import Doubts, Guess, is_doubted
from fxjit.specialize.ir.member_kinds import ANYTHING
from fxjit.specialize.ir.nodes import MemberKind, MemberKinds

Inferred = Callable[[Shape, int], MemberKind]


class ExpectedMembers:
    def __init__(self, shapes: Iterable[Shape], doubts: Doubts, marked: Mapping[Shape, MemberKinds] | None) -> None:
        self._regular = {each: None for each in shapes if not is_doubted(doubts, Guess.REGULAR, each.type_name)}
        self._marked = marked

    def of_member(self, shape: Shape, index: int, inferred: Inferred) -> MemberKind:
        if shape not in self._regular:
            return ANYTHING
        if self._marked is None:
            return inferred(shape, index)
        kinds = self._marked.get(shape, ())
        found = [inferred(shape, each) for each in range(len(kinds))]
        return kinds[index] if kinds and all(map(member_kinds.includes, kinds, found)) else ANYTHING

    def of_all(self, inferred: Inferred) -> dict[Shape, MemberKinds]:
        """Only the shapes of which something is expected."""
        if self._marked is not None:
            return dict(self._marked)
        found = {each: tuple([inferred(each, i) for i in range(len(each.members))]) for each in self._regular}
        return {shape: kinds for shape, kinds in found.items() if set(kinds) - {ANYTHING}}
