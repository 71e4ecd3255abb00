"""Typed core: what the specialiser hands to code generation.

A routine is a graph of blocks in SSA form, where a block's parameters stand for phi nodes. Every variable is one
machine value, and nearly every operation is a function of the runtime, named as it is there.
"""

from dataclasses import field
from enum import Enum
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.literals import Scalar, Shape
from fxjit.core.record import record
from fxjit.core.source import Place


class Rep(Enum):
    """How a variable is held. Words and heap words are the references that get counted."""

    INT = "int"
    FLOAT = "float"
    FLAG = "flag"
    WORD = "word"
    HEAP = "heap"


@record
class Var:
    """A word with a `lender` is a part of it, and needs no count of its own while that lives."""

    number: int
    rep: Rep
    name: str = ""
    lender: "Var | None" = None
    is_eternal: bool = False
    is_token: bool = False  # It is live and dead like a reference, but there is nothing to count.
    member: tuple[int, int] | None = None  # Its index in the lender, and how many members that has.

    @property
    def is_counted(self) -> bool:
        return self.rep is Rep.WORD or self.rep is Rep.HEAP


@record
class Aggregate:
    """A constant object, or without a shape a constant list."""

    shape: Shape | None
    parts: list["Static"]


@record
class Static:
    """A constant, as a word."""

    value: Scalar | core.Function | Aggregate


class Dispatch(NamedTuple):
    """An operator's definitions, as the user's code or the library sees them."""

    symbol: str
    arity: int
    for_user: bool


# A str names a constant of the runtime, a Place is its site and a Shape its kind. A Function, a Global and a
# Dispatch stand for their descriptions in the program's data.
Operand = Var | int | float | bool | Static | str | Place | Shape | core.Function | core.Global | Dispatch


@record
class Op:
    """A call of the runtime. It takes over the operands whose indexes are `consumed`."""

    result: Var | None
    name: str
    operands: list[Operand]
    consumed: tuple[int, ...] = ()
    place: Place | None = None


@record
class Guard:
    """Goes on if the condition holds. Otherwise, which is rare, goes to `failure`."""

    condition: Operand
    failure: "Block"


@record
class Invoke:
    """A call of a routine. If a specialised one has an odd result, the call goes to `odd` without `results`."""

    results: list[Var]
    callee: "Routine"
    operands: list[Operand]
    odd: "Block | None"
    place: Place | None = None


@record
class Jump:
    target: "Block"
    operands: list[Operand]


@record
class Branch:
    condition: Operand
    if_true: "Block"
    if_false: "Block"


@record
class Return:
    operands: list[Operand]


@record
class ReturnOdd:
    """Gives the caller a word in place of a result of the routine's type. None passes on a callee's."""

    word: Operand | None


@record
class TailInvoke:
    """A call whose results, odd or not, are the routine's. With work to do `after` it, it is no jump."""

    callee: "Routine"
    operands: list[Operand]
    place: Place | None = None
    after: list[Op] = field(default_factory=list)


Instruction = Op | Guard | Invoke
Terminator = Jump | Branch | Return | ReturnOdd | TailInvoke


@record
class Block:
    is_cold: bool = False
    parameters: list[Var] = field(default_factory=list)
    instructions: list[Instruction] = field(default_factory=list)
    end: Terminator = field(init=False)

    def successors(self) -> list["Block"]:
        """The rare ones last."""
        end = self.end
        found = [end.target] if isinstance(end, Jump) else []
        if isinstance(end, Branch):
            found = [end.if_true, end.if_false]
        for instruction in self.instructions:
            if isinstance(instruction, Guard):
                found.append(instruction.failure)
            elif isinstance(instruction, Invoke) and instruction.odd:
                found.append(instruction.odd)
        return found


@record
class Routine:
    """A specialised routine returns `results` or an odd word. Any other is plain: it returns one word, which may
    be PENDING, and is not worth optimising."""

    name: str
    is_specialised: bool
    is_users: bool
    parameters: list[Var] = field(default_factory=list)
    results: list[Rep] = field(default_factory=list)
    start: Block = field(init=False)
    on_tail_cycle: bool = False
    is_repeated: bool = False  # It is, or is called from, a loop or a recursion.

    def blocks(self) -> list[Block]:
        """The blocks that can be reached, each before those that it leads to, apart from the jump of a loop."""
        order = []
        seen = {self.start}
        stack = [(self.start, self.start.successors())]
        while stack:
            block, successors = stack[-1]
            if not successors:
                order.append(block)
                stack.pop()
            elif (successor := successors.pop()) not in seen:
                seen.add(successor)
                stack.append((successor, successor.successors()))
        return order[::-1]

    def jumps_to(self, callee: "Routine") -> bool:
        """Whether a tail call to it must take no stack."""
        return self.on_tail_cycle and callee.on_tail_cycle

    def calls(self) -> list[Invoke | TailInvoke]:
        everything = [each for block in self.blocks() for each in (*block.instructions, block.end)]
        return [each for each in everything if isinstance(each, Invoke | TailInvoke)]


def plain_routine(name: str, function: core.Function) -> Routine:
    """One with the parameters that a call of a function value passes. The arguments are in the run."""
    return Routine(name, False, function.place is not None, [Var(0, Rep.INT, "site"), Var(0, Rep.INT, "point")])


@record
class Unit:
    """A call of a function value starts at the function's entry. Routines that are `prebuilt` have no blocks."""

    routines: list[Routine]
    prebuilt: list[Routine]
    library_functions: set[core.Function]
    entries: dict[core.Function, Routine]
    with_effects: set[core.Function]
    initialisers: dict[core.Global, core.Function]
    shapes: list[Shape]
    dispatches: list[Dispatch]
    program: core.Program
