"""Divides routines among modules, so that LLVM can work on them side by side.

What LLVM may inline is copied into every module that calls it. Generic code is in modules that the optimiser never
sees. `optnone` would not do: in a module that is optimised, such a function still costs four times what it does at -O0.
"""

from collections.abc import Container, Iterable, Mapping, Sequence

from fxjit.codegen.definitions import Definition

# In lines of LLVM.
LARGEST_UNDIVIDED = 6000  # Of a program that is compiled whole.
SMALLEST_PART = 900
SMALLEST_GENERIC_PART = 9000
LONGEST_COPIED = 150


def lines_of(definition: Definition) -> int:
    return definition.body.count("\n")


def partition(
    heads: Iterable[str],
    calls: Mapping[str, Sequence[str]],
    copied: Container[str],
    lines: Mapping[str, int],
    least: float,
) -> list[list[str]]:
    """The routines in each module: some of the heads, and the copies that those need."""
    parts: list[dict[str, None]] = [{}]
    for head in heads:
        if sum([lines[each] for each in parts[-1]]) >= least:
            parts.append({})
        for name in (pending := [head]):
            if name not in parts[-1]:
                parts[-1][name] = None
                pending += [each for each in calls[name] if each in copied]
    return [[*each] for each in parts if each]
