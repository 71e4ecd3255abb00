"""The stages of compiling, by name: how long each took, and which one was at work when the compiler failed."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.nodes import Function

SECONDS: dict[str, float] = {}  # Without the stages within each, and in the order in which they began.
_under_way: list[str] = []


class InternalError(CompileError):
    """A fault of the compiler's, not of the program's."""


@contextmanager
def stage(name: str, *expected: type[Exception]) -> Iterator[None]:
    """Any exception that is not `expected`, or about the program or the machine, is a fault of the compiler's."""
    SECONDS.setdefault(name, 0.0)
    _under_way.append(name)
    started = time.perf_counter()
    try:
        yield
    except Exception as failure:
        if isinstance(failure, (CompileError, MemoryError, OSError, *expected)):
            raise
        raise InternalError(_described(failure, name)) from failure
    finally:
        elapsed = time.perf_counter() - started
        SECONDS[_under_way.pop()] += elapsed
        if _under_way:
            SECONDS[_under_way[-1]] -= elapsed


def blame(failure: Exception, function: Function | None) -> None:
    """Notes on a failure which of the user's functions was being compiled. The innermost counts."""
    if function and function.place:
        vars(failure).setdefault("compiled_function", function)


def _described(failure: Exception, name: str) -> Diagnostic:
    function: Function | None = vars(failure).get("compiled_function")
    cause = f"{type(failure).__name__}: {' '.join(str(failure).split())[:300]}".removesuffix(": ")
    return Diagnostic(
        f"the compiler failed in {name}{f', on {function.name}' if function else ''} ({cause})",
        function.place if function else None,
        "this is a fault in fxjit, not in your program. Try -O0 or --interpret, and please report it",
    )


def timings() -> str:
    rows = [*SECONDS.items(), ("total", sum(SECONDS.values()))]
    return "".join(f"{seconds * 1000:9.1f} ms  {name}\n" for name, seconds in rows)
