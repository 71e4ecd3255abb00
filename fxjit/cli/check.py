"""`fxjit check`: every error and warning in some files. Nothing runs, and a file need have nothing to run."""

import json

from fxjit.cli.front import refusing
from fxjit.cli.options import Options
from fxjit.cli.reporting import write_output
from fxjit.cli.run import read_listed
from fxjit.core.diagnostics import CompileError, Diagnostic, position
from fxjit.core.limits import REFUSED
from fxjit.core.terminal import complain, wants_colour
from fxjit.frontend.checking import objections
from fxjit.frontend.fx.additions import additions
from fxjit.frontend.fx.editions import FX3
from fxjit.frontend.fx.imports import Files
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
        name, source = read_listed(path, options)
    except OSError as failure:
        return [Diagnostic(f"cannot read {path}: {failure.strerror}")]
    try:
        entry = decode(name, source, options.encoding)
    except CompileError as error:
        return list(error.diagnostics)
    files = Files(options.encoding)
    found = [each for each in objections(entry, options.dialect, files) if options.warns or each.severity == "error"]
    if options.lists_additions:
        found += [each for source, edition, _ in files.gathered if edition is FX3 for each in additions(source)]
        found.sort(key=position)
    return found
