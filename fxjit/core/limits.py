"""The limits of a run, and the exit codes that every engine ends with."""

import os

from fxjit.core.system import address_space_left, usable_memory

FAILED = 1
REFUSED = 2
EXHAUSTED = 3
COMPILER_FAILED = 70
INTERRUPTED = 130
PIPE_CLOSED = 141

DEFAULT_STACK_SIZE = 1 << 30
SMALLEST_SIZE = 64 << 10
LARGEST_SIZE = 1 << 46
MOST_THREADS = 1024

# Set in the environment, it picks the runtime that checks its memory.
CHECKING_VARIABLE = "FXJIT_CHECK_MEMORY"
# Likewise, it has typed core verified after every pass, and a failure of the compiler shown with its traceback.
VERIFYING_VARIABLE = "FXJIT_VERIFY"
# A run switches to optimised code after exactly so many calls, however long they take. With 0, it starts in it.
SWITCH_VARIABLE = "FXJIT_SWITCH_AFTER"
# A program is compiled again once a guard has failed so many times, however little that has cost. With 0, never.
PATIENCE_VARIABLE = "FXJIT_PATIENCE"


def count_in(variable: str) -> int | None:
    setting = os.environ.get(variable, "")
    return min(int(setting), LARGEST_SIZE) if setting.isdecimal() else None


class Limits:
    """Bytes of stack and of heap that a run may use, and threads. 0 stands for the default."""

    def __init__(
        self, stack_size: int | None = None, max_memory: int | None = None, threads: int | None = None
    ) -> None:
        self.stack_size = stack_size or 0
        self.max_memory = max_memory or 0
        self.threads = threads or 0

    def with_defaults(self) -> "Limits":
        """For the interpreter. Native code finds the same defaults itself, on the machine that it runs on."""
        memory, room = usable_memory(), address_space_left()
        stack_size = min(DEFAULT_STACK_SIZE, memory // 4, room // 8)
        return Limits(self.stack_size or stack_size, self.max_memory or min(memory, room) // 2, self.threads)
