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
    with refusing():
        text = _listing(options, program, is_read_here) if options.only else _whole(options, name, program)
    write_output(text, options.output)
    report_timings(options)
    if is_read_here and not options.only:
        complain(HINT)


def _listing(options: Options, program: Program, is_read_here: bool) -> str:
    from fxjit.cli.switches import switches
    from fxjit.tools.listing import coloured, listing
    from fxjit.tools.selection import Selection

    selection = Selection(program, options.only)
    text = listing(program, options.level, switches(options, program), selection, str(options.emit))
    return coloured(text) if is_read_here and wants_colour(1) else text


def _whole(options: Options, name: str, program: Program) -> str:
    if options.emit == "core":
        return print_program(program)
    from fxjit.cli.switches import switches
    from fxjit.codegen.debug_info import DebugInfo
    from fxjit.engine.compiling import assembly_text, llvm_text

    text_of = llvm_text if options.emit == "llvm" else assembly_text
    return text_of(program, options.level, switches(options, program), DebugInfo(name) if options.has_lines else None)
