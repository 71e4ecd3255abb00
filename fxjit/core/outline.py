"""A program as named definitions, apart from how its text is laid out. It is how two versions are compared.

A definition is a function, anonymous or not, or a global that needs computing. Its digest covers its own text and the
names of what it mentions, but not what those are. A place is known by a site: a number made from its definition's name
and from what stands there. So an edit changes no site in another definition, and few in its own.
"""

import os
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import field
from weakref import WeakKeyDictionary
from zlib import crc32

from fxjit.core import nodes as core
from fxjit.core.hashing import digest
from fxjit.core.literals import Shape
from fxjit.core.record import record
from fxjit.core.source import Place, Position
from fxjit.core.walk import children

LIBRARY = "std:"  # No name of the user's has a colon in it.
# Two names for what is no definition: all that the user's operators do, and what every definition rests on.
OPERATORS, GROUND = ":operators", ":ground"
SITE_DIGITS = 14  # In hexadecimal. The runtime has a use for the highest bits of a site.

Named = core.Function | core.Global
# The fields of a node that are no details. Any that is not listed counts.
_STRUCTURE = {"arguments", "body", "callee", "clauses", "items", "operands", "otherwise", "owner", "parameters"}
_STRUCTURE |= {"place", "scope", "target", "value", "values", "variable", "variables", "watches"}


@record
class Definition:
    """`size` counts the user's expressions."""

    digest: str = ""
    size: int = 0
    mentions: dict[str, None] = field(default_factory=dict)
    shapes: dict[Shape, None] = field(default_factory=dict)


class Outline:
    """It has the definitions that are never used too, so that no name depends on which are."""

    def __init__(self, program: core.Program) -> None:
        self.definitions: dict[str, Definition] = {}
        self.places: dict[int, Place] = {}
        self.nodes: dict[str, Named] = {
            LIBRARY + _plain_name(node): node for each in program.library for node in [each.function or each]
        }
        self.names: dict[Named, str] = {node: name for name, node in self.nodes.items()}
        self.parts: dict[core.Expression, tuple[str, int]] = {}  # What may become a function, with where it is.
        self._sites: dict[Position, int] = {}
        self._pending: list[Named] = []
        self._repeats: Counter[tuple[str, str]] = Counter()
        for target in program.names.values():
            self._named(target, "")
        self.steps = [self._named(step, "") for step in program.steps]
        tables = program.user_operators, program.library_operators
        own = [[(key, self._named(each, "")) for key, each in t.definitions.items() if each.place] for t in tables]
        for node in self._pending:
            self._read(node)
        defined = [name for table in own for _, name in table if name in self.definitions]
        self.definitions[OPERATORS] = Definition(mentions=dict.fromkeys(defined))
        self.orders = self._orders()
        self.definitions[GROUND] = Definition(
            _digest([own, len(tables[0].definitions), program.on_slip.name, self.orders])
        )

    def site(self, place: Place | None) -> int:
        return self._sites[place.position] if place else 0

    def site_at(self, position: Position) -> int:
        return self._sites.get(position, 0)

    def used(self) -> list[Definition]:
        """Those that a run may come to."""
        found = dict.fromkeys([GROUND, OPERATORS, *self.steps])
        for name in (pending := [*found]):
            pending += (new := [each for each in self.definitions[name].mentions if each not in found])
            found.update(dict.fromkeys(new))
        return [self.definitions[name] for name in found]

    def size(self) -> int:
        return sum([each.size for each in self.used()])

    def identity(self) -> str:
        """The same for two texts that differ only in comments, blanks and unused definitions."""
        return _digest([self.steps, [each.digest for each in self.used()]])

    def digests(self) -> dict[str, str]:
        return {name: each.digest for name, each in self.definitions.items()}

    def changed_since(self, digests: Mapping[str, str]) -> set[str]:
        """The names that meant something else then, or nothing, or that now mean nothing."""
        now = self.digests()
        names = now.keys() | digests.keys()
        return names if now[GROUND] != digests.get(GROUND) else {n for n in names if now.get(n) != digests.get(n)}

    def affected_by(self, changed: Iterable[str]) -> set[str]:
        """Those, and all that lead to them. An operator may be used anywhere, in the library too."""
        users: dict[str, list[str]] = {}
        for name, definition in self.definitions.items():
            for each in definition.mentions:
                users.setdefault(each, []).append(name)
        found = set(changed)
        for name in (pending := [*found]):
            pending += (new := [each for each in users.get(name, ()) if each not in found])
            found.update(new)
        return found | self.definitions.keys() if OPERATORS in found else found

    def table_of_places(self) -> bytes:
        return table_of_places({site: position for position, site in self._sites.items()})

    def _named(self, node: Named, user: str) -> str:
        node = (node.function or node) if isinstance(node, core.Global) else node
        if node not in self.names:
            name = ("" if node.place else LIBRARY + ":") + _plain_name(node)
            if name in self.nodes:
                self._repeats[name, user] += 1
                name += f" {self._repeats[name, user]} in {self.nodes[user].name if user else ''}"
            name += f" {len(self.nodes)}" * (name in self.nodes)
            self.names[node], self.nodes[name], self.definitions[name] = name, node, Definition()
            self._pending.append(node)
        return self.names[node]

    def _read(self, node: Named) -> None:
        name = self.names[node]
        definition, file = self.definitions[name], os.path.basename(node.place.source.name) if node.place else ""
        first_site, labels = int(_digest([name, file])[:SITE_DIGITS], 16), Counter[str]()

        def site(place: Place | None, label: str) -> int:
            if place and place.position not in self._sites:
                labels[label] += 1
                number = first_site + (crc32(ascii(label).encode()) << 20) + labels[label]
                while number in self.places:
                    number += 1
                self._sites[place.position], self.places[number] = number, place
            return self.site(place)

        bound = node.parameters if isinstance(node, core.Function) else []
        numbers: dict[object, int] = {each: number for number, each in enumerate(bound)}
        words: list[object] = [name, node.name, len(bound), getattr(node, "assignable", None), site(node.place, "")]
        pending = [node.body]
        while pending:
            each = pending.pop()
            pending += reversed(inner := children(each))
            words += [type(each).__name__, len(inner), details(each)]
            if isinstance(each, core.Function | core.Read | core.Assign):
                words.append(mentioned := self._named(each if isinstance(each, core.Function) else each.target, name))
                definition.mentions.update({mentioned: None} if mentioned in self.definitions else {})
            elif isinstance(each, core.MakeObject):
                definition.shapes[each.shape] = None
            elif isinstance(each, core.Cases | core.Join):
                self.parts[each] = name, len(numbers)
            words += [numbers.setdefault(local, len(numbers)) for local in _locals_of(each)]
            if place := getattr(each, "place", None):
                definition.size += 1
                words.append(0 if isinstance(each, core.Function) else site(place, _label(each)))
            if isinstance(each, core.Cases):
                words += [(watch.key, watch.text, site(watch.place, "guard")) for watch in each.watches]
        definition.digest = _digest(words)

    def _orders(self) -> list[list[Shape]]:
        """The objects that are written with their members in several orders."""
        spellings: dict[object, dict[Shape, None]] = {}
        for shape in (shape for each in self.definitions.values() for shape in each.shapes):
            spellings.setdefault((shape.type_name, frozenset(shape.members)), {})[shape] = None
        return [[*each] for each in spellings.values() if len(each) > 1]


