"""Loads the bridge (`runtime/python`), once for the process, and makes Python's built-in functions out of it."""

import array
import ctypes
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from fxjit.api.values import Error, Object, Parts
from fxjit.core.locks import after_each_fork
from fxjit.engine.loading import link_objects
from fxjit.engine.structs import Struct

FAST_CALL_WITH_NAMES = 0x82  # METH_FASTCALL | METH_KEYWORDS
TP_NEW = 65
_INT = ctypes.c_int64
# Prototypes of our own: other libraries set theirs on the attributes of `ctypes.pythonapi`.
_NEW_FUNCTION = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)
_SLOT = ctypes.PYFUNCTYPE(_INT, ctypes.py_object, ctypes.c_int)(("PyType_GetSlot", ctypes.pythonapi))


class _Method(ctypes.Structure):
    """A PyMethodDef."""

    _fields_ = (("name", ctypes.c_char_p), ("code", _INT), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


class Bridge:
    """`buffer_types` grows as types turn up whose buffers the bridge may read without asking."""

    def __init__(self, is_checking: bool) -> None:
        from fxjit.engine.compiling import bridge_object  # It loads LLVM, which another system may lack.

        code, exports, self.constants, self.layouts = bridge_object(is_checking)
        self._owner, addresses = link_objects([code], exports)
        self.addresses = dict(zip(exports, addresses, strict=True))
        self.buffer_types: set[type] = {memoryview, array.array}
        self._methods = {
            name: _Method(b"call", self.addresses[name], FAST_CALL_WITH_NAMES) for name in ("fx_call", "fx_apply")
        }
        self.form_of_buffer = ctypes.PYFUNCTYPE(_INT, ctypes.py_object, _INT)(self.addresses["fx_form_of_buffer"])
        self._known = {f"{each.__name__}_type": each for each in (bool, float, int, str, list, tuple, dict)} | {
            "none": None,
            "empty_tuple": (),
            "true": True,
            "false": False,
            "value_error": ValueError,
            "memory_error": MemoryError,
            "interrupt": KeyboardInterrupt,
            "object_type": Object,
            "error_type": Error,
            "parts_type": Parts,
            "layout_name": "_layout",
            "buffer_types": self.buffer_types,
        }
        python = self.struct("Python", self.call("fx_python"), **{name: id(each) for name, each in self._known.items()})
        python.update(type_offset=object.__basicsize__ - 8, main_thread=threading.main_thread().ident or 0)
        python.update(new_object=_SLOT(Object, TP_NEW))
        after_each_fork(lambda: self.call("fx_forked"))
        # Its handler for Ctrl-C stays in place, so nothing may free its code, not even at the exit.
        ctypes.PYFUNCTYPE(None, ctypes.py_object)(("Py_IncRef", ctypes.pythonapi))(self)

    def struct(self, name: str, address: int | None = None, **fields: int) -> Struct:
        return Struct(self.layouts[name], address, **fields)

    def call(self, name: str, *arguments: int) -> int:
        return int(ctypes.CFUNCTYPE(_INT, *[_INT] * len(arguments))(self.addresses[name])(*arguments))

    def built_in(self, name: str, callee: Struct, owner: object) -> Callable[..., Any]:
        """It keeps the callee's owner alive."""
        made: Callable[..., Any] = _NEW_FUNCTION(ctypes.addressof(self._methods[name]), (callee.address, owner), None)
        return made


@cache
def bridge(is_checking: bool) -> Bridge:
    return Bridge(is_checking)
