"""A program as modules that can be kept and used again, and one of tables that joins them.

A routine's symbol has a digest of its text, of its constants and of all the routines that it calls. So one that has
been compiled before is known by that alone, whatever else has changed. It refers to a function value only by the
function's name. The tables say what each name means today, and are written afresh for each link.
"""

from collections.abc import Collection, Container, Iterable
from math import inf
from typing import NamedTuple

from fxjit.codegen import partitioning
from fxjit.codegen.data import PROGRAM, Data
from fxjit.codegen.definitions import Datum, Definition, Definitions, Function, Linkage, mentioned_by, reachable
from fxjit.codegen.module import ModuleWriter
from fxjit.codegen.native import TEXT_PREFIX, Runtime
from fxjit.codegen.numbering import Numbering
from fxjit.codegen.partitioning import lines_of, partition
from fxjit.codegen.text import signed, symbol
from fxjit.core import nodes as core
from fxjit.core.hashing import digest
from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.pieces import Pieces

GAP = "\0"  # On both sides of the index of a routine, where its symbol is to go. No constant is spelled with one.
CODE_TYPE = "{ptr, i64, i64, i64, i64, i64}"
PLAIN_HEAD = "fastcc i64 {}(ptr %run, i64 %site, i64 %point) nounwind"
LONGEST_READABLE_NAME = 60


class Module(NamedTuple):
    """`imports` are the routines that it takes from other modules, and the functions' codes from the tables."""

    text: str
    is_optimised: bool
    exports: list[str]
    imports: list[str]
    lines: int


def code_symbol(name: str) -> str:
    return symbol(name + ".code")


class PieceData(Data):
    """Routines have no symbols until all are written."""

    def __init__(self, unit: ir.Unit, constants: dict[str, int], numbering: Numbering) -> None:
        super().__init__(unit, constants, numbering)
        self._symbols |= {routine: f"{GAP}{index}{GAP}" for index, routine in enumerate(unit.routines)}
        self.codes: set[str] = set()

    def _code(self, function: core.Function) -> str:
        self._symbols[function] = code_symbol(self.unit.name(function))
        self.codes.add(self._symbols[function])
        return self._symbols[function]


