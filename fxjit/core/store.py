"""The cache folder: disposable files that save work, private to the user and bounded in size.

A file's name is a digest of its key and of everything else that could change its content: this compiler's own
files, LLVM, Python, the C library and the CPU. It is written in one step and carries a checksum. Whatever is wrong
with the folder or a file in it, the only consequence is that the work is done again.
"""

from __future__ import annotations

import os
import sys
from zlib import crc32

from fxjit.core.files import PACKAGE, bundled, make_private_folder, user_folder, write_whole
from fxjit.core.hashing import digest
from fxjit.core.system import c_library_version, cpu_identity, has_free_space, is_private

TYPE_CHECKING = False  # Importing `typing` would take a good part of a cached run's time.
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    T = TypeVar("T")

MAX_BYTES = 128 << 20
SUFFIX = ".fxcache"


def cache_folder() -> str:
    return user_folder("XDG_CACHE_HOME", "~/.cache")


class Store:
    def __init__(self) -> None:
        self.may_write = True
        self._fingerprint = b""

    def read(self, key: bytes) -> bytes | None:
        path = self.path(key)
        try:
            if not is_private(cache_folder()):  # It holds code that will be run.
                return None
            with open(path, "rb") as file:
                content = file.read()
        except OSError:
            return None
        data, seal = content[:-4], content[-4:]
        if seal != _seal(path, data):
            return None
        if self.may_write:
            _try(os.utime, path)  # So that what is in use is the last to go.
        return data

    def write(self, key: bytes, data: bytes) -> bool:
        return self.write_all({key: data})

    def write_all(self, entries: dict[bytes, bytes], lasting: dict[bytes, bytes] | None = None) -> bool:
        """An entry that is `lasting` is the same whenever its key is, so one that is there stays. Those go first."""
        if not self.is_writable():
            return False
        missing = {key: data for key, data in (lasting or {}).items() if self.read(key) is None}
        written = [_try(_write, self.path(key), data) for key, data in (missing | entries).items()]
        _try(_shrink, cache_folder())
        return all(written)

    def remove(self, key: bytes) -> None:
        if self.may_write:
            _try(os.unlink, self.path(key))

    def is_writable(self) -> bool:
        folder = cache_folder()
        if not self.may_write or not os.path.isabs(folder):
            return False
        try:
            make_private_folder(folder)
            return is_private(folder) and os.access(folder, os.W_OK) and has_free_space(folder, 1 << 20)
        except OSError:
            return False

    def part(self, key: bytes) -> bytes | None:
        """Of the compiler: the same for every program. It may have come with the package."""
        if (data := self.read(key)) is None:
            from fxjit.core import shipped

            if (data := shipped.read(key)) is not None:
                self.write(key, data)
        return data

    def remembered(self, name: str, make: Callable[[], T]) -> T:
        """Such a part, which is made if it is not there."""
        import pickle

        if (data := self.part(name.encode())) is not None:
            value: T = pickle.loads(data)
            return value
        value = make()
        if self.may_write:
            self.write(name.encode(), pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        return value

    def path(self, key: bytes) -> str:
        self._fingerprint = self._fingerprint or _fingerprint()
        return os.path.join(cache_folder(), digest(self._fingerprint + key) + SUFFIX)


STORE = Store()


def clear() -> int:
    """Removes the cache's own files, and gives their size."""
    files = _files(cache_folder()) if os.path.isdir(cache_folder()) else []
    for _, _, path in files:
        if os.path.lexists(path):
            os.unlink(path)
    return sum(size for _, size, _ in files)


def _seal(path: str, data: bytes) -> bytes:
    return crc32(data, crc32(os.path.basename(path).encode())).to_bytes(4, "little")


def _write(path: str, data: bytes) -> None:
    write_whole(path, data + _seal(path, data), 0o600)


def _try(action: Callable[..., object], *arguments: object) -> bool:
    try:
        action(*arguments)
    except OSError:
        return False
    return True


def _files(folder: str) -> list[tuple[float, int, str]]:
    with os.scandir(folder) as entries:
        found = [(entry.stat(), entry.path) for entry in entries if SUFFIX in entry.name and entry.is_file()]
    return [(status.st_mtime, status.st_size, path) for status, path in found]


def _shrink(folder: str) -> None:
    total = 0
    for _, size, path in sorted(_files(folder), reverse=True):
        total += size
        if total > MAX_BYTES:
            _try(os.unlink, path)


def _fingerprint() -> bytes:
    facts: list[object] = [sys.version, c_library_version(), cpu_identity()]
    folders = [PACKAGE, bundled("runtime"), bundled("stdlib")]
    folders += [os.path.join(entry, package) for entry in sys.path for package in ("llvmlite/binding", "ply")]
    for folder in folders:
        if not os.path.isdir(folder):
            continue
        with os.scandir(folder) as entries:
            for entry in sorted(entries, key=lambda entry: entry.name):
                if not entry.is_dir():
                    status = entry.stat()
                    # Not the time of change, which moves when an installer makes a hard link to the file.
                    facts.append((entry.path, status.st_size, status.st_mtime_ns))
                elif entry.name != "__pycache__" and entry.path not in folders:
                    folders.append(entry.path)
    return digest(repr(facts).encode()).encode()