_OUTLINES: WeakKeyDictionary[core.Program, Outline] = WeakKeyDictionary()


def outline_of(program: core.Program) -> Outline:
    """The program must not change afterwards."""
    if program not in _OUTLINES:
        _OUTLINES[program] = Outline(program)
    return _OUTLINES[program]


def table_of_places(positions: Mapping[int, Position]) -> bytes:
    """As `Places` in `runtime/run/session.py`."""
    rows, names, offsets = array("q", [len(positions)]), b"", dict[str, int]()
    start = rows.itemsize * (1 + 4 * len(positions))
    for site, (file, line, column) in positions.items():
        if file not in offsets:
            offsets[file], names = start + len(names), names + os.fsencode(file) + b"\0"
        rows.extend((site, offsets[file], line, column))
    return rows.tobytes() + names


def details(node: core.Expression) -> list[object]:
    """All that it says beside its subexpressions, its variables, its place and what it names."""
    if isinstance(node, core.Constant | core.Primitive):
        return [node.value if isinstance(node, core.Constant) else node.row.name]
    fields = () if isinstance(node, core.Variable) else node.__dataclass_fields__
    return [getattr(node, name) for name in fields if name not in _STRUCTURE]


def _locals_of(node: core.Expression) -> list[object]:
    if isinstance(node, core.Variable | core.Cases):
        return [node]
    if isinstance(node, core.Join):
        return [node, *node.variables]
    return [node.variable] if isinstance(node, core.Let) else [node.target] if isinstance(node, core.Jump) else []


def _label(node: core.Expression) -> str:
    """It says what stands at a place, well enough to know it again after an edit."""
    if isinstance(node, core.Call) and isinstance(node.callee, core.Read):
        return node.callee.target.name + "()"
    if isinstance(node, core.Cases):
        return f"{len(node.clauses)} cases"
    return node.target.name if isinstance(node, core.Read) else f"{type(node).__name__} {details(node)}"


def _plain_name(node: Named) -> str:
    return node.name + ".global" * isinstance(node, core.Global)


def _digest(words: object) -> str:
    return digest(ascii(words).encode())
