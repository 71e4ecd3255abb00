"""What the runtime's files declare: constants, structs and the signatures of functions.

The files share one namespace, apart from those of libraries, so imports are followed only to read constants before
their uses. The files of another operating system are left out.
"""

import ast
from pathlib import Path
from typing import NamedTuple

from fxjit.core.files import bundled


class Type(NamedTuple):
    """`stored` is the LLVM type in memory. A pointer has the name of its struct, or the type of its elements.

    Two accesses with different `tag`s never touch the same memory, and LLVM is told so.
    """

    stored: str
    tag: str = ""
    struct: str | None = None
    element: "Type | None" = None

    @property
    def llvm(self) -> str:
        """The LLVM type in a register."""
        return "i64" if self.stored in ("i8", "i16", "i32") else self.stored

    @property
    def size(self) -> int:
        return {"i8": 1, "i16": 2, "i32": 4}.get(self.stored, 8)

    @property
    def widening(self) -> str:
        return "sext" if self.tag == "I32" else "zext"


BRIDGE = "python"  # The folder that needs CPython, as no executable may.
FOREIGN = ("libc", "glibc", "win32", "cpython")
FIRST = ("machine", "system")
INT = Type("i64", "int")
FLOAT = Type("double", "float")
BOOL = Type("i1")
VOID = Type("void")
POINTER = Type("ptr", "pointer")
BYTES = Type("ptr", "pointer", element=Type("i8", "U8"))
NAMED_TYPES = {
    "int": INT,
    "float": FLOAT,
    "bool": BOOL,
    "None": VOID,
    "NoReturn": VOID,
    "object": POINTER,
    "Struct": POINTER,
    "Bytes": BYTES,
    "bytes": BYTES,
    "Word": Type("i64", "Word"),
    "Raw": Type("i64", "Raw"),
    "U8": Type("i8", "U8"),
    "U16": Type("i16", "U16"),
    "U32": Type("i32", "U32"),
    "I32": Type("i32", "I32"),
}


class Field(NamedTuple):
    offset: int
    type: Type
    tag: str
    is_array: bool


class Layout(NamedTuple):
    fields: dict[str, Field]
    size: int


class SubsetError(Exception):
    """The runtime uses something outside the subset."""


class Declarations:
    def __init__(self, flavour: dict[str, int], with_bridge: bool) -> None:
        self.constants: dict[str, int] = flavour
        self.functions: dict[str, ast.FunctionDef] = {}
        self.structs: dict[str, Layout] = {}
        self._read_files: set[Path] = set()
        self._alien = ("linux_", "glibc") if flavour["IS_WINDOWS"] else ("windows_", "win32")
        for path in sorted(Path(bundled("runtime")).glob("*/*.py*"), key=lambda x: (x.parent.name not in FIRST, x)):
            if with_bridge or path.parent.name != BRIDGE:
                self._read(path)

    def _read(self, path: Path) -> None:
        if path in self._read_files or path.suffix not in (".py", ".pyi") or not path.exists():
            return
        if path.name.startswith(self._alien):
            return
        self._read_files.add(path)
        file_name = path.name
        # Under -OO, a newer Python's `ast.parse` puts `pass` in place of a body that is only a docstring.
        tree = compile(path.read_text(encoding="utf-8"), file_name, "exec", ast.PyCF_ONLY_AST, optimize=0)
        assert isinstance(tree, ast.Module)
        for node in tree.body:
            if isinstance(node, ast.ImportFrom) and node.level and node.module:
                self._read(path.parents[node.level - 1] / f"{node.module.replace('.', '/')}.py")
            elif isinstance(node, ast.FunctionDef):
                name = f"{path.stem}.{node.name}" if path.stem in FOREIGN else node.name
                if self.functions.setdefault(name, node) is not node:
                    raise SubsetError(f"{file_name}: {name} is defined in another file too")
            elif file_name.endswith(".pyi"):
                continue
            elif isinstance(node, ast.ClassDef):
                if self.structs.setdefault(node.name, layout := self._layout(node)) is not layout:
                    raise SubsetError(f"{file_name}: {node.name} is defined in another file too")
            elif isinstance(node, ast.Assign):
                name, value = ast.unparse(node.targets[0]), self._constant(node.value)
                if self.constants.setdefault(name, value) != value:
                    raise SubsetError(f"{file_name}: {name} has another value in another file")

    def _constant(self, node: ast.expr) -> int:
        structs = {**self.structs, "size_of": lambda layout: layout.size}
        return int(eval(compile(ast.Expression(node), "<runtime>", "eval"), structs, self.constants))

    def _layout(self, node: ast.ClassDef) -> Layout:
        base = self.structs.get(ast.unparse(node.bases[0]), Layout({}, 0))
        fields, offset = dict(base.fields), base.size
        for statement in node.body:
            if not isinstance(statement, ast.AnnAssign):
                continue
            name = ast.unparse(statement.target)
            tag = f"{node.name}.{name}"
            count: int | None
            match statement.annotation:
                case ast.Subscript(ast.Name("Annotated"), ast.Tuple([ast.Subscript(_, element), length])):
                    kind, count = self.type_of(element), self._constant(length)
                case ast.Subscript(ast.Name("Array"), element):
                    kind, count = self.type_of(element), 0
                case annotation:
                    kind, count = self.type_of(annotation), None
            offset += -offset % kind.size
            fields[name] = Field(offset, kind, tag, count is not None)
            offset += kind.size * (1 if count is None else count)
        return Layout(fields, offset)

    def type_of(self, annotation: ast.expr | None) -> Type:
        match annotation:
            case ast.Subscript(ast.Name("Ptr"), element):
                return POINTER._replace(element=self.type_of(element))
            case ast.Name(name) | ast.Constant(name):
                return NAMED_TYPES.get(str(name)) or POINTER._replace(struct=str(name))
        raise SubsetError(f"no type in the subset: {annotation and ast.unparse(annotation)}")

    def parameter_types(self, function: ast.FunctionDef) -> list[Type]:
        return [self.type_of(parameter.annotation) for parameter in function.args.args]


def decorator(function: ast.FunctionDef, name: str) -> list[str] | None:
    """The arguments of a decorator, or None if the function does not have it."""
    for node in function.decorator_list:
        match node:
            case ast.Name(found) if found == name:
                return []
            case ast.Call(ast.Name(found), arguments) if found == name:
                return [ast.literal_eval(argument) for argument in arguments]
    return None
