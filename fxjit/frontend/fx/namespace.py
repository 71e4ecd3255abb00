"""The globals and operators of the library, or of a user's files with the library behind them."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from fxjit.core import nodes as core
from fxjit.core.diagnostics import MAX_SUGGESTIONS, Diagnostic, closest
from fxjit.core.literals import Shape, Truth
from fxjit.core.operators import WIDE_TYPES, Types, is_on_wide_integers
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.source import Place
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.lexer import KEYWORDS
from fxjit.frontend.fx.trees import bodies, descendants

FX_TYPES = ("_num", "_str", "_err", "_bool", "_list", "_func", "_dict", *WIDE_TYPES)

Key = tuple[str, Types]


class Namespace:
    """A name's key has no types; an operator's has one or two."""

    def __init__(
        self,
        library: "Namespace | None",
        externals: Mapping[str, core.Expression] | None = None,
        is_library: bool = False,
        has_wide_integers: bool = False,
    ) -> None:
        self.externals = externals or {}
        self.excused: set[str] | None = set()  # Names that an earlier mistake may have hidden; None for all.
        self.library = library
        self.is_library = is_library or library is None
        self.globals: dict[Key, core.Global] = {}
        self.bodies: list[tuple[syntax.Expression, str | None, core.Global]] = []
        self.diagnostics: list[Diagnostic] = []
        self.items: list[syntax.Item] | None = None  # All that can make an object, if none comes from outside.
        self.has_wide_integers = has_wide_integers
        self.makes_wide_integers = False  # It has used the library's `big` or `u64`, the only way to get one.
        self._validators: dict[str, Key] = {}
        self._places: dict[Key, Place] = {}

    def define(self, definition: syntax.Defining) -> None:
        head = definition.head
        name = head.name
        self._check_head(head)
        if not self._claim(head.key, f"'{name}'", head.place):
            return
        if isinstance(definition, syntax.Constructor):
            self._construct(definition)
            return
        if (
            name.startswith(("is_", syntax.VALIDATOR))
            and not head.types
            and (definition.body or name in self.externals)
        ):
            self._claim_validator(
                name.removeprefix(syntax.VALIDATOR) if name[0] == syntax.VALIDATOR else name[3:], head
            )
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

    def _claim(self, key: Key, what: str, place: Place) -> bool:
        if (first := self._places.setdefault(key, place)) is not place:
            self.diagnostics.append(defined_twice(what, place, first))
        return first is place

    def _claim_validator(self, type_name: str, head: syntax.Head) -> None:
        if self._claim(("validator", (type_name,)), f"the validator of '{type_name}'", head.place):
            self._validators[type_name] = head.key

    def _construct(self, constructor: syntax.Constructor) -> None:
        """Defines the function, the test of its members, and from that the validator that other editions run."""
        name, place = constructor.name.text, constructor.name.place
        test, maker, validator = [core.Global(each, place) for each in (name + "|", name, syntax.VALIDATOR + name)]
        self.globals |= {(each.name, ()): each for each in (test, maker, validator)}
        self.bodies.append((constructor.test, None, test))
        self._claim_validator(name, syntax.Head(validator.name, [], place))
        members, value = [core.Variable(each.text) for each in constructor.test.parameters], core.Variable(name)
        made = core.MakeObject(Shape(name, tuple(each.name for each in members)), [*members])
        refusal = core.Primitive(PRIMITIVES["error"], [core.Constant(f"Create type {name}'s value error")], place)
        verdict = core.Call(core.Read(test, place), [*members], place)
        maker.body = core.Function(name, members, core.Cases([(verdict, made)], refusal, place), place)
        read: list[core.Expression] = [core.Member(value, each.name, place) for each in members]
        validator.body = core.Function(validator.name, [value], core.Call(core.Read(test, place), read, place), place)

    def validation(self, place: Place) -> core.Global:
        """fx2's `?x`, as a function."""
        key: Key = (syntax.VALIDATOR, ())
        if key not in self.globals:
            value = core.Variable("value")
            clauses: list[tuple[core.Expression, core.Expression]] = [(core.primitive("is_err", value), value)]
            for type_name, validator in self._validators.items():
                verdict = core.Call(core.Read(self.globals[validator], place), [value], place)
                clauses.append((_is_of_type(value, type_name), verdict))
            self.globals[key] = core.Global(syntax.VALIDATOR, place)
            self.globals[key].body = core.Function(
                "validate", [value], core.Cases(clauses, core.Constant(Truth.TRUE), place), place
            )
        return self.globals[key]

    def validator_of_changes(self, names: tuple[str, ...], place: Place) -> core.Function | None:
        """What an object must go through once these members have been changed, if its type may have a validator."""
        value, clauses = core.Variable("changed"), list[tuple[core.Expression, core.Expression]]()
        for type_name, validator in self.validators().items():
            if self.items is None or any(each.issuperset(names) for each in self._made.get(type_name, ())):
                validated = core.Call(self.helper("_validated"), [value, core.Read(validator, place)], place)
                clauses.append((_is_of_type(value, type_name), validated))
        return core.Function("validate", [value], core.Cases(clauses, value, place), place) if clauses else None

    @cached_property
    def _made(self) -> dict[str, list[set[str]]]:
        """The members that objects of each type are written with."""
        made: dict[str, list[set[str]]] = {}
        for node in (node for body in bodies(self.items or ()) for node in descendants(body)):
            if isinstance(node, syntax.Object):
                made.setdefault(node.type_name, []).append({name.text for name, _ in node.members})
        for item in self.items or ():
            if isinstance(item, syntax.Constructor):
                made.setdefault(item.name.text, []).append({name.text for name in item.test.parameters})
        return made

    def in_library(self, name: str) -> core.Global | None:
        """`mod` and its like have twins that also take a `big` or a `u64`. No other program pays for their tests."""
        if not self.library or (name.startswith("_") and not self.is_library):
            return None
        self.makes_wide_integers |= f"_{name}" in WIDE_TYPES
        return (self.has_wide_integers and self.library.lookup(f"_any_{name}")) or self.library.lookup(name)

    def lookup(self, name: str) -> core.Global | None:
        return self.globals.get((name, ())) or self.in_library(name)

    def is_excused(self, name: str) -> bool:
        return self.excused is None or name in self.excused

    def helper(self, name: str) -> core.Read:
        """A private definition of the library, which lowered code calls."""
        owner = self if self.is_library and (name, ()) in self.globals else self.library or self
        return core.Read(owner.globals[name, ()], None)

    def validator(self, type_name: str) -> core.Global | None:
        return self.globals[self._validators[type_name]] if type_name in self._validators else None

    def validators(self) -> dict[str, core.Global]:
        return {type_name: self.globals[key] for type_name, key in self._validators.items() if key in self.globals}

    @property
    def negates_numbers(self) -> bool:
        """Whether a minus before a number has its usual meaning here."""
        return self.is_library or ("-", ("_num",)) not in self.globals

    def operators(self, are_wide: bool = True) -> dict[Key, core.Global]:
        """Unless they `are_wide`, without those for `big` and `u64`."""
        return {
            key: each for key, each in self.globals.items() if key[1] and (are_wide or not is_on_wide_integers(key[1]))
        }

    def nearest(self, name: str, parameters: Iterable[str]) -> str | None:
        if len(self.diagnostics) > MAX_SUGGESTIONS:
            return None
        keys = [*self.globals, *(self.library.globals if self.library else ())]
        visible = [known for known, types in keys if not types and known.isidentifier() and not known.startswith("_")]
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


def _is_of_type(value: core.Variable, type_name: str) -> core.Expression:
    return core.primitive("text_equal", core.primitive("type_name", value), core.Constant(type_name))


def defined_twice(what: str, place: Place, first: Place) -> Diagnostic:
    note = Diagnostic("the first definition is here", first, severity="note")
    return Diagnostic(f"{what} is defined twice", place, "rename or remove one of the two", note=note)
