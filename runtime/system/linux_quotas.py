"""How much of the machine this process may use, by its resource limits and its control groups.

`fxjit.core.system` has the same rules for memory, for the interpreter.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import Bytes, Ptr, ceil, scratch
from . import glibc
from .basics import PATH_BYTES, UNLIMITED
from .linux_files import O_CLOEXEC
from .linux_memory import page_size

SC_NPROCESSORS_ONLN = 84
SC_PHYS_PAGES = 85
CPU_SET_BYTES = 128
RLIMIT_DATA = 2
RLIMIT_AS = 9
GROUPS_BYTES = 16384


def usable_memory() -> int:
    return min(glibc.sysconf(SC_PHYS_PAGES) * page_size(), own_quota(b"memory"))


def usable_cores() -> int:
    """Those that the process may run on, or as many as its quota of time amounts to."""
    cores, allowed = glibc.sysconf(SC_NPROCESSORS_ONLN), scratch(CPU_SET_BYTES)
    if glibc.sched_getaffinity(0, CPU_SET_BYTES, allowed) == 0:
        cores = glibc.__sched_cpucount(CPU_SET_BYTES, allowed)
    return min(cores, own_quota(b"cpu"))


def resource_limit(resource: int) -> int:
    limits = cast(Ptr[int], scratch(16))
    return limits[0] if glibc.getrlimit(resource, limits) == 0 and limits[0] >= 0 else UNLIMITED


def address_space_left() -> int:
    process = cast(Bytes, b"/proc/self")
    mapped, data = number_in(process, b"statm", 0) * page_size(), number_in(process, b"statm", 5) * page_size()
    return max(0, min(resource_limit(RLIMIT_AS) - mapped, resource_limit(RLIMIT_DATA) - data))


def own_quota(controller: bytes) -> int:
    return group_quota(cast(Bytes, b"/proc/self"), b"/sys/fs/cgroup", controller)


def group_quota(process: Bytes, mount: bytes, controller: bytes) -> int:
    """The least that a process's control groups allow: bytes of "memory", or cores for "cpu".

    Each line of its file `cgroup` is NUMBER:CONTROLLERS:PATH, with no controllers in version 2.
    """
    line, folder = scratch(GROUPS_BYTES), scratch(PATH_BYTES)
    if not read_short_file(process, b"cgroup", line, GROUPS_BYTES):
        libc.snprintf(line, GROUPS_BYTES, b"0::/\n1:%s:/\n", controller)
    least = UNLIMITED
    while line[0]:
        controllers = cut_at(line, ord(":"))
        path = cut_at(controllers, ord(":"))
        line = cut_at(path, ord("\n"))
        if not controllers[0] or is_listed(controller, controllers):
            root_size = libc.snprintf(folder, PATH_BYTES, b"%s/%s", mount, controller if controllers[0] else b"")
            libc.snprintf(folder + root_size, PATH_BYTES - root_size, b"%s", path)
            least = min(least, inherited_quota(folder, root_size, controller))
    return least


def cut_at(text: Bytes, separator: int) -> Bytes:
    """Ends the text at the separator, and gives what follows."""
    while text[0] and text[0] != separator:
        text += 1
    rest = text + int(text[0] != 0)
    text[0] = 0
    return rest


def is_listed(name: bytes, names: Bytes) -> bool:
    while names[0]:
        rest = cut_at(names, ord(","))
        if libc.strcmp(names, name) == 0:
            return True
        names = rest
    return False


def inherited_quota(folder: Bytes, root_size: int, controller: bytes) -> int:
    """A group is bound by those above it. A container may see only some of their folders."""
    least, size = UNLIMITED, libc.strlen(folder)
    while size >= root_size:
        if folder[size] == 0 or folder[size] == ord("/"):
            folder[size] = 0
            is_memory = libc.strcmp(cast(Bytes, controller), b"memory") == 0
            least = min(least, memory_quota(folder) if is_memory else core_quota(folder))
        size -= 1
    return least


def memory_quota(folder: Bytes) -> int:
    size = max(number_in(folder, b"memory.max", 0), number_in(folder, b"memory.limit_in_bytes", 0))
    return size if size > 0 else UNLIMITED


def core_quota(folder: Bytes) -> int:
    time = max(number_in(folder, b"cpu.max", 0), number_in(folder, b"cpu.cfs_quota_us", 0))
    if time <= 0:
        return UNLIMITED
    period = max(number_in(folder, b"cpu.max", 1), number_in(folder, b"cpu.cfs_period_us", 0))
    return int(ceil(float(time) / float(max(period, 1))))


def number_in(folder: Bytes, name: bytes, skipped: int) -> int:
    """The number after so many words of a short file, or 0."""
    text = scratch(256)
    read_short_file(folder, name, text, 256)
    for _ in range(skipped):
        text = cut_at(text, ord(" "))
    return glibc.strtol(text, 0, 10)


def read_short_file(folder: Bytes, name: bytes, text: Bytes, capacity: int) -> bool:
    """As a C string, which is empty if the file cannot be read."""
    path = scratch(PATH_BYTES)
    libc.snprintf(path, PATH_BYTES, b"%s/%s", folder, name)
    file = glibc.open(path, O_CLOEXEC)
    text[0] = 0
    if file >= 0:
        text[max(glibc.read(file, text, capacity - 1), 0)] = 0
        glibc.close(file)
    return text[0] != 0
