"""Core as Python source, a statement for each node and in the same order. Nothing is inferred or rearranged.

`?(n){n<2: n, f(n)}` becomes, with `c1` and so on for constants:

    def run(frame):
        t1 = (TRUE if c1(frame[0], c2) else FALSE) if type(frame[0]) is float else operate(c3, [frame[0], c2], c4)
        if t1 is TRUE:
            return frame[0]
        return (c5, [frame[0]], c6)

A call in tail position does not call: it returns the callee, the arguments and the place. A choice or a loop inside
another becomes a function of its own on the same frame, so the source never nests deeper than this.
"""

from collections.abc import Callable
from typing import Any, Protocol

from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.primitives import Row
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.interpreter.lists import List
from fxjit.interpreter.texts import string
from fxjit.interpreter.values import Closure, Error, Object, Value, changed, member

Frame = list[Value]  # The arguments, the locals, and last the place that library code takes for its own.
Run = Callable[[Frame], Value]
Slots = dict[core.Variable, int]


class Machine(Protocol):
    """What translated code needs of the evaluator."""

    program: core.Program
    globals: dict[core.Global, Value]

    def closure(self, function: core.Function) -> Closure: ...
    def primitive(self, row: Row) -> Callable[..., Value]: ...
    def on_numbers(self, use: core.Operate) -> tuple[Callable[..., Value], bool] | None: ...
    def call(self, callee: Value, arguments: list[Value], place: Place | None) -> Value: ...
    def read(self, target: core.Global, place: Place | None) -> Value: ...
    def operate(self, use: core.Operate, operands: list[Value], place: Place | None) -> Value: ...
    def pass_over(self, verdict: Value, watch: core.Watch) -> None: ...


@record
class Jumped:
    """What a `Jump` gives, until it reaches its target."""

    target: core.Join
    values: list[Value]


def translate(machine: Machine, node: core.Expression, slots: Slots, is_tail: bool = True) -> Run:
    """Locals are added to `slots` as they are met."""
    if isinstance(node, core.Join):
        return _join(machine, node, slots, is_tail)
    writer = Writer(machine, slots, is_tail)
    writer.finish(node, "    ")
    exec("def run(frame):\n" + "\n".join(writer.lines), writer.names)
    run: Run = writer.names["run"]
    return run


def _join(machine: Machine, node: core.Join, slots: Slots, is_tail: bool) -> Run:
    bound = [slots.setdefault(variable, len(slots)) for variable in node.variables]
    scope, body = translate(machine, node.scope, slots, is_tail), translate(machine, node.body, slots, is_tail)

    def join(frame: Frame) -> Value:
        result = scope(frame)
        while type(result) is Jumped and result.target is node:
            for slot, value in zip(bound, result.values, strict=True):
                frame[slot] = value
            result = body(frame)
        return result

    return join


def _no_guard(verdicts: list[Value], place: Place | None) -> Error:
    return next((each for each in verdicts if type(each) is Error), None) or Error(core.NO_GUARD, place)


