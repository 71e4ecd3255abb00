"""Finds operators in the user's code that are undefined whenever they run.

The types that guide specialisation are guesses, and a warning needs proof. So this is an inference of its own, and a
simple one: the set of type names that an expression can have, whatever path was taken. Any expression can also be an
error, and an operator hands that on, so errors are left out of the sets.
"""

from collections import OrderedDict
from itertools import product

from fxjit.core import nodes as core
from fxjit.core.diagnostics import Diagnostic
from fxjit.core.literals import Int32, Truth
from fxjit.core.operators import ANY_TYPE, signature
from fxjit.core.walk import children, descendants

Names = frozenset[str]
Root = core.Function | core.Global
NONE: Names = frozenset()
UNKNOWN: Names = frozenset([ANY_TYPE])
CONSTANTS = {float: "_num", str: "_str", Truth: "_bool", Int32: "_int32"}
RESULTS = {
    "num": "_num",
    "int": "_num",
    "flag": "_bool",
    "bool": "_bool",
    "str": "_str",
    "list": "_list",
    "dict": "_dict",
}
DEEPEST_LIBRARY_CALL = 4


def always_undefined(program: core.Program) -> list[Diagnostic]:
    inference = Inference(program)
    warnings = []
    for use, operands in inference.operands.items():
        combinations = list(product(*map(sorted, operands)))
        is_certain = combinations and not any(ANY_TYPE in names for names in operands)
        if is_certain and not any(program.user_operators.resolve(use.symbol, types) for types in combinations):
            spelled = signature(use.symbol, combinations[0])
            warnings.append(
                Diagnostic(
                    f"this always gives the error '{spelled} is undefined.'",
                    use.place,
                    _hint(use, combinations[0]),
                    "warning",
                )
            )
    return warnings


def _hint(use: core.Operate, types: tuple[str, ...]) -> str:
    if use.symbol == "+" and "_str" in types:
        return "str(x) makes a string of any value, and num(s) a number of a string"
    if "_bool" in types and "_num" in types:
        return "operators group from the left, so a<b&(c<d) needs its parentheses"
    return f"define it with {signature(use.symbol, types)}: ?({'a,b' if types[1:] else 'a'}){{...}}"


