"""A call from Python, from its arguments to its result; a call from C; and the program's own calls of Python.

Values are converted on the caller's stack and with the GIL, while the run waits. A limit that is met then ends the run
as any other does, by a jump to its `host`. Its globals are then copied into a fresh one.
"""

from typing import cast

from ..host.coroutines import switch_in
from ..host.embedding import ASKS_HOST, GO_BACK
from ..machine import cpython, libc
from ..machine.subset import (
    Ptr,
    Word,
    address,
    copy_bytes,
    exchange_atomically,
    exported,
    from_bits,
    inline,
    literal,
    scratch,
    set_bytes,
    size_of,
    stack_pointer,
    the,
)
from ..memory.large_blocks import free_spares
from ..run.state import Run, host_of
from ..system import Context, runs_to_its_end
from ..values.elements import length
from ..values.layout import FALSE, NAN_BITS, TRUE, UNSET
from ..values.reference_counting import release, release_all
from ..values.rows import list_item
from ..values.words import box_num, is_err, is_heap, is_num, plain_number, unbox_num
from .arrays import IS_LENT, IS_VIEWED, IS_WALKED, end_loans
from .crossing import (
    Callee,
    Crossing,
    Python,
    Target,
    catch_up,
    new_reference,
    null,
    python_type,
)
from .driving import ask_for_call, is_seen_to, let_work, needs_attention
from .fingerprints import DEEPEST_LOOK, FOREIGN, fingerprint, scrambled, target_for, tuple_of
from .inbound import converted, finish_inbound, stand_in
from .outbound import AS_ARRAY, AS_LIST, abandon_outbound, python_value
from .runs import given_back, is_kept_at_hand, taken_run

FEW_ARGUMENTS = 8
FEW_ARGUMENTS_BYTES = 16 * FEW_ARGUMENTS
BORROWED_STACK = 1 << 16  # Of the caller's, for keys that are nested.


@exported
def fx_call(handle: object, arguments: Ptr[object], count: int, names: object) -> object:
    """A built-in function of Python's. Its `handle` is a tuple that starts with the address of a callee."""
    callee = cast(Callee, cpython.PyLong_AsVoidPtr(cpython.PyTuple_GetItem(handle, 0)))
    if not names and 0 < count <= callee.most_arguments:
        return called(callee, arguments, count)
    values = tuple_of(arguments, count + (cpython.PyTuple_Size(names) if names else 0))
    return cpython.PyObject_CallMethod(callee.owner, b"irregular", b"NO", values, names if names else the(Python).none)


@exported
def fx_apply(handle: object, arguments: Ptr[object], count: int, names: object) -> object:
    """The same, for any number of arguments."""
    return called(cast(Callee, cpython.PyLong_AsVoidPtr(cpython.PyTuple_GetItem(handle, 0))), arguments, count)


@inline
def new_crossing(room: object, callee: Callee, run: Run, target: Target) -> Crossing:
    crossing = cast(Crossing, room)
    set_bytes(crossing, 0, size_of(Crossing))
    crossing.callee, crossing.run, crossing.target = callee, run, target
    return crossing


@inline
def terms_for(callee: Callee, index: int) -> int:
    return callee.host.lends * (
        IS_LENT | IS_VIEWED * callee.takes_views | IS_WALKED * (callee.walked >> min(index, 63) & 1)
    )


def called(callee: Callee, arguments: Ptr[object], count: int) -> object:
    crossing, few = (
        new_crossing(scratch(size_of(Crossing)), callee, cast(Run, 0), cast(Target, 0)),
        scratch(FEW_ARGUMENTS_BYTES),
    )
    plain = cast(Ptr[object], few if count <= FEW_ARGUMENTS else libc.malloc(16 * count))
    if not plain:
        return cpython.PyErr_NoMemory()
    code, done, result = count, 0, null()
    while done < count:
        plain[done], own = arguments[done], fingerprint(arguments[done], terms_for(callee, done), DEEPEST_LOOK)
        if own == FOREIGN:
            plain[done] = stand_in(crossing, arguments[done])
            if not plain[done]:
                break
            own = fingerprint(plain[done], terms_for(callee, done), DEEPEST_LOOK)
        code, done = scrambled(code + own), done + 1
    if done == count:
        result = called_on_plain(crossing, code, plain, count)
    for index in range(done):
        if plain[index] != arguments[index]:
            cpython.Py_DecRef(plain[index])
    if count > FEW_ARGUMENTS:
        libc.free(plain)
    return result


