"""The VS Code extension: its own tests, its grammar against the compiler's lexer, and its package."""

import json
import re
import shutil
import subprocess
import zipfile

import pytest
from harness import ROOT

from fxjit.core.source import Source
from fxjit.frontend.fx.grammar import parses
from fxjit.frontend.fx.lexer import Lexer

SAMPLES = ("examples", "stdlib")
OLDEST = {"node": 20, "npm": 9}
# The scope that goes with each type of token. The lexer drops comments, so they are what lies between its tokens.
SCOPES = {
    "COMMENT": "comment.line",
    "NOTE": "comment.block.documentation",
    "STRING": "string.quoted.double",
    "ERROR": "string.quoted.single.error",
    "NUMBER": "constant.numeric.decimal",
    "HEXADECIMAL": "constant.numeric.hex",
    "KEYWORD": "constant.language",
    "SEPARATOR": "punctuation.terminator.fx",
    "END_OF_LOCAL": "punctuation.terminator.local",
}


def run(folder, *command, stdin=""):
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def extension(tmp_path):
    for tool, oldest in OLDEST.items():
        if not shutil.which(tool):
            pytest.skip(f"the VS Code extension needs {tool}, which is not on PATH")
        version = run(tmp_path, tool, "--version").strip().removeprefix("v")
        if int(version.split(".")[0]) < oldest:
            pytest.skip(f"the VS Code extension needs {tool} {oldest} or later, and this is {version}")
    for folder in ("editors/vscode", *SAMPLES):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("node_modules", "*.vsix"))
    copy = tmp_path / "editors/vscode"
    # The install scripts serve only signing and publishing.
    run(copy, "npm", "install", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund")
    return copy


def types_by_lexer(text):
    types = ["COMMENT"] * len(text)
    for item in Lexer(Source("", text), parses).items():
        for token in item:
            if token.type != "DEFINE":
                start, length = token.place.offset, token.place.length
                types[start : start + length] = [token.type if token.type in SCOPES else None] * length
    return [kind for kind, character in zip(types, text, strict=True) if not character.isspace()]


def types_by_grammar(tokens):
    types = []
    for token in tokens:
        kinds = (kind for kind, prefix in SCOPES.items() if any(scope.startswith(prefix) for scope in token["scopes"]))
        types += [next(kinds, None)] * len("".join(token["text"].split()))
    return types


def check_grammar_against_lexer(extension):
    paths = [path for folder in SAMPLES for path in sorted((ROOT / folder).glob("*.fx"))]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    assert texts
    tokenised = json.loads(run(extension, "node", "test/scopes.js", stdin=json.dumps(texts)))
    for path, text, tokens in zip(paths, texts, tokenised, strict=True):
        characters = re.finditer(r"\S", text)
        for character, found, expected in zip(characters, types_by_grammar(tokens), types_by_lexer(text), strict=True):
            assert found == expected, f"{path.name}, at {text[character.start() :][:60]!r}"


def check_package(extension):
    run(extension, "npm", "run", "package")
    manifest = json.loads((extension / "package.json").read_text(encoding="utf-8"))
    with zipfile.ZipFile(extension / f"fxjit-{manifest['version']}.vsix") as package:
        names = {name.removeprefix("extension/") for name in package.namelist()}
    needed = [
        manifest["main"],
        *(grammar["path"] for grammar in manifest["contributes"]["grammars"]),
        *(language["configuration"] for language in manifest["contributes"]["languages"]),
        *(f"node_modules/vscode-{name}/node.js" for name in ("languageclient", "languageserver-protocol", "jsonrpc")),
        "LICENSE.txt",
    ]
    assert {name.removeprefix("./") for name in needed} <= names
    unwanted = ("test/", *(f"node_modules/{name}/" for name in manifest["devDependencies"]))
    assert not [name for name in names if name.startswith(unwanted)]


def test_extension(extension):
    """One test, since each of pytest's workers would install the packages again for a test of its own."""
    run(extension, "npm", "test")
    check_grammar_against_lexer(extension)
    check_package(extension)
