"""Calls from Python beside Numba: what it costs to cross, calls on large arrays, and kernels on tables."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from statistics import geometric_mean
from typing import Any

import fxjit
from bench import crossings
from bench.measuring import ROOT, machine, publish, table
from bench.table_kernels import kernels

TABLES = ROOT / "bench/programs/tables.fx"
FX = """
total: ?(xs){sum(xs)};
total2: ?(rows){sum(map(rows,sum))};
curve: ?(xs){map(xs, ?(x){sqrt(x)*x+1})};

distance: ?(p,q){for(0, len(p), 0, ?(p,q,d,k){gap: at(p,k)-at(q,k); gap*gap+d}(p,q))};
nearest: ?(centres,p){nearer(centres, p, 1, 0, distance(p,head(centres)))};
nearer: ?(centres,p,c,best,least){
  c=len(centres): best,
  d: distance(p,at(centres,c));
  d<least: nearer(centres,p,c+1,c,d),
  nearer(centres,p,c+1,best,least)};
added: ?(points,labels,sums,i){
  c: at(labels,i);
  p: at(points,i);
  sum: for(0, len(p), at(sums,c), ?(p,sum,k){set(sum, k, at(sum,k)+at(p,k))}(p));
  set(sums, c, set(sum, len(p), last(sum)+1))};
moved: ?(points,centres,round){
  labels: map(points, nearest(centres));
  sums: for(0, len(points), repeat(repeat(0,len(head(points))+1),len(centres)), added(points,labels));
  map(sums, ?(sum){map(pop(sum), ?(count,x){x/count}(last(sum)))})};
kmeans: ?(points,k,rounds){for(0, rounds, slice(points,0,k), moved(points))};
"""
numpy: Any = import_module("numpy")


def total(xs: Any) -> Any:
    result = xs[0]
    for index in range(1, len(xs)):
        result += xs[index]
    return result


def total2(rows: Any) -> Any:
    result = 0.0
    for i in range(rows.shape[0]):
        subtotal = 0.0
        for j in range(rows.shape[1]):
            subtotal += rows[i, j]
        result += subtotal
    return result


def curve(xs: Any) -> Any:
    result = numpy.empty_like(xs)
    for index in range(len(xs)):
        result[index] = numpy.sqrt(xs[index]) * xs[index] + 1
    return result


def kmeans(points: Any, k: int, rounds: int) -> Any:
    count, width = points.shape
    centres = points[:k].copy()
    for _ in range(rounds):
        sums, members = numpy.zeros((k, width)), numpy.zeros((k, 1))
        for i in range(count):
            best, least = 0, numpy.inf
            for c in range(k):
                distance = 0.0
                for j in range(width):
                    distance += (points[i, j] - centres[c, j]) ** 2
                if distance < least:
                    best, least = c, distance
            members[best, 0] += 1
            for j in range(width):
                sums[best, j] += points[i, j]
        centres = sums / members
    return centres


def best_times(calls: list[Callable[[], Any]], seconds: float = 2) -> list[float]:
    """They take turns, so that all meet the same noise."""
    best, deadline, rounds = [float("inf")] * len(calls), time.perf_counter() + seconds, 0
    while (rounds := rounds + 1) <= 3 or time.perf_counter() < deadline:
        for index, call in enumerate(calls):
            started = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def measured(text: str, cases: list[tuple[str, Callable[..., Any], list[Any]]]) -> list[list[float]]:
    """For each case Numba's seconds, and the ratios to that on one thread and on two."""
    programs, found = [fxjit.compile(text, threads=threads, arrays=True) for threads in (1, 2)], []
    for what, twin, arguments in cases:
        functions = [import_module("numba").njit(twin), *[getattr(each, twin.__name__) for each in programs]]
        expected, *results = [each(*arguments) for each in functions]
        if not all(numpy.array_equal(expected, each) for each in results):
            raise SystemExit(f"the results differ: {what}")
        theirs, *ours = best_times([partial(each, *arguments) for each in functions])
        found.append([theirs, *[each / theirs for each in ours]])
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    parser.add_argument("--only", choices=["crossing", "arrays", "tables"])
    options = parser.parse_args()
    random = numpy.random.default_rng(1)
    method = f"\nBest of many. {machine()}; Numba {import_module('numba').__version__}.\n"
    calls: list[tuple[str, Callable[..., Any], list[Any]]] = [
        ("sum of float64", total, [random.random(1_000_000)]),
        ("sum of 1,000 × 1,000", total2, [random.random((1000, 1000))]),
        ("array to array", curve, [random.random(1_000_000)]),
        ("sum of int64", total, [random.integers(0, 1000, 1_000_000)]),
        ("k-means, 3 dimensions", kmeans, [random.random((333_334, 3)), 16, 5]),
        ("k-means, 10 dimensions", kmeans, [random.random((100_000, 10)), 16, 5]),
    ]
    suites = {"arrays": (FX, calls), "tables": (TABLES.read_text(encoding="utf-8"), kernels(random))}
    if options.only in (None, "crossing"):
        lines = [crossings.row(each) for each in crossings.cases()]
        publish("crossing", table(["on one thread", "fxjit", "Numba", "plain Python"], lines) + method, options.write)
    for name, (text, cases) in [each for each in suites.items() if options.only in (None, each[0])]:
        figures = measured(text, cases)
        rows = [
            [what, f"{1000 * theirs:.2f}", *[f"{each:.2f}" for each in ratios]]
            for (what, *_), (theirs, *ratios) in zip(cases, figures, strict=True)
        ]
        if name == "tables":
            means = [f"**{geometric_mean(column):.2f}**" for column in list(zip(*figures, strict=True))[1:]]
            rows.append(["**geometric mean**", "", *means])
        publish(name, table(["call", "Numba, ms", "fxjit ÷ Numba", "on two threads"], rows) + method, options.write)


if __name__ == "__main__":
    main()
