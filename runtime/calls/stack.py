"""Checks of the stack that can say which function has used it up.

A clone checks only if it is recursive, and so names itself. Generic code checks at every call, and the one that meets
the limit may well be of a helper. So it goes on a little further, and blames a function that is still running then.
"""

from typing import NoReturn

from ..machine.subset import Word, cold, inline, op, stack_pointer, unlikely
from ..run.state import Run
from ..run.termination import out_of_stack, out_of_stack_in
from ..values.words import as_function, is_func, sequence

LEEWAY = 1 << 14


@op("heap")
@inline
def check_stack_in(run: Run, name: Word, site: int) -> None:
    if unlikely(stack_pointer() < run.stack_limit):
        blame_for_stack(run, name, site)


@cold
def blame_for_stack(run: Run, name: Word, site: int) -> NoReturn:
    out_of_stack_in(run, sequence(name).items, sequence(name).length, site)


@inline
def check_stack_before(run: Run, callee: Word) -> None:
    if unlikely(stack_pointer() < run.stack_limit):
        go_past_limit(run, callee, stack_pointer())


@cold
def go_past_limit(run: Run, callee: Word, depth: int) -> None:
    if depth < run.stack_limit - LEEWAY:
        if run.suspect:
            blame_for_stack(run, run.suspect.name, run.suspect.site)
        out_of_stack(run)
    if is_func(callee) and as_function(callee).code.site and (not run.suspect or depth >= run.suspect_depth):
        run.suspect, run.suspect_depth = as_function(callee).code, depth
