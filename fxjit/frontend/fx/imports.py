"""Parses a file and all that it imports, each in its own edition.

A file is read as fx3, else fx2, else fx1: the first under which it parses and its names and imports resolve. Whether
names resolve is known only once the whole program is linked, so a file that fails there is tried in its next edition.
"""

import os
import re
from collections.abc import Callable, Iterator, Mapping

from fxjit.core.diagnostics import CompileError, Diagnostic, TooLarge, closest
from fxjit.core.files import read_source, real_path
from fxjit.core.nodes import Program
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.editions import EDITIONS, FX1, FX3, Edition
from fxjit.frontend.fx.grammar import parse
from fxjit.frontend.fx.library import LIBRARY_FILES
from fxjit.frontend.reading import decode

MAIN = "main"
_NAMED_EDITION = re.compile(r"#![ \t]*(fx[123])[^\S\n]*$", re.MULTILINE)


class Files:
    """Imports are looked for beside the name of the importing source, and fetched with `read` unless `unsaved`
    has them."""

    def __init__(
        self,
        encoding: str | None = None,
        read: Callable[[str], bytes] = read_source,
        unsaved: Mapping[str, Source] | None = None,
    ) -> None:
        self._encoding, self._read, self._unsaved = encoding, read, unsaved or {}
        self.gathered: list[tuple[Source, Edition, syntax.File]] = []  # The latest program's, the entry first.
        self._sources: dict[str, Source | OSError | CompileError] = {}
        self._parsed: dict[tuple[Source, str], syntax.File] = {}
        self._given_up: dict[tuple[Source, str], syntax.File] = {}
        self._fixed: dict[Source, str] = {}
        self._chosen: dict[Source, str] = {}

    def program(self, entry: Source, dialect: str | None, link: Callable[[syntax.File], Program]) -> Program:
        """`link` is given the definitions of all the files, and the entry's top-level expressions."""
        self._sources[entry.name] = entry
        if dialect:
            self._fixed[entry] = dialect
        program = link(self._gather(entry))
        tried: set[Source] = set()
        while source := next((each for each in _unresolved(program) if each not in tried), None):
            tried.add(source)
            editions = list(self._editions(source))
            for self._chosen[source] in editions[1:] + editions[:1] * (len(editions) > 1):
                if source not in _unresolved(program := link(self._gather(entry))):
                    break
        for diagnostic in program.warnings:
            edition = self._chosen.get(diagnostic.place.source) if diagnostic.place else None
            if edition and edition != FX3.name:
                diagnostic.message = diagnostic.message.removesuffix(f" (read as {edition})") + f" (read as {edition})"
        return program

    def rivals(self, entry: Source, link: Callable[[syntax.File], Program]) -> tuple[str, list[str]]:
        """The edition that a program was read as, and the others in which its text fits and may mean something else."""
        self.program(entry, None, link)
        chosen, found = self._chosen[entry], []
        for edition in self._editions(entry):
            # Only fx1's arrows can be taken for operators of fx3's.
            may_differ = chosen != FX3.name or (edition == FX1.name and re.search(r"<\s*-|-\s*>", entry.text))
            self._chosen[entry] = edition
            if edition != chosen and may_differ and entry not in _unresolved(link(self._gather(entry))):
                found.append(edition)
        return chosen, found

    @property
    def paths(self) -> list[str]:
        """All that have been looked for."""
        return list(self._sources)

    def _candidates(self, source: Source) -> list[str]:
        fixed = self._fixed.get(source) or named_edition(source)
        return [fixed] if fixed else list(EDITIONS)

    def _file(self, source: Source, edition: str) -> syntax.File:
        if (source, edition) not in self._parsed:
            self._parsed[source, edition] = parse(source, EDITIONS[edition])
        return self._parsed[source, edition]

    def _offences(self, source: Source, edition: str) -> list[int]:
        """At least the first. Most texts are fx3, and reading one to its end as something else would only take time."""
        key = source, edition
        if edition != FX3.name and key not in self._parsed and key not in self._given_up:
            file = parse(source, EDITIONS[edition], gives_up=True)
            (self._given_up if file.offences else self._parsed)[key] = file
        return (self._given_up.get(key) or self._file(source, edition)).offences

    def _editions(self, source: Source) -> Iterator[str]:
        """Those under which it parses."""
        return (each for each in self._candidates(source) if not self._offences(source, each))

    def _first_choice(self, source: Source) -> str:
        """If none parses, the one that gets furthest."""
        parsing = next(self._editions(source), None)
        return parsing or max(self._candidates(source), key=lambda each: self._offences(source, each)[0])

    def _gather(self, entry: Source) -> syntax.File:
        whole = syntax.File([], [], set())
        sources, seen = [entry], {real_path(entry.name)}
        self.gathered = []
        for source in sources:
            self._chosen[source] = self._chosen.get(source) or self._first_choice(source)
            file = self._file(source, self._chosen[source])
            self.gathered.append((source, EDITIONS[self._chosen[source]], file))
            whole.diagnostics += file.diagnostics
            whole.unparsed_names |= file.unparsed_names
            whole.is_cut_short |= file.is_cut_short
            for item in file.items:
                if not isinstance(item, syntax.Import):
                    if source is entry or (isinstance(item, syntax.Defining) and item.head.key != (MAIN, ())):
                        whole.items.append(item)
                elif (imported := self._import(item, whole)) and real_path(imported.name) not in seen:
                    seen.add(real_path(imported.name))
                    sources.append(imported)
        return whole

    def _source(self, path: str) -> Source | OSError | CompileError:
        if path not in self._sources:
            try:
                self._sources[path] = self._unsaved.get(path) or decode(path, self._read(path), self._encoding)
            except TooLarge:
                raise
            except (OSError, CompileError) as failure:
                self._sources[path] = failure
        return self._sources[path]

    def _import(self, item: syntax.Import, whole: syntax.File) -> Source | None:
        """The user's file that an import means, if it means one that can be read."""
        path, in_library = (
            os.path.join(os.path.dirname(item.place.source.name), item.name + ".fx"),
            item.name in LIBRARY_FILES,
        )
        found = None if item.whence is syntax.Whence.LIBRARY else self._source(path)
        if in_library and (found is None or (item.whence is syntax.Whence.EITHER and isinstance(found, OSError))):
            return None
        if found is None:
            near = closest(item.name, LIBRARY_FILES)
            hint = f"did you mean {near}?" if near else "a file of your own is imported with @, or in fx2 with $"
            mistakes = [Diagnostic(f"the library has no file {item.name}.fx", item.place, hint, is_unresolved=True)]
        elif in_library and item.whence is syntax.Whence.EITHER:
            message = f"{item.name}.fx is both in the library and beside this file"
            mistakes = [Diagnostic(message, item.place, f"rename {path}", is_unresolved=True)]
        elif isinstance(found, OSError):
            hint = (
                "a library file is imported with $, or in fx2 with &"
                if in_library
                else "it is looked for beside this file"
            )
            mistakes = [Diagnostic(f"cannot import {path}: {found.strerror}", item.place, hint, is_unresolved=True)]
        elif isinstance(found, CompileError):
            mistakes = list(found.diagnostics)
        else:
            return found
        whole.diagnostics += mistakes
        whole.is_cut_short = True
        return None


def named_edition(source: Source) -> str | None:
    return named[1] if (named := _NAMED_EDITION.match(source.text)) else None


def _unresolved(program: Program) -> list[Source]:
    return [each.place.source for each in program.warnings if each.is_unresolved and each.place]
