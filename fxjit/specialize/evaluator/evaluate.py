"""Specialises one clone, by running its flat core on types and writing down what is left to do.

Calls of small functions are inlined on the way, the library's definitions of the operators among them. A branch
that can only end in an error is not followed: it becomes a guard.
"""

from collections.abc import Callable, Sequence

from fxjit.core import nodes as core
from fxjit.core.advice import ERRORS
from fxjit.core.literals import Shape
from fxjit.core.operators import ANY_TYPE
from fxjit.core.primitives import Row
from fxjit.core.source import Place
from fxjit.core.stages import blame
from fxjit.specialize.analysis.call_graph import dispatch_of
from fxjit.specialize.analysis.flat import Choice, Fate, Point, Remainder, Step, TailCall, origin_of, own_place
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.evaluator.control_flow import Flow, OverBudget
from fxjit.specialize.evaluator.deoptimisation import Checkpoint, Continuation, Frame
from fxjit.specialize.evaluator.inlining import BUDGET, Inlining, inlining, is_unrolled
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.nodes import Failure, Operand, Rep, Static, Var
from fxjit.specialize.ir.types import ANY, Form, Mixed, Spread, Type
from fxjit.specialize.ir.values import Group, Single, Value, flag, text_of
from fxjit.specialize.rules import conditions, containers, list_updates, numbers, parallel_loops, slips
from fxjit.specialize.rules.boxing import (
    as_word,
    assume_type,
    box,
    expect,
    from_static,
    grouped,
    is_fallible,
    loaded,
    noted,
    on_heap,
    pass_arguments,
    settled,
    test_for,
    without_errors,
)
from fxjit.specialize.rules.conditions import UNREAD_ERROR
from fxjit.specialize.rules.members import across_call, change_by_name, read_common_member, read_member, vacate_by_name
from fxjit.specialize.rules.runtime_calls import accepts, call_primitive

RULES = numbers.RULES | conditions.RULES | containers.RULES | list_updates.RULES

MOST_CASES = 6
# To these an error is a value like any other, so their loops are not to be written twice for it.
PASSING_THROUGH = ("for", "fold", "while", "left", "right", "id", "flip", "compose", "repeat")
HANDING_ON = core.MakeObject | core.Change | core.Call


def specialise_clone(clones: Clones, clone: Clone) -> None:
    evaluator = Evaluator(clones, clone)
    try:
        arguments, site = evaluator.open()
        with evaluator.within(evaluator.head):
            if clones.is_too_long(clone.function):
                frame = Frame.of(clone.function, arguments, site, None, (), None)
                evaluator.commit()
                evaluator.hand_over(Checkpoint.before(evaluator, clones.graph.flats[clone.function].start, frame))
            else:
                evaluator.enter(clone.function, arguments, site, None, ())
        evaluator.close()
    except OverBudget:
        clones.left_generic.add(clone.function)
        specialise_clone(clones, clone)
    except Exception as failure:
        blame(failure, evaluator.origin.function if evaluator.origin else clone.function)
        raise


