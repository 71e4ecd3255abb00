"""Places that a thread can go on from, on any stack: coroutines, and the way out of a computation that has to stop.

On x86-64 a switch is a few instructions in line. That keeps the processor's guesses at returns right, which are most of
what a setjmp and a longjmp cost. A context's first words are then an address in the code, the stack and frame pointers,
and an argument. Windows must also be told the stack's top, how much of it is committed, and its bottom.
"""

from typing import NoReturn

from ..machine.subset import (
    IS_WINDOWS,
    IS_X86,
    Bytes,
    Struct,
    address,
    call_hook,
    inline,
    mark_x86,
    note_stack_windows,
    switch_windows,
    switch_x86,
)
from . import glibc
from .basics import READY_STACK, Context
from .linux_contexts import prepare_for_jumps, switch_by_jumps


def prepare_context(context: Context, stack: Bytes, size: int, start: object, argument: object) -> None:
    """To go on from it will be to call `start` on this stack. That is exported, and never returns."""
    if IS_X86:
        top = address(stack) + size
        context.words[0], context.words[3] = address(start), address(argument)
        context.words[1] = top - 40  # As after a call, with the room that Windows leaves above it.
        context.words[4], context.words[5], context.words[6] = top, top - READY_STACK, address(stack)
    else:
        prepare_for_jumps(context, stack, size, start, argument)


@inline
def switch_context(own: Context, other: Context) -> None:
    """It comes back when something goes on from its own."""
    if IS_WINDOWS:
        note_stack_windows(own)
        switch_windows(own, other)
    elif IS_X86:
        switch_x86(own, other)
    else:
        switch_by_jumps(own, other)


def go_on_from(context: Context, spare: Context) -> NoReturn:  # type: ignore[misc]
    """Nothing ever goes on from the spare one."""
    switch_context(spare, context)


def runs_to_its_end(context: Context, hook: object, subject: Struct, argument: int) -> bool:
    """Calls the hook. False if that was cut short, by going on from the context. Nothing here is needed after that."""
    if IS_WINDOWS:
        note_stack_windows(context)
    if IS_X86:
        if mark_x86(context):
            return False
    elif glibc._setjmp(context):
        return False
    call_hook(hook, subject, argument)
    return True
