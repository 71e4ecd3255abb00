"""Picks the front end for a source: by `--dialect`, or else by the extension of its name. Only that one is imported."""

from collections.abc import Callable, Sequence
from enum import Enum
from importlib import import_module

from fxjit.core.files import read_source
from fxjit.core.nodes import Program
from fxjit.core.source import Source

OTHER_LANGUAGES = ("cyx", "fms")


class Purpose(Enum):
    """What the steps of a program in one of those are for."""

    RUN = 0
    EMBED = 1  # They only give the variables their values.
    PROMPT = 2  # They go on from earlier inputs, and show the values of expressions.


def language_of(source: Source, dialect: str | None) -> str:
    """Every edition of Fx is `fx`."""
    name = dialect or source.name.rpartition(".")[2].lower()
    return name if name in OTHER_LANGUAGES else "fx"


def load(
    source: Source, encoding: str | None, dialect: str | None, read: Callable[[str], bytes] = read_source
) -> Program:
    if (language := language_of(source, dialect)) != "fx":
        return load_other(language, source, Purpose.RUN)
    from fxjit.frontend.fx.loader import load_program

    return load_program(source, encoding, read, dialect)


def load_other(language: str, source: Source, purpose: Purpose, earlier: Sequence[Source] = ()) -> Program:
    program: Program = import_module(f"fxjit.frontend.{language}.lower").load_program(source, purpose, earlier)
    return program


def is_unfinished(text: str, dialect: str) -> bool:
    """Whether more lines could mend it."""
    if dialect in OTHER_LANGUAGES:
        return bool(import_module(f"fxjit.frontend.{dialect}.grammar").is_unfinished(text))
    from fxjit.frontend.fx import editions, grammar

    return grammar.is_unfinished(text, editions.EDITIONS[dialect])
