"""The syntax tree of an Fx file. Names are still text; `lower` resolves them."""

from fxjit.core.literals import Scalar
from fxjit.core.operators import Types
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


@record
class Operation:
    symbol: str
    operands: list["Expression"]
    place: Place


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
class Function:
    parameters: list[Token]
    clauses: list[tuple["Expression", "Expression"]]
    otherwise: "Expression | None"
    place: Place


Expression = Literal | ErrorLiteral | Name | Operation | Call | Member | List | Object | Function


@record
class Import:
    name: str
    from_library: bool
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


@record
class Definition:
    """Without a body, it declares a value that comes from outside."""

    head: Head
    note: str | None
    body: Expression | None


Item = Import | Definition | Expression
