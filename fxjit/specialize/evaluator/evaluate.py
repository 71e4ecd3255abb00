"""Specialises one clone, by running its flat core on types and writing down what is left to do.

Calls of small functions are inlined on the way, the library's definitions of the operators among them. A branch
that can only end in an error is not followed: it becomes a guard.
"""

from contextlib import suppress
from functools import partial

from fxjit.core import nodes as core
from fxjit.core.operators import ANY_TYPE, may_apply
from fxjit.core.primitives import Row
from fxjit.core.source import Place
from fxjit.core.stages import blame
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.call_graph import dispatch_of
from fxjit.specialize.analysis.effects import NOT_ENDING
from fxjit.specialize.analysis.flat import Choice, Point, Remainder, Step, TailCall, origin_of, own_place
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.evaluator.control_flow import OverBudget
from fxjit.specialize.evaluator.deoptimisation import Checkpoint, Continuation, Frame
from fxjit.specialize.evaluator.inlining import BUDGET, TINY, Call, Inlining, inlining, is_hot_call, weight
from fxjit.specialize.evaluator.object_steps import ObjectSteps
from fxjit.specialize.evaluator.splitting import MOST_CASES, is_unread
from fxjit.specialize.evaluator.tail_duplication import is_worth_duplicating
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Unreachable
from fxjit.specialize.ir.nodes import Branch, Failure, Jump, Operand, Rep, Static, Var
from fxjit.specialize.ir.operations import POLL
from fxjit.specialize.ir.types import ANY, Form, Mixed, Spread, Type
from fxjit.specialize.ir.values import Group, Single, Value, flag, text_of
from fxjit.specialize.rules import conditions, containers, list_updates, numbers, parallel_loops, slips, wide_integers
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
    without_errors,
)
from fxjit.specialize.rules.conditions import UNREAD_ERROR
from fxjit.specialize.rules.members import across_call
from fxjit.specialize.rules.runtime_calls import accepts, call_primitive

RULES = numbers.RULES | conditions.RULES | containers.RULES | list_updates.RULES | wide_integers.RULES


def specialise_clone(clones: Clones, clone: Clone) -> None:
    evaluator = Evaluator(clones, clone)
    try:
        arguments, site = evaluator.open()
        with evaluator.within(evaluator.head):
            if clones.is_too_long(clone.function):
                frame = Frame.of(clone.function, arguments, site, None, (), None)
                evaluator.commit()
                evaluator.hand_over(Checkpoint.before(evaluator, clones.graph.flats[clone.function].start, frame))
            elif clone.is_caller:
                evaluator.call_as_generic_code_does(arguments, site)
            else:
                evaluator.enter(clone.function, arguments, site, None, ())
        evaluator.close()
    except OverBudget:
        clones.left_generic.add(clone.function)
        specialise_clone(clones, clone)
    except Exception as failure:
        blame(failure, evaluator.origin.function if evaluator.origin else clone.function)
        raise


