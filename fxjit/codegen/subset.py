"""Translates the runtime from its subset of Python (see `runtime/machine/subset.pyi`) to LLVM IR.

A name that is assigned once is an SSA value; any other gets a stack slot, for LLVM to remove. An inline
function without branches becomes a template that is pasted into its callers, which costs LLVM nothing.
"""

import ast
import re
from collections import Counter
from typing import NamedTuple

from fxjit.codegen.declarations import (
    BOOL,
    BYTES,
    FLOAT,
    INT,
    POINTER,
    VOID,
    Declarations,
    SubsetError,
    Type,
    decorator,
)
from fxjit.codegen.definitions import Datum, Definitions, Function
from fxjit.codegen.native import Native, Runtime, c_string_definition, heap_word, text_definition, text_symbol
from fxjit.codegen.text import float_constant, signed, symbol

INT_OPERATORS = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.FloorDiv: "sdiv",
    ast.Mod: "srem",
    ast.LShift: "shl",
    ast.RShift: "ashr",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
}
FLOAT_OPERATORS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
COMPARISONS = {
    ast.Eq: ("eq", "oeq"),
    ast.NotEq: ("ne", "une"),
    ast.Lt: ("slt", "olt"),
    ast.LtE: ("sle", "ole"),
    ast.Gt: ("sgt", "ogt"),
    ast.GtE: ("sge", "oge"),
}
X86_STATE = ["rbx", "rcx", "rdx", "rsi", "rdi", *[f"r{each}" for each in range(8, 16)], "flags", "memory"]
X86_STATE += [f"xmm{each}" for each in range(32)] + [f"k{each}" for each in range(8)]
CONVERSIONS = {
    ("i1", "i64"): "zext",
    ("double", "i64"): "fptosi",
    ("i64", "double"): "sitofp",
    ("i64", "ptr"): "inttoptr",
}


class Value(NamedTuple):
    text: str
    type: Type

    def __str__(self) -> str:
        return f"{self.type.llvm} {self.text}"


def translate_runtime(checking: bool, triple: str, profiling: bool = False, with_bridge: bool = False) -> Runtime:
    flavour = {"CHECKING": checking, "PROFILING": profiling}
    flavour |= {"IS_X86": triple.startswith("x86_64"), "IS_WINDOWS": "windows" in triple}
    translator = Translator(Declarations({**flavour}, with_bridge))
    for name, function in translator.declared.functions.items():
        is_stub = ast.unparse(function.body[0]) == "..."
        if not is_stub or decorator(function, "llvm") or decorator(function, "assembly"):
            translator.native(name)
    nodes = ['!0 = !{!"fxjit"}\n']
    for tag, number in translator.tags.items():
        nodes.append(
            f'!{number} = !{{!{number + 1}, !{number + 1}, i64 0}}\n!{number + 1} = !{{!"{tag}", !0, i64 0}}\n'
        )
    layouts = {
        name: {"": layout.size} | {field: each.offset for field, each in layout.fields.items()}
        for name, layout in translator.declared.structs.items()
    }
    return Runtime(translator.functions, translator.definitions, translator.declared.constants, layouts, "".join(nodes))


class Translator:
    def __init__(self, declared: Declarations) -> None:
        self.declared = declared
        self.functions: dict[str, Native] = {}
        self.definitions: Definitions = {}
        self.tags: dict[str, int] = {}

    def native(self, name: str) -> Native:
        if name in self.functions:
            return self.functions[name]
        function = self.declared.functions[name]
        types = self.declared.parameter_types(function) + [POINTER] * bool(function.args.vararg)
        native = self.functions[name] = Native(
            symbol(name if decorator(function, "exported") is not None else "rt:" + name),
            tuple(kind.llvm for kind in types),
            self.declared.type_of(function.returns).llvm,
            convention="fastcc" if decorator(function, "keeps_registers") is None else "preserve_mostcc",
            takes_run=bool(types) and types[0].struct == "Run",
            template=None,
            template_result="",
        )
        if lines := decorator(function, "assembly"):
            return self._as_template(name, _in_assembly(lines, len(types)), "$t")
        if lines := decorator(function, "llvm"):
            last = lines[-1] if native.result == "void" else "$t = " + lines[-1]
            return self._as_template(name, [*lines[:-1], last], "$t")
        body = Body(self, function, types)
        if decorator(function, "inline") is not None and body.is_straight:
            return self._as_template(name, body.lines[:-1], body.returned)
        self.definitions[native.symbol] = _definition(native, function, body)
        return native

    def _as_template(self, name: str, lines: list[str], result: str) -> Native:
        def formatted(text: str) -> str:
            return re.sub(r"\$(t|\d)", r"{\1}", text.replace("{", "{{").replace("}", "}}"))

        template = "".join(f"  {formatted(line)}{'{scope}' * _touches_memory(line)}\n" for line in lines)
        self.functions[name] = self.functions[name]._replace(template=template, template_result=formatted(result))
        return self.functions[name]

    def access_tag(self, tag: str) -> str:
        return "align 8" if tag == "Raw" else f"!tbaa !{self.tags.setdefault(tag, 2 * len(self.tags) + 1)}"


