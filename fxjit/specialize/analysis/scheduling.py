"""Orders a function's steps so that an update finds its container unshared, and can work in place.

An update copies if anything that holds the old value is used after it. So such a use is moved before the update; or
the update is moved into the branches, after the tests; or the call that has the use in it is inlined, to get at it.

    ys = push(xs,x)             n = len(xs)
    n = len(xs)          ->     ys = push(xs,x)

An element that is read, changed and stored back is still held by its container. If nothing more is done with that
than to overwrite the element, it is first vacated.

    row = at(g,i)               row = at(g,i)
    new = set(row,j,x)   ->     h = _vacated(g,i)
    set(g,i,new)                new = set(row,j,x)
                                set(h,i,new)
"""

from collections.abc import Hashable, Iterator

from fxjit.core import nodes as core
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.editing import Editor, points_in
from fxjit.specialize.analysis.flat import (
    Atom,
    Point,
    Remainder,
    Result,
    Step,
    Trace,
    called_by,
    calls_library,
    own_place,
)
from fxjit.specialize.analysis.summaries import ELEMENT, Path, arguments, library_name, selection
from fxjit.specialize.ir.nodes import Static

Location = tuple[Hashable, Path]  # The identity of a value, and the way to a part of it.
VACATE = "_vacated"
MOST_CHANGES = 400


