"""A whole program's time in this process, over all the runs that it takes: the other side of `runtime/host/main.py`."""

from __future__ import annotations

import ctypes

from fxjit.core.limits import Limits
from fxjit.engine.loading import Executable
from fxjit.engine.structs import Layout, Struct, address_of
from fxjit.engine.watch import FOR_EVER, Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

STOP = -1
_HOOK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


class Process:
    """`advise` answers a run's questions. `places` is an outline's table of them."""

    def __init__(
        self,
        layouts: dict[str, Layout],
        arguments: list[bytes],
        limits: Limits,
        advise: Callable[[int], int] = lambda question: 0,
        places: bytes | None = None,
    ) -> None:
        self.watch = Watch(layouts)
        self.watch.update(patience=FOR_EVER)
        self.session = Struct(layouts["Session"], watch=self.watch.address, places=address_of(places))
        texts = (ctypes.c_char_p * len(arguments))(*arguments)
        self._owned: list[object] = [texts, places]
        self._failures: list[BaseException] = []
        self.settings: Struct = Struct(
            layouts["Settings"],
            stack_size=limits.stack_size,
            max_memory=limits.max_memory,
            threads=limits.threads,
            session=self.session.address,
            advise=self._hook(lambda _: advise(self.settings["question"])),
            argument_count=len(texts),
            argument_texts=ctypes.addressof(texts),
        )

    def hold(self, executable: Executable) -> int:
        """Gives its program. Frames, values and input may be in any code that has run."""
        self._owned.append(executable)
        return executable.program

    def run(self, executable: Executable) -> int:
        """Gives the exit code, or the answer that has ended the run."""
        self.hold(executable)
        exit_code = executable.run(self.settings.address)
        if self._failures:
            raise self._failures.pop()
        return exit_code

    def _hook(self, answer: Callable[[int], int]) -> int:
        """The address of a function for the runtime to call. An exception ends the run, and is raised after it."""

        def on_request(subject: int) -> int:
            try:
                return answer(subject)
            except BaseException as failure:
                self._failures.append(failure)
                return STOP

        self._owned.append(hook := _HOOK(on_request))
        return ctypes.cast(hook, ctypes.c_void_p).value or 0
