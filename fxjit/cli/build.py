"""`fxjit build`: a program as an executable that needs only the C library."""

import os
import shutil
import subprocess
import tempfile

from fxjit.cli.front import load_sparing, refusing, report_timings
from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal, write_file
from fxjit.cli.run import read_entry
from fxjit.cli.targets import target_for
from fxjit.cli.training import profile_for
from fxjit.core.limits import FAILED
from fxjit.core.system import C_COMPILERS, EXECUTABLE_SUFFIX, c_compiler, linked_libraries
from fxjit.core.terminal import error_line
from fxjit.engine.compiling import compile_executable

BASELINE = ""


def build(options: Options) -> int:
    name, source = read_entry(options)
    program = load_sparing(name, source, options)
    compiler = c_compiler()
    if not shutil.which(compiler[0]):
        report = error_line(f"fxjit build links with a C compiler, and there is no {compiler[0]} on the PATH")
        raise Refusal(report + f"hint: install {C_COMPILERS}, or name one in CC. Running a program needs none\n")
    profile = profile_for(options, name, source, program)
    with refusing():
        target = target_for(options, program)._replace(cpu=None if options.cpu == "native" else BASELINE, lines_of=name)
        limits = [each or 0 for each in (options.stack_size, options.max_memory, options.threads)]
        objects = compile_executable(program, profile, target, limits)
    report_timings(options)
    with tempfile.TemporaryDirectory() as folder:
        linked_path = os.path.join(folder, "program" + EXECUTABLE_SUFFIX)
        paths = [f"{linked_path}{number}.o" for number in range(len(objects))]
        for path, code in zip(paths, objects, strict=True):
            with open(path, "wb") as file:
                file.write(code)
        linked = subprocess.run([*compiler, *paths, "-o", linked_path, *linked_libraries()], capture_output=True)
        if linked.returncode:
            raise Refusal(
                error_line(f"{compiler[0]} could not link the program") + linked.stderr.decode(errors="replace"), FAILED
            )
        with open(linked_path, "rb") as executable:
            write_file(executable.read(), _with_suffix(options.output), 0o777)
    return 0


def _with_suffix(path: str | None) -> str | None:
    """Windows runs no file without one."""
    is_bare = path and path != "-" and not os.path.splitext(path)[1]
    return f"{path}{EXECUTABLE_SUFFIX}" if is_bare else path
