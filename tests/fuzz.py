"""A long run of the program generator: python tests/fuzz.py FIRST_SEED COUNT.

It prints each seed on which the engines differ, and keeps that program in the current folder.
"""

import random
import sys
from collections import Counter
from pathlib import Path

from harness import run, warm_up
from programs import generate

from fxjit.core.limits import EXHAUSTED, FAILED

LIMITS = ("--max-memory", "200M")


def compare(source):
    """The interpreter's outcome, and those of the native engines that differ from it.

    A program that is too much for the interpreter proves nothing either way, and gives None.
    """
    expected = run(source, "--interpret", *LIMITS, timeout=3)
    if expected.code == EXHAUSTED or expected.code < 0 or len(expected.out) > 1 << 20:
        return None, {}
    assert expected.code in (0, FAILED), expected.err
    outcomes = {level: run(source, level, *LIMITS, timeout=60) for level in ("-O0", "-O3")}
    return expected, {level: outcome for level, outcome in outcomes.items() if outcome != expected}


def computes_something(outcome):
    return any(not line.startswith("{'") for line in outcome.out.splitlines())


def main(first, count):
    warm_up()
    tally = Counter()
    for seed in range(first, first + count):
        source = generate(random.Random(seed))
        expected, differences = compare(source)
        tally.update(compared=bool(expected), computing=bool(expected and computes_something(expected)))
        if differences:
            tally.update(differing=1)
            Path(f"seed-{seed}.fx").write_text(source, encoding="utf-8")
            for level, outcome in differences.items():
                print(f"seed {seed} {level}: exit {outcome.code} {outcome.err[-200:]!r}", flush=True)
        if (seed + 1 - first) % 500 == 0 or seed + 1 == first + count:
            print(f"to seed {seed}: {dict(tally)}", flush=True)
    return int(tally["differing"] > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
