"""A value as the Fx text that makes it. Each function here appends to a string that it takes over."""

from ..machine.subset import Word, literal, unsigned_quotient
from ..run.state import Run
from ..run.termination import check_stack
from .dicts import as_dict
from .elements import element, length
from .errors import message
from .layout import BIG, CELL, DICT, ERROR, FALSE, FUNCTION, LIMB_BASE, TRUE, U64, UNSET, WIDE, WORDS
from .numerals import number_text, whole_text
from .objects import member_count_of, written_at
from .reference_counting import entry_of, release
from .regularity import member_value
from .rows import list_item
from .sequences import concatenate
from .strings import append_code, code_at, followed_by
from .wide_integers import unbox_u64
from .words import header, is_heap, is_int32, is_num, sequence, shape_of, type_name, unbox_int, unbox_int32, unbox_num


def show(run: Run, value: Word) -> Word:
    if is_heap(value):
        return with_value(run, literal(""), value)
    if is_num(value):
        return number_text(run, unbox_num(value))
    if is_int32(value):
        return whole_text(run, unbox_int32(value))
    if value <= TRUE:
        return literal("_false") if value == FALSE else literal("_true")
    return literal("_possible") if value == TRUE + 1 else literal("_illegal")


def with_code(run: Run, text: Word, code: int) -> Word:
    return append_code(run, text, code)


def with_value(run: Run, text: Word, value: Word) -> Word:
    if not is_heap(value):
        return concatenate(run, text, show(run, value))
    check_stack(run)
    kind = header(value).kind
    if kind <= WIDE:
        return with_quoted(run, text, value, ord('"'))
    if kind == ERROR:
        return with_quoted(run, text, message(run, value), ord("'"))
    if kind == FUNCTION or kind == CELL:
        return followed_by(run, text, literal("<function>") if kind == FUNCTION else literal("<cell>"))
    if kind == U64 or kind == BIG:
        return with_u64(run, text, unbox_u64(value)) if kind == U64 else with_big(run, text, value)
    if kind == DICT:
        return with_dict(run, text, value)
    return with_list(run, text, value) if kind <= WORDS else with_object(run, text, value)


def with_u64(run: Run, text: Word, bits: int) -> Word:
    tens = unsigned_quotient(bits, 10)
    return with_code(run, with_u64(run, text, tens) if tens else text, ord("0") + bits - 10 * tens)


def with_big(run: Run, text: Word, value: Word) -> Word:
    limbs = sequence(member_value(run, value, 1))
    if unbox_num(member_value(run, value, 0)) < 0.0:
        text = with_code(run, text, ord("-"))
    text = with_u64(run, text, unbox_int(element(limbs, limbs.length - 1)) if limbs.length else 0)
    for done in range(1, limbs.length):
        limb, unit = unbox_int(element(limbs, limbs.length - 1 - done)), LIMB_BASE // 10
        while unit:
            text, unit = with_code(run, text, ord("0") + limb // unit % 10), unit // 10
    return text


def with_quoted(run: Run, text: Word, content: Word, quote: int) -> Word:
    text = with_code(run, text, quote)
    for index in range(length(content)):
        text = with_code(run, text, code_at(content, index))
        if code_at(content, index) == quote:
            text = with_code(run, text, quote)
    return with_code(run, text, quote)


def with_list(run: Run, text: Word, items: Word) -> Word:
    text = with_code(run, text, ord("{"))
    for index in range(length(items)):
        if index:
            text = with_code(run, text, ord(","))
        value = list_item(run, items, index)
        text = with_value(run, text, value)
        release(run, value)
    return with_code(run, text, ord("}"))


def with_object(run: Run, text: Word, owner: Word) -> Word:
    text = with_code(run, followed_by(run, text, type_name(run, owner)), ord("{"))
    for position in range(member_count_of(run, owner)):
        index = written_at(run, owner, position)
        if position:
            text = with_code(run, text, ord(","))
        text = with_code(run, followed_by(run, text, shape_of(run, owner).names[index]), ord(":"))
        text = with_value(run, text, member_value(run, owner, index))
    return with_code(run, text, ord("}"))


def with_dict(run: Run, text: Word, table: Word) -> Word:
    text = followed_by(run, text, literal("dict({"))
    opening = literal("{")
    for index in range(as_dict(table).used):
        entry = entry_of(as_dict(table), index)
        if entry.key != UNSET:
            text = with_code(run, with_value(run, followed_by(run, text, opening), entry.key), ord(","))
            text = with_code(run, with_value(run, text, entry.value), ord("}"))
            opening = literal(",{")
    return followed_by(run, text, literal("})"))
