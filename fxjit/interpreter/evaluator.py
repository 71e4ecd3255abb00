"""Runs core: calls, globals and operators. Each function is translated to Python when it is first called.

A call in tail position returns its callee and arguments, and `call` loops. Other calls nest Python calls, which take
heap and no C stack, so recursion can go millions deep.
"""

import gc
from collections.abc import Callable
from operator import ge, gt

from fxjit.core import nodes as core
from fxjit.core.depth import deep_recursion
from fxjit.core.limits import EXHAUSTED, FAILED, INTERRUPTED, Limits
from fxjit.core.literals import Truth
from fxjit.core.operators import signature
from fxjit.core.primitives import Row
from fxjit.core.source import Place
from fxjit.core.terminal import complain, error_line
from fxjit.interpreter import containers, encodings, integers, limbs, numbers, values
from fxjit.interpreter.budget import OUT_OF_MEMORY, Budget, OutOfStack, Stop
from fxjit.interpreter.containers import TAKE_TEXTS
from fxjit.interpreter.fatal_signals import flushing_first
from fxjit.interpreter.reports import is_slip, slip_report
from fxjit.interpreter.streams import Streams
from fxjit.interpreter.texts import string
from fxjit.interpreter.translation import Frame, Run, Slots, translate
from fxjit.interpreter.values import Closure, Code, Error, Value, excuse, type_name

TRUE, FALSE = Truth.TRUE, Truth.FALSE
MIRRORED = {"less": gt, "at_most": ge}
BEING_EVALUATED = object()
PURE_PRIMITIVES = values.PRIMITIVES | numbers.PRIMITIVES | containers.PRIMITIVES | limbs.PRIMITIVES
PURE_PRIMITIVES |= integers.PRIMITIVES | encodings.PRIMITIVES


def interpret(
    program: core.Program, arguments: list[bytes], limits: Limits, kind: "type[Evaluator] | None" = None
) -> int:
    """Runs the program, and gives its exit code."""
    budget = Budget(limits)
    streams = Streams(arguments, budget)
    evaluator = (kind or Evaluator)(program, streams, budget)
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)  # Collections would spend their time walking deep recursions.
    try:
        with deep_recursion(), flushing_first(streams.flush_and):
            stop = _attempt(evaluator.run)
            stop = _attempt(streams.flush) or stop
    finally:
        gc.set_threshold(*thresholds)
    if stop and stop.message is not None:
        complain(error_line(stop.message, stop.place) + evaluator.chain(stop.calls))
    return stop.code if stop else 0


def _attempt(action: Callable[[], None]) -> Stop | None:
    try:
        action()
    except Stop as stop:
        return stop
    except MemoryError:
        return Stop(EXHAUSTED, OUT_OF_MEMORY)
    except KeyboardInterrupt:
        return Stop(INTERRUPTED)
    return None


# Python keeps frames in chunks of 16 KB, and maps and unmaps one each time a call crosses a boundary. A huge frame
# gets a chunk twice its size, whose other half the calls below it then share.
_attempt.__code__ = _attempt.__code__.replace(co_stacksize=1 << 21)


def adapted(row: Row, function: Callable[..., Value]) -> Callable[..., Value]:
    """A primitive's Python function, made to take and give Fx values where its row has another kind."""
    converters = integers.CONVERTERS if row.name in TAKE_TEXTS else integers.CONVERTERS | {"str": str}
    if conversions := [(index, converters[kind]) for index, kind in enumerate(row.parameters) if kind in converters]:
        on_python_values = function

        def function(*arguments: Value) -> Value:
            converted = list(arguments)
            for index, convert in conversions:
                converted[index] = convert(converted[index])
            return on_python_values(*converted)

    if row.result == "flag":
        return lambda *arguments: TRUE if function(*arguments) else FALSE
    if row.result == "int":
        return lambda *arguments: float(function(*arguments))
    if row.result == "u64":
        return lambda *arguments: integers.as_u64(function(*arguments))
    if row.result == "str" or "world" in row.traits or row.name == "byte_string":
        return lambda *arguments: string(result) if type(result := function(*arguments)) is str else result
    return function


