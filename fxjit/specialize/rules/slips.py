"""Guards that are watched for slips. One whose type proves it to be a boolean costs nothing."""

from fxjit.core import nodes as core
from fxjit.specialize.ir import types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.nodes import Operand, Static
from fxjit.specialize.ir.values import Value


def may_slip(b: Builder, verdict: Value) -> bool:
    return types.name_of(b.look(verdict).type) != "_bool"


def about(watch: core.Watch, program: core.Program) -> list[Operand]:
    """What the runtime is told of a guard."""
    return [watch.key, Static(watch.text), watch.place, program.on_slip is core.OnSlip.STOP]
