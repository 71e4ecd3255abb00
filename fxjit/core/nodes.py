"""Core: a strict, untyped expression language whose functions capture nothing.

A node that can give rise to an error has a `place`. In library code the place is None, which stands for
the place of the user's expression that called into the library. So an error always points at the user's
own text, on every engine.

Fx needs only a part of core. `Join`, `Assign`, and the cell and 32-bit primitives are there for
imperative front ends.
"""

from dataclasses import field
from enum import Enum

from fxjit.core.diagnostics import Diagnostic
from fxjit.core.literals import Scalar, Shape
from fxjit.core.operators import Operators
from fxjit.core.primitives import PRIMITIVES, Row
from fxjit.core.record import record
from fxjit.core.source import Place

NO_GUARD = "No guard is true."


@record
class Constant:
    value: Scalar


@record
class Variable:
    """A parameter or a local. The one node stands for its binding and for each use."""

    name: str


@record
class Function:
    """A function, and as an expression its value."""

    name: str
    parameters: list[Variable]
    body: "Expression"
    place: Place | None

    @property
    def primitive(self) -> Row | None:
        """The primitive that this function merely hands its parameters to, if that is all it does."""
        body = self.body
        if isinstance(body, Primitive) and body.arguments == self.parameters and not body.row.traits:
            return body.row
        return None


@record
class Global:
    """A named value, computed on first use."""

    name: str
    place: Place | None
    body: "Expression" = field(init=False)
    assignable: bool = False

    @property
    def function(self) -> Function | None:
        """The function that this global names, directly or through other globals. That needs no computing."""
        seen = set()
        current = self
        while not current.assignable and current not in seen:
            seen.add(current)
            if not isinstance(current.body, Read):
                return current.body if isinstance(current.body, Function) else None
            current = current.body.target
        return None

    @property
    def cycle_message(self) -> str:
        return f"{self.name} is defined in terms of itself."


@record
class Read:
    """If it `takes` the value, the global lets go of it, and is assigned before it is read again."""

    target: Global
    place: Place | None
    takes: bool = False


@record
class Assign:
    """Sets an assignable global, and gives `_true`."""

    target: Global
    value: "Expression"


@record
class Call:
    """Too few arguments give a partial application; extra ones go to the result."""

    callee: "Expression"
    arguments: list["Expression"]
    place: Place | None


@record
class Operate:
    """An operator on one or two operands. Library code and the user's code each have their own table."""

    symbol: str
    operands: list["Expression"]
    place: Place | None


@record
class Primitive:
    row: Row
    arguments: list["Expression"]
    place: Place | None


@record
class MakeList:
    items: list["Expression"]


@record
class MakeObject:
    shape: Shape
    values: list["Expression"]


@record
class Member:
    """If an object lacks it, the error is `complaint` and the object's type, or without one 'undefined'."""

    owner: "Expression"
    name: str
    place: Place | None
    complaint: str = ""


@record
class Change:
    """A copy of an object, with other values for some of its members."""

    owner: "Expression"
    names: tuple[str, ...]
    values: list["Expression"]
    place: Place | None


@record
class Watch:
    """A guard that is meant to be a boolean. Anything else is a slip, which is reported once for each `key`."""

    key: int
    text: str
    place: Place


class OnSlip(Enum):
    WARN = 0
    STOP = 1
    IGNORE = 2


@record
class Cases:
    """The result of the first guard that is `_true`; else `otherwise`; else the first guard that was an
    error; else the error NO_GUARD. A guard that is a `Let` binds its variable for all that follows it here."""

    clauses: list[tuple["Expression", "Expression"]]
    otherwise: "Expression | None"
    place: Place | None
    watches: list[Watch] = field(default_factory=list)  # One for each clause, or none.


@record
class Let:
    variable: Variable
    value: "Expression"
    body: "Expression"


@record
class Join:
    """A join point, or a loop. It gives the value of `scope`, where a `Jump` to it goes on with `body`."""

    variables: list[Variable]
    scope: "Expression" = field(init=False)
    body: "Expression" = field(init=False)


@record
class Jump:
    """It stands only in tail position of its target's scope or body."""

    target: Join
    values: list["Expression"]


Expression = (
    Constant
    | Variable
    | Function
    | Read
    | Assign
    | Call
    | Operate
    | Primitive
    | MakeList
    | MakeObject
    | Member
    | Change
    | Cases
    | Let
    | Join
    | Jump
)


def primitive(name: str, *arguments: Expression) -> Expression:
    return Primitive(PRIMITIVES[name], list(arguments), None)


@record
class Program:
    """`steps` are functions without parameters, run in order for their effects. `library` is all of it,
    used or not, and the same for every program. `names` holds what the user has defined, operators too."""

    steps: list[Function]
    user_operators: Operators[Global]
    library_operators: Operators[Global]
    library: list[Global]
    names: dict[str, Global]
    warnings: list[Diagnostic]
    validators: dict[str, Global] = field(default_factory=dict)  # By the type of object that each tests.
    notes: dict[str, str] = field(default_factory=dict)  # By the name that each is about.
    variables: dict[str, Global] = field(default_factory=dict)  # The assignable globals, which a prompt must keep.
    exports: dict[str, Global] | None = None  # What a host sees, if that is not `names`.
    on_slip: OnSlip = OnSlip.WARN

    def watches(self, cases: Cases) -> list[Watch | None]:
        """For each clause."""
        is_watched = cases.watches and self.on_slip is not OnSlip.IGNORE
        return [*cases.watches] if is_watched else [None] * len(cases.clauses)

    def operators(self, use: Operate) -> Operators[Global]:
        return self.user_operators if use.place else self.library_operators
