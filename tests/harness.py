"""Runs the command in a forked copy of this process: as isolated as a new one, without its start-up.

Windows cannot fork. There it runs in this process, and what it has changed is put back.
"""

import _thread
import gc
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

import fxjit.cli.front
import fxjit.cli.native
import fxjit.cli.run
import fxjit.cli.targets
import fxjit.engine.cache
import fxjit.engine.learning
import fxjit.engine.linking
import fxjit.interpreter.evaluator
import fxjit.specialize.ir.verifier  # noqa: F401
from fxjit.cli import run_command
from fxjit.core.limits import CHECKING_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE, Limits
from fxjit.core.stages import SECONDS
from fxjit.core.store import STORE, cache_folder
from fxjit.core.system import IS_WINDOWS
from fxjit.engine.compiling import compile_program, runtime
from fxjit.engine.process import Process
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Target

ROOT = Path(__file__).parent.parent
ENGINES = {"interpreter": "--interpret", "O0": "-O0", "O3": "-O3"}
CRASHED = 99
FORCED = {"FXJIT_FORCE_PARALLEL": "1"}
COMMON_ENTRIES = []
EVERY_PASS = {VERIFYING_VARIABLE: "1"}
HAS_CC = bool(shutil.which("gcc" if IS_WINDOWS else "cc"))
needs_cc = pytest.mark.skipif(not HAS_CC, reason="build links with a C compiler")
needs_posix = pytest.mark.skipif(
    IS_WINDOWS, reason="it needs a fork, a signal, a terminal or a kind of file of Linux's"
)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def warm_up():
    """Loads the compiler and builds the base, so that no child has to. Typed core is verified, and all native runs
    check their memory and start in optimised code."""
    os.environ.update({CHECKING_VARIABLE: "1", VERIFYING_VARIABLE: "last", SWITCH_VARIABLE: "0"})
    compile_program(load_program(decode("warm-up", b"1")), NO_PROFILE, Target(0, is_checking=True))
    COMMON_ENTRIES.extend(Path(cache_folder()).iterdir())
    gc.freeze()


def command(*words, **settings):
    return captured(lambda: run_command([str(word) for word in words]), **settings)


def captured(work, stdin=b"", cwd=None, timeout=120, env=None, isolated=True):
    """The work gives an exit code. Unless it is `isolated`, it runs in this process, which loses its own streams."""
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        given.write(stdin.encode() if isinstance(stdin, str) else stdin)
        given.seek(0)

        def redirected():
            for number, stream in enumerate((given, out, err)):
                os.dup2(stream.fileno(), number)
            sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
            os.environ.update(env or {})
            os.chdir(cwd or ".")
            return work()

        code = (undone_afterwards if IS_WINDOWS else in_child)(redirected, timeout) if isolated else redirected()
        out.seek(0)
        err.seek(0)
        return Outcome(code, out.read().decode(), err.read().decode(errors="replace"))


def in_child(work, timeout=0):
    """Gives the exit code of a fork that does the work."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    code = CRASHED
    try:
        if timeout:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(timeout)
        code = work()
    except BaseException:
        os.write(2, traceback.format_exc().encode())
    finally:
        os._exit(code)


def undone_afterwards(work, timeout):
    """Gives the exit code of the work, or -1 if it had to be interrupted."""
    descriptors, streams, folder = [*map(os.dup, range(3))], (sys.stdout, sys.stderr), os.getcwd()
    is_late, earlier = threading.Event(), set(threading.enumerate())
    timer = threading.Timer(timeout, lambda: (is_late.set(), _thread.interrupt_main()))
    timer.start()
    try:
        with mock.patch.dict(os.environ), mock.patch.object(STORE, "may_write", True):
            code = work()
            sys.stdout.flush()
        return -1 if is_late.is_set() else code
    finally:
        timer.cancel()
        for each in set(threading.enumerate()) - earlier:  # The compiler may still be at work beside the run.
            each.join()
        for number, kept in enumerate(descriptors):
            os.dup2(kept, number)
            os.close(kept)
        sys.stdout, sys.stderr = streams
        os.chdir(folder)
        SECONDS.clear()


def run(source, *words, **settings):
    return command("--no-cache", "-e", source, *words, **settings)


def cached_run(source, *words, **settings):
    """For a program that is run on many inputs."""
    return command("-e", source, *words, **settings)


def spawn(*words, python_options=(), **settings):
    """The command as a process of its own, for what a fork cannot show."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *python_options, "-m", "fxjit", *map(str, words)], **streams | settings)


def _heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


# For a new process. It would ignore Ctrl-C if the tests run in the background, and on Windows it needs its own console.
INTERRUPTIBLE = {"creationflags": subprocess.CREATE_NO_WINDOW} if IS_WINDOWS else {"preexec_fn": _heed_ctrl_c}


def press_ctrl_c(process):
    if IS_WINDOWS:
        subprocess.run([sys.executable, "-I", ROOT / "tests/windows_console.py", "interrupt", str(process.pid)])
    else:
        process.send_signal(signal.SIGINT)


def finished(process):
    out, err = process.communicate(timeout=120)
    return Outcome(process.returncode, (out or b"").decode(), (err or b"").decode())


def on_terminal(*words, **settings):
    """A process whose output and errors go to a pseudo-terminal, and the descriptor to read them from."""
    reader, terminal = os.openpty()
    process = spawn(*words, stdout=terminal, stderr=terminal, **settings)
    os.close(terminal)
    return process, reader


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert IS_WINDOWS or select.select([descriptor], [], [], 60)[0], f"no {wanted!r} in {seen!r}"
        seen += (chunk := os.read(descriptor, 4096))
        assert chunk, f"no {wanted!r} in {seen!r}"
    return seen


def run_objects(executable):
    """Gives the exit code of code that was compiled with the runtime that checks its memory."""
    return Process(runtime(True).layouts, [], Limits()).run(executable)


def own_cache(folder):
    """A value for XDG_CACHE_HOME, with the base already there."""
    (cache := Path(folder, "cache/fxjit")).mkdir(0o700, parents=True)
    for entry in COMMON_ENTRIES:
        shutil.copy(entry, cache)
    return str(cache.parent)
