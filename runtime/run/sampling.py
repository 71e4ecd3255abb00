"""What the profiling runtime records: stacks, taken by a timer and at every so many allocations and copied bytes.

Code in this flavour keeps frame pointers, so a stack is a linked list. The C library's may not, so when the timer
finds a thread there, the way back into compiled code is searched for. `fxjit.tools.profiler` reads the samples.
"""

from typing import Annotated, cast

from ..machine.subset import (
    Array,
    Ptr,
    Raw,
    Struct,
    add_atomically,
    address,
    cold,
    copy_bytes,
    exported,
    frame_pointer,
    inline,
    scratch,
    set_bytes,
    size_of,
    the,
    unlikely,
    unsigned_shift,
)
from ..system import GOLDEN, last_failure, sample_every, set_failure
from .state import Run

DEEPEST_SAMPLE = 96
SEARCHED_WORDS = 400
CANDIDATES = 6
MOST_RUNS = 1025
# The interval between samples of a count grows with the count, so a small one is exact and a large one cheap.
SAMPLES_PER_DOUBLING = 2000

TIME_SAMPLE = 1
ALLOCATION_SAMPLE = 2
COPY_SAMPLE = 3


class Sample(Struct):
    words: int
    kind: int
    weight: int
    site: int  # Of the innermost call of a function value, whose caller may have left the stack.
    failed_guard: int  # The last one; negative if it failed before the sample before this.
    thread: int  # As its stack.
    program_counter: int
    # If the innermost function has no frame of its own yet, one of these is its return address.
    candidates: Annotated[Array[int], CANDIDATES]
    returns: Array[int]


SAMPLE_BYTES = size_of(Sample) + 16 * DEEPEST_SAMPLE


class Profile(Struct):
    """The host fills in the fields up to `used`."""

    buffer: Ptr[int]
    capacity: int
    code: Annotated[Array[int], 4]  # Where the program's code starts and ends, and then the base's.
    registers: Annotated[Array[int], 4]  # The words of a signal's context with pc, sp, fp and any link register.
    microseconds: int
    used: Annotated[Array[int], 1]

    time_weight: int
    run_count: int
    runs: Annotated[Array[Run], MOST_RUNS]
    # The stack of the run that owns the team, which its helpers' stacks are taken to stand on.
    owner_depth: int
    owner_returns: Annotated[Array[int], DEEPEST_SAMPLE]


@exported
def fx_profile() -> Profile:
    return the(Profile)


def start_sampling(run: Run) -> None:
    """For each run, before it starts. The first sets the timer going."""
    profile = the(Profile)
    profile.runs[profile.run_count] = run
    profile.run_count += 1
    run.allocations[2] = run.copied_bytes[2] = run.allocations[0] = run.copied_bytes[0] = 1
    if not run.owner:
        set_timer(profile, 1)


def stop_sampling() -> None:
    set_timer(the(Profile), 0)
    the(Profile).run_count = 0


def set_timer(profile: Profile, weight: int) -> None:
    profile.time_weight = weight
    sample_every(weight * profile.microseconds, fx_sample)


def note_owners_stack(run: Run) -> None:
    the(Profile).owner_depth = walked(run, frame_pointer(), the(Profile).owner_returns)


@inline
def count_towards_sample(run: Run, counter: Ptr[int], kind: int, amount: int) -> None:
    """A counter is what is left until its next sample, its total, and the interval that it started from."""
    counter[0] -= amount
    if unlikely(counter[0] <= 0):
        sample_count(run, counter, kind)


@cold
def sample_count(run: Run, counter: Ptr[int], kind: int) -> None:
    sample, weight = new_sample(cast(Sample, scratch(SAMPLE_BYTES)), run, kind), counter[2] - counter[0]
    counter[1] += weight
    # An interval that never varied could keep in step with a loop.
    longest = 2 * counter[1] // SAMPLES_PER_DOUBLING + 1
    counter[0] = counter[2] = 1 + unsigned_shift(counter[1] * GOLDEN, 20) % longest
    sample.weight = weight
    store_sample(run, sample, frame_pointer())


@exported
def fx_sample(number: int, details: object, context: Ptr[int]) -> None:
    """A helper that works on its owner's stack comes after the owner."""
    profile, failure, found = the(Profile), last_failure(), cast(Run, 0)
    for index in range(profile.run_count):
        run = profile.runs[index]
        if address(run.stack) <= context[profile.registers[1]] < run.stack_end:
            found = run
    if found:
        sample_time(profile, found, context)
    set_failure(failure)


def sample_time(profile: Profile, run: Run, context: Ptr[int]) -> None:
    sample = new_sample(cast(Sample, scratch(SAMPLE_BYTES)), run, TIME_SAMPLE)
    stack, frame = cast(Ptr[Raw], context[profile.registers[1]]), context[profile.registers[2]]
    sample.weight, sample.program_counter = profile.time_weight, context[profile.registers[0]]
    run.failed_guard = min(run.failed_guard, -run.failed_guard)
    sample.candidates[0] = context[profile.registers[3]] if profile.registers[3] else stack[0]
    if not is_compiled_code(sample.program_counter):
        found = 1
        for index in range(1, min(SEARCHED_WORDS, (run.stack_end - address(stack)) >> 3)):
            if found < CANDIDATES and is_compiled_code(stack[index]):
                sample.candidates[found] = stack[index]
                found += 1
            if not is_frame(run, frame, address(stack)):
                frame = stack[index - 1]
    store_sample(run, sample, frame if frame >= address(stack) else 0)
    # A long run is sampled ever more thinly, so that the buffer does for any length.
    if 0 < profile.time_weight <= 1 << profile.used[0] // (profile.capacity >> 5) >> 1:
        set_timer(profile, 2 * profile.time_weight)


def is_compiled_code(place: int) -> bool:
    code = the(Profile).code
    return code[0] <= place < code[1] or code[2] <= place < code[3]


def is_frame(run: Run, frame: int, lowest: int) -> bool:
    return lowest <= frame <= run.stack_end - 16 and frame & 7 == 0 and is_compiled_code(cast(Ptr[Raw], frame)[1])


def walked(run: Run, frame: int, returns: Ptr[int]) -> int:
    """Writes the return addresses from this frame outwards, and gives how many."""
    depth, lowest = 0, address(run.stack)
    while depth < DEEPEST_SAMPLE and is_frame(run, frame, lowest):
        returns[depth] = cast(Ptr[Raw], frame)[1]
        depth, lowest, frame = depth + 1, frame + 16, cast(Ptr[Raw], frame)[0]
    return depth


def new_sample(sample: Sample, run: Run, kind: int) -> Sample:
    set_bytes(sample, 0, size_of(Sample))
    sample.kind, sample.site, sample.failed_guard, sample.thread = kind, run.site, run.failed_guard, address(run.stack)
    return sample


def store_sample(run: Run, sample: Sample, frame: int) -> None:
    profile, depth = the(Profile), walked(run, frame, sample.returns)
    inherited = profile.owner_depth if run.owner and run.stack != run.root.stack and depth < DEEPEST_SAMPLE else 0
    copy_bytes(sample.returns + depth, profile.owner_returns, 8 * inherited)
    sample.words = size_of(Sample) // 8 + depth + inherited
    start = add_atomically(profile.used, sample.words)
    if start + sample.words <= profile.capacity:
        copy_bytes(profile.buffer + start, sample, 8 * sample.words)
