"""What the server holds between requests, and how it keeps an editor's diagnostics up with the text."""

import asyncio
import os
import re
from collections.abc import Callable
from functools import cached_property, partial
from typing import TypeVar

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from fxjit import __version__
from fxjit.core.diagnostics import Diagnostic
from fxjit.core.source import Place
from fxjit.frontend.languages import OTHER_LANGUAGES
from fxjit.frontend.reading import with_line_feeds
from fxjit.lsp.capabilities import Capabilities
from fxjit.lsp.inference import Copy, Inference, Signature, Workers
from fxjit.lsp.names import Entry, Role
from fxjit.lsp.positions import Positions
from fxjit.lsp.project import Analysis, Project

T = TypeVar("T")
# Seconds to wait for types, before a hover goes without them, or with those from before the edit.
PATIENCE, SHORT_PATIENCE = 10, 0.3
PAUSE = 0.02  # Seconds without an edit before a check, so that edits that have queued up get only one.
SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}


class Session(LanguageServer):
    """A document's path is its name in the compiler. One that is not on disk has its URI for a path."""

    def __init__(self, encoding: str | None) -> None:
        super().__init__("fxjit", __version__, text_document_sync_kind=lsp.TextDocumentSyncKind.Full)
        self.project = Project(encoding)
        self.was_shut_down = False
        self._uris: dict[str, str] = {}  # Of the open documents, as the client spells them.
        self._checks: dict[str, asyncio.TimerHandle] = {}
        self._inferences: dict[str, Inference] = {}  # By the program's entry file.
        self._typed: dict[str, Inference] = {}  # Likewise, the latest of an earlier text that got as far as types.
        self._workers = Workers()

    @property
    def positions(self) -> Positions:
        encoding = self.workspace.position_encoding or "utf-16"
        return Positions(getattr(encoding, "value", encoding))

    @cached_property
    def client(self) -> Capabilities:
        return Capabilities(self.client_capabilities)

    def path(self, uri: str) -> str:
        path = to_fs_path(re.sub("^file://localhost/", "file:///", uri, flags=re.IGNORECASE))
        return os.path.normpath(path) if path else uri

    def uri(self, path: str) -> str:
        return self._uris.get(path) or from_fs_path(path) or path

    def location(self, place: Place) -> lsp.Location:
        return lsp.Location(self.uri(place.source.name), self.positions.range(place))

    def analysis(self, uri: str) -> Analysis | None:
        """Of an open document in Fx."""
        if (path := self.path(uri)) not in self.project.opened:
            return None
        analysis = self.project.analysis(path)
        return analysis if analysis.files else None

    def open(self, document: lsp.TextDocumentItem) -> None:
        path = self.path(document.uri)
        self._uris[path] = document.uri
        self.project.dialects[path] = document.language_id if document.language_id in OTHER_LANGUAGES else None
        self.refresh(document.uri, is_edit=True)
        self._workers.prepare()

    def close(self, uri: str) -> None:
        self._uris.pop(self.path(uri), None)
        self.refresh(uri)
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))

    def refresh(self, uri: str, is_edit: bool = False) -> None:
        """A file may have changed, in the editor or on disk. After an edit, the editor asks for its hints anew."""
        path = self.path(uri)
        text = with_line_feeds(self.workspace.get_text_document(self.uri(path)).source) if path in self._uris else None
        for entry in [entry for entry, each in self._inferences.items() if each.texts.get(path, text) != text]:
            self._outdate(entry)
        affected = self.project.change(path, text)
        for each in affected:
            self._after_a_pause(each, partial(self._publish, each))
        if self.client.refreshes_hints and affected and (affected != [path] or not is_edit):
            self._after_a_pause("", partial(self.workspace_inlay_hint_refresh, None))

    def _after_a_pause(self, subject: str, action: Callable[[], object]) -> None:
        if waiting := self._checks.get(subject):
            waiting.cancel()
        self._checks[subject] = asyncio.get_running_loop().call_later(PAUSE, action)

    def stop_inferring(self) -> None:
        for each in self._inferences.values():
            each.cancel()
        self._inferences.clear()
        self._workers.dismiss()

    def _publish(self, path: str) -> None:
        if path in self.project.opened:
            analysis, uri = self.project.analysis(path), self.uri(path)
            shown = [self.shown(each, analysis) for each in self.project.diagnostics(path)]
            version = self.workspace.get_text_document(uri).version
            self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, shown, version))

    def shown(self, diagnostic: Diagnostic, analysis: Analysis) -> lsp.Diagnostic:
        """One about another file is shown at its import."""
        place, message, related = diagnostic.place, diagnostic.message, [diagnostic.note]
        if place and place.source is not analysis.source:
            name = os.path.basename(place.source.name)
            imports = [each for names in analysis.files[:1] for each in names.mentions if each.role is Role.IMPORT]
            imports.sort(key=lambda each: each.name + ".fx" != name)
            message, related = f"{name}:{place.line}:{place.column}: {message}", [diagnostic, *related]
            place = imports[0].place if imports else None
        information = [
            lsp.DiagnosticRelatedInformation(self.location(each.place), each.message)
            for each in related
            if each and each.place
        ]
        return lsp.Diagnostic(
            range=self.positions.range(place or Place(analysis.source, 0, 0)),
            message=message + (f"\nhint: {diagnostic.hint}" if diagnostic.hint else ""),
            severity=SEVERITIES[diagnostic.severity],
            source="fxjit",
            related_information=information if self.client.takes_related_information else None,
        )

    async def signatures(self, analysis: Analysis, entry: Entry) -> tuple[list[str], bool]:
        """With whether they are of today's text. Those of an earlier one stand in, if the function is as it was."""

        def among(found: list[Signature]) -> list[str]:
            return [text for path, name, text in found if (path, name) == (entry.place.source.name, entry.name)]

        kept = [
            each for each in self._typed.values() if entry.extent.text in each.texts.get(entry.place.source.name, "")
        ]
        earlier = next(filter(None, [among(each.signatures.result()) for each in kept]), [])
        found = await self._inferred(analysis, lambda each: each.signatures, SHORT_PATIENCE if earlier else PATIENCE)
        return (earlier, False) if found is None else (among(found), True)

    async def copies(self, analysis: Analysis) -> list[Copy] | None:
        """None if the text changes meanwhile."""
        return await self._inferred(analysis, lambda each: each.copies, None)

    async def _inferred(
        self, analysis: Analysis, part: Callable[[Inference], asyncio.Future[list[T]]], patience: float | None
    ) -> list[T] | None:
        path = analysis.source.name
        while path in self.project.opened and self.project.opened[path].text == analysis.source.text:
            if (inference := self._inference(path)) is None:
                return []
            await asyncio.wait([answer := part(inference)], timeout=patience)
            if not answer.cancelled():  # Otherwise another file of the program has changed.
                return answer.result() if answer.done() else None
        return None

    def _inference(self, path: str) -> Inference | None:
        """None for a text with mistakes. A file that only defines gets its types from an importer."""
        if any(each.severity == "error" for each in self.project.analysis(path).diagnostics):
            return None
        program = [*self.project.programs(path), self.project.analysis(path)][0]
        entry, texts = program.source.name, program.texts
        if entry in self._inferences and self._inferences[entry].texts != texts:
            self._outdate(entry)
        if entry not in self._inferences:
            self._inferences[entry] = Inference(entry, texts, self.project.encoding, self._workers)
        return self._inferences[entry]

    def _outdate(self, entry: str) -> None:
        (inference := self._inferences.pop(entry)).cancel()
        self._workers.prepare()
        if not inference.signatures.cancelled():
            self._typed[entry] = inference
