"""Finds every mention of a thing, and renames it where that changes the meaning of no program."""

import re

from fxjit.core.source import Place
from fxjit.frontend.fx.editions import FX3
from fxjit.frontend.fx.imports import MAIN
from fxjit.lsp.names import Mention, Role
from fxjit.lsp.project import Analysis, Project

VALIDATOR_PREFIX = "is_"
NULL_TYPE = "none"  # The library makes it, for JSON.


class Unsafe(Exception):
    """Says why something cannot be renamed."""


def references(project: Project, analysis: Analysis, mention: Mention) -> list[Mention]:
    if mention.binder:
        return [each for each in analysis.files[0].mentions if each.binder is mention.binder]
    return _mentions(_programs(project, analysis, mention), mention.role, mention.name)


def check_renameable(analysis: Analysis, mention: Mention) -> None:
    name, types = mention.name, {each.name for each in analysis.mentions(Role.TYPE)}
    if mention.role is Role.IMPORT:
        raise Unsafe(f"{name} is the name of a file")
    if mention.role is Role.GLOBAL and name not in analysis.entries:
        raise Unsafe(f"{name} belongs to the library" if analysis.entry(name) else f"{name} is not defined")
    if mention.role is Role.GLOBAL and not analysis.entries[name].has_body:
        raise Unsafe(f"{name} gets its value from the library or from Python, by its name")
    if mention.role is Role.GLOBAL and name == MAIN:
        raise Unsafe("main is run because of its name")
    if mention.role is Role.GLOBAL and name in {VALIDATOR_PREFIX + each for each in types}:
        raise Unsafe(f"{name} is a validator because of its name: rename the type, and it follows")
    if mention.role is Role.TYPE and (name.startswith("_") or name == NULL_TYPE):
        raise Unsafe(f"{name} is a built-in type")


def renamed(project: Project, analysis: Analysis, mention: Mention, new: str) -> list[tuple[Place, str]]:
    check_renameable(analysis, mention)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", new):
        raise Unsafe(f"'{new}' is no name: one starts with an ASCII letter, and goes on with letters, digits and _")
    if new == mention.name:
        return []
    programs = [analysis] if mention.binder else _programs(project, analysis, mention)
    for names in analysis.files[:1] if mention.binder else [names for each in programs for names in each.files]:
        if names.edition is not FX3:
            raise Unsafe(f"{names.source.name} is {names.edition.name}, and only in fx3 can names be changed")
    if mention.binder:
        found = references(project, analysis, mention)
        scopes = [each.scope for each in found]
        _check_free(new, [each for each in analysis.files[0].mentions if each.scope in scopes])
        return [(each.place, new) for each in found]
    edits = _everywhere(programs, mention.role, mention.name, new)
    if mention.role is Role.TYPE:
        if new == NULL_TYPE:
            raise Unsafe(f"{new} is a built-in type")
        old, new = VALIDATOR_PREFIX + mention.name, VALIDATOR_PREFIX + new
        _check_free(new, [each for each in _mentions(programs, Role.GLOBAL, new) if each.defines])
        edits += _everywhere([each for each in programs if old in each.entries], Role.GLOBAL, old, new)
    elif mention.role is Role.GLOBAL and new.startswith(VALIDATOR_PREFIX):
        if _mentions(programs, Role.TYPE, type_name := new.removeprefix(VALIDATOR_PREFIX)):
            raise Unsafe(f"{new} would become the validator of {type_name}")
    elif mention.role is Role.GLOBAL and new == MAIN:
        raise Unsafe("main would be run because of its name")
    return edits


def _everywhere(programs: list[Analysis], role: Role, old: str, new: str) -> list[tuple[Place, str]]:
    found = _mentions(programs, role, old)
    _check_free(new, _mentions(programs, role, new))
    _check_free(
        new, [known for each in found if each.scope for known in each.scope.visible(each.place.offset).values()]
    )
    return [(each.place, new) for each in found]


def _check_free(name: str, mentions: list[Mention]) -> None:
    if taken := next((each for each in mentions if each.name == name), None):
        raise Unsafe(f"{name} already means something else at {taken.place}")


def _programs(project: Project, analysis: Analysis, mention: Mention) -> list[Analysis]:
    """Those in which the name means what it does here."""
    entry = analysis.entries.get(mention.name) if mention.role is Role.GLOBAL else None
    if mention.role is Role.GLOBAL and not entry:
        return [analysis]
    homes = {each.place.source.name for each in analysis.mentions(mention.role) if each.name == mention.name}
    programs = [each for path in sorted({entry.place.source.name} if entry else homes) for each in project.around(path)]
    if entry:
        home = entry.place.source.name
        return [each for each in programs if (own := each.entries.get(entry.name)) and own.place.source.name == home]
    return programs


def _mentions(programs: list[Analysis], role: Role, name: str) -> list[Mention]:
    found = {
        (each.place.source.name, each.place.offset): each
        for program in programs
        for each in program.mentions(role)
        if each.name == name and (name != MAIN or role is not Role.GLOBAL or each.place.source is program.source)
    }
    return [found[key] for key in sorted(found)]
