"""`--emit-llvm`, `--emit-asm` and `--emit-core`: what a program compiles to, whole or with `--only` in part."""

import os

from fxjit.cli.front import load_sparing, refusing, report_timings
from fxjit.cli.options import Options
from fxjit.cli.reporting import write_output
from fxjit.core.nodes import Program
from fxjit.core.printer import print_program
from fxjit.core.terminal import complain, wants_colour

HINT = (
    "hint: --only NAME shows just one function's specialised code, with its source lines; --only user, all of yours\n"
)


def emit(options: Options, name: str, source: bytes) -> None:
    program = load_sparing(name, source, options)
    is_read_here = options.output in (None, "-") and os.isatty(1)
    if options.emit == "core" and not options.only:
        with refusing():
            text = print_program(program)
    else:
        text = _compiled(options, name, source, program, is_read_here)
    write_output(text, options.output)
    report_timings(options)
    if is_read_here and not options.only:
        complain(HINT)


def _compiled(options: Options, name: str, source: bytes, program: Program, is_read_here: bool) -> str:
    from fxjit.cli.targets import target_for
    from fxjit.cli.training import profile_for
    from fxjit.tools.listing import coloured, listing, whole_listing
    from fxjit.tools.selection import Selection

    with refusing():
        target, selection = target_for(options, program), Selection(program, options.only)
    profile = profile_for(options, name, source, program)
    with refusing():
        if not options.only:
            target = target._replace(lines_of=name if options.has_lines else None)
            return whole_listing(program, profile, target, str(options.emit))
        text = listing(program, profile, target, selection, str(options.emit))
    return coloured(text) if is_read_here and wants_colour(1) else text