class PieceWriter(ModuleWriter):
    """Each module has its own copy of the constants that it uses."""

    data: PieceData

    def __init__(self, data: PieceData, runtime: Runtime, attributes: str) -> None:
        super().__init__(data, runtime, None, attributes)
        routines, self._data_digests = self.unit.routines, dict[str, str]()
        drafts = [self._routines[data.routine(each)] for each in routines]
        heads = [each.head.split(GAP) for each in drafts if isinstance(each, Function)]
        bodies = [each.body.split(GAP) for each in drafts]
        callees = [[int(each) for each in parts[1::2]] for parts in bodies]
        texts = [
            "".join(head[::2] + body[::2]) + self._digest_of(draft)
            for head, body, draft in zip(heads, bodies, drafts, strict=True)
        ]
        readable = [each.name[:LONGEST_READABLE_NAME] for each in routines]
        names = [symbol(f"{name} {code}") for name, code in zip(readable, _digests(texts, callees), strict=True)]

        def filled(parts: list[str]) -> str:
            return "".join([names[int(each)] if index % 2 else each for index, each in enumerate(parts)])

        self._routines = {name: Function(name, filled(heads[i]), filled(bodies[i])) for i, name in enumerate(names)}
        self._calls = {name: [names[each] for each in dict.fromkeys(callees[i])] for i, name in enumerate(names)}
        self._lines = {name: lines_of(each) for name, each in self._routines.items()}
        self._by_symbol = dict(zip(names, routines, strict=True))
        self.symbols = {each: data.routine(each) for each in self.unit.prebuilt} | dict(
            zip(routines, names, strict=True)
        )

    def _digest_of(self, user: Definition) -> str:
        """Of the constants that it uses."""
        names = [each for each in dict.fromkeys(mentioned_by(user)) if self._is_constant(each) and each != user.name]
        for name in (each for each in names if each not in self._data_digests):
            text = (datum := self.data.definitions[name]).defined(Linkage.LOCAL, "") + self._digest_of(datum)
            self._data_digests[name] = digest(text.encode())
        return "".join([self._data_digests[name] for name in names])

    def _is_constant(self, name: str) -> bool:
        return name in self.data.definitions and name not in self.data.overridable

    def _linkage_of(self, name: str) -> Linkage:
        """A member is found soonest if there is one copy of its name."""
        return Linkage.MERGED if name.startswith(TEXT_PREFIX) and name in self.data.definitions else Linkage.LOCAL

    def modules(self, pieces: Iterable[ir.Routine], compiled: Container[str]) -> list[Module]:
        """For what the pieces need and is not `compiled`."""
        routines, lines, calls = self._by_symbol, self._lines, self._calls
        clones = {name for name, each in routines.items() if each.is_specialised and not each.is_seldom_run}
        is_divided = self.unit.is_partial or sum([lines[each] for each in clones]) > partitioning.LARGEST_UNDIVIDED
        longest = partitioning.LONGEST_COPIED if is_divided else inf
        copied = {name for name in clones if routines[name].is_inner_loop or lines[name] <= longest}
        entered = {self.symbols[each] for each in pieces}.intersection(routines)
        needed = {name: None for name in routines if name in entered and name not in compiled}
        for name in (pending := [*needed]):
            entered.update(calls[name] if name not in clones else ())
            new = [each for each in calls[name] if each not in compiled or (each in copied and name in clones)]
            pending += (new := [each for each in new if each not in needed])
            needed.update(dict.fromkeys(new))
        heads = [n for n in routines if n in needed and n not in compiled and (n in entered or n not in copied)]
        least = partitioning.SMALLEST_PART if is_divided else inf
        parts = partition([each for each in heads if each in clones], calls, copied, lines, least)
        generic = [each for each in heads if each not in clones]
        parts += partition(generic, calls, (), lines, partitioning.SMALLEST_GENERIC_PART)
        homes = {name: index for index, part in reversed([*enumerate(parts)]) for name in part}
        entered.update(each for part in parts for each in {c for name in part for c in calls[name]}.difference(part))
        exports = [
            [n for n in part if homes[n] == i and n in entered and n not in compiled] for i, part in enumerate(parts)
        ]
        return [
            self._module(part, shared, part[0] in clones) for part, shared in zip(parts, exports, strict=True) if shared
        ]

    def _module(self, names: list[str], exports: list[str], is_optimised: bool) -> Module:
        own = {name: self._routines[name] for name in names} | self._constants()
        others = self._routines | self._external()
        text = self._beside_base(dict.fromkeys(exports, Linkage.SHARED), own, others, is_optimised)
        imports = (reachable(exports, own) - own.keys()) & (self._routines.keys() | self.data.codes)
        return Module(text, is_optimised, exports, sorted(imports), sum([self._lines[name] for name in names]))

    def _constants(self) -> Definitions:
        return {name: each for name, each in self.data.definitions.items() if name not in self.data.overridable}

    def _external(self) -> Definitions:
        operators = {name: self.data.definitions[name] for name in self.data.overridable}
        return {name: Datum(name, CODE_TYPE, "") for name in self.data.codes} | operators

    def tables(self, pieces: Pieces, functions: Collection[str], used: set[str]) -> str:
        """Among the codes that the modules have `used` may be some that only their dead routines know."""
        data, entries, own = self.data, pieces.by_function(), Definitions()
        in_base = {data.routine(each) for each in self.unit.prebuilt}
        codes = {data.numbering.function(name): code_symbol(name) for name in functions}
        exported, others = [PROGRAM], Definitions()
        for name in functions:
            piece, code = pieces.generic[name], code_symbol(name)
            data.codes.add(code)
            if piece.symbol not in in_base or piece.has_effect or name in entries:
                called = [*[each.symbol for each in entries.get(name, ())], piece.symbol]
                others |= {each: Function(each, PLAIN_HEAD.format(each)) for each in called}
                entry = symbol(name + ".entry") if name in entries else piece.symbol
                if name in entries:
                    own[entry] = self._dispatcher(entry, called)
                numbers = piece.arity, int(piece.has_effect), data.numbering.function(name)
                exported.append(data.define_code(code, entry, numbers, piece.written_name, piece.site))
        for dispatch in self.unit.dispatches:
            data.spell(dispatch)
        data.define_program(PROGRAM, codes)
        exported += [name for name, is_overridden in data.overridable.items() if is_overridden]
        in_library = {code_symbol(name) for name in data.outline.nodes.keys() - data.outline.definitions.keys()}
        for name in sorted(used - {*codes.values()} - in_library):
            assert name.rstrip('"').endswith(".code"), f"{name} is in no pack"
            own[name] = Datum(name, "i8", "0")
            exported.append(name)
        own |= self._constants() | {name: data.definitions[name] for name in exported if name in data.definitions}
        return self._beside_base(dict.fromkeys(exported, Linkage.EXPORTED), own, others | self._external(), False)

    def _dispatcher(self, name: str, routines: list[str]) -> Function:
        """It calls each in turn, until one takes the arguments. The last is generic code."""
        missed, lines = signed(self.runtime.constants["UNSET"]), []
        for index, routine in enumerate(routines):
            lines.append(f"  %result{index} = call fastcc i64 {routine}(ptr %run, i64 %site, i64 0)")
            if index < len(routines) - 1:
                lines.append(f"  %missed{index} = icmp eq i64 %result{index}, {missed}")
                lines.append(f"  br i1 %missed{index}, label %after{index}, label %taken{index}\ntaken{index}:")
            lines.append(f"  ret i64 %result{index}" + f"\nafter{index}:" * (index < len(routines) - 1))
        return Function(name, PLAIN_HEAD.format(name), "\n".join(lines) + "\n")


def _digests(texts: list[str], callees: list[list[int]]) -> list[str]:
    """Of each routine with all that it leads to. Those on a cycle share one, and differ by their order."""
    own = [digest(each.encode(errors="surrogateescape")) for each in texts]
    leaders, groups, found = cycles(dict(enumerate(callees))), dict[int, list[int]](), dict[int, str]()
    for index in sorted(range(len(texts)), key=own.__getitem__):
        groups.setdefault(leaders.get(index, index), []).append(index)

    def of(index: int) -> str:
        if index not in found:
            ranks = {each: rank for rank, each in enumerate(groups[leaders.get(index, index)])}
            words = [(own[each], [ranks[c] if c in ranks else of(c) for c in callees[each]]) for each in ranks]
            whole = digest(repr(words).encode())[:24]
            found.update({each: f"{whole}.{rank}" for each, rank in ranks.items()})
        return found[index]

    return [of(index) for index in range(len(texts))]
