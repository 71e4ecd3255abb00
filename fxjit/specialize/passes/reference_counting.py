"""Inserts reference counts.

Whether a variable holds a count follows from liveness alone: it does while it is live, unless it is borrowed or
is a part of something else that is live. So at each instruction and on each edge, the counts held before are
compared with the counts needed after, and the difference is retained and released.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var

Live = frozenset[Var]
MOST_DISSOLVED = 12
NOTHING: Live = frozenset()


def insert_counts(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    counter = Counting(blocks)
    owned = [each for each in routine.parameters if each.is_counted and not each.is_eternal]
    for block in blocks:
        counter.rewrite(block, owned if block is routine.start else None)


def _counted(operands: Iterable[Operand | None]) -> list[Var]:
    return [each for each in operands if isinstance(each, Var) and each.is_counted]


def _uses(node: ir.Instruction | ir.Terminator) -> tuple[list[Var], list[Var]]:
    """The references that something takes over, and those that it borrows."""
    match node:
        case ir.Op(_, _, operands, consumed):
            takes = [index in consumed for index in range(len(operands))]
        case ir.Invoke(operands=operands, callee=callee) | ir.TailInvoke(callee, operands):
            takes = [not parameter.is_eternal for parameter in callee.parameters]
        case ir.Jump(target, operands):
            takes = [not parameter.is_eternal for parameter in target.parameters]
        case ir.Return(operands):
            return _counted(operands), []
        case ir.ReturnOdd(word):
            return _counted([word]), []
        case _:
            return [], []
    paired = list(zip(operands, takes, strict=True))
    return _counted(each for each, taken in paired if taken), _counted(each for each, taken in paired if not taken)


def _results(instruction: ir.Instruction) -> list[Var]:
    if isinstance(instruction, ir.Guard):
        return []
    return _counted(instruction.results if isinstance(instruction, ir.Invoke) else [instruction.result])


def _held(live: Live) -> list[Var]:
    held = []
    for variable in live:
        whole = variable
        while whole.lender and whole.lender not in live:
            whole = whole.lender
        if whole.lender is None and not whole.is_eternal and not variable.is_token:
            held.append(variable)
    return held


def _transfer(have: Sequence[Var], need: Sequence[Var]) -> list[ir.Op]:
    if have == need:
        return []
    balance = Counter(need)
    balance.subtract(have)
    changing = sorted([variable for variable, change in balance.items() if change], key=lambda each: each.number)
    # Members that outlive their object take over its counts on them, if it was the last reference.
    kept: dict[Var, tuple[int, int]] = {}
    for variable in changing:
        whole = variable.lender
        if balance[variable] > 0 and whole and balance[whole] < 0 and variable.member:
            index, count = variable.member
            mask = kept.get(whole, (count, 0))[1]
            if count <= MOST_DISSOLVED and not mask >> index & 1:
                kept[whole] = count, mask | 1 << index
                balance[variable] -= 1
    # Parts are retained before the wholes that they are in are released.
    ops = [_count("retain", variable) for variable in changing for _ in range(balance[variable])]
    for variable in changing:
        if variable in kept:
            ops.append(ir.Op(None, "dissolve", [variable, *kept[variable]]))
        elif balance[variable] < 0:
            ops.append(_count("release", variable))
    return ops


def _count(change: str, variable: Var) -> ir.Op:
    return ir.Op(None, change + "_heap" if variable.rep is Rep.HEAP else change, [variable])


class Counting:
    def __init__(self, blocks: list[Block]) -> None:
        self.live_in: dict[Block, Live] = {}
        self.live_before: dict[Block, list[Live]] = {}
        self.uses = {node: _uses(node) for block in blocks for node in (*block.instructions, block.end)}
        self.detours: dict[tuple[Block, Live], Block] = {}
        # The head of the loop has every value as a parameter, so nothing is live round it and one pass does.
        for block in reversed(blocks):
            self._find_live(block)

    def _entering(self, block: Block | None) -> Live:
        return self.live_in.get(block, NOTHING) if block else NOTHING

    def _find_live(self, block: Block) -> None:
        live = NOTHING
        if isinstance(block.end, ir.Jump):
            live = self._entering(block.end.target)
        elif isinstance(block.end, ir.Branch):
            live = self._entering(block.end.if_true) | self._entering(block.end.if_false)
        live = live.union(*self.uses[block.end])
        before = [live]
        for instruction in reversed(block.instructions):
            if isinstance(instruction, ir.Guard):
                live |= self._entering(instruction.failure)
            else:
                live = live.difference(_results(instruction)).union(*self.uses[instruction])
                if isinstance(instruction, ir.Invoke):
                    live |= self._entering(instruction.odd)
            before.append(live)
        self.live_before[block] = before[::-1]
        self.live_in[block] = live.difference(block.parameters)

    def rewrite(self, block: Block, given: list[Var] | None) -> None:
        have = _held(self.live_in[block]) if given is None else given
        have = have + [each for each in block.parameters if each.is_counted and not each.is_eternal]
        written: list[ir.Instruction] = []
        lives = self.live_before[block]
        for instruction, before, after in zip(block.instructions, lives, lives[1:], strict=False):
            taken, borrowed = self.uses[instruction]
            results = _results(instruction)
            if isinstance(instruction, ir.Guard):
                need = _held(before)
                instruction.failure = self._edge(need, instruction.failure)
            else:
                odd = self._entering(instruction.odd) if isinstance(instruction, ir.Invoke) else NOTHING
                need = _held(after.difference(results).union(borrowed, odd))
                if isinstance(instruction, ir.Invoke) and instruction.odd:
                    instruction.odd = self._edge(need, instruction.odd)
            written += [*_transfer(have, need + taken), instruction]
            have = need + [each for each in results if not (each.lender or each.is_eternal or each.is_token)]
        block.instructions = written + self._finish(block.end, have)

    def _finish(self, end: ir.Terminator, have: list[Var]) -> list[ir.Op]:
        taken, borrowed = self.uses[end]
        match end:
            case ir.Branch():
                end.if_true, end.if_false = self._edge(have, end.if_true), self._edge(have, end.if_false)
                return []
            case ir.Jump():
                return _transfer(have, _held(self._entering(end.target)) + taken)
            case ir.TailInvoke():
                kept = _held(frozenset(borrowed))
                end.after = _transfer(kept, [])
                return _transfer(have, kept + taken)
        return _transfer(have, taken)

    def _edge(self, have: list[Var], target: Block) -> Block:
        """The target, or a block on the way to it that puts the counts right."""
        key = target, frozenset(have)
        if key not in self.detours:
            self.detours[key] = target
            if ops := _transfer(have, _held(self.live_in[target])):
                self.detours[key] = Block(target.is_cold, [], [*ops])
                self.detours[key].end = ir.Jump(target, [])
        return self.detours[key]
