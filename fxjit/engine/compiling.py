"""From core to object files, or to text for people to read."""

import re
from functools import cache

from fxjit.codegen.module import base_module, program_module, whole_module
from fxjit.codegen.native import Runtime
from fxjit.core.nodes import Program
from fxjit.core.store import STORE
from fxjit.engine import llvm
from fxjit.specialize import generalise_library, specialise

BASE_LEVEL = 2


@cache
def _runtime(checking: bool) -> Runtime:
    def translate() -> Runtime:
        from fxjit.codegen.subset import translate_runtime

        return translate_runtime(checking)

    return STORE.remembered(f"runtime {checking}", translate)


def _base(program: Program, checking: bool) -> bytes | None:
    """Building the base takes longer than compiling one whole program, so it is built only to be kept."""
    key = f"base {checking}".encode()
    base = STORE.read(key)
    if base is None and STORE.is_writable():
        base = llvm.object_file(base_module(generalise_library(program), _runtime(checking)), BASE_LEVEL)
        STORE.write(key, base)
    return base


def _whole(program: Program, level: int, checking: bool = False) -> str:
    return whole_module(specialise(program, inline=level > 0), _runtime(checking))


def compile_program(program: Program, level: int, checking: bool = False) -> list[bytes]:
    """Object files that together need only the C library. `checking` picks the runtime that checks its memory."""
    base = _base(program, checking)
    if base is None:
        return [llvm.object_file(_whole(program, level, checking), level)]
    unit = specialise(program, inline=level > 0, library_is_prebuilt=True)
    return [llvm.object_file(program_module(unit, _runtime(checking)), level), base]


def llvm_text(program: Program, level: int) -> str:
    text = _whole(program, level)
    if level == 0:
        return llvm.with_target(text)
    # LLVM prints data before code, but it is the code that people come for.
    lines = str(llvm.optimised(text, level)).splitlines(keepends=True)
    code = [line for line in lines if not line.startswith(("@", "; ModuleID", "source_filename"))]
    return re.sub(r"\n{3,}", "\n\n", "".join([*code, "\n", *[line for line in lines if line.startswith("@")]]))


def assembly_text(program: Program, level: int) -> str:
    return llvm.assembly(_whole(program, level), level)
