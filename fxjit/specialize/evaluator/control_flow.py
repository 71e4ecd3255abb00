"""Control flow in a clone: its start, branches and joins, calls of other clones, and its returns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, reduce

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.source import Place
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.fusion import is_cheap
from fxjit.specialize.analysis.summaries import library_name
from fxjit.specialize.evaluator.clones import Clone, Clones, Inlined
from fxjit.specialize.evaluator.deoptimisation import Checkpoint, Continuation, Exits, waiting
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import types, values
from fxjit.specialize.ir.builder import Builder, Unreachable
from fxjit.specialize.ir.guesses import Guess, is_doubted
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.operations import POLL, Does
from fxjit.specialize.ir.reasons import SURPRISE, Reason
from fxjit.specialize.ir.types import NEVER, Type
from fxjit.specialize.ir.values import Group, Path, Single, Value
from fxjit.specialize.profile import Arm
from fxjit.specialize.rules.boxing import coerce
from fxjit.specialize.rules.list_updates import prepare_blanks
from fxjit.specialize.rules.members import across_call
from fxjit.specialize.rules.numbers import SMALL_STEP, as_wished

LARGEST_CLONE = 20_000  # In instructions.
PLAIN_DATA = ("_num", "_bool", "_int32", "_u64", "_str", "_list")  # No function is in these, if none is in their parts.


def _takes_a_call(instruction: ir.Instruction) -> bool:
    if isinstance(instruction, ir.Op):
        return instruction.name in with_trait("calls_c") or instruction.does >= Does.UPDATE
    return isinstance(instruction, ir.Invoke)


class OverBudget(Exception):
    """The clone being written is too large to be worth compiling."""


class Flow(Builder):
    """A continuation of None stands for returning from the clone. Returns are written last, by `close`, since
    only then is the type that they must all have known."""

    def __init__(self, clones: Clones, clone: Clone) -> None:
        super().__init__(Block())
        self.clones = clones
        self.clone = clone
        self.checkpoint: Checkpoint | None = None
        self.first_checkpoint: Checkpoint | None = None
        self._exits = Exits(clones.generic)
        self._first_guards: set[tuple[Operand, ...]] = set()
        self.is_pure = True
        self.idle_arm: Arm | None = None  # What is being written has never run, from this one on.
        self.calls_made = 0
        self.has_called = False  # Or done something else that takes as long.
        self._idle: dict[Block, Arm] = {}  # Those of its blocks that deliver a result.
        self.head = Block()
        self._under_way: list[tuple[Inlined, Continuation | None]] = []
        self._arguments: list[Value] = []
        self._result: Type = NEVER
        self._returns: list[tuple[Block, Value, ir.Origin | None]] = []
        self._tail_calls: list[tuple[Block, Clone, Type, list[Operand], ir.Origin | None]] = []
        self._wished_parameters: set[Path] = set()
        self._wished_results: dict[Clone, set[Path]] = {}
        self.doubts_all_hints = self.doubts(Guess.ALL_TYPES)
        self.doubts_hints = clone.is_fallback or self.doubts(Guess.TYPES)
        if self.doubts_hints:
            self.number_test = "is_num"

    @property
    def guesses_whole(self) -> bool:
        return not (self.clone.is_fallback or self.doubts(Guess.NUMBERS, self.place))

    @property
    def packs_ints(self) -> bool:
        return not self.doubts(Guess.SMALL_LISTS)

    @property
    def guesses_small(self) -> bool:
        return self.guesses_whole and not self.doubts(Guess.SMALL_STORE, self.place)

    @property
    def guesses_narrow(self) -> bool:
        return not (self.clone.is_fallback or self.doubts(Guess.NARROW))

    def guesses_idle(self, arm: Arm | None) -> bool:
        guesses = Guess.IDLE, Guess.NO_SURPRISE
        is_known_to_run = any(self.doubts(each) or is_doubted(self.clones.doubts, each, arm) for each in guesses)
        return self.clones.may_recompile and not is_known_to_run

    def blaming(self, reason: Reason, arm: Arm | None) -> Reason:
        """A large program cannot afford a round of compiling for each clause."""
        return reason if self.clones.graph.heat.is_large else reason._replace(arm=arm)

    def doubts(self, guess: Guess, place: Place | None = None) -> bool:
        return is_doubted(self.clones.doubts, guess, place.position if place else self.clone.routine.family)

    def doubted(self, hint: Type) -> Type:
        if self.doubts_all_hints:
            return types.ANY
        return types.join_hints(hint, types.ERR) if self.doubts_hints else hint

    def failure(self) -> Block:
        assert self.checkpoint
        self.is_pure = False
        return Block() if self.clone.is_root else self._exits.side_exit(self.checkpoint, self.origin)

    def add(self, instruction: ir.Instruction) -> None:
        self.clone.size += 1
        self.calls_made += isinstance(instruction, ir.Invoke) or (
            isinstance(instruction, ir.Op) and instruction.does is Does.ANYTHING
        )
        self.has_called |= not self.block.is_cold and _takes_a_call(instruction)
        if self.clone.size > LARGEST_CLONE and not self.clone.is_root:
            raise OverBudget
        super().add(instruction)

    def commit(self) -> None:
        self.checkpoint = None
        self.is_pure = False

    def note_members(self, shape: Shape, hints: list[Type]) -> None:
        for index, hint in enumerate(hints):
            self.clones.add_hint((shape, index), hint)

    def note_double(self, whole: Shape | int, index: int) -> None:
        self.clones.add_hint(("doubles", whole, index), types.ANY)

    def is_only_int(self, whole: Shape | int, index: int) -> bool:
        return not self.clones.graph.host and self.clones.hint(("doubles", whole, index), self.clone) is NEVER

    def note_large(self, whole: Shape | int, index: int) -> None:
        self.clones.add_hint(("large", whole, index), types.ANY)

    def is_only_small(self, whole: Shape | int, index: int) -> bool:
        return self.clones.hint(("large", whole, index), self.clone) is NEVER

    def keep_out_of_rows(self, shape: Shape) -> None:
        self.clones.add_hint(shape, types.ANY)

    def may_be_in_rows(self, shape: Shape) -> bool:
        return self.clones.hint(shape, self.clone) is NEVER

    def note_loop(self, function: Type) -> None:
        self.clone.loops.append((self.place, function))

    def is_cheap(self, function: core.Function) -> bool:
        return is_cheap(function, self.clones.graph.program)

    def may_write_out(self, function: core.Function) -> bool:
        return not self.clone.is_root and self.clones.graph.is_straight(function)

    def was_brief(self, function: core.Function) -> bool:
        graph, origin = self.clones.graph, self.origin
        if not (graph.heat.is_partial and origin):
            return False
        key = graph.flats.lifting.nearest_key(origin.function)
        return graph.heat.is_brief(origin.place, key) and graph.is_straight(function)

    def member_hints(self, shape: Shape) -> list[Type]:
        return [self.clones.hint((shape, index), self.clone) for index in range(len(shape.members))]

    def member_kind(self, shape: Shape, index: int) -> ir.MemberKind:
        if self.doubts_hints or self.doubts_all_hints:
            return super().member_kind(shape, index)
        return self.clones.members.of_member(shape, index, partial(self.clones.inferred_kind, reader=self.clone))

    def guard_at_start(self, reason: Reason, name: str, *operands: Operand) -> None:
        if (name, *operands) not in self._first_guards:
            self._first_guards.add((name, *operands))
            assert self.first_checkpoint
            first, failure = Builder(Block(), self.origin), self._exits.side_exit(self.first_checkpoint, None)
            first.add(ir.Guard(first.test(name, *operands), failure, reason))
            self.head.instructions[:0] = first.block.instructions

    def open(self) -> tuple[list[Value], Operand]:
        """Starts the routine, and the loop that a tail call to itself jumps to. Gives the arguments and the site."""
        function, routine = self.clone.function, self.clone.routine
        self.clone.uses, self.clone.inlined, self.clone.boxed, self.clone.loops = {}, {}, [], []
        self.clone.size = 0
        registers, arguments = self.variables(self.clone.parameters)
        assert isinstance(arguments, Group)
        pairs = zip(function.parameters, self.clone.parameters.parts, strict=True)
        names = [name for parameter, kind in pairs for name in values.register_names(parameter.name or "x", kind)]
        if function.place is None:
            registers, names = [*registers, self.variable(Rep.INT)], [*names, "site"]
        for register, name in zip(registers, names, strict=True):
            register.name = name
        self.head.parameters, self._arguments = registers, arguments.parts
        self.parameters.update(registers)
        for _, leaf in values.leaves(arguments):
            if self.doubts_hints and isinstance(leaf.type, types.Mixed):
                leaf.type = types.hinted(self.doubted(leaf.type))
        self._take_wishes(arguments, self._wished_parameters.add, with_objects=True)
        routine.parameters = [self.variable(register.rep, register.name) for register in registers]
        routine.start = self.block
        self.end(ir.Jump(self.head, list(routine.parameters)))
        return arguments.parts, 0 if function.place else registers[-1]

    def _take_wishes(self, value: Value, wish: Callable[[Path], None], with_objects: bool = False) -> None:
        for path, leaf in values.leaves(value):
            if (leaf.type in types.WHOLES and not self.clone.is_fallback) or (
                with_objects and isinstance(leaf.type, types.Object)
            ):
                self.wishes[leaf.operand] = partial(wish, path)

    @contextmanager
    def arm(self, block: Block, checkpoint: Checkpoint | None) -> Iterator[None]:
        self.checkpoint = checkpoint
        self.is_pure = False
        with self.within(block):
            yield

    @contextmanager
    def aside(self) -> Iterator[None]:
        """What is written meanwhile is dropped, but the clones that it calls are kept."""
        kept = self.block, self.checkpoint, self.origin, self.calls_made
        with self.within(Block()):
            yield
        self.block, self.checkpoint, self.origin, self.calls_made = kept

    @contextmanager
    def noting(self, call: Inlined, continuation: Continuation | None) -> Iterator[None]:
        """Notes the type of what an inlined call delivers."""
        self.clone.inlined.setdefault(call, NEVER)
        self._under_way.append((call, continuation))
        try:
            yield
        finally:
            self._under_way.pop()

    def note_if_boxed(self, place: Place | None, kind: Type) -> None:
        if place and (kind is types.ANY or len(types.alternatives(kind)) > 1):
            self.clone.boxed.append((place, kind))

    def _note_result(self, kind: Type, continuation: Continuation | None) -> None:
        if continuation is None:
            self.note_if_boxed(self.place, kind)
        for call, awaited in reversed(self._under_way):
            if awaited is continuation and call[0].place:
                self.clone.inlined[call] = types.join_outcomes(self.clone.inlined[call], kind)

    def deliver(self, value: Value, continuation: Continuation | None) -> None:
        value = self.look(value) if continuation or self.clone.is_root else across_call(self, self.look(value))
        wished = self.clones.wished_joins.get(continuation.step) if continuation else self.clone.wished_results
        if wished and not (continuation and continuation.step in self.clone.boxed_joins):
            self.checkpoint = self.checkpoint or Checkpoint(value, waiting(self, continuation))
            value = as_wished(self, value, wished)
        self._note_result(value.type, continuation)
        if self.idle_arm and not (continuation and continuation.is_idle):
            self._idle[self.block] = self.idle_arm
        if continuation:
            continuation.arrivals.append((self.block, value, self.checkpoint))
        else:
            self._returns.append((self.block, value, self.origin))

    def drop_surprises(self, continuation: Continuation) -> None:
        results = {block: value for block, value, _ in continuation.arrivals}
        dropped = self._surprises(results, NEVER, continuation)
        continuation.arrivals = [each for each in continuation.arrivals if each[0] not in dropped]

    def _surprises(self, results: dict[Block, Value], usual: Type, continuation: Continuation | None) -> set[Block]:
        """Makes side exits of the results that have never come, and would spoil the type of the others. Not of one
        that is found after "nothing so far", though. Until another is known, any might spoil it."""
        if self._idle.keys().isdisjoint(results):
            return set()
        proven = [value for block, value in results.items() if block not in self._idle]
        usual = reduce(types.join_outcomes, [each.type for each in proven], usual)
        is_search = proven and usual is not types.FLAG and all(map(values.is_constant, proven))
        idle = [
            each for each in self._idle.keys() & results.keys() if not is_search or values.is_constant(results[each])
        ]
        found = {each for each in idle if usual is NEVER or types.is_spoilt_by(usual, results[each].type)}
        for block in (each for each in results if each in found):
            with self.within(block):
                self.checkpoint = Checkpoint(results[block], waiting(self, continuation))
                self.do("note_surprise")
                self.give_up(self.blaming(SURPRISE, self._idle[block]))
        return found

    def gather(self, continuation: Continuation) -> Value:
        """Joins the branches that have delivered a step's result."""
        arrivals = continuation.arrivals
        if not arrivals:
            raise Unreachable
        self.block, result, self.checkpoint = arrivals[0]
        if len(arrivals) == 1:
            return result
        kind: Type = NEVER
        for _, value, checkpoint in arrivals:
            kind = types.join_outcomes(kind, value.type)
            if checkpoint is not self.checkpoint:
                self.checkpoint = None
        self._keep_in_registers([value for _, value, _ in arrivals])
        kind, joined = types.bounded(kind), Block()
        if types.is_unsure(kind) and continuation.step in self.clones.wished_joins.keys() - self.clone.boxed_joins:
            self.clone.boxed_joins.add(continuation.step)
            self.clones.mark(self.clone)
        joined.parameters, result = self.variables(kind)
        for block, value, _ in arrivals:
            with self.within(block):
                self.end(ir.Jump(joined, coerce(self, value, kind)))
        self.block = joined
        if (
            kind is types.FLAG
            and len(flags := {value.operand for _, value, _ in arrivals if isinstance(value, Single)}) == 1
        ):
            return Single(kind, only) if isinstance(only := flags.pop(), bool) else result
        self._take_wishes(result, partial(self._wish_for_join, continuation))
        return result

    def _keep_in_registers(self, meeting: list[Value]) -> None:
        """Where a new object meets a parameter that is on the heap, it is better to take the parameter apart."""
        made = {value.tag for value in meeting if isinstance(value, Group) and value.boxed is None}
        for value in meeting:
            if isinstance(value, Single) and isinstance(kind := value.type, types.Object) and kind.shape in made:
                hints = self.member_hints(kind.shape)
                if value.operand in self.wishes and not any(hint == kind or types.is_unsure(hint) for hint in hints):
                    self.wishes[value.operand]()

    def _compare_turns(self, arguments: Group) -> None:
        """Learns from a call to itself. A parameter that is stepped by a constant is a counter, and so an integer."""
        for before, after in zip(self._arguments, arguments.parts, strict=True):
            self._keep_in_registers([before, after])
            match self._stepped(after):
                case Single(types.WHOLE | types.LONG, start) as counter if (
                    counter is not after and start in self.parameters
                ):
                    self.wishes.get(start, lambda: None)()

    def _stepped(self, value: Value) -> Value:
        match self.origins.get(value.operand) if isinstance(value, Single) else None:
            case "add" | "subtract", [start, Single(_, int(step))] if abs(step) <= SMALL_STEP:
                return self._stepped(start)
        return value

    def _wish_for_join(self, continuation: Continuation, path: Path) -> None:
        wished = self.clones.wished_joins.setdefault(continuation.step, set())
        if path not in wished:
            wished.add(path)
            self.clones.mark(self.clone)

    def invoke(self, callee: Clone, arguments: Group, site: Operand, continuation: Continuation | None) -> None:
        if callee is self.clone:
            self._compare_turns(arguments)
        operands = self._pass(callee, arguments)
        prepare_blanks(self, operands, callee.parameters)
        if callee.function.place is None:
            operands.append(site)
        callee.callers[self.place or self.clone] = None
        callee.routine.caller = callee.routine.caller or (
            self.origin.function if self.origin else self.clone.routine.caller
        )
        if continuation is None:
            self._note_result(callee.result, None)
        if callee is self.clone and continuation is None:
            self.end(ir.Jump(self.head, operands))
            return
        self.commit()
        self.clone.uses[callee] = callee.readers[self.clone] = None
        kind = callee.result
        if self.clone.is_root:
            result = self.variables(types.ANY if kind is NEVER else kind)[1]
        elif continuation is None and not self._wants_more_ints(kind):
            self._tail_calls.append((self.block, callee, kind, operands, self.origin))
            self._result = types.join_outcomes(self._result, kind)
            return
        else:
            result = self._call(callee, kind, operands, continuation)
            self._take_wishes(result, self._wished_results.setdefault(callee, set()).add)
        self.deliver(result, continuation)

    def _pass(self, callee: Clone, arguments: Group) -> list[Operand]:
        while True:
            if self.clones.graph.heat.is_large and callee is not self.clone:
                self._agree_on_objects(callee, arguments, callee.parameters)
            passed = as_wished(self, self.look(arguments), callee.wished_parameters)
            assert isinstance(passed, Group)
            self.clones.widen_parameters(callee, passed.type)
            if not self.clones.refresh(callee):
                return coerce(self, passed, callee.parameters)

    def _agree_on_objects(self, callee: Clone, value: Value, parameter: Type, path: Path = ()) -> None:
        """One clone takes an object from registers and from the heap, and to take it apart is the cheaper way."""
        match value, parameter:
            case Single(types.Object()), types.Spread(Shape()):
                callee.wished_parameters.add(path)
            case Group(Shape(), _, None), types.Object() if isinstance(types.bounded(value.type), types.Spread):
                self.clones.wish_for_parameters(callee, {path})
            case Group(tag, parts), types.Spread(other, kinds) if tag == other and len(parts) == len(kinds):
                for index, (part, kind) in enumerate(zip(parts, kinds, strict=True)):
                    self._agree_on_objects(callee, part, kind, (*path, index))

    def _wants_more_ints(self, kind: Type) -> bool:
        if kind is NEVER or not self.clone.wished_results or not self.guesses_whole:
            return False
        found = values.leaves(self.variables(kind)[1])
        return any(leaf.type in types.WHOLES and path in self.clone.wished_results for path, leaf in found)

    def _call(self, callee: Clone, kind: Type, operands: list[Operand], continuation: Continuation | None) -> Value:
        odd = Builder(Block(is_cold=True), self.origin)
        registers: list[Var] = []
        call = ir.Invoke(registers, callee.routine, operands, odd.block)
        self.add(call)
        if types.is_unsure(kind) and continuation and (kind is types.ANY or not self._passes_on_beats):
            # A word is as good as another, so an odd result is no reason to leave.
            joined = Block(parameters=[self.variable(Rep.WORD)])
            odd.end(ir.Jump(joined, [odd.op(Rep.WORD, "settle", odd.op(Rep.WORD, "odd_result"), consumed=(0,))]))
            registers.append(self.variable(Rep.WORD))
            self.end(ir.Jump(joined, [*registers]))
            self.block = joined
            return Single(kind, joined.parameters[0])
        word = odd.op(Rep.WORD, "odd_result") if continuation else None
        self._exits.go_on(odd, word, waiting(self, continuation))
        if kind is NEVER:
            self.end(ir.Jump(odd.block, []))
            raise Unreachable
        call.results, result = self.variables(kind)
        return result

    @property
    def _passes_on_beats(self) -> bool:
        """Whether an odd result may mean that a core is idle, and this call may have work for it."""
        points = self.clones.graph.flats[self.clone.function].points
        return self.has_proved(POLL) or any(library_name(each) == "beat" for each in points)

    def hand_over(self, checkpoint: Checkpoint) -> None:
        """Leaves the whole call to generic code."""
        self._result = types.ANY
        self.end(ir.Jump(self._exits.side_exit(checkpoint, None), []))

    def return_pending(self, word: Operand) -> None:
        self._result = types.ANY
        self.end(ir.ReturnOdd(word))

    def close(self) -> None:
        clone = self.clone
        dropped = self._surprises({block: value for block, value, _ in self._returns}, self._result, None)
        self._returns = [each for each in self._returns if each[0] not in dropped]
        returned = reduce(types.join_outcomes, [value.type for _, value, _ in self._returns], self._result)
        kind = types.widen(clone.result, returned)
        self.clones.set_result(clone, kind)
        clone.routine.results = [types.rep_of(leaf) for leaf in types.leaves(kind)]
        if clone.is_root and self.is_pure and self._returns and values.is_constant(self._returns[0][1]):
            is_plain = all(
                each is types.BITS or types.name_of(each) in PLAIN_DATA
                for each in types.within(self._returns[0][1].type)
            )
            if is_plain or self.clones.graph.flats.effects.may_fold_functions(clone.function):
                clone.constant = self._returns[0][1]
        for block, callee, result, operands, origin in self._tail_calls:
            self.origin = origin
            with self.within(block):
                if types.layout(result) == types.layout(kind):
                    self.end(ir.TailInvoke(callee.routine, operands))
                else:
                    self._returns.append((block, self._call(callee, result, operands, None), self.origin))
        for block, value, origin in self._returns:
            self.origin = origin
            with self.within(block):
                self.end(ir.Return(coerce(self, value, types.ANY if clone.is_root else kind)))
        self.clones.wish_for_parameters(clone, self._wished_parameters)
        if not self.clones.graph.is_for_teams(clone.function):
            for callee, paths in self._wished_results.items():
                self.clones.wish_for_results(callee, paths)
