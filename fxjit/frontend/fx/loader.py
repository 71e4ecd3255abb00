"""From an entry file to a whole core program: its definitions, and the steps of a run."""

from collections.abc import Callable, Mapping
from enum import Enum

from fxjit.core import nodes as core
from fxjit.core.diagnostics import CompileError, Diagnostic, position
from fxjit.core.files import read_source
from fxjit.core.operators import Operators
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.imports import MAIN, Files
from fxjit.frontend.fx.library import load_library
from fxjit.frontend.fx.lints import hidden_constructors, misreadings
from fxjit.frontend.fx.lower import Lowering, lower_definitions
from fxjit.frontend.fx.namespace import Namespace
from fxjit.frontend.fx.trees import bodies


class Steps(Enum):
    """What the steps do with the top-level expressions. The value is the library's function for that."""

    RUN = "_report"  # Print each, stop at an error, and then run main.
    ECHO = "_echo"  # Print each, or give its error.


def load_program(
    entry: Source, encoding: str | None = None, read: Callable[[str], bytes] = read_source, dialect: str | None = None
) -> core.Program:
    program = accepted(Files(encoding, read).program(entry, dialect, link))
    if not program.steps:
        hint = 'define main, or add an expression such as print("Hello")'
        raise CompileError(*program.warnings, Diagnostic(f"nothing to run in {entry.name}", hint=hint))
    return program


def accepted(program: core.Program) -> core.Program:
    if any(diagnostic.severity == "error" for diagnostic in program.warnings):
        raise CompileError(*program.warnings)
    return program


def link(
    file: syntax.File,
    externals: Mapping[str, core.Expression] | None = None,
    how: Steps = Steps.RUN,
    is_checked: bool = False,
) -> core.Program:
    """`externals` are the values for declarations without a body. Errors are among the program's warnings."""
    library = load_library()
    namespace, steps = _lowered(file, Namespace(library, externals), how, externals is None)
    if namespace.makes_wide_integers:  # Then `mod` and its like mean more, also where they were lowered already.
        namespace, steps = _lowered(file, Namespace(library, externals, has_wide_integers=True), how, externals is None)
    for body in bodies(file.items):
        namespace.diagnostics += misreadings(body, lambda name: (name, ()) not in namespace.globals, is_checked)
    namespace.diagnostics += hidden_constructors(file.items)
    diagnostics = sorted(namespace.diagnostics, key=position)
    own, theirs = namespace.operators(), library.operators(namespace.has_wide_integers)
    names = {target.name: target for target in namespace.globals.values()}
    tables = Operators(theirs | own), Operators(own | theirs)
    notes = {item.head.name: item.note for item in file.items if isinstance(item, syntax.Definition) and item.note}
    return core.Program(steps, *tables, [*library.globals.values()], names, diagnostics, namespace.validators(), notes)


def _lowered(
    file: syntax.File, namespace: Namespace, how: Steps, is_closed: bool
) -> tuple[Namespace, list[core.Function]]:
    namespace.diagnostics += file.diagnostics
    namespace.items = file.items if is_closed and how is Steps.RUN else None
    namespace.excused = None if file.is_cut_short else file.unparsed_names
    for item in file.items:
        if isinstance(item, syntax.Defining):
            namespace.define(item)
    lower_definitions(namespace)
    return namespace, _steps([item for item in file.items if isinstance(item, syntax.Expression)], namespace, how)


def _steps(expressions: list[syntax.Expression], namespace: Namespace, how: Steps) -> list[core.Function]:
    steps = []
    report = namespace.helper(how.value)
    for number, expression in enumerate(expressions, 1):
        name = f"top.{number}"
        result = Lowering(namespace, name).expression(expression)
        steps.append(core.Function(name, [], core.Call(report, [result], expression.place), expression.place))
    if how is Steps.RUN and (main := namespace.globals.get((MAIN, ()))):
        operands: list[core.Expression] = [core.Read(main, main.place), core.primitive("arguments")]
        result = core.Call(namespace.helper("_run_main"), operands, main.place)
        steps.append(core.Function("top.main", [], core.Call(report, [result], main.place), main.place))
    return steps
