"""Interrupts on Linux: a handler that runs on a thread wherever that is, and may go on from another context.

A handler is exported, and takes a number, details and a context. They come for Ctrl-C, from another thread that wants
this one to stop, for the end of the process, and from the profiler's timer.
"""

from typing import Annotated, cast

from ..machine import libc
from ..machine.subset import (
    I32,
    PROFILING,
    U8,
    Array,
    Bytes,
    Ptr,
    Struct,
    address,
    call_handler,
    inline,
    scratch,
    set_bytes,
    the,
)
from . import glibc
from .basics import SIGINT, Foreground, Thread
from .linux_threads import CLOCK_MONOTONIC, OPAQUE_BYTES, nanoseconds

SIG_DFL = 0
SIG_IGN = 1
SIGHUP = 1
SIGPIPE = 13
SIGALRM = 14
SIGTERM = 15
SIGPROF = 27
CANCEL_SIGNAL = 62  # The third from the last of the real-time signals, which nothing sends unless it was asked to.
SA_SIGINFO = 4
SA_NODEFER = 0x40000000
SIG_UNBLOCK = 1
SIG_SETMASK = 2
SIGEV_THREAD_ID = 4
ITIMER_PROF = 2
TOO_SOON = 600  # In nanoseconds. Python takes longer than this to set a handler.


class Action(Struct):
    """The start of the C library's struct sigaction."""

    handler: int
    mask: Annotated[Array[U8], 128]
    options: I32


class SignalInfo(Struct):
    """The start of the C library's siginfo_t."""

    numbers: Annotated[Array[I32], 6]
    subject: int


class SignalEvent(Struct):
    """The start of the C library's struct sigevent."""

    subject: int
    number: I32
    how: I32
    thread: I32


class Chain(Struct):
    """The handler for Ctrl-C that ours has replaced."""

    theirs: Annotated[Array[U8], OPAQUE_BYTES]
    seen_at: int
    is_handing_on: int


def handle_signal(number: int, handler: object) -> None:
    action = cast(Action, scratch(OPAQUE_BYTES))
    set_bytes(action, 0, OPAQUE_BYTES)
    action.handler, action.options = address(handler), SA_NODEFER | SA_SIGINFO
    glibc.sigaction(number, action, cast(Bytes, 0))


def handler_of(number: int) -> int:
    action = cast(Action, scratch(OPAQUE_BYTES))
    glibc.sigaction(number, cast(Bytes, 0), action)
    return action.handler


@inline
def catch_ctrl_c(handler: object) -> bool:
    """For the `Foreground`, unless Ctrl-C is being ignored. True if the handler may stay, since it can hand a signal
    on.

    Even to look would cost more than all else in a small call from Python. So it does not, if it has only just looked.
    """
    chain, now = the(Chain), nanoseconds()
    may_stay = now - chain.seen_at < TOO_SOON or made_chain(chain, handler)
    chain.seen_at = now * int(may_stay)
    return may_stay


def made_chain(chain: Chain, handler: object) -> bool:
    found = handler_of(SIGINT)
    if found == address(handler):
        return True
    glibc.sigaction(SIGINT, cast(Bytes, 0), chain.theirs)
    if found != SIG_IGN:
        handle_signal(SIGINT, handler)
    return found > SIG_IGN


def release_ctrl_c() -> None:
    the(Chain).seen_at = 0
    glibc.sigaction(SIGINT, the(Chain).theirs, cast(Bytes, 0))


def is_for_foreground(number: int, details: object, context: object) -> bool:
    """For that handler. If it is not to pause the run here and now, this has sent Ctrl-C where it belongs."""
    chain, foreground = the(Chain), the(Foreground)
    if foreground.run:
        return is_on_thread(foreground.thread, SIGINT)
    theirs = cast(Action, chain.theirs).handler
    if theirs > SIG_IGN and not chain.is_handing_on:  # Theirs may hand on to the one that it replaced in turn.
        chain.is_handing_on = 1
        call_handler(cast(object, theirs), number, details, context)
        chain.is_handing_on = 0
    return False


def is_on_thread(thread: int, number: int) -> bool:
    """If not, it sends the signal there."""
    if glibc.pthread_self() != thread:
        glibc.pthread_kill(thread, number)
    return glibc.pthread_self() == thread


