"""The way out of specialised code when a guess fails.

A checkpoint is the state of the source program at the start of a step: the point, and the live values of the
function and of those that it was inlined into. It stays good until something is done that cannot be done twice,
so many guards share one. Its exit boxes the values, lets the generic code of each function finish that function's
work, and returns what comes of it as an odd result. Nothing leads back: specialised code has no rare paths in
it, only out of it.
"""

from collections.abc import Callable
from dataclasses import field

from fxjit.core import nodes as core
from fxjit.core.record import record
from fxjit.specialize.analysis.flat import Point, Step
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.values import Value, flag
from fxjit.specialize.rules.boxing import box, pass_arguments

GenericRoutine = Callable[[core.Function], ir.Routine]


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


@record
class Continuation:
    """A step that waits for its result, which may arrive from several branches."""

    frame: Frame
    step: Step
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

    def way_out(self, generic: GenericRoutine, origin: ir.Origin | None) -> Block:
        if self.exit is None:
            # A builder of its own, since nothing learnt after the checkpoint holds for every guard.
            b = Builder(Block(is_cold=True), origin)
            leave(b, box(b, self.result) if self.result else None, self.resumptions, generic)
            self.exit = b.block
        return self.exit


def waiting(b: Builder, continuation: Continuation | None) -> list[Resumption]:
    resumptions = []
    while continuation:
        frame, step = continuation.frame, continuation.step
        live = [None if each is step.target else b.look(frame.values[each]) for each in step.next.live]
        resumptions.append(Resumption(frame, step.next, live))
        continuation = frame.continuation
    return resumptions


def leave(b: Builder, result: Operand | None, resumptions: list[Resumption], generic: GenericRoutine) -> None:
    for resumption in resumptions:
        if result is not None:
            result = b.op(Rep.WORD, "settle", result, consumed=(0,))
        words = [result if value is None else box(b, value) for value in resumption.values]
        pass_arguments(b, [word for word in words if word is not None])
        result = b.variable(Rep.WORD)
        operands = [resumption.frame.site, resumption.point.number]
        b.add(ir.Invoke([result], generic(resumption.frame.function), operands, None))
    b.end(ir.ReturnOdd(result))
