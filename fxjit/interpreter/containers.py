"""The primitives on strings, lists and dicts. All three are persistent, so no update depends on who else holds one."""

from collections.abc import Callable

from fxjit.interpreter import texts
from fxjit.interpreter.budget import Budget
from fxjit.interpreter.dicts import Dict, Entry
from fxjit.interpreter.lists import List
from fxjit.interpreter.numbers import is_within
from fxjit.interpreter.texts import String, Text
from fxjit.interpreter.values import Value, fingerprint, show

SLOT_BYTES = 8
# These take a long string as it is. Every other primitive is given a Python string.
TAKE_TEXTS = {"code_at", "search", "text_equal", "text_less"}


def _item(sequence: String | List, index: int) -> Value:
    return sequence.item(index) if isinstance(sequence, List) else texts.section(sequence, index, index + 1)


def _section(sequence: String | List, start: int, stop: int) -> String | List:
    return sequence.section(start, stop) if isinstance(sequence, List) else texts.section(sequence, start, stop)


PRIMITIVES: dict[str, Callable[..., Value]] = {
    "length": len,
    "has_index": lambda value, index: type(value) in (List, str, Text) and is_within(index, 0, len(value) - 1),
    "item": _item,
    "section": _section,
    "store": List.stored,
    "vacate": lambda items, _index: items,
    "push": lambda items, value: items.extended([], [value]),
    # The reference does not know how a list is held, so the library takes the general way.
    **dict.fromkeys(("holds_numbers", "has_many_numbers", "sum_of_numbers"), lambda _items: False),
    "fill": List.stored,
    "text_less": texts.is_less,
    "text_equal": texts.is_equal,
    "search": texts.search,
    "code_at": lambda text, index: ord(_item(text, index)),
    "character": chr,
    "copy_of_text": lambda text, start, stop: text[start:stop],
    "is_key": lambda key: fingerprint(key) is not None,
    "empty_dict": lambda: Dict.of([]),
    "key_count": lambda table: table.count,
    "locate": lambda table, key: table.locate(fingerprint(key)),
    "value_at": lambda table, index: table.entries.item(index).value,
    "replace_at": Dict.replaced,
    "vacate_at": lambda table, _index: table,
    "insert": lambda table, key, value: table.inserted(Entry(fingerprint(key), key, value)),
    "remove_at": Dict.removed,
    "dict_keys": lambda table: List.of([entry.key for entry in table.live()]),
    "member_table": lambda owner: Dict.of([*map(Entry, owner.shape.members, owner.shape.members, owner.values)]),
    "dict_values": lambda table: List.of([entry.value for entry in table.live()]),
}


def budgeted_primitives(budget: Budget) -> dict[str, Callable[..., Value]]:
    """The primitives that can ask for any amount of memory in one step."""

    def repeat(value: Value, count: int) -> List:
        budget.reserve(count * SLOT_BYTES)
        return List.of([value] * count)

    def concatenate(first: Value, second: Value) -> Value:
        shorter = min(len(first), len(second))
        if type(first) is not List:
            budget.reserve(2 * shorter)
            return texts.joined(first, second)
        budget.reserve(2 * shorter * SLOT_BYTES)
        return first.extended([], second.items()) if len(second) == shorter else second.extended(first.items(), [])

    return {
        "repeat": repeat,
        "blank": lambda count: repeat(0.0, count),
        "concatenate": concatenate,
        "show": lambda value: show(value, budget.check_memory),
    }
