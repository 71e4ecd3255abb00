"""Brings machine code into this process, and runs it."""

from __future__ import annotations

import ctypes
import os

from fxjit.core.files import file_in_memory
from fxjit.core.limits import Limits, patience
from fxjit.core.system import path_of

SYMBOLS = ("fx_run", "fx_program")
_INT = ctypes.c_int64
_RUN = ctypes.CFUNCTYPE(_INT, _INT, ctypes.c_void_p)
_HOOK = ctypes.CFUNCTYPE(_INT, _INT)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fxjit.engine.cache import Position
    from fxjit.engine.warming import Warming


class Executable:
    """`owner` is whatever keeps the code in memory."""

    def __init__(self, owner: object, addresses: list[int], has_file: bool = False) -> None:
        self.has_file = has_file
        self._owners = [owner]
        self._run, self.program = _RUN(addresses[0]), addresses[1]
        self._failures: list[BaseException] = []

    def run(
        self,
        arguments: list[bytes],
        limits: Limits,
        recompile: Callable[[int], Executable | None] | None = None,
        moves: Callable[[], dict[Position, Position]] = dict,
        warming: Warming | None = None,
    ) -> int:
        """Gives the exit code. If a guard keeps failing, the run changes over to what `recompile` gives."""

        def relocate(address: int) -> None:
            position = (_INT * 3).from_address(address)
            known = os.fsdecode(ctypes.string_at(position[0])), position[1], position[2]
            _, position[1], position[2] = moves().get(known, known)

        if warming:
            warming.connect(self._hook(lambda _: warming.start_compiling()), self._hook(lambda _: warming.optimised()))
        texts = (ctypes.c_char_p * len(arguments))(*arguments)
        # As `Settings` in runtime/host/main.py.
        settings = [limits.stack_size, limits.max_memory, limits.threads]
        settings += [patience(), self._hook(recompile)] if recompile else [0, 0]
        settings += [self._hook(relocate), warming.address if warming else 0, len(texts), ctypes.addressof(texts)]
        exit_code = int(self._run(self.program, (_INT * len(settings))(*settings)))
        if self._failures:
            raise self._failures.pop()
        return exit_code

    def _hook(self, answer: Callable[[int], Executable | bool | None]) -> int:
        """The address of a function for the runtime to call. An exception ends the run, and is raised after it."""

        def on_request(subject: int) -> int:
            try:
                given = answer(subject)
            except BaseException as failure:
                self._failures.append(failure)
                return -1
            self._owners.append(given)
            return given.program if isinstance(given, Executable) else int(given or 0)

        self._owners.append(hook := _HOOK(on_request))
        return ctypes.cast(hook, ctypes.c_void_p).value or 0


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
