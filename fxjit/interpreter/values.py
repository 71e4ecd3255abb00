"""Fx values in Python, and the primitives that take any value.

Numbers are floats, booleans are `Truth`s, and strings are strs, or `Text`s if they are long. Lists and dicts
have their own modules, and the rest are the classes here.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache
from typing import Any

from fxjit.core import nodes as core
from fxjit.core.literals import BIG, U64, Int32, Shape, Truth, lack_of, quoted, spell
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.interpreter.dicts import Dict
from fxjit.interpreter.lists import List
from fxjit.interpreter.texts import Text

# The language is dynamically typed; the table of primitives says what each function is given.
Value = Any

PARTS_BETWEEN_CHECKS = 1 << 12


@record
class Error:
    """Only a report shows the `remark`, or the `calls` that were under way when it arose."""

    message: str
    place: Place | None
    remark: str = ""
    is_excused: bool = False  # It was the right side of an & whose left side was not true.
    calls: object = None
    is_joined: bool = False  # Its lines come from several errors.


@record
class Object:
    shape: Shape
    values: list[Value]


@record
class Code:
    """A compiled function. It runs on a frame: the arguments, room for locals, and the place to blame."""

    function: core.Function
    arity: int
    run: Callable[[list[Value]], Value]
    spare_slots: list[None]


@record
class Closure:
    code: Code
    held: list[Value]


@record
class Cell:
    content: Value


TYPE_NAMES = {
    float: "_num",
    str: "_str",
    Text: "_str",
    Truth: "_bool",
    Int32: "_int32",
    Error: "_err",
    List: "_list",
    Dict: "_dict",
    Closure: "_func",
    Cell: "_cell",
}


def type_name(value: Value) -> str:
    return value.shape.type_name if type(value) is Object else TYPE_NAMES[type(value)]


def member(owner: Value, name: str, complaint: str, place: Place | None) -> Value:
    if type(owner) is Object and name in owner.shape.members:
        return owner.values[owner.shape.members.index(name)]
    if complaint and type(owner) is Object:
        return Error(complaint + type_name(owner), place)
    return owner if type(owner) is Error else Error("undefined", place, _lack_of(name, owner))


def changed(owner: Value, names: tuple[str, ...], values: list[Value], place: Place | None) -> Value:
    members = owner.shape.members if type(owner) is Object else ()
    if lacking := next((name for name in names if name not in members), None):
        return owner if type(owner) is Error else Error(_lack_of(lacking, owner), place)
    new = dict(zip(names, values, strict=True))
    return Object(owner.shape, [new.get(name, old) for name, old in zip(members, owner.values, strict=True)])


def _lack_of(name: str, owner: Value) -> str:
    return lack_of(name, type_name(owner), owner.shape.members if type(owner) is Object else ())


def excuse(left: Value, error: Error) -> Error:
    return replace(error, is_excused=True) if type(left) is Truth and left is not Truth.TRUE else error


def show(value: Value, now_and_then: Callable[[], None] = lambda: None) -> str:
    """Shared parts can make the text far larger than the value, so `now_and_then` gets to stop it."""
    parts: list[str] = []
    pending = [value]
    while pending:
        if len(parts) % PARTS_BETWEEN_CHECKS == PARTS_BETWEEN_CHECKS - 1:
            now_and_then()
        parts.append(_opening(pending.pop(), pending))
    return "".join(parts)


def abridged(value: Value, length: int) -> str:
    text, pending = "", [value]
    while pending and len(text) <= length:
        text += _opening(pending.pop(), pending)
    return text if len(text) <= length else text[: length - 3] + "..."


def _opening(value: Value, pending: list[Value]) -> str:
    """The start of a value's text. What follows it goes on `pending`, with punctuation as tuples."""
    kind = type(value)
    if kind is tuple:
        return str(value[0])
    if kind is Dict:
        pending += [(")",), List.of([List.of([entry.key, entry.value]) for entry in value.live()])]
        return "dict("
    if kind is Object and value.shape in (U64, BIG):
        return _digits_of(value)
    if kind is List or kind is Object:
        items = value.items() if kind is List else value.values
        pending.append(("}",))
        for index in reversed(range(len(items))):
            label = "" if kind is List else value.shape.members[index] + ":"
            pending += [items[index], ("," * (index > 0) + label,)]
        return "{" if kind is List else f"{value.shape.type_name}{{"
    if kind is Error:
        return quoted(value.message, "'")
    if kind is Text:
        return spell(str(value))
    return "<function>" if kind is Closure else "<cell>" if kind is Cell else spell(value)


def u64_bits(value: Object) -> int:
    high, low = value.values
    return int(high.value % 2**32 << 32 | low.value % 2**32)


def _digits_of(integer: Object) -> str:
    if integer.shape == U64:
        return str(u64_bits(integer))
    sign, limbs = integer.values
    digits = "".join([f"{limb:07.0f}" for limb in reversed(limbs.items())]).lstrip("0") or "0"
    return "-" + digits if sign < 0 else digits


