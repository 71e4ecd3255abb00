"""Allocation. Small blocks come from a free list for each size, and large ones from `large_blocks`.

The caller remembers a block's size, so a block has no overhead. In the checking runtime a freed block is
poisoned and not used again, and the run counts the blocks that are live.
"""

from typing import cast

from ..machine.subset import (
    CHECKING,
    PROFILING,
    Bytes,
    Ptr,
    Raw,
    address,
    cold,
    inline,
    keeps_registers,
    set_bytes,
    unlikely,
)
from ..run.sampling import ALLOCATION_SAMPLE, count_towards_sample
from ..run.state import LARGEST_POOLED, Run
from .blocks import POISON, Header, Object
from .large_blocks import allocate_large, deallocate_large
from .loans import borrow_chunk, borrowed_blocks

CHUNK_BYTES = 1 << 18
REFILL_BYTES = 1 << 12


@inline
def take_block(run: Run, size: int) -> Object:
    """`size` is a multiple of 8, from 16 to LARGEST_POOLED."""
    block = cast(Object, run.free_blocks[size >> 3])
    if unlikely(not block):
        block = refill(run, size)
    run.free_blocks[size >> 3] = block.members[0]
    if PROFILING:
        count_towards_sample(run, run.allocations, ALLOCATION_SAMPLE, 1)
    if CHECKING:
        run.live_blocks += 1
    return block


@inline
def give_block(run: Run, block: Object, size: int) -> None:
    if CHECKING:
        run.live_blocks -= 1
        set_bytes(block, POISON, size)
        run.memory_left += size
    else:
        block.members[0] = run.free_blocks[size >> 3]
        run.free_blocks[size >> 3] = address(block)


@cold
@keeps_registers
def refill(run: Run, size: int) -> Object:
    """A new list of free blocks, in ascending order so that neighbours in time are neighbours in memory."""
    if run.owner:
        borrowed = borrowed_blocks(run, size >> 3)
        if borrowed:
            return borrowed
        if run.chunk_left < REFILL_BYTES:
            borrow_chunk(run, REFILL_BYTES)
    if run.chunk_left < REFILL_BYTES:
        run.chunk = allocate_large(run, CHUNK_BYTES, False)
        run.chunk_left = CHUNK_BYTES
    first = address(run.chunk)
    end = first + REFILL_BYTES // size * size
    block = first
    while block < end:
        cast(Object, block).members[0] = block + size if block + size < end else 0
        block += size
    run.chunk += end - first
    run.chunk_left -= end - first
    return cast(Object, first)


@inline
def rounded(size: int) -> int:
    return max(16, (size + 7) & -8)


@inline
def allocate(run: Run, size: int) -> Bytes:
    """The link is read as raw memory, since the block is about to be something else."""
    if CHECKING:
        run.live_blocks += 1
    if PROFILING:
        count_towards_sample(run, run.allocations, ALLOCATION_SAMPLE, 1)
    if size > LARGEST_POOLED:
        return allocate_large(run, size, False)
    block = cast(Ptr[Raw], run.free_blocks[rounded(size) >> 3])
    if unlikely(not block):
        block = cast(Ptr[Raw], refill(run, rounded(size)))
    run.free_blocks[rounded(size) >> 3] = block[1]
    return cast(Bytes, block)


def allocate_zeroed(run: Run, size: int) -> Bytes:
    """For a large block."""
    if CHECKING:
        run.live_blocks += 1
    return allocate_large(run, size, True)


@inline
def deallocate(run: Run, block: object, size: int) -> None:
    if size > LARGEST_POOLED:
        deallocate_large(run, block, size)
    elif CHECKING:
        give_block(run, cast(Object, block), rounded(size))
    else:
        cast(Ptr[Raw], block)[1] = run.free_blocks[rounded(size) >> 3]
        run.free_blocks[rounded(size) >> 3] = address(block)


@inline
def start_life(block: Header, kind: int, size: int) -> None:
    block.count = 1
    block.kind = kind
    block.size = size