class Writer:
    def __init__(self, machine: Machine, slots: Slots, is_tail: bool) -> None:
        self.machine, self.slots, self.is_tail = machine, slots, is_tail
        self.lines: list[str] = []
        self.indent = ""
        self.names: dict[str, Any] = {"TRUE": Truth.TRUE, "FALSE": Truth.FALSE, "globals": machine.globals}
        self.names |= {"call": machine.call, "read": machine.read, "operate": machine.operate}
        self.names |= {"pass_over": machine.pass_over}
        self.names |= {each.__name__: each for each in (List, Object, Jumped, member, changed, _no_guard)}

    def finish(self, node: core.Expression, indent: str) -> None:
        """Writes what returns the node's value."""
        self.indent = indent
        node = self._after_bindings(node)
        if isinstance(node, core.Cases) and len(indent) == 4:
            self._cases(node)
        elif isinstance(node, core.Cases | core.Join):
            self._line(f"return {self._constant(translate(self.machine, node, self.slots, self.is_tail))}(frame)")
        elif isinstance(node, core.Call) and self.is_tail:
            self._line(f"return ({self._value(node.callee)}, {self._values(node.arguments)}, {self._place(node)})")
        else:
            self._line(f"return {self._value(node)}")

    def _cases(self, node: core.Cases) -> None:
        verdicts, indent = [], self.indent
        for (guard, result), watch in zip(node.clauses, self.machine.program.watches(node), strict=True):
            verdicts.append(self._value(guard))
            self._line(f"if {verdicts[-1]} is TRUE:")
            self.finish(result, indent + "    ")
            self.indent = indent
            if watch:
                self._line(f"if {verdicts[-1]} is not FALSE: pass_over({verdicts[-1]}, {self._constant(watch)})")
        if node.otherwise:
            self.finish(node.otherwise, indent)
        else:
            self._line(f"return _no_guard([{', '.join(verdicts)}], {self._place(node)})")

    def _after_bindings(self, node: core.Expression) -> core.Expression:
        while isinstance(node, core.Let):
            value = self._value(node.value)
            self._line(f"frame[{self.slots.setdefault(node.variable, len(self.slots))}] = {value}")
            node = node.body
        return node

    def _value(self, node: core.Expression) -> str:
        """Writes what computes the node, and gives a name for the result."""
        match node := self._after_bindings(node):
            case core.Constant(value):
                return self._constant(string(value) if isinstance(value, str) else value)
            case core.Variable():
                return f"frame[{self.slots[node]}]"
            case core.Function():
                return self._constant(self.machine.closure(node))
            case core.Read(target) if target.function:
                return self._constant(self.machine.closure(target.function))
        return self._temporary(self._computation(node))

    def _computation(self, node: core.Expression) -> str:
        match node:
            case core.Read(target):
                return f"read({self._constant(target)}, {self._place(node)})"
            case core.Assign(target, value):
                self._line(f"globals[{self._constant(target)}] = {self._value(value)}")
                return "TRUE"
            case core.Call(callee, arguments):
                return f"call({self._value(callee)}, {self._values(arguments)}, {self._place(node)})"
            case core.Operate():
                return self._operation(node)
            case core.Primitive(row, arguments):
                operands = [self._value(each) for each in arguments] + [self._place(node)] * ("placed" in row.traits)
                return f"{self._constant(self.machine.primitive(row))}({', '.join(operands)})"
            case core.MakeList(items):
                return f"List.of({self._values(items)})"
            case core.MakeObject(shape, values):
                return f"Object({self._constant(shape)}, {self._values(values)})"
            case core.Member(owner, name):
                return f"member({self._value(owner)}, {name!r}, {node.complaint!r}, {self._place(node)})"
            case core.Change(owner, names, values):
                return f"changed({self._value(owner)}, {names!r}, {self._values(values)}, {self._place(node)})"
            case core.Jump(join, values):
                return f"Jumped({self._constant(join)}, {self._values(values)})"
        return f"{self._constant(translate(self.machine, node, self.slots, is_tail=False))}(frame)"

    def _operation(self, node: core.Operate) -> str:
        """The commonest case by far is two numbers, whose definition is one primitive."""
        operands = [self._value(each) for each in node.operands]
        general = f"operate({self._constant(node)}, [{', '.join(operands)}], {self._place(node)})"
        if not (shortcut := self.machine.on_numbers(node)):
            return general
        result = f"{self._constant(shortcut[0])}({', '.join(operands)})"
        tests = [f"type({each}) is float" for each in operands if type(self.names.get(each)) is not float]
        value = f"(TRUE if {result} else FALSE)" if shortcut[1] else result
        return f"{value} if {' and '.join(tests) or True} else {general}"

    def _values(self, nodes: list[core.Expression]) -> str:
        return f"[{', '.join([self._value(node) for node in nodes])}]"

    def _place(self, node: core.Expression) -> str:
        place = getattr(node, "place", None)
        return self._constant(place) if place else "frame[-1]"

    def _constant(self, value: object) -> str:
        self.names[name := f"c{len(self.names)}"] = value
        return name

    def _temporary(self, expression: str) -> str:
        self._line(f"{(name := f't{len(self.lines)}')} = {expression}")
        return name

    def _line(self, text: str) -> None:
        self.lines.append(self.indent + text)
