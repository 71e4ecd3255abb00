"""Divides a large program's clones among modules, so that LLVM can work on them side by side.

A routine that is kept from an earlier compiling stays where it was, since a module whose text is the same need not be
compiled again. What LLVM may inline is copied into every module that calls it.
"""

from collections.abc import Container, Mapping

from fxjit.codegen.definitions import Definition, reachable
from fxjit.specialize.ir.nodes import Routine

# In lines of LLVM.
SMALLEST_PART = 900
LONGEST_COPIED = 150


def lines_of(definition: Definition) -> int:
    return definition.body.count("\n")


def partition(
    clones: Mapping[str, Definition], routines: Mapping[str, Routine], entered: Container[str]
) -> list[list[str]]:
    """The clones in each module. Those that are `entered`, from generic code, are in at least one."""
    new = {name: each for name, each in clones.items() if not routines[name].modules}
    copied = {
        name: each for name, each in new.items() if routines[name].is_inner_loop or lines_of(each) <= LONGEST_COPIED
    }
    module, members = object(), set[str]()
    for name in (each for each in new if each not in copied or each in entered):
        for each in ({name} | reachable([name], copied | {name: new[name]}) & copied.keys()) - members:
            routines[each].modules += (module,)
            members.add(each)
        if sum([lines_of(new[each]) for each in members]) >= SMALLEST_PART:
            module, members = object(), set()
    parts: dict[object, list[str]] = {}
    for name in clones:
        for module in routines[name].modules:
            parts.setdefault(module, []).append(name)
    return [*parts.values()]