class Scheduler(Editor):
    def schedule(self) -> None:
        self._changes = 0
        self._has_stores = any(library_name(each) in with_trait("stores") for each in self.points)
        self._passed: set[tuple[Point, Point]] = set()
        self._parents: dict[Trace, Trace] = {}
        pending = [self.first]
        for trace in pending:
            index = 0
            while index <= len(trace.steps) and self._changes < MOST_CHANGES:
                update = trace.steps[index] if index < len(trace.steps) else trace.end
                if (changed_from := self._improve(trace, update, index)) is None:
                    index += 1
                else:
                    index, self._changes = changed_from, self._changes + 1
            self._parents.update(dict.fromkeys(trace.branches, trace))
            pending += trace.branches

    def _improve(self, trace: Trace, update: Point, index: int) -> int | None:
        """Makes one change if it can, and gives the index to go on from."""
        behaviour = self.behaviour(update)
        updated = [each for each in behaviour.updated if not isinstance(each[0], Static)]
        if not behaviour.is_sure:
            # Adding numbers is far commoner than joining, so only an element that is stored back is worth the trouble.
            # So is one that goes through an unknown function.
            is_stored = isinstance(update, Step) and self._has_stores
            updated += [(each, ()) for each in behaviour.fed if not isinstance(each, Static)]
            updated = [each for each in updated if is_stored and ELEMENT in self.path(each[0])[1]]
        if not updated:
            return None
        if behaviour.is_sure and any(self._inline_getter(trace, atom) for atom, _ in updated):
            return 0
        changed = [self._location(atom, path) for atom, path in updated]
        later = list(points_in(trace, index + 1)) if isinstance(update, Step) else []
        holders = {each for each in {atom for point in later for atom in point.operands} if self._holds(each, changed)}
        keepers = [point for point in later if not holders.isdisjoint(point.operands)]
        if behaviour.is_sure and self._hides_conflict(update, updated, keepers) and self._open(trace, update, [update]):
            return index
        if not isinstance(update, Step):
            return None
        if not behaviour.is_sure:
            is_changed = any(self._vacate(trace, update, atom) for atom, _ in updated)
            return index if is_changed else None
        here = [each for each in keepers if each in trace.steps or each is trace.end]
        beyond = [each for each in keepers if each not in here]
        is_changed = (
            any(self._hoist(trace, update, each, changed) for each in here)
            or any(self._open(trace, each, self._leading_to(trace, update, each)) for each in here)
            or (beyond and self._postpone(trace, update, beyond))
            or any(self._open_store(trace, each, changed) for each in beyond)
            or any(self._vacate(trace, update, atom) for atom, _ in updated)
            or any(
                self._hoist(trace, update, each, changed) for each in trace.steps[index + 1 :] if self._is_read(each)
            )
        )
        return index if is_changed else None

    def _postpone(self, trace: Trace, update: Step, keepers: list[Point]) -> bool:
        """For keepers in later branches. A helper may have to run in all of those, or give what decides between them.
        If one keeps the old value whole, the helper is opened, so that its update alone can wait."""
        is_kept_whole = any(isinstance(each, Result) or called_by(each) is self.function for each in keepers)
        if is_kept_whole and self.effect(update) and self.inline(trace, update, may_duplicate=True):
            return True
        if self._sink(trace, update) or any(self._speculate(trace, update, each) for each in keepers):
            return True
        return is_kept_whole and (self._read_around(trace, update) or self.inline(trace, update, may_duplicate=True))

    def _read_around(self, trace: Trace, update: Step) -> bool:
        """What is asked of the other members of a new object is asked of a twin, which has the old value instead."""
        old, steps = arguments(update)[0], trace.steps
        for made in (each for each in steps if update.target in each.operands):
            if isinstance(made.node, core.Change) and made.operands[0] is not update.target:
                names = ["", *made.node.names]
            elif isinstance(made.node, core.MakeObject):
                names = [*made.node.shape.members]
            else:
                continue
            changed = [name for name, each in zip(names, made.operands, strict=True) if each is update.target]
            if readers := [each for each in steps if made.target in each.operands and _overlooks(each, changed)]:
                twin = self.new_step(
                    made, made.node, [old if each is update.target else each for each in made.operands]
                )
                if (remainder := self.definitions.get(made.operands[0])) and isinstance(remainder.node, Remainder):
                    twin.operands[0] = remainder.operands[0]
                steps.insert(steps.index(made), twin)
                self.rename(readers, made.target, twin.target)
                return True
        return False

    def _is_read(self, step: Step) -> bool:
        """Another argument may be a part of what is updated, and only the caller would know. Its reads go first too."""
        is_selection = selection(step) or library_name(step) in ("len", "has")
        return bool(is_selection) and self.path(arguments(step)[0])[0] in self.function.parameters

    def _location(self, atom: Atom, further: Path = ()) -> Location:
        root, path = self.path(atom)
        return self.identity(root), path + further

    def _holds(self, atom: Atom, changed: list[Location]) -> bool:
        """Whether a value is, or has in it, something that is changed."""
        if isinstance(atom, Static):
            return False
        root, path = self._location(atom)
        if any(root == whole and path == way[: len(path)] for whole, way in changed):
            return True
        step = self.definitions.get(atom)
        is_built = step and (isinstance(step.node, core.MakeList | core.MakeObject) or self.closure(atom))
        return bool(step and is_built and any([self._holds(each, changed) for each in step.operands]))

    def _inline_getter(self, trace: Trace, atom: Atom) -> bool:
        """A function that only picks out a part hides where that comes from."""
        step = self.definitions.get(self.path(atom)[0])
        function = step and called_by(step)
        if not (step and function and function.place and len(step.operands) == 1 + len(function.parameters)):
            return False
        body = function.body
        while isinstance(body, core.Member) or (isinstance(body, core.Call) and _names_element_read(body)):
            body = body.owner if isinstance(body, core.Member) else body.arguments[0]
        while step not in trace.steps and trace in self._parents:
            trace = self._parents[trace]
        return isinstance(body, core.Variable) and step in trace.steps and self.inline(trace, step)

    def _hides_conflict(self, call: Point, updated: list[tuple[Atom, Path]], keepers: list[Point]) -> bool:
        """Whether a call is given the old value twice, or changes an element that is stored back after it."""
        for atom, path in updated:
            changed = [self._location(atom, path)]
            if sum(self._holds(each, changed) for each in arguments(call)) > 1:
                return True
            # An argument that is itself the element to be stored back can be vacated from here.
            containers = [arguments(each)[0] for each in keepers if library_name(each) in with_trait("stores")]
            if ELEMENT in path and any(len(self.path(each)[1]) >= len(self.path(atom)[1]) for each in containers):
                return True
        return False

    def _leading_to(self, trace: Trace, update: Step, point: Point) -> list[Point]:
        """The update, what lies on the way from it to a later point, and that point; or nothing, if there is no way."""
        steps = trace.steps[trace.steps.index(update) : trace.steps.index(point) if isinstance(point, Step) else None]
        way = [each for each in self.following_from(update, steps[1:]) if each in self.needed_by(point, steps)]
        return [*way, point] if way else []

    def _open(self, trace: Trace, call: Point, way: list[Point]) -> bool:
        steps = [each for each in way if isinstance(each, Step)]
        return bool(way) and (self.inline(trace, call) or (isinstance(call, Step) and self.lift(trace, steps)))

    def _open_store(self, trace: Trace, call: Point, changed: list[Location]) -> bool:
        """Inlines a call in a branch that may be what stores a changed element back."""
        behaviour = self.behaviour(call)
        containers = [self._location(*each) for each in behaviour.updated if not isinstance(each[0], Static)]
        elements = [(root, (*path, ELEMENT)) for root, path in containers if behaviour.is_sure]
        if not any(root == whole and path == way[: len(path)] for root, path in elements for whole, way in changed):
            return False
        return self.inline(next(each for each in trace.traces() if call in (*each.steps, each.end)), call)

    def _hoist(self, trace: Trace, update: Step, keeper: Point, changed: list[Location]) -> bool:
        if not isinstance(keeper, Step) or (keeper, update) in self._passed:
            return False
        first, last = trace.steps.index(update), trace.steps.index(keeper)
        among = trace.steps[first : last + 1]
        moved = [*self.needed_by(keeper, among[:-1]), keeper]
        theirs = self.behaviour(keeper)
        is_rival = theirs.is_sure and any(self._location(*each) in changed for each in theirs.updated)
        # Of two updates of one value, one must copy. But `pop` and its like only let go of a part.
        if update in moved or (is_rival and library_name(keeper) not in with_trait("drops_part")):
            return False
        if not self.may_lead(moved, among):
            return False
        self._passed.update((update, each) for each in moved)
        trace.steps[first : last + 1] = moved + [each for each in among if each not in moved]
        return True

    def _sink(self, trace: Trace, update: Step) -> bool:
        """Into both branches, if the choice between them does not depend on it. One that has no use for it skips it."""
        among = trace.steps[trace.steps.index(update) :]
        moved = self.following_from(update, among[1:])
        staying = [each for each in among if each not in moved]
        if any(each.target in trace.end.operands for each in moved) or not self.may_lead(staying, among):
            return False
        trace.steps[-len(among) :] = staying
        for branch in trace.branches:
            wanted = {each for point in points_in(branch) for each in point.operands}
            for step in reversed(moved):
                if step.target in wanted or self.effect(step):
                    wanted.update(step.operands)
                    twin = self.new_step(step, step.node, step.operands)
                    self.rename(points_in(branch), step.target, twin.target)
                    branch.steps.insert(0, twin)
        self.growth += len(moved)
        return True

    def _speculate(self, trace: Trace, update: Step, keeper: Point) -> bool:
        """Takes a cheap read out of a branch. It may then meet what the branch's test would have kept from it."""
        if not isinstance(keeper, Step):
            return False
        index = trace.steps.index(update)
        moved = [*self.needed_by(keeper, [p for p in points_in(trace, index) if isinstance(p, Step)]), keeper]
        if update in moved or not all(_is_cheap(each) and not self.effect(each) for each in moved):
            return False
        for each in trace.traces():
            for step in (step for step in each.steps if step in moved and each is not trace):
                step.may_fail = True
            each.steps = [step for step in each.steps if step not in moved]
        trace.steps[index:index] = moved
        return True

    def _vacate(self, trace: Trace, update: Step, atom: Atom) -> bool:
        index = trace.steps.index(update)
        later = list(points_in(trace, index + 1))
        to_come = {update.target, *[each.target for each in later if isinstance(each, Step)]}
        live = [each for each in dict.fromkeys(a for point in later for a in point.operands) if each not in to_come]
        live = [each for each in live if each not in update.operands]
        for container, key in reversed(list(self._slots(atom))):
            for holder in live:
                versions = list(self._versions(holder, key))
                is_same = any(self.identity(each) == self.identity(container) for each in versions)
                if is_same and self._overwrites(holder, key, later):
                    twins = [
                        each for each in live if each is not holder and self.identity(each) == self.identity(holder)
                    ]
                    twins = [each for each in twins if self._overwrites(each, key, later)]
                    trace.steps[index:index] = self._vacating(update, holder, twins, key, later)
                    return True
        return False

    def _vacating(self, update: Step, holder: Atom, twins: list[Atom], key: Atom, later: list[Point]) -> list[Step]:
        """A twin is the same container as another branch has read it. It must let go too, but for its own error."""

        def call(name: str, *operands: Atom) -> Step:
            function = self.workshop.library_function(name)
            return self.new_step(update, core.Call(function, [], own_place(update)), [Static(function), *operands])

        errors, vacated = [call("_error_in", each) for each in twins], call(VACATE, holder, key)
        versions = [vacated, *[call("_unless_error", each.target, vacated.target) for each in errors]]
        for old, new in zip([holder, *twins], versions, strict=True):
            self.rename(later, old, new.target)
        return errors + versions

    def _slots(self, atom: Atom) -> Iterator[tuple[Atom, Atom]]:
        """The containers that a value was read out of, each with the index or key, from the inside out."""
        while (step := self.definitions.get(atom)) and (selected := selection(step)):
            atom = selected[0]
            if library_name(step) in ("at", "get", "head"):
                yield atom, [*arguments(step), Static(0.0)][1]

    def _versions(self, atom: Atom, key: Atom) -> Iterator[Atom]:
        """A container, and those that it was made from by storing under other keys."""
        yield atom
        step = self.definitions.get(atom)
        if (
            step
            and library_name(step) in with_trait("stores") | {VACATE}
            and self.identity(arguments(step)[1]) != self.identity(key)
        ):
            yield from self._versions(arguments(step)[0], key)

    def _overwrites(self, container: Atom, key: Atom, later: list[Point]) -> bool:
        """Whether the element under a key is replaced before anything could see it."""
        for use in (each for each in later if container in each.operands):
            if library_name(use) not in with_trait("stores") or container in arguments(use)[1:]:
                return False
            is_replaced = self.identity(arguments(use)[1]) == self.identity(key)
            if not (is_replaced or (isinstance(use, Step) and self._overwrites(use.target, key, later))):
                return False
        return True


def _overlooks(read: Step, members: list[str]) -> bool:
    if isinstance(read.node, core.Member):
        return not isinstance(read.node, Remainder) and read.node.name not in members
    return library_name(read) in ("is_err", "type")


def _is_cheap(step: Step) -> bool:
    return isinstance(step.node, core.Member | core.Operate) or library_name(step) in with_trait("cheap")


def _names_element_read(call: core.Call) -> bool:
    return calls_library(call, with_trait("reads_element") | {"or_else"})
