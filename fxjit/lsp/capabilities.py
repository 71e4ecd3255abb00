"""What the client has said that it understands. Of anything else the protocol lets a server assume nothing."""

from typing import Any

from lsprotocol import types as lsp

ORIGINAL_KINDS = range(1, 19)  # Of symbols and of completions.


class Capabilities:
    def __init__(self, declared: lsp.ClientCapabilities) -> None:
        def at(path: str) -> Any:
            found: Any = declared
            for name in path.split("."):
                found = getattr(found, name, None)
            return found

        self.watches_files = bool(at("workspace.did_change_watched_files.dynamic_registration"))
        self.refreshes_hints = bool(at("workspace.inlay_hint.refresh_support"))
        formats = at("text_document.hover.content_format") or [lsp.MarkupKind.PlainText]
        self.prefers_markdown = formats[0] == lsp.MarkupKind.Markdown
        signatures = "text_document.signature_help.signature_information"
        self.takes_label_offsets = bool(at(f"{signatures}.parameter_information.label_offset_support"))
        self.takes_symbol_trees = bool(at("text_document.document_symbol.hierarchical_document_symbol_support"))
        self.takes_edits_in_actions = bool(at("text_document.code_action.code_action_literal_support"))
        self.takes_related_information = bool(at("text_document.publish_diagnostics.related_information"))
        # A client that lists its kinds copes with any.
        self._takes_any: dict[type, bool] = {
            lsp.SymbolKind: bool(at("text_document.document_symbol.symbol_kind.value_set")),
            lsp.CompletionItemKind: bool(at("text_document.completion.completion_item_kind.value_set")),
        }

    def kind(self, best: Any, plain: Any) -> Any:
        return best if best.value in ORIGINAL_KINDS or self._takes_any[type(best)] else plain
