"""The steps on objects: reading a member, and the two halves of a changed copy.

Each is written for the shapes that the owner may have. If those are too many or unknown, the runtime goes by name.
"""

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.specialize.evaluator.deoptimisation import Continuation
from fxjit.specialize.evaluator.splitting import MOST_CASES, Splitting, is_unread
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.guesses import Guess
from fxjit.specialize.ir.nodes import Operand, Rep, Static
from fxjit.specialize.ir.types import ANY, Mixed, Type
from fxjit.specialize.ir.values import Group, Single, Value, flag
from fxjit.specialize.rules.boxing import (
    assume_type,
    box,
    grouped,
    noted,
    settled,
    test_for,
)
from fxjit.specialize.rules.conditions import UNREAD_ERROR
from fxjit.specialize.rules.members import change_by_name, read_common_member, read_member, vacate_by_name


class ObjectSteps(Splitting):
    def read_member_once(self, owner: Value, node: core.Member, then: Continuation) -> Value:
        """A scalar that several shapes have is remembered past the branches that tell them apart."""
        key = ("member", owner.operand, node.name) if isinstance(owner, Single) else None
        if key in self.facts:
            return self.look(self.facts[key])
        self.apart_from_errors([owner], lambda known: self._member(known[0], node, then), then)
        result = self.gather(then)
        if key and types.name_of(result.type) in ("_num", "_bool"):
            self.learn(key, result)
        return result

    def _member(self, owner: Value, node: core.Member, continuation: Continuation) -> None:
        def read(value: Value) -> None:
            match value:
                case Group(Shape(_, names), parts) if node.name in names:
                    self.deliver(parts[names.index(node.name)], continuation)
                case Single(types.Object(shape), word) if node.name in shape.members:
                    self.deliver(self._member_at(word, shape, shape.members.index(node.name)), continuation)
                case Single(types.ERR):
                    self.deliver(value, continuation)
                case _ if may_fail and is_unread(continuation):
                    self.deliver(Single(types.ERR, UNREAD_ERROR), continuation)
                case _ if may_fail or self.clone.is_root:
                    look_up(value, Mixed((types.ERR,)))
                case _:
                    self.give_up(reasons.NO_MEMBER)

        def look_up(value: Value, kind: Type) -> None:
            site = node.place or continuation.frame.site
            self.deliver(
                Single(
                    kind, self.op(Rep.WORD, "member", box(self, value), Static(node.name), Static(node.complaint), site)
                ),
                continuation,
            )

        may_fail = self.expects_errors(continuation, [owner])
        owner = settled(self, owner)
        if not isinstance(owner, Single) or not types.is_unsure(owner.type):
            return read(owner)
        kinds = list(types.alternatives(owner.type))
        if not may_fail:
            kinds = [kind for kind in kinds if isinstance(kind, types.Object) and node.name in kind.shape.members]
        if owner.type is ANY or len(kinds) > 2 * MOST_CASES:
            return look_up(owner, ANY)
        is_complete = len(kinds) == len(types.alternatives(owner.type))
        otherwise = reasons.OTHER_TYPE if is_complete else reasons.NO_MEMBER
        shapes = _shapes_with(owner.type, (node.name,))
        if 1 < len(shapes) == len(kinds) and (common := read_common_member(self, owner.operand, shapes, node.name)):
            return self.deliver(common, continuation)
        return self.split(owner, kinds, read, otherwise)

    def _member_at(self, word: Operand, shape: Shape, index: int) -> Value:
        key = ("member_at", word, index)
        if key not in self.facts:
            self.learn(key, read_member(self, word, shape, index, self.clones.hint((shape, index), self.clone)))
        return self.facts[key]

    def _with_members(self, owner: Value, new: dict[str, Value]) -> Group | None:
        """The object in registers, if it is known to be one that has these members."""
        match owner:
            case Group(Shape(_, names) as shape, parts) if new.keys() <= set(names):
                return grouped(self, shape, [new.get(name, part) for name, part in zip(names, parts, strict=True)])
            case Single(types.Object(shape), word) if new.keys() <= set(shape.members):
                members = enumerate(shape.members)
                return grouped(self, shape, [new.get(name) or self._member_at(word, shape, i) for i, name in members])
        return None

    def _is_changed_by_name(self, owner: Value, names: tuple[str, ...]) -> bool:
        """Of an object that may have several shapes, the runtime must vacate whatever is updated in place."""
        shapes = _shapes_with(owner.type, names)
        hints = [self.clones.hint((each, each.members.index(name)), self.clone) for each in shapes for name in names]
        are_scalars = all(hint is types.NEVER or types.name_of(hint) in ("_num", "_bool") for hint in hints)
        return owner.type is ANY or len(shapes) > 2 * MOST_CASES or (len(shapes) > 1 and not are_scalars)

    def remainder(self, owner: Value, names: tuple[str, ...], then: Continuation, may_duplicate: bool) -> None:
        """The owner may well be something else if errors are expected, or if the step has been moved above its guard.
        With `may_duplicate`, that is then a result of its own."""
        shapes = _shapes_with(owner.type, names)

        def vacate(known: Value) -> None:
            self.deliver(self._with_members(known, dict.fromkeys(names, flag(False))) or known, then)

        if self._is_changed_by_name(owner, names):
            return self.deliver(Single(owner.type, vacate_by_name(self, names, owner)), then)
        if len(shapes) != 1 or not (isinstance(owner, Single) and types.is_unsure(owner.type)):
            return vacate(owner) if len(shapes) == 1 else self.deliver(owner, then)
        word, usual = owner, types.Object(shapes[0])
        if may_duplicate and not self.doubts_hints and self.expects_errors(then, [word]):
            others = tuple([each for each in types.alternatives(word.type) if each != usual])
            other = Single(Mixed(others or (types.ERR,)), word.operand)
            is_usual = test_for(self, word.operand, usual)
            return self.both(
                is_usual, lambda: vacate(assume_type(self, word, usual)), lambda: self.deliver(other, then)
            )
        if self.doubts(Guess.ERRORS, self.place):
            return self.deliver(Single(word.type, vacate_by_name(self, names, word)), then)
        return vacate(assume_type(self, word, usual))

    def change(self, node: core.Change, owner: Value, values: list[Value], continuation: Continuation) -> None:
        def rebuild(known: Value) -> None:
            if made := self._with_members(known, dict(zip(node.names, values, strict=True))):
                self.deliver(made, continuation)
            elif known.type is types.ERR:
                self.deliver(known, continuation)
            elif may_fail or self.clone.is_root:
                by_name(known, Mixed((types.ERR,)))
            else:
                self.give_up(reasons.NO_MEMBER)

        def by_name(known: Value, kind: Type) -> None:
            site = node.place or continuation.frame.site
            self.deliver(Single(kind, change_by_name(self, node, [known, *values], site)), continuation)

        may_fail, owner = self.expects_errors(continuation, [owner]), settled(self, owner)
        if not isinstance(owner, Single) or not types.is_unsure(owner.type):
            return rebuild(owner)
        shapes = _shapes_with(owner.type, node.names)
        if not (may_fail or self._is_changed_by_name(owner, node.names)):
            return self.split(owner, [types.Object(each) for each in shapes], rebuild, reasons.NO_MEMBER)
        for name, value in zip(node.names, values, strict=True):
            for shape in shapes:
                self.clones.add_hint((shape, shape.members.index(name)), noted(self, value))
        return by_name(owner, types.join_hints(owner.type, types.ERR) if may_fail else owner.type)


def _shapes_with(kind: Type, names: tuple[str, ...]) -> list[Shape]:
    tags = [getattr(each, "shape", None) or getattr(each, "tag", None) for each in types.alternatives(kind)]
    return [each for each in tags if isinstance(each, Shape) and set(names) <= set(each.members)]
