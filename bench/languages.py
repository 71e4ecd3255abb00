"""The other languages: CYX beside its twins in C, a pipeline in fx1 beside the same in fx3, and FMS's big integers."""

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table
from bench.suite import C_FLAGS

PROGRAMS = ROOT / "bench/programs"
PRIMALITY = [*FXJIT, "--dialect", "fms", "-e", ",1/~*^2%", "5003"]


def compared(name: str, twin: str, command: list[object], other: list[object], rounds: int) -> list[object]:
    """The first round also warms the cache."""
    runs = [(measure(command), measure(other)) for _ in range(rounds + 1)]
    ours, theirs = map(min, zip(*runs, strict=True))
    if ours.output != theirs.output:
        sys.exit(f"{name}: the outputs differ: {ours.output!r} and {theirs.output!r}")
    return [name, twin, f"{theirs.seconds:.2f}", f"{ours.seconds / theirs.seconds:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(PROGRAMS.glob("cyx/*.cyx")):
            binary = Path(folder, path.stem)
            subprocess.run(["clang", *shlex.split(C_FLAGS), path.with_suffix(".c"), "-o", binary], check=True)
            rows.append(compared(path.name, "C", [*FXJIT, path], [binary], options.rounds))
    first, third = PROGRAMS / "editions/pipeline1.fx", PROGRAMS / "editions/pipeline3.fx"
    rows.append(compared(first.name, "fx3", [*FXJIT, first], [*FXJIT, third], options.rounds))
    text = table(["program", "twin", "twin, s", "program ÷ twin"], rows)
    primality = min(measure(PRIMALITY) for _ in range(options.rounds + 1))
    if primality.output != "1\n":
        sys.exit(f"5003 is prime, but the sample gives {primality.output!r}")
    text += f"\nFMS finds 5003 prime in {primality.seconds:.2f} s from a warm cache.\n"
    publish("languages", f"{text}\nBest of {options.rounds}. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
