"""Reuse: an object is rebuilt in its own block, and an element is moved out of its list before it is replaced.

    %a = member_at %old, 0                 %a = member_at %old, 0
    %b = member_at %old, 1                 %new = recycled %old!, keeping 1
    %c = push %a!, 7               ->      %c = push %a!, 7
    %new = new_object @t, 2                set_member %new, 0, %c!
    set_member %new, 0, %c!
    set_member %new, 1, %b!

The old object is recycled before the first thing that could change a value, so it keeps nothing shared for longer than
it did. The members that stay are not stored, and whatever still reads one takes it from the recycled object. A new
object that keeps nothing of an old one may still take its block.

An element that a store is about to replace is moved out first if it is recycled, or if it or a part of it is to be
kept, as when a linked stack in a list is pushed or popped. The list's count then passes on; see `count_elision`.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Static, Var
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.ownership import Liveness, root_of, uses
from fxjit.specialize.passes.dead_code import prune
from fxjit.specialize.passes.facts import Node
from fxjit.specialize.passes.shells import MOST_MEMBERS, UNDOING, hold_through_calls

MOST_REUSES = 60


class Position(NamedTuple):
    block: Block
    node: Node

    @property
    def offset(self) -> int:
        return self.block.nodes().index(self.node)


def reuse_memory(routine: ir.Routine) -> None:
    graph = Graph(routine)
    ops = [(block, op) for block in graph.blocks if not block.is_cold for op in block.ops()]
    made = [each for each in ops if each[1].name == "new_object" and routine.is_repeated][:MOST_REUSES]
    if made:
        reuser = Reuser(graph)
        made = [each for each in made if not reuser.rebuild(*each)]
        if hold_through_calls(graph, made):
            reuser = Reuser(graph)
            made = [each for each in made if not reuser.rebuild(*each)]
        prune(graph.blocks)
    if stores := [each for each in ops if each[1].does is Does.REPLACE]:
        _move_out_what_is_kept(graph.blocks, stores)
    if made:
        reuser = Reuser(graph)
        for block, creation in made:
            reuser.take_any_block(block, creation)


class Reuser:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._definitions, self._liveness = graph, ir.definitions_in(graph.blocks), Liveness(graph.blocks)
        self._heirs = {
            each for block in graph.blocks if not block.is_cold for node in block.nodes() for each in uses(node)[0]
        }
        self._wholes = {op.operands[0]: op.result for op in self._definitions.values() if op.name == "whole_in_slot"}

    def rebuild(self, block: Block, creation: ir.Op) -> bool:
        shape = creation.operands[0]
        members = [self._member_behind(op.operands[2]) for op in _stores_into(creation.result, block)]
        unchanged = {index: each for index, each in enumerate(members) if each and each.member == (index, shape)}
        owners = Counter(each.lender for each in unchanged.values() if each.lender)
        old = max(owners, key=owners.__getitem__, default=None)
        return bool(
            old and self._recycle(old, block, creation, {i: m for i, m in unchanged.items() if m.lender is old})
        )

    def take_any_block(self, block: Block, creation: ir.Op) -> None:
        """That of an object of its shape which is being taken apart, and has not been given away on the way here."""
        graph, own = self._graph, block.instructions[: block.instructions.index(creation)]
        earlier = [
            each for each in graph.leading_to([block], graph.blocks[0]) if graph.order[each] < graph.order[block]
        ]
        given_away = {each for node in chain(own, *[each.nodes() for each in earlier]) for each in uses(node)[0]}
        certain = chain(*[each.instructions for each in earlier if graph.dominates(each, block)], own)
        for part in reversed([each for node in certain for each in ir.variables_defined(node) if each in self._heirs]):
            old = part.lender if part.member and part.member[1] == creation.operands[0] else None
            if old and old not in given_away and self._recycle(old, block, creation, {}):
                return

    def _recycle(self, old: Var, block: Block, creation: ir.Op, kept: dict[int, Var]) -> bool:
        new, shape = creation.result, creation.operands[0]
        stores = _stores_into(new, block)
        way = self._after_moving_out(old, self._way_from_death(old, Position(block, creation)))
        if not (way and new and len(stores) <= MOST_MEMBERS and self._make_unshared(old, way, new)):
            return False
        start, offset = way[0].block, way[0].offset
        for each in (creation, *[stores[index] for index in kept]):
            block.instructions.remove(each)
        creation.name, creation.consumed = "recycled", (0,)
        creation.operands = [old, shape, len(stores), sum(1 << index for index in kept), 0]
        is_tested = any(op.name == "classify" and op.operands[0] is new for op in block.ops())
        unmarking = [ir.Op(None, "unmark", [new], origin=creation.origin)] if is_tested else []
        users = [node for _, node in way if getattr(node, "name", "") != "set_member"]
        references = [each for each in kept.values() if each.is_counted]
        start.instructions[offset:offset] = [creation, *unmarking, *self._read_again(references, new, users)]
        for target, count in Counter(each for _, node in way for each in ir.targets(node) if each.is_cold).items():
            if count == len(self._graph.predecessors[target]):
                target.instructions[:0] = self._read_again(kept.values(), new, [*target.ops()])
        # Elsewhere it may now be a little out, which can cost a reuse but not a result.
        for changed in dict.fromkeys(each.block for each in reversed(way)):
            self._liveness.find_live(changed)
        return True

    def _read_again(self, kept: Iterable[Var], new: Var, nodes: list[Node]) -> list[ir.Instruction]:
        """From the recycled object, for these nodes. Otherwise each member would need a count or a register."""
        b = Builder(Block())
        for member in kept:
            used = self._wholes.get(member) or member
            if (users := [node for node in nodes if used in ir.variables_used(node)]) and member.member:
                b.origin, again = users[0].origin, b.member(new, member.member[1], member.member[0])
                again.rep = member.rep
                again = again if used is member else b.op(Rep.INT, "whole_in_slot", again)
                for node in users:
                    ir.substitute(node, {used: again})
                    for part in ir.variables_defined(node):
                        part.lender = again if part.lender is member else part.lender
        return b.block.instructions

    def _member_behind(self, word: Operand) -> Var | None:
        if (boxing := self._definitions.get(word)) and boxing.name in UNDOING:
            unboxing = self._definitions.get(boxing.operands[0])
            word = unboxing.operands[0] if unboxing and unboxing.name == UNDOING[boxing.name] else word
        return word if isinstance(word, Var) and word.member else None

    def _way_from_death(self, old: Var, creation: Position) -> list[Position]:
        """All that may run from where the object is to be recycled up to where the new one was made. That place is on
        every way there, always leads there, and is before any reference is taken over after the object's last use."""
        pending, passed, way = {creation.block}, set[Block](), list[Position]()
        length, is_aside = 0, False
        for block in reversed(self._graph.blocks[: self._graph.order[creation.block] + 1]):
            if block not in pending:
                continue
            pending.remove(block)
            is_aside |= block is not creation.block and any(not (s.is_cold or s in passed) for s in block.successors())
            passed.add(block)
            nodes = block.nodes()[: creation.offset + 1 if block is creation.block else None]
            # A call's odd result may go round the rest of its block, and come back.
            forks = [node for node in nodes[:-1] if not passed.isdisjoint(ir.targets(node))]
            for node, live in reversed(list(zip(nodes, self._liveness.before[block], strict=False))):
                forks = [each for each in forks if each is not node]
                if old in live:
                    is_aside = True
                    break
                way.append(Position(block, node))
                if uses(node)[0] or not length:
                    length = 0 if is_aside or pending or forks else len(way)
            else:
                pending.update(self._graph.predecessors[block])
        return way[:length][::-1]

    def _after_moving_out(self, old: Var, way: list[Position]) -> list[Position]:
        """If the object is moved out of its list on the way, it is unshared only from there on."""
        for index, (block, node) in enumerate(way):
            match node:
                case ir.Op(_, "replace_word", [*_, Static()]) if block is way[-1].block and replaces(
                    node, old, self._definitions
                ):
                    return way[index + 1 :]
        return way

    def _make_unshared(self, old: Var, way: list[Position], new: Var) -> bool:
        """Whether nothing that the object was read out of outlives it, or can be made to let go of it."""
        live, holder = self._liveness.before[way[0].block][way[0].offset], old.lender
        while holder and holder not in live:
            holder = holder.lender
        if holder is None:
            if root_of(old).is_borrowed:
                return False
            if way[0].block is way[-1].block:
                self._move_out_of_later(old, way[0], new)
            return True
        return holder is old.lender and way[0].block is way[-1].block and self._move_out(old, way[0], new)

    def _move_out_of_later(self, old: Var, start: Position, new: Var) -> None:
        """A later version of its list may still hold it, as when two elements are changed one after the other."""
        read, block = self._definitions.get(old), start.block
        for store in (op for op in block.ops() if op.does is Does.REPLACE and op.operands[3] is new):
            ready = self._definitions.get(store.operands[0])
            if (
                read
                and read.name == "word_at"
                and read.operands[2] == store.operands[2]
                and ready
                and ready.name == "writable"
            ):
                before = self._definitions.get(ready.operands[0])
                if before and before.does is Does.REPLACE and before not in block.instructions[start.offset :]:
                    _move_out(block, store, start.node, old, self._definitions)

    def _move_out(self, old: Var, start: Position, new: Var) -> bool:
        block = start.block
        store = next((op for op in block.ops() if op.does is Does.REPLACE and op.operands[3] is new), None)
        if not store or old.lender in self._liveness.before[block][block.instructions.index(store)]:
            return False
        return replaces(store, old, self._definitions) and _move_out(block, store, start.node, old, self._definitions)


