"""Tells a user at a terminal what they are waiting for, and takes the words back afterwards."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from fxjit.core.terminal import complain

COMPILING = "compiling"
PREPARING = "compiling the runtime, which only the first run has to do"
NOTICEABLE_SECONDS = 1.0


class _Line:
    is_wanted = False  # Only the command wants it. A library keeps quiet.
    shown = ""

    def show(self, text: str) -> None:
        """Whatever the program has written before it on the line stays."""
        text = text and f"fxjit: {text}..."
        if os.environ.get("TERM") == "dumb":
            complain(text and text + "\n")
        elif text or self.shown:
            complain("\b" * len(self.shown) + "\x1b[K" * bool(self.shown) + text)
            self.shown = text


LINE = _Line()


@contextmanager
def waiting(reason: str = COMPILING, seconds: float = NOTICEABLE_SECONDS) -> Iterator[None]:
    if not (LINE.is_wanted and os.isatty(2)):
        yield
        return
    import threading

    timer = threading.Timer(seconds, LINE.show, [reason])
    is_waited_for = threading.current_thread() is threading.main_thread()
    try:
        if is_waited_for:
            timer.start()
    except RuntimeError:  # There is no room for a thread.
        pass
    try:
        yield
    finally:
        timer.cancel()
        if timer.ident:
            timer.join()
            LINE.show("")
