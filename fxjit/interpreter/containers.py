"""The primitives on strings, lists and dicts. Growing a list at its end is cheap; changing one copies it."""

import operator
from collections.abc import Callable

from fxjit.interpreter.budget import Budget
from fxjit.interpreter.numbers import is_within
from fxjit.interpreter.values import Dict, List, Value, fingerprint, show

SLOT_BYTES = 8


def _item(sequence: str | List, index: int) -> Value:
    return sequence[index] if isinstance(sequence, str) else sequence.shared[sequence.start + index]


def _section(sequence: str | List, start: int, stop: int) -> str | List:
    if isinstance(sequence, str):
        return sequence[start:stop]
    return List(sequence.shared, sequence.start + start, sequence.start + stop)


def _extended(items: List, more: list[Value]) -> List:
    # Sharing would keep a queue's whole past alive, so a list that is mostly past is copied.
    if items.stop < len(items.shared) or items.start > len(items) or not items:
        return List.of(items.items() + more)
    items.shared += more
    return List(items.shared, items.start, len(items.shared))


def _store(items: List, index: int, value: Value) -> List:
    return _fill(List.of(items.items()), index, value)


def _fill(items: List, index: int, value: Value) -> List:
    items.shared[index] = value
    return items


def _locate(table: Dict, key: Value) -> int:
    position = table.positions.get(str(fingerprint(key)), -1)
    return position if position < len(table.keys) else -1


def _dict_of(keys: list[Value], values: list[Value]) -> Dict:
    return Dict({str(fingerprint(key)): index for index, key in enumerate(keys)}, List.of(keys), List.of(values))


def _insert(table: Dict, key: Value, value: Value) -> Dict:
    positions = table.positions
    if len(positions) > len(table.keys):
        positions = {known: index for known, index in positions.items() if index < len(table.keys)}
    positions[str(fingerprint(key))] = len(table.keys)
    return Dict(positions, _extended(table.keys, [key]), _extended(table.values, [value]))


def _remove_at(table: Dict, index: int) -> Dict:
    keys, values = table.keys.items(), table.values.items()
    del keys[index], values[index]
    return _dict_of(keys, values)


PRIMITIVES: dict[str, Callable[..., Value]] = {
    "length": len,
    "has_index": lambda value, index: type(value) in (List, str) and is_within(index, 0, len(value) - 1),
    "item": _item,
    "section": _section,
    "store": _store,
    "vacate": lambda items, _index: items,
    "push": lambda items, value: _extended(items, [value]),
    "fill": _fill,
    "text_less": operator.lt,
    "text_equal": operator.eq,
    "search": str.find,
    "code_at": lambda text, index: ord(text[index]),
    "character": chr,
    "is_key": lambda key: fingerprint(key) is not None,
    "empty_dict": lambda: _dict_of([], []),
    "key_count": lambda table: len(table.keys),
    "locate": _locate,
    "value_at": lambda table, index: _item(table.values, index),
    "replace_at": lambda table, index, value: Dict(table.positions, table.keys, _store(table.values, index, value)),
    "vacate_at": lambda table, _index: table,
    "insert": _insert,
    "remove_at": _remove_at,
    "dict_keys": lambda table: table.keys,
    "dict_values": lambda table: table.values,
}


def budgeted_primitives(budget: Budget) -> dict[str, Callable[..., Value]]:
    """The primitives that can ask for any amount of memory in one step."""

    def repeat(value: Value, count: int) -> List:
        budget.reserve(count * SLOT_BYTES)
        return List.of([value] * count)

    def concatenate(first: Value, second: Value) -> Value:
        if type(first) is str:
            budget.reserve(len(first) + len(second))
            return first + second
        budget.reserve(len(second) * SLOT_BYTES * 2)
        return _extended(first, second.items())

    return {
        "repeat": repeat,
        "blank": lambda count: repeat(0.0, count),
        "concatenate": concatenate,
        "show": lambda value: show(value, budget.check_memory),
    }