def same(left: Value, right: Value) -> bool:
    pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        if type_name(left) != type_name(right) or type(left) in (Closure, Cell):
            return False
        if type(left) is Object and left.shape == right.shape:
            pending += zip(left.values, right.values, strict=True)
        elif type(left) in (List, Object, Dict):
            ours, theirs = _parts(left), _parts(right)
            if ours.keys() != theirs.keys():
                return False
            pending += [(part, theirs[label]) for label, part in ours.items()]
        elif _content(left) != _content(right):
            return False
    return True


def _content(value: Value) -> object:
    return value.message if type(value) is Error else str(value) if type(value) is Text else value


def _parts(value: Value) -> dict[Any, Value]:
    """A container's contents by index, member name or key."""
    if type(value) is List:
        return dict(enumerate(value.items()))
    if type(value) is Object:
        return dict(zip(value.shape.members, value.values, strict=True))
    return {entry.fingerprint: entry.value for entry in value.live()}


def fingerprint(key: Value) -> Hashable:
    """Equal for two keys exactly if they are the same; None for what cannot be a key."""
    if type(key) is str or (type(key) is float and key == key):
        return key
    parts = []
    pending = [key]
    while pending:
        value = pending.pop()
        if type(value) in (Closure, Cell, Dict) or value != value:
            return None
        if type(value) is List:
            parts.append(f"[{len(value)}")
            pending += value.items()
        elif type(value) is Object:
            label, order = _sorted_members(value.shape)
            parts.append(label)
            pending += map(value.values.__getitem__, order)
        else:
            parts.append(type_name(value) + _opening(value, pending))
    return (",".join(parts),)


@cache
def _sorted_members(shape: Shape) -> tuple[str, list[int]]:
    """Its type with their names, and their indexes."""
    names = sorted(shape.members)
    return " ".join([shape.type_name, *names]), [*map(shape.members.index, names)]


def _is(kind: type) -> Callable[[Value], bool]:
    return lambda value: type(value) is kind


def _error_about(pattern: str, first: Value, second: Value, place: Place | None) -> Error:
    return Error(pattern.replace("%", "{}").format(show(first), show(second)), place)


def _bind(first: Error, second: Error) -> Error:
    offered = second.message.split("\n")
    if len(offered) == 1:
        new = [] if f"\n{offered[0]}\n" in f"\n{first.message}\n" else offered
    else:
        known = set(first.message.split("\n"))
        new = [line for line in offered if line not in known]
    return replace(first, message="\n".join([first.message, *new]), is_joined=True) if new else first


def _write_cell(cell: Cell, content: Value) -> bool:
    cell.content = content
    return True


def _logic(order: list[Truth]) -> Callable[[Truth, Truth], Truth]:
    """The operation whose result is the side that comes first in `order`."""
    return lambda left, right: left if order.index(left) < order.index(right) else right


PRIMITIVES: dict[str, Callable[..., Value]] = {
    "is_num": _is(float),
    "is_str": lambda value: type(value) in (str, Text),
    "is_err": _is(Error),
    "is_bool": _is(Truth),
    "is_list": _is(List),
    "is_func": _is(Closure),
    "is_dict": _is(Dict),
    "is_int32": _is(Int32),
    "catches": _is(Error),
    "type_name": type_name,
    "same": same,
    "error": Error,
    "error_about": _error_about,
    "leftmost_error": lambda items: next((each for each in items.items() if type(each) is Error), Truth.FALSE),
    "or_error": lambda value, text, place: value if type(value) is Error else Error(text, place),
    "first_error": lambda first, second: first if type(first) is Error else second,
    "bind": _bind,
    "excuse": excuse,
    "unexcuse": lambda error: replace(error, is_excused=False),
    "message": lambda error: error.message,
    "bool_not": lambda truth: Truth(truth.value ^ 1),
    "bool_and": _logic([Truth.ILLEGAL, Truth.FALSE, Truth.POSSIBLE, Truth.TRUE]),
    "bool_or": _logic([Truth.ILLEGAL, Truth.TRUE, Truth.POSSIBLE, Truth.FALSE]),
    "bool_equal": lambda left, right: left is right,
    "is_few": lambda items, function: False,
    **dict.fromkeys(
        ("rare", "generic", "specialised", "as_numbers", "up_to", "loop_bound", "loose_bound"), lambda value: value
    ),
    # The reference has one thread. Every loop is light to it, so the library never calls any but the first two.
    **dict.fromkeys(("is_light", "has_one_core", "spread", "sift"), lambda *_: True),
    **dict.fromkeys(("watch_fold", "takes_batch", "progress", "kept_ahead"), lambda *_: True),
    **dict.fromkeys(("watch_rest", "beat", "poll", "has_idle_core", "forked", "held"), lambda *_: False),
    "new_cell": Cell,
    "read_cell": lambda cell: cell.content,
    "write_cell": _write_cell,
}
