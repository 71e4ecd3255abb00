"""Runs that serve a Python program call after call: the other side of `runtime/embedding.py`."""

import ctypes
import struct
import weakref

from fxjit.core.limits import Limits
from fxjit.engine.loading import link_objects

SYMBOLS = ("fx_program", "fx_open", "fx_enter", "fx_close")
_INT = ctypes.c_int64
MESSAGE = "6q"  # subject, count, request, heeds_ctrl_c, program, generation; any numbers follow.
_MESSAGE, _ANSWER = struct.Struct(MESSAGE), struct.Struct("3q")


class Module:
    """Compiled code in this process. `steps` are the words of its program's steps, which are functions."""

    def __init__(self, objects: list[bytes], generation: int) -> None:
        self._owner, (self.program, opener, entry, closer) = link_objects(objects, SYMBOLS)
        self.generation = generation
        self.open = ctypes.CFUNCTYPE(_INT, _INT, _INT, _INT, _INT)(opener)
        self.enter = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(entry)
        self.close = ctypes.CFUNCTYPE(None, _INT)(closer)
        count, table = (_INT * 2).from_address(self.program)
        self.steps: list[int] = list((_INT * count).from_address(table))


class Run:
    """Any module that shares the first one's numbering can run on it. One thread uses it at a time."""

    def __init__(self, module: Module, global_count: int, limits: Limits, message_bytes: int) -> None:
        self.address = module.open(module.program, global_count, limits.stack_size, limits.max_memory)
        if not self.address:
            raise MemoryError("no memory for a stack of this size")
        # Unlike `__del__`, this keeps the module's code in memory until it has been called.
        self.close = weakref.finalize(self, _close, module, self.address)
        self.close.atexit = False
        self.message = memoryview((ctypes.c_char * message_bytes).from_address(self.address)).cast("B")
        self.numbers = self.message.cast("d")
        self.enter = module.enter

    def request(self, module: Module, request: int, subject: int, count: int, heeds_ctrl_c: bool) -> int:
        """Lets the run work, without the GIL, and gives the kind of its answer."""
        _MESSAGE.pack_into(self.message, 0, subject, count, request, heeds_ctrl_c, module.program, module.generation)
        return int(self.enter(self.address))

    def answer(self) -> tuple[int, ...]:
        return _ANSWER.unpack_from(self.message)


def _close(module: Module, address: int) -> None:
    module.close(address)
