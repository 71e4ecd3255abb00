"""The one pipeline: from a program, a profile and a target to object files, or to LLVM's text."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from fxjit.codegen.data import Data
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.module import ModuleWriter, runtime_module
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.codegen.piecewise import PieceData, PieceWriter
from fxjit.core.literals import Shape
from fxjit.core.nodes import Program
from fxjit.core.outline import outline_of
from fxjit.core.progress import PREPARING, waiting
from fxjit.core.stages import stage
from fxjit.core.store import STORE
from fxjit.core.system import usable_cores
from fxjit.engine import llvm, tuning
from fxjit.engine.stock import Stock, key_of
from fxjit.specialize.analysis.heat import is_large
from fxjit.specialize.evaluator.legacy import Legacy
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir.guesses import Doubt, Guess
from fxjit.specialize.ir.nodes import MemberKinds
from fxjit.specialize.pieces import Pieces
from fxjit.specialize.pipeline import generalise_library, specialise
from fxjit.specialize.profile import Profile
from fxjit.specialize.target import Target, Tier

BASE_LEVEL = 2
WRITING = "writing LLVM IR"
ANCHOR = '\ndefine void @fx_anchor() section ".text" { ret void }\n'  # It tells the profiler where the code was loaded.
# What each fallback of an executable guesses nowhere, beside what those before it do not.
FALLBACKS = (
    (Guess.SMALL_LISTS, Guess.SMALL_STORE, Guess.UNSHARED, Guess.NARROW),
    (Guess.ERRORS, Guess.NUMBERS, Guess.TYPES, Guess.ENTRY, Guess.REGULAR),
)
_BASES: dict[bytes, bytes] = {}  # Those that the cache would not take.


class Groundwork:
    """What one compiling of a program leaves to the next. Only the numbering must be kept; the rest saves time."""

    def __init__(self) -> None:
        self.numbering, self.legacy, self.stock = Numbering(), Legacy(), Stock()

    def drop_code(self) -> None:
        self.legacy.pieces, self.stock = Pieces(), Stock()


class Compiled(NamedTuple):
    """The `objects` together need only the C library. `packs` has the keys of those that are in the stock."""

    objects: list[bytes]
    marked: Mapping[Shape, MemberKinds]
    guards: set[int]
    is_partial: bool
    packs: list[bytes]


def runtime(checking: bool, profiling: bool = False) -> Runtime:
    return _runtime(checking, profiling)  # A cache would tell a default from the same value given.


@cache
def _runtime(checking: bool, profiling: bool) -> Runtime:
    def translate() -> Runtime:
        from fxjit.codegen.subset import translate_runtime

        with waiting(PREPARING, 0):
            return translate_runtime(checking, llvm.TRIPLE, profiling)

    with stage("loading the runtime"):
        return STORE.remembered(f"runtime {checking} {profiling} {llvm.TRIPLE}", translate)


def base_object(program: Program, target: Target) -> bytes | None:
    """Building the base takes longer than compiling one whole program, so it is built only to be used again."""
    cpu = llvm.common_cpu()
    key = f"base {llvm.TRIPLE} {cpu} {target.is_checking} {target.is_profiling}".encode()
    base = _BASES.get(key) or STORE.part(key)
    if base is None and (target.host or target.is_profiling or STORE.is_writable()):
        native, attributes = runtime(target.is_checking, target.is_profiling), tuning.attributes(llvm.TRIPLE)
        with stage("building the base"), waiting(PREPARING, 0):
            data = Data(generalise_library(program).unit(), native.constants, Numbering(is_for_base=True))
            base = llvm.object_file(ModuleWriter(data, native, None, attributes).base(), BASE_LEVEL, cpu)
        if not STORE.write(key, base):
            _BASES[key] = base
    return base


def bridge_object(is_checking: bool) -> tuple[bytes, tuple[str, ...], dict[str, int], dict[str, dict[str, int]]]:
    """The code that Python calls, its exported names, and the constants and the structs that it knows."""

    def build() -> tuple[bytes, tuple[str, ...], dict[str, int], dict[str, dict[str, int]]]:
        from fxjit.codegen.subset import translate_runtime

        with stage("building the bridge"), waiting(PREPARING, 0):
            native, theirs = (
                translate_runtime(is_checking, llvm.TRIPLE, with_bridge=True),
                runtime(is_checking).functions,
            )
            exports = tuple(name for name in native.functions if name.startswith("fx_") and name not in theirs)
            text = runtime_module(native, exports, tuning.attributes(llvm.TRIPLE))
            return llvm.object_file(text, BASE_LEVEL, cpu), exports, native.constants, native.layouts

    cpu = llvm.common_cpu()
    return STORE.remembered(f"bridge {llvm.TRIPLE} {cpu} {is_checking}", build)


def writer_for(routines: Routines, numbering: Numbering, marks_rare_paths: bool = False) -> ModuleWriter:
    target, unit = routines.target, routines.unit()
    debug = None if target.lines_of is None else DebugInfo(target.lines_of, marks_rare_paths)
    native, takes_over = runtime(target.is_checking, target.is_profiling), target.marked is not None or unit.is_partial
    return ModuleWriter(Data(unit, native.constants, numbering), native, debug, _attributes(target), takes_over)


def _attributes(target: Target) -> str:
    return tuning.attributes(llvm.TRIPLE) if target.level else ""


def compile_program(
    program: Program, profile: Profile, target: Target, groundwork: Groundwork | None = None, threads: int = 0
) -> Compiled:
    """With 0 `threads`, LLVM may use every core."""
    base, groundwork = base_object(program, target) if target.has_base else None, groundwork or Groundwork()
    target, is_small = target._replace(has_base=base is not None), not is_large(outline_of(program).size())
    if base and not target.is_profiling and (not is_small if target.tier is Tier.QUICK else target.level):
        is_whole = target.tier is Tier.OPTIMISED and (is_small or not profile.is_watched)
        try:
            routines = specialise(program, profile, target, Legacy() if is_whole else groundwork.legacy)
            compiled = _in_pieces(routines, groundwork, threads or usable_cores())
        except BaseException:
            groundwork.drop_code()  # It may name code that was never made.
            raise
        return compiled._replace(objects=[*compiled.objects, base])
    routines = specialise(program, profile, target)
    with stage(WRITING):
        writer = writer_for(routines, groundwork.numbering)
        text = writer.program(target.level > 0) + ANCHOR * target.is_profiling if base else writer.whole()
    objects = [llvm.object_file(text, target.level, target.cpu), *filter(None, [base])]
    return Compiled(objects, routines.member_kinds, writer.data.guards, writer.unit.is_partial, [])


def _in_pieces(routines: Routines, groundwork: Groundwork, threads: int) -> Compiled:
    """LLVM sees only the routines that are not in the stock, and the tables."""
    target, stock, pieces = routines.target, groundwork.stock, routines.pieces
    native = runtime(target.is_checking)
    with stage(WRITING):
        unit = routines.unit()
        writer = PieceWriter(PieceData(unit, native.constants, groundwork.numbering), native, _attributes(target))
        functions, jobs = routines.bequeath(unit, writer.symbols), dict[bytes, tuple[str, int]]()
        for module in writer.modules(routines.first_routines(), stock.homes):
            job = module.text, target.level * module.is_optimised
            jobs[key := key_of(*job)] = job
            stock.add(key, module)
        packs = stock.needed_for(pieces.symbols_of(functions))
        tables = writer.tables(pieces, functions, stock.codes_used_by(packs)), 0
    *objects, joining = llvm.object_files([*jobs.values(), tables], target.cpu, threads)
    stock.objects.update(zip(jobs, objects, strict=True))
    linked = [joining, *[stock.objects[key] for key in packs]]
    return Compiled(linked, routines.member_kinds, writer.data.guards, unit.is_partial, packs)


def compile_executable(program: Program, profile: Profile, target: Target, limits: Sequence[int]) -> list[bytes]:
    """Object files with a `main`. It cannot compile again, so it has fallbacks for the guesses that it has made."""
    numbering, texts = Numbering(), list[str]()
    target, fallbacks = target._replace(tier=Tier.FINAL, has_base=False), list(FALLBACKS)
    while True:
        routines = specialise(program, profile, target)
        with stage(WRITING):
            writer = writer_for(routines, numbering)
            guesses = {numbering.guards[number].reason.guess for number in writer.data.guards}
            # One that would change nothing is joined with the next. Any is whole, and so does for a partial program.
            doubts: list[Guess] = []
            is_useful = False
            while fallbacks and not is_useful:
                doubts += fallbacks.pop(0)
                is_useful = writer.unit.is_partial or not guesses.isdisjoint(doubts)
            texts.append(writer.executable(limits, len(texts), is_useful))
        if not is_useful:
            modules = [(text, target.level) for text in texts]
            return llvm.object_files(modules, target.cpu, usable_cores(), llvm.LINKERS_TRIPLE)
        profile = Profile(doubts=routines.graph.heat.doubts()).doubting(map(Doubt, doubts))
        target = target._replace(marked=routines.member_kinds, switches=target.switches._replace(printed=()))


def whole_module(program: Program, profile: Profile, target: Target) -> str:
    """Before LLVM has seen it."""
    routines = specialise(program, profile, target._replace(tier=Tier.FINAL, has_base=False))
    with stage(WRITING):
        return writer_for(routines, Numbering()).whole()
