"""Runs core by first turning each expression into a Python closure over a frame.

A call in tail position does not call: it returns the callee and the arguments as a tuple, and `call` loops.
Other calls nest Python calls, which take heap and no C stack, so recursion can go millions deep.
"""

import gc
from collections.abc import Callable

from fxjit.core import nodes as core
from fxjit.core.depth import deep_recursion
from fxjit.core.limits import EXHAUSTED, INTERRUPTED, Limits
from fxjit.core.literals import Truth
from fxjit.core.operators import signature
from fxjit.core.primitives import Row
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.core.terminal import complain, error_line
from fxjit.interpreter import containers, numbers, values
from fxjit.interpreter.budget import OUT_OF_MEMORY, Budget, Stop
from fxjit.interpreter.streams import Streams
from fxjit.interpreter.values import Closure, Code, Error, List, Object, Value, type_name

Frame = list[Value]
Evaluate = Callable[[Frame], Value]
Slots = dict[core.Variable, int]

TRUE, FALSE = Truth.TRUE, Truth.FALSE
CALLER_PLACE = 0  # The slot of a frame that library code takes its place from.
CALLS_BETWEEN_MEMORY_CHECKS = 1 << 14
BEING_EVALUATED = object()
PURE_PRIMITIVES = values.PRIMITIVES | numbers.PRIMITIVES | containers.PRIMITIVES


@record
class Jumped:
    """What a `Jump` gives, until it reaches its target."""

    target: core.Join
    values: list[Value]


def interpret(program: core.Program, arguments: list[str], limits: Limits) -> int:
    """Runs the program, and gives its exit code."""
    budget = Budget(limits)
    streams = Streams(arguments, budget)
    primitives = PURE_PRIMITIVES | containers.budgeted_primitives(budget) | streams.primitives()
    evaluator = Evaluator(program, primitives, budget)
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)  # Collections would spend their time walking deep recursions.
    try:
        with deep_recursion():
            stop = _attempt(evaluator.run)
    finally:
        gc.set_threshold(*thresholds)
    stop = _attempt(streams.flush) or stop
    if stop and stop.message is not None:
        complain(error_line(stop.message, stop.place))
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
    """A primitive's Python function, made to take and give Fx values where its row says `int` or `flag`."""
    if "int" in row.parameters:
        whole = [index for index, kind in enumerate(row.parameters) if kind == "int"]
        on_ints = function

        def function(*arguments: Value) -> Value:
            converted = list(arguments)
            for index in whole:
                converted[index] = int(converted[index])
            return on_ints(*converted)

    if row.result == "flag":
        return lambda *arguments: TRUE if function(*arguments) else FALSE
    if row.result == "int":
        return lambda *arguments: float(function(*arguments))
    return function


