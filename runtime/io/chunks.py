"""Reading a file piece by piece.

Folds over files nest, so a run keeps those that it has open as a stack. A run that starts again finds them open still,
and learns their descriptors from the journal. So a pipe can be read this way too.
"""

from typing import cast

from ..machine.subset import Ptr, Raw, Word, eight_bytes, literal
from ..run.interrupts import begin_file_call, end_file_call, lock_input, unlock_input
from ..run.state import MOST_INPUTS, Run
from ..run.termination import flush, leave_to_owner
from ..system import close_descriptor
from ..values.elements import list_of_words
from ..values.layout import NARROW
from ..values.reference_counting import release_heap
from ..values.strings import ascii_text, text_equal
from ..values.words import is_err, is_heap, sequence
from .files import open_path, read_at_least
from .journal import CLOSE_INPUT, OPEN_INPUT, READ_CHUNK, begin_effect, recorded, replayed
from .streams import consume, file_error, read_input, unread_size

EMFILE = 24
STANDARD_INPUT = 1 << 32  # In place of a descriptor.


def open_input(run: Run, function: Word, path: Word, site: int) -> Word:
    leave_to_owner(run)
    is_new = begin_effect(run, OPEN_INPUT, path, literal(""))
    outcome = recorded(run, opened(run, function, path, site)) if is_new else replayed(run, site)
    if is_err(outcome):
        return outcome
    run.inputs[run.input_count] = eight_bytes(sequence(outcome).items)
    run.input_count, run.open_file = run.input_count + 1, 0
    release_heap(run, outcome)
    return literal("")


def opened(run: Run, function: Word, path: Word, site: int) -> Word:
    """The descriptor as a string, or an error."""
    if run.input_count == MOST_INPUTS:
        return file_error(run, function, path, EMFILE, site)
    file = STANDARD_INPUT if text_equal(path, literal("stdin")) else open_path(run, path, False)
    if file < 0:
        return file_error(run, function, path, -file, site)
    note = list_of_words(run, NARROW, 8)
    cast(Ptr[Raw], sequence(note).items)[0] = file
    return note


def read_chunk(run: Run, function: Word, path: Word, least: int, site: int) -> Word:
    if not begin_effect(run, READ_CHUNK, path, literal("")):
        return replayed(run, site)
    file = run.inputs[run.input_count - 1]
    data = chunk_of_input(run, least) if file == STANDARD_INPUT else read_at_least(run, file, least)
    return recorded(run, data if is_heap(data) else file_error(run, function, path, data, site))


def chunk_of_input(run: Run, least: int) -> Word:
    flush(run)
    source, status = lock_input(run), 1
    while unread_size(source) < least and status > 0:
        status = read_input(run, source)
    data = -status if status < 0 else ascii_text(run, source.data + source.start, unread_size(source))
    consume(source, unread_size(source))
    unlock_input(run)
    return data


def close_input(run: Run) -> Word:
    if begin_effect(run, CLOSE_INPUT, literal(""), literal("")):
        begin_file_call(run)
        close_inputs(run, run.input_count - 1)
        end_file_call(run)
        return recorded(run, literal(""))
    run.input_count -= 1
    return replayed(run, 0)


def close_inputs(run: Run, kept: int) -> None:
    while run.input_count > kept:
        run.input_count -= 1
        if run.inputs[run.input_count] != STANDARD_INPUT:
            close_descriptor(run.inputs[run.input_count])
