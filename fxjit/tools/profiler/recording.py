"""Runs a program on the profiling runtime, and reads what that recorded (see `runtime/run/sampling.py`)."""

import ctypes
import mmap
import signal
import time
from collections import Counter
from functools import cache
from typing import NamedTuple

from fxjit.codegen.data import CountedGuard
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.module import ModuleWriter
from fxjit.core import nodes as core
from fxjit.core.advice import Advice
from fxjit.core.limits import Limits
from fxjit.core.source import Place
from fxjit.core.stages import stage
from fxjit.core.system import address_space_left, context_registers
from fxjit.engine import llvm
from fxjit.engine.compiling import WRITING, base_object, runtime
from fxjit.engine.feedback import failure_counts, guards_of
from fxjit.engine.loading import SYMBOLS, Executable, link_objects
from fxjit.specialize.pipeline import Switches, specialise
from fxjit.tools.profiler.symbols import NOWHERE, Code, Frame

MICROSECONDS = 1000
BUFFER_BYTES = 1 << 28
ANCHOR = '\ndefine void @fx_anchor() section ".text" { ret void }\n'
X86_CALL = 0xE8
C_LIBRARY = Frame("libc", NOWHERE)


class Sample(NamedTuple):
    """`frames` has the innermost first. `guard` is the last that failed, and whether that was since the last sample."""

    kind: str
    frames: tuple[Frame, ...]
    site: Place | None
    guard: int
    is_recent: bool


class Recording(NamedTuple):
    exit_code: int
    cpu_seconds: float
    wall_seconds: float
    threads: int
    ticks: int
    weights: Counter[Sample]
    guards: list[CountedGuard]
    failures: list[int]


class Profiler:
    def __init__(self, program: core.Program, name: str, level: int, switches: Switches, advice: Advice) -> None:
        native, base = runtime(False, True), base_object(program, False, True) or b""
        routines = specialise(program, level > 0, True, switches=switches, advice=advice)
        with stage(WRITING):
            writer = ModuleWriter(routines.unit(), native, debug=DebugInfo(name))
            text = writer.program() + ANCHOR
        own = llvm.object_file(text, level)
        self._constants, self._data = native.constants, writer.data
        owner, (entry, table, anchor, profile) = link_objects([own, base], (*SYMBOLS, "fx_anchor", "fx_profile"))
        self._executable = Executable(owner, [entry, table])
        self._codes = Code(own, "fx_anchor", anchor), Code(base, "fx_run", entry)
        self._address = ctypes.CFUNCTYPE(ctypes.c_int64)(profile)()
        self._frames = cache(self._frames_at)

    def run(self, arguments: list[bytes], limits: Limits) -> Recording:
        buffer = mmap.mmap(-1, min(BUFFER_BYTES, address_space_left() // 8) & -8, flags=mmap.MAP_PRIVATE)
        settings = [ctypes.addressof(ctypes.c_char.from_buffer(buffer)), len(buffer) // 8]
        settings += [*[end for code in self._codes for end in (code.start, code.stop)], *context_registers()]
        fields = (ctypes.c_int64 * (len(settings) + 2)).from_address(self._address)
        fields[:] = [*settings, MICROSECONDS, 0]
        cpu, wall = time.process_time(), time.perf_counter()
        exit_code = self._executable.run(arguments, limits)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        signal.signal(signal.SIGPROF, signal.SIG_IGN)  # The handler's code is about to be unloaded.
        weights, threads, ticks = self._read(memoryview(buffer).cast("q")[: fields[-1]].tolist())
        return Recording(
            exit_code,
            cpu,
            wall,
            threads,
            ticks,
            weights,
            self._data.guards,
            failure_counts(guards_of(self._executable.program)),
        )

    def _read(self, words: list[int]) -> tuple[Counter[Sample], int, int]:
        kinds = {self._constants[f"{name.upper()}_SAMPLE"]: name for name in ("time", "allocation", "copy")}
        raw: Counter[tuple[int, ...]] = Counter()
        threads, ticks, start = set(), 0, 0
        while start < len(words):
            # A thread that was stopped in the middle of a sample leaves zeros.
            if size := words[start]:
                _, kind, weight, site, guard, thread, *addresses = words[start : start + size]
                raw[kind, site, guard, *addresses] += weight
                threads.add(thread)
                ticks += kinds[kind] == "time"
            start += size or 1
        weights: Counter[Sample] = Counter()
        for (kind, site, guard, *addresses), weight in raw.items():
            place = self._data.numbering.place(site, self._constants["SITE_BITS"])
            weights[Sample(kinds[kind], self._stack(addresses), place, abs(guard), guard > 0)] += weight
        return weights, max(1, len(threads)), ticks

    def _stack(self, addresses: list[int]) -> tuple[Frame, ...]:
        counter, count = addresses[0], self._constants["CANDIDATES"]
        candidates, returns = addresses[1 : 1 + count], addresses[1 + count :]
        lost = next((each for each in candidates if self._returns_from(each, counter)), None)
        if lost and returns[:1] != [lost]:
            returns = [lost, *returns]
        innermost = self._frames(counter) if counter else ()
        return (*innermost, *[frame for each in returns for frame in self._frames(each - 1)])

    def _code_at(self, address: int) -> Code | None:
        return next((code for code in self._codes if address in code), None)

    def _frames_at(self, address: int) -> tuple[Frame, ...]:
        code = self._code_at(address)
        return tuple(code.frames(address)) if code else (C_LIBRARY,)

    def _returns_from(self, address: int, counter: int) -> bool:
        """Whether an address follows a call of the function that has the counter, or of any in the C library."""
        if not (counter and self._code_at(address - 5)):
            return False
        before = ctypes.string_at(address - 5, 5)
        if not context_registers()[-1]:
            is_call, target = before[0] == X86_CALL, address + int.from_bytes(before[1:], "little", signed=True)
        else:
            word = int.from_bytes(before[1:], "little")
            is_call, target = word >> 26 == 0b100101, address - 4 + 4 * ((word & 0x3FFFFFF ^ 0x2000000) - 0x2000000)
        code = self._code_at(counter)
        return is_call and (target == code.symbol(counter)[0] if code else not self._code_at(target))
