"""Reads a run's table of sightings as a profile: see `runtime/run/watching.py` and `runtime/calls/probes.py`.

Threads write the table without a lock, so any sighting may make no sense. Such a one is passed over.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import reduce
from typing import NamedTuple, TypeVar

from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import CountedGuard, Numbering
from fxjit.core import nodes as core
from fxjit.core.literals import U64, Shape
from fxjit.core.outline import Outline
from fxjit.core.source import Position
from fxjit.engine.watch import Period
from fxjit.specialize.ir import types
from fxjit.specialize.ir.types import ANY, NEVER, Form, Spread, Type
from fxjit.specialize.profile import FREQUENT_ERRORS, Arm, Profile, hottest, most_called

# What still ran in the later half of a period is taken to go on for so many times as long.
EXTRAPOLATION = 50
# A run that waits gets its hottest code first. What is left turns hot in its turn, once that code is quick.
HOT_SHARE = 0.95
LEAST_BLAMED_FAILURES = 50  # The work that follows fewer was probably none of their doing.
PLAIN_TYPES: dict[str, Type] = {
    "SEEN_WHOLE": types.WHOLE,
    "SEEN_LONG": types.LONG,
    "SEEN_HUGE": types.HUGE,
    "SEEN_FRACTION": types.FLOAT,
    "SEEN_FLAG": types.FLAG,
    "SEEN_BOOL": types.BOOL,
    "SEEN_INT32": types.INT32,
    "SEEN_CHAR": types.CHAR,
    "SEEN_STR": types.STR,
    "SEEN_ERROR": types.ERR,
    "SEEN_BYTES": types.BYTES,
}
Key = TypeVar("Key")


class Sighting(NamedTuple):
    number: int
    label: int
    times: int
    estimate: int  # For the whole run.


class Sightings:
    def __init__(self, period: Period, numbering: Numbering, outline: Outline, runtime: Runtime) -> None:
        table, looks, _, has_finished, is_current = period
        self._numbering, self._outline, self._constants = numbering, outline, runtime.constants
        self._plain = {self._constants[name]: kind for name, kind in PLAIN_TYPES.items()}
        self._functions = {number: name for name, number in numbering.functions.items()}
        self._shapes = {self._constants["FIRST_SHAPE"] + number: shape for shape, number in numbering.shapes.items()}
        layout, words = runtime.layouts["Sighting"], memoryview(table).cast("q")
        columns = [words[layout[name] // 8 :: layout[""] // 8] for name in ("parent", "label", "count", "last_seen")]
        self._children: dict[int, list[Sighting]] = {}
        for number, (parent, label, count, last_seen) in enumerate(zip(*columns, strict=True)):
            if parent < number > 0:
                factor = EXTRAPOLATION if is_current and not has_finished and 2 * last_seen >= looks else 1
                self._children.setdefault(parent, []).append(Sighting(number, label, count, count * factor))

    def failures(self) -> dict[CountedGuard, int]:
        return self._by_guard(self._by_number("FAILURES"))

    def losses(self) -> dict[CountedGuard, int]:
        return self._by_guard(self.numbered_losses())

    def numbered_losses(self) -> dict[int, int]:
        """The work that each guard that has failed is to blame for."""
        later, cost = self._by_number("LOSSES"), self._constants["FAILURE_UNITS"]
        return {
            number: max(count * cost, later[number] * (count >= LEAST_BLAMED_FAILURES))
            for number, count in self._by_number("FAILURES").items()
        }

    def _by_number(self, topic: str) -> Counter[int]:
        counts = Counter[int]()
        for _, each in self._named(topic, self._numbering.guards):
            counts[each.label] += each.times
        return counts

    def _by_guard(self, numbered: dict[int, int]) -> dict[CountedGuard, int]:
        counts = Counter[CountedGuard]()
        for number, count in numbered.items():
            if guard := self._numbering.guards[number].in_terms_of(self._outline):
                counts[guard] += count
        return counts

    def profile(self) -> Profile:
        work, errors, calls, arms = Counter[Position](), Counter[Position](), Counter[Hashable](), Counter[Arm]()
        arguments: dict[tuple[Hashable, int], Type] = {}
        results: dict[Position, Type] = {}
        stored: dict[tuple[Shape, int] | core.Global, Type] = {}
        for counter, name in ((work, "WORK"), (errors, "ERRORS")):
            for position, each in self._placed(self._constants[name]):
                counter[position] += each.estimate
        for topic in (each for each in self._children if each <= self._constants["CHOICES"]):
            clause, holds = divmod(self._constants["CHOICES"] - topic, 2)
            for position, each in self._placed(topic):
                arms[Arm(position, clause, bool(holds))] += each.estimate
        for name, each in self._named("CALLS", self._functions):
            if key := self._numbering.keys.get(name, name):
                calls[key] += each.estimate
                arguments |= {(key, index): kind for index, kind in self._parts(each, each).items()}
        for position, each in self._placed(self._constants["RESULTS"]):
            if kind := self._parts(each, each).get(0):
                results[position] = kind
        for shape, each in self._named("OBJECTS", self._shapes):
            stored |= {(shape, i): kind for i, kind in self._parts(each, each).items() if i < len(shape.members)}
        for name, each in self._named("GLOBALS", {number: each for each, number in self._numbering.globals.items()}):
            if isinstance(target := self._outline.nodes.get(name), core.Global) and (
                kind := self._parts(each, each).get(0)
            ):
                stored[target] = kind
        hot = hottest(dict([*work.items(), *calls.items()]), HOT_SHARE)
        often_called = most_called(calls, work.total() * (1 - HOT_SHARE))
        counts = dict(work), dict(calls), dict(arms), dict(errors)
        return Profile(bool(calls), *counts, arguments, results, stored, hot, often_called)

    def _named(self, topic: str, names: dict[int, Key]) -> Iterator[tuple[Key, Sighting]]:
        found = self._children.get(self._constants[topic], ())
        return ((names[each.label], each) for each in found if each.label in names)

    def _placed(self, topic: int) -> Iterator[tuple[Position, Sighting]]:
        places = self._outline.places
        return ((places[each.label].position, each) for each in self._children.get(topic, ()) if each.label in places)

    def _parts(self, whole: Sighting, probe: Sighting) -> dict[int, Type]:
        """By position, each with its commonest alternative first. An error that is rare is left to the guards."""
        found: dict[int, list[Type]] = {}
        for each in sorted(self._children.get(whole.number, ()), key=lambda each: -each.times):
            kind = self._type(each, probe)
            samples = (
                min(probe.times, self._constants["ALWAYS_DESCRIBED"])
                + probe.times // self._constants["DESCRIBED_ONE_IN"]
            )
            is_rare = kind is types.ERR and each.times * probe.estimate < FREQUENT_ERRORS * samples
            if not is_rare:
                found.setdefault(each.label >> self._constants["POSITION_SHIFT"], []).append(kind)
        return {index: types.stored(types.bounded(reduce(types.join_hints, kinds))) for index, kinds in found.items()}

    def _type(self, seen: Sighting, probe: Sighting) -> Type:
        constants = self._constants
        detail, tag = divmod(seen.label % (1 << constants["POSITION_SHIFT"]), 1 << constants["DETAIL_SHIFT"])
        if tag in self._plain:
            return self._plain[tag]
        parts = self._parts(seen, probe)
        if tag == constants["SEEN_OBJECT"] and detail in self._shapes:
            return types.U64 if self._shapes[detail] == U64 else types.Object(self._shapes[detail])
        if tag == constants["SEEN_LIST"]:
            return types.List(parts.get(0, NEVER))
        if tag == constants["SEEN_DICT"]:
            return types.Dict(parts.get(0, NEVER), parts.get(1, NEVER))
        if tag == constants["SEEN_TUPLE"] and 0 < detail <= types.LONGEST_TUPLE:
            return Spread(Form.TUPLE, tuple([parts.get(index, ANY) for index in range(detail)]))
        number, held = divmod(detail, 1 << constants["HELD_BITS"])
        function = self._outline.nodes.get(self._functions.get(number, ""))
        if (
            tag == constants["SEEN_FUNCTION"]
            and isinstance(function, core.Function)
            and held < len(function.parameters)
        ):
            return Spread(function, tuple([parts.get(index, ANY) for index in range(held)]))
        return ANY
