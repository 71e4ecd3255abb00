"""What is known at each node of a routine, found by one walk forwards.

Of a list: its kind, whether it is shared, and which parameter it is a version of. Of anything else: which values have
been computed, and which guards passed, on every way there. `ranges` adds what is known of integers in a loop.

Counts are in place, so a list can come to be shared only where it is retained, or lent to something that may retain it.
"""

from collections.abc import Callable, Container, Hashable, Iterator
from enum import IntEnum
from functools import reduce
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Loop
from fxjit.specialize.ir.nodes import Block, Operand, RowFormat, Var
from fxjit.specialize.ir.operations import Does, Level
from fxjit.specialize.ir.ownership import uses

Node = ir.Instruction | ir.Terminator


class Sharing(IntEnum):
    NONE = 0
    POSSIBLE = 1
    EVIDENT = 2


class Fact(NamedTuple):
    """`origin` is the parameter that a list is a version of, and the fields after it say what has happened since."""

    kind: Operand | None = None
    level: Level = Level.NOTHING
    is_regular: bool = False  # It is an object that has its mark.
    origin: Var | None = None
    growth: tuple[int, int] | None = None  # The fewest and the most elements that it has gained.
    has_moved: bool = False  # Its buffer may be another, even if the origin was ready for a change.
    sharing: Sharing = Sharing.NONE

    def meet(self, other: "Fact") -> "Fact":
        level = min(self.level, other.level) if self.kind == other.kind else Level.NOTHING
        origin = self.origin if self.origin is other.origin else None
        both = self.growth + other.growth if origin and self.growth and other.growth else None
        growth, has_moved = both and (min(both), max(both)), self.has_moved or other.has_moved
        is_regular, sharing = self.is_regular and other.is_regular, max(self.sharing, other.sharing)
        return Fact(self.kind if level else None, level, is_regular, origin, growth, has_moved, sharing)

    def implies(self, kind: Operand | None, level: Level) -> bool:
        return not level or (self.kind == kind and self.level >= level)

    def lent(self, sharing: Sharing = Sharing.POSSIBLE) -> "Fact":
        return self._replace(level=min(self.level, Level.EXACT), sharing=max(self.sharing, sharing))

    def widened(self) -> "Fact":
        """For what may happen any number of times."""
        return self if self.growth in (None, SAME_LENGTH) else self._replace(growth=None)


UNKNOWN = Fact()
SAME_LENGTH = 0, 0
Results = Callable[[ir.Routine, list[Fact]], list[Fact] | None]  # None if the call is not yet known to return.


class Known(NamedTuple):
    """`values` has results by the keys of their operations, and the outcomes of conditions."""

    lists: dict[Operand, Fact]
    values: dict[Hashable, Operand]

    def of(self, operand: Operand) -> Fact:
        return self.lists.get(operand, UNKNOWN) if isinstance(operand, Var) else UNKNOWN

    def key(self, op: ir.Op) -> Hashable:
        """None for an operation that may give something else the next time, or gives a reference."""
        if op.does > Does.HEADER or not op.result or op.result.is_counted:
            return None
        fact = self.of(op.operands[0]) if op.name == "length" else UNKNOWN
        return ir.value_key(op.name, [fact.origin] if fact.origin and fact.growth == SAME_LENGTH else op.operands)


def claim_of(op: ir.Op) -> tuple[Operand, Level] | None:
    """The kind and the level that it tests for, or brings about."""
    if not (level := op.declared.level):
        return None
    kind = op.operands[1] if len(op.operands) > 1 else "NUMBERS"
    return (kind, level) if isinstance(kind, str | RowFormat) else None


def loans(node: Node, inside: Container[Block]) -> list[tuple[Var, Var | None]]:
    """Each reference that is lent, with the parameter that borrows it, or with None if anything may become of it."""
    if isinstance(node, ir.Op):
        return [] if node.does < Does.VALUE or node.does is Does.RELEASE else [(each, None) for each in uses(node)[1]]
    if not isinstance(node, ir.Jump | ir.Invoke | ir.TailInvoke):
        return []
    parameters = (node.target if isinstance(node, ir.Jump) else node.callee).parameters
    is_followed = not (isinstance(node, ir.Invoke) and node.odd in inside)  # The callee's side exit may have kept it.
    return [
        (each, parameter if is_followed else None)
        for each, parameter in zip(node.operands, parameters, strict=True)
        if isinstance(each, Var) and each.is_counted and parameter.is_borrowed
    ]


