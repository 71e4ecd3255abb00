"""What a team of threads shares: the loop that it works on, and its helpers."""

from typing import Annotated

from ..machine.subset import Array, Bytes, Struct, Word
from ..machine.system import SYNC_WORDS
from ..machine.vectors import Vector
from ..memory.blocks import Header, Large, Object
from ..run.state import SIZE_CLASSES, Run

MOST_THREADS = 1024
TALLIES = 64


class Job(Struct):
    """A loop under watch. Its elements before `done` have gone into `result`."""

    loop: Word
    site: int
    count: int
    sifts: int
    done: int
    result: Word
    # After trouble: the first element that no helper finished, and the end of the batch where it arose.
    before_trouble: int
    past_trouble: int

    # For `pacing`. Times are in nanoseconds, and a pace is that of one element.
    account: int
    earned: int
    worthwhile: int  # 0 for a loop that stays on its thread, whatever it takes.
    opened_at: int
    started_at: int
    size: int  # Of the batch that was started then, or 0 if it was the team's turn.
    next_size: int
    pace: float
    last_pace: float
    least_pace: float

    looks_ahead: int  # It is a fold, and `result` only a chunk of what is to be folded.
    least_chunk: int


class Sum(Struct):
    """Whole numbers that a team is adding up. The last three are changed atomically."""

    kind: int
    items: int
    count: int
    next: Annotated[Array[int], 1]
    total: Annotated[Array[int], 1]
    misfits: Annotated[Array[int], 1]


class Helper(Struct):
    run: Run
    position: int
    thread: Annotated[Array[int], 1]
    wake: Annotated[Array[int], SYNC_WORDS]
    stack: int
    stack_size: int
    timer: Annotated[Array[int], 1]
    is_ending: int

    start: int
    stop: int
    pace: int  # The elements that it can do in the time that a batch should take.
    kept: Vector  # For each batch of a filter, the kind and the length of what passed, and then its raw elements.
    kept_read: int

    tallied: Annotated[Array[Header], TALLIES]
    tallies: Annotated[Array[int], TALLIES]
    pending: Vector
    recounted: Vector

    chunk: Bytes
    chunk_left: int
    free_bytes: int
    last_large: Large
    last_free: Annotated[Array[Object], SIZE_CLASSES]


class Team(Struct):
    news: Annotated[Array[int], SYNC_WORDS]
    owner: Run
    process: int
    allowance: int
    chunk_allowance: int

    errand: object  # In place of a job: a function of the runtime's for each thread to call.
    errands_argument: int

    job: Job
    next: int
    stop: int
    stack_left: int
    busy: int
    trouble: int
    turns: Vector  # The helper of each batch of a filter, in order.

    time_to_freeze: int  # Negative once freezing has failed.
    frozen: Vector
    pending: Vector

    size: int  # So many of the helpers are at work on this job.
    thread_count: int
    helpers: Annotated[Array[Helper], MOST_THREADS]
