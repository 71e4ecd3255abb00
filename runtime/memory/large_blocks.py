"""Large blocks. They come from malloc, and are linked so that a run which ends early can give them all back.

One that is freed is kept as a spare, for the next request of just its size. So a step that makes a new table gets the
rows of the one that has just died, in their old order. Any request that no spare meets first frees them all, so they
never add to the peak. A helper takes its owner's, some at a time.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import CHECKING, Bytes, Ptr, Raw, address, inline, keeps_registers, set_bytes, size_of
from ..run.interrupts import hold_interrupt, let_interrupt, lock, unlock
from ..run.state import SPARE_SIZES, Run
from ..run.termination import out_of_memory
from .blocks import PADDING, POISON, Large
from .huge_pages import ask_for_huge_pages, is_huge
from .loans import borrow_memory

BYTES_PER_LOAN = 1 << 16


@keeps_registers
def allocate_large(run: Run, size: int, zeroed: bool) -> Bytes:
    charge(run, size)
    if run.owner and run.owner.spare_sizes[0] and not has_spare(run, size):
        borrow_spares(run, size)
    if has_spare(run, size) and not zeroed:
        return taken_spare(run, size)
    hold_interrupt(run)
    free_spares(run)
    total = size_of(Large) + size + PADDING
    return adopted(run, cast(Large, libc.calloc(1, total) if zeroed else libc.malloc(total)), size)


@keeps_registers
def deallocate_large(run: Run, block: object, size: int) -> None:
    if CHECKING:
        run.live_blocks -= 1
        set_bytes(block, POISON, size)
    run.memory_left += size
    if shelf_for(run, size) < SPARE_SIZES:
        keep_spare(run, block, size)
    else:
        hold_interrupt(run)
        libc.free(unlink(run, block))
        let_interrupt(run)


def enlarge(run: Run, block: Bytes, size: int, new_size: int) -> Bytes:
    """It can often grow without being copied."""
    charge(run, new_size - size)
    hold_interrupt(run)
    free_spares(run)
    return adopted(run, cast(Large, libc.realloc(unlink(run, block), size_of(Large) + new_size + PADDING)), new_size)


def disown_large(run: Run, block: object, size: int) -> Bytes:
    """Gives it as malloc gave it."""
    if CHECKING:
        run.live_blocks -= 1
    run.memory_left += size
    return cast(Bytes, unlink(run, block))


@inline
def shelf_for(run: Run, size: int) -> int:
    """The one that has this size, or else the first that has none."""
    shelf = 0
    while shelf < SPARE_SIZES and run.spare_sizes[shelf] and run.spare_sizes[shelf] != size:
        shelf += 1
    return shelf


@inline
def has_spare(run: Run, size: int) -> bool:
    shelf = shelf_for(run, size)
    return shelf < SPARE_SIZES and run.spare_sizes[shelf] == size and run.spares[shelf] != 0


@inline
def keep_spare(run: Run, block: object, size: int) -> None:
    shelf = shelf_for(run, size)
    cast(Ptr[Raw], block)[1] = run.spares[shelf] if run.spare_sizes[shelf] else 0
    run.spare_sizes[shelf], run.spares[shelf] = size, address(block)


@inline
def taken_spare(run: Run, size: int) -> Bytes:
    shelf = shelf_for(run, size)
    block = cast(Ptr[Raw], run.spares[shelf])
    run.spares[shelf] = block[1]
    return cast(Bytes, block)


def borrow_spares(run: Run, size: int) -> None:
    lock(run)
    if not has_spare(run.owner, size) or shelf_for(run, size) == SPARE_SIZES:
        free_spares(run.owner)
    borrowed = 0
    while borrowed < BYTES_PER_LOAN and has_spare(run.owner, size):
        keep_spare(run, link(run, unlink(run.owner, taken_spare(run.owner, size))), size)
        borrowed += size
    unlock(run)


def free_spares(run: Run) -> None:
    """The caller holds off interrupts."""
    for shelf in range(SPARE_SIZES):
        block = run.spares[shelf] if run.spare_sizes[shelf] else 0
        while block:
            large = unlink(run, cast(Bytes, block))
            block = cast(Ptr[Raw], block)[1]
            libc.free(large)
        run.spare_sizes[shelf] = 0


@inline
def charge(run: Run, size: int) -> None:
    if size > run.memory_left:
        borrow_memory(run, size)
    run.memory_left -= size


def adopted(run: Run, large: Large, size: int) -> Bytes:
    """What malloc has just given, while the run held off interrupts."""
    if not large:
        out_of_memory(run)
    if is_huge(size):
        ask_for_huge_pages(run, address(large), size)
    block = link(run, large)
    let_interrupt(run)
    return block


@inline
def link(run: Run, large: Large) -> Bytes:
    large.previous = cast(Large, 0)
    large.next = run.large_blocks
    if large.next:
        large.next.previous = large
    run.large_blocks = large
    return cast(Bytes, large) + size_of(Large)


@inline
def unlink(run: Run, block: object) -> Large:
    large = cast(Large, address(block) - size_of(Large))
    if large.previous:
        large.previous.next = large.next
    else:
        run.large_blocks = large.next
    if large.next:
        large.next.previous = large.previous
    return large


def free_large_blocks(run: Run) -> None:
    set_bytes(run.spare_sizes, 0, 8 * SPARE_SIZES)
    while run.large_blocks:
        large = run.large_blocks
        run.large_blocks = large.next
        libc.free(large)
