"""A persistent dict, made of two persistent lists: its entries in the order of insertion, and a hash table."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from fxjit.interpreter.lists import List


class Entry(NamedTuple):
    fingerprint: Hashable
    key: Any
    value: Any


class Dict:
    """A removed entry leaves None in `entries`. Each of the `buckets` maps some fingerprints to indexes there."""

    __slots__ = ("buckets", "count", "entries")

    def __init__(self, entries: List, buckets: List, count: int) -> None:
        self.entries, self.buckets, self.count = entries, buckets, count

    @staticmethod
    def of(entries: list[Entry]) -> "Dict":
        buckets: list[dict[Hashable, int]] = [{} for _ in range(len(entries) // 2 | 1)]
        for index, entry in enumerate(entries):
            buckets[hash(entry.fingerprint) % len(buckets)][entry.fingerprint] = index
        return Dict(List.of(entries), List.of(buckets), len(entries))

    def live(self) -> list[Entry]:
        return [entry for entry in self.entries.items() if entry]

    def locate(self, fingerprint: Hashable) -> int:
        return int(self.buckets.item(hash(fingerprint) % len(self.buckets)).get(fingerprint, -1))

    def replaced(self, index: int, value: Any) -> "Dict":
        return Dict(
            self.entries.stored(index, self.entries.item(index)._replace(value=value)), self.buckets, self.count
        )

    def inserted(self, entry: Entry) -> "Dict":
        if len(self.entries) > 8 * len(self.buckets):
            return Dict.of([*self.live(), entry])
        slot = hash(entry.fingerprint) % len(self.buckets)
        bucket = self.buckets.item(slot) | {entry.fingerprint: len(self.entries)}
        return Dict(self.entries.extended([], [entry]), self.buckets.stored(slot, bucket), self.count + 1)

    def removed(self, index: int) -> "Dict":
        slot = hash(self.entries.item(index).fingerprint) % len(self.buckets)
        bucket = {known: place for known, place in self.buckets.item(slot).items() if place != index}
        smaller = Dict(self.entries.stored(index, None), self.buckets.stored(slot, bucket), self.count - 1)
        return smaller if 4 * smaller.count >= len(smaller.entries) else Dict.of(smaller.live())
