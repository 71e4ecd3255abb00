"""How long the applications wait for the compiler, on two cores, and how fast they are once warm."""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.applications import APPLICATIONS, folder_of
from bench.long_program import long_program
from bench.measuring import FXJIT, machine, measure, prepare, publish, table

COLD_LINES = 2000
SETTLING_RUNS = 5


def with_cold_lines(name: str, scratch: Path) -> Path:
    """A copy in which one more clause of `main` leads to them all."""
    main = Path(shutil.copytree(folder_of(name), scratch / name), "main.fx")
    cold = long_program(COLD_LINES, runs=False)
    text = main.read_text(encoding="utf-8").replace("main: ?(args){", "main: ?(args){len(args)>9: run_all(args),")
    main.write_text(cold + "\n" + text, encoding="utf-8")
    return main


class Runs:
    """Each series starts with a cache that holds only the runtime."""

    def __init__(self, scratch: Path) -> None:
        self._prepared, self._cache = scratch / "prepared", scratch / "cache"
        os.environ["XDG_CACHE_HOME"] = str(self._prepared)
        measure([*FXJIT, "-e", "1"])
        os.environ["XDG_CACHE_HOME"] = str(self._cache)

    def series(self, main: Path, words: list[str], expected: str, count: int) -> list[float]:
        shutil.rmtree(self._cache, ignore_errors=True)
        shutil.copytree(self._prepared, self._cache)
        runs = [measure([*FXJIT, main, *words]) for _ in range(count)]
        if any(each.output != expected for each in runs):
            sys.exit(f"{main}: the output is not its twin's")
        return [each.seconds for each in runs]


def row(name: str, runs: Runs, scratch: Path, rounds: int) -> list[object]:
    words, twins_words = (each.split() for each in APPLICATIONS[name])
    main, padded = folder_of(name) / "main.fx", with_cold_lines(name, scratch)
    found = []
    for _ in range(rounds):
        python = min(measure([sys.executable, "-c", "pass"]).seconds for _ in range(9))
        node = measure(["node", folder_of(name) / "twin.js", *twins_words])
        first, *later = runs.series(main, words, node.output, 1 + SETTLING_RUNS)
        [cold] = runs.series(padded, words, node.output, 1)
        warm = min(later)
        waits = [(each - warm) / python for each in (first, cold, sum(later) - warm * (len(later) - 1))]
        found.append([first, *waits, warm, node.seconds / warm, 1000 * python])
    first, wait, cold_wait, later_wait, warm, ahead, python = map(median, zip(*found, strict=True))
    shown = [f"{each:.0f}" for each in (wait, cold_wait, later_wait)]
    return [name, f"{first:.2f}", *shown, f"{warm:.2f}", f"{ahead:.2f}", f"{python:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all of them")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in APPLICATIONS]:
        parser.error(f"no application {unknown[0]}; there are {', '.join(APPLICATIONS)}")
    cores = sorted(os.sched_getaffinity(0))
    prepare()
    os.sched_setaffinity(0, cores[:2])
    with tempfile.TemporaryDirectory() as folder:
        runs = Runs(Path(folder))
        rows = [row(name, runs, Path(folder), options.rounds) for name in options.names or APPLICATIONS]
    heading = ["application", "first run, s", "its wait", f"with {COLD_LINES:,} cold lines"]
    heading += [f"in the next {SETTLING_RUNS} runs", "warm, s", "Node ÷ warm", "`python -c pass`, ms"]
    method = f"\nMedians of {options.rounds}. The targets for a wait are 200, and 300 with cold lines. {machine()}.\n"
    publish("applications", table(heading, rows) + method, options.write)


if __name__ == "__main__":
    main()
