"""What outlives a run, and so lies outside its heap."""

from typing import TYPE_CHECKING, Annotated

from ..machine.subset import U8, Array, Bytes, Struct
from ..machine.system import SYNC_WORDS

if TYPE_CHECKING:
    from .state import Run

MOST_SLIPS = 1024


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


class Warming(Struct):
    """The host's terms for a run in quickly compiled code, and then its progress. Times are in nanoseconds."""

    is_ready: int  # Optimised code is waiting, or is to be waited for. Another thread may set this.
    first_fuel: int
    hot_after: int
    may_compile_beside: int
    start_compiling: object  # Gives 1 if that goes on in another thread.
    optimised: object  # Waits for the program.
    is_hot: int
    hot_at: int
    next_look: int
    heap_size: int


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


class Session(Struct):
    """What the runs of one program share. The host fills in the first four fields, and zeroes the rest."""

    input: Input
    shares_globals: int  # Its runs take turns, and are linked from `first_run`.
    patience: int
    cell: Cell
    first_run: "Run"
    warming: Warming
    # The journal: see `io/journal.py`.
    effects_left: int  # That the first run has had, and the second not yet.
    history: int
    first_history: int
    journal_size: int
    first_outcome: Outcome
    last_outcome: Outcome
    is_in_effect: int
    may_have_moved: int  # Its text may have a new layout, which the host knows.
    slips: Annotated[Array[int], MOST_SLIPS]  # A hash table of the keys of the guards that have been reported.
    written_files: Annotated[Array[int], 1]  # The root of a search tree of the C library's.
