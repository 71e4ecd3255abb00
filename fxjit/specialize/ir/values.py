"""Values as the specialiser sees them: a type, and where the value is when the code runs."""

from collections.abc import Iterator
from functools import cached_property

from fxjit.core.literals import Shape, Truth
from fxjit.core.record import record
from fxjit.specialize.ir import types
from fxjit.specialize.ir.nodes import Aggregate, Operand, Static, Var
from fxjit.specialize.ir.types import Form, Int, Spread, Tag, Type

Path = tuple[int, ...]


@record
class Single:
    type: Type
    operand: Operand


@record
class Group:
    """A value of a `Spread` type. `boxed` is a word that holds the same value, if there is one already."""

    tag: Tag
    parts: list["Value"]
    boxed: Operand | None = None

    @property
    def type(self) -> Spread:
        return Spread(self.tag, tuple([part.type for part in self.parts]))

    @cached_property
    def weight(self) -> int:
        """How many parts it has at every depth, those further in counting double at each level."""
        return sum([2 * part.weight if isinstance(part, Group) else 1 for part in self.parts]) + 1


Value = Single | Group


def integer(kind: Int, operand: Operand) -> Single:
    return Single(kind, kind.low if kind.low == kind.high else operand)


def number(constant: float) -> Single:
    if not constant.is_integer():
        return Single(types.FLOAT, constant)
    if not types.LEAST <= constant <= types.MOST:
        return Single(types.HUGE, constant)
    if str(constant) == "-0.0":
        return Single(types.LONG, constant)
    return Single(Int(int(constant), int(constant)), int(constant))


def flag(operand: Operand) -> Single:
    return Single(types.FLAG, operand)


def truth(constant: Truth) -> Single:
    return flag(constant is Truth.TRUE) if constant.value < 2 else Single(types.BOOL, constant.value)


def u64(bits: Operand, boxed: Operand | None = None) -> Group:
    """A constant has its top bit for a sign, as LLVM does."""
    return Group(
        Form.U64, [Single(types.BITS, (bits + 2**63) % 2**64 - 2**63 if isinstance(bits, int) else bits)], boxed
    )


def text(constant: str) -> Value:
    if len(constant) == 1:
        return Group(Form.CHAR, [number(float(ord(constant)))])
    return Single(types.STR, Static(constant))


def text_of(value: Value) -> str | None:
    """The string that a value is, if that is a constant."""
    match value:
        case Group(Form.CHAR, [Single(_, int(code))]):
            return chr(code)
        case Single(_, Static(str(constant))):
            return constant
    return None


def is_empty_list(value: Value) -> bool:
    """Whether it is the constant `{}`."""
    match value:
        case Single(_, Static(Aggregate(None, []))):
            return True
    return False


def is_constant(value: Value) -> bool:
    return not any(isinstance(leaf.operand, Var) for _, leaf in leaves(value))


def leaves(value: Value, path: Path = ()) -> list[tuple[Path, Single]]:
    if isinstance(value, Single):
        return [(path, value)]
    return [leaf for index, part in enumerate(value.parts) for leaf in leaves(part, (*path, index))]


def assemble(kind: Type, registers: Iterator[Operand]) -> Value:
    """A value of this type from one operand for each of its leaves."""
    if isinstance(kind, Spread):
        return Group(kind.tag, [assemble(part, registers) for part in kind.parts])
    return integer(kind, next(registers)) if isinstance(kind, Int) else Single(kind, next(registers))


def register_names(name: str, kind: Type) -> list[str]:
    if not isinstance(kind, Spread) or kind.tag is Form.U64:
        return [name]
    if kind.tag is Form.REST:
        return [name, f"{name}.start"]
    labels: list[str] = [str(index) for index in range(len(kind.parts))]
    if not isinstance(kind.tag, Form):
        labels = list(kind.tag.members) if isinstance(kind.tag, Shape) else [p.name for p in kind.tag.parameters]
    named = zip(labels, kind.parts, strict=False)
    return [each for label, part in named for each in register_names(f"{name}.{label}", part)]
