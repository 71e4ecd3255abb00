"""What generic code tells the profile: which functions and clauses run, and what the values are like.

A value is described by a sighting with a tag, and under it those of its parts, each with its position:

    {{1,"a"},{2.5,"bc"}}       SEEN_LIST - SEEN_TUPLE of 2 - 0: SEEN_WHOLE, SEEN_FRACTION
                                                           - 1: SEEN_CHAR, SEEN_STR

An object's members go under its shape instead, as the specialiser keeps its hints. Only some values are described, and
only two elements of a list.
"""

from ..machine.subset import Word, absolute, inline
from ..run.program import WATCHED, Code, Form
from ..run.session import Watch
from ..run.state import Run
from ..run.watching import CALLS, CHOICES, GLOBALS, OBJECTS, RESULTS, burn_fuel, note_site, sighted, sighting_at
from ..values.dicts import as_dict
from ..values.elements import element, is_rows, is_small_whole, length
from ..values.layout import BLANK, BOOLS, BYTES, DICT, ERROR, FIRST_SHAPE, FUNCTION, LITERAL, NUMBERS, UNSET, WORDS
from ..values.objects import member
from ..values.reference_counting import entry_of
from ..values.regularity import is_integer, member_value
from ..values.rows import form_of
from ..values.unboxed import LARGEST_WHOLE, is_flag
from ..values.words import as_function, header, is_bool, is_heap, is_list, is_num, is_str, sequence, shape_of, unbox_num
from .functions import call

SEEN_ANY = 0
SEEN_WHOLE = 1  # Of 32 bits.
SEEN_LONG = 2
SEEN_HUGE = 3
SEEN_FRACTION = 4  # Or -0, which no integer can hold either.
SEEN_FLAG = 5
SEEN_BOOL = 6
SEEN_INT32 = 7
SEEN_CHAR = 8
SEEN_STR = 9
SEEN_ERROR = 10
SEEN_LIST = 11
SEEN_TUPLE = 12  # With its length.
SEEN_DICT = 13
SEEN_OBJECT = 14  # With its kind.
SEEN_FUNCTION = 15  # With its number, and below that how many arguments it holds.
SEEN_BYTES = 16

# A label is a position, a detail and a tag.
DETAIL_SHIFT = 8
POSITION_SHIFT = 48
HELD_BITS = 16

LONGEST_LITERAL = 4  # As LONGEST_TUPLE in fxjit.specialize.ir.types.
DEEPEST_DESCRIPTION = 4
MOST_HOPS = 2  # From an object to one among its members.
ALWAYS_DESCRIBED = 48
DESCRIBED_ONE_IN = 13  # A prime, so as not to keep in step with a loop.


def note_call(run: Run, code: Code, site: int) -> None:
    """At the start of a function."""
    watch = run.session.watch
    calls = sighted(watch, CALLS, code.number)
    if is_sampled(watch, calls):
        for index in range(code.arity):
            describe_part(run, calls, index, run.arguments[index], DEEPEST_DESCRIPTION, MOST_HOPS)
    if not site & WATCHED:
        burn_fuel(run, 1)


def note_choice(run: Run, site: int, clause: int, holds: bool) -> None:
    note_site(run, CHOICES - 2 * clause - int(holds), site)


def observed_call(run: Run, callee: Word, count: int, site: int) -> Word:
    return observed(run, call(run, callee, count, site), site)


def observed_member(run: Run, owner: Word, name: Word, complaint: Word, site: int) -> Word:
    return observed(run, member(run, owner, name, complaint, site), site)


@inline
def observed(run: Run, result: Word, site: int) -> Word:
    results = sighted(run.session.watch, RESULTS, site - WATCHED)
    if is_sampled(run.session.watch, results):
        describe_part(run, results, 0, result, DEEPEST_DESCRIPTION, MOST_HOPS)
    return result


def note_global(run: Run, index: int, value: Word) -> None:
    watch = run.session.watch
    if watch.is_observing:
        values = sighted(watch, GLOBALS, index)
        if is_sampled(watch, values):
            describe_part(run, values, 0, value, DEEPEST_DESCRIPTION, MOST_HOPS)


def note_object(run: Run, made: Word) -> None:
    """It may be an error instead."""
    if is_heap(made) and header(made).kind >= FIRST_SHAPE:
        describe_members(run, made, MOST_HOPS)


