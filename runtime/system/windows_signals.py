"""Interrupts on Windows. `linux_signals` says what each name means.

Windows has no signals for a thread. So the one that interrupts suspends the other, and makes it call the handler next,
by way of a few instructions that save every register and put them back.
"""

from typing import Annotated, cast

from ..machine import libc
from ..machine.subset import (
    PROFILING,
    Array,
    Ptr,
    Raw,
    Struct,
    address,
    call_handler,
    exported,
    inline,
    interruption_windows,
    scratch,
    the,
)
from . import win32
from .basics import SIGINT, Foreground, Thread
from .windows_memory import has_stack_page
from .windows_sampling import note_for_sampler
from .windows_threads import (
    CONTEXT_CONTROL,
    REGISTERS_BYTES,
    Registers,
    has_registers,
    lock_mutex,
    own_thread,
    unlock_mutex,
    yield_core,
)

CTRL_C_EVENT = 0
TO_INTERRUPT = 0x81B  # The rights to suspend a thread, to get and set its registers, to query it and to cancel its I/O.
PUSHED_BYTES = 24
RED_ZONE = 128  # LLVM keeps values below the stack pointer in a function whose convention is not Windows'.
MOST_TRIES = 1000
MOST_CANCELS = 10


class Interrupter(Struct):
    """With its lock, no two threads suspend each other."""

    lock: Annotated[Array[int], 1]
    on_ctrl_c: object


def made_to_call(thread: int, handler: object, subject: int) -> bool:
    registers = cast(Registers, scratch(REGISTERS_BYTES))
    lock_mutex(the(Interrupter).lock)
    is_suspended = win32.SuspendThread(thread) >= 0
    is_made = is_suspended and has_registers(thread, registers, CONTEXT_CONTROL)
    pushed = cast(Ptr[Raw], registers.stack - RED_ZONE - PUSHED_BYTES)
    is_made = is_made and has_stack_page(address(pushed + 2)) and has_stack_page(address(pushed))
    if is_made:
        pushed[0], pushed[1], pushed[2] = subject, address(handler), registers.code
        registers.stack, registers.code = address(pushed), interruption_windows()
        is_made = win32.SetThreadContext(thread, registers) != 0
    if is_suspended:
        win32.ResumeThread(thread)
    unlock_mutex(the(Interrupter).lock)
    return is_made


def interrupt_by_handle(thread: int, handler: object, subject: int) -> None:
    if win32.GetThreadId(thread) == own_thread():
        call_handler(handler, 0, cast(object, subject), cast(object, 0))
        return
    for _ in range(MOST_TRIES):
        if made_to_call(thread, handler, subject):
            return
        yield_core()


@exported
def fx_console_event(event: int) -> int:
    """On a thread of its own. With 0 the event goes on to the handlers that were there before."""
    run = the(Foreground).run
    is_ours = event & 0xFFFFFFFF == CTRL_C_EVENT and run != 0
    thread = win32.OpenThread(TO_INTERRUPT, 0, the(Foreground).thread) if is_ours else 0
    if thread:
        interrupt_by_handle(thread, the(Interrupter).on_ctrl_c, 0)
        for _ in range(MOST_CANCELS):  # It may only be about to read, and to heed the interrupt after that.
            if the(Foreground).run != run or win32.CancelSynchronousIo(thread):
                break
            win32.Sleep(10)
        win32.CloseHandle(thread)
    return int(thread != 0)


@inline
def catch_ctrl_c(handler: object) -> bool:
    if not the(Interrupter).on_ctrl_c:
        the(Interrupter).on_ctrl_c = handler
        win32.SetConsoleCtrlHandler(fx_console_event, 1)
    return True


def release_ctrl_c() -> None:
    win32.SetConsoleCtrlHandler(fx_console_event, 0)
    the(Interrupter).on_ctrl_c = cast(object, 0)


def is_for_foreground(number: int, details: object, context: object) -> bool:
    """The run may have stopped since the event."""
    if not the(Foreground).run:
        raise_ctrl_c()
    return the(Foreground).run != 0


def raise_ctrl_c() -> None:
    win32.raise_(SIGINT)


@inline
def made_interruptible(thread: Thread) -> bool:
    return True


def end_interrupts(thread: Thread) -> None:
    """Nothing was made for them."""


def borrowed_own_thread(thread: Thread) -> bool:
    thread.handle = win32.OpenThread(TO_INTERRUPT, 0, own_thread())
    return thread.handle != 0


def give_own_thread_back(thread: Thread) -> None:
    win32.CloseHandle(thread.handle)
    thread.handle = 0


def interrupt_thread(thread: Thread, handler: object) -> None:
    interrupt_by_handle(thread.handle, handler, thread.subject)


@inline
def subject_of(details: object) -> int:
    return address(details)


def leave_signals_to_host(is_helper: bool) -> None:
    if PROFILING:
        note_for_sampler(is_helper)


def replace_termination(old: object, new: object) -> None:
    """A process is ended here without being asked, so the next three are never needed either."""


def is_on_thread(thread: int, number: int) -> bool:
    return own_thread() == thread


def set_alarm(seconds: int, handler: object) -> None:
    """See above."""


def die_by(number: int) -> None:
    libc._exit(128 + number)


def ignore_broken_pipes() -> None:
    """A write to one only fails."""
