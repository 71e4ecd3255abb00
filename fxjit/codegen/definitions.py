"""A function or a piece of data in LLVM's text, kept apart from its linkage.

So each module that has a use for it can define it, copy it or only declare it.
"""

import re
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import NamedTuple

_SYMBOL = re.compile(r'@(?:"[^"]*"|[\w.]+)')


class Linkage(Enum):
    """For a function, and for data. Data is never `hidden`, which would promise that it is within 2 GB: the JIT may
    load two objects further apart."""

    LOCAL = "internal ", "private "
    SHARED = "hidden ", ""  # With the other objects of the program.
    EXPORTED = "", ""
    OVERRIDABLE = "weak ", "weak "
    MERGED = "weak_odr ", "weak_odr "  # Any module may have it, and the linker keeps one.
    COPY = "available_externally hidden ", "available_externally "  # For the optimiser to look into.


class Function(NamedTuple):
    """`head` goes from its calling convention to its attributes. One of the C library's has no `body`."""

    name: str
    head: str
    body: str = ""
    is_inlined: bool = False
    is_exported: bool = False
    debug_node: str = ""

    def defined(self, linkage: Linkage, attributes: str) -> str:
        if not self.body:
            return f"declare {self.head}\n"
        located = self.debug_node and f" !dbg {self.debug_node}"
        return f"define {linkage.value[0]}{self.head}{attributes}{located} {{\n{self.body}}}\n"

    def declared(self) -> str:
        return f"declare {'' if self.is_exported else 'hidden '}{self.head}\n"


class Datum(NamedTuple):
    name: str
    type: str
    body: str
    is_constant: bool = True

    def defined(self, linkage: Linkage, attributes: str) -> str:
        kind = "constant" if self.is_constant else "global"
        return f"{self.name} = {linkage.value[1]}{kind} {self.type} {self.body}, align 8\n"

    def declared(self) -> str:
        return f"{self.name} = external constant {self.type}, align 8\n"


Definition = Function | Datum
Definitions = dict[str, Definition]


def mentioned_by(definition: Definition) -> list[str]:
    return _SYMBOL.findall(definition.body)


def reachable(roots: Iterable[str], definitions: Mapping[str, Definition]) -> set[str]:
    """The symbols that the roots mention, directly or through these definitions."""
    found = set(roots)
    pending = list(found)
    while pending:
        if definition := definitions.get(pending.pop()):
            pending += (fresh := set(mentioned_by(definition)) - found)
            found |= fresh
    return found
