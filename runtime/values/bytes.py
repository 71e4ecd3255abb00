"""Between lists of bytes, and byte strings: narrow strings with a character for each byte."""

from typing import cast

from ..machine.subset import I32, Ptr, Word, copy_bytes, op, truncated, unsigned_less
from ..run.state import Run
from .elements import element, is_numeric, length, list_of_words, new_sequence, width_of
from .layout import BYTES, FALSE, INTS, NARROW, WORDS
from .reference_counting import release_heap
from .sequences import is_writable, with_room
from .words import header, sequence, unbox_num, word_of


def bytes_of(run: Run, data: Word) -> Word:
    if is_writable(sequence(data)):
        header(data).kind = BYTES
        return data
    made = list_of_words(run, BYTES, length(data))
    copy_bytes(sequence(made).items, sequence(data).items, length(data))
    release_heap(run, data)
    return made


def byte_string(run: Run, word: Word) -> Word:
    """`_false` if an element is no byte."""
    items, count = sequence(word), length(word)
    if count and not (is_numeric(items.kind) or items.kind == WORDS):
        return FALSE
    made, misfits = new_sequence(run, NARROW, count), 0
    data, wholes, made.length = made.items, cast(Ptr[I32], items.items), count
    if items.kind == BYTES:
        copy_bytes(data, items.items, count)
    elif items.kind == INTS:
        for index in range(count):
            data[index], misfits = wholes[index], misfits | wholes[index] >> 8
    else:
        for position in range(count):
            whole = truncated(unbox_num(element(items, position)))
            data[position] = whole
            misfits |= int(not (unsigned_less(whole, 256) and float(whole) == unbox_num(element(items, position))))
    if misfits:
        release_heap(run, word_of(made))
    return FALSE if misfits else word_of(made)


@op("update")
def without_bytes(run: Run, word: Word) -> Word:
    return word_of(with_room(run, sequence(word), INTS, 0, 0)) if header(word).kind == BYTES else word


def copy_of_text(run: Run, text: Word, start: int, stop: int) -> Word:
    """Unlike a slice, it does not keep the whole alive."""
    kind = header(text).kind
    made = new_sequence(run, kind, stop - start)
    made.length = stop - start
    copy_bytes(made.items, sequence(text).items + start * width_of(kind), (stop - start) * width_of(kind))
    return word_of(made)
