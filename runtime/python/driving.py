"""Lets a run work without the GIL, and sees to what it stops for: Ctrl-C, output, better code, or its end.

A handler of ours must be in place for Ctrl-C, since Python's only sets a flag. To install one and take it out again
would cost more than all else in a small call. So it stays, and outside a run it hands the signal on to the one that it
replaced. A call makes sure that it is still there, unless the last did so too short a time ago for that to have
changed.
"""

from typing import Annotated, cast

from ..calls.recompiling import change_over
from ..host.coroutines import SIG_IGN, SIGINT, Foreground, pause_for_ctrl_c, switch_in
from ..host.embedding import CALL
from ..machine import cpython, libc
from ..machine.subset import U8, Array, Bytes, Struct, Word, address, call_handler, exported, inline, scratch, the
from ..machine.system import ACTION_BYTES, STDOUT, Action, handle_signal, nanoseconds
from ..run.state import Outgoing, Run
from .crossing import Crossing, Python, Target, has_succeeded, whole_from

TOO_SOON = 600  # In nanoseconds. Python takes longer than this to set a handler.


class Chain(Struct):
    theirs: Annotated[Array[U8], ACTION_BYTES]
    seen_at: int
    is_handing_on: int


@exported
def fx_interrupt_call(number: int, details: object, context: object) -> None:
    chain = the(Chain)
    if the(Foreground).run:
        pause_for_ctrl_c()
    elif not chain.is_handing_on:  # Theirs may hand on to the one that it replaced in turn.
        chain.is_handing_on = 1
        call_handler(cast(object, cast(Action, chain.theirs).handler), number, details, context)
        chain.is_handing_on = 0


@inline
def switch_in_heeding(run: Run) -> None:
    chain, now = the(Chain), nanoseconds()
    the(Foreground).thread, the(Foreground).run = the(Python).main_thread, run
    is_chained = now - chain.seen_at < TOO_SOON or made_chain(chain)
    chain.seen_at = now * int(is_chained)
    switch_in(run)
    if not is_chained:
        libc.sigaction(SIGINT, chain.theirs, cast(Bytes, 0))
    the(Foreground).run = cast(Run, 0)


def made_chain(chain: Chain) -> bool:
    """False if there is no handler to hand on to. Ours is then in place only for this call, or not at all."""
    found = cast(Action, scratch(ACTION_BYTES))
    libc.sigaction(SIGINT, cast(Bytes, 0), found)
    if found.handler == address(fx_interrupt_call):
        return True
    libc.sigaction(SIGINT, cast(Bytes, 0), chain.theirs)
    if found.handler != SIG_IGN:
        handle_signal(SIGINT, fx_interrupt_call, cast(Bytes, 0))
    return found.handler > SIG_IGN


@exported
def fx_forked() -> None:
    the(Python).main_thread, the(Foreground).run = libc.pthread_self(), cast(Run, 0)


@inline
def ask_for_call(run: Run, function: Word, count: int) -> None:
    run.request, run.subject, run.subject_count, run.answer = CALL, function, count, 0


@inline
def let_work(run: Run) -> None:
    """As in Python, Ctrl-C concerns the main thread alone."""
    state = cpython.PyEval_SaveThread()
    if libc.pthread_self() == the(Python).main_thread:
        switch_in_heeding(run)
    else:
        switch_in(run)
    cpython.PyEval_RestoreThread(state)


@inline
def needs_attention(run: Run) -> bool:
    return run.is_paused | run.is_interrupted | run.has_ended | run.question | cast(Outgoing, run.outgoing).stream != 0


def is_seen_to(crossing: Crossing) -> bool:
    """Goes on until the run answers. If it never will, it `has_ended`."""
    run = crossing.run
    while needs_attention(run):
        if not is_attended(crossing, run):
            run.has_ended = 1
            return False
        if not run.answer:
            let_work(run)
    return True


def is_attended(crossing: Crossing, run: Run) -> bool:
    outgoing, owner = cast(Outgoing, run.outgoing), crossing.callee.host.owner
    if run.is_paused or run.is_interrupted:  # The latter came too late for the run.
        run.is_interrupted = 0
        libc.pthread_kill(libc.pthread_self(), SIGINT)
        if cpython.PyErr_CheckSignals():
            return False
    if run.is_paused:
        return True
    if run.has_ended:
        return has_succeeded(cpython.PyObject_CallMethod(owner, b"raise_ending", b"L", address(run)))
    if outgoing.stream:
        stream, data, outgoing.stream = (
            outgoing.stream,
            cpython.PyBytes_FromStringAndSize(outgoing.data, outgoing.size),
            0,
        )
        is_watched = whole_from(cpython.PyObject_CallMethod(owner, b"write", b"LN", stream, data))
        run.by_line = is_watched if stream == STDOUT else run.by_line
    elif run.question:
        better = cast(
            Target, whole_from(cpython.PyObject_CallMethod(owner, b"better", b"L", crossing.target.generation))
        )
        if better:
            change_over(run, better.program)
            run.generation = better.generation
    return not cpython.PyErr_Occurred()
