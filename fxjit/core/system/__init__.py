"""What differs between operating systems, on Python's side. The runtime has its own side, in `runtime/system`.

`posix` says what each name means, and `windows` has the same ones. Native code needs Linux with glibc or 64-bit
Windows; all else works anywhere. A cached run needs this, so it imports next to nothing.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

IS_WINDOWS = sys.platform == "win32"
if IS_WINDOWS and not TYPE_CHECKING:
    from fxjit.core.system.windows import *  # noqa: F403
else:
    from fxjit.core.system.posix import *  # noqa: F403


class UnsupportedSystem(OSError):
    """Native code cannot run here."""


def require_native() -> None:
    if not runs_native_code():  # noqa: F405
        raise UnsupportedSystem(
            "native code needs Linux with glibc, on x86-64 or ARM64, or Windows on x86-64; "
            "here, use fxjit --interpret FILE, or run fxjit in a Linux container"
        )


def c_function(name: str, arity: int) -> "Callable[..., float]":
    """One of the C library's functions on doubles. Python's `math` has its own versions of some."""
    import ctypes

    function = getattr(ctypes.CDLL(C_LIBRARY), name)  # noqa: F405
    function.argtypes, function.restype = [ctypes.c_double] * arity, ctypes.c_double
    return function  # type: ignore[no-any-return]
