"""The modules of a session: one for each request, which is a step with the types of its arguments.

A request that reaches little of the program is compiled whole. One that reaches much starts in generic code, with what
other requests and earlier processes have compiled, and is specialised as it turns hot. Either way the cache spares the
next process the work.
"""

import ctypes
import os
import pickle
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence

from fxjit.api.bridge import bridge
from fxjit.codegen.numbering import Numbering
from fxjit.core import nodes as core
from fxjit.core.hashing import digest
from fxjit.core.limits import CHECKING_VARIABLE
from fxjit.core.literals import Shape
from fxjit.core.outline import outline_of, table_of_places
from fxjit.core.record import record
from fxjit.core.source import Position
from fxjit.core.store import STORE
from fxjit.engine import pickling
from fxjit.engine.cache import latest_keys, leading_to
from fxjit.engine.compiling import base_object, compile_program
from fxjit.engine.learning import Learner
from fxjit.engine.loading import link_objects
from fxjit.engine.structs import Layout, Struct
from fxjit.engine.watch import Period
from fxjit.specialize.analysis.call_graph import Host
from fxjit.specialize.analysis.heat import is_large
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.guesses import Doubts
from fxjit.specialize.ir.types import Type
from fxjit.specialize.profile import Profile, new_doubts
from fxjit.specialize.target import Target, Tier

MOST_ROUNDS = 6  # Of compiling one request whole again.
LEAST_NEW_PIECES = 20  # Fewer are compiled sooner than they are stored.
MISREADINGS = (reasons.OTHER_ELEMENTS, reasons.NOT_INTS, reasons.NO_CLONE, reasons.SHARED)


class Module:
    """Compiled code in this process. It has a target for each step of its program."""

    def __init__(self, objects: list[bytes], generation: int, layouts: dict[str, Layout]) -> None:
        self._owner, (program,) = link_objects(objects, ("fx_program",))
        self.successor: Module | None = None  # The same, compiled again.
        tables = Struct(layouts["Program"], program)
        steps = (ctypes.c_int64 * tables["step_count"]).from_address(tables["steps"])
        self.targets = [Struct(layouts["Target"], program=program, generation=generation, step=each) for each in steps]

    def latest(self) -> "Module":
        return self.successor.latest() if self.successor else self


@record
class Request:
    """What a module is compiled from; and of its latest, the doubts that it heeds and the numbers of its guards."""

    program: core.Program
    hints: Sequence[Type]
    shapes: Sequence[Shape]
    is_tiered: bool
    doubts: Doubts = frozenset()
    guards: Collection[int] = ()
    rounds: int = 0


