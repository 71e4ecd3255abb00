"""Running a program, or printing what it compiles to."""

import os

from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal, write_output
from fxjit.core.files import read_source
from fxjit.core.limits import CHECKING_VARIABLE, Limits
from fxjit.core.terminal import complain, error_line, wants_colour


def read_entry(options: Options) -> tuple[str, bytes]:
    """The name that messages give the program, and its bytes."""
    if options.code is not None:
        return "<command line>", os.fsencode(options.code)
    try:
        return ("<stdin>", read_source(0)) if options.file == "-" else (options.file, read_source(options.file))
    except OSError as failure:
        report = error_line(f"cannot read {options.file}: {failure.strerror}")
        if os.path.isfile(options.file + ".fx"):
            report += f"hint: did you mean {options.file}.fx?\n"
        elif set(options.file) & set("(+*{"):
            report += "hint: to run code from the command line, put -e before it\n"
        raise Refusal(report) from None


def run(options: Options) -> int:
    name, source = read_entry(options)
    limits = options.limits()
    if options.emit:
        _emit(options, name, source)
        return 0
    if not options.interprets:
        return _run_native(options, name, source, limits)
    from fxjit.cli.front import load
    from fxjit.interpreter.evaluator import interpret

    return interpret(load(name, source, options), options.arguments, limits)


def _run_native(options: Options, name: str, source: bytes, limits: Limits) -> int:
    from fxjit.engine.cache import CachedProgram

    checking = bool(os.environ.get(CHECKING_VARIABLE))
    cached = CachedProgram(name, source, (options.level, options.encoding, options.dialect, checking))
    if options.uses_cache and (found := cached.load()):
        executable, warnings = found
        complain(warnings[wants_colour()])
        return executable.run(options.arguments, limits)
    from fxjit.cli.front import load, refusing, rendered

    program = load(name, source, options, cached.read_import)
    from fxjit.engine.compiling import compile_program

    with refusing():
        objects = compile_program(program, options.level, checking)
    executable = cached.save(objects, (rendered(program.warnings, False), rendered(program.warnings, True)))
    return executable.run(options.arguments, limits)


def _emit(options: Options, name: str, source: bytes) -> None:
    from fxjit.cli.front import load_sparing, refusing

    program = load_sparing(name, source, options)
    if options.emit == "core":
        from fxjit.core.printer import print_program

        with refusing():
            text = print_program(program)
    else:
        from fxjit.engine.compiling import assembly_text, llvm_text

        with refusing():
            text = (llvm_text if options.emit == "llvm" else assembly_text)(program, options.level)
    write_output(text, options.output)
