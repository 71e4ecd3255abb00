"""Linux, and as far as the interpreter needs them, other systems like it."""

import os
import sys

C_LIBRARY: str | None = None  # As ctypes names it.
C_COMPILERS = "gcc or clang"  # What to install for `build`.
EXECUTABLE_SUFFIX = ""
MACHINES = ("x86_64", "aarch64")
CPU_FIELDS = (b"Features", b"CPU implementer", b"CPU part")
C_LIBRARIES = ("libc", "libm", "librt", "libpthread")
TOOLS = ("gdb", "gdbserver", "lldb", "perf")
MFD_CLOEXEC = 1
ASSUMED_MEMORY = 8 << 30
UNLIMITED = 1 << 62


def runs_native_code() -> bool:
    return sys.platform == "linux" and os.uname().machine in MACHINES and bool(c_library_version())


def prepare_streams() -> None:
    """For the command, before it writes anything."""


def open_descriptor(path: str | bytes, flags: int, mode: int = 0o666) -> int:
    """Its line ends are not translated."""
    return os.open(path, flags, mode)


def read_once(descriptor: int, size: int) -> bytes:
    return os.read(descriptor, size)


def write_once(descriptor: int, data: memoryview) -> int:
    return os.write(descriptor, data)


def default_user_folder(xdg_default: str) -> str:
    return os.path.expanduser(xdg_default)


def c_compiler() -> list[str]:
    """The command that links an executable."""
    import shlex

    return shlex.split(os.environ.get("CC") or "cc")


def linked_libraries() -> list[str]:
    return ["-lm", "-lrt", "-pthread"]


def c_library_version() -> str | None:
    try:
        return os.confstr("CS_GNU_LIBC_VERSION")
    except (AttributeError, OSError, ValueError):
        return None


def loaded_c_libraries() -> list[str]:
    """The files of the C library that this process runs on."""
    paths = {line.split(maxsplit=5)[-1] for line in _text("/proc/self/maps").splitlines()}
    return sorted(path for path in paths if os.path.basename(path).replace("-", ".").split(".")[0] in C_LIBRARIES)


def cpu_identity() -> list[bytes]:
    """From where LLVM has it. On x86 that is the processor itself, which under valgrind is not the kernel's."""
    try:
        if sys.platform == "linux" and os.uname().machine == "x86_64":
            return _cpuid_leaves()
        with open("/proc/cpuinfo", "rb", buffering=0) as file:
            first = file.read(8192).partition(b"\n\n")[0]
    except OSError:
        return [repr(os.uname()).encode()]
    return [line for line in first.split(b"\n") if line.startswith(CPU_FIELDS)]


def _cpuid_leaves() -> list[bytes]:
    import ctypes
    import mmap

    from fxjit.core.system import cpuid

    code = mmap.mmap(-1, len(cpuid.CODE), mmap.MAP_PRIVATE, mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC)
    code.write(cpuid.CODE)
    return cpuid.leaves(ctypes.addressof(ctypes.c_char.from_buffer(code)))


def file_in_memory(data: bytes) -> int:
    """A descriptor of a new file in memory. It never takes the number of a standard stream that is closed."""
    import ctypes  # A Python that was built against an old C library has no `os.memfd_create`.

    low = []
    descriptor: int = ctypes.CDLL(None, use_errno=True).memfd_create(b"fxjit", MFD_CLOEXEC)
    if descriptor < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    while descriptor < 3:
        low.append(descriptor)
        descriptor = os.dup(descriptor)
    for each in low:
        os.close(each)
    with open(descriptor, "wb", closefd=False) as file:
        file.write(data)
    return descriptor


def path_of(descriptor: int, process: str = "") -> str:
    """By default it names this process by number, and so means the same to a debugger that attaches."""
    return f"/proc/{process or os.readlink('/proc/self')}/fd/{descriptor}"


def is_under_a_tool() -> bool:
    """Whether a debugger or a profiler has started this process."""
    return _text(f"/proc/{os.getppid()}/comm").strip().replace("_", "-").split("-")[0] in TOOLS


def context_registers() -> tuple[int, ...]:
    """Which words of a signal's ucontext_t hold the program counter, stack pointer, frame pointer and link register."""
    return (21, 20, 15, 0) if os.uname().machine == "x86_64" else (55, 54, 52, 53)


def is_private(folder: str) -> bool:
    """Whether only this user can write to it."""
    status = os.stat(folder)
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def has_free_space(folder: str, size: int) -> bool:
    room = os.statvfs(folder)
    return room.f_bavail * room.f_frsize > size


def usable_cores() -> int:
    return len(os.sched_getaffinity(0))


def usable_memory() -> int:
    """The machine's memory, or what the process's control groups allow if that is less. As in the runtime."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):
        memory = ASSUMED_MEMORY
    return min(memory, group_memory("/proc/self", "/sys/fs/cgroup"))


def group_memory(process: str, mount: str) -> int:
    limits = [UNLIMITED]
    for line in _text(f"{process}/cgroup").splitlines() or ["0::/", "1:memory:/"]:
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            root, name = (f"{mount}/memory", "memory.limit_in_bytes") if controllers else (mount, "memory.max")
            steps = path.split("/")
            folders = [root + "/".join(steps[:count]) for count in range(1, len(steps) + 1)]
            limits += [int(text) for folder in folders if (text := _text(f"{folder}/{name}").strip()).isdigit()]
    return min(limits)


def address_space_left() -> int:
    if not (sizes := _process_sizes()):
        return UNLIMITED
    from resource import RLIMIT_AS, RLIMIT_DATA, getrlimit

    limits = (getrlimit(RLIMIT_AS)[0], sizes[0]), (getrlimit(RLIMIT_DATA)[0], sizes[5])
    return max(0, min(limit - used if limit >= 0 else UNLIMITED for limit, used in limits))


def resident_bytes() -> int:
    """0 if the system does not say."""
    if sys.platform == "darwin":
        from resource import RUSAGE_SELF, getrusage

        return getrusage(RUSAGE_SELF).ru_maxrss
    return sizes[1] if (sizes := _process_sizes()) else 0


def _process_sizes() -> list[int]:
    is_linux = sys.platform == "linux"
    return [int(pages) * os.sysconf("SC_PAGE_SIZE") for pages in _text("/proc/self/statm").split()] if is_linux else []


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
