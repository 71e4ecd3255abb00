"""Rebuilds an object in its own block, and stores only the members that change.

    %a = member_at %old, 0                 %a = member_at %old, 0
    %b = member_at %old, 1                 %new = recycled %old!, keeping 1
    %c = push %a!, 7               ->      %c = push %a!, 7
    %new = new_object @t, 2                set_member %new, 0, %c!
    set_member %new, 0, %c!
    set_member %new, 1, %b!

The old object is recycled before the first thing that could change a value, so it keeps nothing shared for longer than
it did. One that is stored back where it was read is first taken out of its list. The members that stay are then read
only by ways out, and need no test of their type.

A new object that has nothing from an old one may still take the block of one that is being taken apart, as when a
disk is moved from one linked stack to another.
"""

from collections import Counter
from itertools import takewhile
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Var
from fxjit.specialize.ir.ownership import Live, Liveness, root_of, uses
from fxjit.specialize.passes.dead_code import prune
from fxjit.specialize.passes.early_building import build_before_joins
from fxjit.specialize.passes.kept_members import (
    UNBOXERS,
    Node,
    Position,
    leave_untested,
    lent_anew,
    nodes_of,
    read_again,
)
from fxjit.specialize.passes.vacating import replaces, vacate, vacates

MOST_MEMBERS = 32
MOST_REUSES = 60
UNDOING = UNBOXERS | {"whole_slot": "whole_in_slot"}


class Reuse(NamedTuple):
    new: Var
    kept: list[Var]
    is_marked: bool
    later_exits: list[Block]  # The ways out that are taken only after the old object has been recycled.


