"""Finding, reading and writing files. A cached run needs this, so it imports next to nothing."""

import os

from fxjit.core.system import default_user_folder, open_descriptor, read_once, write_once

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
MAX_SOURCE_BYTES = 16 << 20
CHUNK_BYTES = 1 << 16


def bundled(name: str) -> str:
    """The folder `stdlib` or `runtime`: inside the package once installed, beside it in a checkout."""
    installed = os.path.join(PACKAGE, name)
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(PACKAGE), name)


def current_folder() -> str:
    """It is "" once it has been removed, which need not stop anything."""
    try:
        return os.getcwd()
    except FileNotFoundError:
        return ""


def real_path(path: str) -> str:
    return os.path.realpath(path) if os.path.isabs(path) or current_folder() else path


def user_folder(variable: str, default: str) -> str:
    """fxjit's folder within the one that an XDG variable names."""
    home = os.environ.get(variable, "")
    return os.path.join(home if os.path.isabs(home) else default_user_folder(default), "fxjit")


def make_private_folder(folder: str) -> None:
    """Those above it that are missing are made private too, as the XDG specification asks."""
    if not os.path.isdir(folder):
        if (parent := os.path.dirname(folder)) not in ("", folder) and not os.path.lexists(parent):
            make_private_folder(parent)
        os.makedirs(folder, 0o700, exist_ok=True)


def read_source(path: str | int) -> bytes:
    """Stops just past the limit, so that an endless file is refused quickly."""
    with open(path, "rb", buffering=0, closefd=isinstance(path, str), opener=open_descriptor) as file:
        return read_all(file.fileno(), MAX_SOURCE_BYTES)


def read_all(descriptor: int, limit: float = float("inf")) -> bytes:
    data = bytearray()
    while len(data) <= limit and (chunk := read_some(descriptor)):
        data += chunk
    return bytes(data)


def read_some(descriptor: int) -> bytes:
    """This and the next wait even if another process has made the file non-blocking."""
    while True:
        try:
            return read_once(descriptor, CHUNK_BYTES)
        except BlockingIOError:
            _wait([descriptor], [])


def write_all(descriptor: int, data: bytes | bytearray) -> None:
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[write_once(descriptor, rest) :]
        except BlockingIOError:
            _wait([], [descriptor])


def _wait(readers: list[int], writers: list[int]) -> None:
    from select import select

    select(readers, writers, [])


def write_whole(path: str, data: bytes, mode: int = 0o666, like: os.stat_result | None = None) -> None:
    """Replaces a file in one step, so that nobody ever sees half of it. It gets the owner and mode of `like`."""
    temporary = f"{path}.{os.urandom(6).hex()}.tmp"
    descriptor = open_descriptor(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if like else mode)
    try:
        try:
            write_all(descriptor, data)
            if like:
                _take_after(temporary, like)
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
        os.replace(temporary, path)
    except BaseException:
        if os.path.lexists(temporary):
            os.unlink(temporary)
        raise


def _take_after(path: str, like: os.stat_result) -> None:
    from contextlib import suppress

    for owner in (like.st_uid, -1):
        with suppress(OSError, AttributeError):  # Only root may give a file away, and Windows has no owners.
            os.chown(path, owner, like.st_gid)
    os.chmod(path, like.st_mode & 0o7777)
