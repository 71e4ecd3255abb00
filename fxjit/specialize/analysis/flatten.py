"""From core to flat core.

Every intermediate value gets a variable. A join point becomes a function, and a choice whose result
is needed further on becomes a function too, so the only control flow left is a tree of choices and calls.
"""

from collections import Counter

from fxjit.core import nodes as core
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place
from fxjit.core.stages import blame
from fxjit.core.walk import FreeNames, children
from fxjit.specialize.analysis.flat import (
    Atom,
    Choice,
    Flat,
    Point,
    Result,
    Run,
    Step,
    TailCall,
    called_by,
    own_place,
    successors,
)
from fxjit.specialize.analysis.scheduling import read_members_early
from fxjit.specialize.ir.nodes import Aggregate, Static

# Values that wait for their turn are live at every point in between, so long rows of them are folded up.
MOST_WAITING = 8


class Flats:
    """The flat form of each function, made when first asked for."""

    def __init__(self) -> None:
        self._done: dict[core.Function, Flat | None] = {}
        self.lifted = 0
        self.free = FreeNames()
        self.joins: dict[core.Join, tuple[core.Function, list[core.Variable]]] = {}

    def __getitem__(self, function: core.Function) -> Flat:
        flat = self.unless_under_way(function)
        assert flat
        return flat

    def unless_under_way(self, function: core.Function) -> Flat | None:
        if function not in self._done:
            self._done[function] = None
            try:
                run = Flattener(function, self).run(function.body)
                read_members_early(run)
                self._done[function] = self._link(function, run)
            except Exception as failure:
                blame(failure, function)
                raise
        return self._done[function]

    def _link(self, function: core.Function, first: Run) -> Flat:
        points: list[Point] = []
        caught: set[Atom] = set()
        uses: Counter[Atom] = Counter()
        unread: set[Atom] = set()
        for run in reversed(first.runs()):
            if isinstance(run.end, Choice):
                run.end.if_true, run.end.if_false = [[*arm.steps, arm.end][0] for arm in run.branches]
            for point in [run.end, *reversed(run.steps)]:
                if isinstance(point, Step):
                    point.next = points[-1]
                    point.may_fail |= point.target in caught
                    point.is_unread = point.target in unread and uses[point.target] == 1
                point.live = _live(point)
                point.is_cold = self._is_cold(point)
                point.recurses = _recurses(point, function)
                caught.update(self._caught(point))
                uses.update(point.operands)
                if callee := self._callee(point):
                    unread.update(point.operands[1 + index] for index in callee.unread)
                points.append(point)
        points.reverse()
        points[0].place = function.place
        for number, point in enumerate(points):
            point.number, point.place = number, function.place and (own_place(point) or point.place)
            for successor in successors(point):
                successor.place = point.place
        thrown_away = self._thrown_away(points[0])
        indexes = [
            {i for i, each in enumerate(function.parameters) if each in atoms} for atoms in (caught, thrown_away)
        ]
        return Flat(function, points, *indexes)

    def _thrown_away(self, start: Point) -> list[Atom]:
        """The parameter that a function tests first of all, and has no further use for if it is an error."""
        tested = self._caught(start)
        if not isinstance(start, Step) or len(tested) != 1:
            return []
        callee, then = self._callee(start), start.next
        if callee and not (callee.function.primitive and callee.function.primitive.name == "catches"):
            return []
        later = then.if_true.live if isinstance(then, Choice) and then.operands == [start.target] else then.live
        return [] if tested[0] in later else tested

    def _callee(self, point: Point) -> Flat | None:
        function = called_by(point)
        is_exact = function and len(point.operands) == 1 + len(function.parameters)
        return self.unless_under_way(function) if function and is_exact else None

    def _is_cold(self, point: Point) -> bool:
        match point:
            case Step(node=core.Primitive(row), next=Result([result])) if result is point.target:
                return "fails" in row.traits
            case Step():
                return point.next.is_cold
            case Choice():
                return point.if_true.is_cold and point.if_false.is_cold
        callee = self._callee(point)
        return callee is not None and callee.start.is_cold

    def _caught(self, point: Point) -> list[Atom]:
        if isinstance(point, Step) and isinstance(point.node, core.Primitive):
            return point.operands if point.node.row.name == "catches" else []
        callee = self._callee(point)
        return [point.operands[1 + index] for index in callee.caught] if callee else []


