"""Error values. One holds its message and the site to blame if it ends the run."""

from typing import cast

from ..machine.subset import Word, inline, literal, size_of, unlikely
from ..memory.allocator import allocate, start_life
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.state import Run
from ..run.termination import refuse_if_lent
from ..run.watching import ERRORS, note_site
from .elements import length
from .joined_errors import lines_in
from .layout import ERROR, EXCUSED, FALSE, JOINED, LACK_DETAILS, TRUE, UNSET, Error
from .lists import element_at
from .printing import show
from .reference_counting import release, release_heap, retained
from .sequences import concatenate
from .strings import append_code, code_at
from .words import header, is_bool, is_err, is_str, word_of


def error(run: Run, text: Word, site: int) -> Word:
    made = cast(Error, allocate(run, size_of(Error)))
    start_life(made, ERROR, 0)
    made.message = text
    made.site = site
    note_site(run, ERRORS, site)
    return word_of(made)


@inline
def error_about(run: Run, pattern: Word, first: Word, second: Word, site: int) -> Word:
    """Few errors are ever read, so the message is put together only if this one is."""
    made = cast(Error, allocate(run, size_of(Error) + 16))
    start_life(made, ERROR, 2)
    made.message, made.site, made.details[0], made.details[1] = pattern, site, first, second
    note_site(run, ERRORS, site)
    return word_of(made)


def error_of_lack(run: Run, name: Word, type: Word, layout: Word, site: int) -> Word:
    made = cast(Error, allocate(run, size_of(Error) + 8 * LACK_DETAILS))
    start_life(made, ERROR, LACK_DETAILS)
    made.message, made.site = literal("undefined"), site
    made.details[0], made.details[1], made.details[2], made.details[3] = UNSET, retained(name), type, layout
    note_site(run, ERRORS, site)
    return word_of(made)


def reworded(run: Run, word: Word, text: Word) -> Word:
    """A copy of an error, with this message."""
    old = cast(Error, header(word))
    made = cast(Error, allocate(run, size_of(Error) + 8 * old.size))
    start_life(made, ERROR, old.size)
    made.message, made.site = text, old.site
    for index in range(old.size):
        made.details[index] = retained(old.details[index])
    return word_of(made)


def excuse(run: Run, left: Word, word: Word) -> Word:
    return word if not is_bool(left) or left == TRUE else with_site(run, word, cast(Error, header(word)).site | EXCUSED)


def unexcuse(run: Run, word: Word) -> Word:
    return with_site(run, word, cast(Error, header(word)).site & EXCUSED - 1) if is_excused(word) else word


def with_site(run: Run, word: Word, site: int) -> Word:
    own = word
    if header(word).count != 1:
        own = reworded(run, word, retained(cast(Error, header(word)).message))
        release_heap(run, word)
    cast(Error, header(own)).site = site
    return own


@inline
def is_excused(word: Word) -> bool:
    return cast(Error, header(word)).site & EXCUSED != 0


@inline
def has_pattern(failure: Error) -> bool:
    return failure.size != 0 and failure.details[0] != UNSET


@inline
def is_unspelled(failure: Error) -> bool:
    """Then to read its message changes it."""
    return has_pattern(failure) or not is_str(failure.message)


@inline
def message(run: Run, word: Word) -> Word:
    failure = cast(Error, header(word))
    if unlikely(is_unspelled(failure)):
        spell_out(run, failure)
    return failure.message


def spell_out(run: Run, failure: Error) -> None:
    refuse_if_lent(run)  # The error may be another's, and would keep a message from this heap.
    if not has_pattern(failure):
        tree, lines = failure.message, lines_in(run, failure.message)
        failure.message = lines
        release_heap(run, tree)
        return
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
    return cast(Error, header(word)).site & JOINED - 1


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
