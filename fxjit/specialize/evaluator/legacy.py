"""What one compiling of a program leaves to the next, and how much of that outlives an edit."""

from collections.abc import Collection, Hashable, Mapping

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.outline import LIBRARY, OPERATORS, Outline
from fxjit.specialize.analysis.flats import Flats, Scheduled
from fxjit.specialize.analysis.heat import Heat
from fxjit.specialize.analysis.layouts import Layouts
from fxjit.specialize.ir.nodes import MemberKinds, RowFormat
from fxjit.specialize.ir.types import Type
from fxjit.specialize.pieces import Basis, Generic, Pieces
from fxjit.specialize.target import Tier


class Legacy:
    """`hints` has what clones store, which later ones must expect too. `formats` are the rows that they use."""

    def __init__(self) -> None:
        self.pieces = Pieces()
        self.marked: Mapping[Shape, MemberKinds] = {}
        self.formats: list[RowFormat] = []
        self.hints: dict[Hashable, Type] = {}
        self.folded: set[str] = set()
        self.is_specialised = False  # It has had clones.
        self._flats: Flats | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_flats": None}

    def flats_of(self, program: core.Program) -> Flats:
        """So that no function is scheduled twice."""
        if not self._flats or self._flats.program is not program:
            self._flats = Flats(program)
        return self._flats

    def move_to(self, outline: Outline, changed: set[str]) -> None:
        """Keeps what holds in another version of the program."""
        affected, shapes = outline.affected_by(changed), Layouts(outline).shapes

        def holds(basis: Basis) -> bool:
            if basis.is_deep:
                return OPERATORS not in affected and affected.isdisjoint(basis.definitions) and basis.knows_of(shapes)
            return changed.isdisjoint(basis.definitions)

        self.folded -= affected
        self.pieces.keep(holds, outline.nodes)
        self.pieces.drop_unreachable(outline.nodes)

    def usable(self, heat: Heat, tier: Tier, scheduled: Scheduled) -> dict[str, Generic]:
        """The generic code that need not be written again. New clones need that of all that has run, to hand over to,
        and they may change the marks in constants."""
        assert self._flats
        written, definitions = self._flats.lifting.outline.nodes, self._flats.lifting.outline.definitions

        def will_do(name: str, piece: Generic) -> bool:
            if name in written and name not in definitions:
                return False  # The library's generic code is in the base, and says nothing of what it calls.
            has_run = heat.is_partial and heat.has_run(name)
            if tier is Tier.OPTIMISED:
                is_inferred = name.startswith(LIBRARY) or isinstance(written.get(name), core.Global)
                if has_run or is_inferred or piece.basis.marked:
                    return False
            return piece.is_scheduled or scheduled is Scheduled.NONE or not (has_run or scheduled is Scheduled.ALL)

        return self.pieces.whole([name for name, each in self.pieces.generic.items() if will_do(name, each)], written)

    def drop_failing(self, families: Collection[Hashable]) -> None:
        self.pieces.entries = [each for each in self.pieces.entries if each.families.isdisjoint(families)]
