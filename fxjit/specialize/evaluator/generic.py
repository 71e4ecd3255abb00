"""Generic code: a function for values of any type, with no guesses in it.

It is what runs code that runs once, calls whose types are unknown, and the rest of a call whose specialised code
guessed wrong. So besides its start it can be entered at other points, with the live values as its arguments.
Where a profile is still wanted, it has the probes that make one (`runtime/calls/probes.py`).
"""

from fxjit.core import nodes as core
from fxjit.specialize.analysis.call_graph import CallGraph, dispatch_of
from fxjit.specialize.analysis.flat import Choice, Flat, Fork, Point, Remainder, Step, TailCall, origin_of
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Block, Dispatch, Operand, Rep, Static
from fxjit.specialize.ir.types import Form
from fxjit.specialize.ir.values import Group, Single, Value
from fxjit.specialize.rules.boxing import box, pass_arguments
from fxjit.specialize.rules.members import change_by_name, vacate_by_name
from fxjit.specialize.rules.runtime_calls import call_primitive
from fxjit.specialize.rules.slips import about

Values = dict[core.Variable, Value]


def word(operand: Operand) -> Single:
    return Single(types.ANY, operand)


def take_arguments(b: Builder, count: int) -> list[Operand]:
    return [b.op(Rep.WORD, "argument", index) for index in range(count)]


def _operands(point: Point, values: Values) -> list[Value]:
    return [word(atom) if isinstance(atom, Static) else values[atom] for atom in point.operands]


def _fork_in(steps: list[Step]) -> Fork:
    assert isinstance(steps[0].node, Fork)
    return steps[0].node


def _steps_of(fork: Point) -> list[Step]:
    """From a fork to its last call."""
    assert isinstance(fork, Step)
    steps = [fork]
    for _ in range(_fork_in(steps).calls[-1]):
        assert isinstance(steps[-1].next, Step)
        steps.append(steps[-1].next)
    return steps


class OperatorRoutines:
    """A routine for each operator in use, which handles numbers itself and leaves the rest to the runtime."""

    def __init__(self, graph: CallGraph) -> None:
        self.graph = graph
        self.routines: dict[Dispatch, ir.Routine] = {}

    def __getitem__(self, dispatch: Dispatch) -> ir.Routine:
        if dispatch not in self.routines:
            self.routines[dispatch] = self._write(dispatch)
        return self.routines[dispatch]

    def _write(self, dispatch: Dispatch) -> ir.Routine:
        name = f"operator {dispatch.symbol}{'x' if dispatch.arity == 1 else ''}"
        routine, b = ir.Routine(name, False, dispatch.for_user), Builder(Block())
        operands = [b.variable(Rep.WORD, side) for side in ("left", "right")[: dispatch.arity]]
        routine.parameters, routine.start = [*operands, b.variable(Rep.INT, "site")], b.block
        definition = self.graph.overloads(dispatch).get(("_num",) * dispatch.arity)
        if definition and definition.function and (row := definition.function.primitive):
            tests = [b.op(Rep.FLAG, "is_num", operand) for operand in operands]
            on_numbers, otherwise = b.branch(b.op(Rep.FLAG, "flag_and", tests[0], tests[-1]))
            b.block = on_numbers
            b.end(ir.Return([box(b, call_primitive(b, row, [word(operand) for operand in operands]))]))
            b.block = otherwise
        right: Operand = operands[1] if operands[1:] else "UNSET"
        result = b.op(Rep.WORD, "operate", dispatch, operands[0], right, routine.parameters[-1], consumed=(1, 2))
        b.end(ir.Return([result]))
        return routine


