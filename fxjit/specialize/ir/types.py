"""The types that specialisation infers.

The type of a variable is proved, by construction or by a guard. What a type says of anything behind a pointer,
or of the alternatives of a `Mixed` word, is only a hint: code that relies on it checks first. So a wrong hint
costs time and never correctness, and rare values, errors above all, can be left out of types altogether.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum
from functools import reduce

from fxjit.core import nodes as core
from fxjit.core.literals import BIG, Shape
from fxjit.specialize.ir.nodes import Rep

# Every integer in this range is a double, so arithmetic that stays inside it gives the bits that doubles would.
LEAST = -(2**53)
MOST = 2**53 - 1

LONGEST_TUPLE = 4
LONGEST_VECTOR = 12  # A longer list of scalars of one type is in registers too, but is an ordinary list once stored.
MAX_DEPTH = 4
MAX_REGISTERS = 16
MAX_ALTERNATIVES = 16
LONGEST_DESCRIPTION = 40


class Plain(Enum):
    NEVER = "never"
    ANY = "any"
    WHOLE = "whole"  # A double that is probably a whole number in range, and in a list probably fits 32 bits.
    LONG = "long"  # Likewise, but a list is not to count on it.
    HUGE = "huge"  # A double that is probably a whole number out of range.
    FLOAT = "num"
    FLAG = "flag"  # _true or _false.
    BOOL = "bool"
    INT32 = "int32"
    BITS = "bits"  # Those of a u64, which are never seen without it.
    STR = "str"
    ERR = "err"

    __hash__ = object.__hash__


NEVER, ANY, WHOLE, LONG, HUGE, FLOAT, FLAG, BOOL, INT32, BITS, STR, ERR = Plain
DOUBLES = (WHOLE, LONG, HUGE, FLOAT)  # From the narrowest to the widest.
WHOLES = (WHOLE, LONG)


@dataclass(frozen=True, slots=True, repr=False)
class Int:
    """A whole number other than -0, in an integer register."""

    low: int = LEAST
    high: int = MOST


@dataclass(frozen=True, slots=True, repr=False)
class List:
    """A list on the heap. If it is probably a short literal one, `positions` has a hint for each element.
    One with a `host_kind` is probably an array as the host has it, or BYTES as a file has them. A change to such a
    list gives an ordinary one, but more bytes can be added to bytes."""

    element: "Type"
    positions: tuple["Type", ...] = ()
    host_kind: str = ""


@dataclass(frozen=True, slots=True, repr=False)
class Dict:
    """A dict on the heap."""

    key: "Type"
    value: "Type"


@dataclass(frozen=True, slots=True, repr=False)
class Object:
    """An object on the heap. The hints for its members are kept by shape, which lets types be recursive."""

    shape: Shape


class Form(Enum):
    TUPLE = "tuple"  # A short list.
    CHAR = "char"  # A string of one character, as its code point.
    REST = "rest"  # A string or a list of scalars from some index on, as the whole and that index.
    U64 = "u64"
    FALLIBLE = "fallible"  # An error or a scalar, as a word that is the error or 0, and the scalar or anything.


Tag = Shape | core.Function | Form


@dataclass(frozen=True, slots=True, repr=False)
class Spread:
    """A value whose parts are in registers: an object, a function with what it holds, or a `Form`."""

    tag: Tag
    parts: tuple["Type", ...]


@dataclass(frozen=True, slots=True, repr=False)
class Mixed:
    """A word that is probably one of these."""

    alternatives: tuple["Type", ...]


Type = Plain | Int | List | Dict | Object | Spread | Mixed

CODE_POINT = Int(0, 0x10FFFF)
LENGTH = Int(0, 2**47)
SMALL = Int(-(2**31), 2**31 - 1)
# For narrow rows. Unlike SMALL, it does not follow from the mere guess that a list holds integers of 32 bits.
MODEST = Int(-(2**30), 2**30 - 1)
CHAR = Spread(Form.CHAR, (CODE_POINT,))
U64 = Spread(Form.U64, (BITS,))
BYTES = List(WHOLE, host_kind="BYTES")
BY_NAME: dict[str, Type] = {
    "_num": FLOAT,
    "_bool": BOOL,
    "_int32": INT32,
    "_u64": U64,
    "_big": Object(BIG),
    "_str": STR,
    "_err": ERR,
    "_list": List(ANY),
    "_dict": Dict(ANY, ANY),
}
_NAMES: dict[object, str] = {
    **dict.fromkeys((*DOUBLES, Int), "_num"),
    FLAG: "_bool",
    BOOL: "_bool",
    INT32: "_int32",
    ERR: "_err",
    Dict: "_dict",
    STR: "_str",
    Form.CHAR: "_str",
    Form.U64: "_u64",
    List: "_list",
    Form.TUPLE: "_list",
}
_REPS: dict[object, Rep] = {
    **dict.fromkeys(DOUBLES, Rep.FLOAT),
    Int: Rep.INT,
    BOOL: Rep.INT,
    BITS: Rep.INT,
    INT32: Rep.INT32,
    FLAG: Rep.FLAG,
    ANY: Rep.WORD,
    Mixed: Rep.WORD,
}


def rest_of(whole: Type) -> Spread:
    return Spread(Form.REST, (whole, LENGTH))


def whole_of(kind: Type) -> Type:
    """What a `REST` is a part of; any other type as it is."""
    return kind.parts[0] if isinstance(kind, Spread) and kind.tag is Form.REST else kind


def is_vector(kind: Type) -> bool:
    return isinstance(kind, Spread) and kind.tag is Form.TUPLE and len(kind.parts) > LONGEST_TUPLE


def host_kind_of(kind: Type) -> str:
    return kind.host_kind if isinstance(kind, List) else ""


def is_unsure(kind: Type) -> bool:
    return kind is ANY or isinstance(kind, Mixed)


def is_union_of_objects(kind: Type) -> bool:
    return isinstance(kind, Mixed) and all(isinstance(each, Object) for each in kind.alternatives)


def name_of(kind: Type) -> str | None:
    """What `type` gives for a value of this type, if that is certain."""
    kind = whole_of(kind)
    if isinstance(kind, Plain):
        return _NAMES.get(kind)
    label = kind.tag if isinstance(kind, Spread) else kind.shape if isinstance(kind, Object) else type(kind)
    if isinstance(label, Shape):
        return label.type_name
    return "_func" if isinstance(label, core.Function) else _NAMES.get(label)


def rep_of(kind: Type) -> Rep:
    return _REPS.get(kind if isinstance(kind, Plain) else type(kind), Rep.HEAP)


def leaves(kind: Type) -> list[Type]:
    """The type of each register that a value takes."""
    if isinstance(kind, Spread):
        return [leaf for part in kind.parts for leaf in leaves(part)]
    return [] if kind is NEVER else [kind]


def layout(kind: Type) -> Hashable:
    """Equal for two types if a value of the narrower is one of the wider without conversion."""
    if isinstance(kind, Spread):
        return kind.tag, tuple([layout(part) for part in kind.parts])
    return None if kind is NEVER else Rep.WORD if rep_of(kind) is Rep.HEAP else rep_of(kind)


def stored(kind: Type) -> Type:
    """The hint for a word that was made from a value of this type."""
    match kind:
        case Int(low, high):
            # A bound that is a little over 32 bits comes from a modulus or a mask. A far larger one says nothing.
            is_long = low > SMALL.high or high < SMALL.low or (low >= 0 and 2**31 + 2**20 < high <= 2**40)
            return LONG if is_long else WHOLE
        case Spread(Shape() as shape):
            return Object(shape)
        case Spread(Form.REST, parts):
            return parts[0]
        case Spread(Form.CHAR):
            return CHAR
        case Spread() if is_vector(kind):
            return List(element_of(kind))
        case Spread(Form.FALLIBLE, parts):
            return ERR if parts[1] is NEVER else Mixed((stored(parts[1]), ERR))
        case List(_, positions) if positions:
            return Spread(Form.TUPLE, positions)
        case Spread(tag, parts):
            return Spread(tag, tuple([stored(part) for part in parts]))
        case Mixed((only,)):
            return only
    return kind


def hinted(hint: Type) -> Type:
    """The type of a word about which there is this hint."""
    return hint if is_unsure(hint) or hint is NEVER else Mixed((hint,))


def alternatives(kind: Type) -> tuple[Type, ...]:
    return kind.alternatives if isinstance(kind, Mixed) else (kind,)


def element_of(kind: Type) -> Type:
    kind = whole_of(kind)
    if isinstance(kind, Spread):
        return stored(reduce(join_hints, kind.parts))
    return kind.element if isinstance(kind, List) else ANY


def _category(kind: Type) -> Hashable:
    """Types of one category have a common type that is not `Mixed`."""
    if isinstance(kind, Spread) and isinstance(kind.tag, core.Function):
        return kind.tag, len(kind.parts)
    if isinstance(kind, Spread) and isinstance(kind.tag, Shape):
        return kind.tag
    return kind.shape if isinstance(kind, Object) else name_of(kind)


def sharpened(hint: Type, seen: Type) -> Type:
    """With what has been seen in place of each part that may be anything."""
    if hint is ANY:
        return hint if seen is NEVER else seen
    if isinstance(hint, Mixed):
        return Mixed(tuple([sharpened(each, seen) for each in hint.alternatives]))
    like = next((each for each in alternatives(seen) if _category(each) == _category(hint)), None)
    match hint, like:
        case List(element, positions, host_kind), List() | Spread():
            return List(sharpened(element, element_of(like)), positions, host_kind)
        case Dict(key, value), Dict():
            return Dict(sharpened(key, like.key), sharpened(value, like.value))
    return hint


def as_seen(kind: Type, seen: Type) -> Type:
    """For a value of this type, with the hints that a profile has for it. What is proved stays as it is."""
    alike = {_category(each): each for each in alternatives(seen)}
    if kind is ANY or seen is ANY:
        return hinted(seen) if kind is ANY else kind
    if isinstance(kind, Mixed):
        return Mixed(
            tuple([as_seen(each, seen) for each in kind.alternatives if _category(each) in alike]) or kind.alternatives
        )
    return alike.get("_num", kind) if kind in DOUBLES else sharpened(kind, seen)


def is_fallible(kind: Type) -> bool:
    return isinstance(kind, Spread) and kind.tag is Form.FALLIBLE


def join_outcomes(left: Type, right: Type) -> Type:
    """A join for a whole result or argument, which keeps a number beside an error out of a word."""
    if left == right or NEVER in (left, right):
        return join(left, right)
    usual = [each.parts[1] if isinstance(each, Spread) and is_fallible(each) else each for each in (left, right)]
    scalar = join(*[NEVER if each is ERR else each for each in usual])
    may_fail = any(each is ERR or is_fallible(each) for each in (left, right))
    if may_fail and not isinstance(scalar, Spread) and rep_of(scalar) in (Rep.INT, Rep.INT32, Rep.FLOAT, Rep.FLAG):
        return Spread(Form.FALLIBLE, (ANY, scalar))
    return join(*[stored(each) if is_fallible(each) else each for each in (left, right)])


def join(left: Type, right: Type) -> Type:
    if left == right or right is NEVER:
        return left
    if left is NEVER:
        return right
    if left is ANY or right is ANY:
        return ANY
    if not isinstance(left, Mixed) and not isinstance(right, Mixed) and _category(left) == _category(right):
        return _join_alike(left, right)
    merged: dict[Hashable, Type] = {}
    for each in [found for side in (left, right) for one in alternatives(side) for found in alternatives(stored(one))]:
        merged[_category(each)] = stored(join(merged.get(_category(each), NEVER), each))
    return Mixed(tuple(merged.values())) if len(merged) <= MAX_ALTERNATIVES else ANY


def join_hints(left: Type, right: Type) -> Type:
    return stored(join(stored(left), stored(right)))


def widest_double(*kinds: Type) -> Type:
    return FLOAT if FLOAT in kinds else HUGE if HUGE in kinds else LONG if LONG in kinds else WHOLE


def is_within(inner: Int, outer: Int) -> bool:
    return outer.low <= inner.low and inner.high <= outer.high


def has_scalar_elements(kind: Type) -> bool:
    return kind is STR or (isinstance(kind, List) and name_of(kind.element) in ("_num", "_bool"))


def _join_alike(left: Type, right: Type) -> Type:
    if whole_of(left) is not left or whole_of(right) is not right:
        whole = join(whole_of(left), whole_of(right))
        return rest_of(whole) if has_scalar_elements(whole) else whole
    match left, right:
        case List(), List() if BYTES in (left, right) and List(NEVER) in (left, right):
            return BYTES
        case Int(), Int():
            return Int(min(left.low, right.low), max(left.high, right.high))
        case Spread(), Spread() if len(left.parts) == len(right.parts):
            return Spread(left.tag, tuple([join(*pair) for pair in zip(left.parts, right.parts, strict=True)]))
        case _ if len(ours := positions_of(left)) == len(theirs := positions_of(right)) > 0:
            positions = tuple(map(join_hints, ours, theirs))
            return List(join_hints(element_of(left), element_of(right)), positions)
        case Dict(), Dict():
            return Dict(join_hints(left.key, right.key), join_hints(left.value, right.value))
    match name_of(left):
        case "_num":
            return widest_double(stored(left), stored(right))
        case "_list":
            return List(join_hints(element_of(left), element_of(right)))
        case "_bool" | "_str" as name:
            return BY_NAME[name]
    return stored(left)


def positions_of(kind: Type) -> tuple[Type, ...]:
    if isinstance(kind, Spread):
        return kind.parts if kind.tag is Form.TUPLE and not is_vector(kind) else ()
    return kind.positions if isinstance(kind, List) else ()


def widen(old: Type, new: Type) -> Type:
    """A join whose results cannot grow for ever, so that inference ends."""
    return _stretched(old, bounded(join_outcomes(old, new)))


def _stretched(old: Type, new: Type) -> Type:
    if isinstance(old, Spread) and isinstance(new, Spread) and old.tag == new.tag:
        return Spread(new.tag, tuple([_stretched(*pair) for pair in zip(old.parts, new.parts, strict=True)]))
    if not (isinstance(old, Int) and isinstance(new, Int)):
        return new
    low = new.low if new.low == old.low else 0 if new.low >= 0 else LEAST
    # A bound that creeps belongs to a counter. One that leaps is more likely a modulus, and worth keeping.
    leaps = new.high - old.high > 1024 and new.high < 2**32
    modulus = SMALL.high if new.high <= SMALL.high else 2**32 - 1
    # A counter that stays below a length needs no guard when an offset is added to it.
    counter = LENGTH.high if new.high <= LENGTH.high else MOST
    return Int(low, new.high if new.high == old.high else modulus if leaps else counter)


def bounded(kind: Type, depth: int = MAX_DEPTH, around: tuple[Tag, ...] = (), is_stored: bool = False) -> Type:
    """The type with whatever is nested too deep, or takes too many registers, left vague."""
    if isinstance(kind, Plain | Int | Object) or host_kind_of(kind) or kind == U64:
        return kind
    if depth == 0:
        return Object(kind.tag) if isinstance(kind, Spread) and isinstance(kind.tag, Shape) else ANY
    match kind:
        case List(element, positions):
            element, *others = [bounded(each, depth - 1, (), True) for each in (element, *positions)]
            return List(element, tuple(others))
        case Dict(key, value):
            return Dict(bounded(key, depth - 1, (), True), bounded(value, depth - 1, (), True))
        case Mixed(options):
            return Mixed(tuple([stored(bounded(each, depth, (), True)) for each in options]))
    if kind.tag is Form.REST or kind.tag is Form.FALLIBLE:
        return kind
    if isinstance(kind.tag, Shape) and kind.tag in around:
        return Object(kind.tag)  # An object within one like it is part of a tree, whose place is the heap.
    # A member on the heap is known as well as it would be if its object were there too. So is a list that a function
    # in registers holds, however many others wrap that function.
    starts_afresh = isinstance(kind.tag, Shape) or (isinstance(kind.tag, core.Function) and not is_stored)
    depths = [MAX_DEPTH if starts_afresh and isinstance(p, List | Dict) else depth - 1 for p in kind.parts]
    parts = [bounded(*each, (*around, kind.tag), is_stored) for each in zip(kind.parts, depths, strict=True)]
    spread = Spread(kind.tag, tuple(parts))
    if len(leaves(spread)) <= MAX_REGISTERS:
        return spread
    return Object(kind.tag) if isinstance(kind.tag, Shape) else Mixed((stored(spread),))


def skeleton(kind: Type, is_coarse: bool = False) -> Hashable:
    """What tells two specialisations of a function apart. Numbers of all kinds share one, and in a coarse one so do
    objects of a shape, in registers or on the heap."""
    match kind := whole_of(kind):
        case Spread(Form.FALLIBLE, parts):
            return skeleton(parts[1])
        case Spread(Shape() as shape) if is_coarse:
            return Object(shape)
        case Spread(tag, parts):
            return tag, tuple([skeleton(part, is_coarse) for part in parts])
        case List(element):
            return List, skeleton(element), kind.host_kind
        case Dict(key, value):
            return Dict, skeleton(key), skeleton(value)
        case Mixed():
            return Mixed
    return kind if isinstance(kind, Object) else name_of(kind) or kind


def are_apart(left: Type, right: Type) -> bool:
    """Whether a loop had better go on in another clone than take both. One for both would have to rebuild a list of
    rows at each call, or keep on the heap a vector, or a state that may be an error."""
    match left, right:
        case List(), Spread() if is_vector(right):
            return True
        case (List(Spread(Form.TUPLE, parts)), List(List())) | (List(List()), List(Spread(Form.TUPLE, parts))):
            return all(name_of(each) in ("_num", "_bool") for each in parts)
        case List(), List() if _host_kinds(left) != _host_kinds(right):
            return List(NEVER) not in (left, right)
        case Spread(), Spread() if left.tag == right.tag:
            return any(map(are_apart, left.parts, right.parts))
        case (Plain.ERR, state) | (state, Plain.ERR):
            return is_container(state)
    return False


def _host_kinds(kind: Type) -> set[str]:
    return set(filter(None, map(host_kind_of, within(kind))))


def is_container(kind: Type) -> bool:
    return isinstance(kind, List | Dict | Object) or (
        isinstance(kind, Spread)
        and not isinstance(kind.tag, core.Function)
        and kind.tag not in (Form.CHAR, Form.U64, Form.FALLIBLE)
    )


def is_spoilt_by(usual: Type, other: Type) -> bool:
    """Whether to join the two would take the first out of its registers, or give it a test at each use."""
    joined = join_outcomes(usual, other)
    if name_of(joined) == "_num":
        return joined is FLOAT and usual is not FLOAT
    return layout(joined) != layout(usual) or len(alternatives(joined)) > len(alternatives(usual))


def functions_in(kind: Type) -> list[core.Function]:
    if not isinstance(kind, Spread):
        return []
    inner = [function for part in kind.parts for function in functions_in(part)]
    return [kind.tag, *inner] if isinstance(kind.tag, core.Function) else inner


def within(kind: Type) -> list[Type]:
    """The type, and all that are in it at any depth."""
    match kind:
        case List(element, positions):
            inner = (element, *positions)
        case Dict(key, value):
            inner = key, value
        case Mixed(parts) | Spread(_, parts):
            inner = parts
        case _:
            inner = ()
    return [kind, *[each for part in inner for each in within(part)]]


def describe(kind: Type) -> str:
    match kind := whole_of(kind):
        case Int():
            return "int"
        case Plain():
            return "num" if kind in DOUBLES else "bool" if kind is FLAG else kind.value
        case List(element):
            return "{}" if element is NEVER else "bytes" if kind == BYTES else f"list[{describe(element)}]"
        case Dict(key, value):
            return "dict" if key is NEVER else f"dict[{describe(key)},{describe(value)}]"
        case Mixed(options):
            return "|".join([describe(each) for each in options])
        case Spread(core.Function() as function, parts):
            return function.name + (f"({','.join([describe(part) for part in parts])})" if parts else "")
        case Spread(Form.FALLIBLE, parts):
            return describe(parts[1]) + "|err"
        case Spread(Form.TUPLE, parts):
            return f"{{{','.join([describe(part) for part in parts])}}}"
    return "char" if kind == CHAR else str(name_of(kind)).removeprefix("_")


def abridged(kind: Type) -> str:
    text = describe(kind)
    return text if len(text) <= LONGEST_DESCRIPTION else text[: LONGEST_DESCRIPTION - 3] + "..."


def may_be_error(kind: Type) -> bool:
    """Whether it is hinted to, beside other things."""
    return is_fallible(kind) or (isinstance(kind, Mixed) and ERR in kind.alternatives)
