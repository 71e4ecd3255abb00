"""What every block on the heap has in common.

    0       4      6      8
    | count | kind | size | members, or whatever the kind has ...

A count of 0 or less makes a value immortal: constants are, and so is whatever would overflow its count, and for a
while what threads share.
"""

from ..machine.subset import I32, U16, Array, Struct, Word, inline

POISON = 0xDD
REGULAR = 1 << 14  # Added to the size of an object whose members are as expected: see `values/regularity.py`.

# This much can always be read after the end of a sequence: strings are read eight bytes at a time.
PADDING = 8


class Header(Struct):
    count: I32
    kind: U16
    size: U16  # The members of an object, or the arguments that a function holds.


class Object(Header):
    """Also a cell, which has one member, and a free block, whose first member links to the next."""

    members: Array[Word]


@inline
def member_count_in(block: Header) -> int:
    return block.size & REGULAR - 1


class Large(Struct):
    """The links before a block from malloc. They let a run that ends early give everything back."""

    previous: "Large"
    next: "Large"
