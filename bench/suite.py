"""The programs of bench/programs, beside their twins in C, Lua and JavaScript, and in fxjit's other modes."""

import argparse
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from bench import modes
from bench.applications import APPLICATIONS, folder_of
from bench.chart import draw
from bench.measuring import FXJIT, PAGE, ROOT, Measurement, machine, measure, prepare, publish, table

# The size to measure at, and a smaller one for the interpreter.
SUITE = {
    "fib": (42, 27),
    "tak": (11, 7),
    "collatz": (3_000_000, 5_000),
    "mandelbrot": (1800, 80),
    "nbody": (8_000_000, 1000),
    "spectral": (3500, 60),
    "sieve": (150_000_000, 20_000),
    "matmul": (1400, 50),
    "fannkuch": (11, 7),
    "queens": (13, 8),
    "lcs": (20_000, 300),
    "mergesort": (7_000_000, 10_000),
    "trees": (19, 10),
    "words": (10_000_000, 10_000),
}
FURTHER = {"gcd": (6000, 200), "coins": (8000, 80), "stencil": (1000, 40), "bst": (1_000_000, 10_000)}
# These have no twins in Lua.
WITH_STATE = {
    "scheduler": (15_000_000, 500),
    "bodies": (1_500_000, 40),
    "sudoku": (3_000_000, 100),
    "board": (13, 7),
    "towers": (27, 12),
    "sweep": (1_500_000, 1500),
    "rod": (100_000, 2),
    "avl": (2_000_000, 1500),
    "dijkstra": (2400, 30),
    "fft": (20, 9),
    "ray": (2500, 20),
    "interp": (70_000, 40),
    "base64": (4000, 1),
    "trie": (12_000_000, 4000),
    "langford": (12, 7),
    "tape": (12_000, 1),
    "redblack": (1_200_000, 1500),
    "shrubs": (3000, 1),
    "network": (400_000, 10),
}
ALL = SUITE | FURTHER | WITH_STATE
GROUPS = {"the kernels": SUITE, "the further kernels": FURTHER, "the programs with state": WITH_STATE}
FIRST_RUN = "its first run"
PEERS = {"C": "clang", "LuaJIT": "luajit", "Node": "node"}
C_FLAGS = "-O3 -march=native -ffp-contract=off"

Results = dict[str, Measurement]


def source(name: str, extension: str) -> Path:
    return ROOT / "bench/programs" / name / f"{name}.{extension}"


def run_program(name: str, size: int, peers: list[str], c_flags: str, rounds: int, folder: str) -> Results:
    """The best of some rounds, in each of which every contestant runs once."""
    commands: dict[str, list[object]] = {
        "fxjit": [*FXJIT, source(name, "fx")],
        "C": [Path(folder, name)],
        "LuaJIT": ["luajit", source(name, "lua")],
        "Node": ["node", source(name, "js")],
    }
    peers = [who for who in peers if who != "LuaJIT" or source(name, "lua").exists()]
    if "C" in peers:
        subprocess.run(["clang", *shlex.split(c_flags), source(name, "c"), "-o", Path(folder, name), "-lm"], check=True)
    measure([*commands["fxjit"], "-O3", 4])  # Warms the cache.
    runs = []
    for _ in range(rounds):
        commands[FIRST_RUN] = ["env", f"XDG_CACHE_HOME={tempfile.mkdtemp(dir=folder)}", *commands["fxjit"]]
        runs.append({who: measure([*commands[who], size]) for who in ("fxjit", FIRST_RUN, *peers)})
    results = {who: min(run[who] for run in runs) for who in runs[0]}
    if len({each.output for each in results.values()}) > 1:
        sys.exit(f"{name}: the outputs differ: { ({who: each.output for who, each in results.items()}) }")
    return results


def against_interpreter(name: str, size: int) -> float:
    command = [*FXJIT, "bench", "--json", "--timeout", "600", str(source(name, "fx")), str(size)]
    return float(json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["speedup"])


def _mean(results: list[Results], who: str, base: str) -> str:
    ratios = [each[who].seconds / each[base].seconds for each in results if who in each]
    return f"{geometric_mean(ratios):.2f}" if ratios else ""


