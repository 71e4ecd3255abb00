"""LLVM itself, through llvmlite: optimising a module, and turning it into machine code for this CPU."""

from functools import cache
from typing import Any

import llvmlite.binding as llvm


@cache
def _machine(level: int, cpu: str | None = None) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    features = llvm.get_host_cpu_features().flatten() if cpu is None else ""
    return target.create_target_machine(
        llvm.get_host_cpu_name() if cpu is None else cpu, features, opt=level, reloc="pic", codemodel="small"
    )


def with_target(text: str) -> str:
    machine = _machine(0)
    return f'target triple = "{machine.triple}"\ntarget datalayout = "{machine.target_data}"\n\n{text}'


def optimised(text: str, level: int, cpu: str | None = None) -> Any:
    module = llvm.parse_assembly(with_target(text), llvm.create_context())
    module.verify()
    if level:
        tuning = llvm.create_pipeline_tuning_options(speed_level=level)
        tuning.slp_vectorization = level > 1
        builder = llvm.create_pass_builder(_machine(level, cpu), tuning)
        passes = builder.getModulePassManager()
        passes.run(module, builder)
    return module


def object_file(text: str, level: int, cpu: str | None = None) -> bytes:
    """A `cpu` of None is this one, and "" the baseline of its architecture."""
    return bytes(_machine(level, cpu).emit_object(optimised(text, level, cpu)))


def assembly(text: str, level: int) -> str:
    _machine(level).set_asm_verbosity(True)
    return str(_machine(level).emit_assembly(optimised(text, level)))


def link_in_process(objects: list[bytes], symbols: tuple[str, ...]) -> tuple[object, list[int]]:
    """Gives what keeps the code in memory, and the addresses of the symbols."""
    _machine(0)
    jit = llvm.create_lljit_compiler(use_jit_link=True)
    builder = llvm.JITLibraryBuilder().add_current_process()
    for each in objects:
        builder.add_object_img(each)
    for name in symbols:
        builder.export_symbol(name)
    library = builder.link(jit, "program")
    return (library, jit), [library[name] for name in symbols]
