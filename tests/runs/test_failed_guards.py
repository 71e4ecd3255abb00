"""No benchmark is left with a guess that keeps failing, in any mode.

Guards are the specialiser's, so LLVM's optimiser is left out, which saves most of the time.
"""

import re
import subprocess
from unittest import mock

import pytest
from harness import captured, command, needs_cc

import fxjit
from bench.suite import ALL, source
from fxjit.core.limits import SWITCH_VARIABLE, VERIFYING_VARIABLE
from fxjit.engine import compiling, llvm

# An executable allows 35,000 for each fallback. These runs would have many times more from a guess that stayed.
MOST_FAILURES = 80_000
COUNTING = {"FXJIT_COUNT_FAILURES": "1", "FXJIT_PATIENCE": "5000"}


@pytest.fixture(autouse=True)
def unoptimised(monkeypatch):
    real = llvm.object_files
    monkeypatch.setattr(llvm, "object_files", lambda modules, *rest: real([(text, 0) for text, _ in modules], *rest))
    monkeypatch.setenv(VERIFYING_VARIABLE, "")
    monkeypatch.delenv(SWITCH_VARIABLE)


def size_for(name):
    return round((ALL[name][0] * ALL[name][1]) ** 0.5)


def counted(errors):
    return int(re.search(r"guesses failed (\d+) times", errors)[1])


def as_run(name, _folder):
    return counted(command("--no-cache", source(name, "fx"), size_for(name), "--threads", 1, env=COUNTING).err)


def as_called(name, folder):
    def work():
        program = fxjit.load(source(name, "fx"), threads=1)
        program.main([str(size_for(name))])
        (folder / "count").write_text(str(program.main._session.pool.watch["failure_count"]))
        return 0

    assert captured(work, env=COUNTING).code == 0
    return int((folder / "count").read_text())


def as_built(name, folder, *words):
    """Most have no need of their fallbacks, which take most of the time to build."""
    with mock.patch.object(compiling, "FALLBACKS", ()):
        count = failures_when_built(name, folder, *words)
    return count if count <= MOST_FAILURES else failures_when_built(name, folder, *words)


def failures_when_built(name, folder, *words):
    assert command("build", "--no-cache", source(name, "fx"), "-o", folder / "app", "--threads", 1, *words).code == 0
    return counted(
        subprocess.run([folder / "app", str(size_for(name))], env=COUNTING, capture_output=True, text=True).stderr
    )


def as_trained(name, folder):
    return as_built(name, folder, "--train", ALL[name][1])


@needs_cc
@pytest.mark.parametrize("name", ALL)
@pytest.mark.sampled
def test_few_guards_fail(name, tmp_path):
    counts = {mode.__name__: mode(name, tmp_path) for mode in (as_run, as_called, as_built, as_trained)}
    assert {mode: count for mode, count in counts.items() if count > MOST_FAILURES} == {}
