"""The runtime's structs as Python sees them, by the names of their fields.

The offsets come from the translated runtime. They are cached with a program's code, so a cached run need not load that.
"""

from __future__ import annotations

import ctypes

Layout = dict[str, int]  # The offset of each field, and under "" the size.


class Struct:
    """One at an address, or else a new one of zeros. Only fields of 64 bits can be read and written."""

    def __init__(self, layout: Layout, address: int | None = None, **fields: int) -> None:
        kind = ctypes.c_int64 * (layout[""] // 8)
        self._layout, self._words = layout, kind() if address is None else kind.from_address(address)
        self.address = ctypes.addressof(self._words)
        self.update(**fields)

    def __getitem__(self, field: str) -> int:
        return int(self._words[self._layout[field] // 8])

    def __bytes__(self) -> bytes:
        return bytes(self._words)

    def update(self, **fields: int) -> None:
        for field, value in fields.items():
            self._words[self._layout[field] // 8] = value

    def fill(self, field: str, values: list[int] | tuple[int, ...]) -> None:
        """For an array."""
        start = self._layout[field] // 8
        self._words[start : start + len(values)] = [*values]

    def address_of(self, field: str) -> int:
        return self.address + self._layout[field]


def address_of(data: bytes | None) -> int:
    """For as long as it lives."""
    return ctypes.cast(ctypes.c_char_p(data), ctypes.c_void_p).value or 0