def report(results: dict[str, Results], speedups: dict[str, float], sizes: dict[str, int], base: str) -> str:
    others = [
        who for who in ("fxjit", FIRST_RUN, *PEERS) if who != base and any(who in each for each in results.values())
    ]
    rows: list[list[object]] = []
    for label, group in GROUPS.items():
        names = [name for name in results if name in group]
        for name in names:
            each = results[name]
            memory = " / ".join(f"{each[who].megabytes:.0f}" for who in dict.fromkeys(["fxjit", base]))
            ratios = [_mean([each], who, base) for who in others]
            rows.append(
                [name, f"{sizes[name]:,}", f"{each[base].seconds:.2f}", *ratios, memory, f"{speedups[name]:,.0f}"]
            )
        if names:
            means = [_mean([results[name] for name in names], who, base) for who in others]
            rows.append([f"**geometric mean of {label}**", "", "", *[mean and f"**{mean}**" for mean in means], "", ""])
    heading = ["program", "size", f"{base}, s", *[f"{who} ÷ {base}" for who in others]]
    return table([*heading, f"peak MB, fxjit / {base}", "interpreter ÷ fxjit"], rows)


def _means(ratios: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    """For the README's chart."""
    groups = {label.removeprefix("the "): [ratios[n] for n in group if n in ratios] for label, group in GROUPS.items()}
    return {
        label: {who: geometric_mean([each[who] for each in rows if who in each]) for who in rows[0]}
        for label, rows in groups.items()
        if rows
    }


def version(program: str) -> str:
    first = subprocess.run([program, "-v" if program == "luajit" else "--version"], capture_output=True, text=True)
    return first.stdout.splitlines()[0].partition(" --")[0]


def compare_modes(programs: dict[str, tuple[Path, list[object]]], rounds: int, write: bool) -> None:
    ratios = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (path, words) in programs.items():
            ratios[name] = modes.against_warm_run(path, words, rounds, folder)
            print(name, *[f"{each:.2f}" for each in ratios[name]], file=sys.stderr, flush=True)
    publish("modes", modes.report(ratios) + f"\nBest of {rounds}, on one core. {machine()}.\n", write)


def compare_with_peers(sizes: dict[str, int], options: argparse.Namespace) -> None:
    peers = [who for who, program in PEERS.items() if shutil.which(program)]
    for who in PEERS.keys() - peers:
        print(f"skipping {who}: {PEERS[who]} is not installed", file=sys.stderr)

    results, speedups = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for name, size in sizes.items():
            print(f"{name}...", file=sys.stderr, flush=True)
            results[name] = run_program(name, size, peers, options.c_flags, options.rounds, folder)
            speedups[name] = against_interpreter(name, ALL[name][1])
    base = "C" if "C" in peers else "fxjit"
    versions = "; ".join([machine(), *[f"{who}: {version(PEERS[who])}" for who in peers]])
    method = f"\nBest of {options.rounds}. {versions}.\n"
    publish("suite", report(results, speedups, sizes, base) + method, options.write)
    if options.write:
        ratios = {name: {who: each[who].seconds / each[base].seconds for who in each} for name, each in results.items()}
        PAGE.with_suffix(".svg").write_text(draw(ratios, base), encoding="utf-8")
        PAGE.with_name("means.svg").write_text(draw(_means(ratios), base), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", metavar="NAME[=SIZE]", help="default: all of them")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--c-flags", default=C_FLAGS)
    parser.add_argument("--only", choices=["peers", "modes"], help="the modes are executables and calls from Python")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md and its chart")
    options = parser.parse_args()
    chosen = [word.partition("=") for word in options.programs or ALL]
    if unknown := [name for name, _, _ in chosen if name not in ALL]:
        parser.error(f"no program {unknown[0]}; there are {', '.join(ALL)}")
    sizes = {name: int(size or ALL[name][0]) for name, _, size in chosen}
    prepare()
    programs: dict[str, tuple[Path, list[object]]] = {
        name: (source(name, "fx"), [size]) for name, size in sizes.items()
    }
    if not options.programs:
        programs |= {name: (folder_of(name) / "main.fx", [*words.split()]) for name, (words, _) in APPLICATIONS.items()}
    if options.only != "peers":
        compare_modes(programs, options.rounds, options.write)
    if options.only != "modes":
        compare_with_peers(sizes, options)


if __name__ == "__main__":
    main()
