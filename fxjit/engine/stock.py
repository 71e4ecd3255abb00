"""The object files that a program's pieces lie in. Each is cached under a digest of its LLVM text.

One is kept whole while any of its routines is in use, and so are those that it calls into. The rest is dead weight.
"""

from collections.abc import Iterable
from typing import NamedTuple

from fxjit.codegen.piecewise import Module
from fxjit.core.hashing import digest
from fxjit.core.store import STORE

# With more than this, a program's code is compiled afresh.
MOST_PACKS = 150
MOST_LINES_PER_EXPRESSION = 120


class Pack(NamedTuple):
    exports: list[str]
    imports: list[str]
    lines: int


def key_of(text: str, level: int) -> bytes:
    return f"module {level} {digest(text.encode(errors='surrogateescape'))}".encode()


class Stock:
    """`homes` has the key of each routine's pack. The `objects` are not pickled."""

    def __init__(self) -> None:
        self.packs: dict[bytes, Pack] = {}
        self.homes: dict[str, bytes] = {}
        self.objects: dict[bytes, bytes] = {}

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"objects": {}}

    def add(self, key: bytes, module: Module) -> None:
        """Its object is yet to come."""
        self.packs[key] = Pack(module.exports, module.imports, module.lines)
        self.homes |= dict.fromkeys(module.exports, key)

    def needed_for(self, symbols: Iterable[str]) -> list[bytes]:
        found = {self.homes[each]: None for each in symbols if each in self.homes}
        for key in (pending := [*found]):
            new = {self.homes[each]: None for each in self.packs[key].imports if each in self.homes}
            pending += [each for each in new if each not in found]
            found |= new
        return [*found]

    def codes_used_by(self, keys: Iterable[bytes]) -> set[str]:
        return {name for key in keys for name in self.packs[key].imports if name not in self.homes}

    def keep(self, keys: Iterable[bytes]) -> None:
        self.packs = {key: self.packs[key] for key in keys}
        self.objects = {key: code for key, code in self.objects.items() if key in self.packs}
        self.homes = {name: key for key, pack in self.packs.items() for name in pack.exports}

    def fetch(self) -> bool:
        """Reads its objects from the cache, and says whether all were there."""
        for key in self.packs.keys() - self.objects.keys():
            if (code := STORE.read(key)) is None:
                return False
            self.objects[key] = code
        return True

    def is_overgrown(self, program_size: int) -> bool:
        lines = sum([each.lines for each in self.packs.values()])
        return len(self.packs) > MOST_PACKS or lines > MOST_LINES_PER_EXPRESSION * program_size
