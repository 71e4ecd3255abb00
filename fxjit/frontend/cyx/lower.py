"""From CYX's syntax to core.

A statement that cannot jump out of itself becomes a value, from which the variables that it assigned are read back.
One that can is lowered together with what follows it, which becomes a join point.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.diagnostics import CompileError, Diagnostic, position
from fxjit.core.literals import Int32, Truth
from fxjit.core.nodes import primitive
from fxjit.core.source import Place, Source
from fxjit.frontend.cyx import syntax
from fxjit.frontend.cyx.grammar import parse
from fxjit.frontend.cyx.habits import with_true_cause
from fxjit.frontend.cyx.nesting import check_nesting
from fxjit.frontend.cyx.scopes import Scope, Slot, new_scope
from fxjit.frontend.cyx.variables import NOTHING, UNDECLARED, Build, Variables
from fxjit.frontend.fx.library import load_extension, program_on_library
from fxjit.frontend.languages import Purpose
from fxjit.frontend.limits import check_width

ARITHMETIC = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "%": "remainder"}
COMPARISONS = {"==": "equal", "!=": "differs", "<": "less", "<=": "at_most", ">": "greater", ">=": "at_least"}
BINARY = ARITHMETIC | COMPARISONS | {"&": "and", "|": "or", "^": "xor"}
UNARY = {"-": "negate", "+": "positive", "!": "not"}
DEFAULTS: dict[str, core.Expression] = {
    "int": core.Constant(Int32(0)),
    "double": core.Constant(0.0),
    "string": core.Constant(""),
    "bool": core.Constant(Truth.FALSE),
    "list": core.MakeList([]),
    "var": NOTHING,
}

MOST_PROMOTED = 16  # More globals would not stay in registers anyway.
PRINTING = ("print", "println")
ECHO = " echo"  # No name has a blank in it.

Path = list[tuple[core.Expression, Place]]


class Loop(NamedTuple):
    """The ways out of the innermost loop's body."""

    on_break: Build
    on_continue: Build


def load_program(source: Source, purpose: Purpose = Purpose.RUN, earlier: Sequence[Source] = ()) -> core.Program:
    """`earlier` are the inputs that a prompt has run already."""
    try:
        tree, past = parse(source), [statement for each in earlier for statement in parse(each).statements]
        if purpose is Purpose.EMBED:
            tree.statements = [each for each in tree.statements if not _prints(each)]
        tree.statements = past + [_echoed(each) if purpose is Purpose.PROMPT else each for each in tree.statements]
        check_nesting(tree)
        lowering = Lowering(load_extension("cyx"), new_scope(None, 0, tree, []), tree.summary.declared)
        steps = lowering.steps(tree, purpose is Purpose.RUN)[len(past) :]
        if lowering.diagnostics:
            raise CompileError(*sorted(lowering.diagnostics.values(), key=position))
    except CompileError as error:
        raise with_true_cause(error, source) from None
    program = program_on_library(steps, {f"{each.name}@{each.place}": each for each in lowering.functions})
    slots = lowering.scope.slots
    program.variables = {name: slot.home for name, slot in slots.items() if isinstance(slot.home, core.Global)}
    program.exports = {name: each for name, each in program.variables.items() if not slots[name].functions}
    program.exports |= {node.name: target for slot in slots.values() for node, target in slot.functions}
    return program


def _prints(node: syntax.Node) -> bool:
    return isinstance(node, syntax.Call) and node.name in PRINTING


def _echoed(node: syntax.Node) -> syntax.Node:
    is_shown = isinstance(
        node, syntax.Literal | syntax.Name | syntax.List | syntax.Index | syntax.Operation | syntax.Call | syntax.Lambda
    )
    return syntax.Call(node.place, ECHO, [node]) if is_shown else node


