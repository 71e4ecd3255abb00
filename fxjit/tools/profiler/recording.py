"""Runs a program on the profiling runtime, and reads what that recorded (see `runtime/run/sampling.py`)."""

import ctypes
import mmap
import time
from collections import Counter
from functools import cache
from typing import NamedTuple

from fxjit.codegen.numbering import CountedGuard
from fxjit.core.source import Place
from fxjit.core.system import address_space_left, context_registers
from fxjit.engine.compiling import runtime
from fxjit.engine.loading import SYMBOLS, Executable, link_objects
from fxjit.engine.optimiser import Improvement
from fxjit.engine.settling import Settling
from fxjit.engine.structs import Struct
from fxjit.engine.watch import Period
from fxjit.tools.profiler.symbols import NOWHERE, Code, Frame

MICROSECONDS = 1000
BUFFER_BYTES = 1 << 28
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
    guards: dict[int, CountedGuard]
    failures: Counter[CountedGuard]


class Profiler(Settling):
    """Only the last run counts. It is all in the latest code."""

    def record(self, arguments: list[bytes]) -> Recording:
        self._constants, self._frames = runtime(False, True).constants, cache(self._frames_at)
        exit_code = self.run(arguments)
        self._take_period()
        weights, threads, ticks = self._read(memoryview(self._buffer).cast("q")[: self._sampler["used"]].tolist())
        numbered, outline = self.learner.numbering.guards, self.learner.outline
        guards = {number: guard for number, each in numbered.items() if (guard := each.in_terms_of(outline))}
        return Recording(exit_code, self._cpu_seconds, self.seconds, threads, ticks, weights, guards, self._failures)

    def _installed(self, new: Improvement) -> Executable:
        own, base = new.objects
        owner, (entry, table, anchor, profile) = link_objects([own, base], (*SYMBOLS, "fx_anchor", "fx_profile"))
        self._codes = Code(own, "fx_anchor", anchor), Code(base, "fx_run", entry)
        self._sampler = Struct(runtime(False, True).layouts["Profile"], ctypes.CFUNCTYPE(ctypes.c_int64)(profile)())
        return Executable(owner, [entry, table])

    def _run_once(self) -> int:
        self._buffer = mmap.mmap(-1, min(BUFFER_BYTES, address_space_left() // 16) & -8)
        sampler, start = self._sampler, ctypes.addressof(ctypes.c_char.from_buffer(self._buffer))
        sampler.update(buffer=start, capacity=len(self._buffer) // 8, microseconds=MICROSECONDS, used=0)
        sampler.fill("code", [end for code in self._codes for end in (code.start, code.stop)])
        sampler.fill("registers", context_registers())
        self._failures, started = Counter[CountedGuard](), time.process_time()
        exit_code = super()._run_once()
        self._cpu_seconds = time.process_time() - started
        return exit_code

    def _take_period(self, has_finished: bool = False, is_current: bool = True) -> Period:
        period = super()._take_period(has_finished, is_current)
        self._failures.update(self.learner.sightings(period).failures())
        return period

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
            place = self.learner.outline.places.get(site % self._constants["WATCHED"])
            weights[Sample(kinds[kind], self._stack(addresses), place, abs(guard), guard > 0)] += weight
        return weights, max(1, len(threads)), ticks

    def _stack(self, addresses: list[int]) -> tuple[Frame, ...]:
        counter, count = addresses[0], self._constants["CANDIDATES"]
        candidates, returns = addresses[1 : 1 + count], addresses[1 + count :]
        fitting = [each for each in candidates if self._returns_from(each, counter)]
        # Earlier calls leave their return addresses on the stack. The true one is in what the next frame has called.
        lost = next(
            iter([each for each in fitting if returns and self._returns_from(returns[0], each)] + fitting), None
        )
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
