"""A program's constants and tables, as `runtime/values/layout.py` and `runtime/run/program.py` lay them out."""

import os
from collections.abc import Mapping
from zlib import crc32

from fxjit.codegen.constant_lists import is_of_kind, packing_of, scalars_in
from fxjit.codegen.definitions import Datum, Definitions
from fxjit.codegen.native import (
    LONGEST_NAMED_TEXT,
    heap_word,
    sequence_definition,
    text_definition,
    text_symbol,
)
from fxjit.codegen.numbering import GuardSite, Numbering
from fxjit.codegen.text import float_bits, float_constant, signed, symbol
from fxjit.core import nodes as core
from fxjit.core.literals import Int32, Shape, Truth
from fxjit.core.operators import ANY_TYPE, is_on_wide_integers
from fxjit.core.outline import outline_of
from fxjit.core.source import Place
from fxjit.specialize.analysis.flatten import written_name
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.member_kinds import WHOLE
from fxjit.specialize.ir.types import LONGEST_TUPLE

PROGRAM = "@fx_program"
VIEWS = ("LONGS", "INTS", "SINGLES", "BYTES")  # In the order of their widths in `runtime/values/elements.py`.
LEAF_KINDS = {ir.Rep.INT: "INTS", ir.Rep.INT32: "INTS", ir.Rep.FLOAT: "NUMBERS", ir.Rep.FLAG: "BOOLS"}


