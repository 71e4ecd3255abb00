"""How values, programs and runs lie in memory.

A value of unknown type is one 64-bit word. A number is its own bits. Everything else hides among the negative
NaNs above 0xFFF8..., which no arithmetic produces: the hardware makes only the NaNs 0x7FF8... and 0xFFF8...,
and a word is never used as a number before it is known to be one.

Everything on the heap starts with a `Header`. A count of 0 or less makes it immortal: constants are, and so is
whatever would overflow its count, and for a while what threads share.
"""

from typing import Annotated

from .machine import I32, U8, U16, Array, Bytes, Ptr, Struct, Word

BOOL_TAG = 0xFFF9 << 48
INT32_TAG = 0xFFFA << 48
MARK_TAG = 0xFFFB << 48
HEAP_TAG = 0xFFFC << 48

FALSE = BOOL_TAG
TRUE = BOOL_TAG + 1

# Words that are no values.
PENDING = MARK_TAG  # A result: the tail call noted in the run is still to be made.
UNSET = MARK_TAG + 1  # A global that has not been used yet, or the key of a removed entry.
BEING_SET = MARK_TAG + 2

# The kinds of heap value. The first five are sequences, by what one element takes.
NARROW = 0  # A string with a byte for each code point.
WIDE = 1  # A string with four.
BOOLS = 2  # A list of booleans, a byte each.
NUMBERS = 3  # A list of numbers, whose words need no counting.
WORDS = 4  # Any other list.
ERROR = 5
FUNCTION = 6
DICT = 7
CELL = 8
FIRST_SHAPE = 9  # An object's kind is this plus the index of its shape.

# Indexes into fxjit.core.operators.BUILTIN_TYPES. The types of objects follow.
NUM_TYPE = 0
BOOL_TYPE = 1
INT32_TYPE = 2
STR_TYPE = 3
LIST_TYPE = 4
ANY_TYPE = -1
NO_OPERAND = -2

SMALL_BYTES = 24
LARGEST_POOLED = 256
SIZE_CLASSES = LARGEST_POOLED // 8 + 1
OUTPUT_BYTES = 1 << 16

# Enough for the widest call on top of the fullest partial application.
MAX_ARGUMENTS = 2048

# This much can always be read after the end of a sequence: strings are read eight bytes at a time.
PADDING = 8

# More than the C library's jmp_buf and ucontext_t take on any target, with room to align the latter.
JUMP_WORDS = 64
CONTEXT_WORDS = 640

MOST_THREADS = 1024
ACCOUNT_BITS = 10
# More than the C library's mutex and semaphore take, and a cache line.
SYNC_WORDS = 8

# Trouble that stops a team, beside the exit codes: something must be done in order, or cannot be shared.
NEEDS_ORDER = 200
TOO_SHARED = 201
# The `size` of a helper's window on a list: its booleans must stay packed; and something else was to be put among them.
PINNED = 1
SPILLED = 2
TALLIES = 64

# A site is a place in the source, packed as file, line and column. 0 is no place.
SITE_BITS = 25


class Header(Struct):
    count: I32
    kind: U16
    size: U16  # The members of an object, or the arguments that a function holds.


class Sequence(Header):
    """A string or a list: a window on a buffer that has room to grow at both ends.

    A short one has its buffer in `small`. A view has no `limit`, and its `base` is the sequence that owns
    the buffer.
    """

    length: int
    items: Bytes
    base: Bytes
    limit: Bytes
    small: Annotated[Array[U8], SMALL_BYTES]


class Object(Header):
    """Also a cell, which has one member, and a free block, whose first member links to the next."""

    members: Array[Word]


class Error(Header):
    message: Word
    site: int


class Code(Struct):
    """`entry` takes the run, the caller's site and the point to start at. Its arguments are in the run."""

    entry: Bytes
    arity: int
    has_effect: int


class Function(Header):
    code: Code
    held: Array[Word]


class Entry(Struct):
    hash: int
    key: Word
    value: Word


class Dict(Header):
    """Entries in the order of insertion, and twice as many slots that index them by hash."""

    live: int
    used: int
    capacity: int
    entries: Bytes
    slots: Ptr[I32]


class Shape(Struct):
    type: int
    names: Ptr[Word]


class Global(Struct):
    index: int
    initialiser: Word
    cycle_message: Word


class Overload(Struct):
    """One definition of an operator. It is `function`, unless it needs computing and so has a `source`."""

    left: int
    right: int
    function: Word
    source: Global


