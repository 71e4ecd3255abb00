"""What outlives a run, and so lies outside its heap."""

from typing import TYPE_CHECKING, Annotated

from ..machine.subset import I32, U8, Array, Bytes, Struct, size_of
from ..system import SYNC_WORDS

if TYPE_CHECKING:
    from .state import Run

MOST_SLIPS = 1024
SIGHTING_BITS = 15


class Input(Struct):
    """What has been read from standard input, but not by a program yet. All runs in a process share it.

    The mutex also guards each `Session`.
    """

    mutex: Annotated[Array[int], SYNC_WORDS]
    data: Bytes
    capacity: int
    start: int
    stop: int
    searched: int  # So many bytes from the start hold no line feed.
    lines_read: int


class Sighting(Struct):
    parent: int
    label: int
    count: int
    last_seen: int  # In looks.


class Watch(Struct):
    """The host's terms for asking it for better code, and what has been seen so far: see `watching`."""

    patience: int  # The units of work that may be lost.
    tolerance: int  # With more nanoseconds than this for each unit, the loss is forgiven. 0 for never.
    most_failures: int  # Of one guard, whatever they cost. 0 for any number.
    is_urgent: int  # It is to ask as soon as it can. Another thread may set this.
    is_observing: int  # Some of the program is generic code only because it has not been hot so far.
    heeds_clock: int
    lost: int
    losing_since: int
    looks: int
    failure_count: int
    sighting_count: Annotated[Array[int], 1]
    slots: Annotated[Array[I32], 2 << SIGHTING_BITS]
    sightings: Annotated[Array[int], size_of(Sighting) // 8 << SIGHTING_BITS]


class Outcome(Struct):
    """What a read or a write of a file gave: a string, or the message of an error."""

    next: "Outcome"
    history: int
    is_error: int
    kind: int
    length: int
    data: Array[U8]


class Cell(Struct):
    """Which cell of a notebook is at work, or 0; and a number that is another each time that a cell is run."""

    number: int
    run: int


class Places(Struct):
    """Where each site is in today's text, which the code does not know. The files' names follow the rows."""

    count: int
    rows: Array[int]  # Of a site, the offset of a name from the start of all this, a line and a column.


class Session(Struct):
    """What the runs of one program share. The host starts it as zeros."""

    input: Input
    shares_globals: int  # Its runs take turns, and are linked from `first_run`.
    watch: Watch
    cell: Cell
    first_run: "Run"
    # The journal: see `io/journal.py`.
    keeps_journal: int
    effect_count: int
    effects_left: int  # That an earlier run has had, and this one not yet.
    history: int
    whole_history: int
    journal_size: int
    first_outcome: Outcome
    next_outcome: Outcome
    last_outcome: Outcome
    is_in_effect: int
    bad_line: int  # The number of the first line of input that was no text; negative once that has been said.
    places: Places
    slips: Annotated[Array[int], MOST_SLIPS]  # A hash table of the guards and errors that have been reported.
    written_files: Annotated[Array[int], 1]  # The root of a tree: see `io/written_files.py`.
