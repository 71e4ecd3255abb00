"""SIGTERM and SIGHUP end the process as they would any other, but only once its output is written.

`runtime/host/fatal_signals.py` does the same for native code.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

PATIENCE = 2  # Seconds to wait for a reader that takes no output.


@contextmanager
def flushing_first(flush_and: Callable[[Callable[[], None]], None]) -> Iterator[None]:
    """A signal that is ignored, as under nohup, or that has a handler, is left alone. Windows sends neither."""

    def terminate(number: int, _frame: object) -> None:
        signal.signal(signal.SIGALRM, lambda *_: _die_by(number))
        signal.alarm(PATIENCE)
        flush_and(partial(_die_by, number))

    numbers = [signal.SIGTERM, signal.SIGHUP] if hasattr(signal, "SIGHUP") else []
    heeded = [each for each in numbers if signal.getsignal(each) is signal.SIG_DFL]
    for each in heeded:
        signal.signal(each, terminate)
    try:
        yield
    finally:
        for each in heeded:
            signal.signal(each, signal.SIG_DFL)


def _die_by(number: int) -> None:
    """The first process of a container is not ended by a signal that it does not handle."""
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)
