"""Lets several threads read the same values, although reference counts are not atomic.

Whatever a team can reach is frozen first: its counts are made negative, and so immortal, and compiled code leaves
them alone. The references that the results then hold went uncounted, so each helper walks its results and counts
them. Sequential code thus pays nothing for threads. A frozen count also has the depth of the team that froze it, so
that a team within another counts only the references to its own.

The same walk completes the proof that a loop has no effect. The compiler knows what each function can reach by
name; any other function that the loop could call is in a value, and is met here.
"""

from typing import cast

from ..machine.subset import Ptr, Word, address, cold, count_down, inline, set_bytes
from ..machine.vectors import Vector, has_room, popped, record
from ..memory.blocks import Header, Object, member_count_in
from ..run.interrupts import hold_interrupt, let_interrupt, lock, unlock
from ..run.state import Run
from ..run.termination import NEEDS_ORDER, TOO_SHARED, leave, out_of_memory
from ..system import nanoseconds
from ..values.errors import is_unspelled
from ..values.layout import BEING_SET, CELL, DICT, ERROR, FUNCTION, UNSET, WORDS, Dict, Error, Function, Sequence
from ..values.reference_counting import entry_of
from ..values.words import header, is_heap, sequence, word_of
from .team import TALLIES, Helper, Team

DEPTH_SHIFT = 26
MOST_HOLDERS = 1 << DEPTH_SHIFT - 1
DEEPEST_TEAM = 30
WORDS_PER_LOOK = 1000  # Between two looks at the clock.


@inline
def part_count(block: Header) -> int:
    """At most."""
    if block.kind <= WORDS:
        return cast(Sequence, block).length + 1 if block.kind == WORDS else 1
    return 2 * cast(Dict, block).used if block.kind == DICT else member_count_in(block) + 1


@inline
def add_if_heap(pending: Vector, word: Word) -> None:
    if is_heap(word):
        record(pending, word)


@inline
def add_heap_words(pending: Vector, words: Ptr[Word], count: int) -> None:
    for index in range(count):
        add_if_heap(pending, words[index])


@inline
def added_parts(pending: Vector, block: Header) -> bool:
    """Adds the values that a block holds a count on, if there is memory for that."""
    if not has_room(pending, part_count(block)):
        return False
    if block.kind >= CELL:
        add_heap_words(pending, cast(Object, block).members, member_count_in(block))
    else:
        add_builtin_parts(pending, block)
    return True


def add_builtin_parts(pending: Vector, block: Header) -> None:
    items = cast(Sequence, block)
    if block.kind == FUNCTION:
        add_heap_words(pending, cast(Function, block).held, block.size)
    elif block.kind == ERROR:
        record(pending, cast(Error, block).message)
        add_heap_words(pending, cast(Error, block).details, block.size)
    elif block.kind == DICT:
        for index in range(cast(Dict, block).used):
            add_if_heap(pending, entry_of(cast(Dict, block), index).key)
            add_if_heap(pending, entry_of(cast(Dict, block), index).value)
    elif not items.limit:
        record(pending, word_of(cast(Header, items.base)))
    elif block.kind == WORDS:
        add_heap_words(pending, cast(Ptr[Word], items.items), items.length)


def freeze(team: Team, word: Word) -> bool:
    """Fails if something could have an effect, or if there is so much that the loop would not repay it."""
    pending, deadline, words = team.pending, nanoseconds() + team.time_to_freeze, 0
    pending.count = 0
    goes_on = team.time_to_freeze >= 0 and has_room(pending, 1)
    if goes_on:
        add_if_heap(pending, word)
    while goes_on and pending.count:
        block = header(popped(pending))
        if block.count >= 0 or not is_frozen(block):
            words += part_count(block)
            if words > WORDS_PER_LOOK:
                # Each takes two nanoseconds at least, so a long list is refused before it is read.
                goes_on, words = nanoseconds() + 2 * words < deadline, 0
            goes_on = goes_on and froze(team, block)
    # After a failure, half of a value may be frozen, and must not pass for the whole.
    team.time_to_freeze = max(0, deadline - nanoseconds()) if goes_on else -1
    return goes_on