class GenericWriter(Builder):
    """Fills in `routine`. It starts at point 0 with the parameters, or at one of `resumed` with what is live."""

    is_rare = True

    def __init__(
        self, routine: ir.Routine, flat: Flat, resumed: set[int], operators: OperatorRoutines, observes: bool
    ) -> None:
        super().__init__(Block())
        self.function, self.operators, self.observes = flat.function, operators, observes
        (self.site, number), routine.start = routine.parameters, self.block
        forks = {each: _steps_of(each) for each in flat.points if isinstance(getattr(each, "node", None), Fork)}
        self.later_calls = {steps[index] for steps in forks.values() for index in _fork_in(steps).calls[1:]}
        joined = sorted(resumed | {steps[-1].next.number for steps in forks.values()})
        self.joins = {flat.points[each]: Block() for each in joined}
        for point, join in self.joins.items():
            join.parameters = [self.variable(Rep.WORD, variable.name) for variable in point.live]
        start = self.block
        if resumed:
            start, self.block = self.branch(self.op(Rep.FLAG, "int_equal", number, 0))
            self._resume(number, [each for each in self.joins if each.number in resumed])
        self.block = start
        if observes:
            self.do("note_call", self.function, self.site)
        parameters = flat.function.parameters
        self._follow(flat.start, dict(zip(parameters, map(word, take_arguments(self, len(parameters))), strict=True)))

    def _resume(self, number: Operand, points: list[Point]) -> None:
        """A binary search for the point with this number."""
        if len(points) == 1:
            self.end(ir.Jump(self.joins[points[0]], take_arguments(self, len(points[0].live))))
            return
        middle = len(points) // 2
        halves = self.branch(self.op(Rep.FLAG, "int_less", number, points[middle].number))
        for self.block, half in zip(halves, (points[:middle], points[middle:]), strict=True):
            self._resume(number, half)

    def _follow(self, point: Point, values: Values) -> None:
        while True:
            self.origin = origin_of(point, self.function, None)
            if join := self.joins.get(point):
                self.end(ir.Jump(join, [box(self, values[variable]) for variable in point.live]))
                self.block, values = join, dict(zip(point.live, map(word, join.parameters), strict=True))
            operands = _operands(point, values)
            if point in self.later_calls:
                self.do("expect_fork")
            if isinstance(point, Step) and isinstance(point.node, Fork):
                self._fork(_steps_of(point), dict(values))
                point = point.next
            elif isinstance(point, Step):
                values[point.target] = self._step(point, operands)
                point = point.next
            elif isinstance(point, Choice):
                holds = self._is_true(operands[0], point.watch)
                if self.observes and point.clause:
                    self.do("note_choice", *point.clause, holds)
                self.block, otherwise = self.branch(holds)
                self._follow(point.if_true, values)
                self.block, point = otherwise, point.if_false
            elif isinstance(point, TailCall):
                return self.end(ir.Return([self._call("defer", point.node, operands)]))
            else:
                return self.end(ir.Return([box(self, operands[0])]))

    def _fork(self, steps: list[Step], values: Values) -> None:
        """Writes the way on which a team makes the calls, and goes on with the other."""
        fork, (loop, *held), alone = _fork_in(steps), steps[0].operands, Block()
        assert isinstance(loop, Static) and isinstance(loop.value, core.Function)
        self._unless(self.op(Rep.FLAG, "poll", 0), alone)
        calls = box(self, Group(loop.value, _operands(steps[0], values)[1:])) if held else loop
        results = self.op(Rep.WORD, "forked", calls, len(fork.calls), 0)
        self._unless(self.op(Rep.FLAG, "is_list", results), alone)
        for number, index in enumerate(fork.calls):
            values[steps[index].target] = word(self.op(Rep.WORD, "item", results, number))
        for step in (steps[index] for index in fork.redone):
            values[step.target] = self._step(step, _operands(step, values))
        self.end(ir.Jump(self.joins[after := steps[-1].next], [box(self, values[each]) for each in after.live]))
        self.block = alone

    def _unless(self, condition: Operand, otherwise: Block) -> None:
        if_true, self.block = self.branch(condition)
        self.end(ir.Jump(otherwise, []))
        self.block = if_true

    def _is_true(self, value: Value, watch: core.Watch | None) -> Operand:
        if isinstance(value, Single) and value.type is types.FLAG:
            return value.operand
        if watch:
            return self.op(Rep.FLAG, "passes_guard", box(self, value), *about(watch, self.operators.graph.program))
        return self.op(Rep.FLAG, "is_true", box(self, value))

    def _step(self, step: Step, operands: list[Value]) -> Value:
        is_observed = self.observes and self.operators.graph.flats.observed_place(self.function, step)
        match node := step.node:
            case core.Primitive():
                result = call_primitive(self, node.row, operands, node.place or self.site)
                # An integer from the runtime may need rounding, which boxing it does.
                return word(box(self, result)) if node.row.result == "int" else result
            case core.MakeList():
                return word(box(self, Group(Form.TUPLE, operands)))
            case core.MakeObject():
                return self._made(box(self, Group(node.shape, operands)))
            case core.Read():
                value = self.op(Rep.WORD, "read_global", node.target, node.place or self.site)
                if node.takes:
                    self.do("assign_global", node.target, 0, consumed=(1,))
                return word(value)
            case core.Assign():
                name = "observed_assign" if self.observes else "assign_global"
                self.do(name, node.target, box(self, operands[0]), consumed=(1,))
                return Single(types.FLAG, True)
            case Remainder():
                return word(vacate_by_name(self, node.changed, operands[0]))
            case core.Change():
                return self._made(change_by_name(self, node, operands, node.place or self.site))
            case core.Member():
                name, owner = "observed_member" if is_observed else "member", box(self, operands[0])
                texts = Static(node.name), Static(node.complaint)
                return word(self.op(Rep.WORD, name, owner, *texts, node.place or self.site))
            case core.Operate():
                words, outcome = [box(self, operand) for operand in operands], self.variable(Rep.WORD)
                call = ir.Invoke([outcome], self.operators[dispatch_of(node)], [*words, node.place or self.site], None)
                self.add(call)
                return word(outcome)
        assert isinstance(node, core.Call)
        return word(self._call("observed_call" if is_observed else "call", node, operands))

    def _made(self, made: Operand) -> Value:
        if self.observes:
            self.do("note_object", made)
        return word(made)

    def _call(self, how: str, node: core.Call, operands: list[Value]) -> Operand:
        callee, *arguments = [box(self, operand) for operand in operands]
        pass_arguments(self, arguments)
        return self.op(Rep.WORD, how, callee, len(arguments), node.place or self.site, consumed=(0,))
