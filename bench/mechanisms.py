"""What each mechanism of the optimiser gains. One keeps its place only if that is 10% on two unlike programs."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from bench.measuring import ROOT, machine, measure, prepare, publish, table
from bench.suite import ALL, source

SIZES = {
    "mergesort": 700_000,
    "lcs": 6000,
    "avl": 200_000,
    "bst": 150_000,
    "towers": 23,
    "scheduler": 1_000_000,
    "sudoku": 300_000,
    "board": 12,
    "trees": 16,
    "stencil": 400,
    "coins": 2500,
    "sweep": 150_000,
    "queens": 11,
    "buckets": 8000,
    "roads": 600,
    "pascal": 10_000,
    "squares": 40_000_000,
    "grid": 3000,
    "torus": 2000,
    "cipher": 5000,
    "nbody": 500_000,
    "dijkstra": 700,
    "bodies": 100_000,
    "interp": 7000,
    "matmul": 600,
}
# How each is turned off: as a pass, or by a statement. Then two programs.
MECHANISMS = {
    "if-conversion": ("", "mergesort", "lcs"),
    "reuse": ("", "avl", "scheduler"),
    "reuse: moving an element out": ("reuse._move_out_what_is_kept = lambda *_: None", "towers", "buckets"),
    "borrowed-parameters": ("", "trees", "bst"),
    "count-elision": ("", "towers", "scheduler"),
    "invariant-motion": ("", "mergesort", "sudoku"),
    "invariant-motion: reciprocals": ("invariant_motion.Mover._is_invariant = lambda *_: False", "squares", "grid"),
    "redundancy": ("", "board", "towers"),
    "loop-versioning": ("", "stencil", "roads"),
    "loop-versioning: trials": ("trials.Trial.of = lambda *_: None", "lcs", "roads"),
    "loop-versioning: indexes that wrap round": ("main_loops.Copier._wrapped = lambda *_: None", "torus", "cipher"),
    "inner-loops": ("", "sudoku", "board"),
    "the remainder of a sum, by one subtraction": ("numbers._is_plain_sum = lambda *_: False", "coins", "pascal"),
}
COMMAND = """
from fxjit.cli import main
from fxjit.specialize.passes import invariant_motion, main_loops, reuse, trials
from fxjit.specialize.rules import numbers
{}
main()
"""
TIMED = """;
timed: ?(args, least, round){
  started: clock(0); shown: print(untimed(args)); ended: clock(shown); min(least, ended-started)};
main: ?(args){for(0, 8, _inf, timed(args))}
"""


def seconds(name: str, statement: str = "", *words: str) -> float:
    """The program times itself, since it has to be compiled afresh."""
    path = source(name, "fx") if name in ALL else ROOT / f"bench/programs/mechanisms/{name}.fx"
    with tempfile.TemporaryDirectory() as folder:
        text = re.sub("^main:", "untimed:", path.read_text(encoding="utf-8"), flags=re.M)
        (timed := Path(folder, path.name)).write_text(text.rstrip("; \n") + TIMED, encoding="utf-8")
        command = [sys.executable, "-c", COMMAND.format(statement), "-O3", "--no-cache", *words, timed, SIZES[name]]
        return float(measure(command).output.split()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    rows = []
    for what, (statement, *names) in MECHANISMS.items():
        off = [statement] if statement else ["", f"--pass={what}=off"]
        rows.append([what, *[f"{seconds(name, *off) / seconds(name):.2f} ({name})" for name in names]])
        print(*rows[-1], file=sys.stderr, flush=True)
    text = table(["time without ÷ with", "one program", "another"], rows)
    publish("mechanisms", f"{text}\nBest of 8, on one core. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
