"""The one pipeline: from a program, a profile and a target to object files, or to LLVM's text."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.module import Module, ModuleWriter
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.core.literals import Shape
from fxjit.core.nodes import Program
from fxjit.core.progress import PREPARING, waiting
from fxjit.core.stages import stage
from fxjit.core.store import STORE, digest
from fxjit.core.system import usable_cores
from fxjit.engine import llvm, tuning
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir.guesses import Doubt, Guess
from fxjit.specialize.ir.nodes import MemberKinds
from fxjit.specialize.pipeline import generalise_library, specialise
from fxjit.specialize.profile import Profile
from fxjit.specialize.target import Target, Tier

BASE_LEVEL = 2
WRITING = "writing LLVM IR"
ANCHOR = '\ndefine void @fx_anchor() section ".text" { ret void }\n'  # It tells the profiler where the code was loaded.
# What each fallback of an executable guesses nowhere, beside what those before it do not.
FALLBACKS = (
    (Guess.SMALL_LISTS, Guess.UNSHARED),
    (Guess.ERRORS, Guess.NUMBERS, Guess.TYPES, Guess.ENTRY),
)
_BASES: dict[bytes, bytes] = {}  # Those that the cache would not take.


class Compiled(NamedTuple):
    """The `objects` together need only the C library. Those that were optimised are also in `reusable`, for `keep`."""

    objects: list[bytes]
    reusable: dict[bytes, bytes]
    marked: Mapping[Shape, MemberKinds]
    guards: set[int]
    is_partial: bool

    def keep(self) -> None:
        for key, code in self.reusable.items():
            STORE.write(key, code)


@cache
def runtime(checking: bool, profiling: bool = False) -> Runtime:
    def translate() -> Runtime:
        from fxjit.codegen.subset import translate_runtime

        with waiting(PREPARING, 0):
            return translate_runtime(checking, profiling)

    with stage("loading the runtime"):
        return STORE.remembered(f"runtime {checking} {profiling}", translate)


def base_object(program: Program, target: Target) -> bytes | None:
    """Building the base takes longer than compiling one whole program, so it is built only to be used again."""
    key = f"base {target.is_checking} {target.is_profiling}".encode()
    base = STORE.read(key) or _BASES.get(key)
    if base is None and (target.host or target.is_profiling or STORE.is_writable()):
        native, attributes = runtime(target.is_checking, target.is_profiling), tuning.attributes(llvm.TRIPLE)
        with stage("building the base"), waiting(PREPARING, 0):
            text = ModuleWriter(generalise_library(program).unit(), native, Numbering(), None, attributes).base()
            base = llvm.object_file(text, BASE_LEVEL)
        if not STORE.write(key, base):
            _BASES[key] = base
    return base


def writer_for(routines: Routines, numbering: Numbering, marks_rare_paths: bool = False) -> ModuleWriter:
    target, unit = routines.target, routines.unit()
    debug = None if target.lines_of is None else DebugInfo(target.lines_of, marks_rare_paths)
    native, attributes = runtime(target.is_checking, target.is_profiling), tuning.attributes(llvm.TRIPLE)
    takes_over = target.marked is not None or unit.is_partial
    return ModuleWriter(unit, native, numbering, debug, attributes if target.level else "", takes_over)


def compile_program(
    program: Program, profile: Profile, target: Target, numbering: Numbering | None = None, threads: int = 0
) -> Compiled:
    """It adds to the `numbering` of earlier code, if there is any. With 0 `threads`, LLVM may use every core."""
    base = base_object(program, target) if target.has_base else None
    routines = specialise(program, profile, target._replace(has_base=base is not None))
    with stage(WRITING):
        writer, level = writer_for(routines, numbering or Numbering()), target.level
        if not base:
            modules = [Module(writer.whole(), level > 0)]
        elif target.is_profiling or not level:
            modules = [Module(writer.program(level > 0) + ANCHOR * target.is_profiling, level > 0)]
        else:
            modules = writer.modules()
    # A host's modules depend on all that went before them, so their text is the only key that they have.
    is_reusable = bool(target.host) or len(modules) > 2
    texts = {_key(text, level * is_optimised): (text, level * is_optimised) for text, is_optimised in modules}
    known = {key: code for key in texts if is_reusable and (code := STORE.read(key))}
    missing = [key for key in texts if key not in known]
    made = llvm.object_files([texts[key] for key in missing], target.cpu, threads or usable_cores())
    fresh = dict(zip(missing, made, strict=True))
    objects = [*[known.get(key) or fresh[key] for key in texts], *filter(None, [base])]
    return Compiled(
        objects, fresh if is_reusable else {}, routines.member_kinds, writer.data.guards, writer.unit.is_partial
    )


def _key(text: str, level: int) -> bytes:
    return f"module {level} {digest(text.encode(errors='surrogateescape'))}".encode()


def compile_executable(program: Program, profile: Profile, target: Target, limits: Sequence[int]) -> list[bytes]:
    """Object files with a `main`. It cannot compile again, so it has fallbacks for the guesses that it has made."""
    numbering, texts = Numbering(), list[str]()
    target, fallbacks = target._replace(tier=Tier.FINAL, has_base=False), list(FALLBACKS)
    while True:
        routines = specialise(program, profile, target)
        with stage(WRITING):
            writer = writer_for(routines, numbering)
            guards = [guard for guard, number in numbering.guards.items() if number in writer.data.guards]
            guesses = {doubt.guess for guard in guards for doubt in guard.remedy}
            doubts: list[Guess] = []
            while fallbacks and not (guesses.intersection(doubts) or (doubts and writer.unit.is_partial)):
                doubts += fallbacks.pop(0)
            has_fallback = bool(doubts and (guesses or writer.unit.is_partial))
            texts.append(writer.executable(limits, len(texts), has_fallback))
        if not has_fallback:
            return llvm.object_files([(text, target.level) for text in texts], target.cpu, usable_cores())
        profile = Profile(doubts=routines.graph.heat.doubts()).doubting(map(Doubt, doubts))
        target = target._replace(marked=routines.member_kinds, switches=target.switches._replace(printed=()))


def whole_module(program: Program, profile: Profile, target: Target) -> str:
    """Before LLVM has seen it."""
    routines = specialise(program, profile, target._replace(tier=Tier.FINAL, has_base=False))
    with stage(WRITING):
        return writer_for(routines, Numbering()).whole()
