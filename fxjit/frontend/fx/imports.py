"""Parses a file and all that it imports. Imports are looked for beside the name of the importing source."""

import os
from collections.abc import Callable

from fxjit.core.diagnostics import CompileError, Diagnostic, TooLarge
from fxjit.core.files import read_source
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.grammar import parse
from fxjit.frontend.fx.library import LIBRARY_FILES
from fxjit.frontend.fx.namespace import closest
from fxjit.frontend.reading import decode

MAIN = "main"


def gather(entry: Source, encoding: str | None = None, read: Callable[[str], bytes] = read_source) -> syntax.File:
    """As one file without imports: the definitions of them all, and the entry's top-level expressions."""
    whole = syntax.File([], [], set())
    sources, paths, seen = [entry], {entry.name}, {os.path.realpath(entry.name)}
    for source in sources:
        file = parse(source)
        whole.diagnostics += file.diagnostics
        whole.unparsed_names |= file.unparsed_names
        whole.is_cut_short |= file.is_cut_short
        for item in file.items:
            if not isinstance(item, syntax.Import):
                if source is entry or (isinstance(item, syntax.Definition) and item.head.key != (MAIN, ())):
                    whole.items.append(item)
            elif item.from_library:
                whole.diagnostics += _library_mistakes(item)
            elif (path := os.path.join(os.path.dirname(source.name), item.name + ".fx")) not in paths:
                # Read even if it proves to be a file already seen, so that `read` hears of every path that matters.
                paths.add(path)
                imported = _import(item, path, encoding, read, whole)
                if imported and (identity := os.path.realpath(path)) not in seen:
                    seen.add(identity)
                    sources.append(imported)
    return whole


def _import(
    item: syntax.Import, path: str, encoding: str | None, read: Callable[[str], bytes], whole: syntax.File
) -> Source | None:
    try:
        return decode(path, read(path), encoding)
    except OSError as failure:
        hint = (
            f"a library file is imported as ${item.name}"
            if item.name in LIBRARY_FILES
            else "@name looks beside this file"
        )
        whole.diagnostics.append(Diagnostic(f"cannot import {path}: {failure.strerror}", item.place, hint))
    except TooLarge:
        raise
    except CompileError as error:
        whole.diagnostics += error.diagnostics
    whole.is_cut_short = True
    return None


def _library_mistakes(item: syntax.Import) -> list[Diagnostic]:
    if item.name in LIBRARY_FILES:
        return []
    near = closest(item.name, LIBRARY_FILES)
    hint = f"did you mean ${near}?" if near else f"a file of your own is imported as @{item.name}"
    return [Diagnostic(f"the library has no file {item.name}.fx", item.place, hint)]
