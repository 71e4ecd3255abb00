"""`fxjit check`: every error and warning in some files. Nothing runs, and a file need have nothing to run."""

import json
from functools import partial

from fxjit.cli.front import refusing
from fxjit.cli.options import Options
from fxjit.cli.reporting import write_output
from fxjit.cli.run import read_entry
from fxjit.core.diagnostics import CompileError, Diagnostic, position
from fxjit.core.files import read_source
from fxjit.core.limits import REFUSED
from fxjit.core.terminal import complain, wants_colour
from fxjit.frontend import languages
from fxjit.frontend.fx.additions import additions
from fxjit.frontend.fx.imports import Files
from fxjit.frontend.fx.loader import link
from fxjit.frontend.fx.slips import proved_slips
from fxjit.frontend.reading import decode


def check(options: Options) -> int:
    found: dict[str, Diagnostic] = {}
    with refusing():
        for path in [options.file, *options.files]:
            for diagnostic in _diagnostics(path, options):
                # A file that several of them import is reported once.
                found.setdefault(f"{diagnostic.place} {diagnostic.message}", diagnostic)
    if options.as_json:
        write_output(json.dumps([each.as_json() for each in found.values()], indent=2) + "\n")
    else:
        complain("".join(each.render(wants_colour()) for each in found.values()))
    return REFUSED if any(each.severity == "error" for each in found.values()) else 0


def _diagnostics(path: str, options: Options) -> list[Diagnostic]:
    try:
        name, source = read_entry(options) if path in ("", "-") else (path, read_source(path))
    except OSError as failure:
        return [Diagnostic(f"cannot read {path}: {failure.strerror}")]
    try:
        entry = decode(name, source, options.encoding)
        if languages.language_of(entry, options.dialect) != "fx":
            return languages.load(entry, options.encoding, options.dialect).warnings * options.warns
        files = Files(options.encoding)
        program = files.program(entry, options.dialect, partial(link, is_checked=True))
    except CompileError as error:
        return list(error.diagnostics)
    found = [each for each in program.warnings + proved_slips(program) if options.warns or each.severity == "error"]
    if options.lists_additions:
        found += [each for source in files.read_as("fx3") for each in additions(source)]
    return sorted(found, key=position)
