"""`fxjit build`: a program as an executable that needs only the C library."""

import os
import shlex
import shutil
import subprocess
import tempfile

from fxjit.cli.front import load_sparing, refusing, report_timings
from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal, write_file
from fxjit.cli.run import read_entry
from fxjit.cli.switches import switches
from fxjit.codegen.debug_info import DebugInfo
from fxjit.core.limits import FAILED
from fxjit.core.terminal import error_line
from fxjit.engine.compiling import executable_object

BASELINE = ""


def build(options: Options) -> int:
    name, source = read_entry(options)
    program = load_sparing(name, source, options)
    compiler = shlex.split(os.environ.get("CC") or "cc")
    if not shutil.which(compiler[0]):
        report = error_line(f"fxjit build links with a C compiler, and there is no {compiler[0]} on the PATH")
        raise Refusal(report + "hint: install gcc or clang, or name one in CC. Running a program needs none\n")
    with refusing():
        cpu = None if options.cpu == "native" else BASELINE
        limits = [each or 0 for each in (options.stack_size, options.max_memory, options.threads)]
        code = executable_object(program, options.level, cpu, limits, switches(options, program), DebugInfo(name))
    report_timings(options)
    with tempfile.TemporaryDirectory() as folder:
        code_path, linked_path = os.path.join(folder, "program.o"), os.path.join(folder, "program")
        with open(code_path, "wb") as file:
            file.write(code)
        linked = subprocess.run(
            [*compiler, code_path, "-o", linked_path, "-lm", "-lrt", "-pthread"], capture_output=True
        )
        if linked.returncode:
            raise Refusal(
                error_line(f"{compiler[0]} could not link the program") + linked.stderr.decode(errors="replace"), FAILED
            )
        with open(linked_path, "rb") as executable:
            write_file(executable.read(), options.output, 0o777)
    return 0