def raise_ctrl_c() -> None:
    """For the host's own handler."""
    glibc.pthread_kill(glibc.pthread_self(), SIGINT)


def made_interruptible(thread: Thread) -> bool:
    """The signal comes from a timer, which keeps a place for it in the user's queue of signals. Sent any other way, it
    would be lost if that queue were full."""
    event, clock = cast(SignalEvent, scratch(OPAQUE_BYTES)), cast(Ptr[I32], scratch(4))
    set_bytes(event, 0, OPAQUE_BYTES)
    glibc.pthread_getcpuclockid(thread.handle, clock)
    event.subject, event.number, event.how = thread.subject, CANCEL_SIGNAL, SIGEV_THREAD_ID
    event.thread = -1 - (clock[0] >> 3)  # The kernel makes the number of a thread's clock from the thread's own.
    return glibc.timer_create(CLOCK_MONOTONIC, event, thread.own) == 0


def end_interrupts(thread: Thread) -> None:
    glibc.timer_delete(thread.own[0])


def borrowed_own_thread(thread: Thread) -> bool:
    """Makes it stand for this one, and be interruptible, for a while."""
    cancelling, thread.handle = scratch(OPAQUE_BYTES), glibc.pthread_self()
    if not made_interruptible(thread):
        return False
    glibc.sigemptyset(cancelling)
    glibc.sigaddset(cancelling, CANCEL_SIGNAL)
    glibc.pthread_sigmask(SIG_UNBLOCK, cancelling, address(thread.own + 1))
    return True


def give_own_thread_back(thread: Thread) -> None:
    """A signal that the timer has sent is delivered before it is blocked again, so none is left for the host."""
    end_interrupts(thread)
    glibc.pthread_sigmask(SIG_SETMASK, cast(Bytes, thread.own + 1), 0)


def interrupt_thread(thread: Thread, handler: object) -> None:
    """The handler is set each time, since the last may have been that of a program which is now unloaded."""
    handle_signal(CANCEL_SIGNAL, handler)
    at_once = cast(Ptr[int], scratch(32))
    at_once[0], at_once[1], at_once[2], at_once[3] = 0, 0, 0, 1
    glibc.timer_settime(thread.own[0], 0, at_once, 0)


@inline
def subject_of(details: object) -> int:
    """For that handler: the thread's."""
    return cast(SignalInfo, details).subject


def leave_signals_to_host(is_helper: bool) -> None:
    """For a thread of the runtime's own. A helper can still be interrupted and sampled."""
    blocked = scratch(OPAQUE_BYTES)
    glibc.sigfillset(blocked)
    if is_helper:
        glibc.sigdelset(blocked, CANCEL_SIGNAL)
        if PROFILING:
            glibc.sigdelset(blocked, SIGPROF)
    glibc.pthread_sigmask(SIG_SETMASK, blocked, 0)


def replace_termination(old: object, new: object) -> None:
    """The handlers of requests to end, where null is the default. One that is ignored or the host's is left alone."""
    for which in range(2):
        number = SIGHUP if which else SIGTERM
        if handler_of(number) == address(old):
            handle_signal(number, new)


def set_alarm(seconds: int, handler: object) -> None:
    handle_signal(SIGALRM, handler)
    glibc.alarm(seconds)


def die_by(number: int) -> None:
    """The first process of a container is not ended by a signal that it does not handle."""
    glibc.signal(number, cast(Bytes, SIG_DFL))
    glibc.kill(glibc.getpid(), number)
    libc._exit(128 + number)


def ignore_broken_pipes() -> None:
    glibc.signal(SIGPIPE, cast(Bytes, SIG_IGN))


def sample_every(microseconds: int, handler: object) -> None:
    """Of processor time, on the thread that is using it. 0 stops that."""
    timer = cast(Ptr[int], scratch(32))
    timer[0] = timer[2] = microseconds // 1_000_000
    timer[1] = timer[3] = microseconds % 1_000_000
    handle_signal(SIGPROF, handler if microseconds else cast(object, SIG_IGN))  # Its code may soon be unloaded.
    glibc.setitimer(ITIMER_PROF, timer, 0)