class Modules:
    """`hints` are for members of objects and for globals that come from outside, which bring `expected_shapes`.

    Generic code takes more stack and more memory, and a host's run cannot start again. So there are no tiers unless
    the session `has_room`.
    """

    def __init__(self, program: core.Program, has_room: bool) -> None:
        self.all: list[Module] = []
        self.hints: dict[Hashable, Type] = {}
        self.expected_shapes: list[Shape] = []
        self.positions: dict[int, Position] = {}  # Of the sites of all of them.
        self._target, self._has_room = Target(is_checking=bool(os.environ.get(CHECKING_VARIABLE))), has_room
        self.bridge = bridge(self._target.is_checking)
        self._learner = Learner(program, self._target._replace(host=Host({}, {}, ())))
        self._requests: dict[Module, Request] = {}
        self._doubts: Doubts = frozenset()

    @property
    def numbering(self) -> Numbering:
        return self._learner.numbering

    def is_tiered(self, module: Module) -> bool:
        return self._requests[module].is_tiered

    def table_of_places(self) -> bytes:
        return table_of_places(self.positions)

    def host(
        self, step: core.Function, hints: Sequence[Type], members: Mapping[Hashable, Type], shapes: Sequence[Shape]
    ) -> Host:
        return Host({step: hints}, members, [*self.numbering.shapes, *self.expected_shapes, *shapes])

    def forget_values(self, names: Iterable[str]) -> None:
        """These globals are to be computed again."""
        self._learner.forget_globals(set(names))

    def compile(self, program: core.Program, hints: Sequence[Type], shapes: Sequence[Shape]) -> Module:
        """`hints` are for the first step's arguments. No profile says of an array that it is the host's own."""
        may_be_tiered = self._has_room and not (_has_views(hints) or program.variables)
        is_tiered = may_be_tiered and is_large(outline_of(program).size())
        if not self.all and self._has_room:
            self._inherit(program)
        return self._compile(Request(program, hints, shapes, is_tiered), Tier.KEPT)

    def misreads_views(self, called: Module, period: Period) -> bool:
        """Whether it has lost most on the kinds of lists, as it does when it changes the rows of a view."""
        losses = self._learner.sightings(period).losses()
        worst = max(losses, key=losses.__getitem__, default=None)
        return bool(worst and worst.reason in MISREADINGS) and _has_views(self._requests[called].hints)

    def better(self, called: Module, period: Period) -> Module | None:
        """In place of the one that has lost time, which is the one called unless that hands on to another."""
        losses = self._learner.sightings(period).numbered_losses()
        worst, latest = (
            max(losses, key=losses.__getitem__, default=0),
            [each for each in self.all[::-1] if not each.successor],
        )
        guilty = [each for each in (called.latest(), *latest) if worst in self._requests[each].guards]
        tiered = [each for each in (called.latest(), *latest) if self.is_tiered(each)]
        module = [*guilty, *tiered, called.latest()][0]
        request = self._requests[module]
        self._learner.move_to(request.program, self._target_for(request))
        if request.is_tiered:
            if not self._learner.learns_from([period]):
                return None
        else:
            lost = self._learner.sightings(period).losses()
            self._doubts |= new_doubts(request.doubts, [(guard.remedy, work) for guard, work in lost.items()])
            if self._doubts == request.doubts or request.rounds >= MOST_ROUNDS:
                return None
            request.doubts, request.rounds = self._doubts, request.rounds + 1
        module.successor = self._compile(request, Tier.OPTIMISED)
        return module.successor

    def _target_for(self, request: Request) -> Target:
        host = self.host(request.program.steps[0], request.hints, self.hints, request.shapes)
        return self._target._replace(host=host, marked={} if request.rounds else None)

    def _compile(self, request: Request, tier: Tier) -> Module:
        learner = self._learner
        learner.move_to(request.program, target := self._target_for(request))
        if request.is_tiered:
            known = len(learner.groundwork.legacy.pieces.generic)
            objects = learner.compile(tier, takes_over=True).objects
            if tier is Tier.OPTIMISED or len(learner.groundwork.legacy.pieces.generic) >= known + LEAST_NEW_PIECES:
                self._store_learner()
        else:
            objects = self._compile_whole(request, target)
        self.positions |= {site: place.position for site, place in learner.outline.places.items()}
        self.all.append(module := Module(objects, len(self.all) + 1, self.bridge.layouts))
        self._requests[module] = request
        return module

    def _compile_whole(self, request: Request, target: Target) -> list[bytes]:
        """Its numbers depend on all the modules before it, so those are a part of its key."""
        groundwork, outline = self._learner.groundwork, self._learner.outline
        assert target.host
        doubts = sorted([pickling.dumps(each, outline) for each in request.doubts])
        given = [*request.hints], target.host.hints, target.host.shapes, groundwork.numbering.essence(), doubts
        key = f"request {outline.identity()} {target.is_checking} {target.marked}".encode() + pickling.dumps(
            given, outline
        )
        if (entry := STORE.read(key)) and (base := base_object(request.program, target)):
            objects, numbering, request.guards = pickle.loads(entry)
            numbering.guards, groundwork.numbering = groundwork.numbering.guards | numbering.guards, numbering
            return [*objects, base]
        compiled = compile_program(request.program, Profile(doubts=request.doubts), target, groundwork)
        STORE.write(key, pickle.dumps((compiled.objects[:-1], groundwork.numbering, compiled.guards)))
        request.guards = compiled.guards
        return compiled.objects

    def _lineage(self, program: core.Program) -> tuple[object, list[str]]:
        """Programs that are given as strings all have one file, and are told apart by their names."""
        files = dict.fromkeys([each.place.source.name for each in program.names.values() if each.place])
        return ("host", self._target.is_checking), [digest(ascii(sorted(program.names)).encode()), *files]

    def _inherit(self, program: core.Program) -> None:
        """Only while nothing has been numbered."""
        if is_large(sum([each.size for each in outline_of(program).definitions.values()])):
            for saved in filter(None, map(STORE.read, latest_keys(*self._lineage(program)))):
                if (heir := Learner(program, self._target._replace(host=Host({}, {}, ())), saved)).is_kin:
                    heir.inherit([])
                    self._learner = heir
                    return

    def _store_learner(self) -> None:
        kind, paths = self._lineage(self._learner.program)
        key, saved = repr(("learner", kind, paths)).encode(), self._learner.saved()
        STORE.write_all({key: saved} | leading_to(key, kind, paths), self._learner.groundwork.stock.objects)


def _has_views(hints: Sequence[Type]) -> bool:
    return any(types.host_kind_of(each) for hint in hints for each in types.within(hint))
