"""The same programs on one core and on all: what spreading their loops gains, and what it costs where it cannot."""

import argparse
import os
import sys

from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table

PROGRAMS = {
    "mandelbrot by rows": ("parallel/mandelbrot.fx", 3000),
    "spectral norm": ("spectral/spectral.fx", 5500),
    "matmul by rows": ("matmul/matmul.fx", 1400),
    "tables of words": ("parallel/report.fx", 20_000),
    "a forest that is kept": ("parallel/forest.fx", 8000),
    "tiny loops": ("parallel/tiny.fx", 20_000_000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    cores = os.sched_getaffinity(0)
    prepare()
    placings = [os.sched_getaffinity(0), cores]
    rows = []
    for name, (path, size) in PROGRAMS.items():
        command = [*FXJIT, ROOT / "bench/programs" / path]
        measure([*command, "-O3", 4])  # Warms the cache.
        runs = []
        for placing in placings * options.rounds:
            os.sched_setaffinity(0, placing)
            runs.append(measure([*command, size]))
        if len({each.output for each in runs}) > 1:
            sys.exit(f"{name}: the outputs differ")
        one, every = min(runs[::2]), min(runs[1::2])
        times = [f"{each:.2f}" for each in (one.seconds, every.seconds, one.seconds / every.seconds)]
        rows.append([name, f"{size:,}", *times, f"{one.megabytes:.0f} / {every.megabytes:.0f}"])
    heading = ["program", "size", "one core, s", f"{len(cores)} cores, s", "speed-up", "peak MB, one / all"]
    publish("cores", table(heading, rows) + f"\nBest of {options.rounds}. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