class Operator(Struct):
    symbol: Word
    count: int
    overloads: Ptr[Overload]


class Program(Struct):
    step_count: int
    steps: Ptr[Word]
    global_count: int
    shapes: Ptr[Shape]
    type_names: Ptr[Word]
    file_names: Ptr[Bytes]


class Large(Struct):
    """The links before a block from malloc. They let a run that ends early give everything back."""

    previous: "Large"
    next: "Large"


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
    """What the runs of one program share. The host fills in the first two fields, and zeroes the rest."""

    input: Input
    shares_globals: int  # Its runs take turns, and are linked from `first_run`.
    first_run: "Run"
    written_files: Annotated[Array[int], 1]  # The root of a search tree of the C library's.


class Run(Struct):
    """All the state of one run of a program."""

    arguments: Annotated[Array[Word], MAX_ARGUMENTS]
    stack_limit: int
    free_blocks: Annotated[Array[Word], SIZE_CLASSES]
    odd_result: Word
    pending_function: Word
    pending_count: int
    pending_site: int
    program: Program

    chunk: Bytes
    chunk_left: int
    large_blocks: Large
    memory_left: int
    live_blocks: int
    doomed: Word
    characters: Annotated[Array[Word], 256]

    argument_count: int
    argument_texts: Ptr[Bytes]
    by_line: int
    session: Session
    next_run: "Run"
    holds_input: int
    open_file: int  # One more than the descriptor of a file that is being read or written.
    output_length: int
    output: Annotated[Array[U8], OUTPUT_BYTES]

    # How it ended, and the UTF-8 of a message about that.
    has_ended: int
    chose_exit: int
    exit_code: int
    complaint: Bytes
    complaint_size: int
    complaint_site: int

    threads: int  # 0 until the default has been looked up.
    eagerness: int  # Positive if every loop goes to the team, however light; 0 until that has been looked up.
    team: "Team"
    helper: "Helper"  # Null, unless this run serves another's team.
    credits: Annotated[Array[int], 1 << ACCOUNT_BITS]
    light_elements: Annotated[Array[int], 1 << ACCOUNT_BITS]

    stack: Bytes
    stack_size: int
    holds: int  # Ctrl-C waits while this is not 0.
    is_interrupted: int
    is_paused: int  # By Ctrl-C, for the host to say whether it goes on.
    is_waiting: int
    host: Annotated[Array[int], JUMP_WORDS]
    guest: Annotated[Array[int], JUMP_WORDS]
    context: Annotated[Array[int], CONTEXT_WORDS]

    generation: int
    answer: int
    answered: Word
    script: Word

    global_count: int
    globals: Array[Word]


class Trail(Struct):
    items: Ptr[int]
    count: int
    capacity: int


class Job(Struct):
    """A loop under watch. Its elements before `done` have gone into `result`."""

    loop: Word
    site: int
    count: int
    sifts: int
    done: int
    result: Word
    # After trouble: the first element that no helper finished, and the end of the stretch where it arose.
    before_trouble: int
    past_trouble: int


class Helper(Struct):
    run: Run
    thread: Annotated[Array[int], 1]
    wake: Annotated[Array[int], SYNC_WORDS]
    stack: int
    stack_size: int
    is_signalled: int

    start: int
    stop: int
    pace: int  # The elements that it can do in the time that a stretch should take.
    made_words: int
    kept: Trail  # For each stretch of a filter, how many elements passed, and then those.
    kept_read: int

    tallied: Annotated[Array[Header], TALLIES]
    tallies: Annotated[Array[int], TALLIES]
    pending: Trail
    recounted: Trail

    borrowed: Trail
    chunk: Bytes
    chunk_left: int
    free_bytes: int
    last_large: Large
    last_free: Annotated[Array[Object], SIZE_CLASSES]


class Team(Struct):
    mutex: Annotated[Array[int], SYNC_WORDS]
    news: Annotated[Array[int], SYNC_WORDS]
    owner: Run
    process: int
    is_closing: int
    allowance: int

    job: Job
    next: int
    stop: int
    stack_left: int
    busy: int
    trouble: int
    turns: Trail  # The helper of each stretch of a filter, in order.

    time_to_freeze: int  # Negative once freezing has failed.
    frozen: Trail
    pending: Trail

    size: int  # So many of the helpers are at work on this job.
    thread_count: int
    helpers: Annotated[Array[Helper], MOST_THREADS]
