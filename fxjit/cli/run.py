"""Running a program, or printing what it compiles to."""

import os

from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal
from fxjit.core.files import read_source
from fxjit.core.limits import CHECKING_VARIABLE, Limits
from fxjit.core.system import is_under_a_tool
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
        from fxjit.cli.emit import emit

        emit(options, name, source)
        return 0
    if not options.interprets:
        return _run_native(options, name, source, limits)
    from fxjit.cli.front import load, report_timings
    from fxjit.interpreter.evaluator import interpret

    program = load(name, source, options)
    report_timings(options)
    return interpret(program, options.arguments, limits)


def _run_native(options: Options, name: str, source: bytes, limits: Limits) -> int:
    from fxjit.engine.cache import CachedProgram

    checking, has_lines = bool(os.environ.get(CHECKING_VARIABLE)), options.has_lines or is_under_a_tool()
    settings = options.level, options.encoding, options.dialect, checking, options.passes
    cached = CachedProgram(name, source, settings, has_lines)
    if options.uses_cache and not (options.passes or options.shows_timings) and (found := cached.load()):
        executable, warnings = found
        complain(warnings[wants_colour()])
        return executable.run(options.arguments, limits)
    from fxjit.cli.front import load, refusing, rendered, report_timings
    from fxjit.core.stages import stage

    program = load(name, source, options, cached.read_import)
    with refusing():
        with stage("loading the compiler"):
            from fxjit.cli.switches import switches
            from fxjit.codegen.debug_info import DebugInfo
            from fxjit.engine.compiling import compile_program
        debug = DebugInfo(name) if has_lines else None
        objects = compile_program(program, options.level, checking, None, None, switches(options, program), debug)
        with stage("linking"):
            executable = cached.save(objects, (rendered(program.warnings, False), rendered(program.warnings, True)))
    report_timings(options)
    if options.has_lines and not executable.has_file:
        complain("fxjit: note: a debugger will see no source lines, since there is no ld or cc to link with\n")
    return executable.run(options.arguments, limits)
