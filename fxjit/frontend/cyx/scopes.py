"""Where CYX's variables live.

A name means the innermost declaration of it that has already run. Within one function that is known while lowering,
so its variables are plain values. What a nested function mentions lives in a cell, made when its scope is entered and
handed to the function, and there the test is made at run time. Variables of the outermost scope are globals.
"""

from dataclasses import field

from fxjit.core import nodes as core
from fxjit.core.record import record
from fxjit.frontend.cyx import syntax


@record
class Slot:
    """All declarations of one name in one scope. With no `home`, its value is passed from assignment to use.

    For a function's name the value is the index of the declaration that ran last.
    """

    name: str
    home: core.Variable | core.Global | None
    functions: list[tuple[syntax.Function, core.Global]] = field(default_factory=list)

    def index_of(self, declaration: syntax.Function) -> int:
        return [each for each, _ in self.functions].index(declaration)


@record
class Scope:
    """`depth` counts the functions around it."""

    outer: "Scope | None"
    depth: int
    slots: dict[str, Slot] = field(default_factory=dict)

    def cells(self) -> list[core.Variable]:
        """Its own and those further out: what a function declared in it is handed."""
        own = [slot.home for slot in self.slots.values() if isinstance(slot.home, core.Variable)]
        return [*self.outer.cells(), *own] if self.outer else own

    def declarations_of(self, name: str) -> list[tuple["Scope", Slot]]:
        found = []
        scope: Scope | None = self
        while scope:
            if name in scope.slots:
                found.append((scope, scope.slots[name]))
            scope = scope.outer
        return found


def new_scope(outer: Scope | None, depth: int, block: syntax.Block, parameters: list[syntax.Name]) -> Scope:
    scope = Scope(outer, depth)

    def slot(name: str) -> Slot:
        if name not in scope.slots:
            cell = core.Variable(name.removesuffix("()")) if name in block.summary.captured else None
            scope.slots[name] = Slot(name, cell if outer else core.Global(name, None, assignable=True))
        return scope.slots[name]

    for parameter in parameters:
        slot(parameter.text)
    for statement in block.statements:
        if isinstance(statement, syntax.Function):
            slot(syntax.function_key(statement.name)).functions.append(
                (statement, core.Global(statement.name, statement.place))
            )
        elif isinstance(statement, syntax.Declarations):
            for declaration in statement.declared:
                slot(declaration.name)
    return scope
