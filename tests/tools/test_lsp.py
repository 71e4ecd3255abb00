"""The language server, through pytest-lsp's client. In a text, ‸ marks the cursor."""

import asyncio
import json
import os
import random
import sys
from itertools import count
from pathlib import Path

import pytest
import pytest_lsp
from generators.general import generate
from harness import command, finished, spawn
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

from fxjit.core.depth import deep_recursion
from fxjit.lsp import renaming, suggestions
from fxjit.lsp.fixes import fixes
from fxjit.lsp.project import Project

SERVER = pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "fxjit", "lsp", "--stdio"])
EVERYTHING = lsp.Range(lsp.Position(0, 0), lsp.Position(9999, 0))
in_one_loop = pytest.mark.asyncio(loop_scope="module")


async def start(client, encoding):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    capabilities.general = lsp.GeneralClientCapabilities(position_encodings=[encoding])
    capabilities.workspace.did_change_watched_files = None
    capabilities.workspace.inlay_hint = lsp.InlayHintWorkspaceClientCapabilities(refresh_support=True)
    client.hint_refreshes = asyncio.Queue()
    client.feature(lsp.WORKSPACE_INLAY_HINT_REFRESH)(lambda _: client.hint_refreshes.put_nowait(None))
    return await client.initialize_session(lsp.InitializeParams(capabilities))


@pytest_lsp.fixture(config=SERVER, scope="module", loop_scope="module")
async def client(lsp_client: pytest_lsp.LanguageClient):
    await start(lsp_client, "utf-32")
    yield
    await lsp_client.shutdown_session()


@pytest_lsp.fixture(config=SERVER, loop_scope="module")
async def unstarted(lsp_client: pytest_lsp.LanguageClient):
    yield
    await lsp_client.shutdown_session()


def offset_of(text, position):
    return sum(len(line) + 1 for line in text.split("\n")[: position.line]) + position.character


def applied(text, edits):
    for edit in sorted(edits, key=lambda each: each.range.start, reverse=True):
        text = text[: offset_of(text, edit.range.start)] + edit.new_text + text[offset_of(text, edit.range.end) :]
    return text


class Document:
    """One that is open, and not on disk."""

    def __init__(self, client, path, text, language="fx"):
        self.client, self.versions = client, count(1)
        self.uri = path if isinstance(path, str) else path.as_uri()
        self.id, self.text, before = lsp.TextDocumentIdentifier(self.uri), text.replace("‸", ""), text.split("‸")[0]
        self.cursor = lsp.Position(before.count("\n"), len(before.rpartition("\n")[2]))
        client.text_document_did_open(
            lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(self.uri, language, 0, self.text))
        )

    def edit(self, text):
        self.text, version = text, lsp.VersionedTextDocumentIdentifier(next(self.versions), self.uri)
        change = lsp.TextDocumentContentChangeWholeDocument(text)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(version, [change]))

    async def diagnostics(self):
        """The next that are published."""
        async with asyncio.timeout(60):
            while self.uri not in self.client.diagnostics:
                await asyncio.sleep(0.01)
        return list(self.client.diagnostics.pop(self.uri))

    async def ask(self, request, kind, **more):
        params = kind(text_document=self.id, position=self.cursor, **more)
        return await getattr(self.client, f"text_document_{request}_async")(params)

    async def renamed(self, name):
        return (await self.ask("rename", lsp.RenameParams, new_name=name)).changes

    async def hints(self):
        found = await self.client.text_document_inlay_hint_async(lsp.InlayHintParams(self.id, EVERYTHING))
        return applied(self.text, [lsp.TextEdit(lsp.Range(h.position, h.position), h.label) for h in found])


@pytest.fixture
def opened(client, tmp_path):
    return lambda text, name="a.fx", language="fx": Document(client, tmp_path / name, text, language)


@in_one_loop
async def test_diagnostics_are_those_of_check_and_follow_the_text(opened, tmp_path):
    document = opened('f: ?(x){1+x*2};\np{a:1}.b; "a"*"b"; f(1); write_file')
    for text in (document.text, document.text.removesuffix("; write_file"), "1"):
        document.edit(text)
        expected = json.loads(command("check", "--json", "-", stdin=text.encode())[1])
        found = await document.diagnostics()
        assert bool(found) == (text != "1")
        assert [(each.range.start.line + 1, each.range.start.character + 1, each.message) for each in found] == [
            (each["line"], each["column"], f"{each['message']}\nhint: {each['hint']}") for each in expected
        ]


