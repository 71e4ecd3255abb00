"""Lets a run work without the GIL, and sees to what it stops for: Ctrl-C, output, better code, or its end.

A handler of ours must be in place for Ctrl-C, since Python's only sets a flag. To install one and take it out again
would cost more than all else in a small call. So it stays, and outside a run it hands the signal on to the one that it
replaced.
"""

from typing import cast

from ..calls.recompiling import change_over
from ..host.coroutines import switch_in, switch_in_heeding
from ..host.embedding import CALL
from ..machine import cpython
from ..machine.subset import Word, address, exported, inline, the
from ..run.state import Outgoing, Run
from ..system import STDOUT, Foreground, own_thread, raise_ctrl_c
from .crossing import Crossing, Python, Target, has_succeeded, whole_from


@exported
def fx_forked() -> None:
    the(Python).main_thread, the(Foreground).run = own_thread(), 0


@inline
def ask_for_call(run: Run, function: Word, count: int) -> None:
    run.request, run.subject, run.subject_count, run.answer = CALL, function, count, 0


@inline
def let_work(run: Run) -> None:
    """As in Python, Ctrl-C concerns the main thread alone."""
    state = cpython.PyEval_SaveThread()
    if own_thread() == the(Python).main_thread:
        switch_in_heeding(run, the(Python).main_thread)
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
        raise_ctrl_c()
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
