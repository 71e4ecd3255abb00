"""Follows what has been proved of each list through a routine: its kind, that it is unshared, and its length.

Counts are in place, so a list can come to be shared only where it is retained, or lent to something that may retain
it. What a routine may assume of its parameters, and promises of its results, is its contract.
"""

from collections.abc import Iterator, Mapping
from dataclasses import field
from enum import IntEnum
from typing import NamedTuple

from fxjit.core.record import record
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, RowFormat, Var
from fxjit.specialize.ir.ownership import RELEASES, RETAINS, uses
from fxjit.specialize.passes.borrowed_parameters import spread
from fxjit.specialize.passes.list_versions import FIELD_WRITES, READS


class Level(IntEnum):
    """Each implies those before it."""

    NOTHING = 0
    PACKED = 1  # It is of the kind, or empty.
    EXACT = 2
    OWN = 3  # It can be changed in place.


# What each test proves if it passes, and what each step that gets a list ready leaves proved.
TESTS = {"is_packed_as": Level.PACKED, "kind_is": Level.EXACT, "has_kind": Level.EXACT, "is_own": Level.OWN}
READYING = ("writable", "extensible", "unchanged")
RESIZING = ("lengthened", "without_end")
KEEPING = ("put_packed", *FIELD_WRITES, "replace_word", "exchange_word", "unchanged_blank", *RESIZING)
HARMLESS = {*READS, *RELEASES, *TESTS, "is_list", "is_list_of_numbers", "capacity_of", "keep"}


class Proof(NamedTuple):
    """`origin` is the index of the parameter that the list is a version of."""

    kind: Operand | None = None
    level: Level = Level.NOTHING
    origin: int | None = None
    has_same_length: bool = False
    is_shared: bool = False  # Evidently, on some path.

    def meet(self, other: "Proof") -> "Proof":
        level = min(self.level, other.level) if self.kind == other.kind else Level.NOTHING
        origin = self.origin if self.origin == other.origin else None
        has_same_length = origin is not None and self.has_same_length and other.has_same_length
        return Proof(self.kind if level else None, level, origin, has_same_length, self.is_shared or other.is_shared)

    def implies(self, kind: Operand | None, level: Level) -> bool:
        return not level or (self.kind == kind and self.level >= level)

    def lent(self) -> "Proof":
        return self._replace(level=min(self.level, Level.EXACT))


UNKNOWN = Proof()
Proofs = dict[Operand, Proof]
Node = ir.Instruction | ir.Terminator


@record
class Contract:
    """`results` is None until some way to return has been found."""

    parameters: list[Proof]
    results: list[Proof] | None = None
    wanted: dict[int, Proof] = field(default_factory=dict)  # The most that is tested of a parameter.


def demand_of(op: ir.Op) -> tuple[Operand, Level] | None:
    """The kind and the level that would make it needless."""
    level = Level.OWN if op.name == "writable" else TESTS.get(op.name)
    return (op.operands[1], level) if level and isinstance(op.operands[1], str | RowFormat) else None


def without_ways_out(routine: ir.Routine) -> list[Block]:
    blocks = routine.blocks()
    inside = {block for block in blocks if not block.is_cold}
    for block in reversed(blocks):  # Some rare paths lead back.
        if not inside.isdisjoint(block.successors()):
            inside.add(block)
    return [block for block in blocks if block in inside]


def find_only_read(bodies: Mapping[ir.Routine, list[Block]]) -> set[Var]:
    loans: list[tuple[Var, Var | None]] = []
    for blocks in bodies.values():
        inside = set(blocks)
        loans += [loan for b in blocks for node in (*b.instructions, b.end) for loan in _loans(node, inside)]
    retained = {each for each, borrower in loans if borrower is None}
    spread(retained, [(borrower, each) for each, borrower in loans if borrower])
    return {each for routine in bodies for each in routine.parameters if each.is_eternal} - retained


def _loans(node: Node, inside: set[Block]) -> list[tuple[Var, Var | None]]:
    """Each reference that is lent, with the parameter that borrows it, or with None if anything may become of it."""
    if isinstance(node, ir.Op):
        return [] if node.name in HARMLESS else [(each, None) for each in uses(node)[1]]
    if not isinstance(node, ir.Jump | ir.Invoke | ir.TailInvoke):
        return []
    parameters = (node.target if isinstance(node, ir.Jump) else node.callee).parameters
    is_followed = not (isinstance(node, ir.Invoke) and node.odd in inside)  # The callee's way out may have kept it.
    return [
        (each, parameter if is_followed else None)
        for each, parameter in zip(node.operands, parameters, strict=True)
        if isinstance(each, Var) and each.is_counted and parameter.is_eternal
    ]


