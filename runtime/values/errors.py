"""Error values. One holds its message and the site to blame if it ends the run."""

from typing import cast

from ..machine.subset import Word, inline, literal, size_of, unlikely
from ..memory.allocator import allocate, start_life
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.state import Run
from .elements import length
from .layout import ERROR, FALSE, UNSET, Error
from .lists import element_at
from .printing import show
from .reference_counting import release, release_heap, retained
from .sequences import concatenate, section
from .strings import append_code, code_at, followed_by, search
from .words import header, is_err, word_of


def error(run: Run, text: Word, site: int) -> Word:
    made = cast(Error, allocate(run, size_of(Error)))
    start_life(made, ERROR, 0)
    made.message = text
    made.site = site
    return word_of(made)


@inline
def error_about(run: Run, pattern: Word, first: Word, second: Word, site: int) -> Word:
    """Few errors are ever read, so the message is put together only if this one is."""
    made = cast(Error, allocate(run, size_of(Error) + 16))
    start_life(made, ERROR, 2)
    made.message, made.site, made.details[0], made.details[1] = pattern, site, first, second
    return word_of(made)


@inline
def is_unspelled(failure: Error) -> bool:
    return failure.size != 0 and failure.details[0] != UNSET


@inline
def message(run: Run, word: Word) -> Word:
    failure = cast(Error, header(word))
    if unlikely(is_unspelled(failure)):
        spell_out(run, failure)
    return failure.message


def spell_out(run: Run, failure: Error) -> None:
    text, pattern, used = literal(""), failure.message, 0
    for index in range(length(pattern)):
        if code_at(pattern, index) == ord("%"):
            text = concatenate(run, text, show(run, failure.details[used]))
            used += 1
        else:
            text = append_code(run, text, code_at(pattern, index))
    first, second = failure.details[0], failure.details[1]
    hold_interrupt(run)  # A global's value must be whole wherever its run is stopped.
    failure.message, failure.details[0], failure.details[1] = text, UNSET, 0
    let_interrupt(run)
    release(run, pattern)
    release(run, first)
    release(run, second)


def leftmost_error(values: Word) -> Word:
    for index in range(length(values)):
        if is_err(element_at(values, index)):
            return element_at(values, index)
    return FALSE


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
    known = between_line_feeds(run, message(run, first))
    offered = between_line_feeds(run, message(run, second))
    text = retained(message(run, first))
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
