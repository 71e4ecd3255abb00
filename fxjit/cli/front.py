"""The front end as the command uses it: warnings are printed, and errors refuse the run."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal
from fxjit.core.diagnostics import CompileError, Diagnostic, TooLarge
from fxjit.core.files import read_source
from fxjit.core.limits import EXHAUSTED, REFUSED
from fxjit.core.nodes import Program
from fxjit.core.terminal import complain, wants_colour
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode

MOST_SHOWN = 20


def load(name: str, source: bytes, options: Options, read: Callable[[str], bytes] = read_source) -> Program:
    with refusing():
        program = load_program(decode(name, source, options.encoding), options.encoding, read)
    complain(rendered(program.warnings, wants_colour()))
    return program


@contextmanager
def refusing() -> Iterator[None]:
    """For a stage of compiling. It makes many objects and little garbage, so the collector rests meanwhile."""
    gc.disable()
    try:
        yield
    except CompileError as error:
        code = EXHAUSTED if isinstance(error, TooLarge) else REFUSED
        raise Refusal(rendered(error.diagnostics, wants_colour()), code) from None
    finally:
        gc.enable()


def rendered(diagnostics: Sequence[Diagnostic], colour: bool) -> str:
    """If there are too many to show, errors go before warnings."""
    shown = set(sorted(diagnostics, key=lambda each: each.severity != "error")[:MOST_SHOWN])
    text = "".join(each.render(colour) for each in diagnostics if each in shown)
    return text + (f"... and {len(diagnostics) - len(shown)} more\n" if len(shown) < len(diagnostics) else "")
