"""All the state of one run of a program. Every function of compiled code takes it as its first argument."""

from typing import TYPE_CHECKING, Annotated, cast

from ..machine.subset import I32, U8, Array, Bytes, Ptr, Raw, Struct, Word, inline, size_of
from ..machine.vectors import Vector
from ..system import SYNC_WORDS, Context
from .program import Code, Program, RowFormat
from .session import Session

# These are forward declarations: only the parts that define them look inside.
if TYPE_CHECKING:
    from ..memory.blocks import Large
    from ..threads.team import Helper, Pool, Team

BEATING = 1 << 62
LARGEST_POOLED = 512
SIZE_CLASSES = LARGEST_POOLED // 8 + 1
SPARE_SIZES = 4
OUTPUT_BYTES = 1 << 16
COMPLAINT_BYTES = 256
MOST_INPUTS = 64
ACCOUNT_BITS = 10
TRIAL_LENGTH = 1024
REMEMBERED_KEYS = 1024

# Enough for the widest call on top of the fullest partial application.
MAX_ARGUMENTS = 2048


class Outgoing(Struct):
    """Bytes for the host to write, to a standard stream. That is 0 if there are none."""

    stream: int
    data: Bytes
    size: int


class Run(Struct):
    arguments: Annotated[Array[Word], MAX_ARGUMENTS]
    stack_limit: int
    poll_limit: Annotated[Array[int], 1]  # The same, or BEATING: see `threads/heartbeat.py`.
    free_blocks: Annotated[Array[Word], SIZE_CLASSES]
    odd_result: Word
    pending_function: Word
    pending_count: int
    pending_site: int
    program: Program
    later_formats: RowFormat  # Of a later program, whose values were copied into this run.
    formats_generation: int
    replacement_count: int
    replacements: Ptr[Code]
    # See `watching`.
    fuel: int
    fuel_given: int
    is_in_generic_code: int
    blamed_guard: int
    blame_left: int
    question: int  # It has stopped to ask this of its host.
    is_superseded: int

    chunk: Bytes
    chunk_left: int
    large_blocks: "Large"
    spare_sizes: Annotated[Array[int], SPARE_SIZES]
    spares: Annotated[Array[int], SPARE_SIZES]
    slow_huge_pages: int  # See `huge_pages`.
    heap_size: int
    memory_left: int
    live_blocks: int
    doomed: Word
    characters: Annotated[Array[Word], 256]

    argument_count: int
    argument_texts: Ptr[Bytes]
    by_line: int
    captured: int  # A bit for each standard stream that the host writes.
    outgoing: Annotated[Array[int], 3]
    session: Session
    next_run: "Run"
    next_idle: "Run"  # Among those that wait for a call from Python.
    holds_input: int
    open_file: int  # One more than the descriptor of a file that is being read or written.
    input_count: int
    inputs: Annotated[Array[int], MOST_INPUTS]  # See `io/chunks.py`.
    is_writing: int
    fatal_signal: int  # It came during that, and ends the process after it.
    output_length: int
    output: Annotated[Array[U8], OUTPUT_BYTES]

    # How it ended, and the UTF-8 of a message about that.
    has_ended: int
    chose_exit: int
    exit_code: int
    complaint: Bytes
    complaint_size: int
    complaint_site: int
    complaint_room: Annotated[Array[U8], COMPLAINT_BYTES]
    suspect: Code  # See `calls/stack.py`.
    suspect_depth: int

    threads: int  # 0 until the default has been looked up.
    eagerness: int  # Positive if every loop goes to the team, however light; 0 until that has been looked up.
    team: "Team"  # The one that it owns.
    helper: "Helper"
    owner: "Run"  # Null, unless this run is a helper in another's team.
    root: "Run"  # The one at the top of those, which has the next two.
    pool: "Pool"
    team_mutex: Annotated[Array[int], SYNC_WORDS]
    borrowed_blocks: Vector
    depth: int  # How many owners it has.
    busy_since: int  # What it has returned from since then has taken that long.
    hearings: int  # How many more loops are to hear the last beat.
    calm_until: int  # After trouble, it splits nothing before this time.
    is_forked: int  # One thread might have had the only hold on what it was given.
    # See `threads/lending.py`.
    is_reader: int
    is_lent: int
    has_counts: int
    may_leak: int
    # Beyond its own thread's time: see `threads/spans.py`.
    further_work: int
    further_span: int
    credits: Annotated[Array[int], 1 << ACCOUNT_BITS]
    light_elements: Annotated[Array[int], 1 << ACCOUNT_BITS]

    stack: Bytes
    stack_end: int
    stack_size: int
    holds: int  # Ctrl-C waits while this is not 0.
    is_interrupted: int
    is_paused: int  # By Ctrl-C, for the host to say whether it goes on.
    host: Annotated[Array[Raw], size_of(Context) // 8]
    guest: Annotated[Array[Raw], size_of(Context) // 8]

    # For the profiler: see `sampling`.
    site: int
    failed_guard: int
    allocations: Annotated[Array[int], 3]
    copied_bytes: Annotated[Array[int], 3]

    saved_ints: Annotated[Array[I32], TRIAL_LENGTH]
    last_found: Annotated[Array[U8], REMEMBERED_KEYS]  # See `locate_text`.

    # See `host/embedding.py`.
    generation: int
    request: int
    answer: int
    subject: Word
    subject_count: int

    # If there is one, it is asked for a global by its index before that is computed, and may give UNSET.
    find_global: object
    global_count: int
    globals: Array[Word]


@inline
def host_of(run: Run) -> Context:
    """Where its thread goes on when it waits or ends."""
    return cast(Context, run.host)


@inline
def guest_of(run: Run) -> Context:
    return cast(Context, run.guest)
