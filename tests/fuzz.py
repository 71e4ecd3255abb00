"""Compares generated programs with the interpreter, for longer than the tests do.

Each program is run at -O0 and in one other way, by turns. One on which they differ is kept in the current folder. The
report says how often each pass changed something, and the run fails if one never did: nothing would have tested it.
"""

import argparse
import mmap
import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from generators.counted import generate_counted
from generators.cyx import generate as generate_cyx
from generators.edits import KINDS
from generators.effects import generate_effects
from generators.fms import generate as generate_fms
from generators.general import generate
from generators.integers import generate_integers
from generators.linked import generate_linked
from generators.loops import generate_loop
from generators.recursions import generate_recursions
from generators.state import generate_stateful
from generators.tables import generate_tables
from harness import in_child, warm_up
from pass_counts import PassCounts
from ways import WAYS, compare, computes_something, differences_after_edits

from fxjit.core.limits import VERIFYING_VARIABLE
from fxjit.frontend.languages import OTHER_LANGUAGES

GENERATORS = {
    "general": generate,
    "counted": generate_counted,
    "loops": generate_loop,
    "tables": generate_tables,
    "effects": generate_effects,
    "state": generate_stateful,
    "linked": generate_linked,
    "recursions": generate_recursions,
    "integers": generate_integers,
    "cyx": generate_cyx,
    "fms": generate_fms,
}
# Their lengths have no common factor, so each generator meets each way.
USUAL_GENERATORS = [
    *GENERATORS,
    "general",
    "general",
    "loops",
    "tables",
    "general",
    "effects",
    "tables",
    "counted",
    "recursions",
    "integers",
]
USUAL_WAYS = [*list(WAYS)[1:], "in_parts", "misled", "called", "edited"]
BATCH = 25
EDITS = 20
CACHE = tempfile.TemporaryDirectory()
UNTRIED, TOO_MUCH, ONLY_ERRORS, COMPUTES, DIFFERS = range(5)


class Fuzzer:
    def __init__(self, generators, ways):
        self._generators, self._ways = generators or USUAL_GENERATORS, ways

    def generator(self, seed):
        return self._generators[seed % len(self._generators)]

    def program(self, seed):
        return GENERATORS[self.generator(seed)](random.Random(seed))

    def language(self, seed):
        return self.generator(seed) if self.generator(seed) in OTHER_LANGUAGES else "fx"

    def ways(self, seed):
        """Python cannot ask for what a program in another language prints."""
        ways = self._ways or ["unoptimised", USUAL_WAYS[seed % len(USUAL_WAYS)]]
        return [each if each != "called" or self.language(seed) == "fx" else "optimised" for each in ways]

    def verdict(self, seed, isolated):
        expected, differences = compare(self.program(seed), self.ways(seed), isolated, self.language(seed))
        if expected is None:
            return TOO_MUCH
        return DIFFERS if differences else COMPUTES if computes_something(expected) else ONLY_ERRORS

    def verdicts(self, seeds):
        """One process takes seed after seed, which saves forks. A seed that ends it is tried in isolation."""
        found = mmap.mmap(-1, len(seeds))

        def work():
            for index in range(found.find(bytes([UNTRIED])), len(seeds)):
                found[index] = self.verdict(seeds[index], False)
            return 0

        while found.find(bytes([UNTRIED])) >= 0:
            if in_child(work):
                fatal = found.find(bytes([UNTRIED]))
                found[fatal] = self.verdict(seeds[fatal], True)
        return list(found[:])


def fuzz_edits(seeds):
    failures = 0
    for count, seed in enumerate(seeds, 1):
        rng = random.Random(seed)
        for version, outcome, expected in differences_after_edits(rng, rng.choices(KINDS, k=EDITS))[:1]:
            print(f"Seed {seed} differs from the interpreter in version {version}:\n{outcome}\n{expected}")
            failures += 1
        print(f"{count * EDITS} edits, {failures} sequences differed", flush=True)
    return int(bool(failures))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--generator", action="append", choices=GENERATORS, help="only this one; may be repeated")
    parser.add_argument("--way", action="append", choices=WAYS, help="run every program this way; may be repeated")
    parser.add_argument("--edits", action="store_true", help="a sequence of edits of one project for each seed")
    options = parser.parse_args()
    os.environ["XDG_CACHE_HOME"] = CACHE.name
    warm_up()
    os.environ[VERIFYING_VARIABLE] = "last"
    seeds = range(options.first_seed, options.first_seed + options.count)
    if options.edits:
        return fuzz_edits(seeds)
    fuzzer, changes, tally, runs = Fuzzer(options.generator, options.way), PassCounts(), Counter(), Counter()
    for batch in (seeds[start : start + BATCH] for start in range(0, len(seeds), BATCH)):
        for seed, verdict in zip(batch, fuzzer.verdicts(batch), strict=True):
            tally[verdict] += 1
            runs.update(fuzzer.ways(seed) * (verdict != TOO_MUCH))
            if verdict == DIFFERS:
                kept = Path(f"seed-{seed}.{fuzzer.language(seed)}")
                kept.write_text(fuzzer.program(seed), encoding="utf-8")
                print(f"{kept} differs from the interpreter when {' or '.join(fuzzer.ways(seed))}")
        compared = tally.total() - tally[TOO_MUCH]
        print(f"{compared} compared, {tally[COMPUTES]} computed something, {tally[DIFFERS]} differed", flush=True)
    print("\nRuns of each way", *[f"{count:8} {way}" for way, count in runs.items()], sep="\n")
    print("\nChanges by each pass", *[f"{count:8} {name}" for name, count in changes.by_name().items()], sep="\n")
    if idle := [name for name, count in changes.by_name().items() if not count]:
        print(f"\nNo program was changed by {', '.join(idle)}")
    return int(bool(tally[DIFFERS] or idle))


if __name__ == "__main__":
    sys.exit(main())
