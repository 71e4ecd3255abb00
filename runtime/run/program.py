"""The constant tables that describe a program. `fxjit.codegen.data` writes them."""

from ..machine.subset import Bytes, Ptr, Struct, Word

ANY_TYPE = -1
NO_OPERAND = -2

# A site stands for a place in the source: see `fxjit.core.outline`. 0 is no place.
WATCHED = 1 << 61  # Added to the sites of the user's generic code: see `watching`.


class Position(Struct):
    file_name: Bytes
    line: int
    column: int


class Code(Struct):
    """`entry` takes the run, the caller's site and the point to start at. Its arguments are in the run."""

    entry: Bytes
    arity: int
    has_effect: int
    number: int  # The same in every module that is compiled from one program.
    name: Word
    site: int  # 0 for a function of the library's.


class Shape(Struct):
    """If its members are written in several orders, an object has one more after them: a row's number in `orders`."""

    type: int
    names: Ptr[Word]
    member_count: int
    orders: Ptr[int]
    member_kinds: Ptr[int]  # Of a regular object, if any is: see `values/regularity.py`.


class Form(Struct):
    """A value in a row. Its kind is INTS, NUMBERS or BOOLS for a scalar, WORDS for a list, or an object's."""

    kind: int
    storage: int  # Of a scalar that is no word: INTS in a narrow row, and in a view the kind of the host's elements.
    column: int  # Of a scalar.
    count: int
    first_part: "Form"
    next_part: "Form"


class RowFormat(Struct):
    """What the elements are in lists of this kind."""

    kind: int
    is_expected: int  # Otherwise no new list gets it.
    form: Form
    next: "RowFormat"


class Global(Struct):
    index: int
    initialiser: Word
    cycle_message: Word
    is_folded: int  # Clones have its value in their code, so the run may never come to compute it.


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
    """One that may take over from another lists its `codes`, by number. An executable may have a `fallback`."""

    step_count: int
    steps: Ptr[Word]
    fallback: "Program"
    is_partial: int  # What a profile showed to be cold has only generic code.
    code_count: int
    codes: Ptr[Code]
    global_count: int
    shapes: Ptr[Shape]
    type_names: Ptr[Word]
    formats: RowFormat
