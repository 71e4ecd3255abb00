"""The front end as the command uses it: warnings are printed, and errors refuse the run."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from fxjit.cli.options import Options, UsageError
from fxjit.cli.reporting import Refusal
from fxjit.core.depth import deep_recursion
from fxjit.core.diagnostics import CompileError, Diagnostic, TooLarge, position
from fxjit.core.files import read_source, real_path
from fxjit.core.limits import COMPILER_FAILED, EXHAUSTED, REFUSED, VERIFYING_VARIABLE
from fxjit.core.nodes import OnSlip, Program
from fxjit.core.progress import LINE, waiting
from fxjit.core.stages import InternalError, stage, timings
from fxjit.core.terminal import complain, report_line, wants_colour
from fxjit.frontend import languages
from fxjit.frontend.fx.slips import proved_slips
from fxjit.frontend.reading import decode

MOST_SHOWN = 20


def load(
    name: str, source: bytes, options: Options, read: Callable[[str], bytes] = read_source, warns: bool = True
) -> Program:
    with refusing(), stage("the front end", UsageError):
        text = decode(name, source, options.encoding)
        program = languages.load(text, options.encoding, options.dialect, read)
        if options.warns and languages.language_of(text, options.dialect) == "fx":
            program.warnings += proved_slips(program)
    program.warnings = sorted(program.warnings, key=position) if options.warns else []
    program.on_slip = OnSlip.STOP if options.is_strict else OnSlip.WARN if options.warns else OnSlip.IGNORE
    complain(rendered(program.warnings if warns else [], wants_colour()))
    return program


def note_on_edition(name: str, source: bytes, options: Options) -> str:
    """For a run that has failed: "" unless another edition would fit too."""
    from fxjit.frontend.fx.imports import Files
    from fxjit.frontend.fx.loader import link

    with refusing():
        text = decode(name, source, options.encoding)
        is_fx = languages.language_of(text, None) == "fx"
        chosen, others = Files(options.encoding).rivals(text, link) if is_fx else ("", [])
    if not others:
        return ""
    message = (
        f"this was read as {chosen}, but fits {' and '.join(others)} too; if that is meant, add --dialect {others[-1]}"
    )
    return report_line("note", message, name)


def load_sparing(name: str, source: bytes, options: Options) -> Program:
    """For a command that writes a file, which must not be one of the sources."""

    def spare(path: str) -> str:
        if options.output and real_path(options.output) == real_path(path):
            raise UsageError(f"-o {options.output} would overwrite a source file of the program")
        return path

    return load(spare(name), source, options, lambda path: read_source(spare(path)))


@contextmanager
def refusing() -> Iterator[None]:
    """For a stage of compiling. It makes many objects and little garbage, so the collector rests meanwhile."""
    gc.disable()
    LINE.is_wanted = True
    try:
        with deep_recursion(), waiting():
            yield
    except CompileError as error:
        if isinstance(error, InternalError) and os.environ.get(VERIFYING_VARIABLE):
            raise
        code = {TooLarge: EXHAUSTED, InternalError: COMPILER_FAILED}.get(type(error), REFUSED)
        raise Refusal(rendered(error.diagnostics, wants_colour()), code) from None
    finally:
        gc.enable()


def report_timings(options: Options) -> None:
    if options.shows_timings:
        complain(timings())


def rendered(diagnostics: Sequence[Diagnostic], colour: bool) -> str:
    """If there are too many to show, errors go before warnings."""
    shown = set(sorted(diagnostics, key=lambda each: each.severity != "error")[:MOST_SHOWN])
    text = "".join(each.render(colour) for each in diagnostics if each in shown)
    return text + (f"... and {len(diagnostics) - len(shown)} more\n" if len(shown) < len(diagnostics) else "")
