"""How long it takes to start, as a ratio to `python -c pass`, and how compile time grows with the source."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from bench.measuring import FXJIT, machine, measure, prepare, publish, table
from bench.suite import SUITE, source

TEN_LINES = """\
// The sum of the squares of the primes below a limit.
divides: ?(n,d){mod(n,d)=0};
prime_from: ?(n,d){
  d*d>n: _true,
  divides(n,d): _false,
  prime_from(n,d+1)};
prime: ?(n){prime_from(n,2)};
square: ?(x){x*x};
squares: ?(limit){map(filter(range(2,limit),prime),square)};
print(sum(squares(100)))
"""
GROWING: dict[str, tuple[int, Callable[[int], str]]] = {
    "definitions": (5000, lambda n: "".join(f"f{i}: ?(x){{f{i + 1}(x)+1}};\n" for i in range(n)) + f"f{n}: id; f0(0)"),
    "numbers in a list": (100_000, lambda n: "sum({" + ",".join(map(str, range(n))) + "})"),
    "operands of +": (10_000, lambda n: "?(x){x" + "+x" * n + "}(1)"),
    "nested calls": (1000, lambda n: "?(x){" + "abs(" * n + "x" + ")" * n + "}(-7)"),
}


WARM_CALL = """
import fxjit, timeit
program = fxjit.compile("fib: ?(n){n<2: n, n>=2: fib(n-1)+fib(n-2)}")
print(min(timeit.repeat("program.fib(1)", globals=globals(), number=20000, repeat=25)) / 20000)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        path = Path(folder, "program.fx")

        def new(text: str, *arguments: object) -> float:
            path.write_text(f"{text}\n// {os.urandom(8).hex()}", encoding="utf-8")
            return measure([*FXJIT, path, *arguments]).seconds

        first = new(TEN_LINES)
        rounds = [
            (measure([sys.executable, "-c", "pass"]).seconds, new(TEN_LINES), measure([*FXJIT, path]).seconds)
            for _ in range(15)
        ]
        python, fresh, cached = map(median, zip(*rounds, strict=True))
        slowest, name = max((median(new(source(each, "fx").read_text(), 4) for _ in range(3)), each) for each in SUITE)
        call = float(measure([sys.executable, "-c", WARM_CALL]).output)
        growth = [
            [what, f"{n:,}", *[f"{new(make(size)):.2f}" for size in (n // 2, n)]] for what, (n, make) in GROWING.items()
        ]

    times = [
        ("a cached program", cached, "3"),
        ("a new ten-line program", fresh, "25"),
        (f"the suite's slowest to compile ({name})", slowest, "100"),
        ("the first run with an empty cache", first, ""),
    ]
    rows = [[what, f"{1000 * seconds:.0f}", f"{seconds / python:.1f}", target] for what, seconds, target in times]
    text = table(["run", "ms", "÷ `python -c pass`", "target"], rows) + f"\nMedians. {machine()}.\n\n"
    text += f"A warm call from Python, `program.fib(1)`, takes {call * 1e6:.1f} µs at best; the target is 3.\n\n"
    publish("startup", text + table(["a new program of", "n", "s at n/2", "s at n"], growth), options.write)


if __name__ == "__main__":
    main()
