"""Finding, reading and writing files. A cached run needs this, so it imports next to nothing."""

import os

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
MAX_SOURCE_BYTES = 16 << 20


def bundled(name: str) -> str:
    """The folder `stdlib` or `runtime`: inside the package once installed, beside it in a checkout."""
    installed = os.path.join(PACKAGE, name)
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(PACKAGE), name)


def user_folder(variable: str, default: str) -> str:
    """fxjit's folder within the one that an XDG variable names."""
    home = os.environ.get(variable, "")
    return os.path.join(home if os.path.isabs(home) else os.path.expanduser(default), "fxjit")


def read_source(path: str | int) -> bytes:
    """Stops just past the limit, so that an endless file is refused quickly."""
    with open(path, "rb", closefd=isinstance(path, str)) as file:
        return file.read(MAX_SOURCE_BYTES + 1)


def write_all(descriptor: int, data: bytes | bytearray) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def memory_file(data: bytes) -> int:
    """A descriptor of a file in memory. It never takes the number of a standard stream that is closed."""
    low = []
    descriptor = os.memfd_create("fxjit")
    while descriptor < 3:
        low.append(descriptor)
        descriptor = os.dup(descriptor)
    for each in low:
        os.close(each)
    write_all(descriptor, data)
    return descriptor


def write_whole(path: str, data: bytes, mode: int = 0o666) -> None:
    """Replaces a file in one step, so that nobody ever sees half of it."""
    temporary = f"{path}.{os.urandom(6).hex()}.tmp"
    descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    try:
        write_all(descriptor, data)
        os.replace(temporary, path)
    except BaseException:
        os.unlink(temporary)
        raise
    finally:
        os.close(descriptor)