def _in_assembly(lines: list[str], count: int) -> list[str]:
    """The registers of the arguments are results too, since LLVM has no other way to say that they change."""
    given = ["rdx", "rsi"][:count]
    constraints = [f"={{{each}}}" for each in ("rax", *given)] + [f"{{{each}}}" for each in given]
    constraints += [f"~{{{each}}}" for each in X86_STATE if each not in given]
    results = "{" + ", ".join(["i64"] * (count + 1)) + "}" if count else "i64"
    arguments = ", ".join(f"ptr ${i}" for i in range(count))
    call = f'call {results} asm sideeffect "{"; ".join(lines)}", "{",".join(constraints)}"({arguments})'
    return [f"$ta = {call}", f"$t = extractvalue {results} $ta, 0"] if count else [f"$t = {call}"]


def _parameters(function: ast.FunctionDef) -> list[ast.arg]:
    return [*function.args.args, *filter(None, [function.args.vararg])]


def _touches_memory(instruction: str) -> bool:
    operation = instruction.partition(" = ")[2] or instruction
    return operation.startswith(("load ", "store ", "call fastcc ", "call preserve_mostcc "))


def _definition(native: Native, function: ast.FunctionDef, body: "Body") -> Function:
    names = ["%" + parameter.arg for parameter in _parameters(function)]
    parameters = ", ".join(f"{kind} {name}" for kind, name in zip(native.parameters, names, strict=True))
    is_inlined, is_exported = [decorator(function, each) is not None for each in ("inline", "exported")]
    attributes = ["nounwind", "alwaysinline" if is_inlined else "noinline"]
    if decorator(function, "cold") is not None:
        attributes.append("cold")
    if function.returns and ast.unparse(function.returns) == "NoReturn":
        attributes.append("noreturn")
    lines = "".join(f"{line}\n" if line.endswith(":") else f"  {line}\n" for line in body.slots + body.lines)
    lines = re.sub(r"\$(\d)", lambda match: names[int(match.group(1))], lines).replace("$t", "%t")
    head = f"{native.result} {native.symbol}({parameters}) {' '.join(attributes)}"
    head = head if is_exported else f"{native.convention} {head}"
    return Function(native.symbol, head, ".0:\n" + lines, is_inlined, is_exported)


