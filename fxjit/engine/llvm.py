"""LLVM itself, through llvmlite: optimising a module, and turning it into machine code.

LLVM's objects must be destroyed in order, which Python's collector does not keep to. So none is left to it.

llvmlite has one lock around every call. Modules with contexts and machines of their own share nothing, so the two calls
that take the time are made without it, by threads that work while this one holds it.
"""

import ctypes
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from typing import Any

from fxjit.core.locks import hold_across_forks
from fxjit.core.stages import SECONDS, stage
from fxjit.core.system import IS_WINDOWS, address_space_left
from fxjit.engine import tuning

LEAST_ADDRESS_SPACE = 280 << 20
ADDRESS_SPACE_PER_THREAD = 512 << 20
WINDOWS_STACK = 64 << 20
OPTIMISER, CODE_GENERATOR = "LLVM's optimiser", "LLVM's code generator"

if address_space_left() < LEAST_ADDRESS_SPACE:
    raise MemoryError("too little address space to load LLVM")  # It would abort the process instead.

import llvmlite.binding as llvm  # noqa: E402
from llvmlite.binding.newpassmanagers import NewPassManager  # noqa: E402

# Any thread may be inside LLVM, destroying a program that it has collected.
hold_across_forks(llvm.ffi.lib._lock.__enter__, llvm.ffi.lib._lock.__exit__)

# Code that is loaded into this process is ELF on every system, so that one reader serves.
TRIPLE = "x86_64-pc-windows-elf" if IS_WINDOWS else llvm.get_process_triple()
LINKERS_TRIPLE = "x86_64-w64-windows-gnu" if IS_WINDOWS else ""  # For an executable, if that is another.
_OPTIONS = [*tuning.options(TRIPLE, llvm.get_host_cpu_name())]


@contextmanager
def _tuned() -> Iterator[None]:
    """Numba shares this LLVM, and its code is to be the same with or without us."""
    with llvm.ffi.lib._lock:
        try:
            for option in _OPTIONS:
                llvm.set_option("fxjit", f"-{option.name}={option.ours}")
            yield
        finally:
            for option in _OPTIONS:
                llvm.set_option("fxjit", f"-{option.name}={option.default}")


def _machine(level: int, cpu: str | None = None, triple: str = "") -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    target = llvm.Target.from_triple(triple or TRIPLE)
    own = llvm.get_host_cpu_features().flatten() if cpu is None else ""
    features = ",".join(filter(None, [own, *tuning.features(TRIPLE)]))
    name = llvm.get_host_cpu_name() if cpu is None else cpu
    return target.create_target_machine(name, features, opt=level, reloc="pic", codemodel="small")


@cache
def common_cpu() -> str:
    """One that this is, and that most others of its kind are too."""
    return tuning.common_cpu(TRIPLE, {name for name, has in llvm.get_host_cpu_features().items() if has})


@cache
def _target_lines(triple: str = "") -> str:
    with _machine(0, None, triple) as machine:
        return f'target triple = "{machine.triple}"\ntarget datalayout = "{machine.target_data}"\n\n'


def with_target(text: str) -> str:
    return _target_lines() + text


class _Job:
    """A module on its way through LLVM. All that it has belongs to `owned`."""

    def __init__(self, text: str, level: int, cpu: str | None, owned: ExitStack, triple: str = "") -> None:
        self.machine = owned.enter_context(_machine(level, cpu, triple))
        with stage("LLVM's parser"):
            self.module = llvm.parse_assembly(_target_lines(triple) + text, owned.enter_context(llvm.create_context()))
            self.module._owned = True  # The context destroys its modules, so none can outlive it.
            self.module.verify()
        self.effort, self.seconds_to_generate = len(text) * (20 if level else 1), 0.0
        self._passes = self._buffer = None
        self._complaint = owned.enter_context(llvm.ffi.OutputString())
        if level:
            settings = owned.enter_context(llvm.create_pipeline_tuning_options(speed_level=level))
            settings.slp_vectorization = level > 1
            self._builder = owned.enter_context(llvm.create_pass_builder(self.machine, settings))
            self._passes = self._builder.getModulePassManager()
            # Its `close` finds another `_dispose`, which does nothing.
            owned.callback(NewPassManager._dispose, self._passes)
        self._run_passes = llvm.ffi.lib.LLVMPY_RunNewModulePassManager._cfn
        self._emit = llvm.ffi.lib.LLVMPY_TargetMachineEmitToMemory._cfn

    def optimise(self) -> None:
        if self._passes:
            self._run_passes(self._passes, self.module, self._builder)

    def compile(self) -> None:
        self.optimise()
        started = time.perf_counter()
        self._buffer = self._emit(self.machine, self.module, 1, self._complaint)
        self.seconds_to_generate = time.perf_counter() - started

    def object_file(self) -> bytes:
        if not self._buffer:
            raise RuntimeError(str(self._complaint))
        library = llvm.ffi.lib
        code = ctypes.string_at(library.LLVMPY_GetBufferStart(self._buffer), library.LLVMPY_GetBufferSize(self._buffer))
        library.LLVMPY_DisposeMemoryBuffer(self._buffer)
        return code


