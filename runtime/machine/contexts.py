"""Places that a thread can go on from, on any stack: coroutines, and the way out of a computation that has to stop.

On x86-64 a switch is a few instructions in line. That keeps the processor's guesses at returns right, which are most of
what a setjmp and a longjmp cost. Elsewhere it is those two, and the first entry to a stack is a setcontext.
"""

from typing import Annotated, NoReturn, cast

from . import libc
from .subset import IS_X86, Array, Bytes, Raw, Struct, address, call_hook, inline, mark_x86, switch_x86

# More than the C library's jmp_buf and ucontext_t take on any target, with room to align the latter.
CONTEXT_WORDS = 64
FIRST_CONTEXT_WORDS = 640


class Context(Struct):
    """On x86-64, the first words are an address in the code, the stack and frame pointers, and an argument."""

    words: Annotated[Array[Raw], CONTEXT_WORDS]
    first: "FirstContext"  # Until it has been entered.


class FirstContext(Struct):
    """The start of the C library's ucontext_t."""

    flags: int
    link: int
    stack: Bytes
    stack_flags: int
    stack_size: int


def prepare_context(context: Context, stack: Bytes, size: int, start: object, argument: object) -> None:
    """To go on from it will be to call `start` on this stack. That is exported, and never returns."""
    if IS_X86:
        context.words[0], context.words[3] = address(start), address(argument)
        context.words[1] = address(stack) + size - 40  # As after a call, with the room that Windows leaves above it.
    else:
        first = context.first = cast(FirstContext, stack + (size - 8 * FIRST_CONTEXT_WORDS))
        libc.getcontext(first)
        first.stack, first.stack_size = stack, size - 8 * FIRST_CONTEXT_WORDS
        libc.makecontext(first, start, 1, argument)


@inline
def switch_context(own: Context, other: Context) -> None:
    """It comes back when something goes on from its own."""
    if IS_X86:
        switch_x86(own, other)
    else:
        switch_by_jumps(own, other)


def switch_by_jumps(own: Context, other: Context) -> None:
    first, other.first = other.first, cast(FirstContext, 0)
    if libc._setjmp(own) == 0:
        if first:
            libc.setcontext(first)
        libc._longjmp(other, 1)


def go_on_from(context: Context, spare: Context) -> NoReturn:  # type: ignore[misc]
    """Nothing ever goes on from the spare one."""
    switch_context(spare, context)


def runs_to_its_end(context: Context, hook: object, subject: Struct, argument: int) -> bool:
    """Calls the hook. False if that was cut short, by going on from the context. Nothing here is needed after that."""
    if IS_X86:
        if mark_x86(context):
            return False
    elif libc._setjmp(context):
        return False
    call_hook(hook, subject, argument)
    return True
