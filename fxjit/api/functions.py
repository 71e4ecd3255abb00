"""A program's global functions as Python callables, and Python's values as the program's externals."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from fxjit.api.callees import in_order, signature_of
from fxjit.api.conversion import warn_if_rounded
from fxjit.api.dialects import Dialect, Fms
from fxjit.api.steps import host_caller
from fxjit.api.values import Closure, NamedFunction
from fxjit.core import nodes as core
from fxjit.core.literals import Truth
from fxjit.core.locks import compiling
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Target

if TYPE_CHECKING:
    from fxjit.api.session import Session
    from fxjit.specialize.analysis.call_graph import Host

ANY_ARGUMENTS = inspect.signature(lambda *arguments: None)


class Function(NamedFunction):
    # A global function. It is compiled on the first call with each combination of argument types.
    # With `__call__` in a slot, a call goes straight to the bridge, through no frame of this class.
    __slots__ = (
        *("__call__", "__doc__", "__name__", "__signature__", "__weakref__"),
        *("_closure", "_dialect", "_owner", "_session", "_target"),
    )
    __call__: Callable[..., Any]

    def __init__(self, owner: object, session: "Session", target: core.Global, dialect: Dialect | None = None) -> None:
        """It is pickled as an attribute of its `owner`."""
        self.__name__, self._owner, self._session, self._target = target.name, owner, session, target
        self._dialect = dialect
        self._closure: Closure | None = None
        callee = session.callee(target)
        names = () if isinstance(dialect, Fms) else callee.names
        self.__call__ = partial(_call_in, dialect, callee.apply, target, names) if dialect else callee.call
        note = session.program.notes.get(target.name)
        self.__doc__ = note and " ".join(note.split())
        self.__signature__ = signature_of(names) if target.function and not isinstance(dialect, Fms) else ANY_ARGUMENTS

    def __get__(self, _instance: object, _owner: type | None = None) -> "Function":
        """This makes it a routine to `inspect`, so `help` shows its signature."""
        return self

    def llvm(self, *arguments: Any) -> str:
        """The optimised LLVM IR of a call with arguments like these, with its source lines. Nothing is run."""
        from fxjit.tools.listing import listing
        from fxjit.tools.selection import reached

        with compiling():
            program, host = self._as_if_called(arguments)
            return listing(program, NO_PROFILE, Target(host=host), reached(program), "llvm")

    def explain(self, *arguments: Any) -> str:
        """What `fxjit explain` would say of a call with arguments like these. Nothing is run."""
        from fxjit.specialize.pipeline import specialise
        from fxjit.tools.explanation import explanation

        with compiling():
            program, host = self._as_if_called(arguments)
            return explanation(specialise(program, NO_PROFILE, Target(host=host)), lists_unused=False)

    def _as_if_called(self, arguments: Sequence[Any]) -> tuple[core.Program, "Host"]:
        given = self._dialect.arguments(self._target.function, arguments) if self._dialect else arguments
        return self._session.as_if_called(self._target, given)

    def _as_closure(self, session: object) -> Closure | None:
        if session is not self._session:
            return None
        self._closure = self._closure or self._session.callee(self._target).apply()
        return self._closure

    def __repr__(self) -> str:
        return f"<Fx function {self.__name__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._owner, self.__name__)


def value_of(owner: object, session: "Session", target: core.Global, dialect: Dialect | None = None) -> Any:
    if not target.function and not isinstance(value := session.callee(target).apply(), Closure):
        return dialect.taken(value) if dialect else value
    return Function(owner, session, target, dialect)


def _call_in(
    dialect: Dialect, apply: Callable[..., Any], target: core.Global, names: Sequence[str], /, *given: Any, **named: Any
) -> Any:
    arguments = in_order(target.name, names, [*given, *named.values()], [*named]) if named else given
    return dialect.taken(apply(*dialect.arguments(target.function, arguments)))


def called_as(function: object, user: str) -> tuple["Session", core.Global | None, list[Closure]]:
    """The session, the target and the first arguments of the calls that a function of Fx's is given by."""
    if isinstance(function, Function) and not function._dialect:
        return function._session, function._target, []
    if isinstance(function, Closure):
        return cast("Session", function._owner), None, [function]
    raise TypeError(f"{user} takes a function of an Fx program, not {function!r:.80}")


def external(name: str, value: Any, index: int) -> core.Expression:
    """`index` is its place among what the session hosts."""
    if isinstance(value, bool):
        return core.Constant(Truth(int(value)))
    if isinstance(value, int | float):
        if isinstance(value, int):
            warn_if_rounded(value, stacklevel=2)
        return core.Constant(float(value))
    if not callable(value):
        return core.primitive("host_value", core.Constant(float(index)))
    return host_caller(name, index, _arity(value))


def _arity(function: Callable[..., Any]) -> int:
    """How many arguments it requires, and at least one."""
    if isinstance(function, Function) and function._target.function:
        return len(function._target.function.parameters)
    if isinstance(count := getattr(function, "nin", None), int):  # A NumPy ufunc.
        return count
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    return max(1, sum(each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD for each in parameters))
