"""How long the applications wait for the compiler, on two cores, and how fast they are once warm."""

import argparse
import os
import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.applications import APPLICATIONS, folder_of
from bench.applications.runs import COLD_LINES, SETTLING_RUNS, Runs, with_cold_lines
from bench.measuring import machine, measure, prepare, publish, table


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
    return [name, f"{first:.2f}", *shown, f"{warm:.2f}", f"{ahead * warm:.2f}", f"{python:.0f}"]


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
    heading += [f"in the next {SETTLING_RUNS} runs", "warm, s", "Node, s", "`python -c pass`, ms"]
    method = f"\nMedians of {options.rounds}. {machine()}.\n"
    publish("applications", table(heading, rows) + method, options.write)


if __name__ == "__main__":
    main()
