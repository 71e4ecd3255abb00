"""The way into specialised code: a routine that tries a function's clones on arguments of unknown type."""

from typing import NoReturn

from fxjit.core import nodes as core
from fxjit.core.literals import U64
from fxjit.specialize.evaluator.clones import Clone
from fxjit.specialize.evaluator.generic import take_arguments
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons, types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.guesses import Family
from fxjit.specialize.ir.nodes import Block, Operand, Rep
from fxjit.specialize.ir.reasons import Reason
from fxjit.specialize.ir.types import Type
from fxjit.specialize.ir.values import Single, leaves
from fxjit.specialize.rules.boxing import box, coerce, narrow, pass_arguments, test_for
from fxjit.specialize.rules.packing import host_packing


class EntryWriter(Builder):
    """Arguments that fit none go to the `generic` routine. Without one it gives UNSET, and leaves them in the run for
    whatever is tried next. If that `has_sequel` of the same family, to miss is no failure."""

    number_test = "is_num"  # The quicker test would keep a loop that holds _nan out of its clone for good.

    is_rare = True

    def __init__(self, clones: list[Clone], generic: ir.Routine | None, has_sequel: bool = False) -> None:
        super().__init__(Block())
        function = clones[0].function
        self.routine = ir.plain_routine(f"{function.name}.entry", function)
        site, self.routine.start = self.routine.parameters[0], self.block
        words = take_arguments(self, len(function.parameters))
        clones = sorted(clones, key=_vagueness)
        last_chances = {} if has_sequel else {clone.family: clone for clone in clones}
        for clone in clones:
            self.next_try = Block()
            self.missed_family: Family = ()
            with self.within(self.block):
                self._match_functions(clone, words)
                self.missed_family = clone.routine.family if last_chances.get(clone.family) is clone else ()
                self._try(clone, words, site, has_rivals=(len(clones) > 1 or has_sequel) and not clone.is_fallback)
            self.block = self.next_try
        pass_arguments(self, words)
        self.end(ir.TailInvoke(generic, [site, 0]) if generic else ir.Return(["UNSET"]))

    def failure(self) -> Block:
        return self.next_try

    def add(self, instruction: ir.Instruction) -> None:
        """A guard that fails here is news only if no other clone for the same functions is left to try."""
        if isinstance(instruction, ir.Guard):
            instruction.reason = reasons.NO_CLONE if self.missed_family else None
            instruction.family = self.missed_family
        super().add(instruction)

    def give_up(self, reason: Reason | None) -> NoReturn:
        super().give_up(None)

    def _match_functions(self, clone: Clone, words: list[Operand]) -> None:
        for word, kind in zip(words, clone.parameters.parts, strict=True):
            if isinstance(kind, types.Spread) and isinstance(kind.tag, core.Function):
                self.guard(test_for(self, word, kind), reasons.OTHER_TYPE)

    def _try(self, clone: Clone, words: list[Operand], site: Operand, has_rivals: bool) -> None:
        operands: list[Operand] = []
        for word, kind in zip(words, clone.parameters.parts, strict=True):
            value = narrow(self, word, kind)
            if has_rivals:
                for _, leaf in leaves(value):
                    self._probe(leaf)
            operands += coerce(self, value, kind)
        odd = Builder(Block())
        odd.end(ir.Return([odd.op(Rep.WORD, "odd_result")]))
        site = self.op(Rep.INT, "unwatched", site)
        call = ir.Invoke(
            [], clone.gate or clone.routine, operands if clone.function.place else [*operands, site], odd.block
        )
        self.add(call)
        if clone.result is types.NEVER:
            self.end(ir.Jump(odd.block, []))
        else:
            call.results, result = self.variables(clone.result)
            self.end(ir.Return([box(self, result)]))

    def _probe(self, value: Single) -> None:
        """Clones may differ in hints alone. A look at the first element tells which is meant."""
        if kind := host_packing(value.type):
            self.guard(self.test("is_packed_as", value.operand, kind), reasons.OTHER_ELEMENTS)
        elif isinstance(value.type, types.List) and not types.is_unsure(hint := value.type.element):
            first = self.part("first_or_unset", value.operand)
            is_empty = self.test("int_equal", first, "UNSET")
            fits = hint is not types.NEVER and test_for(self, first, hint)
            shape = hint.shape if isinstance(hint, types.Object) else U64 if hint == types.U64 else None
            if shape or (isinstance(hint, types.Spread) and hint.tag is types.Form.TUPLE):
                as_rows = self.test("has_rows_of", value.operand, shape or "WORDS")
                fits = self.op(Rep.FLAG, "flag_or", fits, as_rows)
            self.guard(self.op(Rep.FLAG, "flag_or", is_empty, fits), reasons.OTHER_ELEMENTS)


def _vagueness(clone: Clone) -> int:
    def of(kind: Type) -> int:
        if isinstance(kind, types.List):
            # A list of lists passes the probe for rows, but not the other way round, so its clone is tried first.
            return -2 if kind.host_kind else 3 if _is_row_of_numbers(kind.element) else of(kind.element)
        return 8 if kind is types.ANY else 4 if types.is_unsure(kind) else 2 * (kind in types.DOUBLES)

    return 2000 * clone.is_fallback + sum(map(of, types.leaves(clone.parameters)))


def _is_row_of_numbers(kind: Type) -> bool:
    return isinstance(kind, types.Spread) and {*map(types.name_of, types.positions_of(kind))} == {"_num"}
