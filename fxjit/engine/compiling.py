"""From core to object files, or to the whole module as text."""

import re
from collections.abc import Sequence
from functools import cache

from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.module import ModuleWriter
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.core.advice import FINAL, NO_ADVICE, NO_SMALL_LISTS, Advice
from fxjit.core.nodes import Program
from fxjit.core.progress import PREPARING, waiting
from fxjit.core.stages import stage
from fxjit.core.store import STORE, digest
from fxjit.engine import llvm
from fxjit.specialize.analysis.call_graph import Host
from fxjit.specialize.ir.nodes import Unit
from fxjit.specialize.pipeline import NO_SWITCHES, Switches, generalise, generalise_library, specialise

BASE_LEVEL = 2
WRITING = "writing LLVM IR"
_BASES: dict[bytes, bytes] = {}  # Those that the cache would not take.


@cache
def runtime(checking: bool, profiling: bool = False) -> Runtime:
    def translate() -> Runtime:
        from fxjit.codegen.subset import translate_runtime

        with waiting(PREPARING, 0):
            return translate_runtime(checking, profiling)

    with stage("loading the runtime"):
        return STORE.remembered(f"runtime {checking} {profiling}", translate)


def base_object(program: Program, checking: bool, profiling: bool = False, is_needed: bool = True) -> bytes | None:
    """Building the base takes longer than compiling one whole program, so it is built only to be used again."""
    key = f"base {checking} {profiling}".encode()
    base = STORE.read(key) or _BASES.get(key)
    if base is None and (is_needed or STORE.is_writable()):
        native = runtime(checking, profiling)
        with stage("building the base"), waiting(PREPARING, 0):
            text = ModuleWriter(generalise_library(program).unit(), native).base()
            base = llvm.object_file(text, BASE_LEVEL)
        if not STORE.write(key, base):
            _BASES[key] = base
    return base


def prepare(program: Program, checking: bool) -> None:
    """Does what is the same for every program, so that the rest can be timed."""
    runtime(checking)
    base_object(program, checking, is_needed=False)


def compile_quickly(program: Program, checking: bool) -> list[bytes]:
    """Object files with generic code alone."""
    base = base_object(program, checking, is_needed=False)
    return _objects(generalise(program, base is not None).unit(), 0, base, checking)


def _objects(
    unit: Unit,
    level: int,
    base: bytes | None,
    checking: bool,
    numbering: Numbering | None = None,
    debug: DebugInfo | None = None,
) -> list[bytes]:
    """A module for a host, which has a `numbering`, depends on all that went before it. So it is cached by its text."""
    with stage(WRITING):
        writer = ModuleWriter(unit, runtime(checking), numbering, debug)
        if base and level:
            modules = list(zip(writer.tiers(), (level, 0), strict=True))
        else:
            modules = [(writer.program(inlines=False) if base else writer.whole(), level)]
    compiled = llvm.object_file if numbering is None else _cached_object
    return [*[compiled(*each) for each in modules], *filter(None, [base])]


def _cached_object(text: str, level: int) -> bytes:
    key = f"module {level} {digest(text.encode(errors='surrogateescape'))}".encode()
    if (code := STORE.read(key)) is None:
        STORE.write(key, code := llvm.object_file(text, level))
    return code


def compile_program(
    program: Program,
    level: int,
    checking: bool = False,
    host: Host | None = None,
    numbering: Numbering | None = None,
    switches: Switches = NO_SWITCHES,
    debug: DebugInfo | None = None,
    advice: Advice = NO_ADVICE,
) -> list[bytes]:
    """Object files that together need only the C library. `checking` picks the runtime that checks its memory."""
    base = None if debug else base_object(program, checking, is_needed=host is not None)
    routines = specialise(program, level > 0, base is not None, host, switches, advice)
    with stage(WRITING):
        unit = routines.unit()
    return _objects(unit, level, base, checking, numbering, debug)


def executable_object(
    program: Program, level: int, cpu: str | None, limits: Sequence[int], switches: Switches, debug: DebugInfo
) -> bytes:
    """An object file with a `main`. A `cpu` of None is this one. It cannot learn that a list has outgrown 32 bits."""
    routines = specialise(program, level > 0, switches=switches, advice=frozenset([FINAL, NO_SMALL_LISTS]))
    with stage(WRITING):
        text = ModuleWriter(routines.unit(), runtime(False), debug=debug).executable(limits)
    return llvm.object_file(text, level, cpu)


def _whole(program: Program, level: int, switches: Switches, debug: DebugInfo | None) -> str:
    routines = specialise(program, level > 0, switches=switches)
    with stage(WRITING):
        return ModuleWriter(routines.unit(), runtime(False), debug=debug).whole()


def own_llvm_text(program: Program, level: int) -> str:
    """The optimised functions that were specialised; or, if none was, the generic code of the steps."""
    routines = specialise(program, level > 0, True)
    with stage(WRITING):
        text = ModuleWriter(routines.unit(), runtime(False)).program()
    functions = re.findall(r"^define .*?^}\n", llvm.optimised_text(text, level), re.MULTILINE | re.DOTALL)
    specialised = [each for each in functions if re.match(r'define [^@]*@"[^"]*\(', each)]
    return "\n".join(specialised or [each for each in functions if re.match(r"define [^@]*@top\.", each)])


def llvm_text(program: Program, level: int, switches: Switches, debug: DebugInfo | None) -> str:
    text = _whole(program, level, switches, debug)
    if level == 0:
        return llvm.with_target(text)
    # LLVM prints data before code, but it is the code that people come for.
    lines = llvm.optimised_text(text, level).splitlines(keepends=True)
    code = [line for line in lines if not line.startswith(("@", "; ModuleID", "source_filename"))]
    return re.sub(r"\n{3,}", "\n\n", "".join([*code, "\n", *[line for line in lines if line.startswith("@")]]))


def assembly_text(program: Program, level: int, switches: Switches, debug: DebugInfo | None) -> str:
    return llvm.texts(_whole(program, level, switches, debug), level)[1]
