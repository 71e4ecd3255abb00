"""Lines for whoever is testing the runtime itself."""

from ..machine import libc
from ..machine.subset import scratch
from ..system import STDERR, write_all

NOTE_BYTES = 512


def write_note(format: bytes, first: int, second: int) -> None:
    """A string goes by its address."""
    text = scratch(NOTE_BYTES)
    write_all(STDERR, text, min(libc.snprintf(text, NOTE_BYTES, format, first, second), NOTE_BYTES - 1))
