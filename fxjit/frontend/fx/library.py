"""The standard library: the Fx files of `stdlib/`, lowered once into one namespace."""

import os
from functools import cache, partial
from itertools import product

from fxjit.core import nodes as core
from fxjit.core.diagnostics import CompileError
from fxjit.core.files import bundled, read_source
from fxjit.core.operators import ANY_TYPE, FILTER, WIDE_TYPES, Operators, Types, is_on_wide_integers, signature
from fxjit.core.store import STORE
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.grammar import parse
from fxjit.frontend.fx.lower import lower_definitions
from fxjit.frontend.fx.namespace import Namespace
from fxjit.frontend.reading import decode

LIBRARY_FILES = ("stdlib", "stdcmp", "stdbool", "stderr", "stdnum", "stdlist", "stdstr", "stddict", "stddata", "stdio")

# Definitions that the other files and lowered programs call, and that no user imports.
SUPPORT_FILES = "support", "support_threads", "support_integers", "support_files"

EARLIER_OPERATORS = (
    ("\\", ("_num", "_num"), "mod"),
    ("$", ("_list", "_func"), "map"),
    (FILTER, ("_list", "_func"), "filter"),
    ("<-", ("_list", "_func"), "_fold_from_first"),
    ("->", ("_list", "_list"), "_has_in_order"),
    ("->", ("_str", "_str"), "_has_in_order"),
)

WIDE_PAIRS = [pair for pair in product((*WIDE_TYPES, "_num"), repeat=2) if is_on_wide_integers(pair)]
WIDE_OPERATORS = {"+": "sum", "-": "difference", "*": "product", "^": "power", "<": "less", "=": "equal"}


def library_definitions(name: str) -> list[syntax.Definition]:
    path = os.path.join(bundled("stdlib"), name + ".fx")
    file = parse(decode(name + ".fx", read_source(path)))
    if file.diagnostics:
        raise CompileError(*file.diagnostics)
    return [item for item in file.items if isinstance(item, syntax.Definition)]


def _definitions_in(names: tuple[str, ...]) -> list[syntax.Definition]:
    return [each for name in names for each in library_definitions(name)]


@cache
def public_definitions(names: tuple[str, ...] = LIBRARY_FILES) -> list[syntax.Definition]:
    return [each for each in _definitions_in(names) if each.head.types or not each.head.text.startswith("_")]


@cache
def load_library() -> Namespace:
    return STORE.remembered("fx library", _lower_library)


@cache
def load_extension(*names: str) -> Namespace:
    """The library code of another language, which is written in Fx on top of the standard library."""
    definitions = STORE.remembered(f"{names} library", lambda: _definitions_in(names))
    return _lowered(Namespace(load_library(), is_library=True), definitions)


def program_on_library(steps: list[core.Function], names: dict[str, core.Global]) -> core.Program:
    """A program that defines no operators of its own."""
    library = load_library()
    operators = Operators(library.operators(are_wide=False))
    return core.Program(steps, operators, operators, [*library.globals.values()], names, [])


def _lower_library() -> Namespace:
    namespace = _lowered(Namespace(None), _definitions_in((*LIBRARY_FILES, *SUPPORT_FILES)))
    _add_earlier_operators(namespace)
    _add_wide_operators(namespace)
    return namespace


def _lowered(namespace: Namespace, definitions: list[syntax.Definition]) -> Namespace:
    for definition in definitions:
        namespace.define(definition)
    lower_definitions(namespace)
    if namespace.diagnostics:
        raise CompileError(*namespace.diagnostics)
    return namespace


def _add_operator(namespace: Namespace, symbol: str, types: Types, body: core.Expression) -> None:
    namespace.globals[symbol, types] = target = core.Global(signature(symbol, types), None)
    target.body = body


def _add_wide_operators(namespace: Namespace) -> None:
    for (symbol, name), types in product(WIDE_OPERATORS.items(), WIDE_PAIRS):
        _add_operator(namespace, symbol, types, namespace.helper(f"_wide_{name}"))
    for name in WIDE_TYPES:
        _add_operator(namespace, "-", (name,), namespace.helper("_wide_negation"))


def _add_earlier_operators(namespace: Namespace) -> None:
    """The library's files are fx3, which has no way to write these."""
    add = partial(_add_operator, namespace)
    for symbol, types, name in EARLIER_OPERATORS:
        add(symbol, types, namespace.helper(name))
    x, y = core.Variable("x"), core.Variable("y")
    lacks = core.Operate("-", [core.Operate("->", [x, y], None)], None)
    add("/->", (ANY_TYPE, ANY_TYPE), core.Function("?/->?", [x, y], lacks, None))
    for symbol in dict.fromkeys([*[row[0] for row in EARLIER_OPERATORS], "/->"]):
        for types, name in (
            (("_err", ANY_TYPE), "left"),
            ((ANY_TYPE, "_err"), "right"),
            (("_err", "_err"), "bind_err"),
        ):
            add(symbol, types, namespace.helper(name))