def reuse_objects(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    build_before_joins(blocks)
    if routine.is_repeated and (made := _creations(blocks)):
        reuser = Reuser(blocks)
        for block, creation in made:
            reuser.reuse(block, creation)
        reuser.finish()


def reuse_blocks(routine: ir.Routine) -> None:
    blocks = routine.blocks()
    if not (routine.is_repeated and (made := _creations(blocks))):
        return
    heirs = [each for block in blocks if not block.is_cold for each in _taken_in(nodes_of(block)) if each.member]
    if heirs:
        reuser = Reuser(blocks)
        for block, creation in made:
            reuser.reuse_any(block, creation, heirs)


def _creations(blocks: list[Block]) -> list[tuple[Block, ir.Op]]:
    made = [(block, op) for block in blocks if not block.is_cold for op in block.ops() if op.name == "new_object"]
    return made[:MOST_REUSES]


def _taken_in(nodes: list[Node]) -> list[Var]:
    return [each for node in nodes for each in uses(node)[0]]


class Reuser:
    def __init__(self, blocks: list[Block]) -> None:
        self._blocks = blocks
        self._definitions = ir.definitions_in(blocks)
        unboxing = [op for op in self._definitions.values() if op.name in UNBOXERS.values()]
        self._examined = {op.operands[0] for op in unboxing if op.result and op.result.is_examined}
        self._before: dict[Block, list[Block]] = {}
        for block in blocks:
            for successor in block.successors():
                self._before.setdefault(successor, []).append(block)
        self._liveness = Liveness(blocks)
        self._reuses: list[Reuse] = []

    def reuse(self, block: Block, creation: ir.Op) -> None:
        shape = creation.operands[0]
        members = [self._member_behind(op.operands[2]) for op in _stores_into(creation.result, block)]
        unchanged = {index: each for index, each in enumerate(members) if each and each.member == (index, shape)}
        owners = Counter(each.lender for each in unchanged.values() if each.lender)
        if owners:
            old = owners.most_common(1)[0][0]
            self._recycle(old, block, creation, {i: each for i, each in unchanged.items() if each.lender is old})

    def reuse_any(self, block: Block, creation: ir.Op, heirs: list[Var]) -> None:
        """`heirs` are the members that something takes over."""
        alike = [each for each in heirs if each.member and each.member[1] == creation.operands[0]]
        if not alike:
            return
        certain, possible = self._leading_up_to(Position(block, creation))
        given_away = set(_taken_in(possible))
        for member in reversed([each for node in certain for each in ir.variables_defined(node) if each in alike]):
            if member.lender and member.lender not in given_away and self._recycle(member.lender, block, creation, {}):
                return

    def _leading_up_to(self, end: Position) -> tuple[list[Node], list[Node]]:
        """What is sure to have run in this turn of the loop, and what may have."""
        earlier = self._blocks[: self._blocks.index(end.block)]
        pending, certain, possible = set(self._before[end.block]).intersection(earlier), list[Node](), list[Node]()
        for block in reversed(earlier):
            if block in pending:
                pending.remove(block)
                if not pending:  # A call's odd result may go round the rest of its block.
                    certain[:0] = takewhile(lambda node: not isinstance(node, ir.Invoke), nodes_of(block))
                possible += nodes_of(block)
                pending.update(each for each in self._before.get(block, ()) if block is not self._blocks[1])
        own = nodes_of(end.block)[: end.offset]
        return certain + own, possible + own

    def _recycle(self, old: Var, block: Block, creation: ir.Op, kept: dict[int, Var]) -> bool:
        new, shape = creation.result, creation.operands[0]
        stores = _stores_into(new, block)
        way = self._after_vacating(old, self._way_from_death(old, Position(block, creation)))
        if not (way and new and len(stores) <= MOST_MEMBERS and self._make_unshared(old, way, new)):
            return False
        start, offset = way[0].block, way[0].offset
        for each in (creation, *[stores[index] for index in kept]):
            block.instructions.remove(each)
        creation.name, creation.consumed = "recycled", (0,)
        creation.operands = [old, shape, len(stores), sum(1 << index for index in kept), 0]
        is_marked = any(op.name == "mark_regular" and op.operands[0] is new for op in block.ops())
        is_tested = any(op.name == "classify" and op.operands[0] is new for op in block.ops())
        unmarking = [ir.Op(None, "unmark", [new], origin=creation.origin)] if is_tested else []
        start.instructions[offset:offset] = [creation, *unmarking, *lent_anew(kept.values(), new, way)]
        exits = Counter(target for _, node in way for target in ir.targets(node) if target.is_cold)
        later = [each for each, count in exits.items() if count == len(self._before[each])]
        self._reuses.append(Reuse(new, list(kept.values()), is_marked, later))
        # Elsewhere it may now be a little out, which can cost a reuse but not a result.
        for changed in dict.fromkeys(each.block for each in reversed(way)):
            self._liveness.find_live(changed)
        return True

    def finish(self) -> None:
        prune(self._blocks)
        marked = {member for each in self._reuses if each.is_marked for member in each.kept}
        members = dict.fromkeys(member for each in self._reuses for member in each.kept)
        leave_untested(self._blocks, list(members), self._examined | marked)
        wholes = {op.operands[0]: op.result for op in self._definitions.values() if op.name == "whole_in_slot"}
        for new, kept, _, exits in self._reuses:
            for way_out in exits:
                for member in kept:
                    read_again(way_out, member, wholes.get(member), new)
        prune(self._blocks)

    def _member_behind(self, word: Operand) -> Var | None:
        if (boxing := self._definitions.get(word)) and boxing.name in UNDOING:
            unboxing = self._definitions.get(boxing.operands[0])
            word = unboxing.operands[0] if unboxing and unboxing.name == UNDOING[boxing.name] else word
        return word if isinstance(word, Var) and word.member else None

    def _live_in(self, block: Block) -> list[Live]:
        return self._liveness.before[block]

    def _way_from_death(self, old: Var, creation: Position) -> list[Position]:
        """All that may run from where the object is to be recycled up to where the new one was made. That place is on
        every way there, always leads there, and is before any reference is taken over after the object's last use."""
        pending, passed, way = {creation.block}, set[Block](), list[Position]()
        length, is_aside = 0, False
        for block in reversed(self._blocks[: self._blocks.index(creation.block) + 1]):
            if block not in pending:
                continue
            pending.remove(block)
            is_aside |= block is not creation.block and any(not (s.is_cold or s in passed) for s in block.successors())
            passed.add(block)
            nodes = nodes_of(block)[: creation.offset + 1 if block is creation.block else None]
            # A call's odd result may go round the rest of its block, and come back.
            forks = [node for node in nodes[:-1] if not passed.isdisjoint(ir.targets(node))]
            for node, live in reversed(list(zip(nodes, self._live_in(block), strict=False))):
                forks = [each for each in forks if each is not node]
                if old in live:
                    is_aside = True
                    break
                way.append(Position(block, node))
                if uses(node)[0] or not length:
                    length = 0 if is_aside or pending or forks else len(way)
            else:
                pending.update(self._before.get(block, ()))
        return way[:length][::-1]

    def _after_vacating(self, old: Var, way: list[Position]) -> list[Position]:
        """If the object is taken out of its list on the way, it is unshared only from there on."""
        for index, (block, node) in enumerate(way):
            if block is way[-1].block and isinstance(node, ir.Op) and vacates(node, old, self._definitions):
                return way[index + 1 :]
        return way

    def _make_unshared(self, old: Var, way: list[Position], new: Var) -> bool:
        """Whether nothing that the object was read out of outlives it, or can be made to let go of it."""
        live, holder = self._live_in(way[0].block)[way[0].offset], old.lender
        while holder and holder not in live:
            holder = holder.lender
        if holder is None:
            return not root_of(old).is_eternal
        return holder is old.lender and way[0].block is way[-1].block and self._vacate(old, way[0], new)

    def _vacate(self, old: Var, start: Position, new: Var) -> bool:
        block = start.block
        store = next((op for op in block.ops() if op.name == "replace_word" and op.operands[3] is new), None)
        if not store or old.lender in self._live_in(block)[block.instructions.index(store)]:
            return False
        return replaces(store, old, self._definitions) and vacate(block, store, start.node, old, self._definitions)


def _stores_into(new: Var | None, block: Block) -> list[ir.Op]:
    return [op for op in block.ops() if op.name == "set_member" and op.operands[0] is new]
