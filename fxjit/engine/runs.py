"""Runs that serve a Python program call after call: the other side of `runtime/embedding.py`."""

import ctypes
import struct
import threading
import weakref

from fxjit.core.limits import Limits
from fxjit.engine.loading import link_objects

SYMBOLS = ("fx_program", "fx_open", "fx_enter", "fx_close")
_INT = ctypes.c_int64
_MESSAGE, _ANSWER = struct.Struct("6q"), struct.Struct("3q")


class Module:
    """Compiled code in this process. `steps` are the words of its program's steps, which are functions."""

    def __init__(self, objects: list[bytes], generation: int) -> None:
        self._owner, (self.program, opener, entry, closer) = link_objects(objects, SYMBOLS)
        self.generation = generation
        self.open = ctypes.CFUNCTYPE(_INT, _INT, _INT, _INT, _INT, _INT)(opener)
        self.enter = ctypes.CFUNCTYPE(ctypes.c_int)(entry)
        self.enter.argtypes = None  # type: ignore[assignment]  # Converting the argument would take time.
        self.close = ctypes.CFUNCTYPE(None, _INT)(closer)
        count, table = (_INT * 2).from_address(self.program)
        self.steps: list[int] = list((_INT * count).from_address(table))

    def header(self, request: int, subject: int, count: int) -> bytes:
        """The start of a message. As in Python, Ctrl-C concerns the main thread alone."""
        return _MESSAGE.pack(subject, count, request, threading.main_thread().ident, self.program, self.generation)


class Run:
    """Any module that shares the first one's numbering can run on it. One thread uses it at a time."""

    def __init__(self, module: Module, global_count: int, limits: Limits, message_bytes: int) -> None:
        self.address = module.open(module.program, global_count, limits.stack_size, limits.max_memory, limits.threads)
        if not self.address:
            raise MemoryError("no memory for a stack of this size")
        # Unlike `__del__`, this keeps the module's code in memory until it has been called.
        self.close = weakref.finalize(self, _close, module, self.address)
        self.close.atexit = False
        self.message = memoryview((ctypes.c_char * message_bytes).from_address(self.address)).cast("B")
        self.numbers = self.message.cast("d")
        self.enter, self.pointer = module.enter, ctypes.byref(ctypes.c_char.from_address(self.address))

    def request(self, module: Module, request: int, subject: int, count: int) -> int:
        """Lets the run work, without the GIL, and gives the kind of its answer."""
        self.message[: _MESSAGE.size] = module.header(request, subject, count)
        return int(self.enter(self.pointer))

    def answer(self) -> tuple[int, ...]:
        return _ANSWER.unpack_from(self.message)


def _close(module: Module, address: int) -> None:
    module.close(address)
