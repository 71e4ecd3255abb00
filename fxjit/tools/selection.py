"""The user's functions, and which of them `--only` means."""

from collections.abc import Sequence

from fxjit.core import nodes as core
from fxjit.core.diagnostics import CompileError, Diagnostic, closest
from fxjit.core.walk import reachable_globals, users_functions

EVERYTHING = "user"


class Selection:
    """A name stands for that function with the anonymous ones inside it. No names at all are as `user`."""

    def __init__(self, program: core.Program, names: Sequence[str]) -> None:
        self.functions = users_functions(program)
        self.names = ["".join(name.split()) for name in names] or [EVERYTHING]
        self.sources = {each.place.source.name: each.place.source for each in self.functions if each.place}
        known = [each.name for each in self.functions] + [each.name for each in program.names.values()]
        for name in self.names:
            if name != EVERYTHING and not any(is_within(each, name) for each in known):
                near = closest(name, known)
                hint = f"did you mean {near}?" if near else f"--only {EVERYTHING} shows all of the program's own"
                raise CompileError(Diagnostic(f"the program defines no function {name}", hint=hint))

    def has_name(self, name: str) -> bool:
        return not name.startswith("std:") and any(each == EVERYTHING or is_within(name, each) for each in self.names)

    def has(self, function: core.Function) -> bool:
        return function.place is not None and self.has_name(function.name)


def reached(program: core.Program) -> Selection:
    """The functions that its steps lead to."""
    return Selection(
        program, [each.name for each in reachable_globals(program, program.steps) if each.place and each.function]
    )


def is_within(name: str, outer: str) -> bool:
    """`main.1` is written inside `main`, and `main/loop1` was lifted out of it."""
    return name == outer or name.startswith((outer + ".", outer + "/loop", outer + "/join", outer + "/part"))