class Inference:
    """`known` holds the sets for the user's parameters, globals and results, which only grow."""

    def __init__(self, program: core.Program) -> None:
        self.program = program
        self.known: dict[object, Names] = {}
        self.operands: dict[core.Operate, list[Names]] = {}
        # Those of the library's calls. One that has reached a user's operator holds only for the present root.
        self._results: dict[tuple[object, ...], Names] = {}
        self._passing_results: dict[tuple[object, ...], Names] = {}
        self._reads = 0
        self._open_up_callbacks()
        # Each definition, step or inner function is gone through again whenever a set that it has read grows.
        self._readers: dict[object, dict[Root, None]] = {}
        roots: list[Root] = [*program.steps, *program.names.values()]
        self._pending = OrderedDict((root, None) for root in roots)
        self._met = set(roots)
        while self._pending:
            self._root = root = self._pending.popitem(last=False)[0]
            self._passing_results = {}
            self._grow(root, self._names(root.body, self.known, 0))

    def _read(self, key: object) -> Names:
        self._reads += 1
        self._readers.setdefault(key, {})[self._root] = None
        return self.known.get(key, NONE)

    def _open_up_callbacks(self) -> None:
        """A function may be given anything, unless it is called, and only ever called, with all of its arguments."""
        called: set[core.Function] = set()
        escaping = {each.function for each in self.program.user_operators.definitions.values()}
        pending: list[core.Expression] = [*self.program.steps]
        pending += [
            each.body.body if isinstance(each.body, core.Function) else each.body
            for each in self.program.names.values()
        ]
        functions = [each.body for each in self.program.names.values() if isinstance(each.body, core.Function)]
        while pending:
            callees = set()
            for node in descendants(pending.pop()):
                if isinstance(node, core.Call) and (callee := _callee(node)):
                    callees.add(node.callee)
                    called.add(callee)
                elif node not in callees and isinstance(node, core.Function | core.Read):
                    escaping.add(node if isinstance(node, core.Function) else node.target.function)
                if isinstance(node, core.Function):
                    functions.append(node)
                    pending.append(node.body)
        for function in functions:
            if function in escaping or function not in called:
                self.known.update(dict.fromkeys(function.parameters, UNKNOWN))

    def _grow(self, key: object, names: Names) -> None:
        if not names <= self.known.get(key, NONE):
            self.known[key] = self.known.get(key, NONE) | names
            self._pending.update(self._readers.get(key, {}))

    def _names(self, node: core.Expression, variables: dict[object, Names], depth: int) -> Names:
        if isinstance(node, core.Let):
            bound = self._names(node.value, variables, depth)
            if variables is self.known:
                self._grow(node.variable, bound)
            else:
                variables[node.variable] = bound
            return self._names(node.body, variables, depth)
        parts = [self._names(child, variables, depth) for child in children(node)]
        match node:
            case core.Constant(value):
                return frozenset([CONSTANTS[type(value)]])
            case core.Variable():
                return self._read(node) if variables is self.known else variables.get(node, NONE)
            case core.Function():
                if node.place and node not in self._met:
                    self._met.add(node)
                    self._pending[node] = None
                return frozenset(["_func"])
            case core.Read(target):
                return self._read(target) if target.place else self._names(target.body, {}, depth)
            case core.MakeList():
                return frozenset(["_list"])
            case core.MakeObject(shape):
                return frozenset([shape.type_name])
            case core.Change():
                return parts[0]
            case core.Cases(clauses):
                results = [parts[2 * i + 1] for i, clause in enumerate(clauses) if not _hands_on_error(*clause)]
                return NONE.union(*results, *parts[2 * len(clauses) :])
            case core.Primitive(row):
                if row.result in RESULTS:
                    return frozenset([RESULTS[row.result]])
                return (
                    NONE
                    if row.result == "err"
                    else parts[0] & {"_str", "_list", ANY_TYPE}
                    if row.result == "seq"
                    else UNKNOWN
                )
            case core.Call() if callee := _callee(node):
                return self._result(callee, parts[1:], depth)
            case core.Operate():
                return self._operate(node, parts, depth)
        return UNKNOWN

    def _operate(self, use: core.Operate, operands: list[Names], depth: int) -> Names:
        if use.place:
            self.operands[use] = operands
        table = self.program.operators(use)
        # An error is left out only where the library's definitions are what hand it on.
        handles_errors = any(
            each.place and "_err" in types for types, each in table.of(use.symbol, len(operands)).items()
        )
        if handles_errors or any(ANY_TYPE in names for names in operands):
            self.operands.pop(use, None)
            return UNKNOWN
        result = NONE
        for types in product(*operands):
            if definition := table.resolve(use.symbol, types):
                function, arguments = definition.function, [frozenset([name]) for name in types]
                is_exact = function and len(function.parameters) == len(types)
                result |= self._result(function, arguments, depth) if function and is_exact else UNKNOWN
        return result

    def _result(self, function: core.Function, arguments: list[Names], depth: int) -> Names:
        if function.place:
            for parameter, names in zip(function.parameters, arguments, strict=True):
                self._grow(parameter, names)
            return self._read(function)
        # The library is looked into afresh for each call, so that one call's types do not spoil another's.
        if depth > DEEPEST_LIBRARY_CALL:
            return UNKNOWN
        key = (function, depth, *arguments)
        if key in self._results:
            return self._results[key]
        if key in self._passing_results:
            self._reads += 1
            return self._passing_results[key]
        reads = self._reads
        names = self._names(function.body, dict(zip(function.parameters, arguments, strict=True)), depth + 1)
        (self._results if self._reads == reads else self._passing_results)[key] = names
        return names


def _callee(call: core.Call) -> core.Function | None:
    callee = call.callee.target.function if isinstance(call.callee, core.Read) else call.callee
    return callee if isinstance(callee, core.Function) and len(callee.parameters) == len(call.arguments) else None


def _hands_on_error(guard: core.Expression, result: core.Expression) -> bool:
    match guard, result:
        case core.Primitive(test, [tested]), core.Primitive(wrapper, [given]):
            return (test.name, wrapper.name) == ("is_err", "rare") and tested is given
    return False