class Evaluator(Flow):
    def __init__(self, clones: Clones, clone: Clone) -> None:
        super().__init__(clones, clone)
        self.graph = clones.graph
        self.points_written = BUDGET + 1 if clones.is_over_budget else 0

    def enter(
        self,
        function: core.Function,
        arguments: list[Value],
        site: Operand,
        continuation: Continuation | None,
        inlined: tuple[core.Function, ...],
        how: Inlining = Inlining.WHOLE,
    ) -> None:
        frame = Frame.of(function, arguments, site, continuation, inlined, self.origin)
        frame.is_given_errors = not function.place and self._has_errors(arguments)
        if how is Inlining.BASE_CASES:
            frame.untouched = self.checkpoint
        self._follow(self.graph.flats[function].start, frame)

    def _follow(self, point: Point | None, frame: Frame) -> None:
        while point:
            if point.recurses and frame.untouched and frame.untouched is self.checkpoint:
                arguments = [frame.values[parameter] for parameter in frame.function.parameters]
                return self._call_clone(frame.function, arguments, frame.site, frame.continuation)
            if point.is_cold and not frame.function.place and frame.continuation and _is_unread(frame.continuation):
                return self.deliver(Single(types.ERR, UNREAD_ERROR), frame.continuation)
            self.points_written += 1
            self.origin = origin_of(point, frame.function, frame.called_from)
            self.checkpoint = self.checkpoint or Checkpoint.before(self, point, frame)
            self.first_checkpoint = self.first_checkpoint or self.checkpoint
            operands = [
                from_static(self, atom) if isinstance(atom, Static) else self.look(frame.values[atom])
                for atom in point.operands
            ]
            if isinstance(point, Choice) or (isinstance(point, Step) and not isinstance(point.node, HANDING_ON)):
                _examine(operands)
            if isinstance(point, Step):
                result = frame.values[point.target] = self._step(point, operands, frame)
                if frame.function.place:
                    self.note_if_boxed(own_place(point), result.type)
                point = point.next
            elif isinstance(point, Choice):
                point = self._choose(point, operands[0], frame)
            elif isinstance(point, TailCall):
                return self._apply(operands[0], operands[1:], point.node.place, frame, frame.continuation)
            else:
                return self.deliver(operands[0], frame.continuation)
        return None

    def _expects_errors(self, continuation: Continuation | None, operands: Sequence[Value] = ()) -> bool:
        """Whether an error from what is being written here is an ordinary outcome."""
        return _is_caught(continuation) or self._has_errors(operands) or self.is_advised(ERRORS, self.place)

    def _has_errors(self, operands: Sequence[Value]) -> bool:
        hinted = self._follows_errors and any(types.ERR in types.alternatives(each.type) for each in operands)
        return hinted or any(map(is_fallible, operands))

    @property
    def _follows_errors(self) -> bool:
        """Otherwise a hint of an error is only what a rare path has left behind."""
        return self.clones.expects_some_errors or self.doubts_hints

    def _choose(self, point: Choice, verdict: Value, frame: Frame) -> Point | None:
        """The one point to go on with, or None once both branches are written."""
        condition = conditions.is_true(self, verdict)
        expects_errors = point.is_cold or frame.is_given_errors or self._expects_errors(frame.continuation, [verdict])
        if isinstance(condition, bool):
            taken = point.if_true if condition else point.if_false
            if taken.is_cold and not expects_errors and not self.clone.is_root:
                self.give_up(_failing(frame))
            return taken if condition else self._passed_over(point, verdict)
        if point.if_true.is_cold != point.if_false.is_cold and not expects_errors:
            conditions.require(self, condition, point.if_false.is_cold, _failing(frame))
            return point.if_true if point.if_false.is_cold else self._passed_over(point, verdict)
        self._both(
            condition,
            lambda: self._follow(point.if_true, frame),
            lambda: self._follow(self._passed_over(point, verdict), frame),
        )
        return None

    def _passed_over(self, point: Choice, verdict: Value) -> Point:
        """To report a slip twice is to report it once, so the checkpoint stays good."""
        if point.watch and slips.may_slip(self, verdict):
            self.do("pass_over", box(self, self.look(verdict)), *slips.about(point.watch, self.graph.program))
            self.is_pure = False
        return point.if_false

    def _both(self, condition: Operand, if_true: Callable[[], None], if_false: Callable[[], None]) -> None:
        if isinstance(condition, bool):
            return if_true() if condition else if_false()
        checkpoint, origin = self.checkpoint, self.origin
        for block, holds, write in zip(self.branch(condition), (True, False), (if_true, if_false), strict=True):
            with self.arm(block, checkpoint):
                self.origin = origin
                conditions.assume(self, condition, holds)
                write()
        return None

    def _split(
        self, word: Single, kinds: Sequence[Type], write: Callable[[Value], None], otherwise: str = reasons.OTHER_TYPE
    ) -> None:
        """Writes a branch for each thing that a word is hinted to be, and guards against anything else."""
        if not kinds:
            self.give_up(otherwise)

        def as_first() -> None:
            write(assume_type(self, word, kinds[0]))

        def as_another() -> None:
            self._split(word, kinds[1:], write, otherwise)

        if len(kinds) == 1:
            if otherwise != reasons.OTHER_TYPE:
                self.guard(test_for(self, word.operand, kinds[0]), otherwise)
            return as_first()
        return self._both(test_for(self, word.operand, kinds[0]), as_first, as_another)

    def _apart_from_errors(
        self, operands: list[Value], write: Callable[[list[Value]], None], then: Continuation | None, start: int = 0
    ) -> None:
        """Writes something once for each operand that may be an error, where it is one, and once where none is. Within
        a branch for an error, the other operands are not looked into, or the branches would multiply."""
        for index, value in enumerate(operands[start:], start):
            if is_fallible(value) or (types.may_be_error(value.type) and (self._follows_errors or _is_caught(then))):
                return self._split_off_error(operands, index, write, then)
        return write(operands)

    def _split_off_error(
        self, operands: list[Value], index: int, write: Callable[[list[Value]], None], then: Continuation | None
    ) -> None:
        before, value, after = operands[:index], operands[index], operands[index + 1 :]
        word, usual = value.parts if isinstance(value, Group) else (value, without_errors(value))
        assert isinstance(word, Single)
        is_usual = conditions.has_succeeded(self, value) if isinstance(value, Group) else None
        failure = Single(types.ERR, word.operand)

        def as_error() -> None:
            self.learn(word.operand, failure)
            write([*before, failure, *[as_word(self, each) for each in after]])

        def as_usual() -> None:
            if isinstance(value, Single):
                self.learn(word.operand, usual)
            if usual.type == types.hinted(types.ERR):
                self.give_up(reasons.OTHER_TYPE)
            self._apart_from_errors([*before, usual, *after], write, then, index + 1)

        if is_usual is None:
            return self._both(self.test("is_err", word.operand), as_error, as_usual)
        return self._both(is_usual, as_usual, as_error)

    def _step(self, step: Step, operands: list[Value], frame: Frame) -> Value:
        node, continuation = step.node, Continuation(frame, step)
        match node:
            case core.Primitive():
                return self._primitive(node.row, operands, node.place or frame.site)
            case core.MakeList():
                return containers.make_list(self, operands)
            case core.MakeObject():
                return grouped(self, node.shape, operands)
            case core.Read():
                return self._read_assignable(node) if node.target.assignable else self._read(node.target)
            case core.Assign():
                self.clones.add_hint(node.target, types.stored(operands[0].type))
                self.do("assign_global", node.target, box(self, operands[0]), consumed=(1,))
                self.commit()
                return flag(True)
            case Remainder():
                return self._remainder(operands[0], node.changed)
            case core.Member():
                return self._member_once(operands[0], node, continuation)
            case core.Change():
                self._apart_from_errors(
                    operands[:1], lambda known: self._change(node, known[0], operands[1:], continuation), continuation
                )
            case core.Operate():
                self._apart_from_errors(operands, lambda known: self._operate(node, known, continuation), continuation)
            case core.Call():
                self._apply(operands[0], operands[1:], node.place, frame, continuation)
        return self.gather(continuation)

    def _primitive(self, row: Row, operands: list[Value], site: Operand = 0) -> Value:
        _examine(operands)
        if row.name in ("is_err", "catches") and isinstance(operands[0], Group) and is_fallible(operands[0]):
            return conditions.negation(self, flag(conditions.has_succeeded(self, operands[0])))
        operands = [as_word(self, each) for each in operands]
        if not accepts(row, operands):
            self.give_up(reasons.OTHER_TYPE)  # The library has tested them, so this branch is never taken.
        result = None
        if row.name == "text_equal":
            result = containers.type_comparison(self, operands[0], operands[1], self.graph)
        elif row.name == "error" and isinstance(site, Place) and (text := text_of(operands[0])) is not None:
            result = Single(types.ERR, Static(Failure(text, site)))
        elif row.name in parallel_loops.RULES:
            result = parallel_loops.RULES[row.name](self, site, *operands)
        if result is None and row.name in RULES:
            result = RULES[row.name](self, *operands)
        likely = Mixed((types.STR,)) if row.name in containers.LIKELY_TEXT else None
        return result or call_primitive(self, row, operands, site, likely)

    def _read_assignable(self, node: core.Read) -> Value:
        word = self.op(Rep.WORD, "assignable_slot", node.target)
        self.guard(self.test("is_set", word), reasons.UNCOMPUTED)
        hint = self.clones.hint(node.target, self.clone)
        value = loaded(self, word, types.List(types.element_of(hint)) if types.name_of(hint) == "_list" else hint)
        value = settled(self, value)
        if node.takes and isinstance(value, Single) and value.operand is word:
            value = Single(value.type, self.op(types.rep_of(value.type), "take_global", node.target))
            self.commit()
        return value

    def _read(self, target: core.Global) -> Value:
        root = self.clones.root(self.graph.initialisers[target])
        while self.clones.refresh(root):
            pass
        self.clone.uses[root] = root.readers[self.clone] = None
        if root.constant:
            return root.constant
        hint = types.stored(root.result)
        if hint is ANY and (promised := self.clones.hint(target, self.clone)) is not types.NEVER:
            hint = promised
        if target not in self.facts:
            # The first use fails the guard, and the generic code computes the value.
            word = self.op(Rep.WORD, "global_slot", target)
            word.is_eternal = True
            self.guard(self.test("is_set", word), reasons.UNCOMPUTED)
            self.learn(target, loaded(self, word, hint))
        return self.look(self.facts[target])

    def _member_once(self, owner: Value, node: core.Member, then: Continuation) -> Value:
        """A scalar that several shapes have is remembered past the branches that tell them apart."""
        key = ("member", owner.operand, node.name) if isinstance(owner, Single) else None
        if key in self.facts:
            return self.look(self.facts[key])
        self._apart_from_errors([owner], lambda known: self._member(known[0], node, then), then)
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
                case _ if may_fail and _is_unread(continuation):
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

        may_fail = self._expects_errors(continuation, [owner])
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
        if 1 < len(shapes) == len(kinds) and (
            common := read_common_member(self, owner.operand, shapes, node.name, otherwise)
        ):
            return self.deliver(common, continuation)
        return self._split(owner, kinds, read, otherwise)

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

    def _remainder(self, owner: Value, names: tuple[str, ...]) -> Value:
        if self._is_changed_by_name(owner, names):
            return Single(owner.type, vacate_by_name(self, names, owner))
        shapes = _shapes_with(owner.type, names)
        if len(shapes) != 1 or (types.may_be_error(owner.type) and self._follows_errors):
            return owner
        if isinstance(owner, Single) and types.is_unsure(owner.type):
            if self.is_advised(ERRORS, self.place):
                return Single(owner.type, vacate_by_name(self, names, owner))
            owner = assume_type(self, owner, types.Object(shapes[0]))
        return self._with_members(owner, dict.fromkeys(names, flag(False))) or owner

    def _change(self, node: core.Change, owner: Value, values: list[Value], continuation: Continuation) -> None:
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

        may_fail, owner = self._expects_errors(continuation, [owner]), settled(self, owner)
        if not isinstance(owner, Single) or not types.is_unsure(owner.type):
            return rebuild(owner)
        shapes = _shapes_with(owner.type, node.names)
        if not (may_fail or self._is_changed_by_name(owner, node.names)):
            return self._split(owner, [types.Object(each) for each in shapes], rebuild, reasons.NO_MEMBER)
        for name, value in zip(node.names, values, strict=True):
            for shape in shapes:
                self.clones.add_hint((shape, shape.members.index(name)), noted(self, value))
        return by_name(owner, types.join_hints(owner.type, types.ERR) if may_fail else owner.type)

    def _operate(self, node: core.Operate, operands: list[Value], continuation: Continuation) -> None:
        operands = [settled(self, operand) for operand in operands]
        names = [types.name_of(operand.type) for operand in operands]
        if None in names:
            return self._operate_on_words(node, operands, names.index(None), continuation)
        definition = self.graph.program.operators(node).resolve(node.symbol, tuple(map(str, names)))
        if definition and (function := definition.function):
            return self._apply(Group(function, []), operands, node.place, continuation.frame, continuation)
        if definition is None and not self._expects_errors(continuation) and not self.clone.is_root:
            self.give_up(reasons.UNDEFINED)
        return self._dispatch(node, operands, continuation, ANY if definition else Mixed((types.ERR,)))

    def _operate_on_words(self, node: core.Operate, operands: list[Value], side: int, then: Continuation) -> None:
        word = operands[side]
        assert isinstance(word, Single)

        def again(_: Value) -> None:
            self._operate(node, operands, then)

        names = [types.name_of(operand.type) for operand in operands]
        defined = {
            signature[side]
            for signature in self.graph.overloads(dispatch_of(node))
            if all(name in (None, wanted) or wanted == ANY_TYPE for name, wanted in zip(names, signature, strict=True))
            and all(name == "_err" or wanted != "_err" for name, wanted in zip(names, signature, strict=True))
        }
        is_usual = not (self.doubts_hints or self._expects_errors(then))
        if isinstance(word.type, Mixed):
            kinds = [
                kind
                for kind in word.type.alternatives
                if defined & {types.name_of(kind), ANY_TYPE} or kind is types.ERR or not is_usual
            ]
            if len(kinds) <= MOST_CASES:
                is_complete = len(kinds) == len(word.type.alternatives)
                return self._split(word, kinds, again, reasons.OTHER_TYPE if is_complete else reasons.UNDEFINED)
        elif len(defined) == 1 and (only := min(defined)) in types.BY_NAME and is_usual:
            return again(expect(self, word, only))
        if set(names) <= {None, "_num"} and "_num" in defined:
            is_number = conditions.has_type(self, word, "_num").operand
            return self._both(
                is_number,
                lambda: again(expect(self, word, "_num")),
                lambda: self._dispatch(node, operands, then, ANY),
            )
        return self._dispatch(node, operands, then, ANY)

    def _dispatch(self, node: core.Operate, operands: list[Value], continuation: Continuation, kind: Type) -> None:
        left, right = [*[box(self, operand) for operand in operands], "UNSET"][:2]
        site = node.place or continuation.frame.site
        result = self.op(Rep.WORD, "operate", dispatch_of(node), left, right, site, consumed=(1, 2))
        self.commit()
        self.deliver(Single(kind, result), continuation)

    def _apply(
        self,
        callee: Value,
        arguments: list[Value],
        place: Place | None,
        frame: Frame,
        then: Continuation | None,
    ) -> None:
        callee, site = settled(self, as_word(self, callee)), place or frame.site
        if isinstance(callee, Single) and isinstance(callee.type, Mixed):
            kinds = [kind for kind in callee.type.alternatives if types.name_of(kind) == "_func"]
            if 0 < len(kinds) <= MOST_CASES:
                return self._split(callee, kinds, lambda known: self._apply(known, arguments, place, frame, then))
        if not (isinstance(callee, Group) and isinstance(function := callee.tag, core.Function)):
            return self._call_generic(callee, arguments, site, then, ANY)
        everything = [*callee.parts, *arguments]
        if len(everything) < len(function.parameters):
            return self.deliver(grouped(self, function, everything), then)
        if len(everything) > len(function.parameters):
            return self._call_generic(callee, arguments, site, then, ANY)
        if function.place or not (frame.function.place or function.primitive) or function.name in PASSING_THROUGH:
            return self._call_known(function, everything, site, frame, then)
        return self._apart_from_errors(
            everything, lambda known: self._call_known(function, known, site, frame, then), then
        )

    def _call_known(
        self, function: core.Function, arguments: list[Value], site: Operand, frame: Frame, then: Continuation | None
    ) -> None:
        if row := function.primitive:
            return self.deliver(self._primitive(row, arguments), then)
        how = inlining(self.clones, self.clone, function, frame, then is None, self.points_written)
        how = Inlining.WHOLE if is_unrolled(self.clones, function, arguments, frame, self.points_written) else how
        if self.graph.flats[function].start.is_cold and (how is Inlining.NONE or not self._makes_errors(function)):
            return self._call_generic(Group(function, []), arguments, site, then, Mixed((types.ERR,)))
        if how is Inlining.NONE:
            return self._call_clone(function, arguments, site, then)
        with self.noting((function, tuple([value.type for value in arguments])), then):
            return self.enter(function, arguments, site, then, frame.inlined, how)

    def _makes_errors(self, function: core.Function) -> bool:
        """Whether a function that only fails is worth having inline. Those of the other languages end the run."""
        return not self.clone.is_root and bool(function.place or function in self.graph.library_functions)

    def _call_clone(
        self, function: core.Function, arguments: list[Value], site: Operand, then: Continuation | None
    ) -> None:
        caught = self.graph.flats[function].caught
        likely = [across_call(self, self.look(value)) for value in arguments]
        # An error that was an ordinary outcome here is a rare one in a callee that does not look for it.
        if not self._has_errors(likely):
            likely = [value if index in caught else without_errors(value) for index, value in enumerate(likely)]
        passed = Group(function, [self._as_argument(value, function) for value in likely])
        kind = Spread(function, tuple([types.bounded(part.type) for part in passed.parts]))
        if clone := self.clones.find(function, kind, self.clone):
            return self.invoke(clone, passed, site, then)
        return self._call_generic(Group(function, []), arguments, site, then, ANY)

    def _as_argument(self, value: Value, callee: core.Function) -> Value:
        """A word is narrowed before the call, so that the callee need not check it each time round its loop. A short
        list is not: it would have to be built again if the callee only stores it."""
        if isinstance(value, Group):
            # The library's loops would take a table of constants apart only to store its rows again.
            is_table = value.tag is Form.TUPLE and value.boxed and any(isinstance(each, Group) for each in value.parts)
            if is_table and (not callee.place or callee in self.graph.flats.lifting.fused):
                return on_heap(self, value)
            return Group(value.tag, [self._as_argument(part, callee) for part in value.parts], value.boxed)
        match value.type:
            case Mixed((only,)) if not (isinstance(only, Spread) and only.tag is Form.TUPLE):
                return assume_type(self, value, only)
        return value

    def _call_generic(
        self,
        callee: Value,
        arguments: list[Value],
        site: Operand,
        continuation: Continuation | None,
        kind: Type,
    ) -> None:
        function = box(self, callee)
        pass_arguments(self, [box(self, argument) for argument in arguments])
        self.commit()
        if continuation is None and kind is ANY:
            return self.return_pending(self.op(Rep.WORD, "defer", function, len(arguments), site, consumed=(0,)))
        result = self.op(Rep.WORD, "call", function, len(arguments), site, consumed=(0,))
        return self.deliver(Single(kind, result), continuation)


def _shapes_with(kind: Type, names: tuple[str, ...]) -> list[Shape]:
    tags = [getattr(each, "shape", None) or getattr(each, "tag", None) for each in types.alternatives(kind)]
    return [each for each in tags if isinstance(each, Shape) and set(names) <= set(each.members)]


def _examine(operands: list[Value]) -> None:
    for each in operands:
        if isinstance(each, Single) and isinstance(each.operand, Var):
            each.operand.is_examined = True


def _failing(frame: Frame) -> str:
    """The function that the user knows: their own, or the library's that they called."""
    own = max([index for index, function in enumerate(frame.inlined) if function.place], default=-1)
    return reasons.error_in(frame.inlined[min(own + 1, len(frame.inlined) - 1)].name.lstrip("_"))


def _is_caught(continuation: Continuation | None) -> bool:
    while continuation and not continuation.step.may_fail and continuation.step.fate is Fate.RETURNED:
        continuation = continuation.frame.continuation
    return continuation is not None and continuation.step.may_fail


def _is_unread(continuation: Continuation | None) -> bool:
    while continuation and continuation.step.fate is Fate.RETURNED:
        continuation = continuation.frame.continuation
    return continuation is not None and continuation.step.fate is Fate.DISCARDED
