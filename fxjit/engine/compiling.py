"""The one pipeline: from a program, a profile and a target to object files, or to LLVM's text."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from fxjit.codegen.data import Layer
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
    (Guess.SMALL_LISTS, Guess.SMALL_STORE, Guess.UNSHARED),
    (Guess.ERRORS, Guess.NUMBERS, Guess.TYPES, Guess.ENTRY, Guess.REGULAR),
)
_BASES: dict[bytes, bytes] = {}  # Those that the cache would not take.


class Groundwork:
    """What one compiling of a program leaves to the next. Only the numbering must be kept; the rest saves time."""

    def __init__(self) -> None:
        self.numbering = Numbering()
        self.routines: Routines | None = None
        self.objects: dict[bytes, bytes] = {}
        self.quick_code: tuple[Layer, bytes] | None = None

    def size(self) -> int:
        return self.routines.graph.flats.size if self.routines else 0


class Compiled(NamedTuple):
    """The `objects` together need only the C library."""

    objects: list[bytes]
    marked: Mapping[Shape, MemberKinds]
    guards: set[int]
    is_partial: bool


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


def writer_for(
    routines: Routines, numbering: Numbering, layer: Layer | None = None, marks_rare_paths: bool = False
) -> ModuleWriter:
    target, unit = routines.target, routines.unit()
    debug = None if target.lines_of is None else DebugInfo(target.lines_of, marks_rare_paths)
    native, attributes = runtime(target.is_checking, target.is_profiling), tuning.attributes(llvm.TRIPLE)
    takes_over = target.marked is not None or unit.is_partial
    return ModuleWriter(unit, native, numbering, debug, attributes if target.level else "", takes_over, layer)


def compile_program(
    program: Program, profile: Profile, target: Target, groundwork: Groundwork | None = None, threads: int = 0
) -> Compiled:
    """With 0 `threads`, LLVM may use every core."""
    base, groundwork = base_object(program, target) if target.has_base else None, groundwork or Groundwork()
    layer, quick_code = groundwork.quick_code if groundwork.quick_code and profile.is_watched else (None, None)
    target = target._replace(has_base=base is not None, in_quick_code=layer.routines if layer else ())
    routines = specialise(program, profile, target, groundwork.routines)
    with stage(WRITING):
        writer, new_layer = writer_for(routines, groundwork.numbering, layer), None
        if not base:
            modules = [Module(writer.whole(), True)]
        elif target.is_profiling:
            modules = [Module(writer.program(target.level > 0) + ANCHOR, True)]
        elif target.tier is Tier.QUICK and routines.graph.heat.is_large:
            *texts, new_layer = writer.layered()
            modules = [Module(text, False) for text in texts]
        else:
            modules = writer.modules() if target.level else [Module(writer.program(False), False)]
    objects = _objects(modules, target, groundwork, threads or usable_cores())
    groundwork.routines = None if target.host else routines
    groundwork.quick_code = (new_layer, objects[-1]) if new_layer else groundwork.quick_code
    objects += filter(None, [quick_code, base])
    return Compiled(objects, routines.member_kinds, writer.data.guards, writer.unit.is_partial)


def _objects(modules: list[Module], target: Target, groundwork: Groundwork, threads: int) -> list[bytes]:
    """A host's modules depend on all that went before them, so the cache knows them only by their text."""
    jobs = {_key(*job): job for job in [(text, target.level * is_optimised) for text, is_optimised in modules]}
    look_up = STORE.read if target.host else groundwork.objects.get
    known = {key: code for key in jobs if (code := look_up(key))}
    missing = [key for key in jobs if key not in known]
    for key, code in zip(missing, llvm.object_files([jobs[key] for key in missing], target.cpu, threads), strict=True):
        known[key] = code
        if target.host:
            STORE.write(key, code)
    groundwork.objects = {} if target.host else known
    return [known[key] for key in jobs]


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
            guesses = {guard.reason.guess for guard, number in numbering.guards.items() if number in writer.data.guards}
            # One that would change nothing is joined with the next. Any is whole, and so does for a partial program.
            doubts: list[Guess] = []
            is_useful = False
            while fallbacks and not is_useful:
                doubts += fallbacks.pop(0)
                is_useful = writer.unit.is_partial or not guesses.isdisjoint(doubts)
            texts.append(writer.executable(limits, len(texts), is_useful))
        if not is_useful:
            return llvm.object_files([(text, target.level) for text in texts], target.cpu, usable_cores())
        profile = Profile(doubts=routines.graph.heat.doubts()).doubting(map(Doubt, doubts))
        target = target._replace(marked=routines.member_kinds, switches=target.switches._replace(printed=()))


def whole_module(program: Program, profile: Profile, target: Target) -> str:
    """Before LLVM has seen it."""
    routines = specialise(program, profile, target._replace(tier=Tier.FINAL, has_base=False))
    with stage(WRITING):
        return writer_for(routines, Numbering()).whole()