@in_one_loop
async def test_other_languages_and_untitled_documents_get_diagnostics(opened, client):
    assert "declare" in (await opened("int x = 1\ny = 2", "a.cyx", "cyx").diagnostics())[0].message
    assert await opened("(1+", "a.fms", "fms").diagnostics()
    assert await Document(client, "untitled:one", "int x = 1", "cyx").diagnostics() == []
    untitled = Document(client, "untitled:two", "n‸: 1; n")
    assert applied(untitled.text, (await untitled.renamed("m"))["untitled:two"]) == "m: 1; m"


@in_one_loop
async def test_an_import_is_read_from_the_editor_before_the_disk(opened, tmp_path):
    (tmp_path / "b.fx").write_text("one: 1")
    main = opened("@b; one")
    assert await main.diagnostics() == []
    opened("\none: oops", "b.fx")
    [found] = await main.diagnostics()
    assert (found.message.split("\n")[0], found.range.start.character) == ("b.fx:2:6: unknown name 'oops'", 1)


@in_one_loop
@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 12), ("utf-16", 9), ("utf-32", 8)])
async def test_columns_are_counted_as_the_client_asks(unstarted, tmp_path, encoding, column):
    assert (await start(unstarted, encoding)).capabilities.position_encoding == encoding
    document = Document(unstarted, tmp_path / "é #.fx", 'n: "\f\u2028";\r\n"é😀" + (n+oops)')
    [found] = await document.diagnostics()
    assert found.range.start == lsp.Position(1, column + 2)
    document.cursor = lsp.Position(1, column)
    [target] = await document.ask("definition", lsp.DefinitionParams)
    assert (target.uri, target.range.start) == (document.uri, lsp.Position(0, 0))


FIXES = {
    "f: ?(k,xs){map(xs, ?(x){x*‸k})}": ["f: ?(k,xs){map(xs, ?[k](x){x*k})}", "f: ?(k,xs){map(xs, ?(k, x){x*k}(k))}"],
    "a: f(1) // one\n‸b: 2; f: id": ["a: f(1); // one\nb: 2; f: id"],
    "a: len\nb‸: 2": ["a: len;\nb: 2"],
    "f(1)+2‸*(3)/4-5; f: id": ["f(1)+(2*(3)/4)-5; f: id", "(f(1)+2)*(3)/4-5; f: id"],
    "{0, -2‸^2}": ["{0, -(2^2)}", "{0, (-2)^2}"],
    "1<2&-3‸<4+5|_true": ["1<2&(-3<4+5)|_true", "(1<2&-3)<4+5|_true"],
    "‸lenn({})": ["len({})"],
    "1‸==1": ["1=1"],
    "split(\"a\", ‸',')": ['split("a", ",")'],
}


@in_one_loop
@pytest.mark.parametrize("text", FIXES)
async def test_quick_fixes(opened, client, text):
    document = opened(text)
    asked = lsp.CodeActionParams(document.id, lsp.Range(document.cursor, document.cursor), lsp.CodeActionContext([]))
    actions = await client.text_document_code_action_async(asked)
    assert [applied(document.text, each.edit.changes[document.uri]) for each in actions] == FIXES[text]


@in_one_loop
async def test_a_hover_has_the_note_and_the_types_and_nothing_is_run(opened, tmp_path):
    (tmp_path / "b.fx").write_text("@a; sum(map(range(0,99), fib))")
    text = "fib(the n-th): ?(n){n<2: n, fib‸(n-1)+fib(n-2)}"
    for each in (text, f'{text}; fputs("{tmp_path}/ran", "x"); spin: ?(x){{spin(x+1)}}; fib(9); spin(0)'):
        shown = (await opened(each).ask("hover", lsp.HoverParams)).contents.value
        assert all(part in shown for part in ("fib(n)\n", "the n-th", "fib(n: int"))
    assert not (tmp_path / "ran").exists()
    assert "the first element" in (await opened("he‸ad(").ask("hover", lsp.HoverParams)).contents.value


@in_one_loop
async def test_hints_show_grouping_and_copies(opened):
    text = "f: ?(xs,i){i<9: f(set(xs,i,1+i*2),i+1)+xs, xs}; f(range(0,9),0)"
    assert await opened(text).hints() == text.replace("1+i*2", "(1+i)*2").replace("set", "copy:set")


COPYING = "f: ?(xs,i){i<9: f(set(xs,i,1),i+1)+xs, xs}; f(range(0,9),0)"