@inline
def is_sampled(watch: Watch, index: int) -> bool:
    count = sighting_at(watch, index).count
    return index != 0 and (count <= ALWAYS_DESCRIBED or count % DESCRIBED_ONE_IN == 0)


def describe_members(run: Run, owner: Word, hops: int) -> None:
    objects = sighted(run.session.watch, OBJECTS, header(owner).kind)
    if is_sampled(run.session.watch, objects):
        shape = shape_of(run, owner)
        for index in range(shape.member_count + (1 if shape.orders else 0)):
            describe_part(run, objects, index, member_value(run, owner, index), DEEPEST_DESCRIPTION, hops)


def describe_part(run: Run, whole: int, position: int, value: Word, depth: int, hops: int) -> None:
    watch, label = run.session.watch, label_of(value) if depth else SEEN_ANY
    seen, tag = sighted(watch, whole, position << POSITION_SHIFT | label), label & (1 << DETAIL_SHIFT) - 1
    if not seen:
        return
    turn = sighting_at(watch, seen).count
    if tag == SEEN_OBJECT and hops:
        describe_members(run, value, hops - 1)
    elif tag == SEEN_FUNCTION:
        for held in range(header(value).size):
            describe_part(run, seen, held, as_function(value).held[held], depth - 1, hops)
    elif tag == SEEN_TUPLE:
        for index in range(length(value)):
            describe_element(run, seen, index, value, index, depth - 1, hops)
    elif tag == SEEN_LIST and length(value) and header(value).kind != BLANK:
        describe_element(run, seen, 0, value, length(value) - 1, depth - 1, hops)
        describe_element(run, seen, 0, value, (turn - 1) * DESCRIBED_ONE_IN % length(value), depth - 1, hops)
        if header(value).kind == NUMBERS:
            sighted(watch, seen, SEEN_LONG)  # Whatever these two are, the list does not hold them in 32 bits.
    elif tag == SEEN_DICT and as_dict(value).used:
        entry = entry_of(as_dict(value), turn % as_dict(value).used)
        if entry.key != UNSET:
            describe_part(run, seen, 0, entry.key, depth - 1, hops)
            describe_part(run, seen, 1, entry.value, depth - 1, hops)


def describe_element(run: Run, whole: int, position: int, items: Word, index: int, depth: int, hops: int) -> None:
    if is_rows(header(items).kind):
        describe_row(run.session.watch, whole, position, form_of(run, header(items).kind))
    else:
        describe_part(run, whole, position, element(sequence(items), index), depth, hops)


def describe_row(watch: Watch, whole: int, position: int, form: Form) -> None:
    """By its format, since to build the value would take memory."""
    label = SEEN_FRACTION if form.kind == NUMBERS else SEEN_WHOLE if form.kind > BOOLS else SEEN_FLAG
    if form.count:
        label = SEEN_TUPLE | form.count << DETAIL_SHIFT if form.kind == WORDS else object_label(form.kind)
    seen, part = sighted(watch, whole, position << POSITION_SHIFT | label), form.first_part
    for index in range(form.count if seen and form.kind == WORDS else 0):
        describe_row(watch, seen, index, part)
        part = part.next_part


@inline
def object_label(kind: int) -> int:
    return SEEN_OBJECT | kind << DETAIL_SHIFT


def label_of(value: Word) -> int:
    if is_num(value):
        if is_integer(value):
            return SEEN_WHOLE if is_small_whole(value) else SEEN_LONG
        return SEEN_HUGE if absolute(unbox_num(value)) >= float(LARGEST_WHOLE) else SEEN_FRACTION
    if not is_heap(value):
        return SEEN_FLAG if is_flag(value) else SEEN_BOOL if is_bool(value) else SEEN_INT32
    kind = header(value).kind
    if is_str(value):
        return SEEN_CHAR if length(value) == 1 else SEEN_STR
    if kind == BYTES:
        return SEEN_BYTES
    if is_list(value):
        is_short = header(value).size == LITERAL and 0 < length(value) <= LONGEST_LITERAL
        return SEEN_TUPLE | length(value) << DETAIL_SHIFT if is_short else SEEN_LIST
    if kind == FUNCTION:
        return SEEN_FUNCTION | (as_function(value).code.number << HELD_BITS | header(value).size) << DETAIL_SHIFT
    if kind >= FIRST_SHAPE:
        return object_label(kind)
    return SEEN_ERROR if kind == ERROR else SEEN_DICT if kind == DICT else SEEN_ANY