class Evaluator(ObjectSteps):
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
        frame.is_given_errors = not function.place and self.has_errors(arguments)
        if how is Inlining.BASE_CASES:
            frame.untouched = self.checkpoint
        self._follow(self.graph.flats[function].start, frame)

    def call_as_generic_code_does(self, arguments: list[Value], site: Operand) -> None:
        self.checkpoint = self.first_checkpoint = Checkpoint(None, [])
        self._call_clone(self.clone.function, arguments, site, None)

    def _follow(self, point: Point | None, frame: Frame) -> None:
        while point:
            if point.recurses and frame.untouched and frame.untouched is self.checkpoint:
                arguments = [frame.values[parameter] for parameter in frame.function.parameters]
                return self._call_clone(frame.function, arguments, frame.site, frame.continuation)
            if point.is_cold and is_unread(frame.continuation) and self._only_refuses(frame.function):
                return self.deliver(Single(types.ERR, UNREAD_ERROR), frame.continuation)
            self.points_written += 1
            self.origin = origin_of(point, frame.function, frame.called_from)
            self.checkpoint = self.checkpoint or Checkpoint.before(self, point, frame)
            self.first_checkpoint = self.first_checkpoint or self.checkpoint
            operands = [
                from_static(self, atom) if isinstance(atom, Static) else self.look(frame.values[atom])
                for atom in point.operands
            ]
            if isinstance(point, Step):
                point = self._take_step(point, operands, frame)
            elif isinstance(point, Choice):
                point = self._choose(point, operands[0], frame)
            elif isinstance(point, TailCall):
                return self._apply(operands[0], operands[1:], point.node.place, frame, frame.continuation)
            else:
                return self.deliver(operands[0], frame.continuation)
        return None

    def _take_step(self, step: Step, operands: list[Value], frame: Frame) -> Point | None:
        """The point to go on with, or None if the rest of the function is written, once for each of its results."""
        continuation = Continuation(frame, step, bool(self.idle_arm))
        if (result := self._step(step, operands, continuation)) is None:
            self.drop_surprises(continuation)
            if self.points_written < BUDGET // 2 and is_worth_duplicating(self, continuation):
                for block, value, checkpoint in continuation.arrivals:
                    with self.arm(block, checkpoint):
                        frame.values[step.target] = value
                        self._follow(step.next, frame)
                return None
            result = self.gather(continuation)
        result = frame.values[step.target] = self._as_seen(result, step, frame)
        if frame.function.place:
            self.note_if_boxed(own_place(step), result.type)
        return step.next

    def _as_seen(self, result: Value, step: Step, frame: Frame) -> Value:
        """A value is hinted to be only what the run has met there."""
        if not isinstance(result, Single) or self.doubts_hints:
            return result
        seen = self.graph.heat.result_at(self.graph.flats.observed_place(frame.function, step))
        kind = types.as_seen(result.type, seen) if seen and isinstance(result.operand, Var) else result.type
        return result if kind == result.type else Single(kind, result.operand)

    def _only_refuses(self, function: core.Function) -> bool:
        """Whether its cold points do nothing but make an error."""
        effects = self.graph.flats.effects
        return function in effects.standard_library and not effects.of_function(function) & ~NOT_ENDING

    def _choose(self, point: Choice, verdict: Value, frame: Frame) -> Point | None:
        """The one point to go on with, or None once both branches are written."""
        condition = conditions.is_true(self, verdict)
        expects_errors = point.is_cold or frame.is_given_errors or self.expects_errors(frame.continuation, [verdict])
        expects_errors |= self._often_fails(point)
        if isinstance(condition, bool):
            taken = point.if_true if condition else point.if_false
            if taken.is_left_out:
                self.give_up(reasons.UNREACHED)
            if taken.is_cold and not expects_errors and not self.clone.is_root:
                self.give_up(_failing(frame))
            return taken if condition else self._passed_over(point, verdict)
        if point.if_true.is_left_out or point.if_false.is_left_out:
            return self._require(point, verdict, condition, point.if_false.is_left_out, reasons.UNREACHED)
        if point.if_true.is_cold != point.if_false.is_cold and not expects_errors:
            return self._require(point, verdict, condition, point.if_false.is_cold, _failing(frame))
        self._follow_both(point, verdict, condition, frame)
        return None

    def _follow_both(self, point: Choice, verdict: Value, condition: Operand, frame: Frame) -> None:
        """A way that has never been taken, and that makes calls, would keep the other from being optimised. It is
        written for the sake of its types, and then a side exit takes its place."""
        fork, checkpoint, origin, outer = self.block, self.checkpoint, self.origin, self.idle_arm
        dropped: list[bool] = []

        def follow(holds: bool) -> None:
            is_idle = self.graph.is_idle(frame.function, point, holds) and self.guesses_idle(point.arm(holds))
            calls, self.idle_arm = self.calls_made, outer or (point.arm(holds) if is_idle else None)
            with suppress(Unreachable):
                self._follow(point.if_true if holds else self._passed_over(point, verdict), frame)
            self.idle_arm, other = outer, point.arm(not holds)
            dropped.extend(
                [holds] * bool(is_idle and self.calls_made > calls and other and self.graph.heat.is_often_taken(other))
            )

        self.both(condition, partial(follow, True), partial(follow, False))
        if dropped and isinstance(branch := fork.end, Branch):
            with self.arm(fork, checkpoint):
                self.origin = origin
                reason = self.blaming(reasons.IDLE, point.arm(dropped[0]))
                self.guard(self.op(Rep.FLAG, "flag_not", condition) if dropped[0] else condition, reason)
                self.end(Jump(branch.if_false if dropped[0] else branch.if_true, []))

    def _often_fails(self, point: Choice) -> bool:
        arm = point.arm(point.if_true.is_cold) if point.if_true.is_cold != point.if_false.is_cold else None
        return arm is not None and self.graph.heat.is_often_taken(arm)

    def _require(self, point: Choice, verdict: Value, condition: Operand, holds: bool, reason: reasons.Reason) -> Point:
        conditions.require(self, condition, holds, reason)
        return point.if_true if holds else self._passed_over(point, verdict)

    def _passed_over(self, point: Choice, verdict: Value) -> Point:
        """To report a slip twice is to report it once, so the checkpoint stays good."""
        if point.watch and slips.may_slip(self, verdict):
            self.do("pass_over", box(self, self.look(verdict)), *slips.about(point.watch, self.graph.program))
            self.is_pure = False
        return point.if_false

    def _step(self, step: Step, operands: list[Value], continuation: Continuation) -> Value | None:
        """None if its results have gone to the continuation."""
        node, frame = step.node, continuation.frame
        match node:
            case core.Primitive(row) if row.name in ("poll", "beat"):
                self._poll(row.name, operands[0], continuation)
                return flag(False)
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
                self.remainder(operands[0], node.changed, continuation, self.points_written < BUDGET // 2)
            case core.Member():
                return self.read_member_once(operands[0], node, continuation)
            case core.Change():
                self.apart_from_errors(
                    operands[:1], lambda known: self.change(node, known[0], operands[1:], continuation), continuation
                )
            case core.Operate():
                self.apart_from_errors(operands, lambda known: self._operate(node, known, continuation), continuation)
            case core.Call():
                self._apply(operands[0], operands[1:], node.place, frame, continuation)
        return None

    def _poll(self, name: str, work: Value, then: Continuation) -> None:
        """A recursion polls on its way down. A loop outside any polls after each turn, if that makes a call."""
        is_flat = not self.graph.flats.sharing.flat_parts.isdisjoint(types.functions_in(work.type))
        if self.clone.is_root or is_flat != (name == "beat"):
            return
        if not is_flat:
            self.guard_here(reasons.IDLE_CORE, POLL)
        elif self.has_called:
            self.guard(self.op(Rep.FLAG, POLL), reasons.IDLE_CORE)
            with self.aside():
                self._apply(work, [flag(False)], None, then.frame, Continuation(then.frame, then.step))

    def _primitive(self, row: Row, operands: list[Value], site: Operand = 0) -> Value:
        if row.name in ("is_err", "catches") and isinstance(operands[0], Group) and is_fallible(operands[0]):
            return conditions.negation(self, flag(conditions.has_succeeded(self, operands[0])))
        operands = [as_word(self, each) for each in operands]
        if not accepts(row, operands):
            self.give_up(reasons.OTHER_TYPE)  # The library has tested them, so this branch is never taken.
        result = None
        if row.name == "text_equal":
            result = containers.type_comparison(self, operands[0], operands[1], self.graph)
            self.clone.tested_types.update([name for each in operands if result and (name := text_of(each))])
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
        is_vague = hint is ANY or self.graph.heat.is_partial
        if is_vague and (promised := self.clones.hint(target, self.clone)) is not types.NEVER:
            hint = promised
        if target not in self.facts:
            # The first use fails the guard, and the generic code computes the value.
            word = self.op(Rep.WORD, "global_slot", target)
            word.is_borrowed = True
            self.guard(self.test("is_set", word), reasons.UNCOMPUTED)
            self.learn(target, loaded(self, word, hint))
        return self.look(self.facts[target])

    def _operate(self, node: core.Operate, operands: list[Value], continuation: Continuation) -> None:
        operands = [settled(self, operand) for operand in operands]
        names = [types.name_of(operand.type) for operand in operands]
        if None in names:
            return self._operate_on_words(node, operands, names.index(None), continuation)
        definition = self.graph.program.operators(node).resolve(node.symbol, tuple(map(str, names)))
        if definition and (function := definition.function):
            return self._apply(Group(function, []), operands, node.place, continuation.frame, continuation)
        if definition is None and not self.expects_errors(continuation) and not self.clone.is_root:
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
            if may_apply(signature, names)
            and all(name == "_err" or wanted != "_err" for name, wanted in zip(names, signature, strict=True))
        }
        is_usual = not (self.doubts_hints or self.expects_errors(then))
        if isinstance(word.type, Mixed):
            kinds = [
                kind
                for kind in word.type.alternatives
                if defined & {types.name_of(kind), ANY_TYPE} or kind is types.ERR or not is_usual
            ]
            if len(kinds) <= MOST_CASES:
                is_complete = len(kinds) == len(word.type.alternatives)
                return self.split(word, kinds, again, reasons.OTHER_TYPE if is_complete else reasons.UNDEFINED)
        elif len(defined) == 1 and (only := min(defined)) in types.BY_NAME and is_usual:
            return again(expect(self, word, only))
        if set(names) <= {None, "_num"} and "_num" in defined:
            is_number = conditions.has_type(self, word, "_num").operand
            return self.both(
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
                return self.split(callee, kinds, lambda known: self._apply(known, arguments, place, frame, then))
        if not (isinstance(callee, Group) and isinstance(function := callee.tag, core.Function)):
            return self._call_generic(callee, arguments, site, then, ANY)
        everything = [*callee.parts, *arguments]
        if len(everything) < len(function.parameters):
            return self.deliver(grouped(self, function, everything), then)
        if len(everything) > len(function.parameters):
            return self._call_generic(callee, arguments, site, then, ANY)
        if (
            function.place
            or not (frame.function.place or function.primitive)
            or function.name in with_trait("ignores_errors")
        ):
            return self._call_known(function, everything, site, frame, then)
        return self.apart_from_errors(
            everything, lambda known: self._call_known(function, known, site, frame, then), then
        )

    def _call_known(
        self, function: core.Function, arguments: list[Value], site: Operand, frame: Frame, then: Continuation | None
    ) -> None:
        if row := function.primitive:
            return self.deliver(self._primitive(row, arguments), then)
        if not (self.clone.is_root or self.graph.flats.has_run(function)):
            self.give_up(reasons.UNREACHED)
        call = Call(function, arguments, frame, self.place, then is None)
        if self._is_left_to_its_entry(function, arguments):
            return self._call_generic(Group(function, []), arguments, site, then, ANY)
        how = inlining(self.clones, self.clone, call, self.points_written)
        if self.graph.flats[function].start.is_cold and (how is Inlining.NONE or not self._makes_errors(function)):
            return self._call_generic(Group(function, []), arguments, site, then, Mixed((types.ERR,)))
        if how is Inlining.NONE and self.clone.is_root and not is_hot_call(self.graph, call):
            return self._call_generic(Group(function, []), arguments, site, then, ANY)
        if how is Inlining.NONE:
            return self._call_clone(function, arguments, site, then)
        with self.noting((function, tuple([value.type for value in arguments])), then):
            return self.enter(function, arguments, site, then, frame.inlined, how)

    def _is_left_to_its_entry(self, function: core.Function, arguments: list[Value]) -> bool:
        """For code that an earlier compiling has left. The hottest calls get their own, as do loops and recursions."""
        graph = self.graph
        if self.clone.is_root:
            return graph.flats.is_opaque(function) or self.clones.is_kept(function, arguments)
        cycle = graph.cycles.get(function)
        is_apart = function not in graph.flats.lifting.keys and not (
            cycle and cycle is graph.cycles.get(self.clone.function)
        )
        is_lukewarm = function.place is not None and is_apart and not graph.heat.is_among_hottest(self.place)
        return is_lukewarm and self.clones.is_kept(function, arguments)

    def _makes_errors(self, function: core.Function) -> bool:
        """Whether a function that only fails is worth having inline. Those of the other languages end the run."""
        return not self.clone.is_root and bool(function.place or function in self.graph.library_functions)

    def _call_clone(
        self, function: core.Function, arguments: list[Value], site: Operand, then: Continuation | None
    ) -> None:
        may_split = self.follows_errors and all(each.type is not types.ERR for each in arguments)
        for index, value in enumerate(map(self.look, arguments) if may_split else ()):
            if types.may_be_error(value.type) and all(
                map(types.is_container, types.alternatives(without_errors(value).type))
            ):
                # A clone for the error spares the other one a test, and a state on the heap.
                return self.split_off_error(
                    [*map(self.look, arguments)],
                    index,
                    lambda known: self._call_clone(function, known, site, then),
                    then,
                )
        caught = self.graph.flats[function].caught
        likely = [across_call(self, self.look(value)) for value in arguments]
        # An error that was an ordinary outcome here is a rare one in a callee that does not look for it.
        if not self.has_errors(likely):
            likely = [value if index in caught else without_errors(value) for index, value in enumerate(likely)]
        passed = Group(function, self._as_in_profile(function, [self._as_argument(each, function) for each in likely]))
        kind = Spread(function, tuple([types.bounded(part.type) for part in passed.parts]))
        if clone := self.clones.find(function, kind, self.clone):
            seen = then and self.graph.heat.result_at(self.graph.flats.observed_place(then.frame.function, then.step))
            if isinstance(seen, Mixed) and clone.result is types.NEVER and function in self.graph.cycles:
                self.clones.set_result(clone, seen)  # Or each alternative would take a draft of its own to be found.
                self.clones.mark(clone)
            return self.invoke(clone, passed, site, then)
        return self._call_generic(Group(function, []), arguments, site, then, ANY)

    def _as_in_profile(self, callee: core.Function, arguments: list[Value]) -> list[Value]:
        """A large function that has met several types in a parameter gets one clone for them all."""
        if not (self.graph.heat.is_partial and callee.place and weight(self.graph, callee) > TINY):
            return arguments
        seen = self.graph.heat.arguments_of(self.graph.flats.lifting.key(callee), len(arguments))
        return [
            Single(types.hinted(types.join_hints(kind, noted(self, value))), box(self, value))
            if isinstance(kind, Mixed) and "_func" not in map(types.name_of, kind.alternatives)
            else value
            for value, kind in zip(arguments, seen, strict=True)
        ]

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


def _failing(frame: Frame) -> reasons.Reason:
    """The function that the user knows: their own, or the library's that they called."""
    own = max([index for index, function in enumerate(frame.inlined) if function.place], default=-1)
    return reasons.error_in(frame.inlined[min(own + 1, len(frame.inlined) - 1)].name.lstrip("_"))
