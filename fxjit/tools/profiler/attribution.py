"""Charges each sample to a place in the user's text, and sums up.

A sample belongs to the innermost frame that has a line of the user's, so library and runtime time goes to the line
that caused it. A call in tail position leaves no frame, but the runtime has noted its site.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import field
from itertools import pairwise

from fxjit.core import nodes as core
from fxjit.core.files import real_path
from fxjit.core.record import record
from fxjit.core.source import Place, Source
from fxjit.core.walk import owners_of_places, users_functions
from fxjit.tools.profiler.recording import Recording, Sample
from fxjit.tools.profiler.symbols import Frame, Position

Spot = tuple[Source, int, int]  # With a line and a column.
UNKNOWN = "(start-up and the runtime)"
NO_GUARD = "it runs once, or has no specialisation"
DISPATCHERS = ("rt:call", "rt:settle", "rt:operate", "rt:spread_held")


@record
class Flame:
    seconds: float = 0.0
    callees: dict[str, "Flame"] = field(default_factory=dict)


class Summary:
    """Times are in seconds. `generic` is by the guard that led there, which is a place and a reason."""

    def __init__(self, program: core.Program, recording: Recording) -> None:
        self.recording = recording
        self.functions = {each.name: each for each in users_functions(program)}
        self.sources = {each.place.source.name: each.place.source for each in self.functions.values() if each.place}
        self.sources |= {real_path(name): source for name, source in self.sources.items()}
        self._owners = {spot_of(place): owner.name for place, owner in owners_of_places(program).items()}
        self.own_time: dict[str, float] = defaultdict(float)
        self.total_time: dict[str, float] = defaultdict(float)
        self.lines: dict[tuple[Source, int], float] = defaultdict(float)
        self.generic: dict[tuple[Spot | None, str], float] = defaultdict(float)
        self.failures: Counter[tuple[Spot | None, str]] = Counter()
        self.copied: Counter[Spot | None] = Counter()
        self.allocated: Counter[Spot | None] = Counter()
        self.flame = Flame()
        for (position, reason, *_), count in recording.failures.items():
            self.failures[position and self._spot(position), reason.text] += count
        ticks = sum(weight for sample, weight in recording.weights.items() if sample.kind == "time")
        for sample, weight in recording.weights.items():
            if sample.kind == "time":
                self._add_time(sample, recording.cpu_seconds * weight / ticks)
            else:
                (self.copied if sample.kind == "copy" else self.allocated)[self._blamed(sample)[1]] += weight

    def _spot(self, position: Position) -> Spot | None:
        source = self.sources.get(position[0]) or self.sources.get(real_path(position[0]))
        return (source, *position[1:]) if source and position[1] else None

    def _blamed(self, sample: Sample) -> tuple[str, Spot | None]:
        for frame in sample.frames:
            if spot := self._spot(frame.position):
                return (self._owners.get(spot, UNKNOWN) if _is_library(frame) else _label(frame)), spot
            if frame.name in ("rt:call", "rt:settle") and frame is not sample.frames[0] and sample.site:
                break
        spot = spot_of(sample.site)
        return self._owners.get(spot, UNKNOWN), spot

    def _add_time(self, sample: Sample, seconds: float) -> None:
        function, spot = self._blamed(sample)
        self.own_time[function] += seconds
        for name in {function, *[_label(frame) for frame in sample.frames if not _is_library(frame)]}:
            self.total_time[name] += seconds
        if spot:
            self.lines[spot[:2]] += seconds
        if _is_generic(sample.frames):
            if sample.guard and (sample.is_recent or _left_a_clone(sample.frames)):
                position, reason, *_ = self.recording.guards[sample.guard]
                self.generic[position and self._spot(position), reason.text] += seconds
            else:
                self.generic[spot, NO_GUARD] += seconds
        flame = self.flame
        flame.seconds += seconds
        for name in _outermost_first(sample.frames):
            flame = flame.callees.setdefault(name, Flame())
            flame.seconds += seconds


def spot_of(place: Place | None) -> Spot | None:
    return (place.source, place.line, place.column) if place else None


def _is_runtime(frame: Frame) -> bool:
    return frame.name.startswith(("rt:", "fx_")) or frame.name == "libc"


def _is_library(frame: Frame) -> bool:
    return _is_runtime(frame) or frame.name.startswith(("std:", "operator "))


def _is_plain(frame: Frame) -> bool:
    return frame.name.partition("#")[0].endswith((".generic", ".entry")) or "operator " in frame.name


def _label(frame: Frame) -> str:
    return frame.name.partition("#")[0].removesuffix(".generic").removesuffix(".entry")


def _is_generic(frames: Iterable[Frame]) -> bool:
    """Whether the innermost compiled code is generic, or on its way to a function that was not known."""
    for frame in frames:
        if frame.name in DISPATCHERS or not _is_runtime(frame):
            return frame.name in DISPATCHERS or _is_plain(frame)
    return False


def _left_a_clone(frames: tuple[Frame, ...]) -> bool:
    """A clone calls generic code directly only to hand over to it."""
    return any(
        _is_plain(inner) and not _is_plain(outer) and not _is_runtime(outer) for inner, outer in pairwise(frames)
    )


def _outermost_first(frames: tuple[Frame, ...]) -> list[str]:
    """For the flame graph: without the runtime's own ways of calling, and with a recursion as one frame."""
    innermost = next((index for index, frame in enumerate(frames) if not _is_runtime(frame)), len(frames))
    names = [_label(frame) for frame in frames[innermost:] if not _is_runtime(frame)][::-1]
    names += [frame.name for frame in frames[:innermost][-1:]]
    shown: list[str] = []
    for name in names:
        shown = [*shown[: shown.index(name)], name] if name in shown and not name.startswith("std:") else [*shown, name]
    return [name for index, name in enumerate(shown) if not index or name != shown[index - 1]]
