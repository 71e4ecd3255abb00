"""The primitives between text, byte strings and lists of bytes."""

from collections.abc import Callable

from fxjit.core.literals import Truth
from fxjit.interpreter.lists import List
from fxjit.interpreter.numbers import is_within
from fxjit.interpreter.values import Value

ENCODINGS = "utf-8", "utf-16-le", "utf-16-be"


def _valid_prefix(data: str, encoding: int) -> int:
    try:
        data.encode("latin-1").decode(ENCODINGS[encoding])
    except UnicodeDecodeError as failure:
        return failure.start
    return len(data)


def _byte_string(items: List) -> Value:
    codes = items.items()
    return (
        "".join([chr(int(each)) for each in codes]) if all(is_within(each, 0, 255) for each in codes) else Truth.FALSE
    )


PRIMITIVES: dict[str, Callable[..., Value]] = {
    "encode": lambda text: text.encode().decode("latin-1"),
    "valid_prefix": _valid_prefix,
    "decode": lambda data, size, encoding: data[:size].encode("latin-1").decode(ENCODINGS[encoding]),
    "bytes_of": lambda data: List.of([float(ord(each)) for each in data]),
    "byte_string": _byte_string,
}
