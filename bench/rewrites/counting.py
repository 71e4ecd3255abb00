"""What a warm run costs, in counts that do not depend on the machine.

`python -m bench.rewrites.counting COUNTER FILE SIZE` prints the program's output, and then a line of JSON.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from fxjit.cli.front import load
from fxjit.cli.native import NativeProgram
from fxjit.cli.options import parse_options
from fxjit.codegen.data import PROGRAM
from fxjit.codegen.module import main_function
from fxjit.core.nodes import Program
from fxjit.engine import llvm
from fxjit.engine.loading import Executable
from fxjit.engine.optimiser import Improvement
from fxjit.engine.settling import Settling
from fxjit.specialize.target import Target
from fxjit.tools.profiler.recording import Profiler

DECLARATIONS = f"{PROGRAM} = external global i8\ndeclare i64 @fx_main(ptr, ptr, i64, ptr, i64, i64, i64)\n"


class ForValgrind(NativeProgram):
    def target(self, program: Program) -> Target:
        """Valgrind lacks the widest vectors."""
        return super().target(program)._replace(cpu=llvm.common_cpu())


class Instructions(Settling):
    """Links the code that the run settles on as an executable, so that valgrind need not run Python."""

    def _installed(self, new: Improvement) -> Executable:
        self._objects = new.objects
        return super()._installed(new)

    def count(self, size: str) -> dict[str, int]:
        if self.run([size.encode()]):
            return {}
        main = llvm.object_file(DECLARATIONS + main_function(self.learner.outline.table_of_places(), [0, 0, 1]), 0, "")
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{number}.o") for number in range(len(self._objects) + 1)]
            for path, code in zip(paths, [main, *self._objects], strict=True):
                path.write_bytes(code)
            subprocess.run(["cc", *paths, "-o", "program", "-lm", "-lrt", "-pthread"], cwd=folder, check=True)
            command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "./program", size]
            said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
        return {"instructions": int(re.findall(r"I +refs: +([\d,]+)", said)[0].replace(",", ""))}


class Events(Profiler):
    def count(self, size: str) -> dict[str, int]:
        recording, totals = self.record([size.encode()]), Counter[str]()
        for sample, weight in recording.weights.items():
            totals[sample.kind] += weight
        failures = recording.failures.total()
        return {"bytes copied": totals["copy"], "allocations": totals["allocation"], "failed guards": failures}


def count(counter: str, path: str, size: str) -> dict[str, int]:
    options, source = (
        parse_options([*["profile"] * (counter == "events"), "--threads", "1", "--no-cache", path]),
        Path(path).read_bytes(),
    )
    client = (NativeProgram if counter == "events" else ForValgrind)(
        options, path, source, load(path, source, options, warns=False)
    )
    run = (Events if counter == "events" else Instructions)(client, options.limits())
    run.start(may_start_quickly=True, is_afresh=True)
    return run.count(size)


if __name__ == "__main__":
    print(json.dumps(count(*sys.argv[1:])))
