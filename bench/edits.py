"""How long the applications wait after an edit: for a run, at the prompt, and in an editor."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

from bench.applications import APPLICATIONS, folder_of
from bench.applications.runs import COLD_LINES, SETTLING_RUNS, Runs, with_cold_lines
from bench.editor import Client
from bench.measuring import FXJIT, measure, table


class Subjects(NamedTuple):
    """A function that is hot, one that never runs, and a call to type twice with the two arguments."""

    hot: str
    cold: str
    call: str
    arguments: tuple[int, int]


SUBJECTS = {
    "chess": Subjects("make", "evaluate", "perft(parse_fen(start_fen),{})", (3, 2)),
    "solver": Subjects("tighten", "model_text", "bench({})", (2, 1)),
    "compressor": Subjects("common_length", "entropy", "bench({})", (200, 100)),
    "language": Subjects("operate", "layout_block", "bench({})", (2, 1)),
}
WAITS = (
    "a run, after an edit to hot code",
    "after an edit elsewhere",
    f"the same, with {COLD_LINES:,} cold lines",
    "a new call at the prompt, in all",
    "a hover after an edit elsewhere, in all",
    "a hover on the edited function, in all",
)
PROMPT = """
import sys, time
from fxjit.api.workspace import Workspace
from fxjit.cli.repl import Shell
from fxjit.core.limits import Limits
shell = Shell(Workspace(Limits(), None), None)
for line in sys.argv[1:]:
    started = time.perf_counter()
    shell.obey(line)
print(time.perf_counter() - started)
"""


def home_of(function: str, folder: Path) -> tuple[Path, re.Match[str]]:
    """With its head, up to the first clause."""
    head = re.compile(rf"^{function}(?:\([^)]*\))?:\s*\?\((\w+)[^)]*\)\{{", re.MULTILINE)
    found = {path: head.search(path.read_text(encoding="utf-8")) for path in sorted(folder.glob("*.fx"))}
    return next((path, match) for path, match in found.items() if match)


def edit(function: str, folder: Path) -> Path:
    """It gets one more clause, which never holds, and its file a new function at the top for that to call."""
    path, head = home_of(function, folder)
    clause = f'same({head[1]},"{function}"): edited_{function}({head[1]}),'
    text = head.string[: head.end()] + clause + head.string[head.end() :]
    path.write_text(f"edited_{function}: ?(x){{error(x)}};\n" + text, encoding="utf-8")
    return path


def waits(name: str, main: Path, functions: list[str], runs: Runs) -> list[float]:
    """In seconds, once the program is warm, for an edit of each function in turn."""
    command = [*FXJIT, main, *APPLICATIONS[name][0].split()]
    runs.empty_cache()
    settling, found = [measure(command) for _ in range(1 + SETTLING_RUNS)], []
    for function in functions:
        edit(function, main.parent)
        found.append(measure(command))
    if any(each.output != settling[0].output for each in found):
        sys.exit(f"{main}: an edit has changed the output")
    return [each.seconds - min(settling).seconds for each in found]


def new_call(name: str) -> float:
    _, _, call, arguments = SUBJECTS[name]
    typed = [f":load {folder_of(name) / 'main.fx'}", *map(call.format, arguments)]
    return float(measure([sys.executable, "-c", PROMPT, *typed]).output.split()[-1])


def hovers(name: str, folder: Path) -> list[float]:
    """On the hot function, which must show its types: after an edit of the cold one, and then of itself."""
    hot, cold, *_ = SUBJECTS[name]
    found = []
    with subprocess.Popen([*map(str, FXJIT), "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        client = Client(server.stdin, server.stdout)
        client.exchange("initialize", {"capabilities": {}}, id=0)
        for path in folder.glob("*.fx"):
            text = path.read_text(encoding="utf-8")
            client.send(
                "textDocument/didOpen",
                {"textDocument": {"uri": path.as_uri(), "languageId": "fx", "version": 0, "text": text}},
            )
        for version, function in enumerate(["", cold, hot]):
            if function:
                path = edit(function, folder)
                change = {"text": path.read_text(encoding="utf-8")}
                client.send(
                    "textDocument/didChange",
                    {"textDocument": {"uri": path.as_uri(), "version": version}, "contentChanges": [change]},
                )
            path, head = home_of(hot, folder)
            cursor = {"line": head.string.count("\n", 0, head.start()), "character": 1}
            seconds, answer = client.ask(
                "textDocument/hover", {"textDocument": {"uri": path.as_uri()}, "position": cursor}, version + 1
            )
            if "Specialised" not in str(answer):
                sys.exit(f"{name}: a hover shows no types")
            found.append(seconds)
    with suppress(ChildProcessError):  # This process has adopted the server's workers.
        while True:
            os.wait()
    return found[1:]


def seconds_for(name: str, scratch: Path, runs: Runs) -> list[float]:
    """In the order of WAITS."""
    hot, cold, *_ = SUBJECTS[name]
    plain, edited = [Path(shutil.copytree(folder_of(name), scratch / each)) for each in ("plain", "edited")]
    elsewhere, in_hot_code = waits(name, plain / "main.fx", [cold, hot], runs)
    return [
        in_hot_code,
        elsewhere,
        *waits(name, with_cold_lines(name, scratch), [cold], runs),
        new_call(name),
        *hovers(name, edited),
    ]


def after_edits(scratch: Path, names: list[str], rounds: int) -> str:
    runs, columns = Runs(scratch), []
    for name in names:
        ratios = []
        for number in range(rounds):
            python = median(measure([sys.executable, "-c", "pass"]).seconds for _ in range(9))
            ratios.append([each / python for each in seconds_for(name, scratch / f"{name}{number}", runs)])
        columns.append([f"{median(each):.0f}" for each in zip(*ratios, strict=True)])
    rows = list(zip(WAITS, *columns, strict=True))
    return (
        table(["the wait for", *names], rows) + f"\nOn two cores, in units of `python -c pass`. Medians of {rounds}.\n"
    )
