"""From core to flat core.

Every intermediate value gets a variable. A join point becomes a function, and a choice whose result
is needed further on becomes a function too, so the only control flow left is a tree of choices and calls.
"""

import re
from collections import Counter

from fxjit.core import nodes as core
from fxjit.core.outline import outline_of
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place
from fxjit.core.walk import FreeNames, children
from fxjit.specialize.analysis.flat import (
    Atom,
    Choice,
    Remainder,
    Result,
    Step,
    TailCall,
    Trace,
)
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir.nodes import Aggregate, Static

# Values that wait for their turn are live at every point in between, so long rows of them are folded up.
MOST_WAITING = 8
LIFTED = r"/(part|join|loop)\d+$"


def written_name(function: core.Function) -> str:
    """Of the function itself, or of the one that it was lifted out of."""
    return re.sub(LIFTED, "", function.name)


class Lifting:
    """What the functions of one program share while they are flattened.

    Each compiling lifts its own functions, so a profile knows a function by a key: its name in the outline if it is
    written in the program, and otherwise what it is made from. A key lasts through most edits.
    """

    def __init__(self, program: core.Program) -> None:
        self.program = program
        self.free = FreeNames()
        self.outline = outline_of(program)
        self.layouts = Layouts(self.outline)
        self.joins: dict[core.Join, tuple[core.Function, list[core.Variable]]] = {}
        self.fused: set[core.Function] = set()  # Those that stand for a pipeline.
        self.for_teams: set[core.Function] = set()  # They repeat steps of the user's, and only a team calls them.
        self.invented: set[core.Function] = set()  # Those that quick code does not have.
        self.keys: dict[core.Function, str | None] = {}  # Of those that are not written.
        self._definitions: dict[core.Function, str] = {}
        self._outer: dict[core.Function, core.Function] = {}
        self._counts: Counter[str] = Counter()

    def function(
        self,
        outer: core.Function,
        kind: str,
        parameters: list[core.Variable],
        body: core.Expression,
        key: str | None = None,
        is_invented: bool = True,
    ) -> core.Function:
        self._counts[name := written_name(outer)] += 1
        made = core.Function(f"{name}/{kind}{self._counts[name]}", parameters, body, outer.place)
        self.keys[made], self._outer[made] = key, outer
        if is_invented:
            self.invented.add(made)
        return made

    def part(
        self, outer: core.Function, kind: str, parameters: list[core.Variable], node: core.Cases | core.Join
    ) -> core.Function:
        """Quick code has it too, if it is written like that."""
        body = node.body if kind != "part" and isinstance(node, core.Join) else node
        if outer in self.invented or node not in self.outline.parts:
            return self.function(outer, kind, parameters, body)
        definition, number = self.outline.parts[node]
        made = self.function(outer, kind, parameters, body, f"{definition}/{kind} {number}", is_invented=False)
        self._definitions[made] = definition
        return made

    def initialiser(self, target: core.Global) -> core.Function:
        made = core.Function(target.name, [], target.body, target.place)
        self.keys[made] = self._definitions[made] = self.outline.names[target]
        return made

    def key(self, function: core.Function) -> str | None:
        """None for one that another compiling may make differently."""
        return self.keys[function] if function in self.keys else self.outline.names[function]

    def nearest_key(self, function: core.Function) -> str:
        return self.key(function) or self.nearest_key(self._outer[function])

    def definition(self, function: core.Function) -> str:
        """The name of the one that it is, or is a part of."""
        return (
            self._definitions.get(function)
            or self.outline.names.get(function)
            or self.definition(self._outer[function])
        )


