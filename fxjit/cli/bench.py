"""`fxjit bench`: one program on both engines, each in a process of its own with the same input."""

import json
import os
import select
import signal
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple

from fxjit.cli.front import load, refusing
from fxjit.cli.options import Options
from fxjit.cli.reporting import duration, write_output
from fxjit.cli.run import read_entry
from fxjit.core import nodes as core
from fxjit.core.files import read_all
from fxjit.core.limits import FAILED, INTERRUPTED
from fxjit.core.terminal import complain, error_line
from fxjit.core.walk import reachable_primitives
from fxjit.engine.compiling import compile_program
from fxjit.engine.feedback import Tutor
from fxjit.engine.loading import Executable, load_objects
from fxjit.interpreter.evaluator import interpret

PROGRESS_SECONDS = 0.2


class Outcome(NamedTuple):
    """Without an exit code, the run was given up after `seconds`."""

    seconds: float
    exit_code: int | None
    output: bytes
    errors: bytes


def bench(options: Options) -> int:
    name, source = read_entry(options)
    limits = options.limits()
    started = time.perf_counter()
    program = load(name, source, options)
    _progress("compiling")
    with refusing():
        executable = load_objects(compile_program(program, options.level))
    compile_seconds = time.perf_counter() - started

    tutor = Tutor()

    def recompile(guards: int) -> Executable | None:
        with refusing():
            is_worth_it = tutor.learns_from(guards)
            return load_objects(compile_program(program, options.level, advice=tutor.advice)) if is_worth_it else None

    given = _standard_input() if _may_read_input(program) else b""
    native = _measure("running native code", lambda: executable.run(options.arguments, limits, recompile), given, None)
    reference = _measure("interpreting", lambda: interpret(program, options.arguments, limits), given, options.timeout)
    _progress("")

    finished = reference.exit_code is not None
    agree = native[1:3] == reference[1:3] if finished else None if native.output.startswith(reference.output) else False
    figures = {
        "file": name,
        "arguments": [each.decode(errors="replace") for each in options.arguments],
        "compile_seconds": compile_seconds,
        "native_seconds": native.seconds,
        "interpreter_seconds": reference.seconds,
        "interpreter_timed_out": not finished,
        "speedup": reference.seconds / native.seconds,
        "outputs_agree": agree,
        "exit_code": native.exit_code,
    }
    write_output(
        json.dumps(figures, indent=2) + "\n" if options.as_json else _table(compile_seconds, native, reference, agree)
    )
    complain(native.errors.decode(errors="replace") if native.exit_code else "")
    if agree is False:
        complain(error_line(_difference(native, reference)))
        return FAILED
    return native.exit_code or 0


def _may_read_input(program: core.Program) -> bool:
    """Standard input is read ahead only for a program that might want it, since it may never end."""
    return any(row.name in ("read_file", "read_line") for row in reachable_primitives(program, program.steps))


def _standard_input() -> bytes:
    try:
        return b"" if os.isatty(0) else read_all(0)
    except OSError as failure:
        raise OSError(failure.errno, failure.strerror, "cannot read standard input") from None


def _measure(activity: str, engine: Callable[[], int], given: bytes, timeout: float | None) -> Outcome:
    with (
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as stdout,
        tempfile.TemporaryFile() as stderr,
    ):
        stdin.write(given)
        stdin.seek(0)
        seconds, exit_code = _in_child(activity, engine, [each.fileno() for each in (stdin, stdout, stderr)], timeout)
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(seconds, exit_code, stdout.read(), stderr.read())


def _in_child(
    activity: str, engine: Callable[[], int], streams: list[int], timeout: float | None
) -> tuple[float, int | None]:
    _progress(activity)
    reader, writer = os.pipe()
    started = time.perf_counter()
    child = os.fork()
    if child == 0:
        exit_code = INTERRUPTED
        try:
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
            started = time.perf_counter()
            exit_code = engine()
            os.write(writer, str(time.perf_counter() - started).encode())
        finally:
            os._exit(exit_code)
    os.close(writer)
    finished = False
    try:
        while not finished and (timeout is None or time.perf_counter() - started < timeout):
            finished = bool(select.select([reader], [], [], min(PROGRESS_SECONDS, timeout or PROGRESS_SECONDS))[0])
            if os.isatty(2):
                _progress(f"{activity} ({time.perf_counter() - started:.0f} s)")
        seconds = float((finished and os.read(reader, 64)) or time.perf_counter() - started)
    finally:
        if not finished:
            os.kill(child, signal.SIGKILL)
        status = os.waitpid(child, 0)[1]
        os.close(reader)
    return seconds, os.waitstatus_to_exitcode(status) if finished else None


def _progress(activity: str) -> None:
    """One line that is rewritten on a terminal, and a line for each stage elsewhere."""
    line = activity and activity + "..."
    complain(f"\r\x1b[K{line}" if os.isatty(2) else line and line + "\n")


def _table(compile_seconds: float, native: Outcome, reference: Outcome, agree: bool | None) -> str:
    bound = "more than " if reference.exit_code is None else ""
    speedup = reference.seconds / native.seconds
    verdicts = {
        True: "agree",
        False: "DIFFER",
        None: "not compared: the interpreter did not finish (--timeout)",
    }
    rows = {
        "compile": duration(compile_seconds),
        "native": duration(native.seconds),
        "interpreter": bound + duration(reference.seconds),
        "speed-up": bound + (f"{int(speedup)}×" if speedup >= 10 else f"{speedup:.1f}×"),
        "outputs": verdicts[agree],
    }
    return "".join(f"{label:<13}{text}\n" for label, text in rows.items())


def _difference(native: Outcome, reference: Outcome) -> str:
    if native.exit_code != reference.exit_code and reference.exit_code is not None:
        said = reference.errors.decode(errors="replace").strip()
        return (
            f"native code ended with exit code {native.exit_code}, the interpreter with {reference.exit_code}\n{said}"
        )
    lines = zip([*native.output.split(b"\n"), b""], [*reference.output.split(b"\n"), b""], strict=False)
    for number, (ours, theirs) in enumerate(lines, 1):
        if ours != theirs:
            shown = [line[:80].decode(errors="replace") for line in (ours, theirs)]
            return f"output line {number} differs: native code printed {shown[0]!r}, the interpreter {shown[1]!r}"
    return "the outputs differ in length"
