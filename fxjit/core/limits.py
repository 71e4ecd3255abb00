"""The limits of a run, and the exit codes that every engine ends with."""

import os

FAILED = 1
REFUSED = 2
EXHAUSTED = 3
INTERRUPTED = 130
PIPE_CLOSED = 141

DEFAULT_STACK_SIZE = 1 << 30
SMALLEST_SIZE = 64 << 10
LARGEST_SIZE = 1 << 46
MOST_THREADS = 1024

# Set in the environment, it picks the runtime that checks its memory.
CHECKING_VARIABLE = "FXJIT_CHECK_MEMORY"


class Limits:
    """Bytes of stack and of heap that a run may use, and threads. 0 of those leaves it to the runtime."""

    def __init__(
        self, stack_size: int | None = None, max_memory: int | None = None, threads: int | None = None
    ) -> None:
        self.stack_size = stack_size or min(DEFAULT_STACK_SIZE, machine_memory() // 4)
        self.max_memory = max_memory or machine_memory() // 2
        self.threads = threads or 0


def machine_memory() -> int:
    """The machine's memory, or the container's where that is less."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            with open(path, "rb") as file:
                memory = min(memory, int(file.read()))
        except (OSError, ValueError):
            continue
    return memory
