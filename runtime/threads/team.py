"""What threads share. A team has a loop, and helpers from the pool. A helper may own a team in its turn."""

from typing import Annotated, cast

from ..machine.subset import Array, Struct, Word, inline
from ..machine.vectors import Vector
from ..memory.blocks import Header, Large, Object
from ..run.state import SIZE_CLASSES, Run
from ..system import SYNC_WORDS, THREAD_WORDS, Thread

MOST_THREADS = 1024
TALLIES = 64
WORTHWHILE = 130_000  # In nanoseconds: the least work that is worth a team.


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
    losses: int
    is_fork: int  # Its elements are calls that stand side by side.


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
    team: "Team"
    position: int
    next_spare: "Helper"
    thread: Annotated[Array[int], THREAD_WORDS]
    wake: Annotated[Array[int], SYNC_WORDS]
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

    work: int  # See `spans`.
    span: int
    waited: int  # See `lending`.

    free_bytes: int
    last_large: Large
    last_free: Annotated[Array[Object], SIZE_CLASSES]


class Team(Struct):
    news: Annotated[Array[int], SYNC_WORDS]
    owner: Run
    is_at_work: int
    cores: int  # Those that it has taken, and not yet given back.
    is_lent: int
    memory_left: int  # The owner's, if all is thrown away.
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
    helpers: Annotated[Array[Helper], MOST_THREADS]


class Pool(Struct):
    """Times are in nanoseconds."""

    root: Run
    process: int
    idle_cores: int
    count: int
    helpers: Annotated[Array[Helper], MOST_THREADS]
    spare: Helper  # The first of a list.
    spare_without_thread: Helper

    # See `heartbeat`.
    pacemaker: Annotated[Array[int], THREAD_WORDS]
    alarm: Annotated[Array[int], SYNC_WORDS]
    next_beat: int  # 0 for none.
    interval: int
    patience: int
    is_ending: int

    counts: Annotated[Array[int], SYNC_WORDS]  # See `lending`.
    lends_in_vain: int
    counts_spans: int


@inline
def thread_of(helper: Helper) -> Thread:
    """One that is lent a thread has no stack."""
    return cast(Thread, helper.thread)


@inline
def pacemaker_of(pool: Pool) -> Thread:
    return cast(Thread, pool.pacemaker)
