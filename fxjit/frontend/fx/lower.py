"""From syntax to core: names are resolved, and what Fx implies is spelled out.

Law A makes resolution simple. A name is a parameter or a local of the innermost function or else a global, and the
enclosing functions matter only for telling the user why a name did not mean what they thought.

Library files have two privileges: `_name` is a definition that users cannot see, and `__name(...)` calls a
primitive.
"""

from binascii import crc32
from collections.abc import Iterable
from dataclasses import field

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic, Remedy
from fxjit.core.literals import Shape
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.editions import LOCAL_NAMES
from fxjit.frontend.fx.namespace import Namespace, defined_twice
from fxjit.frontend.fx.trees import descendants, spelled, start_of
from fxjit.frontend.limits import check_depth, check_width
from fxjit.frontend.parsing import Token

MAX_NAME_LENGTH = 60
OFTEN_BARE = ("_true", "_false", "_nan", "_inf")


@record
class Scope:
    """A function that is being lowered, and the names in it so far."""

    function: syntax.Function | syntax.Clauses  # The latter, outside any function.
    variables: dict[str, core.Variable]
    locals: set[str] = field(default_factory=set)

    @property
    def captures(self) -> bool | None:
        return self.function.captures if isinstance(self.function, syntax.Function) else None


class Lowering:
    """Lowers one item. Mistakes are added to the namespace's diagnostics, and lowering goes on."""

    def __init__(self, namespace: Namespace, name: str, note: str | None = None) -> None:
        self.namespace = namespace
        self.note = note
        self.name = name
        self.scopes: list[Scope] = []
        self.inner_functions = 0
        self.watched = 0
        self.depth = 0

    def definition(self, body: syntax.Expression) -> core.Expression:
        return self._function(body, self.name) if isinstance(body, syntax.Function) else self.expression(body)

    def expression(self, node: syntax.Expression) -> core.Expression:
        self.depth += 1
        check_depth(self.depth, node.place)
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
            case syntax.Change():
                return self._change(node)
            case syntax.Clauses():
                return self._clauses(node)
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
        variables = {token.text: core.Variable(token.text) for token in node.parameters}
        parameters, place = list(variables.values()), self._blamed(node.place)
        self.scopes.append(Scope(node, variables))
        body = self._body(node)
        self.scopes.pop()
        captured = list(variables.values())[len(parameters) :] if node.captures else []
        check_width(len(variables), f"parameters and {'captured' if captured else 'local'} names", node.place)
        function = core.Function(name, captured + parameters, body, place)
        return core.Call(function, [self._captured(each.name) for each in captured], place) if captured else function

    def _clauses(self, node: syntax.Clauses) -> core.Expression:
        """They see the names of the function around them, and their own end with them."""
        outer = self.scopes.pop() if self.scopes else None
        scope = Scope(outer.function, {**outer.variables}, {*outer.locals}) if outer else Scope(node, {})
        self.scopes.append(scope)
        body = self._body(node)
        check_width(len(scope.variables), "parameters and local names", node.place)
        self.scopes[-1:] = [outer] if outer else []
        return body

    def _body(self, node: syntax.Function | syntax.Clauses) -> core.Expression:
        """Locals are bound around the guard that follows them, or around all if they come first."""
        cases, first = core.Cases([], None, self._blamed(node.place)), list[Binding]()
        waiting = first
        for line in node.lines:
            if isinstance(line, syntax.Local):
                waiting += self._local(line)
                continue
            guard = _within([] if waiting is first else waiting, self.expression(line[0]))
            cases.clauses.append((guard, self.expression(line[1])))
            waiting = []
            if node.otherwise and cases.place:
                cases.watches.append(self._watch(line[0]))
        if node.otherwise:
            cases.otherwise = _within(waiting, self.expression(node.otherwise))
        return cases.otherwise if cases.otherwise and not cases.clauses else _within(first, cases)

    def _local(self, local: syntax.Local) -> list["Binding"]:
        value, scope, pattern = self.expression(local.value), self.scopes[-1], local.pattern
        self._check_names(
            [Token("NAME", each.text, each.place) for each in local.names], "local name", local.names[0].place
        )
        variables = [core.Variable(each.text) for each in local.names]
        scope.variables.update({each.name: each for each in variables})
        scope.locals.update(each.name for each in variables)
        if not pattern:
            return [(variables[0], value)]
        whole, text, count = core.Variable(""), core.Constant(spelled(pattern)), core.Constant(float(len(variables)))
        element, place = self.namespace.helper("_element_of"), self._blamed(pattern.place)
        reads = [
            core.Call(element, [whole, core.Constant(float(i)), count, text], place) for i in range(len(variables))
        ]
        return [(whole, value), *zip(variables, reads, strict=True)]

    def _watch(self, guard: syntax.Expression) -> core.Watch:
        """Its key depends neither on the layout of the text, nor on the other definitions."""
        self.watched += 1
        text, place = spelled(guard), start_of(guard)
        return core.Watch(crc32(ascii((self.name, text)).encode()) << 16 | self.watched, text, place)

    def _captured(self, name: str) -> core.Variable:
        return self.scopes[-1].variables.setdefault(name, core.Variable(name))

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

    def _change(self, node: syntax.Change) -> core.Expression:
        self._check_names([name for name, _ in node.members], "member", node.place)
        names, owner = tuple(name.text for name, _ in node.members), self.expression(node.owner)
        changed = core.Change(owner, names, self._each([value for _, value in node.members]), self._blamed(node.place))
        validator = self.namespace.validator_of_changes(names, node.place)
        return core.Call(validator, [changed], node.place) if validator else changed

    def _check_names(self, tokens: list[Token], what: str, place: Place) -> None:
        check_width(len(tokens), f"{what}s", place)
        first: dict[str, Token] = {}
        for token in tokens:
            self.namespace.check_name(token.text, token.place)
            if first.setdefault(token.text, token) is not token:
                self._report(defined_twice(f"the {what} '{token.text}'", token.place, first[token.text].place))

    def _name(self, node: syntax.Name) -> core.Expression:
        is_parameter = not node.in_library and any(node.text in scope.variables for scope in reversed(self.scopes))
        if is_parameter and (self.scopes[-1].captures or node.text in self.scopes[-1].variables):
            return self._captured(node.text)
        target = self.namespace.in_library(node.text) if node.in_library else self.namespace.lookup(node.text)
        if is_parameter:
            self._report(self._not_captured(node, is_global=target is not None))
        elif target is None and not self.namespace.is_excused(node.text):
            hint, remedy = self._unknown_hint(node)
            self._report(Diagnostic(f"unknown name '{node.text}'", node.place, hint, is_unresolved=True, remedy=remedy))
        if target is None:
            return core.Primitive(PRIMITIVES["error"], [core.Constant("unknown name")], node.place)
        return core.Read(target, self._blamed(node.place))

    def _not_captured(self, node: syntax.Name, is_global: bool) -> Diagnostic:
        name, function = node.text, self.scopes[-1].function
        assert isinstance(function, syntax.Function)
        owner = next(scope for scope in reversed(self.scopes) if name in scope.variables)
        what = "local name" if name in owner.locals else "parameter"
        hint = _how_to_pass(name, function)
        if is_global:
            message = f"the global '{name}' is used here, not the enclosing function's {what}"
            return Diagnostic(message, node.place, hint, "warning", remedy=Remedy("pass", node.place))
        message = f"'{name}' is a {what} of an enclosing function, not of this one"
        return Diagnostic(message, node.place, hint, is_unresolved=True, remedy=Remedy("pass", node.place))

    def _unknown_hint(self, node: syntax.Name) -> tuple[str, Remedy | None]:
        if hint := self._explanation(node):
            return hint, None
        if (near := "_" + node.text.lower()) not in OFTEN_BARE:
            parameters: Iterable[str] = self.scopes[-1].variables if self.scopes else ()
            near = self.namespace.nearest(node.text, parameters) or ""
        if not near:
            return f"define it with {node.text}: ..., or import its file", None
        return f"did you mean '{near}'?", Remedy("replace", node.place, near)

    def _explanation(self, node: syntax.Name) -> str | None:
        """Why a name is unknown, if not by a slip in its spelling."""
        place = node.place
        spelling = place.text
        if node.in_library:
            return "__name is the library's name, and it has none such"
        if "\n" in spelling:
            return f"a ';' is missing at the end of line {place.line}"
        if spelling != node.text:
            return "blanks mean nothing in Fx: is a comma or an operator missing?"
        if node.text.lower() == "if":
            return "Fx chooses with guards: ?(x){x<0: -1, x>0: 1, 0}"
        if node.text == "main":
            return "only the file that is run has a main; that of an imported file is ignored"
        if node.text in (noted := [word.strip() for word in (self.note or "").split(",")]):
            return (
                f"what stands in parentheses before the ':' is a note; write {self.name}: ?({','.join(noted)}){{...}}"
            )
        return next(filter(None, (_local_hint(scope.function, node.text) for scope in self.scopes[::-1])), None)

    def _report(self, diagnostic: Diagnostic) -> None:
        self.namespace.diagnostics.append(diagnostic)


