"""Makes everyday changes to each benchmark, singly and several at once, and names those that make it cost more."""

import argparse
import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from bench.measuring import machine, publish, table
from bench.rewrites.changes import CHANGES
from bench.rewrites.search import COUNTERS, SIZES, Cost, Version, cost_of, growth, original, versions

LIMIT = 1.5
LIMIT_IF_WIDER = 3.0


def verdict(version: Version, before: Cost | None, after: Cost | None) -> tuple[float, str] | None:
    """The count that has grown most. None if the version prints something else."""
    if not (before and before.counts):
        sys.exit(f"{version.program} itself cannot be counted: {before}")
    if after is None:
        return math.inf, "time"
    if after.output != before.output:
        print(f"{version.program}, {', '.join(version.changes)}: prints {after.output[-1:]}", file=sys.stderr)
        return None
    return max((ratio, name) for name, ratio in growth(before, after).items())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.rewrites", description=__doc__)
    parser.add_argument("programs", nargs="*", metavar="NAME", help="default: all of them")
    parser.add_argument("--changes", nargs="*", choices=CHANGES, default=[*CHANGES], help="those to make singly")
    parser.add_argument("--mixtures", type=int, default=2, help="how many versions with several changes")
    parser.add_argument("--counters", nargs="+", choices=COUNTERS, default=COUNTERS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write each costly version there")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    programs = options.programs or [*SIZES]
    if unknown := set(programs) - SIZES.keys():
        parser.error(f"no program {min(unknown)}; there are {', '.join(SIZES)}")

    tried = [
        each
        for name in programs
        for each in (original(name), *versions(name, options.changes, options.mixtures, options.seed))
    ]
    ratios, costly, before = list[float](), list[tuple[float, str, str, str]](), None
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        costs = pool.map(lambda each: cost_of(each.text, SIZES[each.program], options.counters), tried)
        for version, cost in zip(tried, costs, strict=True):
            if not version.changes:
                before = cost
            elif found := verdict(version, before, cost):
                ratios.append(found[0])
                if found[0] > (LIMIT_IF_WIDER if "widen_numbers" in version.changes else LIMIT):
                    costly.append((*found, version.program, ", ".join(version.changes).replace("_", " ")))
                    print(f"{found[0]:.2f}", *costly[-1][1:], file=sys.stderr, flush=True)
                    if options.keep:
                        options.keep.mkdir(exist_ok=True)
                        (options.keep / ".".join([version.program, *version.changes, "fx"])).write_text(version.text)
    rows = [[name, changes, f"{ratio:.2f}", count] for ratio, count, name, changes in sorted(costly, reverse=True)]
    summary = (
        f"\n{len(ratios) - len(costly)} of {len(ratios)} versions are within their limit. The median is"
        f" {median(ratios):.2f}. Seed {options.seed}; counted: {' and '.join(options.counters)}. {machine()}.\n"
    )
    publish("rewrites", table(["program", "changes", "times as costly", "in"], rows) + summary, options.write)


if __name__ == "__main__":
    main()
