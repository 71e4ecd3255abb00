"""A helper thread draws on its owner for its share of the memory limit, and for blocks that are free."""

from typing import cast

from ..machine.subset import address, cold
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
        granted = min(run.owner.memory_left, size - run.memory_left + SPARE_BYTES)
        run.owner.memory_left -= granted
        run.memory_left += granted
        unlock(run)
    if size > run.memory_left:
        out_of_memory(run)


def borrowed_blocks(run: Run, size_class: int) -> Object:
    """A list of the owner's free blocks, or null."""
    theirs, notes = run.owner.free_blocks, run.borrowed_blocks
    if not theirs[size_class]:
        return cast(Object, 0)
    lock(run)
    first = theirs[size_class] if has_room(notes, BLOCKS_PER_LOAN) else 0
    if first:
        last, count = cast(Object, first), 1
        record(notes, first | size_class << CLASS_SHIFT)
        while last.members[0] and count < BLOCKS_PER_LOAN:
            last = cast(Object, last.members[0])
            record(notes, address(last) | size_class << CLASS_SHIFT)
            count += 1
        theirs[size_class], last.members[0] = last.members[0], 0
    unlock(run)
    return cast(Object, first)