class Lowering(Variables):
    loop: Loop | None = None

    def steps(self, tree: syntax.Block, ends_at_errors: bool) -> list[core.Function]:
        """One for each statement, since a `return` ends only the statement that it is in."""
        self.functions: list[core.Global] = []
        self.ends_at_errors = ends_at_errors
        self.reach = syntax.reach_of_functions(tree)
        for slot in self.scope.slots.values():
            assert isinstance(slot.home, core.Global)
            slot.home.body = core.Call(self.library.helper("_cyx_undeclared"), [core.Constant(slot.name)], None)
        steps = []
        for number, statement in enumerate(tree.statements, 1):
            body = self.branch(self._later([statement], lambda: NOTHING))
            steps.append(core.Function(f"top.{number}", [], body, statement.place))
            self.values.update({self.scope.slots[name]: value for name, value in _declared_by(statement, self.scope)})
        return steps

    def _block(self, block: syntax.Block, then: Build) -> core.Expression:
        outer = self.scope
        self._enter(new_scope(outer, outer.depth, block, []))
        return self._statements(block.statements, self._resumed(outer, then))

    def _enter(self, scope: Scope) -> None:
        self.scope = scope
        for slot in scope.slots.values():
            if isinstance(slot.home, core.Variable):
                self.bind_as(slot.home, primitive("new_cell", UNDECLARED))

    def _resumed(self, scope: Scope, then: Build) -> Build:
        """`then`, to be lowered in this scope and the loop of now, wherever it comes to stand."""
        loop = self.loop

        def resumed() -> core.Expression:
            self.scope, before, self.loop = scope, self.loop, loop
            result = then()
            self.loop = before
            return result

        return resumed

    def _statements(self, statements: list[syntax.Node], then: Build) -> core.Expression:
        for index, statement in enumerate(statements):
            if statement.summary.leaves:
                return self._control(statement, self._later(statements[index + 1 :], then))
            match statement:
                case syntax.Declarations():
                    for declaration in statement.declared:
                        self._declaration(declaration)
                case syntax.Function():
                    self._function(statement)
                case syntax.Block():
                    self._block(statement, lambda: NOTHING)
                case syntax.If() | syntax.While():
                    self._compound(statement)
                case syntax.Assignment(_, syntax.Name() as name, value) if self._may_hand_over(name, value):
                    self.renew(name, partial(self._value, value))
                case syntax.Assignment() if _is_extension(statement):
                    self._extension(statement)
                case _:
                    self._value(statement)
        return then()

    def _later(self, statements: list[syntax.Node], then: Build) -> Build:
        """Here and below, a `partial` in place of the lambda would take C stack at each level of nesting."""
        return self._resumed(self.scope, lambda: self._statements(statements, then))

    def _arm(self, block: syntax.Block, then: Build) -> core.Expression:
        return self.branch(lambda: self._block(block, then))

    def _compound(self, statement: syntax.Node) -> None:
        homes = self.promote(self._private_globals(statement), statement)
        self.meeting(statement, lambda packed: self._control(statement, lambda: packed(NOTHING)))
        self.demote(homes, statement)

    def _private_globals(self, node: syntax.Node) -> list[Slot]:
        """Those that only this loop sees until it is over. A prompt or Python could look at them after an error."""
        if not (isinstance(node, syntax.While) and self.ends_at_errors) or node.summary.captured:
            return []
        names = sorted(name for name in node.summary.mentioned if not self._is_seen_by_calls(name, node))
        slots = [slot for name in names for _, slot in self.candidates(name) if not slot.functions]
        return [slot for slot in slots if isinstance(slot.home, core.Global) and slot in self.values][:MOST_PROMOTED]

    def _is_seen_by_calls(self, name: str, node: syntax.Node) -> bool:
        return any(name in self.reach.get(each, ()) for each in node.summary.mentioned)

    def _control(self, node: syntax.Node, then: Build) -> core.Expression:
        """A statement in tail position, and after it `then`."""
        match node:
            case syntax.Block():
                return self._block(node, then)
            case syntax.Leave(_, "return", value):
                return self._value(value) if value else NOTHING
            case syntax.Leave(place, word):
                if self.loop is None:
                    self.diagnostics[place] = Diagnostic(
                        f"this {word} is in no loop", place, "use return to leave a function"
                    )
                    return NOTHING
                return self.loop.on_break() if word == "break" else self.loop.on_continue()
            case syntax.If() if not node.summary.leaves or not (_goes_on(node.then) and _goes_on(node.otherwise)):
                return self._if(node, then)
            case syntax.If():
                return self.join_point(node, lambda _: then(), lambda after: self._if(node, after))
        assert isinstance(node, syntax.While)
        if node.summary.leaves and "break" in node.body.summary.leaves:
            return self.join_point(node, lambda _: then(), lambda after: self._while(node, after))
        return self._while(node, then)

    def _if(self, node: syntax.If, then: Build) -> core.Expression:
        test = self._truth(node.test)
        arms = self._arm(node.then, then), self._arm(node.otherwise, then)
        return core.Cases([(test, arms[0])], arms[1], node.place)

    def _while(self, node: syntax.While, then: Build) -> core.Expression:
        after = self._resumed(self.scope, then)

        def turn(again: Build) -> core.Expression:
            test = self._truth(node.test) if node.test else core.Constant(Truth.TRUE)
            step = self._later([node.step] if node.step else [], again)
            outer, self.loop = self.loop, Loop(after, step)
            body = self._arm(node.body, step)
            self.loop = outer
            return core.Cases([(test, body)], self.branch(after), node.place)

        return self.join_point(node, turn, lambda again: again())

    def _declaration(self, node: syntax.Declaration) -> None:
        value = self._value(node.value) if node.value else self.bind(DEFAULTS[node.type_name])
        if node.value and node.type_name != "var":
            # A global is computed once, so this warns once.
            warning = core.Global(f"warning about {node.name}", node.place)
            text = (
                f"{node.place}: warning: {node.name} is declared {node.type_name}, but its value is of another type\n"
            )
            warning.body = primitive("write_file", core.Constant("stderr"), core.Constant(text))
            fits = self.call(f"is_{node.type_name}", node.place, value)
            self.bind(core.Cases([(fits, NOTHING)], core.Read(warning, node.place), node.place))
        self.declare(node.name, value)

    def _function(self, node: syntax.Function) -> None:
        slot = self.scope.slots[syntax.function_key(node.name)]
        index = slot.index_of(node)
        self.declare(slot.name, core.Constant(float(index)))
        target = slot.functions[index][1]
        target.body = self._body(node.name, node.parameters, node.body, node.place)
        self.functions.append(target)

    def _body(self, name: str, parameters: list[syntax.Name], block: syntax.Block, place: Place) -> core.Function:
        cells, given = self.scope.cells(), [core.Variable(parameter.text) for parameter in parameters]
        check_width(len(cells) + len(given), "parameters and shared variables", place)

        def build() -> core.Expression:
            self._enter(new_scope(self.scope, self.scope.depth + 1, block, parameters))
            for variable in given:
                self.declare(variable.name, variable)
            return self._statements(block.statements, lambda: NOTHING)

        outer, self.loop = self.loop, None
        function = core.Function(name, cells + given, self.branch(build), place)
        self.loop = outer
        return function

    def _truth(self, node: syntax.Node) -> core.Expression:
        return self.bind(self.call("truth", node.place, self._value(node)))

    def _value(self, node: syntax.Node) -> core.Expression:
        """A constant or a variable."""
        place = node.place
        match node:
            case syntax.Literal():
                return core.Constant(node.value)
            case syntax.Name():
                return self.read(node)
            case syntax.List():
                return self.bind(core.MakeList(self._values(node.items)))
            case syntax.Index():
                return self.bind(self.call("at", place, *self._values([node.owner, node.index])))
            case syntax.Operation(_, "&&" | "||"):
                return self._short_circuit(node)
            case syntax.Operation(_, symbol, operands):
                return self.bind(self.call((BINARY if operands[1:] else UNARY)[symbol], place, *self._values(operands)))
            case syntax.Assignment():
                path = self._path(node.target)
                value = self._value(node.value)
                self._assign(node.target, path, value)
                return value
            case syntax.Increment():
                return self._increment(node)
            case syntax.Call():
                return self._call(node)
        assert isinstance(node, syntax.Lambda)
        arguments = self._values(node.arguments)
        function = self._body("lambda", node.parameters, node.body, place)
        return self.bind(self._called(function, "the lambda", len(node.parameters), self.scope, arguments, place))

    def _values(self, nodes: list[syntax.Node]) -> list[core.Expression]:
        return [self._value(node) for node in nodes]

    def _short_circuit(self, node: syntax.Operation) -> core.Expression:
        left = self._truth(node.operands[0])

        def build(packed: Callable[[core.Expression], core.Expression]) -> core.Expression:
            right = self.branch(lambda: packed(self.bind(self.call("bool", node.place, self._value(node.operands[1])))))
            known = packed(core.Constant(Truth.TRUE if node.symbol == "||" else Truth.FALSE))
            return (
                core.Cases([(left, known)], right, node.place)
                if node.symbol == "||"
                else core.Cases([(left, right)], known, node.place)
            )

        return self.meeting(node.operands[1], build)

    def _may_hand_over(self, name: syntax.Name, value: syntax.Node) -> bool:
        """Whether `a = swap(a,i,j)` or `s = [x] + s` can have the old value to itself: nothing else looks meanwhile."""
        summary = value.summary
        if name.text not in summary.mentioned or name.text in summary.assigned | summary.captured:
            return False
        homes = [slot.home for _, slot in self.candidates(name.text)]
        may_be_list = isinstance(value, syntax.Call) or any(isinstance(each, syntax.List) for each in _terms(value))
        return may_be_list and len(homes) == 1 and bool(homes[0]) and not self._is_seen_by_calls(name.text, value)

    def _extension(self, node: syntax.Assignment) -> None:
        """`a[i] = a[i] + x + y`. The target lets go of its value before adding, so that a list grows in place."""
        path = self._path(node.target)
        total, *added = self._values(_terms(node.value))
        for term in added:
            total = self.call("add", node.value.place, total, term)
        self._assign(node.target, path, total, lets_go=True)

    def _path(self, target: syntax.Node) -> Path:
        """The indexes of a target, from the outermost list in."""
        if not isinstance(target, syntax.Index):
            return []
        return [*self._path(target.owner), (self._value(target.index), target.place)]

    def _assign(self, target: syntax.Node, path: Path, value: core.Expression, lets_go: bool = False) -> None:
        """With `lets_go`, the value is computed after the target has dropped its old one."""

        def changed(items: core.Expression, depth: int = 0) -> core.Expression:
            if depth == len(path):
                return core.Let(core.Variable("dropped"), items, value)
            index, place = path[depth]
            if depth == len(path) - 1 and not lets_go:
                return self.call("set", place, items, index, value)
            # The inner list is taken out of the outer one, so that it is not shared while it changes.
            outer, inner, rest = core.Variable("outer"), core.Variable("inner"), core.Variable("rest")
            result = self.call("set", place, rest, index, changed(inner, depth + 1))
            vacated = core.Let(rest, self.call("vacate", place, outer, index, inner), result)
            return core.Let(outer, items, core.Let(inner, self.call("at", place, outer, index), vacated))

        name = syntax.root_name(target)
        assert name
        self.change(name, changed if path or lets_go else value)

    def _increment(self, node: syntax.Increment) -> core.Expression:
        path, name = self._path(node.target), syntax.root_name(node.target)
        assert name
        old = self.read(name)
        for index, place in path:
            old = self.bind(self.call("at", place, old, index))
        new = self.bind(self.call("step", node.place, old, core.Constant(Int32(node.step))))
        self._assign(node.target, path, new)
        return old if node.gives_old else new

    def _call(self, node: syntax.Call) -> core.Expression:
        key, place, arguments = syntax.function_key(node.name), node.place, self._values(node.arguments)
        if node.name in (*PRINTING, ECHO) and not self.candidates(key):
            for argument in arguments or [core.Constant("")]:
                self.bind(self.call(node.name.strip(), place, argument))
            return NOTHING

        def action(scope: Scope, slot: Slot) -> core.Expression:
            calls = [
                self._called(core.Read(target, place), node.name, len(declared.parameters), scope, arguments, place)
                for declared, target in slot.functions
            ]
            # From within another function, a later declaration may have run by the time of the call.
            known = self.values.get(slot)
            if isinstance(known, core.Constant) and (scope.depth == self.scope.depth or known.value == len(calls) - 1):
                return calls[int(known.value) if isinstance(known.value, float) else -1]
            tests = [
                primitive("same", self.value_of(slot, place), core.Constant(float(index)))
                for index in range(len(calls) - 1)
            ]
            return core.Cases(list(zip(tests, calls, strict=False)), calls[-1], place) if tests else calls[-1]

        return self.access(key, place, action)

    def _called(
        self,
        callee: core.Expression,
        name: str,
        wanted: int,
        scope: Scope,
        arguments: list[core.Expression],
        place: Place,
    ) -> core.Expression:
        if len(arguments) != wanted:
            return self.call(
                "fail",
                place,
                core.Constant(f"{name} takes {wanted} argument{'s' * (wanted != 1)}, not {len(arguments)}"),
            )
        return core.Call(callee, [*scope.cells(), *arguments], place)


