"""fxjit compiles the small functional language Fx to native code.

Text becomes core (`frontend`), which is either run as it is (`interpreter`) or specialised by type
(`specialize`), turned into LLVM IR (`codegen`) and run natively (`engine`).

The names here are the Python API. Each is imported on first use, so that the command starts without them.
"""

__version__ = "0.3.0"
__all__ = [
    "ILLEGAL",
    "POSSIBLE",
    "CompileError",
    "Error",
    "Function",
    "LimitError",
    "Object",
    "Program",
    "Truth",
    "cfunc",
    "compile",
    "load",
    "vectorize",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fxjit.api.c_functions import cfunc
    from fxjit.api.functions import Function
    from fxjit.api.program import Program, compile, load
    from fxjit.api.values import ILLEGAL, POSSIBLE, Error, LimitError, Object
    from fxjit.api.vectorizing import vectorize
    from fxjit.core.diagnostics import CompileError
    from fxjit.core.literals import Truth
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in __all__:
            raise AttributeError(f"module 'fxjit' has no attribute {name!r}")
        with import_module("fxjit.core.locks").COMPILER:  # A fork must not cut an import in two.
            for home in ("core.diagnostics", "api.values", "api.program", "api.vectorizing", "api.c_functions"):
                if hasattr(module := import_module(f"fxjit.{home}"), name):
                    globals()[name] = getattr(module, name)
                    break
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


def load_ipython_extension(shell: object) -> None:
    """For `%load_ext fxjit`."""
    from fxjit.api.notebook import Cells

    Cells(shell).register()
