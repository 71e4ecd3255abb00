"""Times each program of bench/programs/styles in each of the ways that it is written. None should be much slower."""

import argparse
import sys

from bench.measuring import FXJIT, ROOT, machine, measure, prepare, publish, table

SIZES = {"life": 3000, "paths": 600, "postfix": 3_000_000, "report": 3_000_000, "unions": 5_000_000}
ROUNDS = 3


def row(name: str) -> list[str]:
    paths = sorted((ROOT / "bench/programs/styles").glob(f"{name}.*.fx"))
    runs = {path.suffixes[0][1:]: [measure([*FXJIT, path, SIZES[name]]) for _ in range(1 + ROUNDS)] for path in paths}
    if len({each.output for own in runs.values() for each in own}) != 1:
        sys.exit(f"the styles of {name} print different results")
    seconds = {style: min(each.seconds for each in own) for style, own in runs.items()}
    listed = ", ".join(f"{style} {each:.2f}" for style, each in seconds.items())
    return [name, f"{SIZES[name]:,}", listed, f"{max(seconds.values()) / min(seconds.values()):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    figures = table(["program", "size", "seconds, by style", "slowest ÷ fastest"], [row(name) for name in SIZES])
    publish("styles", f"{figures}\nBest of {ROUNDS}, from a warm cache. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()
