"""`fxjit.compile` and `fxjit.load`, and the programs and functions that they give."""

import os
import uuid
import warnings
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fxjit.api.dialects import DIALECTS
from fxjit.api.functions import Function, external, value_of
from fxjit.api.snapshots import snapshot
from fxjit.core.files import read_source
from fxjit.core.limits import LARGEST_SIZE, MOST_THREADS, SMALLEST_SIZE, Limits
from fxjit.core.locks import compiling
from fxjit.core.system import require_native
from fxjit.frontend.fx.editions import EDITIONS
from fxjit.frontend.fx.imports import Files
from fxjit.frontend.fx.loader import accepted, link
from fxjit.frontend.languages import Purpose, language_of, load_other
from fxjit.frontend.reading import decode

REMEMBERED_PROGRAMS = 16
_unpickled: OrderedDict[str, "Program"] = OrderedDict()


@dataclass(frozen=True)
class Recipe:
    """All that it takes to make a program again, anywhere. `imports` fills up as they are first read, and
    `externals` that are used are replaced by copies."""

    name: str
    source: bytes
    encoding: str | None
    externals: dict[str, Any]
    stack_size: int | None
    max_memory: int | None
    threads: int | None = None
    imports: dict[str, bytes | OSError] = field(default_factory=dict)
    identity: str = field(default_factory=lambda: uuid.uuid4().hex)
    # A pickle from before these existed gets their defaults from the class.
    arrays: bool = False
    dialect: str | None = None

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
        if recipe.dialect not in (None, *EDITIONS, *DIALECTS):
            raise ValueError(f"dialect is one of {', '.join([*EDITIONS, *DIALECTS])}, not {recipe.dialect!r}")
        self._recipe = recipe
        externals = {name: external(name, value, index) for index, (name, value) in enumerate(recipe.externals.items())}
        with compiling():
            from fxjit.api.session import Session  # It loads LLVM, which another system may lack.

            entry = decode(recipe.name, recipe.source, recipe.encoding)
            language = language_of(entry, recipe.dialect)
            self._dialect = DIALECTS.get(language)
            if self._dialect and (externals or recipe.arrays):
                raise ValueError(f"externals and arrays are for Fx, not {self._dialect.name}")
            self._core = (
                load_other(language, entry, Purpose.EMBED)
                if self._dialect
                else accepted(
                    Files(recipe.encoding, recipe.read).program(
                        entry, recipe.dialect, partial(link, externals=externals, is_checked=True)
                    )
                )
            )
            self._globals = self._core.names if self._core.exports is None else self._core.exports
            limits = Limits(recipe.stack_size, recipe.max_memory, recipe.threads)
            declared = {name: target for name, target in self._core.names.items() if target.body is externals.get(name)}
            values = {
                name: snapshot(recipe.externals[name]) for name in declared if not callable(recipe.externals[name])
            }
            recipe.externals.update(values)
            self._session = Session(self._core, limits, [*recipe.externals.values()])
        if self._dialect:
            self._session.run_steps()
        if recipe.arrays:
            self._session.give_arrays()
        for name, value in values.items():
            self._session.expect(declared[name], value)

    def __getattr__(self, name: str) -> Any:
        target = None if name.startswith("_") else self._globals.get(name)
        if target is None:
            raise AttributeError(f"the Fx program has no global {name!r}", name=name, obj=self)
        if isinstance(value := value_of(self, self._session, target, self._dialect), Function):
            vars(self)[name] = value
        return value

    def __dir__(self) -> list[str]:
        return sorted(name for name in self._globals if name.isidentifier())

    def __repr__(self) -> str:
        return f"<Fx program {self._recipe.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._recipe,)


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
    arrays: bool = False,
    dialect: str | None = None,
) -> Program:
    """The program that this Fx text defines. Its top-level expressions are not run.

    `externals` gives values and callables to declarations without a body. The limits are in bytes. `threads` is
    how many cores one call may spread a loop over. With `arrays`, lists of numbers or booleans come back as NumPy's.
    `dialect` is fx3, fx2, fx1, cyx or fms, as for the command.
    """
    text = source.encode(errors="surrogatepass")
    return _made(
        Recipe(
            "<string>",
            text,
            None,
            dict(externals or {}),
            stack_size,
            max_memory,
            threads,
            arrays=arrays,
            dialect=dialect,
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
    arrays: bool = False,
    dialect: str | None = None,
) -> Program:
    """The program that this file and its imports define; otherwise as `compile`."""
    name = os.fspath(path)
    limits = stack_size, max_memory, threads
    return _made(
        Recipe(name, read_source(name), encoding, dict(externals or {}), *limits, arrays=arrays, dialect=dialect)
    )
