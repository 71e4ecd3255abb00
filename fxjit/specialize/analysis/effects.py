"""What a call may do besides giving its result: act on the world, warn, or never end.

The scheduler, fusion, short circuits and threads all ask here. The answer is safe by default: a call has an effect
unless all that it can reach is known to have none.

Each function is run on what little is known of its arguments: the name of a type, or which function one is and what
that holds. So `map(xs,f)` has the effects of `f`, and the `i+1` in the library's loop is no use of the user's `+`.
That gives a graph of calls. An operator leads to every definition that may apply, the library's too, since those lead
on to the user's. A call of anything unknown may do anything.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import field
from enum import Enum, IntFlag
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.operators import ANY_TYPE, is_on_wide_integers, may_apply
from fxjit.core.record import record
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.analysis.flat import Atom, Choice, Point, Result, Step, TailCall, Trace
from fxjit.specialize.ir.nodes import Aggregate, Dispatch, Static

DEEPEST_CLOSURE = 5
MOST_CONTEXTS = 16  # For one function of the user's. In any further one, nothing is known of its arguments.
ORDER_TESTS = {"<", ">", "<=", ">="}
# By the kinds in the table of primitives.
TYPE_NAMES = {kind: f"_{kind}" for kind in ("num", "bool", "str", "list", "dict", "err", "int32", "u64", "cell")}
TYPE_NAMES |= {"int": "_num", "flag": "_bool"}
NUMBER_TESTS = {"is_num": 0, "is_whole": 0, "is_within": 0, "has_index": 1}  # Which operand each shows to be one.


class Effect(IntFlag):
    """Two of these stand for a cycle of calls that shows no sign of counting."""

    NONE = 0
    MAY_NOT_END = 1
    MAY_SPIN = 2
    MAY_OVERFLOW = 4
    ORDERED = 8  # It acts on the world or on a variable, or sees one.
    MAY_WARN = 16  # It must not be skipped, nor pass what is ORDERED, which may write or exit.

    @property
    def binds_order(self) -> bool:
        return bool(self & ~Effect.MAY_WARN)


NOT_ENDING = Effect.MAY_NOT_END | Effect.MAY_SPIN | Effect.MAY_OVERFLOW


def commute(first: Effect, second: Effect) -> bool:
    if Effect.ORDERED in first | second:
        return not (first and second)
    return not any(Effect.MAY_SPIN in a and Effect.MAY_OVERFLOW in b for a, b in ((first, second), (second, first)))


class Closure(NamedTuple):
    function: core.Function
    held: tuple["Known", ...] = ()


Known = Closure | str | None  # A function, the name of a value's type, or nothing.
Act = core.Primitive | core.Assign


class Way(Enum):
    """How one call leads to another."""

    CALL = 0
    TAIL_CALL = 1
    OPERATOR = 2
    DESCENT = 3  # It cannot be repeated for ever: it is on a smaller value, or the next index of a list.
    READ = 4  # Of a global, whose first read computes it.


@record
class Call:
    """A function or an operator, with what is known of its arguments. `effect` takes in that of its `callees`."""

    subject: core.Function | Dispatch
    result: Known = None
    effect: Effect = Effect.NONE
    act: Act | None = None  # What it does by itself that only the main thread may do.
    callees: list[tuple["Call", Way]] = field(default_factory=list)
    mentioned: list[core.Function] = field(default_factory=list)  # As values, which anything may call.
    tests_order: bool = False


class Cause(NamedTuple):
    """Why only the main thread may make a call: it comes to this act, by itself or through a further call."""

    subject: core.Function | Dispatch
    act: Act
    further: "Cause | None" = None


class Effects:
    """`written` gives a function's steps. A pass that changes them keeps their effects."""

    def __init__(
        self,
        program: core.Program,
        written: Callable[[core.Function], Trace],
        initialiser: Callable[[core.Global], core.Function],
    ) -> None:
        self.program, self.written, self.initialiser = program, written, initialiser
        self.standard_library = {function for each in program.library if (function := each.function)}
        self._calls: dict[core.Function | Dispatch, dict[tuple[Known, ...], Call]] = {}
        self._unsettled: list[Call] = []

    def of_point(self, function: core.Function, point: Point, operands: list[Known]) -> tuple[Effect, Known]:
        """The effect of one point of a function, and what is known of its result."""
        self._unsettled.append(alone := Call(function))
        result = Evaluation(self, alone, function).point(point, operands)
        self._settle()
        return alone.effect, result

    def of_function(self, function: core.Function) -> Effect:
        """Whatever its arguments are."""
        call = self._whoever_calls(function)
        self._settle()
        return call.effect

    def acting(self, functions: Iterable[core.Function]) -> dict[core.Function, Cause]:
        """The functions that only the main thread may run, each with its shortest way to an act.

        A helper thread never computes a global. And it may call an unknown function: each that it is given in a value
        is checked then (`runtime/threads/freezing.py`), and each that it makes is mentioned on the way. That leaves the
        globals whose functions may be folded into the code. A function value can outlive its code, so the answer must
        not depend on which of those are.
        """
        starts = {each: self._whoever_calls(each) for each in functions}
        users: dict[Call, list[Call]] = {each: [] for each in starts.values()}
        reached = list(users)
        for call in reached:
            self._settle()
            callees = [each for each, way in call.callees if way is not Way.READ or Effect.ORDERED not in each.effect]
            for callee in [*callees, *map(self._whoever_calls, call.mentioned)]:
                reached += [callee] * (callee not in users)
                users.setdefault(callee, []).append(call)
        causes = {call: Cause(call.subject, call.act) for call in reached if call.act}
        found = list(causes)
        for call in found:
            for user in (each for each in users[call] if each not in causes):
                causes[user] = Cause(user.subject, causes[call].act, causes[call])
                found.append(user)
        return {function: causes[call] for function, call in starts.items() if call in causes}

    def may_fold_functions(self, initialiser: core.Function) -> bool:
        return Effect.ORDERED not in self.of_function(initialiser)

    def _whoever_calls(self, function: core.Function) -> Call:
        return self.call(function, (None,) * len(function.parameters))

    def call(self, subject: core.Function | Dispatch, arguments: Sequence[Known]) -> Call:
        """Of one that is still under way, the result is unknown."""
        contexts, context = self._calls.setdefault(subject, {}), tuple(arguments)
        if isinstance(subject, core.Function) and subject.place:
            context = tuple([_without_types(each) for each in context])
            if context not in contexts and len(contexts) >= MOST_CONTEXTS:
                context = (None,) * len(context)
        if context not in contexts:
            call = contexts[context] = Call(subject)
            self._unsettled.append(call)
            if isinstance(subject, Dispatch):
                call.result = self._dispatch(call, subject, context)
            else:
                evaluation = Evaluation(self, call, subject)
                evaluation.known.update(zip(subject.parameters, context, strict=True))
                call.result = evaluation.trace(self.written(subject))
        return contexts[context]

    def _dispatch(self, call: Call, dispatch: Dispatch, operands: tuple[Known, ...]) -> Known:
        table = self.program.user_operators if dispatch.for_user else self.program.library_operators
        names = tuple([_type_name(each) for each in operands])
        only = None if None in names else table.resolve(dispatch.symbol, tuple(map(str, names)))
        evaluation, result = Evaluation(self, call, None), None
        for types, definition in table.of(dispatch.symbol, dispatch.arity).items():
            if may_apply(types, names) and (None in names or definition is only):
                if not definition.place and is_on_wide_integers(types):
                    continue  # It ends, and applies operators only to plain numbers.
                pairs = zip(operands, types, strict=True)
                given = [each or (None if name == ANY_TYPE else name) for each, name in pairs]
                way = Way.OPERATOR if _may_go_round(types, definition) else Way.DESCENT
                result = evaluation.apply(evaluation.read(definition), given, way)
        return result if only else None

    def _settle(self) -> None:
        """Finds the cycles among the new calls, and hands their effects on to their callers."""
        if not self._unsettled:
            return
        calls, self._unsettled = self._unsettled, []
        leaders = cycles({call: [callee for callee, _ in call.callees] for call in calls})
        callers: dict[Call, list[Call]] = {}
        for call in calls:
            if leader := leaders.get(call):
                ways = {way for each, way in call.callees if leaders.get(each) is leader}
                call.effect |= _effect_of_cycle(call, ways)
            for callee, _ in call.callees:
                callers.setdefault(callee, []).append(call)
        changed = [each for each in callers if each.effect]
        while changed:
            callee = changed.pop()
            for caller in (each for each in callers.get(callee, ()) if callee.effect not in each.effect):
                caller.effect |= callee.effect
                changed.append(caller)


