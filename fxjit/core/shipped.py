"""The parts of the compiler that are the same for every program, as they were made when the package was built.

They spare a new installation some seconds of work. A file's name is a digest of the compiler's own source, so an edited
checkout, or another kind of machine, finds none and does that work itself.
"""

import os
from functools import cache

from fxjit.core.files import PACKAGE, bundled, read_source
from fxjit.core.hashing import digest

FOLDER = os.path.join(PACKAGE, "shipped")


def path_of(key: bytes) -> str:
    return os.path.join(FOLDER, digest(_sources() + key))


def read(key: bytes) -> bytes | None:
    try:
        return read_source(path_of(key)) if os.path.isdir(FOLDER) else None
    except OSError:
        return None


@cache
def _sources() -> bytes:
    import llvmlite
    import ply

    roots = PACKAGE, bundled("runtime"), bundled("stdlib")
    paths = {os.path.join(folder, name) for root in roots for folder, _, names in os.walk(root) for name in names}
    digests = sorted([digest(read_source(each)) for each in paths if each.endswith((".py", ".pyi", ".fx"))])
    return repr([llvmlite.__version__, ply.__version__, digests]).encode()
