"""Running a program, or printing what it compiles to."""

import os

from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal
from fxjit.core.files import read_source
from fxjit.core.limits import FAILED, Limits
from fxjit.core.terminal import complain, error_line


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


def read_listed(path: str, options: Options) -> tuple[str, bytes]:
    """One of the files of a command that takes several, and so deals with an OSError itself. "" stands for -e."""
    return ("<stdin>", read_source(0)) if path == "-" else (path, read_source(path)) if path else read_entry(options)


def run(options: Options) -> int:
    name, source = read_entry(options)
    limits = options.limits()
    if options.emit:
        from fxjit.cli.emit import emit

        emit(options, name, source)
        return 0
    exit_code = (_interpret if options.interprets else _run_native)(options, name, source, limits)
    if exit_code == FAILED and options.warns and not options.dialect:
        _name_edition(options, name, source)
    return exit_code


def _name_edition(options: Options, name: str, source: bytes) -> None:
    """A text that can fit several editions, with different meanings, has one of those signs."""
    import re

    if re.search(rb"<\s*-|[-=]\s*>|\\", source.replace(b"\0", b"")):
        from fxjit.cli.front import note_on_edition

        complain(note_on_edition(name, source, options))


def _interpret(options: Options, name: str, source: bytes, limits: Limits) -> int:
    from fxjit.cli.front import load, report_timings
    from fxjit.interpreter.evaluator import interpret

    program = load(name, source, options)
    report_timings(options)
    if options.is_traced:
        from fxjit.interpreter.tracing import TracingEvaluator

        return interpret(program, options.arguments, limits, TracingEvaluator)
    return interpret(program, options.arguments, limits)


def _run_native(options: Options, name: str, source: bytes, limits: Limits) -> int:
    from fxjit.cli.native import NativeProgram

    return NativeProgram(options, name, source).run(limits)
