"""Brings machine code into this process, and runs it."""

import ctypes

from fxjit.core.files import file_in_memory
from fxjit.core.limits import Limits, patience
from fxjit.core.system import path_of

SYMBOLS = ("fx_run", "fx_program")
_INT = ctypes.c_int64
_RUN = ctypes.CFUNCTYPE(_INT, ctypes.c_void_p, _INT, ctypes.c_void_p, ctypes.c_void_p)
_RECOMPILE = ctypes.CFUNCTYPE(_INT, _INT)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Executable:
    """`owner` is whatever keeps the code in memory."""

    def __init__(self, owner: object, addresses: list[int], has_file: bool = False) -> None:
        self.has_file = has_file
        self._owners = [owner]
        self._run, self.program = _RUN(addresses[0]), addresses[1]

    def run(
        self, arguments: list[str], limits: Limits, recompile: "Callable[[int], Executable | None] | None" = None
    ) -> int:
        """Gives the exit code. If a guard keeps failing, the run changes over to what `recompile` gives."""
        failures: list[BaseException] = []

        def on_request(guards: int) -> int:
            try:
                better = recompile(guards) if recompile else None
            except BaseException as failure:
                failures.append(failure)
                return -1
            self._owners.append(better)
            return better.program if better else 0

        callback = _RECOMPILE(on_request)
        texts = (ctypes.c_char_p * len(arguments))(*[argument.encode() for argument in arguments])
        settings = (_INT * 5)(limits.stack_size, limits.max_memory, limits.threads, patience() if recompile else 0)
        settings[4] = ctypes.cast(callback, ctypes.c_void_p).value or 0
        exit_code = int(self._run(self.program, len(texts), texts, settings))
        if failures:
            raise failures[0]
        return exit_code


def load_objects(objects: list[bytes]) -> Executable:
    return Executable(*link_objects(objects, SYMBOLS))


def link_objects(objects: list[bytes], symbols: tuple[str, ...]) -> tuple[object, list[int]]:
    from fxjit.engine.llvm import LinkedCode

    load_c_libraries()
    code = LinkedCode(objects, symbols)
    return code, code.addresses


def load_library(image: bytes, path: str | None = None) -> Executable | None:
    """None if the system will not load it. Without a path it is loaded from memory: exactly the bytes checked."""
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
