"""How long the language server takes from an edit of a 500-line file to its diagnostics, and to answer then."""

import argparse
import json
import subprocess
import time
from statistics import median
from typing import IO, Any

from bench.long_program import long_program
from bench.measuring import FXJIT, machine, prepare, publish, table

LINES = 500
ROUNDS = 9
DOCUMENT = {"uri": "untitled:long"}
# What is being typed in the middle of the file.
TYPED = {
    "a whole definition": "typed: ?(x){x+1};",
    "an unknown name": "typed: ?(x){le};",
    "an open call": "typed: len(",
}


class Client:
    def __init__(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        self._requests, self._answers = requests, answers

    def send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self._requests.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._requests.flush()

    def exchange(self, method: str, params: object, **more: object) -> tuple[float, Any]:
        """How long the next message takes to come, and what it is."""
        started = time.perf_counter()
        self.send(method, params, **more)
        message = self._receive()
        return time.perf_counter() - started, message

    def ask(self, method: str, params: object, number: int) -> tuple[float, Any]:
        """Likewise for the answer, whatever comes before it."""
        started = time.perf_counter()
        self.send(method, params, id=number)
        message = next(each for each in iter(self._receive, None) if each.get("id") == number)
        return time.perf_counter() - started, message

    def _receive(self) -> Any:
        headers = dict(line.split(b":") for line in iter(self._answers.readline, b"\r\n"))
        return json.loads(self._answers.read(int(headers[b"Content-Length"])))


def timings(client: Client) -> list[list[object]]:
    text = long_program(LINES)
    middle = text.index(";\n\n", len(text) // 2) + 2
    client.exchange("initialize", {"capabilities": {}}, id=0)
    client.send("initialized", {})
    client.exchange(
        "textDocument/didOpen", {"textDocument": DOCUMENT | {"languageId": "fx", "version": 0, "text": text}}
    )
    rows: list[list[object]] = []
    for what, typed in TYPED.items():
        cursor = {"textDocument": DOCUMENT, "position": {"line": text.count("\n", 0, middle), "character": 11}}
        edits, completions = [], []
        for version in range(ROUNDS):
            change = {"text": text[:middle] + typed + " " * version + text[middle:]}
            edit = {"textDocument": {**DOCUMENT, "version": version}, "contentChanges": [change]}
            edits.append(client.exchange("textDocument/didChange", edit)[0])
            seconds, answer = client.exchange("textDocument/completion", cursor, id=version)
            assert answer["result"], answer
            completions.append(seconds)
        rows.append([what, *[f"{median(each):.2f}" for each in (edits, completions)]])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    with subprocess.Popen([*map(str, FXJIT), "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        rows = timings(Client(server.stdin, server.stdout))
    text = table(["the edit leaves", "diagnostics, s", "completion after that, s"], rows)
    publish("editor", f"{text}\nMedians of {ROUNDS}. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
