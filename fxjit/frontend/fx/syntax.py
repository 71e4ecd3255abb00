"""The syntax tree of an Fx file. Names are still text; `lower` resolves them."""

from dataclasses import field
from enum import Enum

from fxjit.core.diagnostics import Diagnostic
from fxjit.core.literals import Scalar
from fxjit.core.operators import Types, signature
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.frontend.parsing import Token


@record
class Literal:
    value: Scalar
    place: Place


@record
class ErrorLiteral:
    message: str
    place: Place


@record
class Name:
    text: str
    place: Place
    in_library: bool = False


@record
class Operation:
    symbol: str
    operands: list["Expression"]
    place: Place
    is_parenthesised: bool = False


@record
class Call:
    callee: "Expression"
    arguments: list["Expression"]
    place: Place


@record
class Member:
    owner: "Expression"
    name: str
    place: Place
    names_type: bool = False  # Whether the error for a missing member is fx1's.


@record
class Validation:
    """fx2's `?x`."""

    operand: "Expression"
    place: Place


@record
class List:
    items: list["Expression"]
    place: Place


@record
class Object:
    type_name: str
    members: list[tuple[Token, "Expression"]]
    place: Place


@record
class Change:
    """`s.{count: 0}`."""

    owner: "Expression"
    members: list[tuple[Token, "Expression"]]
    place: Place


@record
class Local:
    """`{a,b}: pair;` has the list of its names for a `pattern`."""

    names: list[Name]
    value: "Expression"
    pattern: List | None = None


Clause = tuple["Expression", "Expression"]


@record
class Clauses:
    """In parentheses."""

    lines: list[Clause | Local]
    otherwise: "Expression | None"
    place: Place


@record
class Function:
    """So many of its first parameters may be `listed` in square brackets. It is then the callee of a call on those."""

    parameters: list[Token]
    lines: list[Clause | Local]
    otherwise: "Expression | None"
    place: Place
    captures: bool | None = None  # True in fx1, False in fx2, which writes it alike, and None in fx3.
    listed: int = 0


Expression = (
    Literal | ErrorLiteral | Name | Operation | Call | Member | Validation | List | Object | Change | Clauses | Function
)


# Before a type's name, it names the validator that fx2 or fx1 has defined.
VALIDATOR = "?"


class Whence(Enum):
    LIBRARY = "library"
    BESIDE = "beside"
    EITHER = "either"


@record
class Import:
    name: str
    whence: Whence
    place: Place


@record
class Head:
    """What a definition defines: a name, or an operator's symbol with the types of its operands."""

    text: str
    types: list[Token]
    place: Place

    @property
    def key(self) -> tuple[str, Types]:
        return self.text, tuple(token.text for token in self.types)

    @property
    def name(self) -> str:
        return signature(*self.key) if self.types else self.text


@record
class Definition:
    """Without a body, it declares a value that comes from outside."""

    head: Head
    note: str | None
    body: Expression | None

    @property
    def heading(self) -> str:
        """The name, with the parameters if it is a function's."""
        if isinstance(self.body, Function) and not self.head.types:
            return f"{self.head.name}({','.join(parameter.text for parameter in self.body.parameters)})"
        return self.head.name


@record
class Constructor:
    """fx1's `pair(a,b)|condition`. `test` is the condition as a function of the members."""

    name: Token
    test: Function

    @property
    def head(self) -> Head:
        return Head(self.name.text, [], self.name.place)


Defining = Definition | Constructor
Item = Import | Defining | Expression


@record
class File:
    """`unparsed_names` are those in items that did not parse, which may have defined them. A file that is cut short
    may have defined anything."""

    items: list[Item]
    diagnostics: list[Diagnostic]
    unparsed_names: set[str]
    is_cut_short: bool = False
    offences: list[int] = field(default_factory=list)  # Where each token that did not fit starts.