class Flattener:
    def __init__(self, function: core.Function, lifting: Lifting) -> None:
        self.function = function
        self.lifting = lifting
        self.steps: list[Step] = []
        self.aliases: dict[core.Variable, Atom] = {}

    def trace(self, node: core.Expression) -> Trace:
        trace = self._begin()
        self._finish(trace, node)
        return trace

    def _begin(self) -> Trace:
        self.steps = []
        return Trace(self.steps)

    def _finish(self, trace: Trace, node: core.Expression) -> None:
        match node:
            case core.Let():
                self.aliases[node.variable] = self._atom(node.value)
                self._finish(trace, node.body)
            case core.Cases():
                self._cases(trace, node)
            case core.Join():
                self._lift_join(node)
                self._finish(trace, node.scope)
            case core.Jump():
                function, free = self.lifting.joins[node.target]
                self._finish(trace, core.Call(function, [*node.values, *free], None))
            case core.Call():
                trace.end = TailCall([self._atom(child) for child in children(node)], node)
            case _:
                trace.end = Result([self._atom(node)])

    def _cases(self, trace: Trace, node: core.Cases) -> None:
        failed: list[Atom] = []
        watches = self.lifting.program.watches(node)
        for index, (guard, result) in enumerate(node.clauses):
            verdict = self._atom(guard)
            trace.end = Choice([verdict], watches[index], (node.place, index) if node.place else None)
            trace.branches = [self.trace(result), self._begin()]
            trace = trace.branches[1]
            if node.otherwise is None:
                failed = [*failed, verdict] if len(failed) < MOST_WAITING else [self._first_error(failed), verdict]
        if node.otherwise:
            self._finish(trace, node.otherwise)
        else:
            trace.end = Result(
                [self._primitive("or_error", [self._first_error(failed), Static(core.NO_GUARD)], node.place)]
            )

    def _first_error(self, verdicts: list[Atom]) -> Atom:
        first = verdicts[0]
        for verdict in verdicts[1:]:
            first = self._primitive("first_error", [first, verdict])
        return first

    def _atom(self, node: core.Expression) -> Atom:
        match node:
            case core.Constant():
                return Static(node.value)
            case core.Variable():
                return self.aliases.get(node, node)
            case core.Function():
                return Static(node)
            case core.Read(target) if function := target.function:
                return Static(function)
            case core.Let():
                self.aliases[node.variable] = self._atom(node.value)
                return self._atom(node.body)
            case core.Cases() | core.Join():
                return self._atom(self._lift(node))
            case core.MakeList():
                return self._list(node)
        operands = [self._atom(child) for child in children(node)]
        if isinstance(node, core.MakeObject):
            shape, operands, hidden = self.lifting.layouts.arranged(node.shape, operands)
            node, operands = core.MakeObject(shape, []), [*operands, *map(Static, hidden)]
            if (parts := _constants(operands)) is not None:
                return Static(Aggregate(shape, parts))
        elif isinstance(node, core.Change):
            remainder = Remainder(node.owner, f"all but {node.names}", node.place, changed=node.names)
            operands[0] = self._step(remainder, operands[:1])
        return self._step(node, operands)

    def _list(self, node: core.MakeList) -> Atom:
        """The items up to a point make the list, and any further ones are pushed onto it one by one."""
        items: list[Atom] = []
        all_constant = True
        for item in node.items:
            if len(items) >= MOST_WAITING and not all_constant:
                break
            items.append(self._atom(item))
            all_constant &= isinstance(items[-1], Static)
        late = [items.pop()] if len(items) > MOST_WAITING and not all_constant else []
        parts = _constants(items)
        made = self._step(node, items) if parts is None else Static(Aggregate(None, parts))
        for atom in late:
            made = self._primitive("push", [made, atom])
        for item in node.items[len(items) + len(late) :]:
            made = self._primitive("push", [made, self._atom(item)])
        return made

    def _lift(self, node: core.Cases | core.Join) -> core.Call:
        free = self.lifting.free.variables(node)
        return core.Call(self.lifting.part(self.function, "part", free, node), [*free], None)

    def _lift_join(self, join: core.Join) -> None:
        """Its function takes what the body needs, and what the join points further out that it jumps to need."""
        outer = [each for each in self.lifting.free.of(join.body) if isinstance(each, core.Join)]
        needed = [
            *self.lifting.free.variables(join.body),
            *[each for target in outer for each in self.lifting.joins.get(target, (None, []))[1]],
        ]
        free = [variable for variable in dict.fromkeys(needed) if variable not in join.variables]
        kind = "loop" if join in outer else "join"
        self.lifting.joins[join] = self.lifting.part(self.function, kind, [*join.variables, *free], join), free

    def _primitive(self, name: str, operands: list[Atom], place: Place | None = None) -> Atom:
        return self._step(core.Primitive(PRIMITIVES[name], [], place), operands)

    def _step(self, node: core.Expression, operands: list[Atom]) -> Atom:
        self.steps.append(Step(operands, node, core.Variable("")))
        return self.steps[-1].target


def _constants(atoms: list[Atom]) -> list[Static] | None:
    constants = [atom for atom in atoms if isinstance(atom, Static)]
    return constants if len(constants) == len(atoms) else None
