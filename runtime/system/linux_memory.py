"""Stacks and pages on Linux, and the C library's search of memory."""

from typing import cast

from ..machine.subset import Bytes, address, inline
from . import glibc

READ_AND_WRITE = 3
PRIVATE_UNRESERVED_MEMORY = 0x4022
SC_PAGE_SIZE = 30
MADV_DONTNEED = 4
MADV_HUGEPAGE = 14
MADV_NOHUGEPAGE = 15
MADV_POPULATE_WRITE = 23  # Before Linux 5.14 it fails at once.
M_TRIM_THRESHOLD = -1
M_MMAP_THRESHOLD = -3


def page_size() -> int:
    return glibc.sysconf(SC_PAGE_SIZE)


def new_stack(size: int) -> Bytes:
    """Null if there is no room. It takes memory only as it is used."""
    stack = glibc.mmap(0, size, READ_AND_WRITE, PRIVATE_UNRESERVED_MEMORY, -1, 0)
    return cast(Bytes, 0) if address(stack) == -1 else stack


def free_stack(stack: Bytes, size: int) -> None:
    glibc.munmap(stack, size)


def forget_pages(start: int, size: int) -> None:
    """Of a stack. This and the next two may do nothing."""
    glibc.madvise(start, size, MADV_DONTNEED)


def prefer_huge_pages(start: int, size: int, are_wanted: bool) -> None:
    advise(start, size, MADV_HUGEPAGE if are_wanted else MADV_NOHUGEPAGE)


def fetch_page(start: int) -> None:
    advise(start, 1, MADV_POPULATE_WRITE)


def advise(start: int, size: int, advice: int) -> None:
    first = start & -page_size()
    glibc.madvise(first, start + size - first, advice)


def tune_malloc() -> None:
    """By default malloc hands freed pages straight back, and a loop that makes rows pays for each twice."""
    glibc.mallopt(M_TRIM_THRESHOLD, 64 << 20)
    glibc.mallopt(M_MMAP_THRESHOLD, 32 << 20)


@inline
def find_bytes(data: Bytes, size: int, wanted: Bytes, wanted_size: int) -> Bytes:
    """Null if they are not there."""
    return glibc.memmem(data, size, wanted, wanted_size)
