"""A routine of typed core as an LLVM function.

Every function takes the run first. A specialised one returns its results and a bit that is false if the result
is odd. Only the first results come back in registers, as many as every target has; the rest pass through the run.
"""

from fxjit.codegen.data import GUARDS, CountedGuard, Data
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.native import Runtime
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir import reasons
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.ownership import RELEASES, RETAINS

RESULTS_IN_REGISTERS = 2
INT_ARGUMENT_REGISTERS = 5
FLOAT_ARGUMENT_REGISTERS = 8
TO_WORD = {Rep.FLOAT: "box_num", Rep.FLAG: "box_flag"}
FROM_WORD = {Rep.FLOAT: "unbox_num", Rep.FLAG: "is_true"}
LIKELY = "!1000"
WEIGHTS = {None: "", True: ", !prof !1001", False: ", !prof !1002"}
METADATA = f"""{LIKELY} = !{{!"branch_weights", i32 100000, i32 1}}
!1001 = !{{!"branch_weights", i32 200, i32 1}}
!1002 = !{{!"branch_weights", i32 1, i32 200}}
"""


def _result_type(routine: ir.Routine) -> str:
    if not routine.is_specialised:
        return "i64"
    return "{" + ", ".join([*[rep.register for rep in routine.results[:RESULTS_IN_REGISTERS]], "i1"]) + "}"


def declaration(routine: ir.Routine, data: Data) -> str:
    return f"declare hidden fastcc i64 {data.routine(routine)}(ptr, i64, i64) nounwind\n"


def _convention(routine: ir.Routine) -> str:
    return "tailcc" if routine.on_tail_cycle else "fastcc"


def _passed_directly(routine: ir.Routine) -> list[Var]:
    """LLVM gets some tail calls wrong that have arguments on the stack, so those go through the run instead."""
    if not routine.on_tail_cycle:
        return routine.parameters
    floats = [each for each in routine.parameters if each.rep is Rep.FLOAT][:FLOAT_ARGUMENT_REGISTERS]
    others = [each for each in routine.parameters if each.rep is not Rep.FLOAT][:INT_ARGUMENT_REGISTERS]
    return [each for each in routine.parameters if each in floats or each in others]