class Facts:
    """For some blocks, of which the first dominates the others. `given` has the parameters that are followed from
    there. `only_read` has the borrowed parameters that no routine retains."""

    def __init__(
        self,
        blocks: list[Block],
        given: dict[Var, Fact],
        results_of: Results = lambda callee, arguments: [],
        only_read: Container[Var | None] = (),
    ) -> None:
        self.blocks, self._results_of, self._only_read = blocks, results_of, only_read
        self._tests, self._inside = ir.definitions_in(blocks), set(blocks[1:])
        start = {each: fact._replace(origin=each, growth=SAME_LENGTH) for each, fact in given.items()}
        self._entering = {blocks[0]: dict[Operand, Fact](start.items())}
        self._is_stale = True
        while self._is_stale:
            self._is_stale = False
            self.at = {node: [*map(known.of, getattr(node, "operands", ()))] for node, known in self.walk()}

    def walk(self, numbers_values: bool = False) -> Iterator[tuple[Node, Known]]:
        """Each node that can be reached, with what is known just before it."""
        self._done = set[Block]()
        self._values: dict[Block, dict[Hashable, Operand]] = {}
        for block in (each for each in self.blocks if each in self._entering):
            self._done.add(block)
            known = Known(dict(self._entering[block]), self._values.get(block, {}))
            for node in block.nodes():
                yield node, known
                if numbers_values and isinstance(node, ir.Op) and node.result and (key := known.key(node)):
                    known.values.setdefault(key, node.result)
                if not self._step(node, known):
                    break

    def _step(self, node: Node, known: Known) -> bool:
        """Whether it may go on."""
        operands = [*map(known.of, node.operands)] if isinstance(node, ir.Jump | ir.Invoke) else []
        is_retain = isinstance(node, ir.Op) and node.does is Does.RETAIN
        for each, borrower in loans(node, self._inside):
            if (each in known.lists or is_retain) and (isinstance(node, ir.Jump) or borrower not in self._only_read):
                known.lists[each] = known.of(each).lent(Sharing.EVIDENT if is_retain else Sharing.POSSIBLE)
        if isinstance(node, ir.Op):
            if node.result and Does.READY <= node.does <= Does.SHORTEN:
                known.lists[node.result] = _next_version(node, known.of(node.operands[0]))
            elif node.does is Does.NOTHING:
                _note_passed(node, known)
            return True
        if isinstance(node, ir.Jump):
            for each, fact in zip(node.target.parameters, operands, strict=True):
                if each.is_counted:
                    fact = fact.widened() if node.target in self._done else fact
                    known.lists[each] = fact.lent() if each.is_borrowed else fact
        for target in self._inside.intersection(ir.targets(node)):
            self._arrive(target, known)
        if isinstance(node, ir.Guard):
            known.values[node.condition] = True
            if test := self._tests.get(node.condition):
                _note_passed(test, known)
        elif isinstance(node, ir.Invoke):
            if (results := self._results_of(node.callee, operands)) is None:
                return False
            known.lists.update(zip(node.results, results, strict=False))
        return True

    def _arrive(self, target: Block, known: Known) -> None:
        others = self._values.get(target)
        self._values[target] = dict(known.values if others is None else others.items() & known.values.items())
        lists = dict(known.lists)
        if (before := self._entering.get(target)) is not None:
            lists = {each: old if lists.get(each) is old else old.meet(known.of(each)) for each, old in before.items()}
            self._is_stale |= target in self._done and lists != before
        self._entering[target] = lists


class Iteration(Facts):
    """One way round a loop. `round` has the references that always come round as versions of themselves."""

    def __init__(self, loop: Loop) -> None:
        self._parameters = loop.header.parameters
        super().__init__(loop.blocks, {each: UNKNOWN for each in self._parameters if each.is_counted})
        self.round = self.coming_round(loop.latches)

    def coming_round(self, latches: list[Block]) -> dict[Var, Fact]:
        columns = zip(self._parameters, *[self.at[each.end] for each in latches], strict=True)
        return {each: fact for each, *facts in columns if (fact := reduce(Fact.meet, facts)).origin is each}


def _note_passed(test: ir.Op, known: Known) -> None:
    """A list may have come to be shared since the test was made, so only its kind is taken from that."""
    if test.declared.proves and isinstance(subject := test.operands[0], Var):
        fact, claim = known.of(subject), claim_of(test)
        if test.declared.proves == "regular":
            known.lists[subject] = fact._replace(is_regular=True)
        elif claim and (level := min(claim[1], Level.EXACT)) > fact.level:
            known.lists[subject] = fact._replace(kind=claim[0], level=level)


def _next_version(op: ir.Op, old: Fact) -> Fact:
    if claim := claim_of(op):
        has_moved = old.has_moved or old.sharing is not Sharing.NONE
        return old._replace(kind=claim[0], level=claim[1], has_moved=has_moved, sharing=Sharing.NONE)
    if op.does is Does.LENGTHEN:
        return old._replace(growth=old.growth and (old.growth[0] + 1, old.growth[1] + 1))
    return old._replace(growth=None, has_moved=True) if op.does is Does.SHORTEN else old