def object_files(
    modules: Sequence[tuple[str, int]], cpu: str | None = None, threads: int = 1, triple: str = ""
) -> list[bytes]:
    """Each module has its level. A `cpu` of None is this one, and "" the baseline of its architecture."""
    if not modules:
        return []
    with _tuned(), ExitStack() as owned:
        jobs = [_Job(text, level, cpu, owned, triple) for text, level in modules]
        threads = max(1, min(threads, len(jobs), address_space_left() // ADDRESS_SPACE_PER_THREAD))
        before = SECONDS.get(OPTIMISER, 0.0)
        with stage(OPTIMISER):
            _share_out([job.compile for job in sorted(jobs, key=lambda job: job.effort)], threads)
        generating = min(SECONDS[OPTIMISER] - before, sum(job.seconds_to_generate for job in jobs) / threads)
        SECONDS[OPTIMISER] -= generating
        with stage(CODE_GENERATOR):
            SECONDS[CODE_GENERATOR] += generating
            return [job.object_file() for job in jobs]


def _share_out(tasks: list[Callable[[], None]], threads: int) -> None:
    """From the last to the first. However this ends, no task is still at work."""

    def work() -> None:
        with suppress(IndexError):
            while True:
                tasks.pop()()

    # LLVM recurses along a long expression, and Windows gives Python's threads a quarter of the stack that Linux does.
    helpers = [threading.Thread(target=work, daemon=True) for _ in range(threads - 1 + IS_WINDOWS)]
    try:
        with suppress(RuntimeError), _stacks_of(WINDOWS_STACK) if IS_WINDOWS else nullcontext():  # If there is room.
            for helper in helpers:
                helper.start()
        if IS_WINDOWS and helpers[0].ident:
            helpers[0].join()
        work()
    finally:
        tasks.clear()
        for helper in (each for each in helpers if each.ident):
            helper.join()


@contextmanager
def _stacks_of(size: int) -> Iterator[None]:
    earlier = threading.stack_size(size)
    try:
        yield
    finally:
        threading.stack_size(earlier)


def object_file(text: str, level: int, cpu: str | None = None) -> bytes:
    return object_files([(text, level)], cpu)[0]


@contextmanager
def _optimised(text: str, level: int) -> Iterator[_Job]:
    with _tuned(), ExitStack() as owned:
        job = _Job(text, level, None, owned)
        with stage(OPTIMISER):
            _share_out([job.optimise], 1)
        with stage(CODE_GENERATOR):
            yield job


def optimised_text(text: str, level: int) -> str:
    with _optimised(text, level) as job:
        return str(job.module)


def texts(text: str, level: int) -> tuple[str, str]:
    """The optimised module, and its assembly."""
    with _optimised(text, level) as job:
        job.machine.set_asm_verbosity(True)
        return str(job.module), str(job.machine.emit_assembly(job.module))


class LinkedCode:
    """Object files in this process, for as long as this lives. `addresses` are those of the symbols."""

    def __init__(self, objects: list[bytes], symbols: tuple[str, ...]) -> None:
        _target_lines()
        owned = ExitStack()
        weakref.finalize(self, owned.close).atexit = False
        jit = owned.enter_context(llvm.create_lljit_compiler(use_jit_link=True))
        builder = llvm.JITLibraryBuilder().add_current_process()
        for each in objects:
            builder.add_object_img(each)
        for name in symbols:
            builder.export_symbol(name)
        library = owned.enter_context(builder.link(jit, "program"))
        self.addresses: list[int] = [library[name] for name in symbols]
