"""A pytest plugin that compiles each program for ARM Linux and runs it under QEMU. `.ci/arm` uses it."""

import subprocess
import tempfile
from pathlib import Path

import llvmlite.binding as binding

from fxjit.codegen.data import PROGRAM
from fxjit.codegen.module import main_function
from fxjit.engine import llvm
from fxjit.engine.cache import CachedProgram
from fxjit.engine.tiering import Tiering

TRIPLE = "aarch64-unknown-linux-gnu"
QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
DECLARATIONS = f"{PROGRAM} = external constant i8\ndeclare i64 @fx_main(ptr, ptr, i64, ptr, i64, i64, i64)\n"


def machine(level, cpu=None, triple=""):
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    return binding.Target.from_triple(TRIPLE).create_target_machine(opt=level, reloc="pic", codemodel="small")


class Emulated:
    def __init__(self, objects):
        self.objects = objects

    def run(self, arguments, limits, places):
        given = limits.stack_size, limits.max_memory, limits.threads
        main = llvm.object_file(DECLARATIONS + main_function(places, given), 0)
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{number}.o") for number in range(len(self.objects) + 1)]
            for file, content in zip(files, [main, *self.objects], strict=True):
                file.write_bytes(content)
            subprocess.run(["aarch64-linux-gnu-gcc", *files, "-o", f"{folder}/app", "-lm", "-pthread"], check=True)
            return subprocess.run([*QEMU, f"{folder}/app", *arguments]).returncode


def pytest_configure():
    llvm._machine, llvm.TRIPLE = machine, TRIPLE
    CachedProgram.save = lambda _entry, _variant, _code, objects, _packs: Emulated(objects)
    Tiering.run = lambda tiering, arguments: tiering._executable.run(arguments, tiering._limits, tiering._cached.places)
