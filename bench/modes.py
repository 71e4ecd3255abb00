"""A program as an executable and as a call from Python, beside a warm run of it."""

import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from bench.measuring import FXJIT, measure, table

SETTLING_RUNS = 3
MODES = (
    "built",
    "built with `--train`",
    "called from Python",
)
CALLS = """
import sys, time, fxjit
main, times = fxjit.load(sys.argv[2]).main, []
for _ in range(1 + int(sys.argv[1])):
    started = time.perf_counter()
    main(sys.argv[3:])
    times.append(time.perf_counter() - started)
print(min(times))
"""


def against_warm_run(path: Path, words: list[object], rounds: int, folder: str) -> list[float]:
    """In the order of MODES. The call is timed without the start of its process, and the others with theirs."""
    run, plain, trained = [*FXJIT, path, *words], Path(folder, "plain"), Path(folder, "trained")
    build = [*FXJIT, "build", str(path), "--cpu", "native", "-o"]
    subprocess.run([*build, plain], check=True)
    subprocess.run([*build, trained, "--train", *map(str, words)], check=True)
    for _ in range(SETTLING_RUNS):
        measure(run)
    runs = [[measure(each) for each in (run, [plain, *words], [trained, *words])] for _ in range(rounds)]
    if len({each.output for row in runs for each in row}) > 1:
        sys.exit(f"{path}: the outputs differ")
    warm, *built = (min(column).seconds for column in zip(*runs, strict=True))
    called = float(measure([sys.executable, "-c", CALLS, rounds, path, *words]).output.split()[-1])
    return [each / warm for each in (*built, called)]


def report(ratios: dict[str, list[float]]) -> str:
    rows: list[list[object]] = []
    for column, mode in enumerate(MODES):
        found = {name: each[column] for name, each in ratios.items()}
        worst = sorted(found, key=found.__getitem__, reverse=True)[:3]
        slowest = ", ".join(f"{found[name]:.2f} ({name})" for name in worst)
        rows.append([mode, f"{geometric_mean(found.values()):.2f}", slowest])
    return table([f"÷ a warm run, on {len(ratios)} programs", "geometric mean", "the slowest"], rows)