class Body:
    """One function's instructions, with `$0` for its first parameter and `$t` at the start of each temporary."""

    def __init__(self, translator: Translator, function: ast.FunctionDef, types: list[Type]) -> None:
        self.translator = translator
        self.declared = translator.declared
        self.function = function
        self.lines: list[str] = []
        self.slots: list[str] = []
        self.names: dict[str, Value] = {}
        self.loops: list[tuple[str, str]] = []
        self.block: str | None = ".0"
        self.count = 0
        self.returned = ""
        self.assignments = Counter(parameter.arg for parameter in _parameters(function))
        for node in ast.walk(function):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                self.assignments[node.id] += 1
        for index, (parameter, kind) in enumerate(zip(_parameters(function), types, strict=True)):
            self._bind(parameter.arg, Value(f"${index}", kind))
        self._statements(function.body)
        if self.block:
            returns_nothing = function.returns and ast.unparse(function.returns) == "None"
            self._end("ret void" if returns_nothing else "unreachable")

    @property
    def is_straight(self) -> bool:
        return not self.slots and not any(line.endswith(":") for line in self.lines)

    def _fresh(self, prefix: str) -> str:
        self.count += 1
        return f"{prefix}.{self.count}"

    def _emit(self, instruction: str, kind: Type) -> Value:
        name = self._fresh("$t")
        self.lines.append(f"{name} = {instruction}")
        return Value(name, kind)

    def _end(self, terminator: str) -> None:
        if self.block:
            self.lines.append(terminator)
        self.block = None

    def _start(self, label: str) -> None:
        self._end(f"br label %{label}")
        self.lines.append(label + ":")
        self.block = label

    def _branch(self, condition: Value, if_true: str, if_false: str) -> None:
        self._end(f"br {condition}, label %{if_true}, label %{if_false}")

    def _statements(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            if self.block:  # A flavour of the runtime may return where the others go on.
                self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Constant(str())):
                pass
            case ast.Expr(value):
                self._value(value)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(sources)):
                for target, result in zip(targets, [self._value(each) for each in sources], strict=True):
                    self._assign(target, result)
            case ast.Assign(targets, value):
                result = self._value(value)
                for target in targets:
                    self._assign(target, result)
            case ast.AugAssign(target, operator, value):
                self._assign(target, self._value(ast.BinOp(target, operator, value)))
            case ast.Return(None):
                self._end("ret void")
            case ast.Return(ast.expr() as value):
                result = self._value(value)
                self.returned = result.text
                self._end(f"ret {result}")
            case ast.If(ast.Name("CHECKING" | "PROFILING" | "IS_X86" | "IS_WINDOWS" as flavour), body, otherwise):
                self._statements(body if self.declared.constants[flavour] else otherwise)
            case ast.If():
                self._if(node)
            case ast.While() | ast.For():
                self._loop(node)
            case ast.Break() | ast.Continue():
                self._end(f"br label %{self.loops[-1][isinstance(node, ast.Break)]}")
            case _:
                raise self._unsupported(node)

    def _if(self, node: ast.If) -> None:
        then, otherwise, after = self._fresh(".then"), self._fresh(".else"), self._fresh(".after")
        self._branch(self._condition(node.test), then, otherwise if node.orelse else after)
        self._start(then)
        self._statements(node.body)
        if node.orelse:
            self._end(f"br label %{after}")
            self._start(otherwise)
            self._statements(node.orelse)
        self._start(after)

    def _loop(self, node: ast.While | ast.For) -> None:
        test, body, after = self._fresh(".test"), self._fresh(".body"), self._fresh(".after")
        match node:
            case ast.While(condition):
                self._start(test)
                self._branch(self._condition(condition), body, after)
                self._start(body)
            case ast.For(target, ast.Call(ast.Name("range"), bounds)):
                first, stop = [Value("0", INT), *[self._value(bound) for bound in bounds]][-2:]
                counter = self._slot("i64")
                self.lines.append(f"store {first}, ptr {counter}")
                self._start(test)
                index = self._emit(f"load i64, ptr {counter}", INT)
                self._branch(self._emit(f"icmp slt {index}, {stop.text}", BOOL), body, after)
                self._start(body)
                self.lines.append(f"store {self._emit(f'add nsw {index}, 1', INT)}, ptr {counter}")
                self._assign(target, index)
            case _:
                raise self._unsupported(node)
        self.loops.append((test, after))
        self._statements(node.body)
        self.loops.pop()
        self._end(f"br label %{test}")
        self._start(after)

    def _slot(self, llvm_type: str, alignment: int = 8) -> str:
        name = self._fresh("$t")
        self.slots.append(f"{name} = alloca {llvm_type}, align {alignment}")
        return name

    def _bind(self, name: str, value: Value) -> None:
        if self.assignments[name] == 1:
            self.names[name] = value
            return
        if name not in self.names:
            self.names[name] = Value(self._slot(value.type.llvm), value.type)
        self.lines.append(f"store {value}, ptr {self.names[name].text}")

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self._bind(target.id, value)
            return
        pointer, kind, tag = self._location(target)
        self.lines.append(f"store {self._narrowed(value, kind)}, ptr {pointer}, {self.translator.access_tag(tag)}")

    def _narrowed(self, value: Value, kind: Type) -> str:
        if kind.stored == kind.llvm:
            return str(value)
        return f"{kind.stored} {self._emit(f'trunc {value} to {kind.stored}', kind).text}"

    def _widened(self, value: Value) -> Value:
        kind = value.type
        if kind.stored == kind.llvm:
            return value
        return self._emit(f"{kind.widening} {kind.stored} {value.text} to i64", INT)

    def _location(self, node: ast.expr) -> tuple[str, Type, str]:
        """The address, type and tag of a field or an element. For an array field the tag is empty."""
        match node:
            case ast.Attribute(owner, name):
                base = self._value(owner)
                field = self.declared.structs[base.type.struct or ""].fields[name]
                pointer = self._offset(base, "i8", str(field.offset)) if field.offset else base.text
                if field.is_array:
                    return pointer, POINTER._replace(element=field.type, tag=field.tag), ""
                return pointer, field.type, field.tag
            case ast.Subscript(owner, index):
                base = self._value(owner)
                if element := base.type.element:
                    tag = element.tag if base.type.tag == POINTER.tag else base.type.tag
                    return self._offset(base, element.stored, self._value(index).text), element, tag
        raise self._unsupported(node)

    def _offset(self, base: Value, element: str, index: str) -> str:
        return self._emit(f"getelementptr inbounds {element}, {base}, i64 {index}", base.type).text

    def _condition(self, node: ast.expr) -> Value:
        value = self._value(node)
        if value.type == BOOL:
            return value
        return self._emit(f"icmp ne {value}, {'null' if value.type.llvm == 'ptr' else 0}", BOOL)

    def _value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(constant):
                return self._constant(constant)
            case ast.Name(name):
                return self._named(name)
            case ast.Attribute() | ast.Subscript():
                pointer, kind, tag = self._location(node)
                if not tag:
                    return Value(pointer, kind)
                access = self.translator.access_tag(tag)
                return self._widened(self._emit(f"load {kind.stored}, ptr {pointer}, {access}", kind))
            case ast.UnaryOp(ast.Not(), operand):
                return self._emit(f"xor {self._condition(operand)}, true", BOOL)
            case ast.UnaryOp(ast.USub(), operand):
                value = self._value(operand)
                return self._emit(f"fneg {value}" if value.type == FLOAT else f"sub i64 0, {value.text}", value.type)
            case ast.BinOp(ast.Constant(float(base)), ast.Pow(), ast.Constant(int(exponent))):
                return self._constant(base**exponent)
            case ast.BinOp(left, operator, right):
                return self._arithmetic(self._value(left), operator, self._value(right))
            case ast.Compare(left, [operator], [right]):
                return self._comparison(self._value(left), operator, self._value(right))
            case ast.Compare(left, [operator, *operators], [middle, *rest]):
                pair = [ast.Compare(left, [operator], [middle]), ast.Compare(middle, operators, rest)]
                return self._value(ast.BoolOp(ast.And(), list(pair)))
            case ast.BoolOp(operator, [first, *others]):
                second = ast.BoolOp(operator, others) if others[1:] else others[0]
                truth = ast.UnaryOp(ast.Not(), ast.UnaryOp(ast.Not(), second))
                if isinstance(operator, ast.And):
                    return self._choice(first, truth, ast.Constant(False))
                return self._choice(first, ast.Constant(True), truth)
            case ast.IfExp(test, if_true, if_false):
                return self._choice(test, if_true, if_false)
            case ast.Call(callee, arguments):
                return self._builtin(node) or self._call(ast.unparse(callee), [self._value(a) for a in arguments])
        raise self._unsupported(node)

    def _constant(self, constant: object) -> Value:
        match constant:
            case bool():
                return Value(str(constant).lower(), BOOL)
            case int():
                return Value(str(signed(constant)), INT)
            case float():
                return Value(float_constant(constant), FLOAT)
            case bytes():
                name = symbol("bytes:" + constant.decode())
                self.translator.definitions[name] = c_string_definition(name, constant)
                return Value(name, BYTES)
        raise SubsetError(f"{self.function.name}: {constant!r} is outside the subset")

    def _named(self, name: str) -> Value:
        if name in self.names:
            value = self.names[name]
            if self.assignments[name] == 1:
                return value
            return self._emit(f"load {value.type.llvm}, ptr {value.text}", value.type)
        if name in self.declared.constants:
            return self._constant(self.declared.constants[name])
        return Value(self.translator.native(name).symbol, POINTER)

    def _arithmetic(self, left: Value, operator: ast.operator, right: Value) -> Value:
        if left.type.element:
            return Value(self._offset(left, left.type.element.stored, right.text), left.type)
        instruction = (FLOAT_OPERATORS if left.type == FLOAT else INT_OPERATORS)[type(operator)]
        return self._emit(f"{instruction} {left}, {right.text}", left.type)

    def _comparison(self, left: Value, operator: ast.cmpop, right: Value) -> Value:
        of_ints, of_floats = COMPARISONS[type(operator)]
        instruction = f"fcmp {of_floats}" if left.type == FLOAT else f"icmp {of_ints}"
        return self._emit(f"{instruction} {left}, {right.text}", BOOL)

    def _choice(self, test: ast.expr, if_true: ast.expr, if_false: ast.expr) -> Value:
        labels, after = (self._fresh(".then"), self._fresh(".else")), self._fresh(".after")
        self._branch(self._condition(test), *labels)
        incoming = []
        for label, arm in zip(labels, (if_true, if_false), strict=True):
            self._start(label)
            value = self._value(arm)
            incoming.append(f"[{value.text}, %{self.block}]")
            self._end(f"br label %{after}")
        self._start(after)
        return self._emit(f"phi {value.type.llvm} {', '.join(incoming)}", value.type)

    def _builtin(self, node: ast.Call) -> Value | None:
        """The calls that are not to a function of the runtime."""
        definitions = self.translator.definitions
        match ast.unparse(node.func), node.args:
            case "cast", [annotation, operand]:
                return self._converted(self._value(operand), self.declared.type_of(annotation))
            case "int" | "float", [operand]:
                return self._converted(self._value(operand), self.declared.type_of(node.func))
            case "min" | "max" as extreme, [left, right]:
                return self._emit(f"call i64 @llvm.s{extreme}.i64({self._value(left)}, {self._value(right)})", INT)
            case "ord", [ast.Constant(str(character))]:
                return self._constant(ord(character))
            case "size_of", [ast.Name(struct)]:
                return self._constant(self.declared.structs[struct].size)
            case "scratch", [length]:
                return Value(self._slot(f"[{self._value(length).text} x i8]", 16), BYTES)
            case "literal", [ast.Constant(str(text))]:
                name = text_symbol(text)
                definitions[name] = text_definition(name, text, self.declared.constants)
                return Value(heap_word(name, self.declared.constants), INT)
            case "the", [ast.Name(struct) as annotation]:
                name, size = symbol("rt:" + struct), self.declared.structs[struct].size
                definitions[name] = Datum(name, f"[{size} x i8]", "zeroinitializer", is_constant=False)
                return Value(name, self.declared.type_of(annotation))
        return None

    def _converted(self, value: Value, kind: Type) -> Value:
        if value.type.llvm == kind.llvm:
            return Value(value.text, kind)
        return self._emit(f"{CONVERSIONS[value.type.llvm, kind.llvm]} {value} to {kind.llvm}", kind)

    def _call(self, name: str, arguments: list[Value]) -> Value:
        if (stand_in := name.replace("libc.", "libc_")) in self.declared.functions:
            name = stand_in
        function = self.declared.functions[name]
        result = self.declared.type_of(function.returns)
        if decorator(function, "exported") is not None:
            raise SubsetError(f"{self.function.name}: {name} can be called only from outside")
        if "." in name:
            return self._call_foreign(function, arguments, result)
        if function.args.vararg:
            fixed = len(function.args.args)
            arguments = [*arguments[:fixed], self._packed(arguments[fixed:])]
        instructions, text = self.translator.native(name).use([each.text for each in arguments], self._fresh("$t"))
        self.lines += [line.strip() for line in instructions.splitlines()]
        return Value(text, result)

    def _packed(self, values: list[Value]) -> Value:
        """A function of the runtime's gets its further arguments as a row of words, which is a va_list on Windows."""
        row = Value(self._slot(f"[{len(values)} x i64]"), POINTER)
        for index, value in enumerate(values):
            self.lines.append(f"store {value}, ptr {self._offset(row, 'i64', str(index))}")
        return row

    def _call_foreign(self, function: ast.FunctionDef, arguments: list[Value], result: Type) -> Value:
        types = self.declared.parameter_types(function)
        parameters = ", ".join([kind.stored for kind in types] + ["..."] * bool(function.args.vararg))
        attributes = " ".join(["nounwind", *(decorator(function, "extern") or [])])
        name = symbol(function.name.removesuffix("_"))
        self.translator.definitions[name] = Function(name, f"{result.stored} {name}({parameters}) {attributes}")
        fixed = [self._narrowed(value, kind) for value, kind in zip(arguments, types, strict=False)]
        listed = ", ".join([*fixed, *map(str, arguments[len(types) :])])
        call = f"call {result.stored} ({parameters}) {name}({listed})"
        if result == VOID:
            self.lines.append(call)
            return Value("", VOID)
        return self._widened(self._emit(call, result))

    def _unsupported(self, node: ast.AST) -> SubsetError:
        return SubsetError(f"{self.function.name}: {ast.unparse(node)} is outside the subset")
