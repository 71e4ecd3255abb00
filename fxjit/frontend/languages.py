"""Picks the front end for a source: by `--dialect`, or else by the extension of its name. Only that one is imported."""

from collections.abc import Callable

from fxjit.core.files import read_source
from fxjit.core.nodes import Program
from fxjit.core.source import Source


def is_cyx(source: Source, dialect: str | None) -> bool:
    return (dialect or source.name.rpartition(".")[2].lower()) == "cyx"


def load(
    source: Source, encoding: str | None, dialect: str | None, read: Callable[[str], bytes] = read_source
) -> Program:
    if is_cyx(source, dialect):
        from fxjit.frontend.cyx.lower import load_program as load_cyx

        return load_cyx(source)
    from fxjit.frontend.fx.loader import load_program

    return load_program(source, encoding, read, dialect)
