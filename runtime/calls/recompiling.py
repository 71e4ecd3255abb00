"""Counts failed guards, and has the program compiled again when one keeps failing.

The host compiles it with the same numbers for its functions, shapes and globals, so every value stays good. From then
on a call of a function value goes to the new code for that number. A loop that keeps leaving its clone makes such a
call each time, so it changes over at once.
"""

from typing import cast

from ..machine.subset import PROFILING, cold, inline, unlikely
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.program import Code, Guards, Program
from ..run.state import Run
from ..run.termination import NEEDS_ORDER, leave, switch_out


def note_failed_guard(run: Run, guards: Guards, number: int) -> None:
    """Number 0 is a way to the same place that is no guard."""
    guards.failures[number] += 1
    if PROFILING:
        run.failed_guard = number if number else run.failed_guard
    if guards.failures[number] >= run.patience > 0 and number and not guards.is_spent:
        ask_for_code(run, guards)


@cold
def ask_for_code(run: Run, guards: Guards) -> None:
    if run.owner:
        leave(run, NEEDS_ORDER)  # The owner will do this part, and ask.
    guards.is_spent = 1
    hold_interrupt(run)
    run.failing_guards = guards
    switch_out(run)
    run.failing_guards = cast(Guards, 0)
    let_interrupt(run)


def change_over(run: Run, program: Program) -> None:
    run.program = program
    run.replacements = program.codes
    run.replacement_count = program.code_count


@inline
def current_code(run: Run, code: Code) -> Code:
    if unlikely(code.number < run.replacement_count) and run.replacements[code.number]:
        return run.replacements[code.number]
    return code
