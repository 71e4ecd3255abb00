"""The host's side of `runtime/run/watching.py`: the terms that a run is set, and the table that it fills."""

from __future__ import annotations

import ctypes

from fxjit.engine.structs import Layout, Struct

FOR_EVER = 1 << 62
NANOSECONDS_PER_UNIT = 20  # Of work, roughly.
PATIENCE = 3_000_000  # In those units, for a program so small that it compiles in no time.
LEAST_LOSS = 0.02  # A smaller share of a run's time is forgiven.
TOLERANCE = int(NANOSECONDS_PER_UNIT / LEAST_LOSS)

# What a run saw between two askings: the table, the looks that it took, the work lost, and whether the program had
# finished. The last is false once the code has been replaced, so that its failed guards no longer count.
Period = tuple[bytes, int, int, bool, bool]


class Watch(Struct):
    def __init__(self, layouts: dict[str, Layout]) -> None:
        super().__init__(layouts["Watch"])
        self._sighting_bytes = layouts["Sighting"][""]

    def grow_patient(self) -> None:
        """Asking has been in vain."""
        self.update(patience=min(4 * self["patience"], FOR_EVER), most_failures=4 * self["most_failures"] % FOR_EVER)

    def take_period(self, has_finished: bool = False, is_current: bool = True) -> Period:
        """The table starts afresh."""
        slots, start = self.address_of("slots"), self.address_of("sightings")
        size = min((self["sighting_count"] + 1) * self._sighting_bytes, self.address_of("") - start)
        period = ctypes.string_at(start, size), self["looks"], self["lost"], has_finished, is_current
        ctypes.memset(slots, 0, start - slots)
        self.update(sighting_count=0, looks=0, lost=0)
        return period