@in_one_loop
async def test_hints_that_are_awaited_survive_a_save_and_an_edit_of_an_import(opened, client):
    imported, document = opened("one: 1", "b.fx"), opened("@b; " + COPYING)
    awaited = asyncio.ensure_future(document.hints())
    await document.diagnostics()
    client.hint_refreshes = asyncio.Queue()
    client.text_document_did_save(lsp.DidSaveTextDocumentParams(document.id))
    imported.edit("one: 2")
    assert "copy:set" in await awaited
    await asyncio.wait_for(client.hint_refreshes.get(), 60)


@in_one_loop
async def test_a_misspelt_member_is_found_in_a_file_that_only_defines(opened, tmp_path):
    (tmp_path / "main.fx").write_text("@a; total(p{count: 1})")
    document = opened("total: ?(s){s.cuont}")
    [found] = await document.diagnostics()
    assert "no object in this program has a member cuont" in found.message
    opened("@a; total(p{cuont: 1})", "main.fx")
    assert await document.diagnostics() == []


@in_one_loop
async def test_a_uri_that_names_this_host(client, tmp_path):
    (tmp_path / "b.fx").write_text("one: 1")
    assert await Document(client, f"file://localhost{tmp_path}/a.fx", "@b; one").diagnostics() == []


@in_one_loop
async def test_a_client_that_declares_nothing_gets_the_plainest_answers(unstarted, tmp_path):
    await unstarted.initialize_session(lsp.InitializeParams(lsp.ClientCapabilities()))
    document = Document(unstarted, tmp_path / "a.fx", "n: 1; n: 2; p+p: left; lenn(1); he‸ad(")
    assert not any(each.related_information for each in await document.diagnostics())
    hover = (await document.ask("hover", lsp.HoverParams)).contents
    assert (hover.kind, hover.value.split("\n")[0]) == (lsp.MarkupKind.PlainText, "head(xs)")
    document.cursor = lsp.Position(0, len(document.text))
    assert (await document.ask("signature_help", lsp.SignatureHelpParams)).signatures[0].parameters[0].label == "xs"
    assert max(each.kind for each in await document.ask("completion", lsp.CompletionParams)) <= 18
    symbols = await unstarted.text_document_document_symbol_async(lsp.DocumentSymbolParams(document.id))
    assert {(type(each), each.kind <= 18) for each in symbols} == {(lsp.SymbolInformation, True)}
    asked = lsp.CodeActionParams(document.id, EVERYTHING, lsp.CodeActionContext([]))
    assert not await unstarted.text_document_code_action_async(asked)


@in_one_loop
async def test_definitions_are_found_in_imports_and_the_library_from_broken_text(opened, tmp_path):
    (tmp_path / "b.fx").write_text("\narea: ?(r){shape{size: r}}")
    expected = {
        "@b; ar‸ea(": ("b.fx", "area"),
        "@b; area(1).‸size +": ("b.fx", "size"),
        "@‸b": ("b.fx", ""),
        "‸heap_push(1,": ("stdlist.fx", "heap_push"),
        "f: ?(x){la‸ter(x, // soon\n\nlater: 1": ("a.fx", "later"),
    }
    for text, (name, spelling) in expected.items():
        document = opened(text)
        [found] = await document.ask("definition", lsp.DefinitionParams)
        target = document.text if name == "a.fx" else Path(to_fs_path(found.uri)).read_text()
        start, end = [offset_of(target, each) for each in (found.range.start, found.range.end)]
        assert (found.uri.rpartition("/")[2], target[start:end]) == (name, spelling)


RENAMES = {
    "x: 1; f: ?(x‸){x: x+1; x}; g: ?(y){x}": "x: 1; f: ?(new){x: new+1; x}; g: ?(y){x}",
    "x: 1; f: ?(y){x>0: 1, x: x+1; ‸x}": "x: 1; f: ?(y){x>0: 1, new: x+1; new}",
    '‸x: 1; f: ?(x){?(y){x}}; p{x: x}.x; "x" // x': 'new: 1; f: ?(x){?(y){new}}; p{x: new}.x; "x" // x',
    "x: p{x: 1}; x.{x: 2}.‸x": "x: p{new: 1}; x.{new: 2}.new",
    "is_p: ?(p){_true}; p+p: left; ‸p{x: 1}": "is_new: ?(p){_true}; new+new: left; new{x: 1}",
}


@in_one_loop
@pytest.mark.parametrize("text", RENAMES)
async def test_a_rename_follows_the_scopes(opened, text):
    document = opened(text)
    assert applied(document.text, (await document.renamed("new"))[document.uri]) == RENAMES[text]


