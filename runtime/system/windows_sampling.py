"""The profiler's timer on Windows: a thread that stops each busy one in turn, and gives the handler its registers."""

from typing import Annotated, cast

from ..machine.subset import Array, Struct, add_atomically, call_handler, exported, scratch, the
from . import win32
from .windows_memory import has_stack_page
from .windows_threads import (
    CONTROL_AND_INTEGERS,
    FOR_GOOD,
    REGISTERS_BYTES,
    Registers,
    Waiters,
    has_registers,
    own_thread,
    wait_finely,
    waiter_index,
)

TO_SAMPLE = 0xA  # The rights to suspend a thread and to get its registers.
MOST_SAMPLED = 1025


class Sampler(Struct):
    thread: int
    handler: object
    microseconds: int
    count: Annotated[Array[int], 1]
    numbers: Annotated[Array[int], MOST_SAMPLED]


def note_for_sampler(is_wanted: bool) -> None:
    """This thread."""
    index = add_atomically(the(Sampler).count, 1) if is_wanted else MOST_SAMPLED
    if index < MOST_SAMPLED:
        the(Sampler).numbers[index] = own_thread()


def sample_every(microseconds: int, handler: object) -> None:
    sampler = the(Sampler)
    sampler.handler, sampler.microseconds = handler, microseconds
    if microseconds and not sampler.thread:
        note_for_sampler(True)
        sampler.thread = win32.CreateThread(0, 0, fx_take_samples, sampler, 0, 0)
    elif sampler.thread and not microseconds:
        win32.WaitForSingleObject(sampler.thread, FOR_GOOD)
        win32.CloseHandle(sampler.thread)
        sampler.thread = sampler.count[0] = 0


@exported
def fx_take_samples(sampler: Sampler) -> int:
    never = win32.CreateSemaphoreW(0, 0, 1, 0)
    while sampler.microseconds:
        wait_finely(never, 1000 * sampler.microseconds)
        for index in range(min(sampler.count[0], MOST_SAMPLED)):
            if not the(Waiters).is_waiting[waiter_index(sampler.numbers[index])]:
                take_sample(sampler.numbers[index], sampler.handler)
    win32.CloseHandle(never)
    return 0


def take_sample(number: int, handler: object) -> None:
    thread, registers = win32.OpenThread(TO_SAMPLE, 0, number), cast(Registers, scratch(REGISTERS_BYTES))
    if thread and win32.SuspendThread(thread) >= 0:
        if has_registers(thread, registers, CONTROL_AND_INTEGERS) and has_stack_page(registers.stack):
            call_handler(handler, 0, cast(object, 0), registers)
        win32.ResumeThread(thread)
    if thread:
        win32.CloseHandle(thread)