class Data:
    """Gives operands their LLVM spelling, and defines whatever they refer to on first use.

    `overridable` lists what the library's code refers to but a program may define differently, and whether this
    one does: where a function is entered, whether it has an effect, and what an operator means.
    """

    def __init__(self, unit: ir.Unit, constants: dict[str, int], numbering: Numbering) -> None:
        self.unit, self.constants, self.numbering = unit, constants, numbering
        self.outline = outline_of(unit.program)
        numbering.extend(unit)
        self.definitions: Definitions = {}
        self.overridable: dict[str, bool] = {}
        self.guards: set[int] = set()
        self._symbols: dict[object, str] = {}
        self._taken: dict[str, int] = {}
        self._prebuilt = set(unit.prebuilt)
        kinds = {row: constants["FIRST_ROWS"] + 16 * n + row.width - 1 for row, n in self.numbering.formats.items()}
        self._row_kinds = {row: kind for row, kind in kinds.items() if kind < constants["END_OF_ROWS"]}
        # Lists may still have the formats of earlier modules. A host's calls may go back to those.
        self._packed = [row for row in self._row_kinds if row in unit.formats or unit.has_host]
        for row in self.numbering.views:
            self._row_kinds[row] = 16 * len(row.parts) + constants["FIRST_VIEW"] + VIEWS.index(row.storage)
        for routine in unit.prebuilt:
            self._symbols[routine] = symbol(_qualified(routine.name, False))
        if unit.prebuilt:  # The base has all of these names.
            self._taken |= {_qualified(f"{each.name}.generic", False): 1 for each in unit.library_functions}

    def _kind(self, shape: Shape) -> int:
        return self.constants["FIRST_SHAPE"] + self.numbering.shapes[shape]

    def routine(self, routine: ir.Routine) -> str:
        return self._symbols.get(routine) or self._name(routine, _qualified(routine.name, routine.is_users))

    def _name(self, key: object, name: str) -> str:
        self._taken[name] = self._taken.get(name, 0) + 1
        self._symbols[key] = symbol(name if self._taken[name] == 1 else f"{name}#{self._taken[name]}")
        return self._symbols[key]

    def _anonymous(self, kind: str, content: str) -> str:
        """It is named by what it holds, so that code which mentions it stays the same when other code changes."""
        key = kind, content
        return self._symbols.get(key) or self._name(key, f"{kind}.{crc32(os.fsencode(content)):08x}")

    def guard(self, guard: GuardSite) -> int:
        self.guards.add(number := self.numbering.guard(guard))
        return number

    def spell(self, operand: ir.Operand) -> str:
        match operand:
            case bool():
                return "true" if operand else "false"
            case int():
                return str(operand)
            case float():
                return float_constant(operand)
            case str():
                return str(signed(self.constants[operand]))
            case ir.Static():
                return self._word(operand)
            case Place():
                return str(self.outline.site(operand))
            case Shape():
                return str(self._kind(operand))
            case ir.RowFormat():
                return str(self._row_kinds.get(operand, self.constants["NO_ROWS"]))
            case ir.NumberOf(function):
                return str(self.numbering.function(self.unit.name(function)))
            case core.Function():
                return self._symbols.get(operand) or self._code(operand)
            case core.Global():
                return self._symbols.get(operand) or self._global(operand)
        assert isinstance(operand, ir.Dispatch)
        return self._symbols.get(operand) or self._operator(operand)

    def _word(self, constant: ir.Static) -> str:
        match value := constant.value:
            case float():
                return str(float_bits(value))
            case Truth():
                return str(signed(self.constants["BOOL_TAG"] + value.value))
            case Int32():
                return str(signed(self.constants["INT32_TAG"] + value.value % 2**32))
        if (value,) not in self._symbols:
            self._symbols[value,] = self._heap_value(value)
        return heap_word(self._symbols[value,], self.constants)

    def _heap_value(self, value: str | core.Function | ir.Aggregate | ir.Failure) -> str:
        if isinstance(value, str):
            name = text_symbol(value) if len(value) <= LONGEST_NAMED_TEXT else self._anonymous("text", ascii(value))
            self.definitions[name] = text_definition(name, value, self.constants)
            return name
        if isinstance(value, core.Function):
            return self._record("function", [*_header(self.constants["FUNCTION"], 0), f"ptr {self.spell(value)}"])
        if isinstance(value, ir.Failure):
            site = f"i64 {self.spell(value.place or 0)}"
            return self._record("error", [*_header(self.constants["ERROR"], 0), self._text(value.message), site])
        return self._object(value.shape, value.parts) if value.shape else self._list(value.parts)

    def _object(self, shape: Shape, members: list[ir.Static]) -> str:
        kinds = self.unit.member_kinds.get(shape, ())
        is_regular = bool(kinds) and all(map(is_of_kind, members, kinds))
        slots = [
            int(_integer(each)) + self.constants["LARGEST_WHOLE"]
            if is_regular and kinds[index] == WHOLE
            else self._word(each)
            for index, each in enumerate(members)
        ]
        size = len(members) + self.constants["REGULAR"] * is_regular
        return self._record("object", [*_header(self._kind(shape), size), *[f"i64 {each}" for each in slots]])

    def _list(self, elements: list[ir.Static]) -> str:
        packing = packing_of(elements, self._packed)
        if isinstance(packing, ir.RowFormat):
            bits, cells = 32 if packing.is_narrow else 64, [c for each in elements for c in self._row(each, packing)]
        else:
            bits = 8 if packing == "BOOLS" else 32 if packing in ("INTS", "WRAPPING") else 64
            cells = [_integer(each) if bits < 64 else self._word(each) for each in elements]
        padded = [f"i{bits} {each}" for each in cells + ["0"] * (8 * self.constants["PADDING"] // bits)]
        array = f"[{len(padded)} x i{bits}]", f"[{', '.join(padded)}]"
        mark = self.constants["LITERAL"] * (len(elements) <= LONGEST_TUPLE)
        name = self._anonymous("list", f"{self.spell(packing)} {len(elements)} {array[1]}")
        self.definitions[name] = sequence_definition(name, int(self.spell(packing)), len(elements), *array, mark)
        return name

    def _row(self, value: ir.Static, row: ir.RowFormat) -> list[str]:
        leaves = zip(scalars_in([value]), row.leaves, strict=True)
        cells = [_integer(each) if LEAF_KINDS[rep] == "INTS" else self._word(each) for each, rep in leaves]
        return cells + ["0"] * (row.is_narrow and len(cells) % 2)

    def _formats(self) -> str:
        following = "ptr null"
        for row, kind in self._row_kinds.items():
            following = self._table(
                "format",
                [
                    f"i64 {kind}",
                    f"i64 {int(row in self._packed)}",
                    self._form(row, 0, "ptr null", row.storage),
                    following,
                ],
            )
        return following

    def _form(self, form: ir.RowFormat | ir.Rep, offset: int, following: str, storage: str) -> str:
        parts = form.parts if isinstance(form, ir.RowFormat) else ()
        kind = form.shape or "WORDS" if isinstance(form, ir.RowFormat) else LEAF_KINDS[form]
        first = "ptr null"
        for index in reversed(range(len(parts))):
            first = self._form(parts[index], offset + len(ir.RowFormat(None, parts[:index]).leaves), first, storage)
        stored_as = "" if parts else storage or "INTS" * (form is ir.Rep.INT32)
        numbers = self.spell(kind), self.spell(stored_as or 0), offset, len(parts)
        return self._table("form", [*[f"i64 {each}" for each in numbers], first, following])

    def _text(self, text: str) -> str:
        return f"i64 {self._word(ir.Static(text))}"

    def _struct(self, name: str, fields: list[str]) -> str:
        kinds = ", ".join([field.partition(" ")[0] for field in fields])
        self.definitions[name] = Datum(name, f"{{{kinds}}}", f"{{{', '.join(fields)}}}")
        return name

    def _record(self, kind: str, fields: list[str]) -> str:
        return self._struct(self._anonymous(kind, ",".join(fields)), fields)

    def _table(self, kind: str, fields: list[str]) -> str:
        return "ptr " + self._record(kind, fields)

    def _code(self, function: core.Function) -> str:
        entry, has_effect = self.unit.entries[function], function in self.unit.with_effects
        is_in_library = function in self.unit.library_functions
        shown = self.unit.name(function) if is_in_library else _qualified(function.name, function.place is not None)
        name = self._name(function, shown + ".code")
        if is_in_library:
            self.overridable[name] = has_effect or entry not in self._prebuilt
        numbers = len(function.parameters), int(has_effect), self.numbering.function(self.unit.name(function))
        origin = written_name(function) if function.place else "", self.outline.site(function.place)
        return self.define_code(name, self.routine(entry), numbers, *origin)

    def define_code(self, name: str, entry: str, numbers: tuple[int, int, int], written: str, site: int) -> str:
        return self._struct(
            name, [f"ptr {entry}", *[f"i64 {each}" for each in numbers], self._text(written), f"i64 {site}"]
        )

    def _global(self, target: core.Global) -> str:
        index, initialiser = self.numbering.globals[self.outline.names[target]], self.unit.initialisers[target]
        fields = [f"i64 {index}", f"i64 {self._word(ir.Static(initialiser))}", self._text(target.cycle_message)]
        fields.append(f"i64 {int(self.outline.names[target] in self.unit.folded)}")
        return self._struct(self._name(target, target.name + ".global"), fields)

    def _operator(self, dispatch: ir.Dispatch) -> str:
        program = self.unit.program
        table = program.user_operators if dispatch.for_user else program.library_operators
        numbers = {**self.numbering.types, ANY_TYPE: self.constants["ANY_TYPE"]}
        overloads, rows = table.of(dispatch.symbol, dispatch.arity), []
        for signature, definition in overloads.items():
            left, right = [*[numbers[name] for name in signature], self.constants["NO_OPERAND"]][:2]
            if function := definition.function:
                target = [f"i64 {self._word(ir.Static(function))}", "ptr null"]
            else:
                target = ["i64 0", f"ptr {self.spell(definition)}"]
            rows.append(self._table("overload", [f"i64 {left}", f"i64 {right}", *target]))
        fields = [self._text(dispatch.symbol.strip()), f"i64 {len(rows)}", self._table("overloads", rows)]
        name = symbol(_qualified(f"operator {dispatch.symbol} of {dispatch.arity}", dispatch.for_user))
        self._symbols[dispatch] = name
        if not dispatch.for_user:
            self.overridable[name] = any(each.place or is_on_wide_integers(key) for key, each in overloads.items())
        return self._struct(name, fields)

    def _shape(self, shape: Shape) -> str:
        orders = [f"i64 {index}" for order in shape.orders for index in order]
        kinds = [f"i64 {self.spell(kind)}" for kind in self.unit.member_kinds.get(shape, ())]
        fields = [
            f"i64 {self.numbering.types[shape.type_name]}",
            self._table("members", [*map(self._text, shape.members)]),
            f"i64 {len(shape.members) - bool(shape.orders)}",
            self._table("orders", orders) if orders else "ptr null",
            self._table("member_kinds", kinds) if kinds else "ptr null",
        ]
        return self._table("shape", fields)

    def all_codes(self) -> dict[int, str]:
        return {self.numbering.function(self.unit.name(each)): self.spell(each) for each in self.unit.entries}

    def define_program(self, name: str = PROGRAM, codes: Mapping[int, str] = {}, fallback: str = "null") -> None:
        """Only a module that takes over from another needs `codes`, by number, which keep all of its code alive."""
        steps = [f"i64 {self._word(ir.Static(step))}" for step in self.unit.program.steps]
        count = max(codes, default=-1) + 1
        shapes = [self._shape(shape) for shape in self.numbering.shapes]
        fields = [
            f"i64 {len(steps)}",
            self._table("steps", steps),
            f"ptr {fallback}",
            f"i64 {int(self.unit.is_partial)}",
            f"i64 {count}",
            self._table("codes", [f"ptr {codes.get(number, 'null')}" for number in range(count)]),
            f"i64 {self.numbering.global_count}",
            self._table("shapes", shapes),
            self._table("type_names", [*map(self._text, self.numbering.types)]),
            self._formats(),
        ]
        self._struct(name, fields)


def _qualified(name: str, is_users: bool) -> str:
    """No name of the user's has a colon in it."""
    return name if is_users else "std:" + name


def _integer(constant: ir.Static) -> str:
    if isinstance(constant.value, Int32):
        return str(constant.value.value)
    return str(int(constant.value if isinstance(constant.value, float) else constant.value is Truth.TRUE))


def _header(kind: int, size: int) -> list[str]:
    return ["i32 0", f"i16 {kind}", f"i16 {size}"]