@in_one_loop
async def test_references_and_renames_reach_the_files_that_import_this_one(opened, tmp_path):
    for name, text in {"b.fx": "@a; two: one+one", "c.fx": "@b; one", "apart.fx": "one: 2; one"}.items():
        (tmp_path / name).write_text(text)
    document = opened("‸one: 1")
    found = await document.ask("references", lsp.ReferenceParams, context=lsp.ReferenceContext(False))
    assert [each.uri[-4:] for each in found] == ["b.fx", "b.fx", "c.fx"]
    assert [uri[-4:] for uri in await document.renamed("unit")] == ["a.fx", "b.fx", "c.fx"]


@in_one_loop
@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("‸len({})", "size", "library"),
        ("‸a: 1; f: ?(b){a+b}", "b", "already means"),
        ("‸a: 1; len({a})", "len", "already means"),
        ("f: ?(‸a){len(a)}", "len", "already means"),
        ("‸a: 1", "_a", "no name"),
        ("‸a: 1; p{x:1}", "is_p", "validator"),
        ("‸main: 1", "a", "main"),
        ("‸sqrt:; sqrt(4)", "root", "by its name"),
        ("‸p{x:1}", "none", "built-in"),
    ],
)
async def test_a_rename_that_would_change_the_meaning_is_refused(opened, text, name, reason):
    with pytest.raises(JsonRpcException, match=reason):
        await opened(text).renamed(name)


@in_one_loop
async def test_completion(opened):
    async def labels(text):
        return [each.label for each in await opened(text).ask("completion", lsp.CompletionParams)]

    found = await labels("g: ?(outer){?(a){b: 1; ‸\nlater: 2")
    assert found[:4] == ["a", "b", "g", "later"]
    assert {"sum", "_true"} <= {*found} and not {"outer", "_expected"} & {*found}
    assert await labels("f: ?(s){s.‸};\np: p{count: 1, rest: 2}") == ["count", "rest"]
    assert await labels("p: p{count: 1}; p.{co‸") == ["count"]
    assert "stdio" in await labels("$‸")
    assert await labels('"a.‸"') == await labels("1; // a.‸") == await labels("1.‸") == await labels('"a‸') == []


@in_one_loop
@pytest.mark.parametrize(
    ("text", "label", "index"),
    [("fold({1,2}, max(1,2), ‸", "fold(xs, ", 2), ("f: ?(a,b,c){a}; f(1)(2, (3+‸", "f(a, b, c)", 2)],
)
async def test_signatures(opened, text, label, index):
    found = await opened(text).ask("signature_help", lsp.SignatureHelpParams)
    assert (found.signatures[0].label[: len(label)], found.active_parameter) == (label, index)
    assert found.signatures[0].active_parameter == index


@in_one_loop
async def test_the_outline_and_formatting(opened, client):
    document = opened("n : 1;\r\nf(its note): ?(x){x}; p + p: left")
    symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(document.id))
    assert [(each.name, each.kind.name, each.detail) for each in symbols] == [
        ("n", "Constant", None),
        ("f", "Function", "its note"),
        ("p+p", "Operator", None),
    ]
    asked = lsp.DocumentFormattingParams(document.id, lsp.FormattingOptions(4, True))
    edits = await client.text_document_formatting_async(asked)
    assert applied(document.text, edits) == "n: 1;\r\nf(its note): ?(x){x};\r\np+p: left\r\n"
    document.edit("n : (")
    assert await client.text_document_formatting_async(asked) is None


@pytest.mark.parametrize("seed", range(4))
def test_text_cut_anywhere_can_be_asked_anything(seed):
    chance, project = random.Random(seed), Project(None)
    whole = generate(chance)[:1500]
    for _ in range(25):
        cut = chance.randrange(len(whole))
        text = whole[:cut] + chance.choice(["", *'"(){};:.|$', "(x)=>"]) + whole[cut + chance.choice([0, 3, 9999]) :]
        project.change("a.fx", text)
        with deep_recursion():
            analysis = project.analysis("a.fx")
            names = analysis.files[0]
            suggestions.completions(analysis, cut), suggestions.call_at(analysis, cut)
            edits = [e for d in analysis.diagnostics if d.remedy for f in fixes(d.remedy, names) for e in f.edits]
            assert all(0 <= place.offset <= place.end <= len(text) for place, _ in edits)
            for mention in names.mentions[:: len(names.mentions) // 3 + 1]:
                found = renaming.references(project, analysis, mention)
                assert mention.place.offset in [each.place.offset for each in found]


def test_without_pygls_the_command_says_what_to_install(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['pygls'] = None")
    code, _, said = finished(spawn("lsp", env=os.environ | {"PYTHONPATH": str(tmp_path)}))
    assert code == 2 and "fxjit[lsp]" in said
