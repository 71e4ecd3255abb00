"""Contexts by the C library's means, for processors other than x86-64.

A switch is a setjmp and a longjmp, and the first entry to a stack is a setcontext.
"""

from typing import cast

from ..machine.subset import Bytes, Struct
from . import glibc
from .basics import Context

FIRST_CONTEXT_WORDS = 640  # More than a ucontext_t takes on any target, with room to align it.


class FirstContext(Struct):
    """The start of the C library's ucontext_t."""

    flags: int
    link: int
    stack: Bytes
    stack_flags: int
    stack_size: int


def prepare_for_jumps(context: Context, stack: Bytes, size: int, start: object, argument: object) -> None:
    first = context.first = cast(FirstContext, stack + (size - 8 * FIRST_CONTEXT_WORDS))
    glibc.getcontext(first)
    first.stack, first.stack_size = stack, size - 8 * FIRST_CONTEXT_WORDS
    glibc.makecontext(first, start, 1, argument)


def switch_by_jumps(own: Context, other: Context) -> None:
    first, other.first = other.first, cast(object, 0)
    if glibc._setjmp(own) == 0:
        if first:
            glibc.setcontext(first)
        glibc._longjmp(other, 1)
