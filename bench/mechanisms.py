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
    "avl": 200_000,
    "towers": 23,
    "scheduler": 1_000_000,
    "board": 12,
    "trees": 16,
    "stencil": 400,
    "coins": 2500,
    "nbody": 500_000,
    "interp": 7000,
    "fannkuch": 9,
    "buckets": 8000,
    "roads": 600,
    "pisano": 40_000_000,
    "squares": 40_000_000,
    "lehmer": 20_000_000,
    "torus": 2000,
    "cipher": 5000,
    "subsets": 25,
}
# How each is turned off: as a pass, or by a statement. Then two programs.
MECHANISMS = {
    "if-conversion": ("", "mergesort", "roads"),
    "reuse": ("", "avl", "scheduler"),
    "reuse: moving an element out": ("reuse._move_out_what_is_kept = lambda *_: None", "towers", "buckets"),
    "borrowed-parameters": ("", "trees", "subsets"),
    "count-elision": ("", "towers", "scheduler"),
    "invariant-motion": ("", "interp", "board"),
    "invariant-motion: reciprocals": ("invariant_motion.Mover._is_invariant = lambda *_: False", "squares", "lehmer"),
    "redundancy": ("", "board", "towers"),
    "loop-versioning": ("", "stencil", "roads"),
    "loop-versioning: trials in 32 bits": ("trials.Trial.of = lambda *_: None", "roads", "cipher"),
    "loop-versioning: indexes that wrap round": ("main_loops.Copier._wrapped = lambda *_: None", "torus", "cipher"),
    "inner-loops": ("", "nbody", "fannkuch"),
    "the remainder of a sum, by one subtraction": ("numbers._is_plain_sum = lambda *_: False", "coins", "pisano"),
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
        rows.append([what])
        for name in names:
            without, with_it = map(min, zip(*[(seconds(name, *off), seconds(name)) for _ in range(2)], strict=True))
            rows[-1].append(f"{without / with_it:.2f} ({name})")
        print(*rows[-1], file=sys.stderr, flush=True)
    text = table(["time without ÷ with", "one program", "another"], rows)
    publish("mechanisms", f"{text}\nBest of 16, on one core. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
