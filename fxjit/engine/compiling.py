"""From core to object files, or to text for people to read."""

import re
from collections.abc import Sequence
from functools import cache

from fxjit.codegen.module import base_module, executable_module, program_module, whole_module
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.core.nodes import Program
from fxjit.core.store import STORE
from fxjit.engine import llvm
from fxjit.specialize.analysis.call_graph import Host
from fxjit.specialize.pipeline import generalise_library, specialise

BASE_LEVEL = 2
_BASES: dict[bool, bytes] = {}  # Those that the cache would not take.


@cache
def runtime(checking: bool) -> Runtime:
    def translate() -> Runtime:
        from fxjit.codegen.subset import translate_runtime

        return translate_runtime(checking)

    return STORE.remembered(f"runtime {checking}", translate)


def _base(program: Program, checking: bool, is_needed: bool) -> bytes | None:
    """Building the base takes longer than compiling one whole program, so it is built only to be used again."""
    key = f"base {checking}".encode()
    base = STORE.read(key) or _BASES.get(checking)
    if base is None and (is_needed or STORE.is_writable()):
        base = llvm.object_file(base_module(generalise_library(program), runtime(checking)), BASE_LEVEL)
        if not STORE.write(key, base):
            _BASES[checking] = base
    return base


def _whole(program: Program, level: int) -> str:
    return whole_module(specialise(program, inline=level > 0), runtime(False), ["fx_run"])


def compile_program(
    program: Program, level: int, checking: bool = False, host: Host | None = None, numbering: Numbering | None = None
) -> list[bytes]:
    """Object files that together need only the C library. `checking` picks the runtime that checks its memory."""
    base = _base(program, checking, is_needed=host is not None)
    unit = specialise(program, level > 0, base is not None, host)
    if base is None:
        return [llvm.object_file(whole_module(unit, runtime(checking), ["fx_run"]), level)]
    return [llvm.object_file(program_module(unit, runtime(checking), numbering), level), base]


def executable_object(program: Program, level: int, cpu: str | None, limits: Sequence[int]) -> bytes:
    """An object file with a `main`. A `cpu` of None is this one."""
    text = executable_module(specialise(program, inline=level > 0), runtime(False), limits)
    return llvm.object_file(text, level, cpu)


def own_llvm_text(program: Program, level: int) -> str:
    """The optimised functions that were specialised; or, if none was, the generic code of the steps."""
    text = llvm.optimised_text(program_module(specialise(program, level > 0, True), runtime(False)), level)
    functions = re.findall(r"^define .*?^}\n", text, re.MULTILINE | re.DOTALL)
    specialised = [each for each in functions if re.match(r'define [^@]*@"[^"]*\(', each)]
    return "\n".join(specialised or [each for each in functions if re.match(r"define [^@]*@top\.", each)])


def llvm_text(program: Program, level: int) -> str:
    text = _whole(program, level)
    if level == 0:
        return llvm.with_target(text)
    # LLVM prints data before code, but it is the code that people come for.
    lines = llvm.optimised_text(text, level).splitlines(keepends=True)
    code = [line for line in lines if not line.startswith(("@", "; ModuleID", "source_filename"))]
    return re.sub(r"\n{3,}", "\n\n", "".join([*code, "\n", *[line for line in lines if line.startswith("@")]]))


def assembly_text(program: Program, level: int) -> str:
    return llvm.assembly(_whole(program, level), level)
