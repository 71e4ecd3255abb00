"""The same programs on one core and on all: what sharing their work gains, and what it costs where it cannot.

For more cores than the machine has, a run with that many threads counts its work and its span, in processor time.
Brent's bound then gives a prediction, which leaves out all that the cores would fight over, such as memory.
"""

import argparse
import os
import re
import subprocess
import sys

from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table

PROGRAMS = {
    "fib": ("programs/fib/fib.fx", "44"),
    "counting queens": ("programs/queens/queens.fx", "13"),
    "chess's perft": ("applications/chess/main.fx", "perft 6"),
    "a merge sort": ("programs/mergesort/mergesort.fx", "10000000"),
    "a sum of floats by `for`": ("programs/parallel/series.fx", "50000000"),
    "a fold over a large tree": ("programs/parallel/treefold.fx", "21"),
    "a search with unequal branches": ("programs/parallel/uneven.fx", "32"),
    "a loop written as a recursion": ("programs/parallel/longest.fx", "5000000"),
    "the library's `sort`": ("programs/parallel/library_sort.fx", "10000000"),
    "mandelbrot by rows": ("programs/parallel/mandelbrot.fx", "2400"),
    "spectral norm": ("programs/spectral/spectral.fx", "5500"),
    "matmul by rows": ("programs/matmul/matmul.fx", "1800"),
    "tables of words": ("programs/parallel/report.fx", "15000"),
    "a forest that is kept": ("programs/parallel/forest.fx", "6000"),
    "tiny loops": ("programs/parallel/tiny.fx", "100000000"),
    "a stencil on short rows": ("programs/stencil/stencil.fx", "1000"),
}
TOO_MANY = 16
PREDICTED = 16, 64
WARMING_RUNS = 2


def predicted_seconds(command: list[object], threads: int, start_up: float) -> float:
    """All the processor time that is neither start-up nor in the span is shared, the scheduler's own too."""
    words = [*FXJIT, "--threads", str(threads), *map(str, command)]
    before = os.times()
    ran = subprocess.run(words, env=os.environ | {"FXJIT_COUNT_SPAN": "1"}, capture_output=True, text=True, check=True)
    after = os.times()
    in_all = after.children_user + after.children_system - before.children_user - before.children_system
    counted = re.search(r"span (\d+) ns", ran.stderr)
    sequential = start_up + int(counted[1]) / 1e9 if counted else in_all
    return sequential + max(0.0, in_all - sequential) / threads


def measured_row(name: str, cores: set[int], rounds: int, start_up: float) -> list[object]:
    path, words = PROGRAMS[name]
    command: list[object] = [ROOT / "bench" / path, *words.split()]
    ways = [({min(cores)}, []), (cores, []), (cores, ["--threads", str(TOO_MANY)])]
    os.sched_setaffinity(0, cores)
    for _ in range(WARMING_RUNS):
        measure([*FXJIT, *command])
    runs = []
    for placing, options in ways * rounds:
        os.sched_setaffinity(0, placing)
        runs.append(measure([*FXJIT, *options, *command]))
    if len({each.output for each in runs}) > 1:
        sys.exit(f"{name}: the outputs differ")
    one, every, too_many = [min(runs[index :: len(ways)]) for index in range(len(ways))]
    gains = [f"{one.seconds / each.seconds:.2f}" for each in (every, too_many)]
    guesses = [f"{one.seconds / predicted_seconds(command, threads, start_up):.1f}" for threads in PREDICTED]
    return [name, f"{one.seconds:.2f}", *gains, *guesses, f"{one.megabytes:.0f} / {every.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the programs with one of these in their names")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    cores = os.sched_getaffinity(0)
    prepare()
    names = [name for name in PROGRAMS if not options.words or any(word in name for word in options.words)]
    start_up = min(measure([*FXJIT, ROOT / "bench" / PROGRAMS["fib"][0], "1"]) for _ in range(5)).seconds
    rows = [measured_row(name, cores, options.rounds, start_up) for name in names]
    heading = ["program", "one core, s", f"speed-up on {len(cores)}", f"with {TOO_MANY} threads"]
    heading += [*[f"predicted for {each}" for each in PREDICTED], "peak MB, one / all"]
    method = f"\nBest of {options.rounds}. {machine()}.\n"
    publish("cores", table(heading, rows) + method, options.write)


if __name__ == "__main__":
    main()
