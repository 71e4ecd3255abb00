"""A long run of the program generator: python tests/fuzz.py FIRST_SEED COUNT [LEVEL].

Every loop that may run on several threads is made to, and memory is checked. At -O0 a third of the programs are
compiled again in mid-run as soon as a guard has failed three times. At -O3 half get one thread, on which pipelines are
fused. LEVEL picks one of the two. A fifth start in quick code, and switch to that level after some number of calls.
Each program on which the engines differ is kept in the current folder.
"""

import mmap
import os
import random
import sys
from collections import Counter
from pathlib import Path

from generators.counted import generate_counted
from generators.general import generate
from generators.linked import generate_linked
from generators.state import generate_stateful
from harness import FORCED, in_child, run, warm_up

from fxjit.core.limits import EXHAUSTED, FAILED, PATIENCE_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE

LIMITS = ("--max-memory", "200M")
LEVELS = ("-O0", "-O3")
GENERATORS = {0: generate_counted, 3: generate_stateful, 6: generate_stateful, 8: generate_linked}
BATCH = 50
LATEST_SWITCH = 120
UNTRIED, TOO_MUCH, ONLY_ERRORS, COMPUTES, DIFFERS = range(5)


def compare(source, isolated=True, levels=LEVELS):
    """The interpreter's outcome, and those of the native engines that differ from it.

    A program that is too much for the interpreter proves nothing either way, and gives None.
    """
    expected = run(source, "--interpret", *LIMITS, timeout=5, isolated=isolated)
    if expected.code == EXHAUSTED or expected.code < 0 or len(expected.out) > 1 << 20:
        return None, {}
    assert expected.code in (0, FAILED), expected.err
    forced = FORCED | {SWITCH_VARIABLE: str(0 if len(source) % 5 else 1 + len(source) // 5 % LATEST_SWITCH)}
    outcomes = {
        level: run(source, level, *LIMITS, "--threads", threads, timeout=120, env=forced | env, isolated=isolated)
        for level, threads, env in (
            ("-O0", 3, {PATIENCE_VARIABLE: "" if len(source) % 3 else "3"}),
            ("-O3", 1 + len(source) % 2, {PATIENCE_VARIABLE: ""}),
        )
        if level in levels
    }
    return expected, {
        level: outcome for level, outcome in outcomes.items() if in_any_order(outcome) != in_any_order(expected)
    }


def in_any_order(outcome):
    """The order in which two guards are found to slip is no effect."""
    return outcome._replace(err=sorted(outcome.err.splitlines()))


def computes_something(outcome):
    return any(not line.startswith("{'") for line in outcome.out.splitlines())


def program(seed):
    return GENERATORS.get(seed % 10, generate)(random.Random(seed))


def verdict(seed, isolated, levels):
    expected, differences = compare(program(seed), isolated, levels)
    if expected is None:
        return TOO_MUCH
    return DIFFERS if differences else COMPUTES if computes_something(expected) else ONLY_ERRORS


def verdicts(seeds, levels):
    """One process takes seed after seed, which saves forks. A seed that it does not pass is tried in isolation."""
    found = mmap.mmap(-1, len(seeds))

    def work():
        for index in range(found.find(bytes([UNTRIED])), len(seeds)):
            found[index] = verdict(seeds[index], False, levels)
        return 0

    while found.find(bytes([UNTRIED])) >= 0:
        if in_child(work):
            fatal = found.find(bytes([UNTRIED]))
            found[fatal] = verdict(seeds[fatal], True, levels)
    return list(found[:])


def main(first, count, levels):
    warm_up()
    os.environ[VERIFYING_VARIABLE] = "last"
    tally = Counter()
    for start in range(first, first + count, BATCH):
        seeds = range(start, min(start + BATCH, first + count))
        for seed, result in zip(seeds, verdicts(seeds, levels), strict=True):
            tally[result] += 1
            if result == DIFFERS:
                Path(f"seed-{seed}.fx").write_text(program(seed), encoding="utf-8")
                print(f"the engines differ on seed-{seed}.fx")
        compared = tally.total() - tally[TOO_MUCH]
        print(f"{compared} compared, {tally[COMPUTES]} computed something, {tally[DIFFERS]} differed", flush=True)
    return int(tally[DIFFERS] > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:] or LEVELS))
