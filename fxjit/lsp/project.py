"""The files that an editor has open and those on disk beside them, as programs.

A program is an entry file with all that it imports, and has one namespace. Imports lie beside the importer, so every
program that has a part in some file starts in that file's folder.
"""

import os
from functools import cache, cached_property

from fxjit.core.diagnostics import CompileError, Diagnostic, position
from fxjit.core.files import bundled, read_source
from fxjit.core.source import Place, Source
from fxjit.frontend.checking import objections
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.editions import FX3
from fxjit.frontend.fx.imports import MAIN, Files
from fxjit.frontend.fx.library import LIBRARY_FILES
from fxjit.frontend.languages import language_of
from fxjit.frontend.reading import decode
from fxjit.lsp.names import Entry, Mention, Names, Role


def library_path(name: str) -> str:
    return os.path.join(bundled("stdlib"), name + ".fx")


@cache
def library_entries() -> dict[str, Entry]:
    sources = [decode(path, read_source(path)) for path in map(library_path, LIBRARY_FILES)]
    entries = [entry for source in sources for entry in Names(source, FX3, []).entries]
    return {each.name: each for each in entries if each.name.isidentifier() and not each.name.startswith("_")}


class Analysis:
    """The program that starts from one source, as its files stood at one moment."""

    def __init__(self, source: Source, dialect: str | None, files: Files) -> None:
        self.source, self.language, self._files = source, language_of(source, dialect), files
        self.diagnostics: list[Diagnostic] = objections(source, dialect, files)

    @property
    def paths(self) -> list[str]:
        """Also those of imports that could not be read."""
        return self._files.paths

    @property
    def texts(self) -> dict[str, str]:
        return {source.name: source.text for source, *_ in self._files.gathered}

    @property
    def runs(self) -> bool:
        """Whether it does more than define."""
        return (
            any(isinstance(item, syntax.Expression) for *_, file in self._files.gathered[:1] for item in file.items)
            or MAIN in self.entries
        )

    @cached_property
    def files(self) -> list[Names]:
        """The entry's come first. Another language has none."""
        return [Names(source, edition, file.offences) for source, edition, file in self._files.gathered]

    @cached_property
    def entries(self) -> dict[str, Entry]:
        pairs = [(each, names) for names in reversed(self.files) for each in reversed(names.entries)]
        return {each.name: each for each, names in pairs if each.name != MAIN or names.source is self.source}

    def entry(self, name: str) -> Entry | None:
        return self.entries.get(name) or library_entries().get(name)

    def mentions(self, role: Role) -> list[Mention]:
        return [each for names in self.files for each in names.mentions if each.role is role]

    def definitions(self, mention: Mention) -> list[Place]:
        if mention.binder:
            return [mention.binder.place]
        if mention.role is Role.GLOBAL:
            return [entry.place] if (entry := self.entry(mention.name)) else []
        if mention.role is Role.IMPORT:
            return self._imported(mention)
        return [each.place for each in self.mentions(mention.role) if each.defines and each.name == mention.name]

    def _imported(self, mention: Mention) -> list[Place]:
        beside = [names.source for names in self.files if os.path.basename(names.source.name) == mention.name + ".fx"]
        if not beside and mention.name in LIBRARY_FILES:
            beside = [Source(library_path(mention.name), "")]
        return [Place(source, 0, 0) for source in beside]


class Project:
    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.opened: dict[str, Source] = {}
        self.dialects: dict[str, str | None] = {}
        self._analyses: dict[str, Analysis] = {}

    def change(self, path: str, text: str | None) -> list[str]:
        """Without a text, the file is as on disk. Gives the open files that must be checked again: those that import
        it, and those beside it that only define, since it may import them."""
        if text is None:
            self.opened.pop(path, None)
        else:
            self.opened[path] = Source(path, text)
        self._analyses = {each: old for each, old in self._analyses.items() if path not in (each, *old.paths)}
        beside = [each for each in self._analyses if os.path.dirname(each) == os.path.dirname(path)]
        defining = {each for each in beside if not self._analyses[each].runs}
        return [each for each in self.opened if each not in self._analyses or each in defining]

    def analysis(self, path: str) -> Analysis:
        """Of an open file."""
        return self._remembered(self.opened[path])

    def _remembered(self, source: Source) -> Analysis:
        known = self._analyses.get(source.name)
        if not known or known.source.text != source.text:
            known = self._analyses[source.name] = self._analyse(source)
        return known

    def programs(self, path: str) -> list[Analysis]:
        """Those in which an open file is run: its own, or if it only defines, those that import it."""
        if (own := self.analysis(path)).runs:
            return [own]
        return [each for each in map(self._remembered, self._importers(path)) if each.runs and path in each.paths]

    def diagnostics(self, path: str) -> list[Diagnostic]:
        """Of an open file. Some slips show only in a whole program."""
        own = self.analysis(path)
        found = {(str(each.place), each.message): each for each in own.diagnostics}
        for each in [each for program in self.programs(path) for each in program.diagnostics]:
            if each.place and each.place.source is own.source:
                found.setdefault((str(each.place), each.message), each)
        return sorted(found.values(), key=position)

    def around(self, path: str) -> list[Analysis]:
        """Every program that has this file in it, its own first. They are read afresh, since edits may rest on them."""
        return [analysis for analysis in map(self._analyse, self._importers(path)) if path in analysis.paths]

    def _importers(self, path: str) -> list[Source]:
        """The file, and those that may import it, however indirectly."""
        if not os.path.isabs(path) or not os.path.isdir(folder := os.path.dirname(path)):
            return [self.opened[path]]
        paths = {os.path.join(folder, name) for name in os.listdir(folder)}
        paths |= {each for each in self.opened if os.path.dirname(each) == folder}
        sources = [source for each in sorted(paths) if each.endswith(".fx") and (source := self._source(each))]
        # Only one that spells the name of another can import it.
        found = [each for each in (self._source(path),) if each]
        for imported in found:
            stem = os.path.basename(imported.name).removesuffix(".fx")
            found += [each for each in sources if stem in each.text and all(each.name != old.name for old in found)]
        return found

    def _source(self, path: str) -> Source | None:
        try:
            return self.opened.get(path) or (
                decode(path, read_source(path), self.encoding) if os.path.isfile(path) else None
            )
        except (OSError, CompileError):
            return None

    def _analyse(self, source: Source) -> Analysis:
        return Analysis(source, self.dialects.get(source.name), Files(self.encoding, unsaved=self.opened))