class Evaluator:
    def __init__(self, program: core.Program, streams: Streams, budget: Budget) -> None:
        self.program = program
        self.streams = streams
        self.primitives = PURE_PRIMITIVES | containers.budgeted_primitives(budget) | streams.primitives()
        self.slipped: set[object] = set()  # The keys of guards, and the positions of errors.
        self.budget = budget
        self.globals: dict[core.Global, Value] = {}
        self.closures: dict[core.Function, Closure] = {}
        self.depth = 0
        self.ticks = budget.ticks()

    def run(self) -> None:
        for step in self.program.steps:
            self.call(self.closure(step), [], step.place)

    def call(self, callee: Value, arguments: list[Value], place: Place | None) -> Value:
        self.depth += 1
        if self.depth > self.budget.deepest:
            self.budget.reach_depth(self.depth)
        try:
            while type(callee) is Closure:
                next(self.ticks)
                code = callee.code
                if callee.held:
                    arguments = callee.held + arguments
                if len(arguments) == code.arity:
                    result = code.run([*arguments, *code.spare_slots, place])
                    if type(result) is not tuple:
                        return result
                    callee, arguments, place = result
                elif len(arguments) < code.arity:
                    return Closure(code, arguments)
                else:
                    callee = self.call(Closure(code, []), arguments[: code.arity], place)
                    arguments = arguments[code.arity :]
            return callee if type(callee) is Error else Error(f"{type_name(callee)} is not a function.", place)
        except BaseException as stop:
            # A traceback through millions of calls would take gigabytes.
            stop.__traceback__ = None
            if type(stop) is OutOfStack:
                stop.passes(code.function)
            raise
        finally:
            self.depth -= 1

    def read(self, target: core.Global, place: Place | None) -> Value:
        value = self.globals.get(target)
        if value is None:
            self.globals[target] = BEING_EVALUATED
            initialiser = core.Function(target.name, [], target.body, target.place)
            value = self.globals[target] = self.call(self.closure(initialiser), [], place)
        return Error(target.cycle_message, place) if value is BEING_EVALUATED else value

    def operate(self, use: core.Operate, operands: list[Value], place: Place | None) -> Value:
        types = tuple([type_name(operand) for operand in operands])
        definition = self.program.operators(use).resolve(use.symbol, types)
        if definition is None:
            error = Error(f"{signature(use.symbol, types)} is undefined.", place)
            return excuse(operands[0], error) if use.symbol == "&" else error
        return self.call(self.read(definition, place), operands, place)

    def pass_over(self, verdict: Value, watch: core.Watch) -> None:
        if watch.key in self.slipped or not is_slip(verdict):
            return
        origin = verdict.place.position if type(verdict) is Error and verdict.place else watch.key
        if origin not in self.slipped:
            self.slipped.update([watch.key, origin])
            self.streams.flush()
            stops = self.program.on_slip is core.OnSlip.STOP
            complain(slip_report(verdict, watch, stops) + self.chain(None))
            if stops:
                raise Stop(FAILED)

    def chain(self, calls: object) -> str:
        """The report of some calls, or with None of those under way. Only a traced run knows them."""
        return ""

    def on_numbers(self, use: core.Operate) -> tuple[Callable[..., Value], bool] | None:
        """The primitive that an operator on two numbers comes to, if there is one, and whether it is a test."""
        definition = self.program.operators(use).resolve(use.symbol, ("_num", "_num"))
        function = definition.function if definition and len(use.operands) == 2 else None
        match function and function.body:
            case core.Primitive(row, arguments) if function and row.parameters == ("num", "num"):
                if arguments == function.parameters:
                    return self.primitives[row.name], row.result == "flag"
                if arguments == function.parameters[::-1] and row.name in MIRRORED:
                    return MIRRORED[row.name], True
        return None

    def primitive(self, row: Row) -> Callable[..., Value]:
        return adapted(row, self.primitives[row.name])

    def translated(self, function: core.Function, slots: Slots) -> Run:
        return translate(self, function.body, slots)

    def closure(self, function: core.Function) -> Closure:
        def first_run(frame: Frame) -> Value:
            slots = {parameter: slot for slot, parameter in enumerate(function.parameters)}
            code.run = self.translated(function, slots)
            code.spare_slots = [None] * (len(slots) - code.arity)
            return code.run([*frame[:-1], *code.spare_slots, frame[-1]])

        code = Code(function, len(function.parameters), first_run, [])
        return self.closures.setdefault(function, Closure(code, []))
