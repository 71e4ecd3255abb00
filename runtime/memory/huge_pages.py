"""Large blocks get huge pages, for as long as those prove quick to come by.

A virtual machine may hand its free huge pages back to its host. Each then takes milliseconds to fetch, several times
what the small pages in its place would. So some are timed, and after two slow ones in a row the run asks for no more.
"""

from ..machine import libc
from ..machine.subset import cold, inline, keeps_registers
from ..machine.system import nanoseconds, page_size
from ..run.state import Run

HUGE_PAGE = 1 << 21
SLOW_PAGE = 2_000_000  # In nanoseconds. To clear one takes a twentieth of that.
TOO_MANY = 2
SLACK = 48  # Advice has to reach the end of what malloc has mapped, or `realloc` could not move that as one piece.
MADV_HUGEPAGE = 14
MADV_NOHUGEPAGE = 15
MADV_POPULATE_WRITE = 23  # Before Linux 5.14 it fails at once, so every page counts as quick.


@inline
def is_huge(size: int) -> bool:
    return size >= 2 * HUGE_PAGE


def ask_for_huge_pages(run: Run, start: int, size: int) -> None:
    """Much of the block may never be used, so only one is fetched: at the end, which is new if it has grown."""
    if run.slow_huge_pages < TOO_MANY:
        advise(start, size + SLACK, MADV_HUGEPAGE)
        fetch_huge_pages(run, start, size, size - HUGE_PAGE - page_size())


@cold
@keeps_registers
def fetch_huge_pages(run: Run, start: int, size: int, offset: int) -> None:
    """Those of a block from this offset on."""
    while offset <= size - HUGE_PAGE and run.slow_huge_pages < TOO_MANY:
        asked = nanoseconds()
        advise(start + offset, 1, MADV_POPULATE_WRITE)
        run.slow_huge_pages = run.slow_huge_pages + 1 if nanoseconds() - asked > SLOW_PAGE else 0
        if run.slow_huge_pages == TOO_MANY:
            advise(start, size + SLACK, MADV_NOHUGEPAGE)
        offset += HUGE_PAGE


def advise(start: int, size: int, advice: int) -> None:
    first = start & -page_size()
    libc.madvise(first, start + size - first, advice)
