"""Runs that serve a Python program call after call: the other side of `runtime/host/embedding.py`."""

import ctypes
import signal
import threading
import weakref
from functools import cache

from fxjit.codegen.native import Runtime
from fxjit.core.limits import PATIENCE_VARIABLE, Limits, count_in
from fxjit.core.locks import hold_across_forks
from fxjit.engine.loading import link_objects
from fxjit.engine.structs import Layout, Struct
from fxjit.engine.watch import FOR_EVER, PATIENCE, TOLERANCE, Watch

SYMBOLS = (
    "fx_program",
    "fx_open",
    "fx_enter",
    "fx_go_on",
    "fx_outgoing",
    "fx_give_away",
    "fx_retire",
    "fx_disown",
    "fx_close",
    "fx_forget",
)
LARGE_BLOCK = 16 << 20
_INT = ctypes.c_int64


class Module:
    """Compiled code in this process. `steps` are the words of its program's steps, which are functions."""

    def __init__(self, objects: list[bytes], generation: int, layouts: dict[str, Layout]) -> None:
        self._owner, addresses = link_objects(objects, SYMBOLS)
        self.program, opener, entry, going_on, outgoing, giving, *others = addresses
        self.generation, self.layouts = generation, layouts
        self.open = ctypes.CFUNCTYPE(_INT, *[_INT] * 6)(opener)
        self.enter = ctypes.CFUNCTYPE(ctypes.c_int)(entry)
        self.enter.argtypes = None  # type: ignore[assignment]  # Converting the argument would take time.
        self.go_on = ctypes.CFUNCTYPE(_INT, *[_INT] * 4)(going_on)
        self.outgoing = ctypes.CFUNCTYPE(_INT, _INT)(outgoing)
        self.give_away = ctypes.CFUNCTYPE(_INT, _INT, _INT)(giving)
        self.successor: Module | None = None  # The same, compiled again.
        self.retire, self.disown, self.close, self.forget = map(ctypes.CFUNCTYPE(None, _INT), others)
        tables = Struct(layouts["Program"], self.program)
        self.steps: list[int] = list((_INT * tables["step_count"]).from_address(tables["steps"]))

    def latest(self) -> "Module":
        return self.successor.latest() if self.successor else self

    def header(self, request: int, subject: int, count: int, captures_output: bool = False) -> bytes:
        """The start of a message. As in Python, Ctrl-C concerns the main thread alone."""
        message = Struct(self.layouts["Message"], subject=subject, count=count, request=request, program=self.program)
        main_thread = threading.main_thread().ident or 0
        message.update(main_thread=main_thread, generation=self.generation, captures_output=captures_output)
        return bytes(message)


def hosted_watch(runtime: Runtime) -> Watch:
    """Until it has code with tiers, it asks only about guesses."""
    watch, most_failures = Watch(runtime.layouts), count_in(PATIENCE_VARIABLE)
    patience = FOR_EVER if most_failures == 0 else PATIENCE
    watch.update(patience=patience, tolerance=TOLERANCE, most_failures=most_failures or 0)
    return watch


@cache
def _standard_input(size: int) -> "ctypes.Array[ctypes.c_int64]":
    """The runtime's `Input`, which starts with its mutex."""
    shared, libc = (_INT * (size // 8))(), ctypes.CDLL(None)
    hold_across_forks(lambda: libc.pthread_mutex_lock(shared), lambda: libc.pthread_mutex_unlock(shared))
    return shared


def hosted_session(runtime: Runtime, watch: Watch, cell: Struct, shares_globals: bool) -> Struct:
    given = {"input": ctypes.addressof(_standard_input(runtime.layouts["Input"][""])), "cell": cell.address}
    return Struct(runtime.layouts["Session"], watch=watch.address, shares_globals=shares_globals, **given)


class Runs:
    """Makes the runs of one program, and owns them. They share the runtime's `Session`.

    Any module that shares the first one's numbering can run on them.
    """

    def __init__(self, module: Module, runtime: Runtime, global_count: int, limits: Limits, session: Struct) -> None:
        self._module, self._constants, self._session = module, runtime.constants, session
        self._settings = global_count, limits.stack_size, limits.max_memory, limits.threads
        # Once it has freed so large a block, malloc stops handing small ones straight back to the system. The command
        # tells it that, but a library has no business with its host's settings.
        bytes(LARGE_BLOCK)
        self._open: set[int] = set()
        # Unlike `__del__`, this keeps the module's code in memory until it has been called.
        weakref.finalize(self, _close_all, module, self._session, self._open).atexit = False

    def open(self) -> "Run":
        address = self._module.open(self._session.address, self._module.program, *self._settings)
        if not address:
            raise MemoryError("no memory for a stack of this size")
        self._open.add(address)
        return Run(self._module, address, self._constants)

    def close(self, run: "Run") -> None:
        self._open.remove(run.address)
        self._module.close(run.address)

    def disown_all_but(self, kept: list["Run"]) -> None:
        """After a fork. The others were at work on threads that did not come along."""
        for address in self._open - {run.address for run in kept}:
            self._open.remove(address)
            self._module.disown(address)


def _close_all(module: Module, session: Struct, addresses: set[int]) -> None:
    for address in addresses:
        module.close(address)
    module.forget(session.address)


class Run:
    """One thread uses it at a time."""

    def __init__(self, module: Module, address: int, constants: dict[str, int]) -> None:
        self.address, self._module, self._is_paused = address, module, constants["IS_PAUSED"]
        self.message = memoryview((ctypes.c_char * (8 * constants["MAX_ARGUMENTS"])).from_address(address)).cast("B")
        self.numbers, self._note = self.message.cast("d"), Struct(module.layouts["Message"], address)
        self.enter, self.pointer = module.enter, ctypes.byref(ctypes.c_char.from_address(address))

    def request(self, module: Module, request: int, subject: int, count: int, captures_output: bool = False) -> int:
        """Lets the run work, without the GIL, and gives the kind of its answer."""
        header = module.header(request, subject, count, captures_output)
        self.message[: len(header)] = header
        return self.past_pauses(self.enter(self.pointer))

    def past_pauses(self, answer: int) -> int:
        """Ctrl-C pauses a run for the host's own handler. Unless that raises an exception, the run goes on."""
        while answer == self._is_paused:
            signal.raise_signal(signal.SIGINT)
            answer = self._module.go_on(self.address, True, 0, 0)
        return answer

    def go_on_with(self, better: Module | None) -> int:
        is_main = threading.current_thread() is threading.main_thread()
        replacement = (better.program, better.generation) if better else (0, 0)
        return self.past_pauses(self._module.go_on(self.address, is_main, *replacement))

    def take_output(self) -> tuple[int, bytes]:
        """The number of a standard stream, and what the run has for it."""
        outgoing = Struct(self._module.layouts["Outgoing"], self._module.outgoing(self.address))
        stream = outgoing["stream"]
        outgoing.update(stream=0)
        return stream, ctypes.string_at(outgoing["data"], outgoing["size"]) if stream else b""

    def give_away(self, sequence: int) -> int:
        return int(self._module.give_away(self.address, sequence))

    def answer(self) -> tuple[int, ...]:
        return self._note["subject"], self._note["count"], self._note["request"]

    def ending(self) -> tuple[int, ...]:
        ending = Struct(self._module.layouts["Ending"], self.address)
        return ending["complaint"], ending["size"], ending["code"], ending["site"]

    def retire(self) -> None:
        self._module.retire(self.address)
