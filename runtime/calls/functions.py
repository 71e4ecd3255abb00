"""Calls of function values.

The caller puts the arguments in the run, and the callee takes them over. A call in tail position is not made
but noted, and its result is PENDING. Whoever needs the real result settles it, in a loop, so tail calls take no
stack whichever kind of code they pass through.
"""

from typing import cast

from ..machine.subset import PROFILING, Ptr, Word, call_entry, cold, copy_bytes, inline, literal, op, size_of
from ..memory.allocator import allocate, deallocate, start_life
from ..run.program import WATCHED, Code
from ..run.state import Run
from ..run.watching import note_work
from ..values.errors import error
from ..values.layout import FUNCTION, PENDING, Function
from ..values.reference_counting import release, release_all, release_heap, retained
from ..values.strings import followed_by
from ..values.words import as_function, header, is_err, is_func, type_name, word_of
from .recompiling import current_code
from .stack import check_stack_before


@inline
def argument(run: Run, index: int) -> Word:
    return run.arguments[index]


@op("heap")
@inline
def set_argument(run: Run, index: int, value: Word) -> None:
    run.arguments[index] = value


@op("heap")
def set_two_arguments(run: Run, index: int, first: Word, second: Word) -> None:
    """This and the next keep generic code short, and so quick to compile."""
    run.arguments[index] = first
    run.arguments[index + 1] = second


@op("heap")
def set_four_arguments(run: Run, index: int, first: Word, second: Word, third: Word, fourth: Word) -> None:
    run.arguments[index] = first
    run.arguments[index + 1] = second
    run.arguments[index + 2] = third
    run.arguments[index + 3] = fourth


@op("tag")
@inline
def is_closure(word: Word, number: int, held_count: int) -> bool:
    return is_func(word) and as_function(word).code.number == number and header(word).size == held_count


@op("member")
@inline
def held_at(word: Word, index: int) -> Word:
    return as_function(word).held[index]


@inline
def held(word: Word, index: int) -> Word:
    return held_at(word, index)


@op("heap")
def new_closure(run: Run, code: Code, count: int) -> Word:
    """A function that holds the run's first `count` arguments."""
    made = cast(Function, allocate(run, size_of(Function) + 8 * count))
    start_life(made, FUNCTION, count)
    made.code = code
    for index in range(count):
        made.held[index] = run.arguments[index]
    return word_of(made)


def defer(run: Run, callee: Word, count: int, site: int) -> Word:
    """A call in tail position. Takes over the callee."""
    run.pending_function = callee
    run.pending_count = count
    run.pending_site = site
    return PENDING


def settle(run: Run, result: Word) -> Word:
    while result == PENDING:
        result = begin_call(run, run.pending_function, run.pending_count, run.pending_site)
    return result


def call(run: Run, callee: Word, count: int, site: int) -> Word:
    result = begin_call(run, callee, count, site)
    return settle(run, result) if result == PENDING else result


@inline
def begin_call(run: Run, callee: Word, count: int, site: int) -> Word:
    check_stack_before(run, callee)
    if site & WATCHED:
        note_work(run, site)
    if not is_func(callee):
        return call_non_function(run, callee, count, site)
    code = current_code(run, as_function(callee).code)
    total = count + header(callee).size
    if total > count:
        spread_held(run, callee, count)
    if total == code.arity:
        if PROFILING:
            return call_noting_site(run, code, site)
        return call_entry(code.entry, run, site)
    if total < code.arity:
        return new_closure(run, code, total)
    return call_with_extra(run, code, total - code.arity, site)


@inline
def call_noting_site(run: Run, code: Code, site: int) -> Word:
    outer, run.site = run.site, site
    result = call_entry(code.entry, run, site)
    run.site = outer
    return result


def spread_held(run: Run, callee: Word, count: int) -> None:
    """Puts what a function holds before the arguments, and lets go of the function, which may unshare them."""
    held_count = header(callee).size
    while count > 0:
        count -= 1
        run.arguments[count + held_count] = run.arguments[count]
    for index in range(held_count):
        run.arguments[index] = retained(held_at(callee, index))
    release_heap(run, callee)


@cold
def call_with_extra(run: Run, code: Code, extra_count: int, site: int) -> Word:
    extra = allocate(run, 8 * extra_count)
    copy_bytes(extra, run.arguments + code.arity, 8 * extra_count)
    result = settle(run, call_entry(code.entry, run, site))
    copy_bytes(run.arguments, extra, 8 * extra_count)
    deallocate(run, extra, 8 * extra_count)
    return defer(run, result, extra_count, site)


@cold
def call_non_function(run: Run, callee: Word, count: int, site: int) -> Word:
    release_all(run, cast(Ptr[Word], run.arguments), count)
    if is_err(callee):
        return callee
    text = followed_by(run, type_name(run, callee), literal(" is not a function."))
    release(run, callee)
    return error(run, text, site)
