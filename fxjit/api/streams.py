"""What a call writes. It goes to whatever Python has in place of the standard stream."""

import sys
from contextlib import suppress

from fxjit.core.files import write_all

STDOUT = 1


def write(number: int, data: bytes) -> None:
    """To the real one it writes straight, after what Python has buffered."""
    stream, real = (sys.stdout, sys.__stdout__) if number == STDOUT else (sys.stderr, sys.__stderr__)
    if stream is not real:
        if stream:
            stream.write(data.decode(errors="replace"))
        return
    if stream:
        with suppress(OSError, ValueError):
            stream.flush()
    try:
        write_all(number, data)
    except OSError as failure:
        if number == STDOUT:
            raise type(failure)(failure.errno, f"cannot write to standard output: {failure.strerror}") from None
