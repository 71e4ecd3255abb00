"""Telling what a word is, and moving values in and out of words."""

from typing import cast

from ..machine import libc
from ..machine.subset import CHECKING, Word, address, assume, bits_of, choose, from_bits, inline, op, unsigned_less
from ..memory.blocks import Header, Object
from ..run.notes import write_note
from ..run.program import Shape
from ..run.state import Run
from .layout import (
    BOOL_TAG,
    BOOL_TYPE,
    BOOLS,
    DICT,
    ERROR,
    FIRST_SHAPE,
    FUNCTION,
    HEAP_TAG,
    INT32_TAG,
    INT32_TYPE,
    LIST_TYPE,
    MARK_TAG,
    NAN_BITS,
    NUM_TYPE,
    STR_TYPE,
    TRUE,
    WIDE,
    WORDS,
    Function,
    Sequence,
)

POISONED_KIND = 0xDDDD
CHECK_FAILED = 70


@op("total")
@inline
def is_num(word: Word) -> bool:
    return unsigned_less(word, BOOL_TAG)


@op("total")
@inline
def is_bool(word: Word) -> bool:
    return unsigned_less(word - BOOL_TAG, 4)


@op("cheap")
@inline
def is_true(word: Word) -> bool:
    return word == TRUE


@op("total")
@inline
def is_int32(word: Word) -> bool:
    return word >> 48 == INT32_TAG >> 48


@op("tag")
@inline
def is_heap(word: Word) -> bool:
    return not unsigned_less(word, HEAP_TAG)


@inline
def assume_heap(word: Word) -> None:
    if CHECKING:
        check(is_heap(word), b"a word is not the pointer that it was proved to be")
    assume(is_heap(word))


@inline
def header(word: Word) -> Header:
    if CHECKING:
        check(cast(Header, word - HEAP_TAG).kind != POISONED_KIND, b"use after free")
    return cast(Header, word - HEAP_TAG)


def check(holds: bool, fault: bytes) -> None:
    if not holds:
        write_note(b"fxjit: runtime check failed: %s\n", address(fault), 0)
        libc._exit(CHECK_FAILED)


@inline
def word_of(block: Header) -> Word:
    return address(block) + HEAP_TAG


@inline
def sequence(word: Word) -> Sequence:
    return cast(Sequence, header(word))


@inline
def as_object(word: Word) -> Object:
    return cast(Object, header(word))


@inline
def as_function(word: Word) -> Function:
    return cast(Function, header(word))


@op("total")
@inline
def is_set(slot: Word) -> bool:
    return slot >> 48 != MARK_TAG >> 48


@op("header", proves="exact")
@inline
def kind_is(word: Word, kind: int) -> bool:
    """For a word that is known to be on the heap."""
    return header(word).kind == kind


@op("tag", proves="exact")
@inline
def has_kind(word: Word, kind: int) -> bool:
    return is_heap(word) and kind_is(word, kind)


@op("tag")
@inline
def is_no_newer(word: Word, last_kind: int) -> bool:
    return not is_heap(word) or header(word).kind <= last_kind


@op("tag")
@inline
def is_str(word: Word) -> bool:
    return is_heap(word) and header(word).kind <= WIDE


@op("tag")
@inline
def is_list(word: Word) -> bool:
    return is_heap(word) and BOOLS <= header(word).kind <= WORDS


@op("tag")
@inline
def is_err(word: Word) -> bool:
    return has_kind(word, ERROR)


@op("tag")
@inline
def catches(word: Word) -> bool:
    return is_err(word)


@op("tag")
@inline
def is_func(word: Word) -> bool:
    return has_kind(word, FUNCTION)


@op("tag")
@inline
def is_dict(word: Word) -> bool:
    return has_kind(word, DICT)


@op("cheap")
@inline
def box_num(number: float) -> Word:
    return bits_of(number)


@op("cheap")
@inline
def unbox_num(word: Word) -> float:
    return from_bits(word)


@inline
def plain_number(bits: int) -> Word:
    """A NaN from outside may have any bits, and must not pass for another kind of word."""
    return choose(from_bits(bits) == from_bits(bits), bits, NAN_BITS)


@op("cheap")
@inline
def box_int(number: int) -> Word:
    return bits_of(float(number))


@op("total")
@inline
def unbox_int(word: Word) -> int:
    return int(from_bits(word))


@op("total")
@inline
def box_bool(truth: int) -> Word:
    return BOOL_TAG + truth


@op("total")
@inline
def unbox_bool(word: Word) -> int:
    return word - BOOL_TAG


@op("cheap")
@inline
def box_flag(flag: bool) -> Word:
    return BOOL_TAG + int(flag)


@op("total")
@inline
def box_int32(number: int) -> Word:
    return INT32_TAG + (number & 0xFFFFFFFF)


@op("total")
@inline
def unbox_int32(word: Word) -> int:
    return word << 32 >> 32


@inline
def shape_of(run: Run, word: Word) -> Shape:
    return run.program.shapes[header(word).kind - FIRST_SHAPE]


def type_of(run: Run, word: Word) -> int:
    if not is_heap(word):
        return NUM_TYPE if is_num(word) else BOOL_TYPE if is_bool(word) else INT32_TYPE
    kind = header(word).kind
    if kind >= FIRST_SHAPE:
        return shape_of(run, word).type
    # From errors on, kinds and types are in the same order.
    return STR_TYPE if kind <= WIDE else LIST_TYPE if kind <= WORDS else kind - WORDS + LIST_TYPE


def type_name(run: Run, word: Word) -> Word:
    return run.program.type_names[type_of(run, word)]
