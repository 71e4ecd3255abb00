"""Makes the files of `core/shipped.py`. `setup.py` runs it on the package that it is building."""

import os
import shutil
from contextlib import suppress
from unittest import mock

from fxjit.core import shipped
from fxjit.core.depth import deep_recursion
from fxjit.core.source import Source
from fxjit.core.store import STORE
from fxjit.core.system import UnsupportedSystem, require_native
from fxjit.frontend import languages
from fxjit.specialize.target import Target

SAMPLES = {"fx3": "1", "fx2": "1", "fx1": "1", "cyx": "print(1);", "fms": "1"}


def ship() -> None:
    """Whatever a small program in each language would leave in an empty cache."""
    shutil.rmtree(shipped.FOLDER, ignore_errors=True)
    parts: dict[bytes, bytes] = {}
    mock.patch.multiple(STORE, read=parts.get, write=parts.__setitem__, is_writable=lambda: True).start()
    with deep_recursion(), suppress(UnsupportedSystem):
        program, *_ = [languages.load(Source("sample", text), None, dialect) for dialect, text in SAMPLES.items()]
        require_native()
        from fxjit.engine.compiling import base_object, bridge_object

        base_object(program, Target())
        bridge_object(False)
    os.mkdir(shipped.FOLDER)
    for key, data in parts.items():
        with open(shipped.path_of(key), "wb") as file:
            file.write(data)


if __name__ == "__main__":
    ship()
