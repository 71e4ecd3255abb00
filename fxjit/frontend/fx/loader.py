"""From an entry file to a whole core program: its imports, its definitions, and the steps of a run."""

import os
import sys
from collections.abc import Callable

from fxjit.core import nodes as core
from fxjit.core.diagnostics import CompileError, Diagnostic
from fxjit.core.files import read_source
from fxjit.core.limits import PYTHON_RECURSION_LIMIT
from fxjit.core.operators import Operators
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Source
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.grammar import parse
from fxjit.frontend.fx.library import LIBRARY_FILES, load_library
from fxjit.frontend.fx.lower import Lowering, lower_definitions
from fxjit.frontend.fx.namespace import Namespace, closest
from fxjit.frontend.reading import decode

MAIN = "main"


def load_program(
    entry: Source, encoding: str | None = None, read: Callable[[str], bytes] = read_source
) -> core.Program:
    """Imports are looked for beside the entry's name, and fetched with `read`."""
    sys.setrecursionlimit(PYTHON_RECURSION_LIMIT)
    library = load_library()
    namespace = Namespace(library)
    expressions = _gather(entry, namespace, lambda path: decode(path, read(path), encoding))
    lower_definitions(namespace)
    steps = _steps(expressions, namespace)
    diagnostics = sorted(namespace.diagnostics, key=_position)
    if any(diagnostic.severity == "error" for diagnostic in diagnostics):
        raise CompileError(*diagnostics)
    if not steps:
        hint = 'define main, or add an expression such as print("Hello")'
        raise CompileError(*diagnostics, Diagnostic(f"nothing to run in {entry.name}", hint=hint))
    own, theirs = namespace.operators(), library.operators()
    return core.Program(
        steps, Operators(theirs | own), Operators(own | theirs), [*library.globals.values()], diagnostics
    )


def _gather(entry: Source, namespace: Namespace, read: Callable[[str], Source]) -> list[syntax.Expression]:
    """Defines what the entry and its imports define, and gives the entry's top-level expressions."""
    expressions = []
    sources = [entry]
    paths = {entry.name}
    seen = {os.path.realpath(entry.name)}
    for source in sources:
        items, warnings = parse(source)
        namespace.diagnostics += warnings
        for item in items:
            if isinstance(item, syntax.Definition):
                if source is entry or item.head.key != (MAIN, ()):
                    namespace.define(item)
            elif not isinstance(item, syntax.Import):
                if source is entry:
                    expressions.append(item)
            elif item.from_library:
                _check_library_import(item)
            elif _path(item) not in paths:
                # Read even if it proves to be a file already seen, so that `read` hears of every path that matters.
                paths.add(_path(item))
                imported = _import(item, read)
                if (identity := os.path.realpath(imported.name)) not in seen:
                    seen.add(identity)
                    sources.append(imported)
    return expressions


def _path(item: syntax.Import) -> str:
    return os.path.join(os.path.dirname(item.place.source.name), item.name + ".fx")


def _import(item: syntax.Import, read: Callable[[str], Source]) -> Source:
    try:
        return read(_path(item))
    except OSError as failure:
        in_library = item.name in LIBRARY_FILES
        hint = f"a library file is imported as ${item.name}" if in_library else "@name looks beside this file"
        message = f"cannot import {_path(item)}: {failure.strerror}"
        raise CompileError(Diagnostic(message, item.place, hint)) from None


def _check_library_import(item: syntax.Import) -> None:
    if item.name not in LIBRARY_FILES:
        near = closest(item.name, LIBRARY_FILES)
        hint = f"did you mean ${near}?" if near else f"a file of your own is imported as @{item.name}"
        raise CompileError(Diagnostic(f"the library has no file {item.name}.fx", item.place, hint))


def _steps(expressions: list[syntax.Expression], namespace: Namespace) -> list[core.Function]:
    steps = []
    report = namespace.helper("_report")
    for number, expression in enumerate(expressions, 1):
        name = f"top.{number}"
        result = Lowering(namespace, name).expression(expression)
        steps.append(core.Function(name, [], core.Call(report, [result], expression.place), expression.place))
    if main := namespace.globals.get((MAIN, ())):
        operands: list[core.Expression] = [
            core.Read(main, main.place),
            core.Primitive(PRIMITIVES["arguments"], [], None),
        ]
        result = core.Call(namespace.helper("_run_main"), operands, main.place)
        steps.append(core.Function("top.main", [], core.Call(report, [result], main.place), main.place))
    return steps


def _position(diagnostic: Diagnostic) -> tuple[str, int]:
    return (diagnostic.place.source.name, diagnostic.place.offset) if diagnostic.place else ("", 0)
