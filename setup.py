"""Builds the package with the parts of the compiler that a first run would otherwise have to make.

That takes llvmlite, but no C compiler. All else is in pyproject.toml.
"""

import os
import subprocess
import sys

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithParts(build_py):
    def run(self) -> None:
        super().run()
        home = os.path.dirname(os.path.abspath(__file__)) if self.editable_mode else self.build_lib
        if subprocess.run([sys.executable, "-B", "-m", "fxjit.cli.shipping"], cwd=home).returncode:
            self.warn("the runtime could not be compiled now, so the first run will take some seconds longer")


setup(cmdclass={"build_py": BuildWithParts})