def _terms(node: syntax.Node) -> list[syntax.Node]:
    """Of a sum, from left to right."""
    if isinstance(node, syntax.Operation) and node.symbol == "+" and len(node.operands) == 2:
        return [*_terms(node.operands[0]), node.operands[1]]
    return [node]


def _is_extension(node: syntax.Assignment) -> bool:
    first, *added = _terms(node.value)
    source, target = syntax.root_name(first), syntax.root_name(node.target)
    return bool(added and source and target and source.text == target.text)


def _goes_on(node: syntax.Node) -> bool:
    """Whether the end of a statement may be reached."""
    if isinstance(node, syntax.Block):
        return all([_goes_on(statement) for statement in node.statements])
    return (
        _goes_on(node.then) or _goes_on(node.otherwise)
        if isinstance(node, syntax.If)
        else not isinstance(node, syntax.Leave)
    )


def _declared_by(statement: syntax.Node, scope: Scope) -> list[tuple[str, core.Expression]]:
    """The names that a top-level statement declares, each with what is known of its value."""
    if isinstance(statement, syntax.Function):
        key = syntax.function_key(statement.name)
        return [(key, core.Constant(float(scope.slots[key].index_of(statement))))]
    return [(each.name, NOTHING) for each in statement.declared] if isinstance(statement, syntax.Declarations) else []
