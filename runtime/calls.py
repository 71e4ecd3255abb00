"""Calls, globals and operators when nothing is known about the values.

The caller puts the arguments in the run, and the callee takes them over. A call in tail position is not made
but noted, and its result is PENDING. Whoever needs the real result settles it, in a loop, so tail calls take no
stack whichever kind of code they pass through.
"""

from typing import cast

from .counting import release, release_all, release_heap, retained
from .ending import check_stack
from .errors import error
from .layout import (
    ANY_TYPE,
    BEING_SET,
    FUNCTION,
    NO_OPERAND,
    PENDING,
    UNSET,
    Code,
    Function,
    Global,
    Operator,
    Overload,
    Run,
)
from .machine import Ptr, Word, call_entry, cold, copy_bytes, inline, literal, size_of
from .memory import allocate, deallocate, start_life
from .moving import siblings_global
from .sharing import owners_global
from .strings import followed_by
from .words import as_function, header, is_err, is_func, type_name, type_of, word_of


@inline
def argument(run: Run, index: int) -> Word:
    return run.arguments[index]


@inline
def set_argument(run: Run, index: int, value: Word) -> None:
    run.arguments[index] = value


def set_two_arguments(run: Run, index: int, first: Word, second: Word) -> None:
    """This and the next keep generic code short, and so quick to compile."""
    run.arguments[index] = first
    run.arguments[index + 1] = second


def set_four_arguments(run: Run, index: int, first: Word, second: Word, third: Word, fourth: Word) -> None:
    run.arguments[index] = first
    run.arguments[index + 1] = second
    run.arguments[index + 2] = third
    run.arguments[index + 3] = fourth


@inline
def is_closure(word: Word, code: Code, held_count: int) -> bool:
    return is_func(word) and as_function(word).code == code and header(word).size == held_count


@inline
def held_at(word: Word, index: int) -> Word:
    return as_function(word).held[index]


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
    check_stack(run)
    if not is_func(callee):
        return call_non_function(run, callee, count, site)
    code = as_function(callee).code
    total = count + header(callee).size
    if total > count:
        spread_held(run, callee, count)
    if total == code.arity:
        return call_entry(code.entry, run, site)
    if total < code.arity:
        return new_closure(run, code, total)
    return call_with_extra(run, code, total - code.arity, site)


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


@inline
def global_slot(run: Run, target: Global) -> Word:
    return run.globals[target.index]


@inline
def assignable_slot(run: Run, target: Global) -> Word:
    return global_slot(run, target)


@inline
def take_global(run: Run, target: Global) -> Word:
    value = global_slot(run, target)
    run.globals[target.index] = 0
    return value


def read_global(run: Run, target: Global, site: int) -> Word:
    if run.helper and global_slot(run, target) == UNSET:
        run.globals[target.index] = owners_global(run, target.index)
    elif global_slot(run, target) == UNSET and run.session.shares_globals:
        found = siblings_global(run, target.index)
        if found == BEING_SET:
            return error(run, target.cycle_message, site)
        run.globals[target.index] = found
    if global_slot(run, target) == BEING_SET:
        return error(run, target.cycle_message, site)
    if global_slot(run, target) == UNSET:
        run.globals[target.index] = BEING_SET
        assign_global(run, target, call(run, target.initialiser, 0, site))
    return retained(global_slot(run, target))


@inline
def assign_global(run: Run, target: Global, value: Word) -> None:
    old = global_slot(run, target)
    run.globals[target.index] = value
    release(run, old)


def operate(run: Run, operator: Operator, left: Word, right: Word, site: int) -> Word:
    """Takes over the operands. Negation has UNSET on its right."""
    overload = resolve(operator, type_of(run, left), NO_OPERAND if right == UNSET else type_of(run, right))
    if not overload:
        return undefined(run, operator, left, right, site)
    function = read_global(run, overload.source, site) if overload.source else overload.function
    run.arguments[0] = left
    run.arguments[1] = right
    return call(run, function, 1 if right == UNSET else 2, site)


@inline
def resolve(operator: Operator, left: int, right: int) -> Overload:
    """As `fxjit.core.operators.Operators.resolve`."""
    by_left = by_right = by_neither = cast(Overload, 0)
    for index in range(operator.count):
        overload = operator.overloads[index]
        if overload.left == left:
            if overload.right == right:
                return overload
            if overload.right == ANY_TYPE:
                by_left = overload
        elif overload.left == ANY_TYPE:
            if overload.right == right:
                by_right = overload
            elif overload.right == ANY_TYPE:
                by_neither = overload
    if by_left and by_right:
        return cast(Overload, 0)
    return by_left if by_left else by_right if by_right else by_neither


@cold
def undefined(run: Run, operator: Operator, left: Word, right: Word, site: int) -> Word:
    if right == UNSET:
        text = followed_by(run, operator.symbol, type_name(run, left))
    else:
        text = followed_by(run, followed_by(run, type_name(run, left), operator.symbol), type_name(run, right))
    release(run, left)
    release(run, right)
    return error(run, followed_by(run, text, literal(" is undefined.")), site)
