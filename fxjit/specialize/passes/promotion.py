"""Scalar promotion: a main loop holds each list as a plain pointer, and leaves out what an iteration undoes again.

    %row = word_at %t, %i
    %u = exchange_word %t!, %i, 0            %row = word_at %t, %i          (before the loop)
    %own = writable %row!              ->    guard is_own %row              (likewise)
    %new = put_packed %own!, %j, %x          put_packed %row, %j, %x
    %v = exchange_word %u!, %i, %new!

The invariant is that each iteration ends with every count, and every reference in a list, as it found them. To get a
list ready then does nothing if the list was unshared at the start, and has no extra count at that moment. Two variables
may be one list, so it must also differ from any other that has one.
"""

from collections import Counter
from collections.abc import Callable

from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Operand, Static
from fxjit.specialize.ir.operations import Does

Cell = tuple[Operand, Operand]  # A list and an index.
Require = Callable[[str, list[Operand], bool], None]  # Has the main loop go on only if a test has this outcome.


class Unversionable(Exception):
    """The loop does something that a main loop cannot."""


class Path:
    """One way through an iteration, so far. `_gaps` has the elements that it has moved out of their cells."""

    def __init__(self, require: Require, *earlier: "Path") -> None:
        self._require = require
        self.has_stored: bool = any(each.has_stored for each in earlier)
        self._counts: Counter[Operand] = earlier[0]._counts.copy() if earlier else Counter()
        self._gaps: dict[Cell, Operand] = dict(earlier[0]._gaps) if earlier else {}
        self._read: dict[Cell, Operand] = dict(earlier[0]._read) if earlier else {}
        for each in earlier[1:]:
            if each._counts != self._counts or each._gaps != self._gaps:
                raise Unversionable
            self._read = dict(self._read.items() & each._read.items())

    @property
    def is_balanced(self) -> bool:
        return not (self._gaps or +self._counts)

    def note_read(self, cell: Cell, element: Operand) -> None:
        """It must be none that has been moved out, or this might be that cell."""
        if cell in self._gaps:
            raise Unversionable
        self._read[cell] = element
        self._differs(element, [*self._gaps.values()])

    def skip(self, op: ir.Op, operands: list[Operand]) -> None:
        subject = operands[0] if operands else None
        if op.does in (Does.RETAIN, Does.RELEASE):
            self._count(operands[0], 1 if op.does is Does.RETAIN else -1)
        elif op.does in (Does.REPLACE, Does.EXCHANGE):
            self._put((operands[0], operands[op.declared.at]), operands[-1], op.does is Does.REPLACE)
        elif op.declared.unless and subject and not self._counts[subject]:
            self._require(op.declared.unless, operands, True)
            self._differs(subject, [*+self._counts])
        elif op.does is not Does.SAME:
            raise Unversionable

    def _count(self, reference: Operand, change: int) -> None:
        self._counts[reference] += change
        if self._counts[reference] < 0:
            raise Unversionable

    def _put(self, cell: Cell, new: Operand, releases: bool) -> None:
        """Only a number may stand in for an element, and only the element itself may come back."""
        old = self._gaps.get(cell) or self._read.get(cell)
        if not old or not (new is old or (isinstance(new, Static) and isinstance(new.value, float))):
            raise Unversionable
        if self._gaps.pop(cell, None) is None:
            self._differs(old, [*self._gaps.values()])
            self._count(old, -releases)
        if new is not old:
            self._gaps[cell] = old

    def _differs(self, reference: Operand, others: list[Operand]) -> None:
        for other in others:
            self._require("int_equal", [reference, other], False)
