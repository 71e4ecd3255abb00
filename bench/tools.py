"""What the tools cost: the interpreter against CPython and as its input grows, and a run under the profiler."""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from bench.costs import IDIOMS, program
from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish
from bench.suite import SUITE, source

ROUNDS = 5
FIB = "def fib(n): return n if n < 2 else fib(n-1) + fib(n-2)\nprint(fib({}))"
N = 20_000


def best(command: list[object]) -> float:
    return min(measure(command).seconds for _ in range(ROUNDS))


def against_cpython() -> float:
    """Each without its start-up."""
    ours = [best([*FXJIT, "--interpret", ROOT / "examples/fib.fx", n]) for n in (1, 30)]
    theirs = [best([sys.executable, "-c", FIB.format(n)]) for n in (1, 30)]
    return (ours[1] - ours[0]) / (theirs[1] - theirs[0])


def growth(idiom: str) -> float:
    small, large = [float(measure([*FXJIT, "--interpret", "-e", program(idiom), n]).output) for n in (N, 10 * N)]
    return large / small


def profiling_cost(name: str, report: Path) -> float:
    """The profiler's own figure for the run, against a plain run less its start-up."""
    plain, profiled = [], []
    for _ in range(3):
        plain.append(measure([*FXJIT, "-O3", source(name, "fx"), SUITE[name][0]]).seconds)
        measure([*FXJIT, "profile", "--json", "-o", report, source(name, "fx"), SUITE[name][0]])
        profiled.append(json.loads(report.read_text())["wall_seconds"])
    return float(min(profiled) / (min(plain) - best([*FXJIT, source(name, "fx"), 2])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    growths = {name: growth(idiom) for name, idiom in IDIOMS.items()}
    with tempfile.TemporaryDirectory() as folder:
        costs = {name: profiling_cost(name, Path(folder, "report")) for name in SUITE}
    worst = max(costs, key=costs.__getitem__)
    text = (
        f"- The interpreter takes {against_cpython():.1f} times as long as CPython over fib(30).\n"
        f"- On the interpreter, the idioms above take {min(growths.values()):.0f} to {max(growths.values()):.0f} times"
        f" as long at {10 * N:,} as at {N:,}.\n"
        f"- Under `fxjit profile` the suite takes {geometric_mean(costs.values()):.2f} times as long (geometric mean),"
        f" and {costs[worst]:.2f} at worst ({worst}).\n\n{machine()}.\n"
    )
    publish("tools", text, options.write)


if __name__ == "__main__":
    main()