class Prover:
    """`blocks` are all but the ways out. `only_read` has the borrowed parameters that no routine retains in those."""

    def __init__(
        self, routine: ir.Routine, blocks: list[Block], contracts: Mapping[ir.Routine, Contract], only_read: set[Var]
    ) -> None:
        self.routine, self._blocks, self._contracts, self._only_read = routine, blocks, contracts, only_read
        self._tests, self._inside = ir.definitions_in(blocks), set(blocks)

    def run(self) -> list[tuple[Node, list[Proof]]]:
        """Each node that can be reached, with what is proved of its operands there."""
        given = self._contracts[self.routine].parameters
        known: Proofs = {
            each: proof._replace(origin=index, has_same_length=True)
            for index, (each, proof) in enumerate(zip(self.routine.parameters, given, strict=True))
            if each.rep is ir.Rep.HEAP
        }
        self._entering: dict[Block, Proofs] = {self.routine.start: known}
        self._is_stale = True
        while self._is_stale:
            self._is_stale, self._done = False, set[Block]()
            found = [each for block in self._blocks if block in self._entering for each in self._follow(block)]
        return found

    def results_of(self, callee: ir.Routine, arguments: list[Proof]) -> list[Proof] | None:
        contract = self._contracts.get(callee)
        if contract is None or contract.results is None:
            return None if contract else [UNKNOWN]
        found = []
        for result in contract.results:
            source = UNKNOWN if result.origin is None else arguments[result.origin]
            has_same_length = result.has_same_length and source.has_same_length
            found.append(result._replace(origin=source.origin, has_same_length=has_same_length))
        return found

    def _follow(self, block: Block) -> Iterator[tuple[Node, list[Proof]]]:
        self._done.add(block)
        known = dict(self._entering[block])
        for node in (*block.instructions, block.end):
            operands = getattr(node, "operands", ())
            proofs = [known.get(each, UNKNOWN) if isinstance(each, Var) else UNKNOWN for each in operands]
            yield node, proofs
            self._account_for(node, known)
            if isinstance(node, ir.Op):
                _note_result(node, proofs, known)
                continue
            if isinstance(node, ir.Jump):
                passed = zip(node.target.parameters, proofs, strict=True)
                known |= {each: proof.lent() if each.is_eternal else proof for each, proof in passed if each.is_counted}
            for target in self._inside.intersection(ir.targets(node)):
                self._arrive(target, known)
            if isinstance(node, ir.Guard):
                self._note_test(node.condition, known)
            elif isinstance(node, ir.Invoke):
                if (results := self.results_of(node.callee, proofs)) is None:
                    return
                known.update(zip(node.results, results, strict=False))

    def _account_for(self, node: Node, known: Proofs) -> None:
        is_retain = isinstance(node, ir.Op) and node.name in RETAINS
        for each, borrower in _loans(node, self._inside):
            if (each in known or is_retain) and (isinstance(node, ir.Jump) or borrower not in self._only_read):
                proof = known.get(each, UNKNOWN)
                known[each] = proof.lent()._replace(is_shared=proof.is_shared or is_retain)

    def _note_test(self, condition: Operand, known: Proofs) -> None:
        """Only the kind is taken from it: the list may have come to be shared since it was made."""
        if (test := self._tests.get(condition)) and (demand := demand_of(test)):
            proof, kind, level = known.get(test.operands[0], UNKNOWN), demand[0], min(demand[1], Level.EXACT)
            if not proof.implies(kind, level):
                known[test.operands[0]] = proof._replace(kind=kind, level=level)

    def _arrive(self, target: Block, known: Proofs) -> None:
        before = self._entering.get(target)
        if before is None:
            self._entering[target] = dict(known)
            return
        merged = {
            each: proof if known.get(each) is proof else proof.meet(known.get(each, UNKNOWN))
            for each, proof in before.items()
        }
        self._is_stale |= target in self._done and merged != before
        self._entering[target] = merged


def _note_result(op: ir.Op, operands: list[Proof], known: Proofs) -> None:
    if op.result and op.name in READYING:
        known[op.result] = operands[0]._replace(kind=op.operands[1], level=Level.OWN, is_shared=False)
    elif op.result and op.name in KEEPING:
        known[op.result] = operands[0]._replace(has_same_length=operands[0].has_same_length and op.name not in RESIZING)
