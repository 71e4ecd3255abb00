"""The shape of a routine: each block's predecessors and dominators, and the nest of its loops.

Every loop has one header, which dominates it. A graph describes the routine as it was when the graph was made.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from fxjit.specialize.ir.nodes import Block, Jump, Routine, targets


class Loop(NamedTuple):
    """`blocks` are those from which the header is reached again, in order. `latches` are those that jump to it."""

    blocks: list[Block]
    latches: list[Block]

    @property
    def header(self) -> Block:
        return self.blocks[0]


class Graph:
    """`blocks` come in reverse postorder: each before those that it leads to, apart from back edges."""

    def __init__(self, routine: Routine) -> None:
        self.blocks = routine.blocks()
        self.order = {block: index for index, block in enumerate(self.blocks)}

    @cached_property
    def predecessors(self) -> dict[Block, list[Block]]:
        """With one entry for each edge."""
        found: dict[Block, list[Block]] = {block: [] for block in self.blocks}
        for block in self.blocks:
            for successor in block.successors():
                found[successor].append(block)
        return found

    @cached_property
    def dominators(self) -> dict[Block, Block]:
        """The immediate one of each block but the first (Cooper, Harvey and Kennedy). Back edges change none."""
        found: dict[Block, Block] = {}
        for block in self.blocks[1:]:
            common, *others = [each for each in self.predecessors[block] if self.order[each] < self.order[block]]
            for other in others:
                while other is not common:
                    other, common = (
                        (found[other], common) if self.order[other] > self.order[common] else (other, found[common])
                    )
            found[block] = common
        return found

    def dominates(self, first: Block, second: Block) -> bool:
        """Whether every way to the second enters the first. It may leave that early, by a guard or an odd result."""
        while self.order[second] > self.order[first]:
            second = self.dominators[second]
        return second is first

    @cached_property
    def loops(self) -> list[Loop]:
        """Each comes before those within it."""
        latches: dict[Block, list[Block]] = {}
        for block in self.blocks:
            for header in (each for each in targets(block.end) if self.order[each] <= self.order[block]):
                latches.setdefault(header, []).append(block)
        headers = sorted(latches, key=self.order.__getitem__)
        return [Loop(self.leading_to(latches[each], each), latches[each]) for each in headers]

    @cached_property
    def usual(self) -> list[Block]:
        """All but the side exits. Some rare blocks lead back, and those are among them."""
        return self.leading_to([each for each in self.blocks if not each.is_cold], self.blocks[0])

    def leading_to(self, ends: Iterable[Block], start: Block) -> list[Block]:
        """The blocks on the ways to these from one that dominates them, in order."""
        pending = list(ends)
        found = {start, *pending}
        for block in (each for each in pending if each is not start):
            pending += (new := set(self.predecessors[block]) - found)
            found |= new
        return [each for each in self.blocks if each in found]

    def redirect(self, header: Block, new: Block, sources: Iterable[Block]) -> None:
        """Has the jumps from these blocks to the header go to the new block."""
        for end in (each.end for each in sources):
            if isinstance(end, Jump) and end.target is header:
                end.target = new