Binding = tuple[core.Variable, core.Expression]


def _within(bindings: list[Binding], body: core.Expression) -> core.Expression:
    for variable, value in reversed(bindings):
        body = core.Let(variable, value, body)
    return body


def _how_to_pass(name: str, function: syntax.Function) -> str:
    names = [each.text for each in function.parameters]
    listed = f"?[{','.join([*names[: function.listed], name])}]({','.join(names[function.listed :])}){{...}}"
    if function.listed:
        return f"Law A: a function sees only the names that it lists. Add this one: {listed}"
    parameters = f"({','.join([name, *names])})"
    opening = "Law A: functions capture nothing. Pass it in by partial application:"
    if function.captures is None:
        return f"{opening} ?{parameters}{{...}}({name}), or for short {listed}"
    return f"{opening} {parameters}=>{{...}}({name})"


def _local_hint(function: syntax.Function | syntax.Clauses, name: str) -> str | None:
    """If an unknown name looks like a local one of this function's."""
    for line in function.lines if getattr(function, "captures", None) is None else ():
        match line:
            case syntax.Local() if name in [each.text for each in line.names]:
                return "a local name is known only after its own ';', so a function that calls itself must be a global"
            case syntax.Name(text) as guard, result if text == name and _is_used_elsewhere(guard, result, function):
                return LOCAL_NAMES.format(name=name)
    return None


def _is_used_elsewhere(guard: syntax.Name, result: syntax.Expression, function: syntax.Expression) -> bool:
    """Otherwise it is more likely a misspelt guard."""
    others = set(descendants(function)) - {guard, *descendants(result)}
    return any(isinstance(each, syntax.Name) and each.text == guard.text for each in others)


def lower_definitions(namespace: Namespace) -> None:
    for body, note, target in namespace.bodies:
        target.body = Lowering(namespace, target.name, note).definition(body)
    namespace.bodies = []
