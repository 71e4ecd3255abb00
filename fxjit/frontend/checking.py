"""All that can be said against a source without running it, for `fxjit check` and for editors."""

from functools import partial

from fxjit.core.diagnostics import CompileError, Diagnostic, position
from fxjit.core.source import Source
from fxjit.frontend import languages
from fxjit.frontend.fx.imports import Files
from fxjit.frontend.fx.loader import link
from fxjit.frontend.fx.slips import proved_slips


def objections(entry: Source, dialect: str | None, files: Files) -> list[Diagnostic]:
    """Afterwards, `files` knows what an Fx source imports."""
    try:
        if (language := languages.language_of(entry, dialect)) != "fx":
            return languages.load_other(language, entry, languages.Purpose.RUN).warnings
        program = files.program(entry, dialect, partial(link, is_checked=True))
    except CompileError as error:
        return list(error.diagnostics)
    return sorted(program.warnings + proved_slips(program), key=position)
