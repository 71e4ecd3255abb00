"""Changes a run over to new code for the same program.

That is compiled with the same numbers for its functions, shapes and globals, so every value stays good. From then on a
call of a function value goes to the new code for that number. A loop that keeps leaving its clone makes such a call
each time, so it changes over at once.
"""

from ..machine.subset import inline, unlikely
from ..run.program import Code, Program
from ..run.state import Run


def change_over(run: Run, program: Program) -> None:
    run.program = program
    run.replacements = program.codes
    run.replacement_count = program.code_count


@inline
def current_code(run: Run, code: Code) -> Code:
    if unlikely(code.number < run.replacement_count) and run.replacements[code.number]:
        return run.replacements[code.number]
    return code
