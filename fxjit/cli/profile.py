"""`fxjit profile`: a run like any other, and then a report on standard error or in a file."""

import json
import os

from fxjit.cli.front import load_sparing, report_timings
from fxjit.cli.native import NativeProgram
from fxjit.cli.options import Options, UsageError
from fxjit.cli.reporting import write_output
from fxjit.cli.run import read_entry
from fxjit.core.terminal import complain
from fxjit.tools.profiler.attribution import Summary
from fxjit.tools.profiler.page import as_page
from fxjit.tools.profiler.recording import Profiler
from fxjit.tools.profiler.report import as_text, report


def profile(options: Options) -> int:
    name, source = read_entry(options)
    is_page = (options.output or "").lower().endswith((".html", ".htm"))
    _check_output(options)
    program = load_sparing(name, source, options)
    profiler = Profiler(NativeProgram(options, name, source, program), options.limits())
    profiler.start_settled()
    report_timings(options)
    summary = Summary(program, profiler.record(options.arguments))
    data = report(name, summary)
    text = json.dumps(data, indent=2) + "\n" if options.as_json else as_text(data)
    if is_page or not options.output:
        complain(text)
    if options.output:
        write_output(as_page(data, dict.fromkeys(summary.sources.values())) if is_page else text, options.output)
    return summary.recording.exit_code


def _check_output(options: Options) -> None:
    """Before the run, which may be long."""
    if options.output and os.path.isdir(options.output):
        raise UsageError(f"cannot write to {options.output}: it is a folder")
    if options.output and not os.path.isdir(folder := os.path.dirname(options.output) or "."):
        raise UsageError(f"cannot write to {options.output}: there is no folder {folder}")