class Evaluator:
    def __init__(self, program: core.Program, primitives: dict[str, Callable[..., Value]], budget: Budget) -> None:
        self.program = program
        self.primitives = primitives
        self.budget = budget
        self.globals: dict[core.Global, Value] = {}
        self.depth = 0
        self.calls_until_check = CALLS_BETWEEN_MEMORY_CHECKS

    def run(self) -> None:
        for step in self.program.steps:
            self.call(self._closure(step), [], step.place)

    def call(self, callee: Value, arguments: list[Value], place: Place | None) -> Value:
        self.depth += 1
        try:
            if self.depth > self.budget.deepest:
                self.budget.reach_depth(self.depth)
            while type(callee) is Closure:
                self.calls_until_check -= 1
                if not self.calls_until_check:
                    self.calls_until_check = CALLS_BETWEEN_MEMORY_CHECKS
                    self.budget.check_memory()
                code = callee.code
                if callee.held:
                    arguments = callee.held + arguments
                if len(arguments) == code.arity:
                    result = code.run([place, *arguments, *code.spare_slots])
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
            raise
        finally:
            self.depth -= 1

    def read(self, target: core.Global, place: Place | None) -> Value:
        value = self.globals.get(target)
        if value is None:
            self.globals[target] = BEING_EVALUATED
            initialiser = core.Function(target.name, [], target.body, target.place)
            value = self.globals[target] = self.call(self._closure(initialiser), [], place)
        return Error(target.cycle_message, place) if value is BEING_EVALUATED else value

    def _closure(self, function: core.Function) -> Closure:
        slots = {parameter: slot for slot, parameter in enumerate(function.parameters, CALLER_PLACE + 1)}
        run = self._compile(function.body, slots, tail=True)
        arity = len(function.parameters)
        return Closure(Code(arity, run, [None] * (len(slots) - arity)), [])

    def _compile(self, node: core.Expression, slots: Slots, tail: bool = False) -> Evaluate:
        match node:
            case core.Constant(value):
                return lambda frame: value
            case core.Variable():
                slot = slots[node]
                return lambda frame: frame[slot]
            case core.Function():
                closure = self._closure(node)
                return lambda frame: closure
            case core.Read(target, place):
                return lambda frame: self.read(target, place or frame[CALLER_PLACE])
            case core.Assign():
                return self._assign(node, slots)
            case core.Call():
                return self._call(node, slots, tail)
            case core.Operate():
                return self._operate(node, slots)
            case core.Primitive():
                return self._primitive(node, slots)
            case core.MakeList():
                items = self._all(node.items, slots)
                return lambda frame: List.of(items(frame))
            case core.MakeObject(shape):
                members = self._all(node.values, slots)
                return lambda frame: Object(shape, members(frame))
            case core.Member():
                return self._member(node, slots)
            case core.Cases():
                return self._cases(node, slots, tail)
            case core.Let():
                return self._let(node, slots, tail)
            case core.Join():
                return self._join(node, slots, tail)
            case core.Jump(join):
                new_values = self._all(node.values, slots)
                return lambda frame: Jumped(join, new_values(frame))

    def _all(self, nodes: list[core.Expression], slots: Slots) -> Callable[[Frame], list[Value]]:
        match [self._compile(node, slots) for node in nodes]:
            case [only]:
                return lambda frame: [only(frame)]
            case [first, second]:
                return lambda frame: [first(frame), second(frame)]
            case parts:
                return lambda frame: [part(frame) for part in parts]

    def _call(self, node: core.Call, slots: Slots, tail: bool) -> Evaluate:
        callee, arguments = self._compile(node.callee, slots), self._all(node.arguments, slots)
        place, call = node.place, self.call
        if tail:
            return lambda frame: (callee(frame), arguments(frame), place or frame[CALLER_PLACE])
        return lambda frame: call(callee(frame), arguments(frame), place or frame[CALLER_PLACE])

    def _operate(self, node: core.Operate, slots: Slots) -> Evaluate:
        table, symbol = self.program.operators(node), node.symbol

        def dispatch(operands: list[Value], frame: Frame) -> Value:
            place = node.place or frame[CALLER_PLACE]
            types = tuple([type_name(operand) for operand in operands])
            definition = table.resolve(symbol, types)
            if definition is None:
                return Error(f"{signature(symbol, types)} is undefined.", place)
            return self.call(self.read(definition, place), operands, place)

        # The commonest case by far is two numbers, whose definition is one primitive.
        on_numbers = table.resolve(symbol, ("_num", "_num"))
        row = on_numbers and on_numbers.function and on_numbers.function.primitive
        if not row or len(node.operands) == 1:
            operands = self._all(node.operands, slots)
            return lambda frame: dispatch(operands(frame), frame)
        primitive = adapted(row, self.primitives[row.name])
        first, second = [self._compile(operand, slots) for operand in node.operands]

        def operate(frame: Frame) -> Value:
            left, right = first(frame), second(frame)
            if type(left) is float and type(right) is float:
                return primitive(left, right)
            return dispatch([left, right], frame)

        return operate

    def _primitive(self, node: core.Primitive, slots: Slots) -> Evaluate:
        primitive = adapted(node.row, self.primitives[node.row.name])
        arguments = self._all(node.arguments, slots)
        if "placed" in node.row.traits:
            return lambda frame: primitive(*arguments(frame), node.place or frame[CALLER_PLACE])
        return lambda frame: primitive(*arguments(frame))

    def _member(self, node: core.Member, slots: Slots) -> Evaluate:
        evaluate_owner, name = self._compile(node.owner, slots), node.name

        def member(frame: Frame) -> Value:
            owner = evaluate_owner(frame)
            if type(owner) is Object and name in owner.shape.members:
                return owner.values[owner.shape.members.index(name)]
            text = node.complaint + type_name(owner) if node.complaint and type(owner) is Object else "undefined"
            return owner if type(owner) is Error else Error(text, node.place or frame[CALLER_PLACE])

        return member

    def _cases(self, node: core.Cases, slots: Slots, tail: bool) -> Evaluate:
        clauses = [(self._compile(guard, slots), self._compile(result, slots, tail)) for guard, result in node.clauses]
        otherwise = node.otherwise and self._compile(node.otherwise, slots, tail)

        def cases(frame: Frame) -> Value:
            first_error = None
            for guard, result in clauses:
                verdict = guard(frame)
                if verdict is TRUE:
                    return result(frame)
                if first_error is None and type(verdict) is Error:
                    first_error = verdict
            if otherwise:
                return otherwise(frame)
            return first_error or Error(core.NO_GUARD, node.place or frame[CALLER_PLACE])

        return cases

    def _let(self, node: core.Expression, slots: Slots, tail: bool) -> Evaluate:
        bindings = []
        while isinstance(node, core.Let):
            bindings.append((self._compile(node.value, slots), slots.setdefault(node.variable, len(slots) + 1)))
            node = node.body
        body = self._compile(node, slots, tail)

        def let(frame: Frame) -> Value:
            for value, slot in bindings:
                frame[slot] = value(frame)
            return body(frame)

        return let

    def _join(self, node: core.Join, slots: Slots, tail: bool) -> Evaluate:
        bound = [slots.setdefault(variable, len(slots) + 1) for variable in node.variables]
        scope, body = self._compile(node.scope, slots, tail), self._compile(node.body, slots, tail)

        def join(frame: Frame) -> Value:
            result = scope(frame)
            while type(result) is Jumped and result.target is node:
                for slot, value in zip(bound, result.values, strict=True):
                    frame[slot] = value
                result = body(frame)
            return result

        return join

    def _assign(self, node: core.Assign, slots: Slots) -> Evaluate:
        value = self._compile(node.value, slots)

        def assign(frame: Frame) -> Value:
            self.globals[node.target] = value(frame)
            return TRUE

        return assign
