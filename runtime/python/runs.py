"""The runs that serve calls: a call takes one and gives it back. One that has ended is replaced.

None of this is left to Python, where Ctrl-C may raise its exception between any two steps, and a run or a turn would
be lost. All but the spare run is guarded by the GIL.
"""

from typing import cast

from ..host.coroutines import close_run, open_run, retire_run, switch_in, with_stack
from ..host.embedding import TAKE_GLOBALS, fx_serve
from ..io.chunks import close_inputs
from ..io.written_files import forget_files
from ..machine import cpython
from ..machine.subset import Ptr, address, exchange_atomically, exported, inline, replace_atomically, scratch, the
from ..run.state import Run
from ..system import STDERR, STDOUT, lock_mutex, unlock_mutex
from ..values.copying import siblings_global
from .crossing import Host, Python, catch_up, has_succeeded, null


@inline
def taken_run(host: Host) -> Run:
    run = cast(Run, exchange_atomically(host.spare, 0))
    if not run:
        run = taken_from_pool(host)
    if run:
        catch_up(run, host)
    return run


def taken_from_pool(host: Host) -> Run:
    if host.takes_turns and not has_succeeded(cpython.PyObject_CallMethod(host.turn, b"acquire", b"")):
        return cast(Run, 0)
    run = host.idle if host.idle else new_run_for(host)
    if run:
        host.idle = run.next_idle
    else:
        end_turn(host)
        cpython.PyErr_SetString(the(Python).memory_error, b"no memory for a stack of this size")
    return run


@inline
def is_kept_at_hand(host: Host, run: Run) -> bool:
    return not (run.has_ended | host.takes_turns) and replace_atomically(host.spare, 0, address(run))


def given_back(host: Host, run: Run, result: object) -> object:
    """The result of the call, which may be null. A new exception, such as Ctrl-C's, takes the place of either."""
    failure, rest = cast(Ptr[object], scratch(24)), null()
    cpython.PyErr_Fetch(failure, failure + 1, failure + 2)
    if run.has_ended:
        rest = cpython.PyBytes_FromStringAndSize(run.output, run.output_length) if run.output_length else rest
        run = successor_of(host, run)
    if run:
        run.next_idle, host.idle = host.idle, run
    end_turn(host)
    if not rest or has_succeeded(cpython.PyObject_CallMethod(host.owner, b"write", b"LN", STDOUT, rest)):
        cpython.PyErr_Restore(failure[0], failure[1], failure[2])
        return result
    for index in range(3):
        cpython.Py_DecRef(failure[index])
    cpython.Py_DecRef(result)
    return null()


def end_turn(host: Host) -> None:
    if host.takes_turns:
        cpython.Py_DecRef(cpython.PyObject_CallMethod(host.turn, b"release", b""))


def new_run_for(host: Host) -> Run:
    """Or null. Python writes all of its output, since it may have redirected it."""
    session = host.session
    run = open_run(session, host.latest.program, host.global_count, host.max_memory, host.threads)
    run = with_stack(run, host.stack_size, fx_serve)
    if run:
        run.captured = 1 << STDOUT | 1 << STDERR
        catch_up(run, host)
    if run and session.shares_globals:
        run.next_run, session.first_run = session.first_run, run
        run.find_global = siblings_global
    return run


def successor_of(host: Host, ended: Run) -> Run:
    """A fresh run with its globals, or null if there is no room for that."""
    close_inputs(ended, 0)
    retire_run(ended)
    run = new_run_for(host)
    if run:
        run.request, run.subject = TAKE_GLOBALS, address(ended)
        switch_in(run)
    unlink_and_close(ended)
    if run and run.has_ended:
        unlink_and_close(run)
        return cast(Run, 0)
    return run


def unlink_and_close(run: Run) -> None:
    earlier = run.session.first_run
    if earlier == run:
        run.session.first_run = run.next_run
    while earlier:
        if earlier.next_run == run:
            earlier.next_run = run.next_run
        earlier = earlier.next_run
    close_run(run)


@exported
def fx_python() -> Python:
    return the(Python)


@exported
def fx_disown_busy_runs(host: Host) -> None:
    """In a fork, which their thread did not come along into. They may be in any state, and are never freed."""
    run = host.session.first_run
    while run:
        idle = host.idle
        while idle and idle != run:
            idle = idle.next_idle
        run.has_ended |= int(not idle)
        run = run.next_run


@exported
def fx_close_runs(host: Host) -> None:
    if host.spare[0]:
        unlink_and_close(cast(Run, host.spare[0]))
    while host.idle:
        run, host.idle = host.idle, host.idle.next_idle
        unlink_and_close(run)
    forget_files(host.session)


@exported
def fx_lock(mutex: object) -> None:
    lock_mutex(mutex)


@exported
def fx_unlock(mutex: object) -> None:
    unlock_mutex(mutex)
