"""What the runtime asks of the operating system, apart from files and threads: its size, its clock, stacks, signals."""

from typing import Annotated, cast

from . import libc
from .machine import I32, U8, Array, Bytes, Ptr, Struct, address, ceil, scratch, set_bytes

# Below a stack's limit: room for calls that make no check of their own, the C library's and signal handlers among them.
STACK_MARGIN = 1 << 22
READ_AND_WRITE = 3
PRIVATE_UNRESERVED_MEMORY = 0x4022
MADV_DONTNEED = 4
SA_SIGINFO = 4
SA_NODEFER = 0x40000000
ACTION_BYTES = 256
CLOCK_MONOTONIC = 1
SC_PAGE_SIZE = 30
SC_NPROCESSORS_ONLN = 84
SC_PHYS_PAGES = 85
CPU_SET_BYTES = 128


class Action(Struct):
    """The start of the C library's struct sigaction."""

    handler: int
    mask: Annotated[Array[U8], 128]
    options: I32


def handle_signal(number: int, handler: object, earlier: object) -> None:
    action = cast(Action, scratch(ACTION_BYTES))
    set_bytes(action, 0, ACTION_BYTES)
    action.handler, action.options = address(handler), SA_NODEFER | SA_SIGINFO
    libc.sigaction(number, action, earlier)


def new_stack(size: int) -> Bytes:
    """Null if there is no room. It takes memory only as it is used."""
    stack = libc.mmap(0, size, READ_AND_WRITE, PRIVATE_UNRESERVED_MEMORY, -1, 0)
    return cast(Bytes, 0) if address(stack) == -1 else stack


def forget_pages(start: int, size: int) -> None:
    libc.madvise(start, size, MADV_DONTNEED)


def nanoseconds() -> int:
    time = cast(Ptr[int], scratch(16))
    libc.clock_gettime(CLOCK_MONOTONIC, time)
    return time[0] * 1_000_000_000 + time[1]


def usable_memory() -> int:
    """As `fxjit.core.limits.machine_memory`."""
    memory = libc.sysconf(SC_PHYS_PAGES) * libc.sysconf(SC_PAGE_SIZE)
    memory = capped(memory, number_in(b"/sys/fs/cgroup/memory.max", 0))
    return capped(memory, number_in(b"/sys/fs/cgroup/memory/memory.limit_in_bytes", 0))


def usable_cores() -> int:
    """Those that the process may run on, or as many as its container's quota of time amounts to."""
    cores, allowed = libc.sysconf(SC_NPROCESSORS_ONLN), scratch(CPU_SET_BYTES)
    if libc.sched_getaffinity(0, CPU_SET_BYTES, allowed) == 0:
        cores = libc.__sched_cpucount(CPU_SET_BYTES, allowed)
    cores = capped(cores, ceil(number_in(b"/sys/fs/cgroup/cpu.max", 0) / number_in(b"/sys/fs/cgroup/cpu.max", 1)))
    quota = number_in(b"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", 0)
    return capped(cores, ceil(quota / number_in(b"/sys/fs/cgroup/cpu/cpu.cfs_period_us", 0)))


def capped(amount: int, limit: float) -> int:
    return int(limit) if 0.0 < limit < float(amount) else amount


def number_in(path: bytes, skipped: int) -> float:
    """The number after so many words of a short file, or 0."""
    file, text = libc.open(cast(Bytes, path), 0), scratch(64)
    if file < 0:
        return 0.0
    text[max(libc.read(file, text, 63), 0)] = 0
    libc.close(file)
    start = 0
    while skipped and text[start]:
        skipped -= int(text[start] == ord(" "))
        start += 1
    return libc.strtod(text + start, 0)
