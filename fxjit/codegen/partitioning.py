"""Divides a large program's clones among modules, so that LLVM can work on them side by side.

A module whose text is as it was need not be compiled again. So where one ends depends on the names of its routines,
and a change in one moves few of the others. What LLVM may inline is copied into every module that calls it.
"""

from collections.abc import Container, Mapping
from zlib import crc32

from fxjit.codegen.definitions import Definition, reachable

# In lines of LLVM.
LARGEST_UNDIVIDED = 4000
SMALLEST_PART = 700
LARGEST_PART = 2500
LONGEST_COPIED = 150


def lines_of(definition: Definition) -> int:
    return definition.body.count("\n")


def partition(clones: Mapping[str, Definition], inlined: Container[str], entered: Container[str]) -> list[list[str]]:
    """The clones in each module. Those that are `entered`, from generic code, are in at least one."""
    lines = {name: lines_of(each) for name, each in clones.items()}
    if sum(lines.values()) <= LARGEST_UNDIVIDED:
        return [[*clones]] if clones else []
    copied = {name: each for name, each in clones.items() if name in inlined or lines[name] <= LONGEST_COPIED}
    parts: list[set[str]] = [set()]
    for name in (each for each in clones if each not in copied or each in entered):
        parts[-1] |= {name} | (reachable([name], copied | {name: clones[name]}) & copied.keys())
        size = sum([lines[each] for each in parts[-1]])
        if size >= LARGEST_PART or (size >= SMALLEST_PART and crc32(name.encode()) % 2):
            parts.append(set())
    return [[name for name in clones if name in part] for part in parts if part]
