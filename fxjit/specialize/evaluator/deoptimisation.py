"""Side exits: the ways out of specialised code when a guess fails.

A checkpoint is the state of the source program at the start of a step: the point, and the live values of the
function and of those that it was inlined into. It stays good until something is done that cannot be done twice,
so many guards share one. Its exit boxes the values, lets the generic code of each function finish that function's
work, and returns what comes of it as an odd result. Nothing leads back: specialised code has no rare paths in
it, only out of it. Side exits of one inlined call have the same work left after it, and share that.
"""

from collections.abc import Callable, Hashable
from dataclasses import field

from fxjit.core import nodes as core
from fxjit.core.record import record
from fxjit.specialize.analysis.flat import Point, Step
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.values import Single, Value, flag, leaves
from fxjit.specialize.rules.boxing import box, pass_arguments


@record
class Frame:
    """One function being specialised, on its own or inlined. Without a continuation its result is the routine's."""

    function: core.Function
    values: dict[core.Variable, Value]
    site: Operand
    continuation: "Continuation | None"
    inlined: tuple[core.Function, ...]
    called_from: ir.Origin | None
    is_given_errors: bool = False
    # Set if only base cases are inlined: while this checkpoint holds, the call can still be made after all.
    untouched: "Checkpoint | None" = None

    @staticmethod
    def of(
        function: core.Function,
        arguments: list[Value],
        site: Operand,
        continuation: "Continuation | None",
        inlined: tuple[core.Function, ...],
        called_from: ir.Origin | None,
    ) -> "Frame":
        bound = dict(zip(function.parameters, arguments, strict=True))
        return Frame(function, bound, 0 if function.place else site, continuation, (*inlined, function), called_from)


@record
class Continuation:
    """A step that waits for its result, which may arrive from several branches."""

    frame: Frame
    step: Step
    is_idle: bool = False  # The step itself has never run.
    arrivals: list[tuple[Block, Value, "Checkpoint | None"]] = field(default_factory=list)


@record
class Resumption:
    """In `values`, None stands for the result of what went before."""

    frame: Frame
    point: Point
    values: list[Value | None]


@record
class Checkpoint:
    """`result` is what the first resumption waits for, if it waits."""

    result: Value | None
    resumptions: list[Resumption]
    exit: Block | None = None

    @staticmethod
    def before(b: Builder, point: Point, frame: Frame) -> "Checkpoint":
        # At its start a function takes all of its parameters, used or not.
        variables = point.live if point.number else frame.function.parameters
        live = [b.look(frame.values[each]) if each in point.live else flag(False) for each in variables]
        return Checkpoint(None, [Resumption(frame, point, [*live]), *waiting(b, frame.continuation)])


def waiting(b: Builder, continuation: Continuation | None) -> list[Resumption]:
    resumptions = []
    while continuation:
        frame, step = continuation.frame, continuation.step
        live = [None if each is step.target else b.look(frame.values[each]) for each in step.next.live]
        resumptions.append(Resumption(frame, step.next, live))
        continuation = frame.continuation
    return resumptions


class Exits:
    """Writes the side exits of one clone, each with a builder of its own: nothing learnt holds for every way there."""

    def __init__(self, generic: Callable[[core.Function], ir.Routine]) -> None:
        self._generic = generic
        self._tails: dict[Hashable, Block] = {}

    def side_exit(self, checkpoint: Checkpoint, origin: ir.Origin | None) -> Block:
        if checkpoint.exit is None:
            checkpoint.exit = Block(is_cold=True)
            b = Builder(checkpoint.exit, origin)
            self._resume(b, box(b, checkpoint.result) if checkpoint.result else None, checkpoint.resumptions)
        return checkpoint.exit

    def go_on(self, b: Builder, result: Operand | None, resumptions: list[Resumption]) -> None:
        """With the result of a call, or with None for an odd one that is only to be passed on."""
        key = _signature(resumptions)
        if result is None or not key:
            return self._resume(b, result, resumptions)
        if key not in self._tails:
            tail = self._tails[key] = Block(True, [b.variable(Rep.WORD)])
            self._resume(Builder(tail, b.origin), tail.parameters[0], resumptions)
        return b.end(ir.Jump(self._tails[key], [result]))

    def _resume(self, b: Builder, result: Operand | None, resumptions: list[Resumption]) -> None:
        if not resumptions:
            return b.end(ir.ReturnOdd(result))
        first, *others = resumptions
        if result is not None:
            result = b.op(Rep.WORD, "settle", result, consumed=(0,))
        words = [result if value is None else box(b, value) for value in first.values]
        pass_arguments(b, [word for word in words if word is not None])
        result = b.variable(Rep.WORD)
        b.add(ir.Invoke([result], self._generic(first.frame.function), [first.frame.site, first.point.number], None))
        return self.go_on(b, result, others)


def _signature(resumptions: list[Resumption]) -> tuple[Hashable, ...]:
    """Empty if they are not to be shared: each side exit may have to read a member afresh from a reused object."""
    found: list[Hashable] = []
    for each in resumptions:
        found += [each.frame, each.point]
        for value in filter(None, each.values):
            singles = [leaf for _, leaf in leaves(value)]
            if any(isinstance(word := leaf.operand, Var) and word.member and word.is_counted for leaf in singles):
                return ()
            found += [(leaf.type, leaf.operand) for leaf in singles]
            found += [] if isinstance(value, Single) else [value.type, value.boxed]
    return tuple(found)
