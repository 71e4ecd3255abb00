"""The requests that the server answers, each in the protocol's words."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from fxjit.core.depth import deep_recursion
from fxjit.core.diagnostics import CompileError
from fxjit.core.source import Place
from fxjit.frontend.reading import line_end_of
from fxjit.lsp import renaming, suggestions
from fxjit.lsp.fixes import Chain, fixes
from fxjit.lsp.names import Entry, Mention, Role
from fxjit.lsp.project import Analysis, library_entries
from fxjit.lsp.session import Session
from fxjit.tools.formatter import formatted

MOST_SIGNATURES = 6

Handler = TypeVar("Handler", bound=Callable[..., Any])
AtCursor = (
    lsp.HoverParams
    | lsp.DefinitionParams
    | lsp.ReferenceParams
    | lsp.PrepareRenameParams
    | lsp.RenameParams
    | lsp.CompletionParams
    | lsp.SignatureHelpParams
)
FEATURES: list[tuple[str, object, Callable[..., Any]]] = []


def serve(encoding: str | None) -> int:
    session = Session(encoding)
    for method, options, handler in FEATURES:
        session.feature(method, options)(handler)
    with deep_recursion():
        session.start_io()
    return 0 if session.was_shut_down else 1


def answers(method: str, options: object = None) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        FEATURES.append((method, options, handler))
        return handler

    return register


@answers(lsp.INITIALIZED)
def initialized(session: Session, params: lsp.InitializedParams) -> None:
    library_entries()
    if session.client.watches_files:
        watchers = lsp.DidChangeWatchedFilesRegistrationOptions([lsp.FileSystemWatcher("**/*.fx")])
        registration = lsp.Registration("imports", lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, watchers)
        session.client_register_capability(lsp.RegistrationParams([registration]))


@answers(lsp.SHUTDOWN)
def shutdown(session: Session, params: None) -> None:
    session.was_shut_down = True
    session.stop_inferring()


@answers(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(session: Session, params: lsp.DidOpenTextDocumentParams) -> None:
    session.open(params.text_document)


@answers(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(session: Session, params: lsp.DidChangeTextDocumentParams) -> None:
    session.refresh(params.text_document.uri, is_edit=True)


@answers(lsp.TEXT_DOCUMENT_DID_SAVE)
def saved(session: Session, params: lsp.DidSaveTextDocumentParams) -> None:
    """For editors that watch no files, this is when a change to an import on disk is seen."""
    session.refresh(params.text_document.uri)


@answers(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(session: Session, params: lsp.DidCloseTextDocumentParams) -> None:
    session.close(params.text_document.uri)


@answers(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def changed_on_disk(session: Session, params: lsp.DidChangeWatchedFilesParams) -> None:
    for change in params.changes:
        session.refresh(change.uri)


def _cursor(session: Session, params: AtCursor) -> tuple[Analysis, int] | None:
    analysis = session.analysis(params.text_document.uri)
    return (analysis, session.positions.offset(analysis.source, params.position)) if analysis else None


def _mention(session: Session, params: AtCursor) -> tuple[Analysis, Mention] | None:
    cursor = _cursor(session, params)
    mention = cursor and cursor[0].files[0].mention_at(cursor[1])
    return (cursor[0], mention) if cursor and mention else None


def _edit(session: Session, edits: list[tuple[Place, str]]) -> lsp.WorkspaceEdit:
    changes: dict[str, list[lsp.TextEdit]] = {}
    for place, text in edits:
        changes.setdefault(session.uri(place.source.name), []).append(
            lsp.TextEdit(session.positions.range(place), text)
        )
    return lsp.WorkspaceEdit(changes=changes)


@answers(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions(code_action_kinds=[lsp.CodeActionKind.QuickFix]))
def quick_fixes(session: Session, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    analysis, found = session.analysis(params.text_document.uri), list[lsp.CodeAction]()
    is_wanted = lsp.CodeActionKind.QuickFix in (params.context.only or [lsp.CodeActionKind.QuickFix])
    if not (analysis and is_wanted and session.client.takes_edits_in_actions):
        return found
    for diagnostic in session.project.diagnostics(analysis.source.name):
        if diagnostic.remedy and diagnostic.remedy.place.source is analysis.source:
            shown = session.shown(diagnostic, analysis)
            if shown.range.start.line <= params.range.end.line and params.range.start.line <= shown.range.end.line:
                for title, edits in fixes(diagnostic.remedy, analysis.files[0]):
                    action = lsp.CodeAction(title, lsp.CodeActionKind.QuickFix, [shown], edit=_edit(session, edits))
                    found += [action] * all(action.edit != each.edit for each in found)
    # All of a line's are offered only if the cursor is on none of them.
    start, end = params.range.start, params.range.end
    near = [
        each for each in found if any(d.range.start <= end and start <= d.range.end for d in each.diagnostics or ())
    ]
    return near or found


@answers(lsp.TEXT_DOCUMENT_HOVER)
async def hover(session: Session, params: lsp.HoverParams) -> lsp.Hover | None:
    if not (cursor := _cursor(session, params)):
        return None
    analysis, offset = cursor
    head = next((each for each in analysis.files[0].entries if each.place.offset <= offset <= each.place.end), None)
    mention = None if head else analysis.files[0].mention_at(offset)
    entry = analysis.entry(mention.name) if mention and mention.role is Role.GLOBAL else head
    if not entry:
        return None
    is_own = entry.parameters and entry.name in analysis.entries
    own, is_current = await session.signatures(analysis, entry) if is_own else ([], True)
    lines = own[:MOST_SIGNATURES] + ["..."] * (len(own) > MOST_SIGNATURES)
    title = "Specialised as\n" if is_current else "Specialised, before the last edit, as\n"
    is_markdown = session.client.prefers_markdown
    code, note = (_fenced, _escaped(entry.note or "")) if is_markdown else ("\n".join, entry.note)
    parts = [code([entry.heading]), note, title * bool(lines) + code(lines)]
    markup = lsp.MarkupKind.Markdown if is_markdown else lsp.MarkupKind.PlainText
    content = lsp.MarkupContent(markup, "\n\n".join(filter(None, parts)))
    return lsp.Hover(content, session.positions.range((mention or entry).place))


def _fenced(lines: list[str]) -> str:
    return "\n".join(["```fx", *lines, "```"]) if lines else ""


def _escaped(note: str) -> str:
    """An underscore within a word is no markup."""
    return re.sub(r"[\\`*\[<]|\b_", r"\\\g<0>", note)


@answers(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(session: Session, params: lsp.DefinitionParams) -> list[lsp.Location] | None:
    found = _mention(session, params)
    return (found and [session.location(each) for each in found[0].definitions(found[1])]) or None


@answers(lsp.TEXT_DOCUMENT_REFERENCES)
def references(session: Session, params: lsp.ReferenceParams) -> list[lsp.Location] | None:
    if not (found := _mention(session, params)):
        return None
    mentions = renaming.references(session.project, *found)
    return [session.location(each.place) for each in mentions if params.context.include_declaration or not each.defines]


@answers(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(session: Session, params: lsp.PrepareRenameParams) -> lsp.Range | None:
    if not (found := _mention(session, params)):
        return None
    with _refusing():
        renaming.check_renameable(*found)
    return session.positions.range(found[1].place)


@answers(lsp.TEXT_DOCUMENT_RENAME)
def rename(session: Session, params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
    found = _mention(session, params)
    with _refusing():
        return found and _edit(session, renaming.renamed(session.project, *found, params.new_name))


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except renaming.Unsafe as reason:
        raise JsonRpcException(f"cannot rename: {reason}", lsp.LSPErrorCodes.RequestFailed.value) from None


@answers(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[".", "$", "@"]))
def completion(session: Session, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    cursor = _cursor(session, params)
    return [
        lsp.CompletionItem(
            label=name,
            kind=session.client.kind(lsp.CompletionItemKind[kind], lsp.CompletionItemKind.Value),
            detail=entry.heading if entry else None,
            documentation=entry.note if entry else None,
            sort_text=f"{rank:05}",
        )
        for rank, (name, kind, entry) in enumerate(suggestions.completions(*cursor) if cursor else ())
    ]


@answers(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpOptions(trigger_characters=["(", ","]))
def signature(session: Session, params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
    cursor = _cursor(session, params)
    if not (call := cursor and suggestions.call_at(*cursor)):
        return None
    entry, given = call
    parameters, start = [], len(entry.name) + 1
    for name in entry.parameters or ():
        parameters.append(
            lsp.ParameterInformation((start, start + len(name)) if session.client.takes_label_offsets else name)
        )
        start += len(name + ", ")
    # Left out of the signature, the active parameter would be sent as null, which overrides the other and means none.
    return lsp.SignatureHelp([lsp.SignatureInformation(entry.heading, entry.note, parameters, given)], 0, given)


@answers(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def outline(session: Session, params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol | lsp.SymbolInformation]:
    analysis, range_of = session.analysis(params.text_document.uri), session.positions.range

    def symbol(entry: Entry) -> lsp.DocumentSymbol | lsp.SymbolInformation:
        kind = session.client.kind(_kind(entry), lsp.SymbolKind.Function)
        if session.client.takes_symbol_trees:
            return lsp.DocumentSymbol(entry.name, kind, range_of(entry.extent), range_of(entry.place), entry.note)
        return lsp.SymbolInformation(session.location(entry.extent), entry.name, kind)

    return [symbol(each) for each in (analysis.files[0].entries if analysis else ())]


def _kind(entry: Entry) -> lsp.SymbolKind:
    if not entry.name.isidentifier():
        return lsp.SymbolKind.Operator
    return lsp.SymbolKind.Constant if entry.parameters is None else lsp.SymbolKind.Function


@answers(lsp.TEXT_DOCUMENT_INLAY_HINT)
async def inlay_hints(session: Session, params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    if not (analysis := session.analysis(params.text_document.uri)):
        return []
    source, hints = analysis.source, list[tuple[int, str, str]]()
    for each in analysis.diagnostics:
        if each.remedy and each.remedy.kind == "group" and each.remedy.place.source is source:
            operand = Chain(each.remedy.place, analysis.files[0]).left_operand()
            hints += [(operand.offset, "(", each.message), (operand.end, ")", each.message)]
    if (copies := await session.copies(analysis)) is None:
        raise JsonRpcException("the text has changed", lsp.LSPErrorCodes.ContentModified.value)
    hints += [(offset, "copy:", text) for path, offset, text in copies if path == source.name]
    start, end = [session.positions.offset(source, each) for each in (params.range.start, params.range.end)]
    return [
        lsp.InlayHint(session.positions.position(source, offset), label, tooltip=tip, padding_right=len(label) > 1)
        for offset, label, tip in sorted(hints, key=lambda hint: hint[:2])
        if start <= offset <= end
    ]


@answers(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(session: Session, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    if not (analysis := session.analysis(params.text_document.uri)):
        return None
    source = analysis.source
    try:
        text = formatted(source, analysis.files[0].edition.name)
    except CompileError:
        return None  # The diagnostics say why, and an editor that formats on saving must still save.
    line_end = line_end_of(session.workspace.get_text_document(params.text_document.uri).source)
    whole = session.positions.range(Place(source, 0, len(source.text)))
    return [lsp.TextEdit(whole, text.replace("\n", line_end))] * (text != source.text)
