"""Typed core: what the specialiser hands to code generation.

A routine is a graph of blocks in SSA form, where a block's parameters stand for phi nodes. Every variable is one
machine value, and nearly every operation is a function of the runtime, named as it is there.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import field
from enum import Enum
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.literals import Scalar, Shape
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.specialize.ir.guesses import Family
from fxjit.specialize.ir.operations import Does, Operation, operation
from fxjit.specialize.ir.reasons import Reason


class Rep(Enum):
    """How a variable is held. Words and heap words are the references that get counted."""

    INT = "int"
    INT32 = "int32"  # An INT that is known to fit 32 bits, so that its phis can be that narrow.
    FLOAT = "float"
    FLAG = "flag"
    WORD = "word"
    HEAP = "heap"

    @property
    def register(self) -> str:
        """The LLVM type that holds it."""
        return "double" if self is Rep.FLOAT else "i1" if self is Rep.FLAG else "i64"


COUNTED = (Rep.WORD, Rep.HEAP)
SELECTS = {Rep.INT: "select_int", Rep.INT32: "select_int", Rep.FLOAT: "select_float", Rep.FLAG: "select_flag"}


@record
class Var:
    """A word with a `lender` is a part of it, and needs no count of its own while that lives."""

    number: int
    rep: Rep
    name: str = ""
    lender: "Var | None" = None
    is_borrowed: bool = False  # It needs no count: it is immortal, or something outside the routine keeps it alive.
    is_token: bool = False  # It is live and dead like a reference, but there is nothing to count.
    is_pointer: bool = False  # Though a word of no certain type, it is proved to be on the heap.
    member: tuple[int, Shape] | None = None  # Its index in the lender, and that one's shape.

    @property
    def is_counted(self) -> bool:
        return self.rep in COUNTED


@record
class Aggregate:
    """A constant object, or without a shape a constant list."""

    shape: Shape | None
    parts: list["Static"]


@record
class Failure:
    """A constant error."""

    message: str
    place: Place | None


@record
class Static:
    """A constant, as a word."""

    value: Scalar | core.Function | Aggregate | Failure


class Dispatch(NamedTuple):
    """An operator's definitions, as the user's code or the library sees them."""

    symbol: str
    arity: int
    for_user: bool


class NumberOf(NamedTuple):
    """What a function is known by in every module."""

    function: core.Function


class RowFormat(NamedTuple):
    """An object, or without a shape a short list, as it lies in a list of its like. Its leaves are scalars: all of
    them INT32, and then it is narrow, or none. One with a `storage` is a view: a row of a host's array, as it is."""

    shape: Shape | None
    parts: tuple["RowFormat | Rep", ...]
    storage: str = ""

    @property
    def leaves(self) -> list[Rep]:
        return [leaf for part in self.parts for leaf in (part.leaves if isinstance(part, RowFormat) else [part])]

    @property
    def is_narrow(self) -> bool:
        return Rep.INT32 in self.leaves

    @property
    def width(self) -> int:
        """In words."""
        return (len(self.leaves) + 1) // 2 if self.is_narrow else len(self.leaves)


MemberKind = str | Shape  # See `member_kinds`.
MemberKinds = tuple[MemberKind, ...]

# A str names a constant of the runtime, a Place is its site, a Shape its kind, and a RowFormat that of its lists. A
# Function, a Global and a Dispatch stand for their descriptions in the program's data.
Described = core.Function | core.Global | Dispatch
Operand = Var | int | float | bool | Static | str | Place | Shape | RowFormat | NumberOf | Described


def rep_of(operand: Operand) -> Rep:
    if isinstance(operand, Var):
        return operand.rep
    if isinstance(operand, bool | float):
        return Rep.FLAG if isinstance(operand, bool) else Rep.FLOAT
    return Rep.WORD if isinstance(operand, Static) else Rep.INT


