"""Moves the globals of a run that has ended early into a fresh one, so that nothing is computed twice.

Whatever the old run's frames held cannot be found, and would leak, so all of its memory goes. Values that globals
hold never change, so they are whole wherever it stopped. Each one copied is overwritten with where it went, which
keeps what was shared shared.
"""

from typing import cast

from .calls import as_function, is_set
from .counting import entry_of, retained
from .dicts import as_dict, empty_dict, insert
from .ending import check_stack
from .errors import error, message, site_of
from .layout import CELL, DICT, ERROR, UNSET, WIDE, WORDS, Function, Run
from .machine import Ptr, Raw, Word, copy_bytes, size_of
from .memory import allocate, start_life
from .objects import member_at, new_object, set_member
from .sequences import length, new_sequence, shift_of, words_of
from .strings import character, code_at
from .words import header, is_heap, sequence, word_of

MOVED = -1


def take_globals_from(run: Run, old: Run) -> None:
    for index in range(run.global_count):
        if is_set(old.globals[index]):
            run.globals[index] = moved(run, old.globals[index])
    run.written_paths = moved(run, old.written_paths)


def moved(run: Run, word: Word) -> Word:
    if not is_heap(word):
        return word
    block = header(word)
    if block.count == MOVED:
        return retained(cast(Ptr[Raw], block)[1])
    if block.count == 0:
        # A constant, or one of the old run's characters.
        return character(run, code_at(word, 0)) if block.kind <= WIDE and length(word) == 1 else word
    check_stack(run)
    copy = copied(run, word, block.kind, block.size)
    block.count = MOVED
    cast(Ptr[Raw], block)[1] = copy
    return copy


def copied(run: Run, word: Word, kind: int, size: int) -> Word:
    if kind <= WORDS:
        return copied_sequence(run, word, kind)
    if kind == ERROR:
        return error(run, moved(run, message(word)), site_of(word))
    if kind == DICT:
        table = empty_dict(run)
        for index in range(as_dict(word).used):
            entry = entry_of(as_dict(word), index)
            if entry.key != UNSET:
                table = insert(run, table, moved(run, entry.key), moved(run, entry.value))
        return table
    if kind >= CELL:
        made = new_object(run, kind, size)
        for position in range(size):
            set_member(made, position, moved(run, member_at(word, position)))
        return made
    function = cast(Function, allocate(run, size_of(Function) + 8 * size))
    start_life(function, kind, size)
    function.code = as_function(word).code
    for part in range(size):
        function.held[part] = moved(run, as_function(word).held[part])
    return word_of(function)


def copied_sequence(run: Run, word: Word, kind: int) -> Word:
    made = new_sequence(run, kind, length(word))
    made.length = length(word)
    copy_bytes(made.items, sequence(word).items, made.length << shift_of(kind))
    if kind == WORDS:
        for index in range(made.length):
            words_of(made)[index] = moved(run, words_of(made)[index])
    return word_of(made)
