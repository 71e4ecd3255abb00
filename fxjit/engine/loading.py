"""Brings machine code into this process."""

import ctypes

from fxjit.core.system import IS_WINDOWS

SYMBOLS = ("fx_run", "fx_program")
_RUN = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


class Executable:
    """`owner` is whatever keeps the code in memory."""

    def __init__(self, owner: object, addresses: list[int], has_file: bool = False) -> None:
        self.has_file, self._owner = has_file, owner
        self._run, self.program = _RUN(addresses[0]), addresses[1]

    def run(self, settings: int) -> int:
        """`fx_run`, in `runtime/host/main.py`."""
        return int(self._run(self.program, settings))


def load_objects(objects: list[bytes]) -> Executable:
    return Executable(*link_objects(objects, SYMBOLS))


def link_objects(objects: list[bytes], symbols: tuple[str, ...]) -> tuple[object, list[int]]:
    """Gives what keeps them in memory, and the addresses of the symbols."""
    if IS_WINDOWS:
        from fxjit.core.system.windows import CodeMemory, foreign_address
        from fxjit.engine.placing import place_objects

        return place_objects(objects, symbols, CodeMemory, foreign_address)
    from fxjit.engine.llvm import LinkedCode

    load_c_libraries()
    code = LinkedCode(objects, symbols)
    return code, code.addresses


def load_library(image: bytes, path: str | None = None) -> Executable | None:
    """None if the system will not load it. Without a path it is loaded from memory: exactly the bytes checked."""
    from fxjit.core.system.posix import file_in_memory, path_of

    try:
        # Left open: the loader tells libraries apart by path, so the number must not come round again.
        library = ctypes.CDLL(path or path_of(file_in_memory(image)))
        addresses = [ctypes.cast(library[name], ctypes.c_void_p).value or 0 for name in SYMBOLS]
        return Executable(library, addresses, has_file=path is not None)
    except (OSError, AttributeError):
        return None


def load_c_libraries() -> None:
    """Python may do without the maths library, and before glibc 2.34 timers had a library of their own."""
    for symbol, library in (("atan2", "libm.so.6"), ("timer_create", "librt.so.1")):
        if not hasattr(ctypes.CDLL(None), symbol):
            ctypes.CDLL(library, ctypes.RTLD_GLOBAL)
