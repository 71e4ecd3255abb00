"""Copies the values of globals from one run to another, so that nothing is computed twice.

When a run ends early, whatever its frames held cannot be found, and would leak, so a fresh run takes its globals
and all of its memory goes. And where the runs of a program share their globals, one that lacks a value looks for it
in the others first.

Values that globals hold never change, so they are whole wherever their run has stopped, and it is left as it is. A
table of the copies made keeps what was shared shared.
"""

from typing import cast

from ..machine.subset import Word, address, cold, copy_bytes, size_of
from ..memory.allocator import allocate, start_life
from ..memory.blocks import Header, member_count_in
from ..run.state import Run
from ..run.termination import check_stack
from .dicts import as_dict, empty_dict, insert, locate, value_at
from .elements import length, new_sequence, width_of, words_of
from .errors import error, error_about, has_pattern
from .layout import BEING_SET, CELL, DICT, ERROR, UNSET, WIDE, WORDS, Error, Function, Sequence
from .objects import new_object, set_member
from .reference_counting import entry_of, release_heap, retained
from .regularity import member_value
from .sequences import section
from .strings import character, code_at
from .words import as_function, box_int, header, is_heap, is_set, sequence, word_of


def learn_formats(run: Run, other: Run) -> None:
    """The other run may have rows from a later program, its own or another's. The latest has all formats."""
    if other.generation > run.formats_generation:
        run.formats_generation = other.generation
        run.later_formats = other.program.formats
    if other.formats_generation > run.formats_generation:
        run.formats_generation = other.formats_generation
        run.later_formats = other.later_formats


def take_globals_from(run: Run, old: Run) -> None:
    learn_formats(run, old)
    copies = empty_dict(run)
    for index in range(run.global_count):
        if is_set(old.globals[index]):
            run.globals[index] = moved(run, old.globals[index], copies)
    release_heap(run, copies)


@cold
def siblings_global(run: Run, index: int) -> Word:
    """A copy of its value; or BEING_SET if a call that this one is within is computing it; or UNSET."""
    found, other = UNSET, run.session.first_run
    while other:
        if is_set(other.globals[index]):
            learn_formats(run, other)
            copies = empty_dict(run)
            found = moved(run, other.globals[index], copies)
            release_heap(run, copies)
            return found
        if other.globals[index] == BEING_SET and not other.has_ended:
            found = BEING_SET
        other = other.next_run
    return found


def moved(run: Run, word: Word, copies: Word) -> Word:
    """Nothing else holds the dict of copies, so it changes in place."""
    if not is_heap(word):
        return word
    block = header(word)
    if block.count == 0:
        # A constant, or one of the other run's characters.
        return character(run, code_at(word, 0)) if block.kind <= WIDE and length(word) == 1 else word
    check_stack(run)
    if block.count == 1:
        return copied(run, word, block.kind, member_count_in(block), copies)
    entry = locate(run, copies, box_int(address(block)))
    if entry >= 0:
        return retained(value_at(copies, entry))
    copy = copied(run, word, block.kind, member_count_in(block), copies)
    insert(run, copies, box_int(address(block)), retained(copy))
    return copy


def copied(run: Run, word: Word, kind: int, size: int, copies: Word) -> Word:
    if kind <= WORDS:
        return copied_sequence(run, sequence(word), copies)
    if kind == ERROR:
        return copied_error(run, cast(Error, header(word)), copies)
    if kind == DICT:
        table = empty_dict(run)
        for index in range(as_dict(word).used):
            entry = entry_of(as_dict(word), index)
            if entry.key != UNSET:
                table = insert(run, table, moved(run, entry.key, copies), moved(run, entry.value, copies))
        return table
    if kind >= CELL:
        made = new_object(run, kind, size)
        for position in range(size):
            set_member(made, position, moved(run, member_value(run, word, position), copies))
        return made
    function = cast(Function, allocate(run, size_of(Function) + 8 * size))
    start_life(function, kind, size)
    function.code = as_function(word).code
    for part in range(size):
        function.held[part] = moved(run, as_function(word).held[part], copies)
    return word_of(function)


def copied_error(run: Run, old: Error, copies: Word) -> Word:
    text = moved(run, old.message, copies)
    if has_pattern(old):
        return error_about(run, text, moved(run, old.details[0], copies), moved(run, old.details[1], copies), old.site)
    return error(run, text, old.site)


def copied_sequence(run: Run, old: Sequence, copies: Word) -> Word:
    if not old.limit:
        owner = cast(Sequence, old.base)
        start = (address(old.items) - address(owner.items)) // width_of(old.kind)
        return section(run, moved(run, word_of(cast(Header, owner)), copies), start, start + old.length)
    made = new_sequence(run, old.kind, old.length)
    made.length, made.size = old.length, old.size
    copy_bytes(made.items, old.items, made.length * width_of(old.kind))
    if old.kind == WORDS:
        for index in range(made.length):
            words_of(made)[index] = moved(run, words_of(made)[index], copies)
    return word_of(made)
