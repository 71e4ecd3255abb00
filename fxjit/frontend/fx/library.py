"""The standard library: the Fx files of `stdlib/`, lowered once into one namespace."""

import os
from functools import cache

from fxjit.core.diagnostics import CompileError
from fxjit.core.files import bundled, read_source
from fxjit.core.store import STORE
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.grammar import parse
from fxjit.frontend.fx.lower import lower_definitions
from fxjit.frontend.fx.namespace import Namespace
from fxjit.frontend.reading import decode

LIBRARY_FILES = ("stdlib", "stdcmp", "stdbool", "stderr", "stdnum", "stdlist", "stdstr", "stddict", "stdio")

# Definitions that the other files and lowered programs call, and that no user imports.
SUPPORT_FILE = "support"


def library_definitions(name: str) -> list[syntax.Definition]:
    path = os.path.join(bundled("stdlib"), name + ".fx")
    file = parse(decode(name + ".fx", read_source(path)))
    if file.diagnostics:
        raise CompileError(*file.diagnostics)
    return [item for item in file.items if isinstance(item, syntax.Definition)]


@cache
def public_definitions(names: tuple[str, ...] = LIBRARY_FILES) -> list[syntax.Definition]:
    definitions = [each for name in names for each in library_definitions(name)]
    return [each for each in definitions if each.head.types or not each.head.text.startswith("_")]


@cache
def load_library() -> Namespace:
    return STORE.remembered("fx library", _lower_library)


def _lower_library() -> Namespace:
    namespace = Namespace(None)
    for name in (*LIBRARY_FILES, SUPPORT_FILE):
        for definition in library_definitions(name):
            namespace.define(definition)
    lower_definitions(namespace)
    if namespace.diagnostics:
        raise CompileError(*namespace.diagnostics)
    return namespace
