"""How long it takes to start, as a ratio to `python -c pass`, and how compile time grows with the source."""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from math import ceil
from pathlib import Path
from statistics import median

from bench.applications import APPLICATIONS
from bench.edits import after_edits
from bench.long_program import long_program
from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table
from bench.suite import ALL, source

SHORT = 4  # The size of a short run, for any of the programs.
LONG = {"fib": 46, "nbody": 40_000_000, "scheduler": 60_000_000, "sudoku": 15_000_000, "interp": 400_000}
SHORT_RUNS = (
    "of a new program",
    "from the cache",
    "after a comment was added",
    "fully optimised first",
    "from the cache, once optimised",
)
LENGTHS = (250, 500, 1000, 2000)
GROWING: dict[str, tuple[int, Callable[[int], str]]] = {
    "definitions": (5000, lambda n: "".join(f"f{i}: ?(x){{f{i + 1}(x)+1}};\n" for i in range(n)) + f"f{n}: id; f0(0)"),
    "numbers in a list": (100_000, lambda n: "sum({" + ",".join(map(str, range(n))) + "})"),
    "operands of +": (10_000, lambda n: "?(x){x" + "+x" * n + "}(1)"),
    "nested calls": (1000, lambda n: "?(x){" + "abs(" * n + "x" + ")" * n + "}(-7)"),
}


class Stopwatch:
    """Its cache holds the runtime, and of programs only the last that was run."""

    def __init__(self, folder: str) -> None:
        os.environ["XDG_CACHE_HOME"] = folder
        self.path, self._cache = Path(folder, "program.fx"), Path(folder, "fxjit")
        self.first = measure([*FXJIT, ROOT / "examples/queens.fx", 8]).seconds
        shutil.rmtree(self._cache)
        measure([*FXJIT, "-e", "1"])
        self._kept = set(self._cache.iterdir())

    def new(self, text: str, *words: object) -> float:
        for entry in set(self._cache.iterdir()) - self._kept:
            entry.unlink()
        self.path.write_text(text, encoding="utf-8")
        return self.again(*words)

    def again(self, *words: object) -> float:
        return measure([*FXJIT, self.path, *words]).seconds

    def edited(self, *words: object) -> float:
        self.path.write_text("// A comment.\n" + self.path.read_text(encoding="utf-8"), encoding="utf-8")
        return self.again(*words)


def python_seconds() -> float:
    return measure([sys.executable, "-c", "pass"]).seconds


def short_runs(watch: Stopwatch, paths: list[Path]) -> str:
    rounds: dict[str, list[list[float]]] = {path.stem: [] for path in paths}
    for path in paths * 3:
        text = path.read_text(encoding="utf-8")
        times = [python_seconds(), watch.new(text, SHORT), watch.again(SHORT), watch.edited(SHORT)]
        rounds[path.stem].append([*times, watch.new(text, "-O3", SHORT), watch.again(SHORT)])
    best = {name: list(map(min, zip(*each, strict=True))) for name, each in rounds.items()}
    python = median(times[0] for times in best.values())
    rows: list[list[object]] = []
    for column, what in enumerate(SHORT_RUNS, 1):
        ratios = {name: times[column] / python for name, times in best.items()}
        worst = max(ratios, key=ratios.__getitem__)
        rows.append([what, f"{median(ratios.values()):.1f}", f"{ratios[worst]:.1f} ({worst})"])
    rows.append(["the README's example, straight after installing", f"{watch.first / python:.0f}", ""])
    method = f"\nRatios to `python -c pass`, which took {1000 * python:.0f} ms. {len(paths)} programs, best of 3.\n"
    return table(["a short run", "median", "worst"], rows) + method


def long_runs(watch: Stopwatch, placings: list[set[int]]) -> str:
    rows = []
    for name, size in LONG.items():
        text, row = source(name, "fx").read_text(encoding="utf-8"), [name]
        for placing in placings:
            os.sched_setaffinity(0, placing)
            pairs = [(watch.new(text, "-O3", size), watch.new(text, size)) for _ in range(3)]
            whole, warming = map(min, zip(*pairs, strict=True))
            row += [f"{whole:.2f}", f"{warming / whole:.2f}"]
        rows.append(row)
    os.sched_setaffinity(0, placings[0])
    heading = [
        "a long first run",
        "`-O3` on one core, s",
        "default ÷ that",
        f"on {len(placings[1])}, s",
        "default ÷ that",
    ]
    return table(heading, rows) + "\nBest of 3.\n"


def growth(watch: Stopwatch) -> str:
    python, rows = min(python_seconds() for _ in range(9)), []
    for text in map(long_program, LENGTHS):
        lines = text.count("\n")
        quick, whole = (min(watch.new(text, *words) for _ in range(2)) for words in ([], ["-O3"]))
        rows.append([f"{lines:,}", f"{quick:.2f}", f"{whole:.2f}", f"{whole / python / ceil(lines / 100):.0f}"])
    text = table(["lines of the suites' programs", "a short run, s", "`-O3`, s", "÷ Python, for 100 lines"], rows)
    text += "\nBest of 2.\n"
    rows = [
        [what, f"{n:,}", *[f"{watch.new(make(size), '-O3'):.2f}" for size in (n // 2, n)]]
        for what, (n, make) in GROWING.items()
    ]
    return text + "\n" + table(["`-O3` on a program of", "n", "s at n/2", "s at n"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    parser.add_argument("--only-edits", nargs="*", choices=APPLICATIONS, metavar="APPLICATION", help="default: all")
    parser.add_argument("--rounds", type=int, default=3, help="of the edits")
    options = parser.parse_args()
    cores = os.sched_getaffinity(0)
    prepare()
    one = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(cores)[:2])
    with tempfile.TemporaryDirectory() as folder:
        edits = after_edits(Path(folder), options.only_edits or [*APPLICATIONS], options.rounds)
    publish("edits", f"{edits}{machine()}.\n", options.write)
    if options.only_edits is not None:
        return
    os.sched_setaffinity(0, one)
    paths = [source(name, "fx") for name in ALL] + sorted((ROOT / "bench/programs/drafts").iterdir())
    with tempfile.TemporaryDirectory() as folder:
        watch = Stopwatch(folder)
        parts = [short_runs(watch, paths), long_runs(watch, [os.sched_getaffinity(0), cores]), growth(watch)]
    publish("startup", "\n".join([*parts, machine() + ".\n"]), options.write)


if __name__ == "__main__":
    main()
