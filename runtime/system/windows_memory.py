"""Stacks, memory and cores on Windows. `linux_memory` and `linux_quotas` say what each name means."""

from typing import cast

from ..machine import libc
from ..machine.subset import U32, Bytes, Ptr, Raw, address, count_ones, inline, scratch
from . import win32
from .basics import READY_STACK, UNLIMITED

MEM_COMMIT = 0x1000
MEM_RESERVE = 0x2000
MEM_RELEASE = 0x8000
PAGE_READWRITE = 4
PAGE_GUARD = 0x100
GUARD_BYTES = 3 << 12
ALL_GROUPS = 0xFFFF
THIS_PROCESS = -1


@inline
def page_size() -> int:
    return 4096


def new_stack(size: int) -> Bytes:
    """Windows commits more of it at each touch of its guard pages, while it is the stack of the thread that does so."""
    stack = win32.VirtualAlloc(0, size, MEM_RESERVE, PAGE_READWRITE)
    ready = address(stack) + size - READY_STACK
    if not stack or (
        win32.VirtualAlloc(ready, READY_STACK, MEM_COMMIT, PAGE_READWRITE)
        and win32.VirtualAlloc(ready - GUARD_BYTES, GUARD_BYTES, MEM_COMMIT, PAGE_READWRITE | PAGE_GUARD)
    ):
        return stack
    free_stack(stack, size)
    return cast(Bytes, 0)


def free_stack(stack: Bytes, size: int) -> None:
    win32.VirtualFree(stack, 0, MEM_RELEASE)


def has_stack_page(place: int) -> bool:
    """In the stack of a thread that is suspended. Only that thread may touch a guard page, so the guard is moved."""
    facts, page = cast(Ptr[U32], scratch(48)), place & -page_size()
    if not win32.VirtualQuery(place, facts, 48) or facts[8] != MEM_COMMIT:
        return False
    if facts[9] & PAGE_GUARD and win32.VirtualAlloc(page - GUARD_BYTES, GUARD_BYTES, MEM_COMMIT, facts[9]):
        return address(win32.VirtualAlloc(page, page_size(), MEM_COMMIT, PAGE_READWRITE)) != 0
    return facts[9] == PAGE_READWRITE


def forget_pages(start: int, size: int) -> None:
    """A stack does not shrink here."""


def prefer_huge_pages(start: int, size: int, are_wanted: bool) -> None:
    """Those take a privilege here."""


def fetch_page(start: int) -> None:
    """It only serves to time huge pages."""


def tune_malloc() -> None:
    """It has no settings."""


def find_bytes(data: Bytes, size: int, wanted: Bytes, wanted_size: int) -> Bytes:
    last, found = address(data) + size - wanted_size, data
    while found and address(found) <= last and libc.memcmp(found, wanted, wanted_size):
        found = libc.memchr(found + 1, wanted[0], last - address(found))
    return found if address(found) <= last else cast(Bytes, 0)


def usable_memory() -> int:
    facts = cast(Ptr[Raw], scratch(64))  # A MEMORYSTATUSEX, which starts with its size.
    facts[0] = 64
    return facts[1] if win32.GlobalMemoryStatusEx(facts) else UNLIMITED


def address_space_left() -> int:
    return UNLIMITED


def usable_cores() -> int:
    """A process that may use several groups of 64 has no mask."""
    masks = cast(Ptr[int], scratch(16))
    is_confined = win32.GetProcessAffinityMask(THIS_PROCESS, masks, masks + 1) and masks[0] != masks[1] and masks[0]
    return count_ones(masks[0]) if is_confined else max(1, win32.GetActiveProcessorCount(ALL_GROUPS))
