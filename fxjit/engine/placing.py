"""Links x86-64 ELF objects straight into this process, where the system has no loader for them: on Windows.

LLVM's own loader there puts each section wherever the system finds room. That may be more than 2 GB from the code that
refers to it, once runs have reserved their stacks. Here all is in one block: code, then a stub for each function of
a library's, then data. It also spares a cached run the loading of LLVM.
"""

import struct
from collections.abc import Callable
from typing import NamedTuple, Protocol

PAGE = 4096
SHT_SYMTAB, SHT_RELA, SHT_NOBITS = 2, 4, 8
SHF_ALLOC, SHF_EXECINSTR = 2, 4
STB_LOCAL, STB_WEAK = 0, 2
R_64, R_PC32, R_PLT32, R_PC64 = 1, 2, 4, 24
JUMP = bytes.fromhex("ff25 02000000 cccc")  # Through the word that follows it.
STUB_BYTES = len(JUMP) + 8
_SECTION, _SYMBOL, _RELOCATION = struct.Struct("<IIQQQQIIQQ"), struct.Struct("<IBxHQ8x"), struct.Struct("<QIIq")
_WORD, _DISTANCE = struct.Struct("<q"), struct.Struct("<i")


class Memory(Protocol):
    address: int

    def fill(self, image: bytes, code_size: int) -> None: ...


class Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


class ObjectFile:
    """`places` has the offset in the image of each section that is loaded, by its index."""

    def __init__(self, data: bytes) -> None:
        start, count = struct.unpack_from("<Q12xH", data, 40)
        self._data, self.places = data, dict[int, int]()
        self.sections = [*map(Section._make, _SECTION.iter_unpack(data[start : start + count * _SECTION.size]))]
        table = next(each for each in self.sections if each.kind == SHT_SYMTAB)
        names = self.content(self.sections[table.link])
        self.symbols = [
            (names[name : names.index(0, name)], info >> 4, section, value)
            for name, info, section, value in _SYMBOL.iter_unpack(self.content(table))
        ]

    def content(self, section: Section) -> bytes:
        end = section.offset + section.size
        return bytes(section.size) if section.kind == SHT_NOBITS else self._data[section.offset : end]

    def add_to(self, image: bytearray, flags: int) -> None:
        for index, section in enumerate(self.sections):
            if section.flags & (SHF_ALLOC | SHF_EXECINSTR) == flags:
                _align(image, section.alignment)
                self.places[index] = len(image)
                image += self.content(section)

    def relocations(self) -> list[tuple[int, int, int, int]]:
        """For each, its place in the image, its kind, the index of its symbol, and an addend."""
        return [
            (self.places[section.info] + offset, kind, symbol, addend)
            for section in self.sections
            if section.kind == SHT_RELA and section.info in self.places
            for offset, kind, symbol, addend in _RELOCATION.iter_unpack(self.content(section))
        ]


def place_objects(
    objects: list[bytes], wanted: tuple[str, ...], new_memory: Callable[[int], Memory], foreign: Callable[[str], int]
) -> tuple[Memory, list[int]]:
    """Gives the addresses of the wanted symbols. `foreign` finds a function that none of the objects defines."""
    files, image = [*map(ObjectFile, objects)], bytearray()
    for file in files:
        file.add_to(image, SHF_ALLOC | SHF_EXECINSTR)
    shared = [each for file in files for each in file.symbols if each[1] != STB_LOCAL]
    places = {}
    for name in sorted({name for name, *_ in shared} - {name for name, _, section, _ in shared if section}):
        _align(image, STUB_BYTES)
        places[name] = len(image)
        image += JUMP + _WORD.pack(foreign(name.decode()) if name != b"_GLOBAL_OFFSET_TABLE_" else 0)
    _align(image, PAGE)
    code_size = len(image)
    for file in files:
        file.add_to(image, SHF_ALLOC)
    for file in reversed(files):  # A strong definition wins, and otherwise the first.
        places |= {name: file.places[at] + value for name, bind, at, value in file.symbols if at and bind == STB_WEAK}
    for file in files:
        places |= {name: file.places[at] + value for name, bind, at, value in file.symbols if at and bind & 1}
    memory = new_memory(len(image))
    for file in files:
        _relocate(file, image, places, memory.address)
    memory.fill(bytes(image), code_size)
    return memory, [memory.address + places[name.encode()] for name in wanted]


def _relocate(file: ObjectFile, image: bytearray, places: dict[bytes, int], base: int) -> None:
    targets = [places[name] if bind else file.places.get(at, 0) + value for name, bind, at, value in file.symbols]
    for place, kind, symbol, addend in file.relocations():
        target = targets[symbol] + addend
        if kind in (R_PC32, R_PLT32):
            _DISTANCE.pack_into(image, place, target - place)
        elif kind in (R_64, R_PC64):
            _WORD.pack_into(image, place, target + (base if kind == R_64 else -place))
        else:
            raise NotImplementedError(f"a relocation of kind {kind}")


def _align(image: bytearray, alignment: int) -> None:
    image += bytes(-len(image) % max(alignment, 1))
