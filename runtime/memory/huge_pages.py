"""Large blocks get huge pages, for as long as those prove quick to come by.

A virtual machine may hand its free huge pages back to its host. Each then takes milliseconds to fetch, several times
what the small pages in its place would. So some are timed, and after two slow ones in a row the run asks for no more.
"""

from ..machine.subset import cold, inline, keeps_registers
from ..run.state import Run
from ..system import fetch_page, nanoseconds, page_size, prefer_huge_pages

HUGE_PAGE = 1 << 21
SLOW_PAGE = 2_000_000  # In nanoseconds. To clear one takes a twentieth of that.
TOO_MANY = 2
SLACK = 48  # Advice has to reach the end of what malloc has mapped, or `realloc` could not move that as one piece.


@inline
def is_huge(size: int) -> bool:
    return size >= 2 * HUGE_PAGE


def ask_for_huge_pages(run: Run, start: int, size: int) -> None:
    """Much of the block may never be used, so only one is fetched: at the end, which is new if it has grown."""
    if run.slow_huge_pages < TOO_MANY:
        prefer_huge_pages(start, size + SLACK, True)
        fetch_huge_pages(run, start, size, size - HUGE_PAGE - page_size())


@cold
@keeps_registers
def fetch_huge_pages(run: Run, start: int, size: int, offset: int) -> None:
    """Those of a block from this offset on."""
    while offset <= size - HUGE_PAGE and run.slow_huge_pages < TOO_MANY:
        asked = nanoseconds()
        fetch_page(start + offset)
        run.slow_huge_pages = run.slow_huge_pages + 1 if nanoseconds() - asked > SLOW_PAGE else 0
        if run.slow_huge_pages == TOO_MANY:
            prefer_huge_pages(start, size + SLACK, False)
        offset += HUGE_PAGE
