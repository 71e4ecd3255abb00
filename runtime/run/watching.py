"""Counts the time that a run loses in generic code, and turns to the host when better code would pay.

Time is counted in units of work, so that the same run asks at the same point on any machine. A call from the user's
generic code is one unit, and so is each call that the library makes for it: their sites are marked WATCHED. A failed
guard and a copy cost a few more. Each burns fuel, and only when that is out does the run look up.

What the run sees goes into a table of sightings, which `fxjit.engine.sightings` reads. It is a trie: a sighting has a
label and a parent, which is a topic or another sighting. Helper threads write to it without a lock. A race loses a
count or makes a second sighting of one thing, and a profile decides only speed.
"""

from typing import cast

from ..machine.subset import PROFILING, add_atomically, address, cold, inline, op, size_of, unlikely, unsigned_shift
from ..system import GOLDEN, nanoseconds
from .interrupts import hold_interrupt, let_interrupt
from .program import WATCHED
from .session import SIGHTING_BITS, Sighting, Watch
from .state import Run
from .termination import NEEDS_ORDER, SUPERSEDED, leave, switch_out

# What a run asks its host about.
IS_LOSING = 1
JOURNAL_IS_FULL = 2
READS_CLOCK = 3
HAS_RUN_OUT = 4  # Of stack or memory.
HAS_FINISHED = 5

# The topics, each with what its labels are.
WORK = -1  # Sites.
FAILURES = -2  # The numbers of guards.
LOSSES = -3  # Likewise. The count is the work that came after their failures.
ERRORS = -4  # The sites that made them.
CALLS = -5  # The numbers of functions. Under each are its arguments.
RESULTS = -6  # Sites. Under each is what it gave.
OBJECTS = -7  # Their kinds. Under each are its members.
GLOBALS = -8  # Their indexes. Under each is its value.
CHOICES = -16  # Less twice the index of a clause, and 1 more if its guard held. Sites.

UNITS_PER_LOOK = 256
FAILURE_UNITS = 6
COPIED_BYTES_PER_UNIT = 128
LONGEST_BLAME = 64  # In looks.
MOST_PROBES = 24
FOR_EVER = 1 << 62


@inline
def sighting_at(watch: Watch, index: int) -> Sighting:
    return cast(Sighting, address(watch.sightings) + index * size_of(Sighting))


def sighted(watch: Watch, parent: int, label: int) -> int:
    """Counts a sighting, and gives its index. That is 0, which nobody reads, if the table has no room for it."""
    slot = unsigned_shift((label + parent * 0x9E3779B1) * GOLDEN, 63 - SIGHTING_BITS)
    for _ in range(MOST_PROBES):
        index = watch.slots[slot]
        if not index:
            index = watch.slots[slot] = new_sighting(watch, parent, label)
        found = sighting_at(watch, index)
        if not index or (found.label == label and found.parent == parent):
            found.count, found.last_seen = found.count + 1, watch.looks
            return index
        slot = (slot + 1) & (2 << SIGHTING_BITS) - 1
    return 0


@cold
def new_sighting(watch: Watch, parent: int, label: int) -> int:
    index = add_atomically(watch.sighting_count, 1) + 1
    if index >= 1 << SIGHTING_BITS:
        return 0
    made = sighting_at(watch, index)
    made.parent, made.label, made.count = parent, label, 0
    return index


@inline
def note_site(run: Run, topic: int, site: int) -> None:
    if site & WATCHED and run.session.watch.is_observing:
        sighted(run.session.watch, topic, site - WATCHED)


@inline
def burn_fuel(run: Run, units: int) -> None:
    run.fuel -= units
    if unlikely(run.fuel <= 0):
        look_up(run)


def note_work(run: Run, site: int) -> None:
    note_site(run, WORK, site)
    run.is_in_generic_code = 1
    burn_fuel(run, 1)


@inline
def unwatched(run: Run, site: int) -> int:
    """For the way into a clone, whose work is no loss."""
    run.is_in_generic_code = 0
    return site & WATCHED - 1


@inline
def note_copy(run: Run, size: int) -> None:
    """Generic code that has not been scheduled may copy where other code would not."""
    if unlikely(run.is_in_generic_code != 0):
        run.is_in_generic_code = 0
        run.fuel -= size // COPIED_BYTES_PER_UNIT


@op("heap")
@cold
def note_surprise(run: Run) -> None:
    """What follows has not been specialised for the value that has come, so no loss need show: it asks at once."""
    if run.session.watch.patience < FOR_EVER:
        run.session.watch.is_urgent = 1


def note_failed_guard(run: Run, number: int) -> None:
    """Number 0 is a way to the same place that is no guard."""
    if not number:
        return
    if PROFILING:
        run.failed_guard = number
    watch = run.session.watch
    run.blamed_guard, run.blame_left = number, LONGEST_BLAME
    watch.failure_count += 1
    if sighting_at(watch, sighted(watch, FAILURES, number)).count == watch.most_failures:
        watch.is_urgent = 1
    burn_fuel(run, UNITS_PER_LOOK if watch.is_urgent else FAILURE_UNITS)


@cold
def look_up(run: Run) -> None:
    """Where all that can be specialised has been, only the work that follows a failed guard is a loss."""
    watch, spent = run.session.watch, run.fuel_given - run.fuel
    watch.looks += 1
    if run.blame_left or watch.is_observing:
        watch.lost += spent
    if run.blame_left:
        run.blame_left -= 1
        sighting_at(watch, sighted(watch, LOSSES, run.blamed_guard)).count += spent - 1
    refuel(run)
    if watch.is_urgent or (watch.lost >= watch.patience and is_losing_much(watch)):
        if run.owner:
            run.root.fuel = run.root.fuel_given = 0
            watch.is_urgent = 1
            leave(run, NEEDS_ORDER)  # The owner will do this part, and ask.
        watch.is_urgent = 0
        ask_host(run, IS_LOSING)
        refuel(run)


def refuel(run: Run) -> None:
    watch = run.session.watch
    run.fuel = run.fuel_given = max(1, min(UNITS_PER_LOOK, watch.patience - watch.lost))


def is_losing_much(watch: Watch) -> bool:
    """A loss that is only a small share of the time is forgiven."""
    now = nanoseconds()
    if not watch.tolerance or now - watch.losing_since <= watch.lost * watch.tolerance:
        return True
    watch.lost, watch.losing_since = 0, now
    return False


@cold
def ask_host(run: Run, question: int) -> None:
    """It may give the run new code to go on with, or end it so as to start again."""
    hold_interrupt(run)
    run.question = question
    switch_out(run)
    run.question = 0
    if run.is_superseded:
        leave(run, SUPERSEDED)
    let_interrupt(run)
