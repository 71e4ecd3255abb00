"""Threads, what they wait on, and clocks, on Linux."""

from typing import cast

from ..machine.subset import Bytes, Ptr, address, inline, scratch
from . import glibc
from .basics import SECOND, Thread
from .linux_memory import free_stack, new_stack

CLOCK_REALTIME = 0
CLOCK_MONOTONIC = 1
CLOCK_THREAD_CPUTIME_ID = 3
OPAQUE_BYTES = 256
THREAD_LOCAL_BYTES = 1 << 20  # The C library keeps a thread's own variables on its stack.


@inline
def nanoseconds() -> int:
    return time_on(CLOCK_MONOTONIC)


@inline
def thread_nanoseconds() -> int:
    return time_on(CLOCK_THREAD_CPUTIME_ID)


def time_on(clock_id: int) -> int:
    time = cast(Ptr[int], scratch(16))
    glibc.clock_gettime(clock_id, time)
    return time[0] * SECOND + time[1]


@inline
def own_thread() -> int:
    """As Python numbers it."""
    return glibc.pthread_self()


@inline
def own_process() -> int:
    return glibc.getpid()


@inline
def yield_core() -> None:
    glibc.sched_yield()


def start_thread(thread: Thread, stack_size: int, life: object, argument: object) -> bool:
    """`life` is exported. A `stack_size` of 0 is for one that needs little."""
    attributes, size = scratch(OPAQUE_BYTES), stack_size + THREAD_LOCAL_BYTES
    glibc.pthread_attr_init(attributes)
    if stack_size:
        thread.stack, thread.stack_size = address(new_stack(size)), size
        if not thread.stack:
            return False
        glibc.pthread_attr_setstack(attributes, cast(Bytes, thread.stack), size)
    handle = cast(Ptr[int], scratch(8))
    thread.handle = 0 if glibc.pthread_create(handle, attributes, life, argument) else handle[0]
    return thread.handle != 0


def join_thread(thread: Thread) -> None:
    glibc.pthread_join(thread.handle, 0)


def close_thread(thread: Thread) -> None:
    """One that has been joined, has never started, or was left behind by a fork."""
    if thread.stack:
        free_stack(cast(Bytes, thread.stack), thread.stack_size)


@inline
def lock_mutex(mutex: object) -> None:
    glibc.pthread_mutex_lock(mutex)


@inline
def locked_at_once(mutex: object) -> bool:
    return glibc.pthread_mutex_trylock(mutex) == 0


@inline
def unlock_mutex(mutex: object) -> None:
    glibc.pthread_mutex_unlock(mutex)


def open_semaphore(semaphore: object) -> None:
    glibc.sem_init(semaphore, 0, 0)


def close_semaphore(semaphore: object) -> None:
    """Also one that is still zeros."""


@inline
def post(semaphore: object) -> None:
    """A handler may call this."""
    glibc.sem_post(semaphore)


@inline
def taken_at_once(semaphore: object) -> bool:
    return glibc.sem_trywait(semaphore) == 0


@inline
def wait_for(semaphore: object) -> bool:
    """False if it was cut short."""
    return glibc.sem_wait(semaphore) == 0


@inline
def wait_heeding_interrupts(semaphore: object) -> None:
    """It ends soon after the thread is interrupted, if not before."""
    glibc.sem_wait(semaphore)


def wait_at_most(semaphore: object, time: int) -> None:
    due, until = time_on(CLOCK_REALTIME) + time, cast(Ptr[int], scratch(16))
    until[0], until[1] = due // SECOND, due % SECOND
    glibc.sem_timedwait(semaphore, until)