def value_key(name: str, operands: Iterable[Operand]) -> tuple[Hashable, ...]:
    """Equal for operations that compute the same. To Python, 0.0 and -0.0 are equal too."""
    return name, *[repr(each) if isinstance(each, float) else each for each in operands]


@record
class Origin:
    """The expression in a function of the user's that a node comes from. `caller` is the call that was inlined."""

    function: core.Function
    place: Place
    caller: "Origin | None" = None


@record
class Node:
    origin: Origin | None = field(default=None, kw_only=True)


@record
class Op(Node):
    """A call of the runtime. It takes over the operands whose indexes are `consumed`."""

    result: Var | None
    name: str
    operands: list[Operand]
    consumed: tuple[int, ...] = ()
    heirs: tuple[Var, ...] = ()  # The parts of its operand that are left with a count of their own.
    is_apart: bool = False  # In the loop that a block `opens_scope` for, no such read sees any such write.

    @property
    def declared(self) -> Operation:
        return operation(self.name)

    @property
    def does(self) -> Does:
        return operation(self.name).does


@record
class Guard(Node):
    """Goes on if the condition holds. Otherwise, which is rare, goes to `failure`; `reason` says what that means."""

    condition: Operand
    failure: "Block"
    reason: Reason | None
    family: Family = ()  # In an entry, that of the clone which it is about.


@record
class Invoke(Node):
    """A call of a routine. If a specialised one has an odd result, the call goes to `odd` without `results`."""

    results: list[Var]
    callee: "Routine"
    operands: list[Operand]
    odd: "Block | None"


@record
class Jump(Node):
    """With a `reason`, it is a guard that always fails."""

    target: "Block"
    operands: list[Operand]
    reason: Reason | None = None
    may_be_unrolled: bool = True  # If it closes a loop.
    may_be_vectorised: bool = True


@record
class Branch(Node):
    condition: Operand
    if_true: "Block"
    if_false: "Block"
    likely: bool | None = None
    is_whole: bool = False  # Its condition is not to be split into a branch for each part.


@record
class Return(Node):
    operands: list[Operand]


@record
class ReturnOdd(Node):
    """Gives the caller a word in place of a result of the routine's type. None passes on a callee's."""

    word: Operand | None


@record
class TailInvoke(Node):
    """A call whose results, odd or not, are the routine's. With work to do `after` it, it is no jump."""

    callee: "Routine"
    operands: list[Operand]
    after: list[Op] = field(default_factory=list)


Instruction = Op | Guard | Invoke
Terminator = Jump | Branch | Return | ReturnOdd | TailInvoke
_TESTS = (Guard, Branch)  # Every pass asks this of every node, and a union would be built each time.


def operands_of(node: Instruction | Terminator) -> list[Operand]:
    if isinstance(node, _TESTS):
        return [node.condition]
    if isinstance(node, ReturnOdd):
        return [] if node.word is None else [node.word]
    return (
        [*node.operands, *[each for op in node.after for each in op.operands]]
        if isinstance(node, TailInvoke)
        else node.operands
    )


def variables_used(node: Instruction | Terminator) -> list[Var]:
    if isinstance(node, _TESTS):
        return [node.condition] if isinstance(node.condition, Var) else []
    return [each for each in ([node.word] if isinstance(node, ReturnOdd) else node.operands) if isinstance(each, Var)]


def substitute(node: Instruction | Terminator, new: Mapping[Operand, Operand]) -> None:
    """Has it use other variables."""
    if isinstance(node, _TESTS):
        node.condition = new.get(node.condition, node.condition)
    elif isinstance(node, ReturnOdd):
        node.word = node.word and new.get(node.word, node.word)
    else:
        node.operands = [new.get(each, each) if isinstance(each, Var) else each for each in node.operands]


def variables_defined(node: Instruction | Terminator) -> list[Var]:
    if isinstance(node, Op):
        return [node.result] if node.result else []
    return node.results if isinstance(node, Invoke) else []


