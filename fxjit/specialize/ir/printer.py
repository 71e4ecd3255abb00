"""A routine as text, with the lines of Fx that it came from.

    routine count(int)(%n: int) -> int
    b0:
      ; count.fx:1  count: ?(n){n=0: 0, 1+count(n-1)}
      %1 = int_equal %n, 0
      branch %1, b1, b2

An operand that is taken over, and not just borrowed, has a `!` after it.
"""

from fxjit.core import nodes as core
from fxjit.core.literals import Shape, spell, spell_number
from fxjit.core.source import Place
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Var
from fxjit.specialize.ir.reasons import Reason

LONGEST_CONSTANT = 40


def print_routine(routine: ir.Routine, folds_rare_paths: bool = False) -> str:
    return Printer(routine, folds_rare_paths).text()


class Printer:
    def __init__(self, routine: ir.Routine, folds_rare_paths: bool) -> None:
        self.routine, self.folds_rare_paths = routine, folds_rare_paths
        self.blocks = sorted(routine.blocks(), key=lambda block: block.is_cold)
        self.labels = {block: f"{'rare' if block.is_cold else 'b'}{n}" for n, block in enumerate(self.blocks)}
        self.names: dict[Var, str] = {}
        self.taken: set[str] = set()

    def text(self) -> str:
        routine = self.routine
        results = ", ".join(rep.value for rep in routine.results) if routine.is_specialised else "word"
        lines = [f"routine {routine.name}{self._parameters(routine.parameters) or '()'} -> {results or 'never'}"]
        for block in self.blocks:
            heading = f"{self.labels[block]}{self._parameters(block.parameters)}:"
            if block.is_cold and self.folds_rare_paths:
                lines.append(f"{heading}  ; {self._summary(block)}")
            else:
                lines += [heading, *self._body(block)]
        return "\n".join(lines) + "\n"

    def _summary(self, block: Block) -> str:
        callees = [each.callee.name for each in block.instructions if isinstance(each, ir.Invoke)]
        if isinstance(block.end, ir.Jump):
            return f"rare, and goes on to {self.labels[block.end.target]}"
        return f"rare: finished by {', '.join(dict.fromkeys(callees))}" if callees else "rare: hands on an odd result"

    def _body(self, block: Block) -> list[str]:
        lines, shown = [], None
        for node in (*block.instructions, block.end):
            place = node.origin and node.origin.place
            if place and shown != (shown := (place.source, place.line)):
                lines.append(f"  ; {place.excerpt}")
            lines.append("  " + self._node(node))
        return lines

    def _node(self, node: ir.Instruction | ir.Terminator) -> str:
        results = ", ".join(map(self._operand, ir.variables_defined(node)))
        left = results and f"{results} = "
        match node:
            case ir.Op(_, name, operands, consumed):
                return f"{left}{name} {self._operands(operands, consumed)}".rstrip()
            case ir.Guard(condition, failure, reason):
                return f"guard {self._operand(condition)} else {self.labels[failure]}{_remark(reason)}"
            case ir.Invoke(_, callee, operands, odd):
                return f"{left}call {self._call(callee, operands)}" + (f" else {self.labels[odd]}" if odd else "")
            case ir.TailInvoke(callee, operands):
                return "; then ".join([f"tail call {self._call(callee, operands)}", *map(self._node, node.after)])
            case ir.Jump(target, operands, reason):
                passed = f"({self._operands(operands)})" if operands else ""
                return f"jump {self.labels[target]}{passed}{_remark(reason)}"
            case ir.Branch(condition, if_true, if_false):
                return f"branch {self._operand(condition)}, {self.labels[if_true]}, {self.labels[if_false]}"
            case ir.Return(operands):
                return f"return {self._operands(operands)}"
            case ir.ReturnOdd(word):
                return "return odd" + ("" if word is None else f" {self._operand(word)}")

    def _call(self, callee: ir.Routine, operands: list[Operand]) -> str:
        taken = [i for i, each in enumerate(callee.parameters) if each.is_counted and not each.is_borrowed]
        return f"{callee.name} with {self._operands(operands, tuple(taken)) or 'nothing'}"

    def _parameters(self, variables: list[Var]) -> str:
        listed = [
            f"{self._operand(each)}: {'borrowed ' * (each.is_borrowed and each.is_counted)}{each.rep.value}"
            for each in variables
        ]
        return f"({', '.join(listed)})" if listed else ""

    def _operands(self, operands: list[Operand], consumed: tuple[int, ...] = ()) -> str:
        is_taken = [index in consumed and ir.rep_of(each) is not ir.Rep.INT for index, each in enumerate(operands)]
        return ", ".join(self._operand(each) + "!" * taken for each, taken in zip(operands, is_taken, strict=True))

    def _operand(self, operand: Operand) -> str:
        match operand:
            case Var():
                if operand not in self.names:
                    is_free = operand.name and operand.name not in self.taken
                    self.names[operand] = operand.name if is_free else f"{operand.name}.{len(self.names)}".lstrip(".")
                    self.taken.add(operand.name)
                return "%" + self.names[operand]
            case bool():
                return str(operand).lower()
            case float():
                return repr(operand) if operand.is_integer() else spell_number(operand)
            case ir.Static(ir.Aggregate(shape, parts)):
                return f"{shape.type_name if shape else ''}{{{len(parts)} constants}}"
            case ir.Static(core.Function(name)) | core.Function(name) | core.Global(name) | Shape(name):
                return f"@{name}"
            case ir.Static(ir.Failure(message)):
                return repr(message[:LONGEST_CONSTANT])
            case ir.Static(value):
                text = " ".join(spell(value).splitlines())  # type: ignore[arg-type]
                return text if len(text) <= LONGEST_CONSTANT else text[:LONGEST_CONSTANT] + "..."
            case ir.RowFormat(shape, parts, storage):
                return f"@rows of {shape.type_name if shape else len(parts)} {storage}".rstrip()
            case Place():
                return f"@{operand.line}:{operand.column}"
            case ir.NumberOf(function):
                return self._operand(function)
            case ir.Dispatch(symbol):
                return f"@{symbol.strip()}"
        return str(operand)


def _remark(reason: Reason | None) -> str:
    return f"  ; {reason.text}" if reason else ""
