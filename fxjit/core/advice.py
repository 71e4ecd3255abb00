"""What a run has taught about a program: the guesses that kept failing, and that the compiler is not to make again.

A piece of advice is a line of text, a doubt and its subject. The subject of a doubt about errors or numbers is a place
in the source. In library code, and for the other doubts, it is a family of clones: a function, with those that it is
given as arguments.
"""

from collections.abc import Iterable, Mapping

Advice = frozenset[str]
NO_ADVICE: Advice = frozenset()

ERRORS = "errors"  # They are an ordinary outcome here.
NUMBERS = "numbers"  # They are not to be guessed whole.
LONG = "long"  # A whole number that is stored in a list here may not fit 32 bits.
TYPES = "types"  # Any value from the heap may also be an error, and any number _nan.
ALL_TYPES = "all-types"  # No hint is to be believed.
ENTRY = "entry"  # One more clone is to take whatever the others do not.
SHARED = "shared"  # The long lists that it is given are often held elsewhere too.
IRREGULAR = "irregular"  # Objects of these types are not to be expected to be regular.

# No doubts, but what a module hands on to the next, since values in the run depend on it.
ROWS = "rows"  # The number of a format that lists may have.
MEMBERS = "members"  # What the mark of a regular object says about the members of a shape.

# Whole pieces, without a subject.
NO_SMALL_LISTS = "no-small-lists"  # LONG, everywhere.
FINAL = "final"  # The program cannot be compiled again, so a guess is to be made only if it cannot keep failing.

MOST_LONG_PLACES = 6
LEAST_SHARE = 100  # A guard that has failed one part in so many as often as the worst is doubted with it.
MOST_ROUNDS = 6


def piece(doubt: str, subject: object) -> str:
    return f"{doubt} {subject}".replace("\n", " ")


def moved(advice: Advice, moves: Mapping[tuple[str, int, int], tuple[str, int, int]]) -> Advice:
    """For the same program in another layout. Each place is a file's name, a line and a column."""
    import re

    spelt = {":".join(map(str, old)): ":".join(map(str, new)) for old, new in moves.items()}
    place = re.compile(rf"(?:{'|'.join({re.escape(name) for name, _, _ in moves})}):\d+:\d+")
    return frozenset(place.sub(lambda found: spelt.get(found[0], found[0]), line) for line in advice)


def revised(advice: Advice, failures: Iterable[tuple[str, int]]) -> Advice:
    """`failures` has, for each guard, the advice that would remove it and how often it failed."""
    counts = list(failures)
    worst = max((count for _, count in counts), default=0)
    frequent = {line for line, count in counts if count and count * LEAST_SHARE >= worst}
    # One store widens a list, and then every read of it fails. Inference will spread the news from that store.
    stores = {line for line, count in counts if count and line.startswith(LONG)} - advice
    if NO_SMALL_LISTS in frequent and stores and sum(line.startswith(LONG) for line in advice) < MOST_LONG_PLACES:
        frequent = frequent - {NO_SMALL_LISTS} | stores
    # An error that goes round a loop fails every guard that it meets, and those are not to blame.
    new = {line for line in frequent if line.startswith(ERRORS)} - advice or frequent
    further = {ALL_TYPES + line.removeprefix(TYPES) for line in new & advice if line.startswith(TYPES)}
    return advice | new | further
