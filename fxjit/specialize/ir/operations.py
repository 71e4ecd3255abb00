"""What the passes may take for granted of each operation.

An operation declares that once, where it is defined in the runtime:

    @op("scalar", index=2)
    def int_at(word: Word, items: int, index: int) -> int: ...

A primitive without such a line has what its row says (`core/primitives.py`). Any other operation may do anything.
"""

import re
from enum import IntEnum, auto
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fxjit.core.files import bundled
from fxjit.core.primitives import PRIMITIVES

POLL = "is_undisturbed"  # It tests the stack, and whether another core has asked for work.
DECLARATION = re.compile(r"\n@op\((.*)\)\n(?:@.*\n)*def (\w+)")


class Does(IntEnum):
    """Up to VALUE, an operation does nothing but give its result. Up to TAG, it is safe on any operands."""

    CHEAP = auto()  # A sum, a comparison or a move: worth doing for nothing, to save a branch.
    TOTAL = auto()  # Any other that reads no value on the heap.
    TAG = auto()  # Tests what a word is.
    QUOTIENT = auto()  # These two need a positive second operand.
    REMAINDER = auto()
    HEADER = auto()  # Reads the length, the kind or the buffer of a sequence.
    MEMBER = auto()  # Reads a part of an object or a function.
    SCALAR = auto()  # Reads an element. Index 0 is safe even in an empty sequence.
    ELEMENT = auto()  # Reads an element that must be there.
    COUNT = auto()  # Tests whether a list is shared.
    NOTHING = auto()  # It only tells the passes something.
    VALUE = auto()  # Reads anything, and may give a new value or one of its operands.

    RETAIN = auto()
    RELEASE = auto()

    # From here to SHORTEN, it takes over a list and gives its next version.
    READY = auto()  # Makes it fit to be changed in place, which may copy it.
    SAME = auto()  # Stands where that was known to be needless.
    STORE = auto()  # Writes an element, and overlooks the old one.
    REPLACE = auto()  # Writes a word, and releases the old one.
    EXCHANGE = auto()  # Writes a word, and leaves the old one's count to the caller.
    LENGTHEN = auto()  # By one element.
    SHORTEN = auto()

    UPDATE = auto()  # Changes its first operand, or a copy if that is shared.
    HEAP = auto()  # Anything to the heap, but it runs no Fx code and assigns no global.
    ANYTHING = auto()


class Level(IntEnum):
    """How much is known of a list and a kind. Each implies those before it."""

    NOTHING = 0
    FITS = 1  # A change can make it of the kind.
    PACKED = 2  # It is of the kind, or empty.
    EXACT = 3
    OWN = 4  # It can be changed in place.


class Operation(NamedTuple):
    """The numbers are positions of operands."""

    does: Does = Does.ANYTHING
    proves: str = ""  # Of the first operand if it gives true, or else of its result: a Level, or "regular".
    at: int = 0  # The index of the element.
    keeps: int | None = None  # What it takes over only to store it.
    unless: str = ""  # The test that makes it needless.
    usually: tuple[int, bool] | None = None  # A flag, and what that nearly always is.
    by_reciprocal: str = ""  # The same division, given the divisor's reciprocal too.

    @property
    def level(self) -> Level:
        return _LEVELS.get(self.proves, Level.NOTHING)


_LEVELS = {each.name.lower(): each for each in Level}


def _declared(does: str, index: int = 0, **details: Any) -> Operation:
    return Operation(Does[does.upper()], at=index, **details)


@cache
def declarations() -> dict[str, Operation]:
    """The runtime is never imported, and to parse all of it would take longer than most programs take to compile."""
    paths = [path for path in Path(bundled("runtime")).glob("*/*") if path.suffix in (".py", ".pyi")]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    read = cache(lambda arguments: eval(f"op({arguments})", {"op": _declared}))
    return {name: read(arguments) for text in texts for arguments, name in DECLARATION.findall(text)}


@cache
def operation(name: str) -> Operation:
    if name in declarations():
        return declarations()[name]
    row = PRIMITIVES.get(name)
    if row is None or not row.traits.isdisjoint(("loops", "world")):
        return Operation()
    return Operation(Does.HEAP if row.consumed or "effect" in row.traits else Does.VALUE)