@inline
def called_on_plain(crossing: Crossing, code: int, plain: Ptr[object], count: int) -> object:
    """The words for the arguments go behind them."""
    callee, words, result = crossing.callee, cast(Ptr[Word], plain + count), null()
    crossing.target = target_for(callee, code, plain, count)
    run = crossing.run = taken_run(callee.host) if crossing.target else cast(Run, 0)
    if not run:
        return result
    done = 0
    while done < count:
        words[done] = crossed_in(crossing, plain[done], terms_for(callee, done))
        if words[done] == UNSET:
            break
        done += 1
    if done == count and not callee.known_count:  # An object of a new shape has turned up.
        crossing.target = target_for(callee, code, plain, count)
        catch_up(run, callee.host)
    if done == count and crossing.target:
        for index in range(count):
            run.arguments[index] = words[index]
        start_call(run, crossing.target, count)
        let_work(run)
        result = result_of(crossing)
    elif not run.has_ended:
        release_all(run, words, done)
    return concluded(crossing, result)


@inline
def start_call(run: Run, target: Target, count: int) -> None:
    """Each call starts in the best module for its own arguments, even of a function that a global holds."""
    program = target.program
    run.replacements, run.replacement_count = program.codes, program.code_count if program.is_partial else 0
    run.by_line = 1  # Until the host has said where the first line went.
    ask_for_call(run, target.step, count)


@inline
def result_of(crossing: Crossing) -> object:
    run = crossing.run
    if (needs_attention(run) or run.answer == ASKS_HOST) and not has_result(crossing):
        return null()
    return cpython.PyFloat_FromDouble(unbox_num(run.subject)) if is_num(run.subject) else other_result(crossing)


def other_result(crossing: Crossing) -> object:
    run, value = crossing.run, crossing.run.subject
    result, is_raised = crossed_out(crossing, value, -1), is_err(value)
    if not run.has_ended:
        release(run, value)
    if result and is_raised:
        cpython.PyErr_SetObject(python_type(result), result)
        cpython.Py_DecRef(result)
        return null()
    return result


@inline
def concluded(crossing: Crossing, result: object) -> object:
    run, host = crossing.run, crossing.callee.host
    if crossing.loans:
        end_loans(crossing)
    if run.spare_sizes[0] and not run.has_ended:
        free_spares(run)
    return result if is_kept_at_hand(host, run) else given_back(host, run, result)


def has_result(crossing: Crossing) -> bool:
    """Serves the run until its call is over."""
    run = crossing.run
    while is_seen_to(crossing) and run.answer == ASKS_HOST:
        inner = new_crossing(scratch(size_of(Crossing)), crossing.callee, run, crossing.target)
        given = external_result(inner, cpython.PyList_GetItem(crossing.callee.host.hosted, run.subject_count))
        value = crossed_in(inner, given, 0) if given else UNSET
        cpython.Py_DecRef(given)
        end_loans(inner)
        if value == UNSET:
            run.has_ended = 1
            return False
        run.request, run.subject, run.answer = GO_BACK, value, 0
        let_work(run)
    return not run.has_ended


def external_result(crossing: Crossing, external: object) -> object:
    """A new reference. If there is no list of arguments, the external is not called."""
    run, given = crossing.run, crossing.run.subject
    if not is_heap(given):
        return new_reference(external)
    arguments = cpython.PyTuple_New(length(given))
    for index in range(length(given) if arguments else 0):
        part = crossed_out(crossing, given, index)
        if not part:
            cpython.Py_DecRef(arguments)
            return null()
        cpython.PyTuple_SetItem(arguments, index, part)
    result = cpython.PyObject_CallObject(external, arguments) if arguments else null()
    cpython.Py_DecRef(arguments)
    catch_up(run, crossing.callee.host)
    if result == the(Python).none:
        cpython.Py_DecRef(result)
        return python_value(crossing, literal(""), AS_LIST, False)
    return caught() if not result and cpython.PyErr_ExceptionMatches(the(Python).error_type) else result


def caught() -> object:
    """A new reference to the exception that has been raised."""
    failure = cast(Ptr[object], scratch(24))
    cpython.PyErr_Fetch(failure, failure + 1, failure + 2)
    cpython.PyErr_NormalizeException(failure, failure + 1, failure + 2)
    cpython.Py_DecRef(failure[0])
    cpython.Py_DecRef(failure[2])
    return failure[1]


@inline
def crossed_in(crossing: Crossing, given: object, terms: int) -> Word:
    if python_type(given) == the(Python).float_type:
        return plain_number(box_num(cpython.PyFloat_AsDouble(given)))
    crossing.theirs, crossing.ours = given, UNSET
    on_borrowed_heap(crossing, convert_in, terms)
    if address(crossing.frame) | address(crossing.kept):
        finish_inbound(crossing)
    return crossing.ours


