"""What each mechanism of the optimiser gains. The aim is 10% on two unlike programs."""

import argparse
import sys
import tempfile
from statistics import median

from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table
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
ROUNDS = 9
WITHOUT_PASS = "pipeline.PASSES = tuple(each for each in pipeline.PASSES if each.name != {!r})"
COMPILE = """
from fxjit.cli import main
from fxjit.specialize import pipeline
from fxjit.specialize.passes import invariant_motion, main_loops, reuse, trials
from fxjit.specialize.rules import numbers
{}
main()
"""


def gain(name: str, statement: str) -> float:
    """Each version is compiled into a cache of its own. They take turns, so that both meet the same noise."""
    path = source(name, "fx") if name in ALL else ROOT / f"bench/programs/mechanisms/{name}.fx"
    with tempfile.TemporaryDirectory() as folder:
        caches = [["env", f"XDG_CACHE_HOME={folder}/{each}"] for each in ("without", "with")]
        # With -P it is the installed package that compiles, so the command finds that code in the cache.
        for cache, change in zip(caches, (statement, ""), strict=True):
            measure([*cache, sys.executable, "-P", "-c", COMPILE.format(change), "-O3", path, 4])
        rounds = [[measure([*cache, *FXJIT, "-O3", path, SIZES[name]]) for cache in caches] for _ in range(ROUNDS)]
    if len({each.output for pair in rounds for each in pair}) > 1:
        sys.exit(f"{name}: the outputs differ")
    return median(without.seconds / with_it.seconds for without, with_it in rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    rows = []
    for what, (statement, *names) in MECHANISMS.items():
        rows.append([what, *[f"{gain(name, statement or WITHOUT_PASS.format(what)):.2f} ({name})" for name in names]])
        print(*rows[-1], file=sys.stderr, flush=True)
    text = table(["time without ÷ with", "one program", "another"], rows)
    publish("mechanisms", f"{text}\nMedians of {ROUNDS} pairs of runs, on one core. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
