"""Lets what is known of a list travel through calls and recursion.

A routine assumes of a parameter what it would otherwise test, if its callers in loops have all proved that. One that
hands a list round and round through calls needs that only of the calls within. Any other caller goes through a gate,
which makes the tests once.

    gate(%xs):                          solve(%xs):
      guard is_cheap_to_own %xs           %ys = unchanged %xs!             (was: writable)
      %own = writable %xs!                %zs = call solve with %ys!
      tail call solve with %own!          %ws = unchanged %zs!             (was: kind_is, writable)
"""

from collections.abc import Callable

from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.evaluator.gates import Requirement
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.nodes import Block, Rep, Var
from fxjit.specialize.ir.operations import Does, Level
from fxjit.specialize.passes.borrowed_parameters import spread
from fxjit.specialize.passes.facts import SAME_LENGTH, UNKNOWN, Fact, Facts, Node, Sharing, claim_of, loans
from fxjit.specialize.passes.reference_counting import insert_counts

Call = ir.Invoke | ir.TailInvoke
TEST_FOR = {Level.PACKED: "is_packed_as", Level.OWN: "is_cheap_to_own"}


class Contracts:
    """First finds what each routine would like to assume. Then assumes it all, and takes back what does not hold.
    `facts` has what is then known in each routine that runs repeatedly."""

    def __init__(self, program: Routines) -> None:
        self.facts: dict[ir.Routine, Facts] = {}
        self._program, self._assumed = program, dict[Var, Fact]()
        routines = [each for each in program.specialised if each.is_repeated]
        self._bodies = {each: Graph(each).usual for each in routines}
        self._only_read = _only_read(self._bodies)
        callees = {each: [c.callee for c in each.calls() if c.callee in self._bodies] for each in routines}
        self._cycles = cycles(callees)
        self._callers: dict[ir.Routine, dict[ir.Routine, None]] = {each: {} for each in routines}
        for caller in routines:
            for callee in callees[caller]:
                self._callers[callee][caller] = None
        self._wanted: dict[Var, Fact] = {}  # The most that is tested of a parameter.
        self._handed_round: set[Var | None] = set()
        self._settle(self._note_wants)
        for routine in routines:
            for each in routine.parameters:
                wanted = self._wanted.get(each, UNKNOWN)
                if wanted.kind and (self._callers[routine] or each in self._handed_round):
                    may_own = program.may_require_own(routine) and not each.is_borrowed
                    self._assumed[each] = wanted if may_own else wanted._replace(level=Level.PACKED)
        self._settle(self._check_assumptions)

    def add_gates(self) -> None:
        gates: dict[ir.Routine, ir.Routine] = {}
        proved = {node: operands for facts in self.facts.values() for node, operands in facts.at.items()}
        for call in [call for each in self._program.specialised + self._program.plain for call in each.calls()]:
            needs = [self._assumed.get(each, UNKNOWN) for each in call.callee.parameters]
            has = proved.get(call) or [UNKNOWN] * len(needs)
            if not all(fact.implies(need.kind, need.level) for need, fact in zip(needs, has, strict=True)):
                if call.callee not in gates:
                    tests = [
                        Requirement(i, TEST_FOR[each.level], each.kind) for i, each in enumerate(needs) if each.kind
                    ]
                    gates[call.callee] = self._program.add_gate(call.callee, tests)
                    insert_counts(gates[call.callee])
                call.callee = gates[call.callee]

    def _settle(self, learn: Callable[[ir.Routine, Node, list[Fact]], None]) -> None:
        self._promised: dict[ir.Routine, list[Fact]] = {}
        self._stale = dict.fromkeys(self._bodies)
        while self._stale:
            routine = self._stale.popitem()[0]
            given = {each: self._assumed.get(each, UNKNOWN) for each in routine.parameters if each.rep is Rep.HEAP}
            facts = self.facts[routine] = Facts(self._bodies[routine], given, self._results_of, self._only_read)
            for node, operands in facts.at.items():
                learn(routine, node, operands)
                if isinstance(node, ir.Return | ir.TailInvoke):
                    self._promise(
                        routine, operands if isinstance(node, ir.Return) else self._results_of(node.callee, operands)
                    )

    def _results_of(self, callee: ir.Routine, arguments: list[Fact]) -> list[Fact] | None:
        if callee not in self._promised:
            return None if callee in self._bodies else [UNKNOWN] * len(callee.results)
        given, found = dict[Var | None, Fact](zip(callee.parameters, arguments, strict=True)), []
        for result in self._promised[callee]:
            source = given.get(result.origin, UNKNOWN)
            growth = source.growth if result.growth == SAME_LENGTH else None
            found.append(result._replace(origin=source.origin, growth=growth, has_moved=True))
        return found

    def _promise(self, routine: ir.Routine, results: list[Fact] | None) -> None:
        if results is not None:
            met = [
                old.meet(new).widened() for old, new in zip(self._promised.get(routine, results), results, strict=True)
            ]
            if met != self._promised.get(routine):
                self._promised[routine] = met
                self._stale |= self._callers[routine]

    def _note_wants(self, routine: ir.Routine, node: Node, operands: list[Fact]) -> None:
        if isinstance(node, ir.Op) and (claim := claim_of(node)) and claim[1] > Level.FITS:
            # A test of the exact kind is made only once the list is known not to be empty.
            if node.does < Does.VALUE or node.name == "writable":
                self._want(
                    routine, operands[0].origin, Fact(claim[0], Level.PACKED if claim[1] < Level.OWN else Level.OWN)
                )
        elif isinstance(node, Call):
            for parameter, fact in zip(node.callee.parameters, operands, strict=True):
                if parameter in self._wanted:
                    self._want(routine, fact.origin, self._wanted[parameter])
                    self._handed_round.add(fact.origin if routine.comes_round else None)

    def _want(self, routine: ir.Routine, parameter: Var | None, wanted: Fact) -> None:
        if parameter:
            before = self._wanted.get(parameter, wanted._replace(level=Level.NOTHING))
            after = UNKNOWN if before.kind != wanted.kind else max(before, wanted, key=lambda each: each.level)
            if after != before:
                self._wanted[parameter] = after
                self._stale |= self._callers[routine]

    def _check_assumptions(self, routine: ir.Routine, node: Node, operands: list[Fact]) -> None:
        if not isinstance(node, Call):
            return
        is_within = routine in self._cycles and self._cycles[routine] is self._cycles.get(node.callee)
        for parameter, given in zip(node.callee.parameters, operands, strict=True):
            assumed = self._assumed.get(parameter, UNKNOWN)
            may_use_gate = not is_within and parameter in self._handed_round and given.sharing < Sharing.EVIDENT
            if not (may_use_gate or given.implies(assumed.kind, assumed.level)):
                is_packed = given.implies(assumed.kind, Level.PACKED)
                self._assumed[parameter] = Fact(assumed.kind, Level.PACKED) if is_packed else UNKNOWN
                self._stale[node.callee] = None


def _only_read(bodies: dict[ir.Routine, list[Block]]) -> set[Var]:
    """The borrowed parameters that no routine retains, but in a side exit."""
    found: list[tuple[Var, Var | None]] = []
    for blocks in bodies.values():
        inside = set(blocks)
        found += [loan for block in blocks for node in block.nodes() for loan in loans(node, inside)]
    retained = {each for each, borrower in found if borrower is None}
    spread(retained, [(borrower, each) for each, borrower in found if borrower])
    return {each for routine in bodies for each in routine.parameters if each.is_borrowed} - retained
