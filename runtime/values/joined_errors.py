"""Joining two errors: the lines of the first, then those of the second that it lacks.

Errors that meet in a loop pile up. So once a message is long, joining only notes its two parts, as a list of them with
their depth and a size. The tree of those is put together when it is read, or has grown deep enough to pay for that.
"""

from typing import cast

from ..machine.subset import Word, address, inline, literal
from ..run.state import Run
from .dicts import empty_dict, insert, locate
from .elements import empty_list, length, list_of_words, words_of
from .errors import has_pattern, message, reworded
from .layout import JOINED, NUMBERS, WORDS, Error
from .lists import set_word
from .reference_counting import release_heap, retained
from .sequences import append, section
from .strings import append_code, code_at, followed_by, search
from .words import box_int, header, is_str, sequence, unbox_int

LONG_MESSAGE = 1000
SHALLOW = 64
CHARACTERS_PER_LEVEL = 32
DEPTH = 2
SIZE = 3


def bind(run: Run, first: Word, second: Word) -> Word:
    """The first join that adds a line is made at once, since a report must know whether there has been one."""
    left, right, was_joined = parts_of(run, first), parts_of(run, second), cast(Error, header(first)).site & JOINED
    text = retained(left) if left == right else joined(run, left, right, was_joined != 0)
    if text == left:
        release_heap(run, text)
        release_heap(run, second)
        return first
    result = reworded(run, first, text)
    cast(Error, header(result)).site |= JOINED
    release_heap(run, first)
    release_heap(run, second)
    return result


@inline
def parts_of(run: Run, word: Word) -> Word:
    return message(run, word) if has_pattern(cast(Error, header(word))) else cast(Error, header(word)).message


def is_line_of(run: Run, text: Word, line: Word) -> bool:
    start = search(run, text, line, 0)
    while start >= 0:
        end = start + length(line)
        if (not start or code_at(text, start - 1) == 10) and (end == length(text) or code_at(text, end) == 10):
            return True
        start = search(run, text, line, start + 1) if end < length(text) else -1
    return False


@inline
def figure(part: Word, which: int) -> int:
    return (length(part) if which == SIZE else 0) if is_str(part) else unbox_int(words_of(sequence(part))[which])


def joined(run: Run, left: Word, right: Word, may_wait: bool) -> Word:
    depth, size = max(figure(left, DEPTH), figure(right, DEPTH)) + 1, max(figure(left, SIZE), figure(right, SIZE))
    tree = list_of_words(run, WORDS, 4)
    set_word(tree, 0, retained(left))
    set_word(tree, 1, retained(right))
    set_word(tree, DEPTH, box_int(depth))
    set_word(tree, SIZE, box_int(size))
    if may_wait and size >= LONG_MESSAGE and depth <= max(SHALLOW, size // CHARACTERS_PER_LEVEL):
        return tree
    text = lines_in(run, tree)
    release_heap(run, tree)
    return text


def lines_in(run: Run, tree: Word) -> Word:
    """One dict has the lines so far, and the addresses of the parts that have been seen. A part may be there twice."""
    left, right = words_of(sequence(tree))[0], words_of(sequence(tree))[1]
    if is_str(left) and is_str(right) and length(right) < LONG_MESSAGE:
        return with_new_lines(run, retained(left), right, left)
    known, pending, text = empty_dict(run), append(run, empty_list(run, NUMBERS, 4), tree, NUMBERS), 0
    while length(pending):
        sequence(pending).length -= 1
        part = words_of(sequence(pending))[length(pending)]
        if locate(run, known, box_int(address(header(part)))) >= 0:
            continue
        known = insert(run, known, box_int(address(header(part))), 0)
        if is_str(part):
            text = with_new_lines(run, text, part, known) if text else retained(part)
            known = with_all_lines(run, known, part)
        else:
            pending = append(run, pending, words_of(sequence(part))[1], NUMBERS)
            pending = append(run, pending, words_of(sequence(part))[0], NUMBERS)
    release_heap(run, known)
    release_heap(run, pending)
    return text


def line_from(run: Run, text: Word, start: int) -> Word:
    end = search(run, text, literal("\n"), start)
    return section(run, retained(text), start, length(text) if end < 0 else end)


def with_new_lines(run: Run, text: Word, offered: Word, known: Word) -> Word:
    """The lines that are `known` are a dict's keys, or for a short offer a text to search."""
    start = 0
    while start <= length(offered):
        line = line_from(run, offered, start)
        if not (is_line_of(run, known, line) if is_str(known) else locate(run, known, line) >= 0):
            text = followed_by(run, append_code(run, text, 10), line)
        start += length(line) + 1
        release_heap(run, line)
    return text


def with_all_lines(run: Run, known: Word, text: Word) -> Word:
    start = 0
    while start <= length(text):
        line = line_from(run, text, start)
        if locate(run, known, line) < 0:
            known = insert(run, known, retained(line), 0)
        start += length(line) + 1
        release_heap(run, line)
    return known
