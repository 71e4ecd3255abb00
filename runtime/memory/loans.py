"""A helper thread draws on its owners, who are waiting, for its share of the memory limit and for free memory."""

from typing import cast

from ..machine.subset import cold
from ..machine.vectors import has_room, record
from ..run.interrupts import lock, unlock
from ..run.state import Run
from ..run.termination import out_of_memory
from .blocks import Object

BLOCKS_PER_LOAN = 256
SPARE_BYTES = 1 << 18
CLASS_SHIFT = 48


@cold
def borrow_memory(run: Run, size: int) -> None:
    """Brings what is left up to this size."""
    if run.owner:
        lock(run)
        lender, wanted = run.owner, size + SPARE_BYTES
        while lender and run.memory_left < size:
            granted = min(lender.memory_left, wanted - run.memory_left)
            lender.memory_left -= granted
            run.memory_left += granted
            between = run.owner
            while between != lender:
                between.team.memory_left += granted  # If its team is stopped, that is now its own.
                between = between.owner
            lender = lender.owner
        unlock(run)
    if size > run.memory_left:
        out_of_memory(run)


def borrowed_blocks(run: Run, size_class: int) -> Object:
    """A list of free blocks from the nearest owner that has any, or null. All on the way there note them."""
    lender = run.owner
    while lender and not lender.free_blocks[size_class]:
        lender = lender.owner
    if not lender:
        return cast(Object, 0)
    lock(run)
    first, between = lender.free_blocks[size_class], run
    while between != lender:
        first, between = first if has_room(between.borrowed_blocks, BLOCKS_PER_LOAN) else 0, between.owner
    block, last, count = first, first, 0
    while block and count < BLOCKS_PER_LOAN:
        between = run
        while between != lender:
            record(between.borrowed_blocks, block | size_class << CLASS_SHIFT)
            between = between.owner
        last, block, count = block, cast(Object, block).members[0], count + 1
    if first:
        lender.free_blocks[size_class], cast(Object, last).members[0] = block, 0
    unlock(run)
    return cast(Object, first)


def borrow_chunk(run: Run, size: int) -> None:
    """A piece of the nearest owner's that has so much left. A short job then needs no chunk of its own."""
    lock(run)
    lender = run.owner
    while lender and lender.chunk_left < size:
        lender = lender.owner
    if lender:
        run.chunk, run.chunk_left = lender.chunk, size
        lender.chunk += size
        lender.chunk_left -= size
    unlock(run)
