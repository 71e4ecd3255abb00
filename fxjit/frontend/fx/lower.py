"""From syntax to core: names are resolved, and what Fx implies is spelled out.

Law A makes resolution simple. A name is a parameter of the innermost function or else a global, and the
enclosing functions matter only for telling the user why a name did not mean what they thought.

Library files have two privileges: `_name` is a definition that users cannot see, and `__name(...)` calls a
primitive.
"""

from collections.abc import Iterable

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic
from fxjit.core.literals import Shape
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.namespace import Namespace, defined_twice
from fxjit.frontend.limits import check_depth, check_width
from fxjit.frontend.parsing import Token

MAX_NAME_LENGTH = 60
HABITS = {
    **{word: f"did you mean '_{word}'?" for word in ("true", "false", "nan", "inf")},
    "if": "Fx chooses with guards: ?(x){x<0: -1, x>0: 1, 0}",
}


class Lowering:
    """Lowers one item. Mistakes are added to the namespace's diagnostics, and lowering goes on."""

    def __init__(self, namespace: Namespace, name: str, note: str | None = None) -> None:
        self.namespace = namespace
        self.note = note
        self.name = name
        self.scopes: list[dict[str, core.Variable]] = []
        self.captures: bool | None = None
        self.inner_functions = 0
        self.depth = 0

    def definition(self, body: syntax.Expression) -> core.Expression:
        return self._function(body, self.name) if isinstance(body, syntax.Function) else self.expression(body)

    def expression(self, node: syntax.Expression) -> core.Expression:
        self.depth += 1
        check_depth(self.depth, node.place, "give parts of it names of their own")
        result = self._lower(node)
        self.depth -= 1
        return result

    def _lower(self, node: syntax.Expression) -> core.Expression:
        place = self._blamed(node.place)
        match node:
            case syntax.Literal():
                return core.Constant(node.value)
            case syntax.ErrorLiteral():
                return core.Primitive(PRIMITIVES["error"], [core.Constant(node.message)], place)
            case syntax.Name():
                return self._name(node)
            case syntax.Operation("-", [syntax.Literal(float(number))]) if self.namespace.negates_numbers:
                return core.Constant(-number)
            case syntax.Operation():
                return core.Operate(node.symbol, self._each(node.operands), place)
            case syntax.Call(syntax.Name(name)) if self.namespace.is_library and name.startswith("__"):
                return self._primitive(name[2:], node.arguments)
            case syntax.Call():
                check_width(len(node.arguments), "arguments", node.place)
                return core.Call(self.expression(node.callee), self._each(node.arguments), place)
            case syntax.Member():
                complaint = f"Undefined the Member variable {node.name} of type " if node.names_type else ""
                return core.Member(self.expression(node.owner), node.name, place, complaint)
            case syntax.Validation():
                return core.Call(
                    core.Read(self.namespace.validation(node.place), place), [self.expression(node.operand)], place
                )
            case syntax.List():
                return core.MakeList(self._each(node.items))
            case syntax.Object():
                return self._object(node)
            case syntax.Function():
                self.inner_functions += 1
                return self._function(node, f"{self.name[:MAX_NAME_LENGTH]}.{self.inner_functions}")

    def _each(self, nodes: list[syntax.Expression]) -> list[core.Expression]:
        return [self.expression(node) for node in nodes]

    def _blamed(self, place: Place) -> Place | None:
        return None if self.namespace.is_library else place

    def _primitive(self, name: str, arguments: list[syntax.Expression]) -> core.Expression:
        row = PRIMITIVES[name]
        # Fx has no call without arguments, so a primitive that takes none is given one to ignore.
        return core.Primitive(row, self._each(arguments) if row.parameters else [], None)

    def _function(self, node: syntax.Function, name: str) -> core.Expression:
        """What an fx1 function captures becomes its first parameters, and it is applied to them at once."""
        self._check_names(node.parameters, "parameter", node.place)
        scope = {token.text: core.Variable(token.text) for token in node.parameters}
        parameters = list(scope.values())
        self.scopes.append(scope)
        self.captures = node.captures
        clauses = [(self.expression(guard), self.expression(result)) for guard, result in node.clauses]
        otherwise = self.expression(node.otherwise) if node.otherwise else None
        self.scopes.pop()
        place = self._blamed(node.place)
        body = otherwise if otherwise and not clauses else core.Cases(clauses, otherwise, place)
        captured = list(scope.values())[len(parameters) :]
        check_width(len(scope), "parameters and captured names", node.place)
        function = core.Function(name, captured + parameters, body, place)
        return core.Call(function, [self._captured(each.name) for each in captured], place) if captured else function

    def _captured(self, name: str) -> core.Variable:
        return self.scopes[-1].setdefault(name, core.Variable(name))

    def _object(self, node: syntax.Object) -> core.Expression:
        self.namespace.check_name(node.type_name, node.place)
        self._check_names([name for name, _ in node.members], "member", node.place)
        shape = Shape(node.type_name, tuple(name.text for name, _ in node.members))
        made = core.MakeObject(shape, self._each([value for _, value in node.members]))
        validator = self.namespace.validator(node.type_name)
        if validator is None:
            return made
        arguments: list[core.Expression] = [made, core.Read(validator, node.place)]
        return core.Call(self.namespace.helper("_validated"), arguments, node.place)

    def _check_names(self, tokens: list[Token], what: str, place: Place) -> None:
        check_width(len(tokens), f"{what}s", place)
        first: dict[str, Token] = {}
        for token in tokens:
            self.namespace.check_name(token.text, token.place)
            if first.setdefault(token.text, token) is not token:
                self._report(defined_twice(f"the {what} '{token.text}'", token.place, first[token.text].place))

    def _name(self, node: syntax.Name) -> core.Expression:
        is_parameter = not node.in_library and any(node.text in scope for scope in reversed(self.scopes))
        if is_parameter and (self.captures or node.text in self.scopes[-1]):
            return self._captured(node.text)
        target = self.namespace.in_library(node.text) if node.in_library else self.namespace.lookup(node.text)
        if is_parameter:
            self._report(self._not_captured(node, is_global=target is not None))
        elif target is None and not self.namespace.is_excused(node.text):
            self._report(
                Diagnostic(f"unknown name '{node.text}'", node.place, self._unknown_hint(node), is_unresolved=True)
            )
        if target is None:
            return core.Primitive(PRIMITIVES["error"], [core.Constant("unknown name")], node.place)
        return core.Read(target, self._blamed(node.place))

    def _not_captured(self, node: syntax.Name, is_global: bool) -> Diagnostic:
        name = node.text
        parameters = f"({','.join([name, *self.scopes[-1]])})"
        passed = f"{f'?{parameters}' if self.captures is None else f'{parameters}=>'}{{...}}({name})"
        hint = f"Law A: functions capture nothing. Pass it in by partial application: {passed}"
        if is_global:
            message = f"the global '{name}' is used here, not the enclosing function's parameter"
            return Diagnostic(message, node.place, hint, "warning")
        message = f"'{name}' is a parameter of an enclosing function, not of this one"
        return Diagnostic(message, node.place, hint, is_unresolved=True)

    def _unknown_hint(self, node: syntax.Name) -> str:
        place = node.place
        spelling = place.text
        if node.in_library:
            return "__name is the library's name, and it has none such"
        if "\n" in spelling:
            return f"a ';' is missing at the end of line {place.line}"
        if spelling != node.text:
            return "blanks mean nothing in Fx: is a comma or an operator missing?"
        if node.text.lower() in HABITS:
            return HABITS[node.text.lower()]
        if node.text == "main":
            return "only the file that is run has a main; that of an imported file is ignored"
        if node.text in (noted := [word.strip() for word in (self.note or "").split(",")]):
            return (
                f"what stands in parentheses before the ':' is a note; write {self.name}: ?({','.join(noted)}){{...}}"
            )
        parameters: Iterable[str] = self.scopes[-1] if self.scopes else ()
        near = self.namespace.nearest(node.text, parameters)
        return f"did you mean '{near}'?" if near else f"define it with {node.text}: ..., or import its file"

    def _report(self, diagnostic: Diagnostic) -> None:
        self.namespace.diagnostics.append(diagnostic)


def lower_definitions(namespace: Namespace) -> None:
    for body, note, target in namespace.bodies:
        target.body = Lowering(namespace, target.name, note).definition(body)
    namespace.bodies = []
