"""The heaps of a team's helpers.

A helper allocates by itself, without a lock. It draws on its owner for its share of the memory limit and for blocks
that are free, and notes the blocks. When the work is done, its heap becomes a part of the owner's. If it was
stopped instead, its heap may be in any state: what it borrowed goes back by its notes, and the rest is freed whole.
"""

from typing import cast

from ..machine.subset import address, copy_bytes, set_bytes
from ..machine.vectors import popped
from ..memory.blocks import Large, Object
from ..memory.large_blocks import free_large_blocks, free_spares
from ..memory.loans import CLASS_SHIFT
from ..run.state import SIZE_CLASSES, Run
from ..system import STACK_MARGIN, forget_pages
from .team import Helper, Team, thread_of


def start_borrowing(helper: Helper, owner: Run) -> None:
    run = helper.run
    run.chunk_left = run.memory_left = run.live_blocks = run.doomed = 0
    run.large_blocks = cast(Large, 0)
    set_bytes(run.free_blocks, 0, 8 * SIZE_CLASSES)
    copy_bytes(run.characters, owner.characters, 8 * 256)


def sum_up_heap(helper: Helper) -> None:
    """Finds the ends of its lists, so that the owner can join them to its own in no time."""
    free_spares(helper.run)
    helper.free_bytes = 0
    for size_class in range(SIZE_CLASSES):
        block = helper.run.free_blocks[size_class]
        while block:
            helper.last_free[size_class] = cast(Object, block)
            helper.free_bytes += 8 * size_class
            block = cast(Object, block).members[0]
    large = helper.run.large_blocks
    while large:
        helper.last_large = large
        large = large.next


def take_over_heaps(team: Team, owner: Run) -> None:
    """Each helper has free memory of its own, where one thread would have used the same again. The limit is
    raised by the most that this has ever come to, so that threads make no program run out of memory."""
    total = most = 0
    for index in range(team.size):
        take_over_heap(team.helpers[index], team.helpers[index].run, owner)
        total += team.helpers[index].free_bytes
        most = max(most, team.helpers[index].free_bytes)
    owner.memory_left += max(0, total - most - team.allowance)
    team.allowance = max(team.allowance, total - most)


def take_over_heap(helper: Helper, run: Run, owner: Run) -> None:
    owner.memory_left += run.memory_left
    owner.live_blocks += run.live_blocks
    owner.memory_left += min(owner.chunk_left, run.chunk_left)  # Only the longer rest of a chunk is used again.
    if run.chunk_left > owner.chunk_left:
        owner.chunk, owner.chunk_left = run.chunk, run.chunk_left
    for size_class in range(SIZE_CLASSES):
        if run.free_blocks[size_class]:
            helper.last_free[size_class].members[0] = owner.free_blocks[size_class]
            owner.free_blocks[size_class] = run.free_blocks[size_class]
    if run.large_blocks:
        helper.last_large.next = owner.large_blocks
        if owner.large_blocks:
            owner.large_blocks.previous = helper.last_large
        owner.large_blocks = run.large_blocks
    for code in range(256):
        if run.characters[code]:
            owner.characters[code] = run.characters[code]


def give_back_all(helper: Helper, owner: Run) -> None:
    while helper.run.borrowed_blocks.count:
        entry = popped(helper.run.borrowed_blocks)
        block, size_class = cast(Object, entry & (1 << CLASS_SHIFT) - 1), entry >> CLASS_SHIFT
        block.members[0] = owner.free_blocks[size_class]
        owner.free_blocks[size_class] = address(block)
    free_large_blocks(helper.run)
    thread = thread_of(helper)
    if thread.stack:
        forget_pages(thread.stack, thread.stack_size - STACK_MARGIN)  # Its thread sleeps in the rest.
