"""Times whole processes on one core, and writes figures into docs/performance.md."""

import ctypes
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs/performance.md"
FXJIT = [str(Path(sys.executable).with_name("fxjit"))]
PR_SET_CHILD_SUBREAPER = 36


class Measurement(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def prepare() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def measure(command: Sequence[object]) -> Measurement:
    """A child's peak memory starts at its parent's, so a small shell starts it, and this process adopts it."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        subprocess.run(["sh", "-c", '"$@" &', "sh", *map(str, command)], stdout=output, check=True)
        _, status, usage = os.wait4(-1, 0)
        seconds = time.perf_counter() - started
        if status:
            sys.exit(f"failed with status {os.waitstatus_to_exitcode(status)}: {' '.join(map(str, command))}")
        output.seek(0)
        return Measurement(seconds, usage.ru_maxrss / 1024, output.read().decode())


def table(heading: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [heading, ["---", *["---:"] * (len(heading) - 1)], *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{model.group(1) if model else os.uname().machine}, {os.cpu_count()} cores, Python {sys.version.split()[0]}"


def publish(section: str, text: str, write: bool) -> None:
    """Prints the text. With `write`, it also replaces what stands between the section's markers in the manual."""
    print(text)
    if write:
        start, end = f"<!-- {section} -->\n", f"<!-- /{section} -->"
        before, _, rest = PAGE.read_text(encoding="utf-8").partition(start)
        PAGE.write_text(before + start + text + end + rest.partition(end)[2], encoding="utf-8")
