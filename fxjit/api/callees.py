"""What Python calls: a built-in function of the bridge's, which turns to its `Callee` only for what is new or rare."""

import inspect
import math
import sys
import warnings
from array import array
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from fxjit.api.bridge import Bridge
from fxjit.api.values import ArgumentError, Error
from fxjit.core import nodes as core
from fxjit.engine.structs import Struct
from fxjit.frontend.limits import MAX_WIDTH

Step = Callable[[int], core.Function]  # Gives the function that is to be compiled, for so many arguments.


class Server(Protocol):
    """What a callee needs of its session."""

    bridge: Bridge
    host: Struct

    def target_for(self, callee: "Callee", arguments: Sequence[Any]) -> Struct: ...


class Callee:
    """`call` is for users, and `apply` takes any number of arguments. `names` are those of the parameters, if known."""

    def __init__(
        self, server: Server, step: Step, name: str = "", names: Sequence[str] = (), walked: Sequence[int] = ()
    ) -> None:
        self._server, self.step, self.name, self.names, self._walked = server, step, name, names, walked
        self.struct = server.bridge.struct("Callee", owner=id(self), host=server.host.address, takes_views=True)
        walked_bits = sum(1 << index for index in walked if index < 63)
        self.struct.update(most_arguments=len(names) or MAX_WIDTH, walked=walked_bits)
        self.held: Sequence[Any] = ()  # They come before the arguments of a call from C.
        self.fixed_target: Struct | None = None
        self.call, self.apply = [server.bridge.built_in(each, self.struct, self) for each in ("fx_call", "fx_apply")]

    def forget(self) -> None:
        """Its modules may have successors."""
        self.struct.update(known_count=0, target_from_c=0)

    def terms(self, index: int) -> int:
        """On which an array crosses, as the argument at this index."""
        flags = self._server.bridge.constants
        chosen = flags["IS_VIEWED"] * self.struct["takes_views"] | flags["IS_WALKED"] * (index in self._walked)
        return (flags["IS_LENT"] | chosen) * self._server.host["lends"]

    def target(self, arguments: Sequence[Any]) -> int:
        if len(arguments) > MAX_WIDTH:
            raise TypeError(f"an Fx function takes at most {MAX_WIDTH:,} arguments")
        return (self.fixed_target or self._server.target_for(self, arguments)).address

    def irregular(self, values: tuple[Any, ...], names: tuple[str, ...] | None) -> Any:
        """The last of the values have these names. Those that are left over go to the result, if that is a function."""
        if names:
            return self.apply(*in_order(self.name, self.names, values, names))
        if not values:
            raise TypeError(f"{self.name} is an Fx function, and so takes at least one argument")
        try:
            return self.apply(*values)
        except Error as error:
            if error.place or not error.message.endswith(" is not a function."):
                raise
            wanted = f"{len(self.names)} argument{'s' * (len(self.names) != 1)}"
            raise ArgumentError(f"{self.name}({', '.join(self.names)}) takes {wanted}, not {len(values)}") from None

    def call_from_c(self, doubles: bytes) -> Any:
        arguments = array("d", doubles).tolist()
        self.prepare_for_c(arguments)
        return self.call(*self.held, *arguments)

    def prepare_for_c(self, arguments: Sequence[float]) -> None:
        """Later calls with as many need no Python."""
        if not (self.struct["target_from_c"] or self.held) and 0 < len(arguments) <= self.struct["most_arguments"]:
            self.struct.update(count_from_c=len(arguments), target_from_c=self.target(arguments))

    def as_double(self, outcome: Any) -> float:
        """C has no exceptions."""
        if isinstance(outcome, int) and abs(outcome) <= sys.float_info.max:
            return float(outcome)
        if isinstance(outcome, BaseException):
            what = f"failed: {outcome}"
        else:
            what = (
                "gave a number past any double" if isinstance(outcome, int) else f"gave {outcome!r:.80}, and no number"
            )
        warnings.warn(f"{self.name} {what}; its caller in C gets NaN", RuntimeWarning, stacklevel=2)
        return math.nan


def in_order(function: str, parameters: Sequence[str], values: Sequence[Any], names: Sequence[str]) -> list[Any]:
    """The arguments of a call in which the last have names. Such a call gives all that the function takes."""
    count = len(values) - len(names)
    named = dict(zip(names, values[count:], strict=True))
    if not parameters:
        raise TypeError(f"{function} takes no arguments by name, since it is not written out as a function")
    if named.keys() == {*parameters[count:]}:
        return [*values[:count], *[named[each] for each in parameters[count:]]]
    try:
        signature_of(parameters).bind(*values[:count], **named)
    except TypeError as mistake:
        stray = next((each for each in names if each not in parameters), None)
        problem = f"there is no parameter {stray!r}" if stray else mistake
        raise TypeError(f"{function}({', '.join(parameters)}): {problem}") from None
    raise AssertionError(names)


def signature_of(parameters: Sequence[str]) -> inspect.Signature:
    return inspect.Signature([inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in parameters])