@inline
def froze(team: Team, block: Header) -> bool:
    if not 0 <= block.count < MOST_HOLDERS or not has_room(team.frozen, 2):
        return False
    if block.kind == CELL or (block.kind == FUNCTION and cast(Function, block).code.has_effect):
        return False
    if block.kind == ERROR and is_unspelled(cast(Error, block)):
        return False  # Reading its message would change it.
    if block.count:
        make_immortal(team, block)
    if block.kind == WORDS and cast(Sequence, block).limit:
        return froze_flat_elements(team, cast(Sequence, block))
    return added_parts(team.pending, block)


@inline
def make_immortal(team: Team, block: Header) -> None:
    record(team.frozen, address(block))
    record(team.frozen, block.count)
    block.count = -block.count - mark_of(team)


@inline
def mark_of(team: Team) -> int:
    return team.owner.depth << DEPTH_SHIFT


@inline
def is_frozen(block: Header) -> bool:
    """For a negative count, which may also be one that has overflowed."""
    return block.count > -(DEEPEST_TEAM + 1 << DEPTH_SHIFT)


def froze_flat_elements(team: Team, items: Sequence) -> bool:
    """Strings and packed lists, as the lines of a text or of a matrix are, need not wait their turn."""
    if not (has_room(team.frozen, 2 * items.length) and has_room(team.pending, items.length)):
        return False
    for index in range(items.length):
        word = cast(Ptr[Word], items.items)[index]
        if is_heap(word) and header(word).kind < WORDS and 0 < header(word).count < MOST_HOLDERS:
            make_immortal(team, header(word))
            if not sequence(word).limit and cast(Header, sequence(word).base).count:
                record(team.pending, word_of(cast(Header, sequence(word).base)))
        else:
            add_if_heap(team.pending, word)
    return True


def thaw(team: Team, keeps_results: bool) -> None:
    while team.frozen.count:
        earlier = popped(team.frozen)
        block = cast(Header, popped(team.frozen))
        block.count = -block.count - mark_of(team) if keeps_results else earlier


@cold
def owners_global(run: Run, index: int) -> Word:
    """For a helper. Only the owner computes a global, and only when its turn has come."""
    value = run.root.globals[index]
    if value == UNSET or value == BEING_SET:
        leave(run, NEEDS_ORDER)
    lock(run)
    is_shared = run.root.team.is_lent != 0 or freeze(run.root.team, value)
    unlock(run)
    if not is_shared:
        leave(run, TOO_SHARED)
    return value


def count_references(helper: Helper, results: Ptr[Word], count: int) -> None:
    """A new block with several holders is frozen too, to mark it as seen, and counting gives its count back."""
    pending, recounted = helper.pending, helper.recounted
    # No result can hold the function that makes the calls of a fork. That has been frozen, unless it is a constant.
    job = helper.team.job
    if helper.team.is_lent or helper.team.frozen.count <= (2 if job.is_fork and header(job.loop).count else 0):
        return
    hold_interrupt(helper.run)
    pending.count = recounted.count = 0
    set_bytes(helper.tallies, 0, 8 * TALLIES)
    for index in range(count):
        if not has_room(pending, 1):
            out_of_memory(helper.run)
        add_if_heap(pending, results[index])
        while pending.count:
            if not counted(helper, header(popped(pending))):
                out_of_memory(helper.run)
    for slot in range(TALLIES):
        if not settled_tally(helper, slot):
            out_of_memory(helper.run)
    while recounted.count:
        block = cast(Header, popped(recounted))
        block.count = -block.count - mark_of(helper.team)
    let_interrupt(helper.run)


@inline
def counted(helper: Helper, block: Header) -> bool:
    if block.count <= 0:
        is_ours = block.count != 0 and -block.count >> DEPTH_SHIFT == helper.team.owner.depth
        return not is_ours or tallied(helper, block)
    if block.count > 1:
        if not has_room(helper.recounted, 1):
            return False
        record(helper.recounted, address(block))
        block.count = -1 - mark_of(helper.team)
    return added_parts(helper.pending, block)


@inline
def tallied(helper: Helper, block: Header) -> bool:
    """References to one block are added up first, or the threads would fight over its count."""
    slot = address(block) >> 4 & TALLIES - 1
    if helper.tallied[slot] != block and not settled_tally(helper, slot):
        return False
    helper.tallied[slot] = block
    helper.tallies[slot] += 1
    return True


@inline
def settled_tally(helper: Helper, slot: int) -> bool:
    tally = helper.tallies[slot]
    helper.tallies[slot] = 0
    return tally == 0 or (
        tally < MOST_HOLDERS and tally - count_down(helper.tallied[slot], tally) - mark_of(helper.team) < MOST_HOLDERS
    )
