"""`fxjit bench`: one program on both engines, with the same input. Where it can fork, each has a process of its own."""

import json
import os
import select
import signal
import tempfile
import threading
import time
from _thread import interrupt_main
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from fxjit.cli.front import load
from fxjit.cli.native import NativeProgram
from fxjit.cli.options import Options
from fxjit.cli.reporting import duration, write_output
from fxjit.cli.run import read_entry
from fxjit.core import nodes as core
from fxjit.core.files import read_all
from fxjit.core.limits import FAILED, INTERRUPTED
from fxjit.core.system import IS_WINDOWS
from fxjit.core.terminal import complain, error_line
from fxjit.core.walk import reachable_primitives
from fxjit.engine.settling import Settling
from fxjit.interpreter.evaluator import interpret

PROGRESS_SECONDS = 0.2
# It gives an exit code, the seconds of its last run, and those that went on warming up for that.
Engine = Callable[[], tuple[int, float, float]]


class Outcome(NamedTuple):
    """Without an exit code, the run was given up after `seconds`."""

    seconds: float
    exit_code: int | None
    output: bytes
    errors: bytes
    seconds_before: float


def bench(options: Options) -> int:
    name, source = read_entry(options)
    limits = options.limits()
    started = time.perf_counter()
    program = load(name, source, options)
    _progress("compiling")
    settling = Settling(NativeProgram(options, name, source, program), limits)
    settling.start_settled()
    compile_seconds = time.perf_counter() - started

    def run_natively() -> tuple[int, float, float]:
        began, exit_code = time.perf_counter(), settling.run(options.arguments)
        return exit_code, settling.seconds, time.perf_counter() - began - settling.seconds

    def run_interpreted() -> tuple[int, float, float]:
        began, exit_code = time.perf_counter(), interpret(program, options.arguments, limits)
        return exit_code, time.perf_counter() - began, 0.0

    given = _standard_input() if _may_read_input(program) else b""
    native = _measure("running native code", run_natively, given, None)
    compile_seconds += native.seconds_before
    reference = _measure("interpreting", run_interpreted, given, options.timeout)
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


def _measure(activity: str, engine: Engine, given: bytes, timeout: float | None) -> Outcome:
    with (
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as stdout,
        tempfile.TemporaryFile() as stderr,
    ):
        stdin.write(given)
        stdin.seek(0)
        seconds, before, exit_code = (_in_this_process if IS_WINDOWS else _in_child)(
            activity, engine, [each.fileno() for each in (stdin, stdout, stderr)], timeout
        )
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(seconds, exit_code, stdout.read(), stderr.read(), before)


def _in_child(
    activity: str, engine: Engine, streams: list[int], timeout: float | None
) -> tuple[float, float, int | None]:
    _progress(activity)
    reader, writer = os.pipe()
    started = time.perf_counter()
    child = os.fork()
    if child == 0:
        exit_code = INTERRUPTED
        try:
            for number, stream in enumerate(streams):
                os.dup2(stream, number)
            exit_code, *times = engine()
            os.write(writer, json.dumps(times).encode())
        finally:
            os._exit(exit_code)
    os.close(writer)
    finished = False
    try:
        while not finished and (timeout is None or time.perf_counter() - started < timeout):
            finished = bool(select.select([reader], [], [], min(PROGRESS_SECONDS, timeout or PROGRESS_SECONDS))[0])
            if os.isatty(2):
                _progress(f"{activity} ({time.perf_counter() - started:.0f} s)")
        said = os.read(reader, 256) if finished else b""
        seconds, before = json.loads(said) if said else (time.perf_counter() - started, 0.0)
    finally:
        if not finished:
            os.kill(child, signal.SIGKILL)
        status = os.waitpid(child, 0)[1]
        os.close(reader)
    return seconds, before, os.waitstatus_to_exitcode(status) if finished else None


def _in_this_process(
    activity: str, engine: Engine, streams: list[int], timeout: float | None
) -> tuple[float, float, int | None]:
    """An engine that takes too long is stopped as by Ctrl-C."""
    _progress(activity)
    kept, started = [os.dup(number) for number in range(len(streams))], time.perf_counter()
    is_over, is_late = threading.Event(), threading.Event()

    def keep_time() -> None:
        if not is_over.wait(timeout and min(timeout, threading.TIMEOUT_MAX)):
            is_late.set()
            interrupt_main()

    timer, exit_code, seconds, before = threading.Thread(target=keep_time), INTERRUPTED, 0.0, 0.0
    try:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        with suppress(KeyboardInterrupt):
            try:
                timer.start()
                exit_code, seconds, before = engine()
            finally:
                is_over.set()
                timer.join()
    finally:
        for number, stream in enumerate(kept):
            os.dup2(stream, number)
            os.close(stream)
    if exit_code != INTERRUPTED:
        return seconds, before, exit_code
    if not is_late.is_set():
        raise KeyboardInterrupt
    return time.perf_counter() - started, 0.0, None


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
