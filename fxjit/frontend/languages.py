"""Picks the front end for a source: by `--dialect`, or else by the extension of its name. Only that one is imported."""

from collections.abc import Callable
from importlib import import_module

from fxjit.core.files import read_source
from fxjit.core.nodes import Program
from fxjit.core.source import Source

OTHER_LANGUAGES = ("cyx", "fms")


def language_of(source: Source, dialect: str | None) -> str:
    """Every edition of Fx is `fx`."""
    name = dialect or source.name.rpartition(".")[2].lower()
    return name if name in OTHER_LANGUAGES else "fx"


def load(
    source: Source, encoding: str | None, dialect: str | None, read: Callable[[str], bytes] = read_source
) -> Program:
    if (language := language_of(source, dialect)) != "fx":
        program: Program = import_module(f"fxjit.frontend.{language}.lower").load_program(source)
        return program
    from fxjit.frontend.fx.loader import load_program

    return load_program(source, encoding, read, dialect)
