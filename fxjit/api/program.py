"""`fxjit.compile` and `fxjit.load`, and the programs and functions that they give."""

import inspect
import os
import uuid
import warnings
from collections import OrderedDict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fxjit.api.conversion import PYTHON, Closure, NamedFunction
from fxjit.core import nodes as core
from fxjit.core.files import read_source
from fxjit.core.limits import LARGEST_SIZE, MOST_THREADS, SMALLEST_SIZE, Limits
from fxjit.core.literals import Truth
from fxjit.core.locks import compiling
from fxjit.core.system import require_native
from fxjit.frontend.fx.imports import Files
from fxjit.frontend.fx.loader import accepted, link
from fxjit.frontend.reading import decode

REMEMBERED_PROGRAMS = 16
_unpickled: OrderedDict[str, "Program"] = OrderedDict()


@dataclass(frozen=True)
class Recipe:
    """All that it takes to make a program again, anywhere. `imports` fills up as they are first read."""

    name: str
    source: bytes
    encoding: str | None
    externals: dict[str, Any]
    stack_size: int | None
    max_memory: int | None
    threads: int | None = None
    imports: dict[str, bytes | OSError] = field(default_factory=dict)
    identity: str = field(default_factory=lambda: uuid.uuid4().hex)

    def read(self, path: str) -> bytes:
        if path not in self.imports:
            try:
                self.imports[path] = read_source(path)
            except OSError as failure:
                self.imports[path] = failure
        if isinstance(found := self.imports[path], OSError):
            raise found
        return found


class Program:
    """An Fx program. Its globals are its attributes; its own all start with `_`, as no global's name can."""

    def __init__(self, recipe: Recipe) -> None:
        require_native()
        for size in (recipe.stack_size, recipe.max_memory):
            if size is not None and not SMALLEST_SIZE <= size <= LARGEST_SIZE:
                raise ValueError(f"a limit is a number of bytes from {SMALLEST_SIZE} to {LARGEST_SIZE}, not {size}")
        if recipe.threads is not None and not (isinstance(recipe.threads, int) and 1 <= recipe.threads <= MOST_THREADS):
            raise ValueError(f"threads is a whole number from 1 to {MOST_THREADS}, not {recipe.threads!r}")
        self._recipe = recipe
        externals = {
            name: _external(name, value, index) for index, (name, value) in enumerate(recipe.externals.items())
        }
        with compiling():
            from fxjit.api.session import Session  # It loads LLVM, which another system may lack.

            entry = decode(recipe.name, recipe.source, recipe.encoding)
            self._core = accepted(
                Files(recipe.encoding, recipe.read).program(entry, None, partial(link, externals=externals))
            )
            limits = Limits(recipe.stack_size, recipe.max_memory, recipe.threads)
            self._session = Session(self._core, limits, [*recipe.externals.values()])
        for name, value in recipe.externals.items():
            target = self._core.names.get(name)
            if target and target.body is externals[name] and not callable(value):
                self._session.expect(target, value)

    def __getattr__(self, name: str) -> Any:
        target = None if name.startswith("_") else self._core.names.get(name)
        if target is None:
            raise AttributeError(f"the Fx program has no global {name!r}", name=name, obj=self)
        if not target.function and not isinstance(value := self._session.call(target, ()), Closure):
            return value
        function = vars(self)[name] = Function(self, target)
        return function

    def _call(self, target: core.Global, *arguments: Any) -> Any:
        if not arguments:
            raise TypeError(f"{target.name} is an Fx function, and so takes at least one argument")
        return self._session.call(target, arguments)

    def __dir__(self) -> list[str]:
        return sorted(name for name in self._core.names if name.isidentifier())

    def __repr__(self) -> str:
        return f"<Fx program {self._recipe.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._recipe,)


class Function(NamedFunction):
    """A global function. It is compiled on the first call with each combination of argument types."""

    # With `__call__` in a slot, a call goes straight to the session, through no frame of this class.
    __slots__ = ("__call__", "__name__", "__signature__", "__weakref__", "_closure", "_program", "_target")
    __call__: Callable[..., Any]

    def __init__(self, program: Program, target: core.Global) -> None:
        self.__name__, self._program, self._target = target.name, program, target
        self._closure: Closure | None = None
        self.__call__ = program._session.caller(target, partial(program._call, target))
        self.__signature__ = inspect.signature(self.__call__)

    def _as_closure(self, session: object) -> Closure | None:
        if session is not self._program._session:
            return None
        self._closure = self._closure or self._program._session.call(self._target, ())
        return self._closure

    def __repr__(self) -> str:
        return f"<Fx function {self.__name__}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._program, self.__name__)


def _external(name: str, value: Any, index: int) -> core.Expression:
    if isinstance(value, bool):
        return core.Constant(Truth(int(value)))
    if isinstance(value, int | float):
        return core.Constant(float(value))
    if not callable(value):
        return core.primitive("host_value", core.Constant(float(index)))
    parameters = [core.Variable(f"argument{number}") for number in range(_arity(value))]
    call = core.primitive("call_host", core.Constant(float(index)), core.MakeList([*parameters]))
    return core.Function(f"python.{name}", parameters, call, PYTHON)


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


def _unpickle(recipe: Recipe) -> Program:
    """A worker that is sent the same program with every task compiles it once."""
    with compiling():
        if recipe.identity not in _unpickled:
            _unpickled[recipe.identity] = Program(recipe)
        program = _unpickled[recipe.identity]
        while len(_unpickled) > REMEMBERED_PROGRAMS:
            _unpickled.popitem(last=False)
    return program


def _made(recipe: Recipe) -> Program:
    program = Program(recipe)
    for warning in program._core.warnings:
        warnings.warn(warning.render().rstrip(), SyntaxWarning, stacklevel=3)
    return program


def compile(
    source: str,
    externals: Mapping[str, Any] | None = None,
    *,
    stack_size: int | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
) -> Program:
    """The program that this Fx text defines. Its top-level expressions are not run.

    `externals` gives values and callables to declarations without a body. The limits are in bytes. `threads` is
    how many cores one call may spread a loop over.
    """
    return _made(
        Recipe(
            "<string>",
            source.encode(errors="surrogatepass"),
            None,
            dict(externals or {}),
            stack_size,
            max_memory,
            threads,
        )
    )


def load(
    path: str | os.PathLike[str],
    externals: Mapping[str, Any] | None = None,
    *,
    encoding: str | None = None,
    stack_size: int | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
) -> Program:
    """The program that this file and its imports define; otherwise as `compile`."""
    name = os.fspath(path)
    return _made(Recipe(name, read_source(name), encoding, dict(externals or {}), stack_size, max_memory, threads))
