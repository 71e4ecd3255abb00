"""Lets what has been proved of a list travel through calls and recursion, and drops the tests that this makes needless.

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
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Rep, Var
from fxjit.specialize.passes.dead_code import prune
from fxjit.specialize.passes.list_proofs import (
    UNKNOWN,
    Contract,
    Level,
    Node,
    Proof,
    Prover,
    demand_of,
    find_only_read,
    without_ways_out,
)
from fxjit.specialize.passes.reference_counting import insert_counts

Call = ir.Invoke | ir.TailInvoke
TEST_FOR = {Level.PACKED: "is_packed_as", Level.EXACT: "kind_is", Level.OWN: "is_cheap_to_own"}


def apply_contracts(routines: Routines) -> None:
    solver = Solver([each for each in routines.specialised if each.is_repeated], routines.may_require_own)
    solver.solve()
    proved = {node: proofs for found in solver.found.values() for node, proofs in found}
    gates: dict[ir.Routine, ir.Routine] = {}
    for call in [call for routine in routines.specialised + routines.plain for call in routine.calls()]:
        needs = solver.contracts[call.callee].parameters if call.callee in solver.contracts else []
        has = proved.get(call) or [UNKNOWN] * len(needs)
        if not all(proof.implies(need.kind, need.level) for need, proof in zip(needs, has, strict=False)):
            if call.callee not in gates:
                gates[call.callee] = _gate(routines, call.callee, needs)
            call.callee = gates[call.callee]
    for routine, found in solver.found.items():
        _drop_proved_tests(routine, found)


def _gate(routines: Routines, callee: ir.Routine, needs: list[Proof]) -> ir.Routine:
    tests = [Requirement(index, TEST_FOR[each.level], each.kind) for index, each in enumerate(needs) if each.kind]
    gate = routines.add_gate(callee, tests)
    insert_counts(gate)
    return gate


class Solver:
    """First finds what each routine would like to assume. Then assumes it all, and takes back what does not hold."""

    def __init__(self, routines: list[ir.Routine], may_require_own: Callable[[ir.Routine], bool]) -> None:
        self.contracts = {each: Contract([UNKNOWN] * len(each.parameters)) for each in routines}
        self.found: dict[ir.Routine, list[tuple[Node, list[Proof]]]] = {}
        self._may_require_own = may_require_own
        bodies = {each: without_ways_out(each) for each in routines}
        only_read = find_only_read(bodies)
        self._provers = {each: Prover(each, bodies[each], self.contracts, only_read) for each in routines}
        callees = {each: [c.callee for c in each.calls() if c.callee in self.contracts] for each in routines}
        self._cycles = cycles(callees)
        self._callers: dict[ir.Routine, dict[ir.Routine, None]] = {each: {} for each in routines}
        for caller in routines:
            for callee in callees[caller]:
                self._callers[callee][caller] = None
        self._handing_round: set[tuple[ir.Routine, int]] = set()
        self._stale: dict[ir.Routine, None] = {}

    def solve(self) -> None:
        self._settle(self._note_wants)
        for routine, contract in self.contracts.items():
            contract.results = None
            for index, wanted in contract.wanted.items():
                if self._callers[routine] or (routine, index) in self._handing_round:
                    may_own = self._may_require_own(routine) and not routine.parameters[index].is_eternal
                    contract.parameters[index] = wanted if may_own else wanted._replace(level=Level.PACKED)
        self._settle(self._check_assumptions)

    def _settle(self, learn: Callable[[ir.Routine, Node, list[Proof]], None]) -> None:
        self._stale = dict.fromkeys(self.contracts)
        while self._stale:
            routine = self._stale.popitem()[0]
            self.found[routine] = self._provers[routine].run()
            for node, proofs in self.found[routine]:
                learn(routine, node, proofs)
                if isinstance(node, ir.TailInvoke):
                    self._note_results(routine, self._provers[routine].results_of(node.callee, proofs))
                elif isinstance(node, ir.Return):
                    self._note_results(routine, proofs)

    def _note_results(self, routine: ir.Routine, results: list[Proof] | None) -> None:
        contract = self.contracts[routine]
        if results is not None:
            met = results if contract.results is None else list(map(Proof.meet, contract.results, results))
            if met != contract.results:
                contract.results = met
                self._stale |= self._callers[routine]

    def _note_wants(self, routine: ir.Routine, node: Node, proofs: list[Proof]) -> None:
        if isinstance(node, ir.Op) and (demand := demand_of(node)):
            # A test of the exact kind is made only once the list is known not to be empty.
            self._want(
                routine, proofs[0].origin, Proof(demand[0], Level.PACKED if demand[1] < Level.OWN else Level.OWN)
            )
        elif isinstance(node, Call) and node.callee in self.contracts:
            for index, wanted in list(self.contracts[node.callee].wanted.items()):
                self._want(routine, origin := proofs[index].origin, wanted)
                if origin is not None and routine.comes_round:
                    self._handing_round.add((routine, origin))

    def _want(self, routine: ir.Routine, index: int | None, wanted: Proof) -> None:
        contract = self.contracts[routine]
        if index is None:
            return
        before = contract.wanted.get(index, wanted._replace(level=Level.NOTHING))
        after = UNKNOWN if before.kind != wanted.kind else max(before, wanted, key=lambda each: each.level)
        if after != before:
            contract.wanted[index] = after
            self._stale |= self._callers[routine]

    def _check_assumptions(self, routine: ir.Routine, node: Node, proofs: list[Proof]) -> None:
        if not (isinstance(node, Call) and (contract := self.contracts.get(node.callee))):
            return
        is_within = routine in self._cycles and self._cycles[routine] is self._cycles.get(node.callee)
        for index, (assumed, given) in enumerate(zip(contract.parameters, proofs, strict=True)):
            may_use_gate = not is_within and (node.callee, index) in self._handing_round and not given.is_shared
            if not (may_use_gate or given.implies(assumed.kind, assumed.level)):
                is_packed = given.implies(assumed.kind, Level.PACKED)
                contract.parameters[index] = Proof(assumed.kind, Level.PACKED) if is_packed else UNKNOWN
                self._stale[node.callee] = None


def _drop_proved_tests(routine: ir.Routine, found: list[tuple[Node, list[Proof]]]) -> None:
    answers: dict[Operand, Operand] = {}
    measured: dict[int, list[Var]] = {}
    for op, (proof, *_) in ((node, proofs) for node, proofs in found if isinstance(node, ir.Op) and proofs):
        demand = demand_of(op)
        if op.name == "writable":
            op.name = "unchanged" if demand and proof.implies(*demand) else op.name
        elif op.result and op.name == "length" and proof.has_same_length and proof.origin is not None:
            measured.setdefault(proof.origin, []).append(op.result)
        elif op.result and (answer := _answer(op, proof, answers)) is not None:
            answers[op.result] = answer
    b = Builder(ir.Block())
    for index, lengths in measured.items():
        if len(lengths) > 1:
            answers.update(dict.fromkeys(lengths, b.op(Rep.INT, "length", routine.parameters[index])))
    if answers:
        routine.start.instructions[:0] = b.block.instructions
        for block in routine.blocks():
            for node in (*block.instructions, block.end):
                ir.substitute(node, answers)
            block.instructions = [each for each in block.instructions if getattr(each, "condition", None) is not True]
        prune(routine.blocks())


def _answer(test: ir.Op, proof: Proof, answers: dict[Operand, Operand]) -> bool | None:
    if (demand := demand_of(test)) and proof.implies(*demand):
        return True
    if (
        test.name in ("holds_numbers", "holds_ints")
        and proof.level >= Level.EXACT
        and proof.kind in ("INTS", "NUMBERS")
    ):
        return test.name == "holds_numbers" or proof.kind == "INTS"
    return (test.name == "flag_and" and all(answers.get(each) is True for each in test.operands)) or None
