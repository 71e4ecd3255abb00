"""The runtime once it is translated: its definitions as text, and how to call each function."""

from collections.abc import Sequence
from typing import NamedTuple

from fxjit.codegen.definitions import Datum, Definitions
from fxjit.codegen.text import escaped, signed, symbol

LONGEST_NAMED_TEXT = 60
TEXT_PREFIX = '@"str:'
SEQUENCE_FIELDS = "i32, i16, i16, i64, ptr, ptr, ptr"
SEQUENCE_FIELD_BYTES = 40


class Native(NamedTuple):
    """A runtime function. One without branches has a `template`, and is pasted in rather than called."""

    symbol: str
    parameters: tuple[str, ...]
    result: str
    convention: str
    takes_run: bool
    template: str | None
    template_result: str

    def use(self, arguments: Sequence[str], name: str, out_of_line: bool = False, scope: str = "") -> tuple[str, str]:
        """The instructions that call it, and its result. The temporaries start with `name`.

        `scope` is metadata for each that may touch memory.
        """
        if self.template is not None:
            return self.template.format(*arguments, t=name, scope=scope), self.template_result.format(
                *arguments, t=name
            )
        listed = ", ".join([f"{kind} {each}" for kind, each in zip(self.parameters, arguments, strict=True)])
        call = (
            f"call {self.convention} {self.result} {self.symbol}({listed}){' noinline' if out_of_line else ''}{scope}\n"
        )
        return (f"  {call}", "") if self.result == "void" else (f"  {name} = {call}", name)


class Runtime(NamedTuple):
    functions: dict[str, Native]
    definitions: Definitions
    constants: dict[str, int]
    layouts: dict[str, dict[str, int]]  # By struct, the offset of each field, and under "" its size.
    metadata: str


def heap_word(name: str, constants: dict[str, int]) -> str:
    return f"add (i64 ptrtoint (ptr {name} to i64), i64 {signed(constants['HEAP_TAG'])})"


def sequence_definition(name: str, kind: int, length: int, data_type: str, data: str, mark: int = 0) -> Datum:
    """An immortal `Sequence`, with its elements where the small buffer would be."""
    items = f"ptr getelementptr (i8, ptr {name}, i64 {SEQUENCE_FIELD_BYTES})"
    fields = f"i32 0, i16 {kind}, i16 {mark}, i64 {length}, {items}, {items}, {items}, {data_type} {data}"
    return Datum(name, f"{{{SEQUENCE_FIELDS}, {data_type}}}", f"{{{fields}}}")


def text_symbol(text: str) -> str:
    """A short string is named by its content, so the runtime and the program agree on one copy."""
    return symbol("str:" + text.encode("unicode_escape").decode())


def text_definition(name: str, text: str, constants: dict[str, int]) -> Datum:
    is_wide = any(char > "\xff" for char in text)
    data = text.encode("utf-32-le" if is_wide else "latin-1") + bytes(constants["PADDING"])
    kind = constants["WIDE" if is_wide else "NARROW"]
    return sequence_definition(name, kind, len(text), f"[{len(data)} x i8]", f'c"{escaped(data)}"')


def c_string_definition(name: str, data: bytes) -> Datum:
    return Datum(name, f"[{len(data) + 1} x i8]", f'c"{escaped(data)}\\00"')
