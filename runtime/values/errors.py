"""Error values. One holds its message and the site to blame if it ends the run."""

from typing import cast

from ..machine.subset import Word, inline, literal, size_of
from ..memory.allocator import allocate, start_life
from ..run.state import Run
from .layout import ERROR, Error
from .reference_counting import release, release_heap, retained
from .sequences import concatenate, length, section
from .strings import followed_by, search
from .words import header, is_err, word_of


def error(run: Run, text: Word, site: int) -> Word:
    made = cast(Error, allocate(run, size_of(Error)))
    start_life(made, ERROR, 0)
    made.message = text
    made.site = site
    return word_of(made)


@inline
def message(word: Word) -> Word:
    return cast(Error, header(word)).message


@inline
def site_of(word: Word) -> int:
    return cast(Error, header(word)).site


def or_error(run: Run, value: Word, text: Word, site: int) -> Word:
    if is_err(value):
        release_heap(run, text)
        return value
    release(run, value)
    return error(run, text, site)


def first_error(run: Run, first: Word, second: Word) -> Word:
    failed = is_err(first)
    release(run, second if failed else first)
    return first if failed else second


def bind(run: Run, first: Word, second: Word) -> Word:
    """The lines of the first error, then those of the second that it lacks."""
    # With a line feed on both sides of every line, a line is there exactly if it is a substring.
    known = between_line_feeds(run, message(first))
    offered = between_line_feeds(run, message(second))
    text = retained(message(first))
    start = 0
    while start < length(offered) - 1:
        end = search(run, offered, literal("\n"), start + 1)
        line = section(run, retained(offered), start, end + 1)
        if search(run, known, line, 0) < 0:
            text = concatenate(run, text, section(run, retained(offered), start, end))
        release_heap(run, line)
        start = end
    result = error(run, text, site_of(first))
    release_heap(run, known)
    release_heap(run, offered)
    release_heap(run, first)
    release_heap(run, second)
    return result


def between_line_feeds(run: Run, text: Word) -> Word:
    return followed_by(run, followed_by(run, literal("\n"), text), literal("\n"))
