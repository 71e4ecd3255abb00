"""LLVM itself, through llvmlite: optimising a module, and turning it into machine code.

LLVM's objects must be destroyed in order, which Python's collector does not keep to. So none is left to it.
"""

import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from fxjit.core.locks import hold_across_forks
from fxjit.core.stages import stage
from fxjit.core.system import address_space_left
from fxjit.engine import tuning

LEAST_ADDRESS_SPACE = 280 << 20

if address_space_left() < LEAST_ADDRESS_SPACE:
    raise MemoryError("too little address space to load LLVM")  # It would abort the process instead.

import llvmlite.binding as llvm  # noqa: E402
from llvmlite.binding.newpassmanagers import NewPassManager  # noqa: E402

# Any thread may be inside LLVM, destroying a program that it has collected.
hold_across_forks(llvm.ffi.lib._lock.__enter__, llvm.ffi.lib._lock.__exit__)

TRIPLE = llvm.get_process_triple()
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


@cache
def _machine(level: int, cpu: str | None = None) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(TRIPLE)
    own = llvm.get_host_cpu_features().flatten() if cpu is None else ""
    features = ",".join(filter(None, [own, *tuning.features(TRIPLE)]))
    return target.create_target_machine(
        llvm.get_host_cpu_name() if cpu is None else cpu, features, opt=level, reloc="pic", codemodel="small"
    )


@cache
def _target_lines() -> str:
    machine = _machine(0)
    return f'target triple = "{machine.triple}"\ntarget datalayout = "{machine.target_data}"\n\n'


def with_target(text: str) -> str:
    return _target_lines() + text


@contextmanager
def _optimised(text: str, level: int, cpu: str | None = None) -> Iterator[Any]:
    with _tuned(), llvm.create_context() as context:
        with stage("LLVM's parser"):
            text = tuning.with_preferred_vectors(TRIPLE, text) if level else text
            module = llvm.parse_assembly(with_target(text), context)
            module._owned = True  # The context destroys its modules, so none can outlive it.
            module.verify()
        if level:
            with stage("LLVM's optimiser"):
                _run_passes(module, level, cpu)
        with stage("LLVM's code generator"):
            yield module


def _run_passes(module: Any, level: int, cpu: str | None) -> None:
    with ExitStack() as owned:
        settings = owned.enter_context(llvm.create_pipeline_tuning_options(speed_level=level))
        settings.slp_vectorization = level > 1
        builder = owned.enter_context(llvm.create_pass_builder(_machine(level, cpu), settings))
        passes = builder.getModulePassManager()
        owned.callback(NewPassManager._dispose, passes)  # Its `close` finds another `_dispose`, which does nothing.
        passes.run(module, builder)


def optimised_text(text: str, level: int) -> str:
    with _optimised(text, level) as module:
        return str(module)


def object_file(text: str, level: int, cpu: str | None = None) -> bytes:
    """A `cpu` of None is this one, and "" the baseline of its architecture."""
    with _optimised(text, level, cpu) as module:
        return bytes(_machine(level, cpu).emit_object(module))


def texts(text: str, level: int) -> tuple[str, str]:
    """The optimised module, and its assembly."""
    _machine(level).set_asm_verbosity(True)
    with _optimised(text, level) as module:
        return str(module), str(_machine(level).emit_assembly(module))


class LinkedCode:
    """Object files in this process, for as long as this lives. `addresses` are those of the symbols."""

    def __init__(self, objects: list[bytes], symbols: tuple[str, ...]) -> None:
        _machine(0)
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
