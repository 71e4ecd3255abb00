"""Runs of an application that start from a cache with only the runtime in it."""

import os
import shutil
import sys
from pathlib import Path

from bench.applications import folder_of
from bench.long_program import long_program
from bench.measuring import FXJIT, measure

COLD_LINES = 2000
SETTLING_RUNS = 5


def with_cold_lines(name: str, scratch: Path) -> Path:
    """A copy in which one more clause of `main` leads to them all."""
    main = Path(shutil.copytree(folder_of(name), scratch / name), "main.fx")
    cold = long_program(COLD_LINES, runs=False)
    text = main.read_text(encoding="utf-8").replace("main: ?(args){", "main: ?(args){len(args)>9: run_all(args),")
    main.write_text(cold + "\n" + text, encoding="utf-8")
    return main


class Runs:
    def __init__(self, scratch: Path) -> None:
        self._prepared, self._cache = scratch / "prepared", scratch / "cache"
        os.environ["XDG_CACHE_HOME"] = str(self._prepared)
        measure([*FXJIT, "-e", "1"])
        os.environ["XDG_CACHE_HOME"] = str(self._cache)

    def empty_cache(self) -> None:
        shutil.rmtree(self._cache, ignore_errors=True)
        shutil.copytree(self._prepared, self._cache)

    def series(self, main: Path, words: list[str], expected: str, count: int) -> list[float]:
        self.empty_cache()
        runs = [measure([*FXJIT, main, *words]) for _ in range(count)]
        if any(each.output != expected for each in runs):
            sys.exit(f"{main}: the output is not its twin's")
        return [each.seconds for each in runs]
