"""The interpreter's stand-ins for the native limits on stack and heap.

Python's memory is not the program's alone, so both are estimates: the stack is a count of calls, and the
heap is how far the process has grown, less what its calls take.
"""

from collections.abc import Iterator
from itertools import chain, count, repeat

from fxjit.core import nodes as core
from fxjit.core.limits import EXHAUSTED, Limits
from fxjit.core.system import resident_bytes

STACK_BYTES_PER_CALL = 500
PYTHON_BYTES_PER_CALL = 1200
CALLS_BETWEEN_CHECKS = 1 << 14
LARGE_REQUEST = 1 << 16

OUT_OF_STACK = "out of stack{}: the recursion is too deep or endless; --stack-size raises the limit"
OUT_OF_MEMORY = "out of memory; --max-memory raises the limit"


class Stop(Exception):
    """Ends the run, with an exit code and perhaps a message."""

    def __init__(self, code: int, message: str | None = None, place: object = None) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.place = place
        self.calls: object = None  # Those that led to it, if the run is traced.


class OutOfStack(Stop):
    """On its way out it passes each call, and blames the first function of the user's that it meets twice."""

    def __init__(self) -> None:
        super().__init__(EXHAUSTED, OUT_OF_STACK.format(""))
        self._passed: set[core.Function] = set()

    def passes(self, function: core.Function) -> None:
        if function.place and not self.place:
            if function in self._passed:
                self.message, self.place = OUT_OF_STACK.format(f" in {function.name}"), function.place
            self._passed.add(function)


class Budget:
    def __init__(self, limits: Limits) -> None:
        limits = limits.with_defaults()
        self.max_depth = limits.stack_size // STACK_BYTES_PER_CALL
        self.deepest = 0
        self._ceiling = resident_bytes() + limits.max_memory

    def reach_depth(self, depth: int) -> None:
        self.deepest = depth
        if depth > self.max_depth:
            raise OutOfStack

    def ticks(self) -> Iterator[None]:
        """Each call takes one, and every so often that checks the memory."""

        def checked() -> Iterator[None]:
            self.check_memory()
            return repeat(None, CALLS_BETWEEN_CHECKS)

        return chain.from_iterable(checked() for _ in count())

    def reserve(self, size: int) -> None:
        if size > LARGE_REQUEST:
            self.check_memory(size)

    def check_memory(self, wanted: int = 0) -> None:
        if resident_bytes() + wanted - self.deepest * PYTHON_BYTES_PER_CALL > self._ceiling:
            raise Stop(EXHAUSTED, OUT_OF_MEMORY)
