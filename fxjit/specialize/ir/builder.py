"""Writes a routine's blocks, and keeps track of what is known at the place being written."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import NoReturn

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.source import Place
from fxjit.specialize.ir import member_kinds, types
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.reasons import Reason
from fxjit.specialize.ir.types import Type
from fxjit.specialize.ir.values import Group, Single, Value, assemble, flag

_numbers = count()


class Unreachable(Exception):
    """The block being written has ended, and nothing runs after it."""


class Builder:
    """`facts` holds what is true here because of the guards passed and the branches taken: by variable, a better
    value than it was given; by other keys, results that need not be computed again. `origins` says how a
    variable was computed, for rules that look through it."""

    number_test = "is_ordinary_number"
    doubts_hints = False

    @property
    def packs_ints(self) -> bool:
        """Whether a list of whole numbers may be expected to hold them in 32 bits."""
        return False

    @property
    def guesses_small(self) -> bool:
        """Whether a whole number that is stored here may be guessed to fit them."""
        return False

    @property
    def guesses_whole(self) -> bool:
        """Whether a double may be guessed to be a whole number here."""
        return True

    @property
    def guesses_narrow(self) -> bool:
        """Whether a string may be guessed to have a byte for each character."""
        return False

    @property
    def is_rare(self) -> bool:
        """Whether what is written here had better be short than quick."""
        return self.block.is_cold

    def doubted(self, hint: Type) -> Type:
        """A hint about the heap, with whatever else a run has shown to be there."""
        return hint

    def __init__(self, block: Block, origin: ir.Origin | None = None) -> None:
        self.block = block
        self.origin = origin  # The user's expression that is being written.
        self.facts: dict[Hashable, Value] = {}
        self.origins: dict[Operand, tuple[str, list[Value]]] = {}
        self.blanks: dict[Operand, ir.Op] = {}  # What makes each list that is yet to be filled.
        self.wishes: dict[Operand, Callable[[], None]] = {}
        self.parameters: set[Operand] = set()
        self._trail: list[tuple[Hashable, Value | None]] = []

    @property
    def place(self) -> Place | None:
        return self.origin.place if self.origin else None

    def failure(self) -> Block:
        """Where a failed guard goes."""
        raise NotImplementedError

    def commit(self) -> None:
        """Something was just done that cannot be done again."""

    def note_members(self, shape: Shape, hints: list[Type]) -> None:
        """An object with such members goes onto the heap."""

    def note_double(self, whole: Shape | int, index: int) -> None:
        """An object of this shape, or a short list of this length, goes onto the heap with a double at this index."""

    def is_only_int(self, whole: Shape | int, index: int) -> bool:
        return False

    def note_large(self, whole: Shape | int, index: int) -> None:
        """Likewise, with an integer that is not proved to be MODEST."""

    def is_only_small(self, whole: Shape | int, index: int) -> bool:
        return False

    def keep_out_of_rows(self, shape: Shape) -> None:
        """Objects of this shape mix with other values, so a row would only have to be built into one again."""

    def may_be_in_rows(self, shape: Shape) -> bool:
        return False

    def note_loop(self, function: Type) -> None:
        """A loop that may be spread over cores calls such a function."""

    def is_cheap(self, function: core.Function) -> bool:
        """Whether a few calls of it are surely not worth a second core."""
        return False

    def may_write_out(self, function: core.Function) -> bool:
        """Whether a few calls of it may stand for a loop: it has none of its own, and this is to be no generic code."""
        return False

    def was_brief(self, function: core.Function) -> bool:
        """Whether the loop that calls it here has been too short to be worth the code for sharing it out."""
        return False

    def member_hints(self, shape: Shape) -> list[Type]:
        return [types.ANY] * len(shape.members)

    def member_kind(self, shape: Shape, index: int) -> ir.MemberKind:
        """What it is in a regular object."""
        return member_kinds.ANYTHING

    def variable(self, rep: Rep, name: str = "") -> Var:
        return Var(next(_numbers), rep, name)

    def twin(self, variable: Var) -> Var:
        """A new parameter like this one."""
        return Var(next(_numbers), variable.rep, variable.name, is_borrowed=variable.is_borrowed)

    def variables(self, kind: Type) -> tuple[list[Var], Value]:
        """Fresh registers for a value of this type, and that value."""
        registers = [self.variable(types.rep_of(leaf)) for leaf in types.leaves(kind)]
        return registers, assemble(kind, iter(registers))

    def add(self, instruction: ir.Instruction) -> None:
        instruction.origin = self.origin
        self.block.instructions.append(instruction)

    def op(self, rep: Rep, name: str, *operands: Operand, consumed: tuple[int, ...] = ()) -> Var:
        result = self.variable(rep)
        self.add(ir.Op(result, name, list(operands), consumed))
        return result

    def do(self, name: str, *operands: Operand, consumed: tuple[int, ...] = ()) -> None:
        self.add(ir.Op(None, name, list(operands), consumed))

    def part(self, name: str, whole: Operand, *operands: Operand) -> Var:
        """A word that is borrowed from the value that it is read out of."""
        result = self.op(Rep.WORD, name, whole, *operands)
        result.lender = whole if isinstance(whole, Var) else None
        result.is_borrowed = result.lender is None
        return result

    def member(self, owner: Operand, shape: Shape, index: int, name: str = "member_at") -> Var:
        result = self.part(name, owner, index)
        result.member = index, shape
        return result

    def pure(self, kind: Type, name: str, *operands: Operand) -> Single:
        """An operation on integers and references that gives the same whenever it is asked."""
        key = (name, *operands)
        if key not in self.facts:
            self.learn(key, Single(kind, self.op(types.rep_of(kind), name, *operands)))
        result = self.look(self.facts[key])
        assert isinstance(result, Single)
        return result

    def test(self, name: str, *operands: Operand) -> Operand:
        return self.pure(types.FLAG, name, *operands).operand

    def has_proved(self, name: str, *operands: Operand) -> bool:
        known = self.facts.get((name, *operands))
        return isinstance(known := known and self.look(known), Single) and known.operand is True

    def guard(self, condition: Operand, reason: Reason) -> None:
        """`reason` says what has happened if it fails."""
        if condition is False:
            self.give_up(reason)
        if condition is not True:
            self.add(ir.Guard(condition, self.failure(), reason))
            self.learn(condition, flag(True))

    def guard_at_start(self, reason: Reason, name: str, *operands: Operand) -> None:
        """A guard on parameters, which may as well come before everything else."""
        self.guard_here(reason, name, *operands)

    def guard_here(self, reason: Reason, name: str, *operands: Operand) -> None:
        self.guard(self.test(name, *operands), reason)

    def give_up(self, reason: Reason | None) -> NoReturn:
        self.end(ir.Jump(self.failure(), [], reason))
        raise Unreachable

    def end(self, terminator: ir.Terminator) -> None:
        terminator.origin = self.origin
        self.block.end = terminator

    def branch(self, condition: Operand) -> tuple[Block, Block]:
        arms = Block(self.block.is_cold), Block(self.block.is_cold)
        self.end(ir.Branch(condition, *arms))
        return arms

    def learn(self, key: Hashable, value: Value) -> None:
        self._trail.append((key, self.facts.get(key)))
        self.facts[key] = value

    def look(self, value: Value) -> Value:
        """The value, with all that is known of it here."""
        if isinstance(value, Group):
            parts = [self.look(part) for part in value.parts]
            if value.tag is types.Form.FALLIBLE and isinstance(failure := parts[0], Single):
                has_succeeded = self.facts.get(("int_equal", failure.operand, 0))
                outcome = has_succeeded and self.look(has_succeeded)
                if isinstance(outcome, Single) and isinstance(outcome.operand, bool):
                    return parts[1] if outcome.operand else Single(types.ERR, failure.operand)
            return value if parts == value.parts else Group(value.tag, parts, value.boxed)
        better = self.facts.get(value.operand) if isinstance(value.operand, Var) else None
        if better is None:
            return value
        return better if isinstance(better, Single) and better.operand is value.operand else self.look(better)

    @contextmanager
    def within(self, block: Block) -> Iterator[None]:
        """Writes one branch. What is learnt in it is forgotten after it."""
        self.block, mark = block, len(self._trail)
        with suppress(Unreachable):
            yield
        while len(self._trail) > mark:
            key, earlier = self._trail.pop()
            if earlier is None:
                del self.facts[key]
            else:
                self.facts[key] = earlier
