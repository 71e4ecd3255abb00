"""From an address in loaded code to the functions and lines that are there, by an object file's symbols and DWARF."""

import io
import os
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

Position = tuple[str, int, int]  # A file's name, a line and a column.
NOWHERE: Position = ("", 0, 0)


class Frame(NamedTuple):
    name: str
    position: Position


class Scope(NamedTuple):
    """A function, or a call of one that was inlined at `called_at`."""

    name: str
    ranges: list[tuple[int, int]]
    called_at: Position
    inner: list["Scope"]


class Code:
    """All of the file's code is in one section, and `anchor` is a symbol there that was loaded at `address`."""

    def __init__(self, image: bytes, anchor: str, address: int) -> None:
        file = ELFFile(io.BytesIO(image))
        symbols = [each for each in file.get_section_by_name(".symtab").iter_symbols() if _is_function(each)]
        self._symbols = sorted((each["st_value"], each.name) for each in symbols)
        self.start = address - next(offset for offset, name in self._symbols if name == anchor)
        self.stop = self.start + file.get_section_by_name(".text")["sh_size"]
        self._files: list[str] = []
        self._rows: list[tuple[int, Position]] = []
        self._scopes: list[Scope] = []
        if file.get_section_by_name(".debug_info"):
            self._read_dwarf(file.get_dwarf_info())

    def __contains__(self, address: int) -> bool:
        return bool(self.start <= address < self.stop)

    def symbol(self, address: int) -> tuple[int, str]:
        """The start and the name of the function that an address is in."""
        offset, name = self._symbols[max(0, bisect_right(self._symbols, address - self.start, key=_first) - 1)]
        return self.start + offset, name

    def frames(self, address: int) -> list[Frame]:
        """The innermost first."""
        offset, scopes, nested = address - self.start, self._scopes, []
        while scope := next((each for each in scopes if any(a <= offset < b for a, b in each.ranges)), None):
            nested.append(scope)
            scopes = scope.inner
        if not nested:
            return [Frame(self.symbol(address)[1], NOWHERE)]
        # What LLVM has merged or moved has no line. The instructions before it are the best guess.
        index = bisect_right(self._rows, offset, key=_first) - 1
        while index > 0 and not self._rows[index][1][1] and self._rows[index][0] > nested[0].ranges[0][0]:
            index -= 1
        positions = [self._rows[index][1], *[scope.called_at for scope in reversed(nested[1:])]]
        return [Frame(scope.name, position) for scope, position in zip(reversed(nested), positions, strict=True)]

    def _read_dwarf(self, dwarf: Any) -> None:
        for unit in dwarf.iter_CUs():
            program = dwarf.line_program_for_CU(unit)
            folders = [b"", *program["include_directory"]]
            self._files = [
                "",
                *[os.fsdecode(os.path.join(folders[f.dir_index], f.name)) for f in program["file_entry"]],
            ]
            states = [entry.state for entry in program.get_entries() if entry.state and not entry.state.end_sequence]
            self._rows = [(each.address, (self._files[each.file], each.line, each.column)) for each in states]
            self._rows.sort(key=_first)
            self._scopes = list(self._scopes_in(unit.get_top_DIE(), dwarf.range_lists()))

    def _scopes_in(self, parent: Any, range_lists: Any) -> Iterator[Scope]:
        for entry in parent.iter_children():
            fields = {name.removeprefix("DW_AT_"): each.value for name, each in entry.attributes.items()}
            if "low_pc" in fields:
                ranges = [(fields["low_pc"], fields["low_pc"] + fields["high_pc"])]
            elif "ranges" in fields:
                base = entry.cu.get_top_DIE().attributes["DW_AT_low_pc"].value
                found = range_lists.get_range_list_at_offset(fields["ranges"], entry.cu)
                ranges = [(base + each.begin_offset, base + each.end_offset) for each in found]
            else:
                continue
            named = entry if "name" in fields else entry.get_DIE_from_attribute("DW_AT_abstract_origin")
            called_at = (
                self._files[fields.get("call_file", 0)],
                fields.get("call_line", 0),
                fields.get("call_column", 0),
            )
            inner = list(self._scopes_in(entry, range_lists))
            yield Scope(os.fsdecode(named.attributes["DW_AT_name"].value), ranges, called_at, inner)


def _is_function(symbol: Any) -> bool:
    return bool(symbol["st_info"]["type"] == "STT_FUNC" and symbol["st_shndx"] != "SHN_UNDEF")


def _first(pair: tuple[int, object]) -> int:
    return pair[0]
