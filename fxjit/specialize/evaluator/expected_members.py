"""Decides what a module expects of the members of each shape.

Objects keep their marks when a run changes over to a new module, so a shape can mean only one thing by its mark. The
first module hands its expectations on with the advice. Later ones keep to them, or expect nothing of that shape.
"""

from collections.abc import Callable, Iterable

from fxjit.core.advice import IRREGULAR, MEMBERS, Advice, piece
from fxjit.core.literals import Shape
from fxjit.specialize.ir import member_kinds
from fxjit.specialize.ir.member_kinds import ANYTHING
from fxjit.specialize.ir.nodes import MemberKind, MemberKinds

Inferred = Callable[[Shape, int], MemberKind]


class ExpectedMembers:
    def __init__(self, shapes: Iterable[Shape], advice: Advice) -> None:
        self._shapes = list(shapes)
        self._irregular = {name for line in advice if line.startswith(IRREGULAR) for name in line.split()[1:]}
        self._is_first = piece(MEMBERS, "") not in advice
        self._handed_on: dict[Shape, MemberKinds] = {}
        for words in (line.split()[1:] for line in advice if line.startswith(MEMBERS)):
            if words:
                kinds = [self._shapes[int(word)] if word.isdecimal() else word for word in words[1:]]
                self._handed_on[self._shapes[int(words[0])]] = tuple(kinds)

    def of_member(self, shape: Shape, index: int, inferred: Inferred) -> MemberKind:
        if self._is_first:
            return inferred(shape, index)
        kinds = self._handed_on.get(shape)
        if not kinds or shape.type_name in self._irregular:
            return ANYTHING
        found = [inferred(shape, each) for each in range(len(kinds))]
        return kinds[index] if all(map(member_kinds.includes, kinds, found)) else ANYTHING

    def of_all(self, inferred: Inferred) -> dict[Shape, MemberKinds]:
        """Only the shapes of which something is expected."""
        if not self._is_first:
            return self._handed_on
        found = {each: tuple([inferred(each, i) for i in range(len(each.members))]) for each in self._shapes}
        return {shape: kinds for shape, kinds in found.items() if set(kinds) - {ANYTHING}}

    def to_hand_on(self, expected: dict[Shape, MemberKinds]) -> Advice:
        numbers: dict[MemberKind, int] = {shape: number for number, shape in enumerate(self._shapes)}
        rows = [[numbers.get(each, each) for each in (shape, *kinds)] for shape, kinds in expected.items()]
        return frozenset([piece(MEMBERS, " ".join(map(str, row))) for row in [[], *rows]])
