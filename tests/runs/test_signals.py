"""SIGTERM and SIGHUP end a run by that signal, and its output is not lost."""

import os
import signal
import subprocess

import pytest
from harness import command, finished, needs_cc, read_until, spawn

from fxjit.core.limits import SWITCH_VARIABLE

# A write to standard error would flush the output. To open a pipe for reading does not, and the test can wait for that.
OPENING = 'print("kept"); right(fgets("pipe"),"");'
SPIN = "spin: ?(x){x=0: 0, spin(x)};"


def stopped(process, folder, number):
    with open(folder / "pipe", "w"):
        pass
    process.send_signal(number)
    return finished(process)


@pytest.fixture
def folder(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    return tmp_path


@pytest.mark.parametrize(
    ("words", "rest", "number"),
    [
        (["--interpret"], "spin(1)", signal.SIGTERM),
        (["--interpret"], 'fgets("pipe")', signal.SIGHUP),
        (["-O0"], "spin(1)", signal.SIGHUP),
        (["-O0"], 'fgets("pipe")', signal.SIGTERM),
        (["-O0", "--threads", 2], "tabulate(9,spin)", signal.SIGTERM),
        ([], "spin(1)", signal.SIGTERM),
    ],
    ids=["interpreted", "interpreted and waiting", "native", "waiting", "on threads", "in quick code"],
)
def test_output_is_flushed_and_the_signal_ends_the_process(words, rest, number, folder):
    env = os.environ | {"FXJIT_FORCE_PARALLEL": "1", SWITCH_VARIABLE: "0" if words else str(10**12)}
    process = spawn("-e", SPIN + OPENING + rest, *words, cwd=folder, env=env)
    assert stopped(process, folder, number) == (-number, "kept\n", "")


@needs_cc
def test_an_executable_does_the_same_and_leaves_an_ignored_signal_alone(folder):
    assert command("build", "-O0", "-e", SPIN + OPENING + "spin(1)", "-o", folder / "app").code == 0
    process = subprocess.Popen(["nohup", "./app"], cwd=folder, stdin=subprocess.DEVNULL, stdout=-1, stderr=-1)
    with open(folder / "pipe", "w"):
        process.send_signal(signal.SIGHUP)
    process.terminate()
    assert finished(process) == (-signal.SIGTERM, "kept\n", "")


@pytest.mark.parametrize("engine", ["--interpret", "-O0"])
def test_a_reader_that_takes_nothing_does_not_keep_the_process_alive(engine):
    process = spawn("-e", 'f: ?(n){right(print("line"),n)>0: f(n+1), _true: 0}; f(1)', engine)
    read_until(process.stdout.fileno(), b"line")
    process.terminate()
    assert process.wait(60) == -signal.SIGTERM
    process.communicate()
