"""Picks the front end for a source: by `--dialect`, or else by the extension of its name. Only that one is imported."""

from collections.abc import Callable

from fxjit.core.files import read_source
from fxjit.core.nodes import Program
from fxjit.core.source import Source


def language_of(source: Source, dialect: str | None) -> str:
    """`fx` or `cyx`."""
    named = dialect or source.name.rpartition(".")[2].lower()
    return named if named in ("cyx",) else "fx"


def load(
    source: Source, encoding: str | None, dialect: str | None, read: Callable[[str], bytes] = read_source
) -> Program:
    match language_of(source, dialect):
        case "cyx":
            from fxjit.frontend.cyx.lower import load_program as load_cyx

            return load_cyx(source)
    from fxjit.frontend.fx.loader import load_program

    return load_program(source, encoding, read, dialect)
