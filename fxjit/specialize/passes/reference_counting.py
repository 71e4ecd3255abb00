"""Inserts reference counts.

Whether a variable holds a count follows from liveness alone: it does while it is live, unless it is borrowed or
is a part of something else that is live. So at each instruction and on each edge, the counts held before are
compared with the counts needed after, and the difference is retained and released.

    %ys = push %xs!, 1            retain_heap %xs
    %n = length %xs         ->    %ys = push %xs!, 1
    return %ys, %n                %n = length %xs
                                  release_heap %xs
                                  return %ys, %n
"""

from collections import Counter
from collections.abc import Sequence

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Rep, Var
from fxjit.specialize.ir.ownership import NOTHING, Live, Liveness, counted, is_born_owned, uses

MOST_DISSOLVED = 12


def insert_counts(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    counter = Counting(blocks)
    for block in blocks:
        counter.rewrite(block, [*filter(is_born_owned, routine.parameters)] if block is routine.start else None)
    routine.has_counts = True


def _held(live: Live) -> list[Var]:
    held = []
    for variable in live:
        whole = variable
        while whole.lender and whole.lender not in live:
            whole = whole.lender
        if whole.lender is None and not whole.is_borrowed and not variable.is_token:
            held.append(variable)
    return held


def _transfer(have: Sequence[Var], need: Sequence[Var]) -> list[ir.Op]:
    if have == need:
        return []
    balance = Counter(need)
    balance.subtract(have)
    changing = sorted([variable for variable, change in balance.items() if change], key=lambda each: each.number)
    # Members that outlive their object take over its counts on them, if it was the last reference. So do the objects
    # between the two, which are then dissolved in their turn.
    heirs: dict[Var, dict[int, Var]] = {}
    for variable in (each for each in changing if balance[each] > 0):
        if line := _line_of_heirs(variable, balance, heirs):
            for whole, index, part in line:
                heirs.setdefault(whole, {})[index] = part
            balance[variable] -= 1
    # Parts are retained before the wholes that they are in are released.
    ops = [_count("retain", variable) for variable in changing for _ in range(balance[variable])]
    dying = [variable for variable in changing if balance[variable] < 0]
    for variable in dying:
        ops.append(dissolution(variable, heirs[variable]) if variable in heirs else _count("release", variable))
        dying += [each for each in heirs.get(variable, {}).values() if each in heirs and each not in balance]
    return ops


def _line_of_heirs(part: Var, balance: Counter[Var], heirs: dict[Var, dict[int, Var]]) -> list[tuple[Var, int, Var]]:
    """From a part out to a whole that dies, through objects that have no counts of their own. Or nothing."""
    line = []
    while part.lender and part.member and len(part.member[1].members) <= MOST_DISSOLVED:
        whole, index = part.lender, part.member[0]
        if heirs.get(whole, {}).get(index, part) is not part:
            break
        line.append((whole, index, part))
        if whole in balance:
            return line if balance[whole] < 0 else []
        part = whole
    return []


def dissolution(whole: Var, heirs: dict[int, Var]) -> ir.Op:
    shape = next(each.member[1] for each in heirs.values() if each.member)
    operands: list[ir.Operand] = [whole, shape, len(shape.members), sum(1 << index for index in heirs)]
    return ir.Op(None, "dissolve", operands, heirs=tuple(heirs.values()))


def _count(change: str, variable: Var) -> ir.Op:
    return ir.Op(None, change + "_heap" if variable.rep is Rep.HEAP else change, [variable])


class Counting(Liveness):
    def __init__(self, blocks: list[Block]) -> None:
        super().__init__(blocks)
        self.detours: dict[tuple[Block, Live], Block] = {}

    def rewrite(self, block: Block, given: list[Var] | None) -> None:
        have = _held(self.live_in[block]) if given is None else given
        have = [*have, *filter(is_born_owned, block.parameters)]
        written: list[ir.Instruction] = []
        lives = self.before[block]
        for instruction, before, after in zip(block.instructions, lives, lives[1:], strict=False):
            taken, borrowed = uses(instruction)
            results = counted(ir.variables_defined(instruction))
            if isinstance(instruction, ir.Guard):
                need = _held(before)
                instruction.failure = self._edge(need, instruction.failure)
            else:
                odd = self.entering(instruction.odd) if isinstance(instruction, ir.Invoke) else NOTHING
                need = _held(after.difference(results).union(borrowed, odd))
                if isinstance(instruction, ir.Invoke) and instruction.odd:
                    instruction.odd = self._edge(need, instruction.odd)
            written += [*_transfer(have, need + taken), instruction]
            have = [*need, *filter(is_born_owned, results)]
        block.instructions = written + self._finish(block.end, have)

    def _finish(self, end: ir.Terminator, have: list[Var]) -> list[ir.Op]:
        taken, borrowed = uses(end)
        match end:
            case ir.Branch():
                end.if_true, end.if_false = self._edge(have, end.if_true), self._edge(have, end.if_false)
                return []
            case ir.Jump():
                return _transfer(have, _held(self.entering(end.target)) + taken)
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
