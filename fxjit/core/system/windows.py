"""64-bit Windows. `posix` says what each name means."""

import ctypes
import errno
import io
import os
import sys

from fxjit.core.system import cpuid

C_LIBRARY = "ucrtbase"
C_COMPILERS = "the gcc of MinGW-w64"
EXECUTABLE_SUFFIX = ".exe"
UNLIMITED = 1 << 62
MEM_COMMIT_AND_RESERVE = 0x3000
MEM_RELEASE = 0x8000
PAGE_READWRITE = 4
PAGE_EXECUTE_READ = 0x20
STD_INPUT_HANDLE = -10
ENABLE_VIRTUAL_TERMINAL_PROCESSING = 4
O_BINARY = 0x8000
THIS_PROCESS = -1
_WORD = ctypes.c_int64
_KERNEL, _C_LIBRARY = ctypes.CDLL("kernel32"), ctypes.CDLL(C_LIBRARY)
_LOADED: "dict[bytes, CodeMemory]" = {}
# A large frame calls this first, to touch each of its pages in turn: rax has its size. Wine's own does nothing.
STACK_PROBE = bytes.fromhex(
    "51 50 488d4c2418 483d00100000 7211 4881e900100000 8501 482d00100000 ebe7 4829c1 8501 58 59 c3"
)


def _call(name: str, *arguments: object, result: type = ctypes.c_int32) -> int:
    """Of kernel32. A number is passed as a whole word."""
    function = ctypes.CFUNCTYPE(result)((name, _KERNEL))
    return int(function(*[_WORD(each) if isinstance(each, int) else each for each in arguments]))


def runs_native_code() -> bool:
    return "AMD64" in sys.version


def prepare_streams() -> None:
    """A console shows colours only if it is asked to."""
    for stream in filter(os.isatty, (1, 2)):
        console, mode = _call("GetStdHandle", STD_INPUT_HANDLE - stream, result=_WORD), (ctypes.c_uint32 * 1)()
        if _call("GetConsoleMode", console, mode):
            _call("SetConsoleMode", console, mode[0] | ENABLE_VIRTUAL_TERMINAL_PROCESSING)


def open_descriptor(path: str | bytes, flags: int, mode: int = 0o666) -> int:
    try:
        return os.open(path, flags | O_BINARY, mode)
    except PermissionError:
        if os.path.isdir(path):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), path) from None
        raise


def read_once(descriptor: int, size: int) -> bytes:
    """A console has UTF-16, which Python's files convert and `os` does not."""
    if not os.isatty(descriptor):
        return os.read(descriptor, size)
    return io.open(descriptor, "rb", 0, closefd=False).read(size)  # noqa: UP020


def write_once(descriptor: int, data: memoryview) -> int:
    try:
        if not os.isatty(descriptor):
            return os.write(descriptor, data)
        return io.open(descriptor, "wb", 0, closefd=False).write(data)  # noqa: UP020
    except OSError as failure:
        if failure.errno == errno.EINVAL:  # The C library has no better number for a pipe without a reader.
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise


def default_user_folder(xdg_default: str) -> str:
    return os.environ.get("LOCALAPPDATA") or os.path.expanduser(xdg_default)


def c_compiler() -> list[str]:
    """A backslash is no escape here, and a path may have blanks without quotes."""
    import shlex
    import shutil

    named = os.environ.get("CC") or "gcc"
    return [named] if shutil.which(named) else [word.strip('"') for word in shlex.split(named, posix=False)]


def linked_libraries() -> list[str]:
    """The C library is the very file that the interpreter calls. MinGW's own maths functions have other last bits."""
    path = ctypes.create_unicode_buffer(1 << 15)
    _call("GetModuleFileNameW", _C_LIBRARY._handle, path, len(path))
    return ["-nostdlib", "-Wl,--entry,fx_start", path.value, "-lkernel32", "-lgcc"]


def c_library_version() -> str | None:
    return "ucrt"


def cpu_identity() -> list[bytes]:
    return cpuid.leaves(_loaded(cpuid.CODE)) if runs_native_code() else []


class CodeMemory:
    """Pages for machine code and its data, for as long as this lives."""

    def __init__(self, size: int) -> None:
        self.address = _call("VirtualAlloc", 0, size, MEM_COMMIT_AND_RESERVE, PAGE_READWRITE, result=_WORD)
        if not self.address:
            raise MemoryError

    def fill(self, image: bytes, code_size: int) -> None:
        """The pages that it starts with can then be run, and no longer be written."""
        ctypes.memmove(self.address, image, len(image))
        if not _call("VirtualProtect", self.address, code_size, PAGE_EXECUTE_READ, (ctypes.c_uint32 * 1)()):
            raise PermissionError(errno.EACCES, "this process is not allowed to run code that it has made")

    def __del__(self) -> None:
        if self.address and not sys.is_finalizing():
            _call("VirtualFree", self.address, 0, MEM_RELEASE)


def foreign_address(name: str) -> int:
    """Of a function that compiled code calls: the C library's, the system's or CPython's."""
    if name == "__chkstk":
        return _loaded(STACK_PROBE)
    for library in (ctypes.pythonapi,) if name.startswith("Py") else (_C_LIBRARY, _KERNEL):
        if hasattr(library, name):
            return ctypes.cast(library[name], ctypes.c_void_p).value or 0
    raise OSError(errno.ENOSYS, f"this Windows has no function {name}")


def _loaded(code: bytes) -> int:
    if code not in _LOADED:
        (memory := CodeMemory(len(code))).fill(code, len(code))
        _LOADED.setdefault(code, memory)
    return _LOADED[code].address


def is_under_a_tool() -> bool:
    return False


def context_registers() -> tuple[int, ...]:
    return 31, 19, 20, 0


def is_private(folder: str) -> bool:
    """Windows has no such bits, and keeps a user's folders to that user."""
    return os.path.isdir(folder)


def has_free_space(folder: str, size: int) -> bool:
    return not _call("GetDiskFreeSpaceExW", folder, free := (_WORD * 1)(), None, None) or free[0] > size


def usable_cores() -> int:
    own, every = (ctypes.c_uint64 * 1)(), (ctypes.c_uint64 * 1)()
    is_confined = _call("GetProcessAffinityMask", THIS_PROCESS, own, every) and own[0] not in (0, every[0])
    return int(own[0]).bit_count() if is_confined else os.cpu_count() or 1


def usable_memory() -> int:
    facts = (_WORD * 8)(64)  # A MEMORYSTATUSEX, which starts with its size.
    return int(facts[1]) if _call("GlobalMemoryStatusEx", facts) else UNLIMITED


def address_space_left() -> int:
    return UNLIMITED


def resident_bytes() -> int:
    counters = (_WORD * 9)()  # A PROCESS_MEMORY_COUNTERS.
    return int(counters[2]) if _call("K32GetProcessMemoryInfo", THIS_PROCESS, counters, ctypes.sizeof(counters)) else 0
