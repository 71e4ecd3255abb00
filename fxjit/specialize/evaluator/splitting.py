"""Writes something once for each thing that a value may be: each type that it is hinted to have, or an error and not.

Errors get branches only where they are an ordinary outcome. Elsewhere they are left to guards.
"""

from collections.abc import Callable, Sequence

from fxjit.specialize.analysis.flat import Fate
from fxjit.specialize.evaluator.control_flow import Flow
from fxjit.specialize.evaluator.deoptimisation import Continuation
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.guesses import Guess
from fxjit.specialize.ir.nodes import Operand
from fxjit.specialize.ir.types import Type
from fxjit.specialize.ir.values import Group, Single, Value
from fxjit.specialize.rules import conditions
from fxjit.specialize.rules.boxing import (
    as_word,
    assume_type,
    is_fallible,
    require_pointer,
    test_for,
    without_errors,
)

MOST_CASES = 6


class Splitting(Flow):
    def expects_errors(self, continuation: Continuation | None, operands: Sequence[Value] = ()) -> bool:
        """Whether an error from what is being written here is an ordinary outcome."""
        return self._is_caught(continuation) or self.has_errors(operands) or self.doubts(Guess.ERRORS, self.place)

    def _is_caught(self, continuation: Continuation | None) -> bool:
        """A mere check of a result that has never been an error does not count. To throw one away costs nothing."""
        while continuation:
            step, graph = continuation.step, self.clones.graph
            if step.may_fail or (step.is_caught and is_unread(continuation)):
                return True
            if step.is_caught:
                place = graph.flats.observed_place(continuation.frame.function, step)
                return not (self.clones.may_recompile and graph.heat.has_only_succeeded(place))
            continuation = continuation.frame.continuation if step.fate is Fate.RETURNED else None
        return False

    def has_errors(self, operands: Sequence[Value]) -> bool:
        hinted = self.follows_errors and any(types.ERR in types.alternatives(each.type) for each in operands)
        return hinted or any(map(is_fallible, operands))

    @property
    def follows_errors(self) -> bool:
        """Otherwise a hint of an error is only what a rare path has left behind."""
        return self.clones.expects_some_errors or self.doubts_hints

    def both(self, condition: Operand, if_true: Callable[[], None], if_false: Callable[[], None]) -> None:
        if isinstance(condition, bool):
            return if_true() if condition else if_false()
        checkpoint, origin = self.checkpoint, self.origin
        for block, holds, write in zip(self.branch(condition), (True, False), (if_true, if_false), strict=True):
            with self.arm(block, checkpoint):
                self.origin = origin
                conditions.assume(self, condition, holds)
                write()
        return None

    def split(
        self,
        word: Single,
        kinds: Sequence[Type],
        write: Callable[[Value], None],
        otherwise: reasons.Reason = reasons.OTHER_TYPE,
    ) -> None:
        """Writes a branch for each thing that a word is hinted to be, and guards against anything else."""
        if not kinds:
            self.give_up(otherwise)

        def as_first() -> None:
            write(assume_type(self, word, kinds[0]))

        def as_another() -> None:
            self.split(word, kinds[1:], write, otherwise)

        if len(kinds) == 1:
            if otherwise != reasons.OTHER_TYPE:
                self.guard(test_for(self, word.operand, kinds[0]), otherwise)
            return as_first()
        require_pointer(self, word)
        return self.both(test_for(self, word.operand, kinds[0]), as_first, as_another)

    def apart_from_errors(
        self, operands: list[Value], write: Callable[[list[Value]], None], then: Continuation | None, start: int = 0
    ) -> None:
        """Writes something once for each operand that may be an error, where it is one, and once where none is. Within
        a branch for an error, the other operands are not looked into, or the branches would multiply."""
        for index, value in enumerate(operands[start:], start):
            if is_fallible(value) or (
                types.may_be_error(value.type) and (self.follows_errors or self._is_caught(then))
            ):
                return self.split_off_error(operands, index, write, then)
        return write(operands)

    def split_off_error(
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
            self.apart_from_errors([*before, usual, *after], write, then, index + 1)

        if is_usual is None:
            return self.both(self.test("is_err", word.operand), as_error, as_usual)
        return self.both(is_usual, as_usual, as_error)


def is_unread(continuation: Continuation | None) -> bool:
    while continuation and continuation.step.fate is Fate.RETURNED:
        continuation = continuation.frame.continuation
    return continuation is not None and continuation.step.fate is Fate.DISCARDED