def convert_in(crossing: Crossing, terms: int) -> int:
    crossing.ours = converted(crossing, crossing.theirs, terms, validated)
    return 0


@inline
def on_borrowed_heap(crossing: Crossing, convert: object, argument: int) -> None:
    run = crossing.run
    crossing.stack_limit, run.stack_limit = run.stack_limit, stack_pointer() - BORROWED_STACK
    if not runs_to_its_end(host_of(run), convert, crossing, argument):
        is_seen_to(crossing)
    run.stack_limit = crossing.stack_limit


def validated(crossing: Crossing, validator: Word) -> Word:
    """The object in the crossing's frame, or an error. That takes a call, in the middle of a conversion."""
    run, guard = crossing.run, scratch(size_of(Context))
    inner, borrowed = new_crossing(scratch(size_of(Crossing)), crossing.callee, run, crossing.target), run.stack_limit
    copy_bytes(guard, run.host, size_of(Context))
    run.arguments[0], run.stack_limit, crossing.frame.ours = crossing.frame.ours, crossing.stack_limit, 0
    ask_for_call(run, validator, 1)
    let_work(run)
    verdict = run.subject if has_result(inner) else UNSET
    run.stack_limit = borrowed
    copy_bytes(run.host, guard, size_of(Context))
    return verdict


def crossed_out(crossing: Crossing, value: Word, index: int) -> object:
    """An element of a list; or with -1 the value itself, which nothing else needs then. The collector would go through
    each new container in vain."""
    collects, crossing.theirs, crossing.ours = cpython.PyGC_Disable(), null(), value
    on_borrowed_heap(crossing, convert_out, index)
    made = crossing.theirs
    if crossing.frame:
        abandon_outbound(crossing)
    if collects:
        cpython.PyGC_Enable()
    if made and crossing.has_error and not crossing.callee.bears_errors:
        crossing.has_error = 0
        return cpython.PyObject_CallMethod(crossing.callee.host.owner, b"searched_for_errors", b"(N)", made)
    return made


def convert_out(crossing: Crossing, index: int) -> int:
    part = crossing.ours if index < 0 else list_item(crossing.run, crossing.ours, index)
    crossing.theirs = python_value(crossing, part, AS_ARRAY if crossing.callee.gives_arrays else AS_LIST, index < 0)
    if index >= 0:
        release(crossing.run, part)
    return 0


@exported
def fx_call_from_c(callee: Callee, numbers: Ptr[Word], count: int) -> float:
    """The caller may or may not have the GIL, and it is taken only for what is rare."""
    host, target = callee.host, callee.target_from_c
    run = cast(Run, exchange_atomically(host.spare, 0) if target and count == callee.count_from_c else 0)
    if run:
        catch_up(run, host)
        for index in range(count):
            run.arguments[index] = plain_number(numbers[index])
        start_call(run, target, count)
        switch_in(run)
        value = run.subject
        is_plain = is_num(value) or value == TRUE or value == FALSE
        if is_plain and not (needs_attention(run) or run.answer == ASKS_HOST) and is_kept_at_hand(host, run):
            return unbox_num(value) if is_num(value) else float(int(value == TRUE))
    state = cpython.PyGILState_Ensure()
    number = number_for_c(new_crossing(scratch(size_of(Crossing)), callee, run, target), numbers, count)
    cpython.PyGILState_Release(state)
    return number


def number_for_c(crossing: Crossing, numbers: Ptr[Word], count: int) -> float:
    owner, python = crossing.callee.owner, the(Python)
    if crossing.run:
        outcome = concluded(crossing, result_of(crossing))
    else:
        given = cpython.PyBytes_FromStringAndSize(numbers, 8 * max(count, 0))
        outcome = cpython.PyObject_CallMethod(owner, b"call_from_c", b"(N)", given)
    kind = python_type(outcome) if outcome else null()
    is_interrupted = not outcome and cpython.PyErr_ExceptionMatches(python.interrupt) != 0
    if kind != python.float_type and kind != python.bool_type and not is_interrupted:
        outcome = cpython.PyObject_CallMethod(owner, b"as_double", b"(N)", outcome if outcome else caught())
    if outcome:
        number = cpython.PyFloat_AsDouble(outcome)
        cpython.Py_DecRef(outcome)
        return number
    if cpython.PyErr_ExceptionMatches(python.interrupt):  # Python is to raise it when it has control again.
        cpython.PyErr_Clear()
        cpython.PyErr_SetInterrupt()
    else:
        cpython.PyErr_WriteUnraisable(owner)
    return from_bits(NAN_BITS)
