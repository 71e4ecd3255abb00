"""Compares changed versions of a program with the original."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random
from typing import NamedTuple

from bench.measuring import ROOT
from bench.rewrites.changes import CHANGES, changed
from bench.suite import source
from fxjit.core.limits import CHECKING_VARIABLE, PATIENCE_VARIABLE, SWITCH_VARIABLE

# Each takes about WORK instructions at this size.
WORK = 100_000_000
SIZES = {
    "fib": 33, "tak": 8, "collatz": 100_000, "mandelbrot": 300, "nbody": 200_000, "spectral": 500, "sieve": 6_000_000,
    "matmul": 400, "fannkuch": 9, "queens": 10, "lcs": 3000, "mergesort": 200_000, "trees": 14, "words": 300_000,
    "gcd": 1000, "coins": 1000, "stencil": 200, "bst": 200_000, "scheduler": 200_000, "bodies": 30_000,
    "sudoku": 40_000, "board": 11, "towers": 21, "sweep": 60_000, "rod": 1500, "avl": 100_000, "dijkstra": 500,
    "fft": 15, "ray": 300, "interp": 2000, "base64": 40, "trie": 1_000_000, "langford": 10, "tape": 100,
    "redblack": 100_000, "shrubs": 60, "network": 5000,
}  # fmt: skip
# About how many instructions one of each count stands for.
WEIGHTS = {"instructions": 1.0, "bytes copied": 0.125, "allocations": 20.0, "failed guards": 1000.0}
COUNTERS = ["events", *["instructions"] * bool(shutil.which("valgrind") and shutil.which("cc"))]
# A short run is to learn what a long one would, at points that do not depend on the clock.
LEARNING = {SWITCH_VARIABLE: "1000000", PATIENCE_VARIABLE: "2000", CHECKING_VARIABLE: ""}
LONGEST_RUN = 25
CHANGES_AT_ONCE = 4


class Cost(NamedTuple):
    output: list[str]
    counts: dict[str, int]


class Version(NamedTuple):
    program: str
    changes: list[str]
    text: str


def cost_of(text: str, size: int, counters: list[str]) -> Cost | None:
    """None if it takes far too long."""
    output, counts = list[str](), dict[str, int]()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "program.fx")).write_text(text, encoding="utf-8")
        for counter in counters:
            command = [sys.executable, "-m", "bench.rewrites.counting", counter, str(path), str(size)]
            try:
                done = subprocess.run(
                    command, cwd=ROOT, env=os.environ | LEARNING, capture_output=True, text=True, timeout=LONGEST_RUN
                )
            except subprocess.TimeoutExpired:
                return None
            if done.returncode:
                return Cost([done.stderr], {})
            *output, last = done.stdout.splitlines()
            counts |= json.loads(last)
    return Cost(output, counts)


def original(program: str) -> Version:
    return Version(program, [], source(program, "fx").read_text(encoding="utf-8"))


def versions(program: str, singles: list[str], mixtures: int, seed: int) -> list[Version]:
    random = Random(f"{seed} {program}")
    mixed = [sorted(random.sample([*CHANGES], CHANGES_AT_ONCE), key=[*CHANGES].index) for _ in range(mixtures)]
    made = [(names, changed(original(program).text, names, seed)) for names in [*[[each] for each in singles], *mixed]]
    return [Version(program, names, text) for names, text in made if text]


def growth(before: Cost, after: Cost) -> dict[str, float]:
    """For each count, how many times as costly its change alone makes the run. So none to a few is no cliff."""
    work = before.counts.get("instructions", WORK)
    return {name: 1 + (after.counts[name] - old) * WEIGHTS[name] / work for name, old in before.counts.items()}
