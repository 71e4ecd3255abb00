"""The `%%fx` cell of IPython and Jupyter. Its definitions persist, as in the REPL, and become Python's too."""

import sys
import warnings
from typing import Any

from IPython.core.error import UsageError

from fxjit.api.functions import value_of
from fxjit.api.values import Error, LimitError
from fxjit.core.diagnostics import CompileError
from fxjit.core.limits import Limits
from fxjit.core.system import require_native
from fxjit.frontend.fx import syntax
from fxjit.frontend.reading import decode


class Cells:
    def __init__(self, shell: Any) -> None:
        require_native()
        from fxjit.api.workspace import Workspace  # It loads LLVM, which another system may lack.

        self._shell, self._workspace = shell, Workspace(Limits(), None, shell.user_ns, is_checked=True)
        self._given: dict[str, Any] = {}
        self._count = 0
        self._jupyters_cell: tuple[str, int] | None = None  # Its identity, and which run of it this is.
        self._cell_numbers: dict[str, int] = {}

    def register(self) -> None:
        self._shell.register_magic_function(self.fx, "cell", "fx")
        self._shell.events.register("pre_run_cell", self._note_cell)

    def _note_cell(self, info: Any) -> None:
        self._jupyters_cell = (identity, self._count + 1) if (identity := getattr(info, "cell_id", None)) else None

    def fx(self, line: str, cell: str) -> None:
        """Runs a cell of Fx. Each expression is printed, and each definition is kept and becomes a Python variable.

        `name:;` takes the value of that Python variable. After `%%fx --arrays`, lists come back as NumPy arrays.
        """
        if line.split() not in ([], ["--arrays"]):
            raise UsageError(f"%%fx takes only --arrays, not {line.strip()}")
        self._count += 1
        # A front end that gives its cells no identity leaves only the text to know one again by.
        running = self._workspace.session.pool.cell
        identity, run = self._jupyters_cell or (cell, self._count)
        running.update(number=self._cell_numbers.setdefault(identity, self._count), run=run)
        try:
            if line.split():
                self._workspace.session.give_arrays()
            source = decode(f"<cell {self._count}>", cell.encode(errors="surrogatepass"))
            for warning in self._workspace.define(source):
                warnings.warn_explicit(warning.render().rstrip(), SyntaxWarning, "%%fx", self._count)
            try:
                self._workspace.run()
            finally:
                self._share(
                    {
                        each.head.name
                        for each in self._workspace.definitions.values()
                        if each.head.place.source is source
                    }
                )
        except CompileError as error:
            sys.stderr.write(str(error))
            raise UsageError("the cell has a mistake, so nothing in it was defined or run") from None
        except Error as error:
            raise UsageError("\n".join([str(error), *getattr(error, "__notes__", ())])) from None
        except (LimitError, TypeError, ValueError, ImportError) as error:
            raise UsageError(str(error)) from None
        finally:
            running.update(number=0)

    def _share(self, fresh: set[str]) -> None:
        """A variable that Python has assigned since is left alone, unless this cell defines it."""
        session, variables = self._workspace.session, self._shell.user_ns
        declared = [each for each in self._workspace.definitions.values() if isinstance(each, syntax.Definition)]
        for name in [each.head.name for each in declared if each.body and each.head.name.isidentifier()]:
            target = session.program.names[name]
            is_ours = name in self._given and variables.get(name) is self._given[name]
            if name in fresh or (is_ours and (target.function or name in self._workspace.changed)):
                try:
                    value = value_of(self, session, target)
                except Error as error:
                    value = error
                variables[name] = self._given[name] = value

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a function from a %%fx cell cannot be pickled; one from fxjit.compile can")
