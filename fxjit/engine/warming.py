"""The host's side of a run that starts in quickly compiled code: see `runtime/run/warming.py`.

Once the run is hot, the optimiser works on another thread, if there is a core for it. That thread only computes.
Linking and caching are left to this one, so a run that ends first leaves neither a process nor half a file behind.
"""

from __future__ import annotations

import ctypes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from threading import Thread

    from fxjit.engine.loading import Executable

FIELDS = 10
IS_READY, START_COMPILING, OPTIMISED = 0, 4, 5


class Warming:
    """With `calls`, the run switches after exactly so many. Otherwise it is hot after so many seconds of work."""

    def __init__(
        self,
        seconds: float,
        calls: int | None,
        optimise: Callable[[], list[bytes] | None],
        install: Callable[[list[bytes]], Executable],
    ) -> None:
        self._optimise, self._install = optimise, install
        self._fields = (ctypes.c_int64 * FIELDS)(0, calls or 1, 0 if calls else int(seconds * 1e9), not calls)
        self.address = ctypes.addressof(self._fields)
        self._thread: Thread | None = None
        self._outcome: list[bytes] | BaseException | None = None

    @property
    def is_compiling(self) -> bool:
        """Whether the optimiser was started, and nobody has asked for its work."""
        return self._thread is not None

    def connect(self, start_compiling: int, optimised: int) -> None:
        self._fields[START_COMPILING], self._fields[OPTIMISED] = start_compiling, optimised

    def start_compiling(self) -> bool:
        from threading import Thread

        thread = Thread(target=self._compile_beside, daemon=True)
        try:
            thread.start()
        except RuntimeError:
            return False
        self._thread = thread
        return True

    def _compile_beside(self) -> None:
        try:
            self._outcome = self._optimise()
        except BaseException as failure:
            self._outcome = failure
        self._fields[IS_READY] = self._outcome is not None

    def optimised(self) -> Executable | None:
        """None if the optimiser has failed."""
        from fxjit.core.progress import waiting

        if thread := self._thread:
            self._thread = None
            with waiting():
                thread.join()
        else:
            self._outcome = self._optimise()
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._install(self._outcome) if self._outcome else None
