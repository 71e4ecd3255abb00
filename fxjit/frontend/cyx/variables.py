"""Reading and assigning CYX's variables, in core that has no assignment to locals.

`values` says what each variable is at the place being lowered; an assignment only changes that. Where paths meet, the
variables assigned on the way are parameters of a join point, or members of an object that stays in registers.
"""

from collections.abc import Callable

from fxjit.core import nodes as core
from fxjit.core.diagnostics import MAX_SUGGESTIONS, Diagnostic, closest
from fxjit.core.literals import Shape, Truth
from fxjit.core.nodes import primitive
from fxjit.core.source import Place
from fxjit.frontend.cyx import syntax
from fxjit.frontend.cyx.grammar import NULL
from fxjit.frontend.cyx.scopes import Scope, Slot
from fxjit.frontend.fx.namespace import Namespace

Build = Callable[[], core.Expression]

# What a cell holds until its declaration has run. No CYX value is this.
UNDECLARED = core.Constant(Truth.ILLEGAL)
NOTHING = core.Constant(NULL)


class Variables:
    def __init__(self, library: Namespace, scope: Scope, declared_anywhere: set[str]) -> None:
        self.library = library
        self.scope = scope
        self.declared_anywhere = declared_anywhere
        self.diagnostics: dict[Place, Diagnostic] = {}
        self.values: dict[Slot, core.Expression] = {}  # Has every slot that is sure to be declared.
        self._handed_over: dict[Slot, core.Expression] = {}
        self._bindings: list[tuple[core.Variable, core.Expression]] = []

    def call(self, name: str, place: Place, *arguments: core.Expression) -> core.Expression:
        return core.Call(self.library.helper(f"_cyx_{name}"), list(arguments), place)

    def bind(self, value: core.Expression, name: str = "t") -> core.Expression:
        """Evaluates it now, once."""
        if isinstance(value, core.Constant | core.Variable):
            return value
        self._bindings.append((core.Variable(name), value))
        return self._bindings[-1][0]

    def bind_as(self, variable: core.Variable, value: core.Expression) -> None:
        self._bindings.append((variable, value))

    def branch(self, build: Build) -> core.Expression:
        """What `build` binds and gives, as one expression. What it assigns and declares is forgotten."""
        before = self._bindings, self.values, self.scope
        self._bindings, self.values = [], dict(self.values)
        result = build()
        for variable, value in reversed(self._bindings):
            result = core.Let(variable, value, result)
        self._bindings, self.values, self.scope = before
        return result

    def assigned_in(self, node: syntax.Node) -> list[Slot]:
        slots = [slot for name in sorted(node.summary.assigned) for _, slot in self.scope.declarations_of(name)]
        return [slot for slot in slots if slot.home is None and slot in self.values]

    def meeting(
        self, node: syntax.Node, build: Callable[[Callable[[core.Expression], core.Expression]], core.Expression]
    ) -> core.Expression:
        """Lowers a node whose paths all come back. `build` ends each by calling its argument with the path's value."""
        slots = self.assigned_in(node)
        shape = Shape("variables", ("result", *[f"{slot.name}{index}" for index, slot in enumerate(slots)]))

        def packed(value: core.Expression) -> core.Expression:
            return core.MakeObject(shape, [value, *[self.values[slot] for slot in slots]]) if slots else value

        outcome = self.bind(self.branch(lambda: build(packed)))
        if not slots:
            return outcome
        result, *assigned = [self.bind(core.Member(outcome, member, node.place), member) for member in shape.members]
        self.values.update(zip(slots, assigned, strict=True))
        return result

    def join_point(
        self, node: syntax.Node, body: Callable[[Build], core.Expression], scope: Callable[[Build], core.Expression]
    ) -> core.Expression:
        """Both are given the way to jump to the body, with whatever the node assigns."""
        slots = self.assigned_in(node)
        join = core.Join([core.Variable(slot.name) for slot in slots])

        def jump() -> core.Expression:
            return core.Jump(join, [self.values[slot] for slot in slots])

        def entered() -> core.Expression:
            self.values.update(zip(slots, join.variables, strict=True))
            return body(jump)

        join.scope, join.body = self.branch(lambda: scope(jump)), self.branch(entered)
        return join

    def declare(self, name: str, value: core.Expression) -> None:
        slot = self.scope.slots[name]
        self.values[slot] = value
        if slot.home:
            self.bind(_written(slot.home, value))

    def candidates(self, name: str) -> list[tuple[Scope, Slot]]:
        """The declarations that the name may mean, innermost first. If one is sure to have run, it is the last."""
        found = []
        for scope, slot in self.scope.declarations_of(name):
            if slot in self.values or scope.depth < self.scope.depth:
                found.append((scope, slot))
            if slot in self.values:
                break
        return found

    def access(self, name: str, place: Place, action: Callable[[Scope, Slot], core.Expression]) -> core.Expression:
        """Does something with the declaration that the name means."""
        if name not in self.declared_anywhere:
            self._report_unknown(name, place)
        result = self.call("undeclared", place, core.Constant(name))
        for scope, slot in reversed(self.candidates(name)):
            done = action(scope, slot)
            if slot in self.values:
                result = done
            elif isinstance(slot.home, core.Variable):
                is_undeclared = primitive("same", primitive("read_cell", slot.home), UNDECLARED)
                result = core.Cases([(is_undeclared, result)], done, place)
            elif slot.home:
                # Reading a global that is not declared yet ends the run.
                result = core.Let(core.Variable("declared"), core.Read(slot.home, place), done)
        return self.bind(result, name.removesuffix("()"))

    def value_of(self, slot: Slot, place: Place) -> core.Expression:
        if slot in self._handed_over:
            return self._handed_over[slot]
        if isinstance(slot.home, core.Variable):
            return primitive("read_cell", slot.home)
        return core.Read(slot.home, place) if slot.home else self.values[slot]

    def read(self, name: syntax.Name) -> core.Expression:
        return self.access(name.text, name.place, lambda _, slot: self.value_of(slot, name.place))

    def change(
        self, name: syntax.Name, changed: Callable[[core.Expression], core.Expression] | core.Expression
    ) -> None:
        """Assigns a value, or a function of the old one. The variable lets go of that, so it can change in place."""

        def action(_: Scope, slot: Slot) -> core.Expression:
            old = core.Variable(name.text)
            if slot.home is None:
                self.values[slot] = self.bind(changed(self.values[slot]) if callable(changed) else changed, name.text)
                return NOTHING
            if not callable(changed):
                return _written(slot.home, changed)
            if isinstance(slot.home, core.Global):
                return core.Assign(slot.home, changed(core.Read(slot.home, name.place, takes=True)))
            emptied = core.Let(
                core.Variable("emptied"), _written(slot.home, NOTHING), _written(slot.home, changed(old))
            )
            return core.Let(old, primitive("read_cell", slot.home), emptied)

        self.access(name.text, name.place, action)

    def renew(self, name: syntax.Name, build: Build) -> None:
        """Assigns a variable that has a home, and that lets go of its old value while the new one is built."""
        slot = self.candidates(name.text)[0][1]
        old = self.read(name)
        assert slot.home
        self.bind(
            core.Read(slot.home, name.place, takes=True)
            if isinstance(slot.home, core.Global)
            else _written(slot.home, NOTHING)
        )
        self._handed_over[slot] = old
        new = build()
        del self._handed_over[slot]
        self.bind(_written(slot.home, new))

    def promote(self, slots: list[Slot], node: syntax.Node) -> dict[Slot, core.Global]:
        """Makes plain values of globals for the length of a node, so that what is proved of them stays proved."""
        homes = {slot: slot.home for slot in slots if isinstance(slot.home, core.Global)}
        for slot, home in homes.items():
            read = core.Read(home, node.place, takes=slot.name in node.summary.assigned)
            self.values[slot], slot.home = self.bind(read, slot.name), None
        return homes

    def demote(self, homes: dict[Slot, core.Global], node: syntax.Node) -> None:
        for slot, home in homes.items():
            slot.home = home
            if slot.name in node.summary.assigned:
                self.bind(core.Assign(home, self.values[slot]))

    def _report_unknown(self, name: str, place: Place) -> None:
        is_function = name.endswith("()")
        alike = [
            each for each in (*self.declared_anywhere, "print()", "println()") if each.endswith("()") == is_function
        ]
        near = closest(name, sorted(alike)) if len(self.diagnostics) < MAX_SUGGESTIONS else None
        hint = f"declare it first, as in {f'fun {name} {{...}}' if is_function else f'var {name} = 0'}"
        if name + "()" in self.declared_anywhere:
            hint = "functions are not values, and can only be called"
        message = f"unknown {'function' if is_function else 'variable'} '{name.removesuffix('()')}'"
        self.diagnostics[place] = Diagnostic(
            message, place, f"did you mean '{near.removesuffix('()')}'?" if near else hint
        )


def _written(home: core.Variable | core.Global, value: core.Expression) -> core.Expression:
    return core.Assign(home, value) if isinstance(home, core.Global) else primitive("write_cell", home, value)
