"""How values lie in memory.

A value of unknown type is one 64-bit word. A number is its own bits. Everything else hides among the negative
NaNs above 0xFFF8..., which no arithmetic produces: the hardware makes only the NaNs 0x7FF8... and 0xFFF8...,
and a word is never used as a number before it is known to be one.

    63   48 47                 0
    | FFF9 |             0 to 3 |  a boolean
    | FFFA |            32 bits |  a wrapping integer
    | FFFB |                    |  a mark, which is no value
    | FFFC |  a block's address |  anything else

A string or a list is a window on a buffer:

    | header | length | items | base | limit | small ... |

    base -> | room | elements | room | <- limit
                   ^ items
"""

from typing import Annotated

from ..machine.subset import I32, U8, Array, Bytes, Ptr, Struct, Word
from ..memory.blocks import Header
from ..run.program import Code

BOOL_TAG = 0xFFF9 << 48
INT32_TAG = 0xFFFA << 48
MARK_TAG = 0xFFFB << 48
HEAP_TAG = 0xFFFC << 48

NAN_BITS = 0xFFF << 51
FALSE = BOOL_TAG
TRUE = BOOL_TAG + 1

# Words that are no values.
PENDING = MARK_TAG  # A result: the tail call noted in the run is still to be made.
UNSET = MARK_TAG + 1  # A global that has not been used yet, or the key of a removed entry.
BEING_SET = MARK_TAG + 2

# The kinds of heap value. Those up to WORDS are sequences, by how they hold an element.
NARROW = 0  # A string with a byte for each code point.
WIDE = 1  # A string with four.
BOOLS = 2  # A list of `_true` and `_false`, a byte each.
WRAPPING = 3  # A list of wrapping 32-bit integers, as CYX has.
BYTES = 4  # A list of whole numbers from 0 to 255, as a file has them. It may grow, but `set` makes it one of INTS.
INTS = 5  # A list of whole numbers that fit 32 bits.
NUMBERS = 6  # A list of numbers, whose words need no counting.
# Three are the host's arrays as it has them. Their elements are only read: a change makes a list of another kind.
LONGS = 7  # 64-bit integers, each for the nearest double.
DOUBLES = 8  # Doubles, among which a NaN may have any bits.
SINGLES = 9  # Floats of 32 bits.
BLANK = 10  # A list that the library is about to fill.
FIRST_ROWS = 16  # From here on, lists of rows: see `rows`. The low four bits are the words in one, less 1.
FIRST_VIEW = (
    12  # Or from this up they stand for a host's rows of one of four kinds, and the bits above for the columns.
)
END_OF_ROWS = 512
WORDS = 519  # Any other list.
ERROR = WORDS + 1
FUNCTION = WORDS + 2
DICT = WORDS + 3
CELL = WORDS + 4
FIRST_SHAPE = WORDS + 5  # An object's kind is this plus the index of its shape.
U64 = FIRST_SHAPE + 1  # As in fxjit.core.literals.
BIG = FIRST_SHAPE + 2
NO_ROWS = -1  # For a format that came too late to get a kind. No list has it.

# Indexes into fxjit.core.operators.BUILTIN_TYPES. The types of objects follow.
NUM_TYPE = 0
BOOL_TYPE = 1
INT32_TYPE = 2
STR_TYPE = 3
LIST_TYPE = 4

SMALL_BYTES = 24
LIMB_BASE = 10_000_000

EXCUSED = 1 << 62  # Added to the site of an error that is no slip in a guard.
JOINED = 1 << 60  # Likewise, if its lines come from several errors.
LACK_DETAILS = 4

# The `size` of a list is 0, or says that it was written out as a short one, or that it is a helper's window.
LITERAL = 1
PINNED = 2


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


class Error(Header):
    """One with a `size` has so many details. Until the first is UNSET, its message is a pattern for them to go into.

    One about a missing member has four: UNSET, the member's name, and the type and the layout of what lacks it.
    The message of one that joins long ones may still be a tree: see `joined_errors`.
    """

    message: Word
    site: int
    details: Array[Word]


class Function(Header):
    code: Code
    held: Array[Word]


class Entry(Struct):
    hash: int
    key: Word
    value: Word


class Dict(Header):
    """Entries in the order of insertion, and twice as many slots that index them by hash.

    The first `dense` entries have the keys from `first_key` up, one by one. They need no slots, and have no hash.
    Until there is another, `mask` is 0, so only the first slot is used.
    """

    dense: int
    first_key: int
    live: int
    used: int
    capacity: int
    mask: int
    entries: Bytes
    slots: Ptr[I32]
