"""Programs on 64-bit and big integers, bytes and streamed files, each beside a twin that must print the same."""

import argparse
import random
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table
from bench.suite import C_FLAGS

PROGRAMS = ROOT / "bench/programs/everyday"
MEGABYTE = 10**6


def noise(path: Path, megabytes: int) -> Path:
    path.write_bytes(random.Random(0).randbytes(megabytes * MEGABYTE))
    return path


def sales(path: Path, megabytes: int) -> Path:
    """Five columns, and 400 shops."""
    rng = random.Random(0)
    with path.open("w") as file:
        while file.tell() < megabytes * MEGABYTE:
            file.writelines(
                f"{rng.getrandbits(30)},shop{rng.randrange(400)},2026-{rng.randint(1, 12):02}-{rng.randint(1, 28):02},"
                f"{rng.randrange(100_000) / 100},{rng.choice(['paid', 'open', 'returned'])}\n"
                for _ in range(1000)
            )
    return path


def twin_of(name: str, folder: Path) -> tuple[str, list[object]]:
    (source,) = (path for path in PROGRAMS.glob(f"{name}.*") if path.suffix != ".fx")
    if source.suffix == ".c":
        subprocess.run(["clang", *shlex.split(C_FLAGS), source, "-o", folder / name, "-lm"], check=True)
        return "C", [folder / name]
    return ("CPython", [sys.executable, source]) if source.suffix == ".py" else ("awk", ["awk", "-f", source])


def compared(name: str, label: str, argument: object, folder: Path, rounds: int) -> list[object]:
    who, twin = twin_of(name, folder)
    ours = [*FXJIT, PROGRAMS / f"{name}.fx", argument]
    measure(ours)  # Warms the cache.
    runs = [(measure(ours), measure([*twin, argument])) for _ in range(rounds)]
    mine, theirs = (min(each) for each in zip(*runs, strict=True))
    if mine.output != theirs.output:
        sys.exit(f"{name}: the outputs differ")
    return [label, who, f"{theirs.seconds:.2f}", f"{mine.seconds / theirs.seconds:.2f}", f"{mine.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs = [
            ("xorshift", "xorshift64*, 500 million numbers", 500_000_000),
            ("sha256", "SHA-256 of a file of 200 MB", noise(folder / "noise", 200)),
            ("bitboard", "Reversi on bitboards, 11 moves deep", 11),
            ("pidigits", "5,000 digits of pi", 5000),
            ("groupby", "totals by a column of a CSV file of 200 MB", sales(folder / "sales.csv", 200)),
        ]
        rows = [compared(*program, folder, options.rounds) for program in programs]
    text = table(["program", "twin", "twin, s", "fxjit ÷ twin", "fxjit's peak MB"], rows)
    awk = Path("/usr/bin/awk").resolve().name
    publish("everyday", f"{text}\nBest of {options.rounds}, from a warm cache. {machine()}; {awk}.\n", options.write)


if __name__ == "__main__":
    main()