def _may_go_round(types: Sequence[str], definition: core.Global) -> bool:
    """Whether an operator of the user's may come back to itself on no smaller operands, though its steps seem to
    descend: it names a function of the library, or it takes an error, whose members are that error."""
    is_written_out = definition.function and definition.function.place
    return bool(definition.place) and not (is_written_out and {"_err", ANY_TYPE}.isdisjoint(types))


def _effect_of_cycle(call: Call, ways: set[Way]) -> Effect:
    """For a call that comes round to itself in these ways."""
    if Way.READ in ways:
        return Effect.ORDERED  # Which read of the global gives an error depends on the way into the cycle.
    if ways == {Way.DESCENT}:
        return Effect.NONE
    if call.tests_order or ways.isdisjoint([Way.CALL, Way.TAIL_CALL]):
        return Effect.MAY_NOT_END
    return Effect.MAY_NOT_END | (Effect.MAY_OVERFLOW if Way.CALL in ways else Effect.MAY_SPIN)


class Evaluation:
    """Runs the steps of a function on what is known, and notes in `call` what they do."""

    def __init__(self, effects: Effects, call: Call, function: core.Function | None) -> None:
        self.known: dict[Atom, Known] = {}
        self._effects, self._call = effects, call
        self._parameters = function.parameters if function else []
        self._definitions: dict[Atom, Step] = {}
        # But for two, the standard library's loops and recursions walk through what they are given.
        self._ends = function in effects.standard_library and not (function and function.name in with_trait("endless"))

    def trace(self, trace: Trace) -> Known:
        for step in trace.steps:
            self._definitions[step.target] = step
            self.known[step.target] = self.point(step, self._operands(step))
        result = self.point(trace.end, self._operands(trace.end))
        if not trace.branches:
            return result
        numbers = [each for each in self._numbers_if(trace.end.operands[0]) if not self.known.get(each)]
        self.known.update(dict.fromkeys(numbers, "_num"))
        result = self.trace(trace.branches[0])
        self.known.update(dict.fromkeys(numbers))
        return result if self.trace(trace.branches[1]) == result else None

    def _operands(self, point: Point) -> list[Known]:
        return [constant(each) if isinstance(each, Static) else self.known.get(each) for each in point.operands]

    def _numbers_if(self, test: Atom) -> list[Atom]:
        """What the library has shown to be numbers if this is true."""
        match (step.node, step.operands) if (step := self._definitions.get(test)) else None:
            case core.Primitive(row), operands if row.name in NUMBER_TESTS:
                return [operands[NUMBER_TESTS[row.name]]]
            case core.Operate("&", _, None), [left, right] if self.known.get(left) == self.known.get(right) == "_bool":
                return self._numbers_if(left) + self._numbers_if(right)
        return []

    def point(self, point: Point, operands: list[Known]) -> Known:
        node = point.node if isinstance(point, Step | TailCall) else None
        callee = operands[0] if isinstance(node, core.Call) else None
        is_called = isinstance(callee, Closure) and len(operands) > len(callee.function.parameters)
        self._call.mentioned += _functions_in(point.operands[is_called:])
        match node:
            case core.Call():
                way = Way.DESCENT if self._ends else Way.CALL if isinstance(point, Step) else Way.TAIL_CALL
                return self.apply(callee, operands[1:], way)
            case core.Operate():
                self._call.tests_order |= node.symbol in ORDER_TESTS
                dispatch = self._effects.call(Dispatch(node.symbol, len(operands), node.place is not None), operands)
                self._call.callees.append((dispatch, Way.DESCENT if self._descends(point) else Way.OPERATOR))
                return dispatch.result
            case core.Primitive():
                return self._primitive(node, operands)
            case core.Read():
                return self.read(node.target)
            case core.Assign():
                self._call.effect, self._call.act = self._call.effect | Effect.ORDERED, node
            case core.MakeList():
                return "_list"
            case core.MakeObject():
                return node.shape.type_name
            case None if isinstance(point, Result):
                return operands[0]
            case None if isinstance(point, Choice) and point.watch:
                stops = self._effects.program.on_slip is core.OnSlip.STOP
                self._call.effect |= Effect.ORDERED if stops else Effect.MAY_WARN
        return None

    def apply(self, callee: Known, arguments: list[Known], way: Way) -> Known:
        if not isinstance(callee, Closure):
            self._call.effect |= Effect.ORDERED
            return None
        given, count = [*callee.held, *arguments], len(callee.function.parameters)
        if len(given) < count:
            self._call.mentioned.append(callee.function)
            return _cut(Closure(callee.function, tuple(given)), DEEPEST_CLOSURE)
        call = self._effects.call(callee.function, given[:count])
        self._call.callees.append((call, way))
        return self.apply(call.result, given[count:], way) if given[count:] else call.result

    def read(self, target: core.Global) -> Known:
        if function := target.function:
            return Closure(function)
        self._call.callees.append((self._effects.call(self._effects.initialiser(target), ()), Way.READ))
        if target.assignable:
            self._call.effect |= Effect.ORDERED
        return None

    def _primitive(self, node: core.Primitive, operands: list[Known]) -> Known:
        row = node.row
        if "effect" in row.traits and "unseen" not in row.traits:
            self._call.effect |= Effect.ORDERED
        # A failure that ends the run can be tried out on any thread, and then repeated.
        if "world" in row.traits and "fails" not in row.traits:
            self._call.act = node
        if "loops" in row.traits:
            self.apply(operands[0], ["_num", "_num", "_list"], Way.DESCENT)
        if row.name in with_trait("gives_argument") or row.result == "seq":
            return operands[0]
        return TYPE_NAMES.get(row.result)

    def _descends(self, use: Point) -> bool:
        """Whether an operator is applied to no more than the function was given. One of the user's must apply it to
        less, as `vec+vec` adds members."""
        steps = [self._definitions.get(each) for each in use.operands]
        if self._ends:
            return not any(step and isinstance(step.node, core.Operate) for step in steps)
        owners = [step.operands[0] if step and isinstance(step.node, core.Member) else None for step in steps]
        roots = [owner or each for owner, each in zip(owners, use.operands, strict=True)]
        numbers = [each for each in roots if isinstance(each, Static) and constant(each) == "_num"]
        are_given = all(each in self._parameters or each in numbers for each in roots)
        return are_given and any(owners) and (all(owners) or len(set(roots)) == len(roots))


def constant(atom: Static) -> Known:
    match atom.value:
        case core.Function() as function:
            return Closure(function)
        case Aggregate(shape):
            return shape.type_name if shape else "_list"
    return {float: "_num", str: "_str", Truth: "_bool"}.get(type(atom.value))


def _type_name(known: Known) -> str | None:
    return "_func" if isinstance(known, Closure) else known


def _without_types(known: Known) -> Known:
    if not isinstance(known, Closure):
        return None
    return Closure(known.function, tuple([_without_types(each) for each in known.held]))


def _cut(known: Known, depth: int) -> Known:
    """A closure that holds many others counts as several levels, which bounds its size as well as its depth."""
    if not isinstance(known, Closure):
        return known
    left = depth - max(1, sum([isinstance(each, Closure) for each in known.held]).bit_length())
    return Closure(known.function, tuple([_cut(each, left) for each in known.held])) if depth > 0 else None


def _functions_in(atoms: Iterable[Atom]) -> Iterator[core.Function]:
    pending = [each.value for each in atoms if isinstance(each, Static)]
    for value in pending:
        if isinstance(value, core.Function):
            yield value
        elif isinstance(value, Aggregate):
            pending += [each.value for each in value.parts]