def _stores_into(new: Var | None, block: Block) -> list[ir.Op]:
    return [op for op in block.ops() if op.name == "set_member" and op.operands[0] is new]


def _move_out_what_is_kept(blocks: list[Block], stores: list[tuple[Block, ir.Op]]) -> None:
    definitions, liveness = ir.definitions_in(blocks), Liveness(blocks)
    outliving = {store: liveness.before[block][block.instructions.index(store)] for block, store in stores}
    for block, store in stores:
        for node in block.instructions[: block.instructions.index(store) + 1]:
            taken = [each for part in uses(node)[0] for each in (part, part.member and part.lender) if each]
            old = next((each for each in taken if replaces(store, each, definitions)), None)
            if old and old.lender not in outliving[store] and _move_out(block, store, node, old, definitions):
                break


def replaces(store: ir.Op, element: Var, definitions: ir.Definitions) -> bool:
    read, ready = definitions.get(element), definitions.get(store.operands[0])
    if not (read and read.name == "word_at" and ready):
        return False
    return ready.operands[0] is read.operands[0] and store.operands[2] == read.operands[2]


def _move_out(block: Block, store: ir.Op, before: Node, old: Var, definitions: ir.Definitions) -> bool:
    """Does so before a node of the store's block, unless something from there on could see the gap."""
    ready = definitions[store.operands[0]]
    if before not in block.instructions or ready not in block.instructions:
        return False
    stop = block.instructions.index(ready)
    start, items = min(stop, block.nodes().index(before)), ready.operands[0]
    if not all(isinstance(op, ir.Op) and items not in op.operands for op in block.instructions[start:stop]):
        return False
    b = Builder(Block(), store.origin)
    own = b.op(Rep.HEAP, "writable", items, "WORDS", consumed=(0,))
    place = b.op(Rep.INT, "items_of", own)
    ready.operands[0] = b.op(Rep.HEAP, "replace_word", own, place, store.operands[2], Static(0.0), consumed=(0, 3))
    b.do("keep", old)
    block.instructions[start:start] = b.block.instructions
    return True
