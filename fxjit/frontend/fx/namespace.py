"""The globals and operators of the library, or of a user's files with the library behind them."""

from collections.abc import Iterable, Mapping

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic
from fxjit.core.operators import Types
from fxjit.core.source import Place
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.lexer import KEYWORDS

FX_TYPES = ("_num", "_str", "_err", "_bool", "_list", "_func", "_dict")

# Finding a near name is slow, and nobody reads this many errors.
MAX_SUGGESTIONS = 50

Key = tuple[str, Types]


class Namespace:
    """A name's key has no types; an operator's has one or two."""

    def __init__(self, library: "Namespace | None", externals: Mapping[str, core.Expression] | None = None) -> None:
        self.externals = externals or {}
        self.excused: set[str] | None = set()  # Names that an earlier mistake may have hidden; None for all.
        self.library = library
        self.is_library = library is None
        self.globals: dict[Key, core.Global] = {}
        self.bodies: list[tuple[syntax.Expression, str | None, core.Global]] = []
        self.diagnostics: list[Diagnostic] = []
        self._places: dict[Key, Place] = {}

    def define(self, definition: syntax.Definition) -> None:
        head = definition.head
        name = head.name
        self._check_head(head)
        if head.key in self._places:
            self.diagnostics.append(defined_twice(f"'{name}'", head.place, self._places[head.key]))
            return
        self._places[head.key] = head.place
        if definition.body:
            self.globals[head.key] = core.Global(name, None if self.is_library else head.place)
            self.bodies.append((definition.body, definition.note, self.globals[head.key]))
        elif name in self.externals:
            self.globals[head.key] = core.Global(name, head.place)
            self.globals[head.key].body = self.externals[name]
        elif not (self.library and head.key in self.library.globals):
            message = f"'{name}' is declared without a body, and the library has no such value"
            self.diagnostics.append(
                Diagnostic(message, head.place, "write its value after the ':', or supply it from Python")
            )

    def lookup(self, name: str) -> core.Global | None:
        found = self.globals.get((name, ()))
        if found is None and self.library and not name.startswith("_"):
            return self.library.lookup(name)
        return found

    def is_excused(self, name: str) -> bool:
        return self.excused is None or name in self.excused

    def helper(self, name: str) -> core.Read:
        """A private definition of the library, which lowered code calls."""
        return core.Read((self.library or self).globals[name, ()], None)

    def validator(self, type_name: str) -> core.Global | None:
        return self.globals.get((f"is_{type_name}", ()))

    @property
    def negates_numbers(self) -> bool:
        """Whether a minus before a number has its usual meaning here."""
        return self.is_library or ("-", ("_num",)) not in self.globals

    def operators(self) -> dict[Key, core.Global]:
        return {key: target for key, target in self.globals.items() if key[1]}

    def nearest(self, name: str, parameters: Iterable[str]) -> str | None:
        if len(self.diagnostics) > MAX_SUGGESTIONS:
            return None
        keys = [*self.globals, *(self.library.globals if self.library else ())]
        visible = [known for known, types in keys if not types and not known.startswith("_")]
        return closest(name, [*parameters, *visible, *KEYWORDS])

    def check_name(self, name: str, place: Place) -> None:
        if name.startswith("_") and not self.is_library:
            hint = f"call it '{name.lstrip('_') or 'unused'}'"
            self.diagnostics.append(Diagnostic("a name cannot start with '_'", place, hint))

    def _check_head(self, head: syntax.Head) -> None:
        if not head.types:
            self.check_name(head.text, head.place)
        for token in head.types:
            if token.text.startswith("_") and token.text not in FX_TYPES:
                near = closest(token.text, FX_TYPES)
                hint = f"did you mean '{near}'?" if near else f"the built-in types are {', '.join(FX_TYPES)}"
                self.diagnostics.append(Diagnostic(f"unknown type '{token.text}'", token.place, hint))


def closest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, known, n=1)), None)


def defined_twice(what: str, place: Place, first: Place) -> Diagnostic:
    note = Diagnostic("the first definition is here", first, severity="note")
    return Diagnostic(f"{what} is defined twice", place, "rename or remove one of the two", note=note)
