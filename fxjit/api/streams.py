"""What a call writes, where Python has put something else in place of a standard stream."""

import sys
from contextlib import suppress

from fxjit.core.files import write_all

STDOUT = 1


def captures_output() -> bool:
    """If not, the runtime writes by itself, and what Python has buffered goes first."""
    if sys.stdout is not sys.__stdout__:
        return True
    if sys.stdout:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
    return False


def write(number: int, data: bytes) -> None:
    stream = sys.stdout if number == STDOUT else sys.stderr
    if stream is sys.__stderr__:
        with suppress(OSError):
            write_all(number, data)
    elif stream and data:
        stream.write(data.decode(errors="replace"))
