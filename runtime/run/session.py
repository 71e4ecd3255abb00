"""What outlives a run, and so lies outside its heap."""

from typing import TYPE_CHECKING, Annotated

from ..machine.subset import Array, Bytes, Struct
from ..machine.system import SYNC_WORDS

if TYPE_CHECKING:
    from .state import Run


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


class Session(Struct):
    """What the runs of one program share. The host fills in the first three fields, and zeroes the rest."""

    input: Input
    shares_globals: int  # Its runs take turns, and are linked from `first_run`.
    patience: int
    first_run: "Run"
    written_files: Annotated[Array[int], 1]  # The root of a search tree of the C library's.
