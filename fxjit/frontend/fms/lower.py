"""From FMS's syntax to core.

Every operator is a call of the library. A function takes the list of its arguments, which the specialiser keeps in
registers. Whatever a program never assigns is a constant or an argument; the rest lives in globals, or for a
function's own arguments in cells. The last value is kept only by a program that mentions `X`.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeGuard

from fxjit.core import nodes as core
from fxjit.core.diagnostics import MAX_SUGGESTIONS, CompileError, Diagnostic, closest
from fxjit.core.literals import Shape
from fxjit.core.nodes import primitive
from fxjit.core.source import Place, Source
from fxjit.frontend.fms import syntax
from fxjit.frontend.fms.builtins import ARGUMENT_LIST, GENERIC, IDENTITY, LAST_VALUE, OPERATORS, PRESET, argument_index
from fxjit.frontend.fms.grammar import parse
from fxjit.frontend.fms.lexer import WORDS
from fxjit.frontend.fx.library import load_extension, program_on_library
from fxjit.frontend.languages import Purpose
from fxjit.frontend.limits import check_depth

LIBRARY = ("fms_values", "fms_numbers", "fms_integers", "fms_json", "fms_sequences", "fms_operators")
CHARACTER = Shape("char", ("text",))
MACHINE_DIGITS = 15
# These call no function of the user's, so a variable can let go of its array while they extend it.
EXTENDING = ("+", "-", ".")


def load_program(source: Source, purpose: Purpose = Purpose.RUN, earlier: Sequence[Source] = ()) -> core.Program:
    """`earlier` are the inputs that a prompt has run already."""
    warnings: list[Diagnostic] = []
    tree, past = parse(source, warnings), [node for each in earlier for node in parse(each, []).expressions]
    if purpose is Purpose.EMBED:
        tree.expressions = [each for each in tree.expressions if _assigned_in(each)]
    replaced = {each.name for each in tree.expressions if _is_definition(each)}
    past = [each for each in _latest(past) if not (_is_definition(each) and each.name in replaced)]
    lowering = Lowering(syntax.Sequence(tree.place, past + tree.expressions))
    steps = lowering.steps(purpose, past)
    if lowering.unknown:
        raise CompileError(*warnings, *lowering.unknown.values())
    program = program_on_library(steps, lowering.globals)
    program.warnings = warnings
    program.variables = {name: each for name, each in lowering.globals.items() if each.assignable}
    program.exports = {name: lowering.globals.get("~" + name, each) for name, each in program.variables.items()}
    return program


def _is_definition(node: syntax.Node) -> TypeGuard[syntax.Assignment]:
    return isinstance(node, syntax.Assignment) and isinstance(node.value, syntax.Function)


def _latest(nodes: list[syntax.Node]) -> list[syntax.Node]:
    """Without the functions that have been defined again."""
    last = {each.name: each for each in nodes if _is_definition(each)}
    return [each for each in nodes if not _is_definition(each) or last[each.name] is each]


def _after(first: core.Expression, then: core.Expression) -> core.Expression:
    return core.Let(core.Variable("unused"), first, then)


def _with(value: core.Expression, use: Callable[[core.Expression], core.Expression]) -> core.Expression:
    variable = core.Variable("value")
    return core.Let(variable, value, use(variable))


def _is_constant(value: core.Expression) -> bool:
    return isinstance(value, core.Constant | core.MakeObject)


def _is_words(text: str) -> bool:
    return bool(re.fullmatch(f"(?:{WORDS})+", text))


def _is_local(name: str) -> bool:
    return name == ARGUMENT_LIST or argument_index(name) is not None


def _is_silent(node: syntax.Node) -> bool:
    """At a prompt."""
    return isinstance(node, syntax.Assignment) or (isinstance(node, syntax.Operation) and node.symbol == "p")


def _assigned_in(root: syntax.Node) -> list[str]:
    return [node.name for node in syntax.own_nodes(root) if isinstance(node, syntax.Assignment)]


class Lowering:
    def __init__(self, tree: syntax.Sequence) -> None:
        self.tree = tree
        self.library = load_extension(*LIBRARY)
        self.globals: dict[str, core.Global] = {}
        self.unknown: dict[str, Diagnostic] = {}
        self.depth = 0
        self.count = 0
        # Variables whose only assignment is of a function and has been passed. They need no reading.
        self.functions: dict[str, core.Expression] = {}
        # Within a function: its list of arguments, and the cells of those that it assigns.
        self.arguments: core.Variable | None = None
        self.cells: dict[str, core.Variable] = {}

        self.assignments = Counter(_assigned_in(tree))
        nodes = syntax.own_nodes(tree)
        for node in nodes:
            if isinstance(node, syntax.Function):
                self.assignments.update(name for name in _assigned_in(node.body) if not _is_local(name))
                nodes += syntax.own_nodes(node.body)
        self.keeps_last = any(isinstance(node, syntax.Name) and node.text == LAST_VALUE for node in nodes)
        if self.keeps_last:
            self.assignments[LAST_VALUE] += 2  # Every primary assigns it, so no assignment is its only one.

    def steps(self, purpose: Purpose, past: list[syntax.Node]) -> list[core.Function]:
        """One for each expression, after one for each variable that starts with a value and may get another.

        Of those that are `past`, a variable's only function is assigned again, so that it sees today's definitions.
        """
        assigned = [*+self.assignments]
        for name in assigned:
            target = self.globals[name] = core.Global(name, self.tree.place, assignable=True)
            target.body = self._call("_fms_unassigned", None, core.Constant(name))
            if purpose is Purpose.PROMPT:
                target.body = self._preset(name, self.tree.place) or target.body
        bodies: list[tuple[core.Expression, Place]] = [
            (core.Assign(self.globals[name], first), self.tree.place)
            for name in assigned
            if purpose is not Purpose.PROMPT and (first := self._preset(name, self.tree.place))
        ]
        for index, node in enumerate(self.tree.expressions):
            body = self._top_level(node)
            if index >= len(past) or (_is_definition(node) and node.name in self.functions):
                bodies.append((body, node.place))
        if purpose is Purpose.RUN or (purpose is Purpose.PROMPT and not _is_silent(self.tree.expressions[-1])):
            last, place = bodies.pop()
            bodies.append((self._call_generic(OPERATORS["p"], place, last), place))
        return [core.Function(f"top.{number}", [], *body) for number, body in enumerate(bodies, 1)]

    def _top_level(self, node: syntax.Node) -> core.Expression:
        match node:
            case syntax.Assignment(_, name, syntax.Function() as function) if self.assignments[name] == 1:
                code = core.Global(name, function.place)
                self.functions[name] = self._function_value(core.Read(code, function.place), function)
                code.body = self._code(function, name)
                self.globals["~" + name] = code
                return self._noted(self._assign(name, self.functions[name]))
        return self._value(node)

    def _call(self, name: str, place: Place | None, *arguments: core.Expression) -> core.Expression:
        return core.Call(self.library.helper(name), [*arguments], place)

    def _call_generic(self, name: str, place: Place, *arguments: core.Expression) -> core.Expression:
        return core.Call(primitive("generic", self.library.helper(name)), [*arguments], place)

    def _value(self, node: syntax.Node) -> core.Expression:
        self.depth += 1
        check_depth(self.depth, node.place)
        if isinstance(node, syntax.Operation):
            result = self._operation(node, [self._value(operand) for operand in node.operands])
        elif isinstance(node, syntax.Application):
            result = self._application(node)
        elif isinstance(node, syntax.Name) and node.text == LAST_VALUE:
            result = self._read(node)
        else:
            result = self._noted(self._primary(node))
        self.depth -= 1
        return result

    def _noted(self, primary: core.Expression) -> core.Expression:
        return self._assign(LAST_VALUE, primary) if self.keeps_last else primary

    def _primary(self, node: syntax.Node) -> core.Expression:
        match node:
            case syntax.Literal():
                return self._literal(node)
            case syntax.Name():
                return self._read(node)
            case syntax.Assignment():
                return self._assign(node.name, self._extension(node) or self._value(node.value))
            case syntax.Function():
                return self._function_value(self._code(node), node)
        assert isinstance(node, syntax.Sequence)
        return self._sequence(node)

    def _sequence(self, node: syntax.Sequence) -> core.Expression:
        *earlier, result = [self._value(each) for each in node.expressions]
        for each in reversed(earlier):
            result = _after(each, result)
        return result

    def _literal(self, node: syntax.Literal) -> core.Expression:
        match node.kind:
            case "EMPTY":
                return core.MakeList([])
            case "STRING":
                return core.Constant(node.text)
            case "CHARACTER":
                return core.MakeObject(CHARACTER, [core.Constant(node.text)])
        if len(node.text) <= MACHINE_DIGITS:
            return core.Constant(float(node.text))
        number = core.Global("integer", node.place)
        number.body = self._call_generic("_big_parse", node.place, core.Constant(node.text))
        return core.Read(number, node.place)

    def _operation(self, node: syntax.Operation, operands: list[core.Expression]) -> core.Expression:
        place = node.place

        def choice(test: core.Expression, then: core.Expression, otherwise: core.Expression) -> core.Expression:
            return core.Cases([(self._call("_fms_truth", place, test), then)], otherwise, place)

        match node.symbol:
            case "?":
                return choice(*operands)
            case "." if _is_constant(operands[1]) and isinstance(operands[0], core.MakeList):
                operands[0].items.append(operands[1])
                return operands[0]
            case "." if _is_constant(operands[1]) and _is_constant(operands[0]):
                return core.MakeList(operands)  # A row of these is the only way to write an array.
            case "&":
                return _with(operands[0], lambda left: choice(left, operands[1], left))
            case "|":
                return _with(operands[0], lambda left: choice(left, left, operands[1]))
        return (self._call_generic if node.symbol in GENERIC else self._call)(OPERATORS[node.symbol], place, *operands)

    def _application(self, node: syntax.Application) -> core.Expression:
        """The function is no primary, and is read after its arguments."""
        arguments = core.MakeList([self._value(argument) for argument in node.arguments])
        function = self._primary(node.function)
        return _with(arguments, lambda values: self._call("_fms_call", node.place, function, values))

    def _function_value(self, code: core.Expression, node: syntax.Function) -> core.Expression:
        return self._call("_fms_function", node.place, code, core.Constant(node.source))

    def _code(self, node: syntax.Function, name: str = "") -> core.Function:
        self.count += not name
        name, outer = name or f"function.{self.count}", (self.arguments, self.cells)
        self.arguments = arguments = core.Variable(ARGUMENT_LIST)
        self.cells = {each: core.Variable(each) for each in _assigned_in(node.body) if _is_local(each)}
        # The braces are no parentheses, so they leave the last value alone.
        body = self._sequence(node.body) if isinstance(node.body, syntax.Sequence) else self._value(node.body)
        for each, cell in self.cells.items():
            body = core.Let(cell, primitive("new_cell", self._argument(each, arguments, node.place)), body)
        self.arguments, self.cells = outer
        return core.Function(name, [arguments], body, node.place)

    def _argument(self, name: str, arguments: core.Variable, place: Place) -> core.Expression:
        index = argument_index(name)
        return (
            arguments if index is None else self._call("_fms_argument", place, arguments, core.Constant(float(index)))
        )

    def _read(self, node: syntax.Name) -> core.Expression:
        name, place = node.text, node.place
        if name in self.cells:
            return primitive("read_cell", self.cells[name])
        if self.arguments and _is_local(name):
            return self._argument(name, self.arguments, place)
        if name in self.functions:
            return self.functions[name]
        if name not in self.globals:
            self.globals[name] = core.Global(name, place)
            self.globals[name].body = self._preset(name, place) or self._unknown(node)
        return core.Read(self.globals[name], place)

    def _preset(self, name: str, place: Place) -> core.Expression | None:
        """What a variable is before the program starts."""
        if (index := argument_index(name)) is not None:
            return self._call_generic("_fms_input", place, primitive("arguments"), core.Constant(float(index)))
        if name == IDENTITY:
            arguments = core.Variable(ARGUMENT_LIST)
            code = core.Function(name, [arguments], self._argument("U", arguments, place), place)
            return self._call("_fms_function", place, code, core.Constant(name))
        return core.Constant(PRESET[name]) if name in PRESET else None

    def _unknown(self, node: syntax.Name) -> core.Expression:
        near = closest(node.text, +self.assignments) if len(self.unknown) < MAX_SUGGESTIONS else None
        hint = f"did you mean '{near}'?" if near else f"give it a value with {node.text}=..."
        if stem := next((each for each in +self.assignments if _is_words(node.text.removeprefix(each))), None):
            hint = f"put a blank after {stem}, if the rest is meant as built-in words"
        self.unknown[node.text] = Diagnostic(f"'{node.text}' is never assigned", node.place, hint, is_unresolved=True)
        return core.Constant(0.0)

    def _assign(self, name: str, value: core.Expression) -> core.Expression:
        if name in self.cells:
            return _with(value, lambda new: _after(primitive("write_cell", self.cells[name], new), new))
        return _with(value, lambda new: _after(core.Assign(self.globals[name], new), new))

    def _extension(self, node: syntax.Assignment) -> core.Expression | None:
        """The right side of `A=A+x` and its like, in which the variable lets go of the array that is to grow."""
        match node.value:
            case syntax.Operation(place, symbol, [syntax.Name(_, node.name) as old, added]) if symbol in EXTENDING:
                first, second = core.Variable("old"), core.Variable("added")
                if node.name in self.cells:
                    dropped = primitive("write_cell", self.cells[node.name], core.Constant(0.0))
                else:
                    dropped = core.Read(self.globals[node.name], place, takes=True)
                result = _after(dropped, self._call(OPERATORS[symbol], place, first, second))
                return core.Let(first, self._value(old), core.Let(second, self._value(added), result))
        return None
