"""Threads, what they wait on, and clocks, on Windows. `linux_threads` says what each name means."""

from typing import Annotated, cast

from ..machine.subset import I32, PROFILING, U8, Array, Ptr, Raw, Struct, inline, scratch, set_bytes, the
from . import win32
from .basics import SECOND, Thread

THIS_THREAD = -2
FOR_GOOD = -1
SUSPENDED_AND_RESERVED = 0x10004  # CREATE_SUSPENDED | STACK_SIZE_PARAM_IS_A_RESERVATION
CONTROL_AND_INTEGERS = 0x100003
CONTEXT_CONTROL = 0x100001
REGISTERS_BYTES = 1232
STACK_SLACK = 1 << 18  # For the system's guard pages, and for its rounding of the size.
WAITER_PLACES = 1 << 14
HIGH_RESOLUTION = 2
TO_SET_AND_AWAIT = 0x100002
GLANCE = 15  # In milliseconds.


class Waiters(Struct):
    """For the profiler, which leaves them out."""

    is_waiting: Annotated[Array[U8], WAITER_PLACES]


class Registers(Struct):
    """The start of a CONTEXT."""

    homes: Annotated[Array[U8], 48]
    wanted: I32
    before_stack: Annotated[Array[U8], 100]
    stack: int
    before_code: Annotated[Array[U8], 88]
    code: int


def nanoseconds() -> int:
    ticks = cast(Ptr[int], scratch(16))
    win32.QueryPerformanceCounter(ticks)
    win32.QueryPerformanceFrequency(ticks + 1)
    return ticks[0] // ticks[1] * SECOND + ticks[0] % ticks[1] * SECOND // ticks[1]


def thread_nanoseconds() -> int:
    times = cast(Ptr[int], scratch(32))
    return (
        100 * (times[2] + times[3]) if win32.GetThreadTimes(THIS_THREAD, times, times + 1, times + 2, times + 3) else 0
    )


@inline
def own_thread() -> int:
    return win32.GetCurrentThreadId()


@inline
def own_process() -> int:
    """It only serves to notice a fork."""
    return 1


@inline
def yield_core() -> None:
    win32.SwitchToThread()


def has_registers(thread: int, registers: Registers, wanted: int) -> bool:
    """Of one that is suspended."""
    set_bytes(registers, 0, REGISTERS_BYTES)
    registers.wanted = wanted
    return win32.GetThreadContext(thread, registers) != 0


def start_thread(thread: Thread, stack_size: int, life: object, argument: object) -> bool:
    """Windows makes the stack. It is found from where the thread is about to start."""
    registers = cast(Registers, scratch(REGISTERS_BYTES))
    thread.handle = win32.CreateThread(0, stack_size + STACK_SLACK, life, argument, SUSPENDED_AND_RESERVED, 0)
    if not thread.handle:
        return False
    is_known = stack_size == 0 or has_registers(thread.handle, registers, CONTEXT_CONTROL)
    if stack_size and is_known:
        thread.stack, thread.stack_size = registers.stack - stack_size, stack_size
    return is_known and win32.ResumeThread(thread.handle) >= 0


def join_thread(thread: Thread) -> None:
    win32.WaitForSingleObject(thread.handle, FOR_GOOD)


def close_thread(thread: Thread) -> None:
    if thread.handle:
        win32.CloseHandle(thread.handle)


@inline
def lock_mutex(mutex: object) -> None:
    win32.AcquireSRWLockExclusive(mutex)


@inline
def locked_at_once(mutex: object) -> bool:
    return win32.TryAcquireSRWLockExclusive(mutex) & 0xFF != 0


@inline
def unlock_mutex(mutex: object) -> None:
    win32.ReleaseSRWLockExclusive(mutex)


@inline
def handle_in(semaphore: object) -> int:
    return cast(Ptr[Raw], semaphore)[0]


def open_semaphore(semaphore: object) -> None:
    cast(Ptr[Raw], semaphore)[0] = win32.CreateSemaphoreW(0, 0, 0x7FFFFFFF, 0)


def close_semaphore(semaphore: object) -> None:
    if handle_in(semaphore):
        win32.CloseHandle(handle_in(semaphore))


@inline
def post(semaphore: object) -> None:
    win32.ReleaseSemaphore(handle_in(semaphore), 1, 0)


@inline
def taken_at_once(semaphore: object) -> bool:
    return win32.WaitForSingleObject(handle_in(semaphore), 0) == 0


def has_come(handle: int, milliseconds: int) -> bool:
    if PROFILING:
        the(Waiters).is_waiting[waiter_index(own_thread())] = 1
    outcome = win32.WaitForSingleObject(handle, milliseconds)
    if PROFILING:
        the(Waiters).is_waiting[waiter_index(own_thread())] = 0
    return outcome == 0


@inline
def waiter_index(thread: int) -> int:
    """The numbers of threads are multiples of four. Two that share a place only cost some samples."""
    return (thread >> 2) % WAITER_PLACES


@inline
def wait_for(semaphore: object) -> bool:
    return has_come(handle_in(semaphore), FOR_GOOD)


@inline
def wait_heeding_interrupts(semaphore: object) -> None:
    """An interrupt here does not end a wait, but comes after it."""
    has_come(handle_in(semaphore), GLANCE)


def wait_at_most(semaphore: object, time: int) -> None:
    wait_finely(handle_in(semaphore), time)


def wait_finely(handle: int, time: int) -> None:
    """A plain timeout is rounded up to a sixty-fourth of a second. Before Windows 10 1803 there is nothing better."""
    handles, due = cast(Ptr[int], scratch(16)), cast(Ptr[int], scratch(8))
    timer = win32.CreateWaitableTimerExW(0, 0, HIGH_RESOLUTION, TO_SET_AND_AWAIT)
    handles[0], handles[1], due[0] = handle, timer, -1 - time // 100
    is_set = timer != 0 and win32.SetWaitableTimer(timer, due, 0, 0, 0, 0) != 0
    win32.WaitForMultipleObjects(1 + int(is_set), handles, 0, time // 1_000_000 + 1)
    if timer:
        win32.CloseHandle(timer)