class RoutineWriter:
    def __init__(self, routine: ir.Routine, data: Data, runtime: Runtime, debug: DebugInfo | None = None) -> None:
        self.routine = routine
        self.debug = debug
        self.origins: dict[Block, ir.Origin | None] = {}  # For a node without one, that of what went before it.
        self.line_end = "\n"
        self.data = data
        self.runtime = runtime
        self.arrivals: dict[Block, list[tuple[str, int]]] = {}
        self.names: dict[Var, str] = {}
        self.taken = {"run"}
        self.count = 0
        self.lines: list[str] = []
        self.label = ""
        self.is_cold = False
        self.blocks = routine.blocks()
        self.labels = {block: f".{'rare' if block.is_cold else 'b'}{n}" for n, block in enumerate(self.blocks)}
        self.incoming: dict[Block, list[tuple[str, list[str]]]] = {}

    def write(self) -> str:
        routine = self.routine
        direct = [f"{each.rep.register} {self._define(each)}" for each in _passed_directly(routine)]
        parameters = ", ".join(["ptr %run", *direct])
        bodies = {block: self._block(block) for block in self.blocks}
        attributes = "nounwind" if routine.is_specialised else "nounwind noinline optnone"
        if self.debug:
            attributes += f" !dbg {self.debug.routine(routine)}"
        signature = f"{_convention(routine)} {_result_type(routine)} {self.data.routine(routine)}({parameters})"
        parts = [f"define internal {signature} {attributes} {{\n"]
        for block in sorted(self.blocks, key=lambda block: block.is_cold):
            parts.append(self.labels[block] + ":\n")
            for index, parameter in enumerate(block.parameters):
                sources = ", ".join([f"[{values[index]}, %{label}]" for label, values in self.incoming[block]])
                name, kind = self.names[parameter], parameter.rep.register
                phi = f"{name}.i32 = phi i32" if parameter.rep is Rep.INT32 else f"{name} = phi {kind}"
                parts.append(f"  {phi} {sources}\n")
            parts += bodies[block]
        return "".join(parts) + "}\n"

    def _fresh(self) -> str:
        self.count += 1
        return f"%.{self.count}"

    def _define(self, variable: Var) -> str:
        name = variable.name
        while not name or name in self.taken:
            name = variable.name + self._fresh()[1:]
        self.names[variable] = f"%{name}"
        self.taken.add(name)
        return self.names[variable]

    def _spell(self, operand: Operand) -> str:
        return self.names[operand] if isinstance(operand, Var) else self.data.spell(operand)

    def _line(self, text: str) -> None:
        self.lines.append(f"  {text}{self.line_end}")

    def _block(self, block: Block) -> list[str]:
        self.lines, self.label = [], self.labels[block]
        self.is_cold = block.is_cold or not self.routine.is_specialised
        for parameter in block.parameters:
            self._define(parameter)
        origin = self.origins.get(block)
        self._use_origin(block, origin)
        self._count_failure(block)
        for name in (self.names[each] for each in block.parameters if each.rep is Rep.INT32):
            self._line(f"{name} = sext i32 {name}.i32 to i64")
        if block is self.routine.start:
            for index, parameter in enumerate(self.routine.parameters):
                if parameter not in self.names:
                    self._take_from_run(index, parameter)
        for instruction in block.instructions:
            origin = self._locate(block, instruction, origin)
            if isinstance(instruction, ir.Op):
                self._op(instruction)
            elif isinstance(instruction, ir.Guard):
                self._guard(self._spell(instruction.condition), instruction.failure, instruction)
            else:
                self._invoke(instruction)
        self._locate(block, block.end, origin)
        self._end(block.end)
        return self.lines

    def _locate(self, block: Block, node: ir.Instruction | ir.Terminator, before: ir.Origin | None) -> ir.Origin | None:
        """Has the lines that follow say where they come from."""
        if not self.debug:
            return None
        is_count = isinstance(node, ir.Op) and node.name in RETAINS + RELEASES
        origin = before if is_count or (self.routine.is_users and not node.origin) else node.origin
        self._use_origin(block, origin)
        self.origins.update(dict.fromkeys(ir.targets(node), origin))
        return origin

    def _use_origin(self, block: Block, origin: ir.Origin | None) -> None:
        if self.debug:
            self.line_end = f", !dbg {self.debug.location(self.routine, origin, block.is_cold)}\n"

    def _go_to(self, target: Block, guard: ir.Guard | ir.Jump | None = None) -> str:
        """The target's label. It will tell the run which guard has failed, by a phi of their numbers."""
        number = 0
        if guard and guard.reason:
            place = guard.origin.place if guard.origin else None
            family = (isinstance(guard, ir.Guard) and guard.family) or self.routine.family
            if remedy := reasons.remedy(guard.reason, place, family):
                self.data.guards.append(CountedGuard(place or self.routine.called_from, guard.reason, remedy))
                number = len(self.data.guards)
        self.arrivals.setdefault(target, []).append((self.label, number))
        return "%" + self.labels[target]

    def _count_failure(self, block: Block) -> None:
        if any(number for _, number in self.arrivals.get(block, ())):
            number, sources = self._fresh(), [f"[{number}, %{label}]" for label, number in self.arrivals[block]]
            self.lines.append(f"  {number} = phi i64 {', '.join(sources)}\n")
            self._native("note_failed_guard", GUARDS, number)

    def _op(self, op: ir.Op) -> None:
        result = self._native(op.name, *[self._spell(operand) for operand in op.operands])
        if op.result:
            self.names[op.result] = result

    def _native(self, name: str, *arguments: str) -> str:
        native = self.runtime.functions[name]
        text, result = native.use(("%run", *arguments) if native.takes_run else arguments, self._fresh(), self.is_cold)
        self.lines.append(text.replace("\n", self.line_end) if self.debug else text)
        return result

    def _guard(self, condition: str, failure: Block, guard: ir.Guard | None = None) -> None:
        otherwise, self.label = self._go_to(failure, guard), self._fresh()[1:] + ".ok"
        self._line(f"br i1 {condition}, label %{self.label}, label {otherwise}, !prof {LIKELY}")
        self.lines.append(self.label + ":\n")

    def _call(self, callee: ir.Routine, operands: list[Operand], prefix: str = "") -> str:
        direct, typed = _passed_directly(callee), ["ptr %run"]
        for index, (parameter, operand) in enumerate(zip(callee.parameters, operands, strict=True)):
            if parameter in direct:
                typed.append(f"{parameter.rep.register} {self._spell(operand)}")
            else:
                self._put_in_run(index, parameter.rep, self._spell(operand))
        arguments = ", ".join(typed)
        result = self._fresh()
        target = f"{_convention(callee)} {_result_type(callee)} {self.data.routine(callee)}"
        # Inlining into code that runs a few times would gain nothing, and compile the callee twice.
        suffix = (
            " noinline" if self.routine.is_specialised and (callee.is_too_deep or not self.routine.is_repeated) else ""
        )
        if callee.is_inner_loop and self.routine.is_repeated:
            suffix = " alwaysinline"
        self._line(f"{result} = {prefix}call {target}({arguments}){suffix}")
        return result

    def _invoke(self, call: ir.Invoke) -> None:
        returned = self._call(call.callee, call.operands)
        if call.odd is None:
            self.names[call.results[0]] = returned
            return
        whole, is_usual = f"{_result_type(call.callee)} {returned}", self._fresh()
        self._line(f"{is_usual} = extractvalue {whole}, {min(len(call.results), RESULTS_IN_REGISTERS)}")
        self._guard(is_usual, call.odd)
        for index, result in enumerate(call.results):
            if index < RESULTS_IN_REGISTERS:
                self._line(f"{self._define(result)} = extractvalue {whole}, {index}")
            else:
                self._take_from_run(index, result)

    def _put_in_run(self, index: int, rep: Rep, value: str) -> None:
        self._native("set_argument", str(index), self._native(TO_WORD[rep], value) if rep in TO_WORD else value)

    def _take_from_run(self, index: int, variable: Var) -> None:
        word, rep = self._native("argument", str(index)), variable.rep
        self.names[variable] = self._native(FROM_WORD[rep], word) if rep in FROM_WORD else word

    def _end(self, end: ir.Terminator) -> None:
        match end:
            case ir.Jump(target, operands):
                self.incoming.setdefault(target, []).append(
                    (self.label, list(map(self._passed, operands, target.parameters)))
                )
                self._line(f"br label {self._go_to(target, end)}")
            case ir.Branch(condition, if_true, if_false, likely):
                labels = f"label {self._go_to(if_true)}, label {self._go_to(if_false)}"
                self._line(f"br i1 {self._spell(condition)}, {labels}{WEIGHTS[likely]}")
            case ir.Return(operands):
                self._return([self._spell(operand) for operand in operands])
            case ir.ReturnOdd(word):
                if word is not None:
                    self._native("set_odd_result", self._spell(word))
                unused = [f"{rep.register} undef" for rep in self.routine.results[:RESULTS_IN_REGISTERS]]
                self._line(f"ret {_result_type(self.routine)} {{{', '.join([*unused, 'i1 false'])}}}")
            case ir.TailInvoke(callee, operands, after=after):
                returned = self._call(callee, operands, "musttail " if self.routine.jumps_to(callee) else "")
                for op in after:
                    self._op(op)
                self._line(f"ret {_result_type(self.routine)} {returned}")

    def _passed(self, operand: Operand, parameter: Var) -> str:
        if parameter.rep is not Rep.INT32:
            return self._spell(operand)
        self._line(f"{(narrow := self._fresh())} = trunc i64 {self._spell(operand)} to i32")
        return narrow

    def _return(self, results: list[str]) -> None:
        kind = _result_type(self.routine)
        if not self.routine.is_specialised:
            self._line(f"ret i64 {results[0]}")
            return
        fields = []
        for index, (rep, result) in enumerate(zip(self.routine.results, results, strict=True)):
            if index < RESULTS_IN_REGISTERS:
                fields.append(f"{rep.register} {result}")
            else:
                self._put_in_run(index, rep, result)
        whole = "poison"
        for index, field in enumerate([*fields, "i1 true"]):
            partial, whole = whole, self._fresh()
            self._line(f"{whole} = insertvalue {kind} {partial}, {field}, {index}")
        self._line(f"ret {kind} {whole}")
