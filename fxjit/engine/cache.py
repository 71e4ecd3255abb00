"""Compiled programs, kept between runs.

An entry is found by the entry file's name and bytes and by the options. It lists every other file that was read,
and counts only while each of those paths still leads to the same file with the same bytes.
"""

import marshal
import os

from fxjit.core.files import read_source
from fxjit.core.store import STORE, digest
from fxjit.engine.loading import Executable, load_library, load_objects

Warnings = tuple[str, str]  # Without colour, and with it.


class CachedProgram:
    def __init__(self, name: str, source: bytes, options: tuple[object, ...], has_lines: bool = False) -> None:
        self._key = repr(("program", name, os.path.realpath(name), options, has_lines)).encode() + source
        self._has_lines = has_lines
        self._imports: list[tuple[str, str, str]] = []

    def read_import(self, path: str) -> bytes:
        """Reads a file for the compiler, and notes that the program depends on it."""
        data = None
        try:
            data = read_source(path)
        finally:
            self._imports.append(_state(path, data))
        return data

    def read_same_import(self, path: str) -> bytes:
        """For compiling a loaded program again, which must be from the very same text."""
        data = _content(path)
        if _state(path, data) not in self._imports:
            raise ValueError(f"{path} has changed")
        return read_source(path) if data is None else data

    def load(self) -> tuple[Executable, Warnings] | None:
        entry = STORE.read(self._key)
        if entry is None:
            return None
        imports, warnings, library, objects = marshal.loads(entry)
        if any(state != _state(state[0], _content(state[0])) for state in imports):
            return None
        executable = self._loaded(library) if library else load_objects(objects)
        self._imports = imports if executable else []
        return (executable, warnings) if executable else None

    def save(self, objects: list[bytes], warnings: Warnings) -> Executable:
        """Keeps the program if it can, and gives it ready to run in any case."""
        from fxjit.engine.linking import shared_library

        library = shared_library(objects, self._has_lines) if self._has_lines or STORE.is_writable() else None
        executable = self._loaded(library) if library else None
        code = (library, []) if executable else (None, objects)
        STORE.write(self._key, marshal.dumps((self._imports, warnings, *code)))
        return executable or load_objects(objects)

    def _loaded(self, library: bytes) -> Executable | None:
        return load_library(library, _lasting_file(library) if self._has_lines else None)


def _lasting_file(library: bytes) -> str:
    """perf reads source lines from a library's file after the run is over. A checksum at its end does no harm."""
    key = b"library " + digest(library).encode()
    if STORE.read(key) is not None or STORE.write(key, library):
        return STORE.path(key)
    import tempfile

    with tempfile.NamedTemporaryFile(prefix="fxjit-", suffix=".so", delete=False) as file:
        file.write(library)
    return file.name


def _content(path: str) -> bytes | None:
    try:
        return read_source(path)
    except OSError:
        return None


def _state(path: str, data: bytes | None) -> tuple[str, str, str]:
    """That a file is not there matters too: a new one may change what an import means."""
    return path, os.path.realpath(path), "" if data is None else digest(data)