def _recurses(point: Point, function: core.Function) -> bool:
    if isinstance(point, Choice):
        return all(arm.recurses or arm.is_cold for arm in (point.if_true, point.if_false))
    return called_by(point) is function or (isinstance(point, Step) and point.next.recurses)


def _live(point: Point) -> list[core.Variable]:
    later: list[Atom] = []
    if isinstance(point, Step):
        later = [variable for variable in point.next.live if variable is not point.target]
    elif isinstance(point, Choice):
        later = [*point.if_true.live, *point.if_false.live]
    return [atom for atom in dict.fromkeys([*point.operands, *later]) if isinstance(atom, core.Variable)]


class Flattener:
    def __init__(self, function: core.Function, flats: Flats) -> None:
        self.function = function
        self.flats = flats
        self.steps: list[Step] = []
        self.aliases: dict[core.Variable, Atom] = {}

    def run(self, node: core.Expression) -> Run:
        run = self._begin()
        self._finish(run, node)
        return run

    def _begin(self) -> Run:
        self.steps = []
        return Run(self.steps)

    def _finish(self, run: Run, node: core.Expression) -> None:
        match node:
            case core.Let():
                self.aliases[node.variable] = self._atom(node.value)
                self._finish(run, node.body)
            case core.Cases():
                self._cases(run, node)
            case core.Join():
                self._lift_join(node)
                self._finish(run, node.scope)
            case core.Jump():
                function, free = self.flats.joins[node.target]
                self._finish(run, core.Call(function, [*node.values, *free], None))
            case core.Call():
                run.end = TailCall([self._atom(child) for child in children(node)], node)
            case _:
                run.end = Result([self._atom(node)])

    def _cases(self, run: Run, node: core.Cases) -> None:
        failed: list[Atom] = []
        for guard, result in node.clauses:
            verdict = self._atom(guard)
            run.end = Choice([verdict])
            run.branches = [self.run(result), self._begin()]
            run = run.branches[1]
            if node.otherwise is None:
                failed = [*failed, verdict] if len(failed) < MOST_WAITING else [self._first_error(failed), verdict]
        if node.otherwise:
            self._finish(run, node.otherwise)
        else:
            run.end = Result(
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
        if isinstance(node, core.MakeObject) and (parts := _constants(operands)) is not None:
            return Static(Aggregate(node.shape, parts))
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
        free = self.flats.free.variables(node)
        return core.Call(self._function("part", free, node), [*free], None)

    def _lift_join(self, join: core.Join) -> None:
        """Its function takes what the body needs, and what the join points further out that it jumps to need."""
        outer = [each for each in self.flats.free.of(join.body) if isinstance(each, core.Join)]
        needed = [
            *self.flats.free.variables(join.body),
            *[each for target in outer for each in self.flats.joins.get(target, (None, []))[1]],
        ]
        free = [variable for variable in dict.fromkeys(needed) if variable not in join.variables]
        self.flats.joins[join] = (
            self._function("loop" if join in outer else "join", [*join.variables, *free], join.body),
            free,
        )

    def _function(self, kind: str, parameters: list[core.Variable], body: core.Expression) -> core.Function:
        self.flats.lifted += 1
        name = f"{self.function.name.partition('/')[0]}/{kind}{self.flats.lifted}"
        return core.Function(name, parameters, body, self.function.place)

    def _primitive(self, name: str, operands: list[Atom], place: Place | None = None) -> Atom:
        return self._step(core.Primitive(PRIMITIVES[name], [], place), operands)

    def _step(self, node: core.Expression, operands: list[Atom]) -> Atom:
        self.steps.append(Step(operands, node, core.Variable("")))
        return self.steps[-1].target


def _constants(atoms: list[Atom]) -> list[Static] | None:
    constants = [atom for atom in atoms if isinstance(atom, Static)]
    return constants if len(constants) == len(atoms) else None
