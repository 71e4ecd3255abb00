"""What the members of a shape's objects are expected to be.

An object whose members all are as expected is regular, and says so in its header. One test of that then proves them
all. Its whole numbers are held as integers, and its other members as words.
"""

from fxjit.core.literals import Shape
from fxjit.specialize.ir import types
from fxjit.specialize.ir.nodes import MemberKind
from fxjit.specialize.ir.types import Form, Int, Spread, Type

# The runtime's constants for the kinds of list stand for their elements here: see `runtime/values/regularity.py`.
ANYTHING, WHOLE, NUMBER, FLAG, LIST, TEXT, DICT = "BLANK", "INTS", "NUMBERS", "BOOLS", "WORDS", "NARROW", "DICT"
POINTER = "ANY_BLOCK"  # Anything on the heap, as a member is that may be a node or a leaf.
SCALARS = (WHOLE, NUMBER, FLAG)
_BY_TYPE_NAME = {"_num": NUMBER, "_list": LIST, "_str": TEXT, "_dict": DICT}


def kind_of(kind: Type) -> MemberKind:
    """What a value of this type certainly is."""
    match kind:
        case Int():
            return WHOLE
        case types.FLAG:
            return FLAG
        case types.Object(shape) | Spread(Shape() as shape):
            return shape
        case Spread(Form.FALLIBLE):
            return ANYTHING
    return _BY_TYPE_NAME.get(types.name_of(kind) or "", ANYTHING)


def expected_for(hint: Type) -> MemberKind:
    return POINTER if types.is_union_of_objects(hint) else kind_of(hint)


def includes(expected: MemberKind, given: MemberKind) -> bool:
    if expected == POINTER:
        return given not in (ANYTHING, *SCALARS)
    return expected in (ANYTHING, given) or (expected, given) == (NUMBER, WHOLE)
