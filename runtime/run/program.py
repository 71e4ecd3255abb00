"""The constant tables that describe a program. `fxjit.codegen.data` writes them."""

from ..machine.subset import Bytes, Ptr, Struct, Word

ANY_TYPE = -1
NO_OPERAND = -2

# A site is a place in the source, packed as file, line and column. 0 is no place.
SITE_BITS = 25


class Code(Struct):
    """`entry` takes the run, the caller's site and the point to start at. Its arguments are in the run."""

    entry: Bytes
    arity: int
    has_effect: int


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