def targets(node: Instruction | Terminator) -> list["Block"]:
    """The blocks that it may go to."""
    if isinstance(node, Op):
        return []
    if isinstance(node, Guard):
        return [node.failure]
    if isinstance(node, Jump):
        return [node.target]
    if isinstance(node, Branch):
        return [node.if_true, node.if_false]
    return [node.odd] if isinstance(node, Invoke) and node.odd else []


@record
class Block:
    is_cold: bool = False
    parameters: list[Var] = field(default_factory=list)
    instructions: list[Instruction] = field(default_factory=list)
    end: Terminator = field(init=False)
    opens_scope: bool = False

    def ops(self) -> list[Op]:
        return [each for each in self.instructions if isinstance(each, Op)]

    def nodes(self) -> list[Instruction | Terminator]:
        return [*self.instructions, self.end]

    def successors(self) -> list["Block"]:
        """The rare ones last."""
        found = targets(self.end)
        for instruction in self.instructions:
            if not isinstance(instruction, Op):
                found += targets(instruction)
        return found


Definitions = dict[Operand, Op]


def definitions_in(blocks: Iterable[Block]) -> Definitions:
    """The operation that gives each variable, if one does."""
    return {op.result: op for block in blocks for op in block.ops() if op.result}


@record
class Routine:
    """A specialised routine returns `results` or an odd word. Any other is plain: it returns one word, which may
    be PENDING, and is not worth optimising."""

    name: str
    is_specialised: bool
    is_users: bool
    function: core.Function | None = None
    parameters: list[Var] = field(default_factory=list)
    results: list[Rep] = field(default_factory=list)
    start: Block = field(init=False)
    on_tail_cycle: bool = False
    comes_round: bool = False  # It is a loop or a recursion.
    is_repeated: bool = False  # It comes round, or is called from a routine that does.
    is_seldom_run: bool = False  # It is specialised, but like a plain one not worth optimising.
    is_inner_loop: bool = False  # It is a small loop, to be made a part of the loops that call it.
    is_too_deep: bool = False  # It has so many loops within loops that it is to be a part of no other.
    has_counts: bool = False
    is_watched: bool = False  # It is generic code of the user's, and the run counts its work.
    family: Family = ()
    caller: core.Function | None = None  # The first of the user's functions to call it.
    called_from: Place | None = None  # The user's expression that calls it, if there is just one.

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

    def nodes(self) -> list[Instruction | Terminator]:
        return [node for block in self.blocks() for node in block.nodes()]

    def functions(self) -> list[core.Function]:
        """Its own function, and those of the user's that were inlined into it."""
        found = dict.fromkeys([self.function] if self.function else [])
        for origin in {node.origin: None for node in self.nodes()}:
            while origin:
                found[origin.function], origin = None, origin.caller
        return list(found)

    def users_function(self) -> core.Function | None:
        return next((function for function in self.functions() if function.place), self.caller)

    def jumps_to(self, callee: "Routine") -> bool:
        """Whether a tail call to it must take no stack."""
        return self.on_tail_cycle and callee.on_tail_cycle

    def calls(self) -> list[Invoke | TailInvoke]:
        return [each for each in self.nodes() if isinstance(each, Invoke | TailInvoke)]


def plain_routine(name: str, function: core.Function) -> Routine:
    """One with the parameters that a call of a function value passes. The arguments are in the run."""
    parameters = [Var(0, Rep.INT, "site"), Var(0, Rep.INT, "point")]
    return Routine(name, False, function.place is not None, function, parameters)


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
    member_kinds: Mapping[Shape, MemberKinds]
    formats: list[RowFormat]
    dispatches: list[Dispatch]
    program: core.Program
    name: Callable[[core.Function], str]
    keys: Mapping[core.Function, str | None]  # Of the functions that are not written.
    is_partial: bool
    has_host: bool
    folded: set[str]  # The names of the globals whose values are in clones.
