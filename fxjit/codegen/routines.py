"""A routine of typed core as an LLVM function.

Its returns meet in one block, with a phi for each result: once it is inlined, LLVM sees through those, but not through
a phi of structs.
"""

from fxjit.codegen.conventions import convention, passed_directly, result_fields, result_type, returned_directly
from fxjit.codegen.data import Data
from fxjit.codegen.debug_info import DebugInfo
from fxjit.codegen.definitions import Function
from fxjit.codegen.native import Runtime
from fxjit.codegen.numbering import GuardSite
from fxjit.core.source import Place
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.operations import Does
from fxjit.specialize.ir.ownership import RELEASES, RETAINS

TO_WORD = {Rep.FLOAT: "box_num", Rep.FLAG: "box_flag"}
FROM_WORD = {Rep.FLOAT: "unbox_num", Rep.FLAG: "is_true"}
LIKELY = "!1000"
ONLY_READ = "!1005"
ROLLED = "!1006"
SCALAR = "!1007"
WEIGHTS = {None: "", True: ", !prof !1001", False: ", !prof !1002"}
UNPREDICTABLE = ", !unpredictable !{}"
METADATA = f"""{LIKELY} = !{{!"branch_weights", i32 100000, i32 1}}
!1001 = !{{!"branch_weights", i32 200, i32 1}}
!1002 = !{{!"branch_weights", i32 1, i32 200}}
!1003 = distinct !{{!1003, !"a main loop"}}
!1004 = distinct !{{!1004, !1003, !"lists that are only read"}}
{ONLY_READ} = !{{!1004}}
{ROLLED} = distinct !{{{ROLLED}, !{{!"llvm.loop.unroll.runtime.disable"}}}}
{SCALAR} = distinct !{{{SCALAR}, !{{!"llvm.loop.isvectorized", i32 1}}}}
"""


def declaration(routine: ir.Routine, data: Data) -> Function:
    """Of generic code in the base."""
    return Function(name := data.routine(routine), f"hidden fastcc i64 {name}(ptr, i64, i64) nounwind")


def _sources(arrivals: list[tuple[str, list[str]]], index: int) -> str:
    return ", ".join([f"[{values[index]}, %{label}]" for label, values in arrivals])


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
        self.returns: list[tuple[str, list[str]]] = []

    def write(self) -> Function:
        routine = self.routine
        direct = [f"{each.rep.register} {self._define(each)}" for each in passed_directly(routine)]
        parameters = ", ".join(["ptr %run", *direct])
        bodies = {block: self._block(block) for block in self.blocks}
        attributes = "nounwind" if routine.is_specialised else "nounwind noinline optnone"
        symbol, debug_node = self.data.routine(routine), self.debug.routine(routine) if self.debug else ""
        head, parts = f"{convention(routine)} {result_type(routine)} {symbol}({parameters}) {attributes}", []
        for block in sorted(self.blocks, key=lambda block: block.is_cold):
            parts.append(self.labels[block] + ":\n")
            for index, parameter in enumerate(block.parameters):
                name, kind = self.names[parameter], parameter.rep.register
                phi = f"{name}.i32 = phi i32" if parameter.rep is Rep.INT32 else f"{name} = phi {kind}"
                parts.append(f"  {phi} {_sources(self.incoming[block], index)}\n")
            parts += bodies[block]
        return Function(symbol, head, "".join(parts + self._last_block()), debug_node=debug_node)

    def _last_block(self) -> list[str]:
        if not self.returns:
            return []
        fields, kind, whole = result_fields(self.routine), result_type(self.routine), "poison"
        names = [self._fresh() for _ in fields]
        self.lines = [".return:\n"]
        self.lines += [f"  {names[i]} = phi {field} {_sources(self.returns, i)}\n" for i, field in enumerate(fields)]
        self._use_origin(self.routine.start, None)
        for index, field in enumerate(fields):
            partial, whole = whole, self._fresh()
            self._line(f"{whole} = insertvalue {kind} {partial}, {field} {names[index]}, {index}")
        self._line(f"ret {kind} {whole}")
        return self.lines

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
        if isinstance(operand, Var):
            return self.names[operand]
        if self.routine.is_watched and isinstance(operand, Place):
            return str(self.data.outline.site(operand) + self.runtime.constants["WATCHED"])
        return self.data.spell(operand)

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
        if block.opens_scope:
            self._line(f"call void @llvm.experimental.noalias.scope.decl(metadata {ONLY_READ})")
        if block is self.routine.start:
            for index, parameter in enumerate(self.routine.parameters):
                if parameter not in self.names:
                    self.names[parameter] = self._from_run(index, parameter.rep)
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
        if guard and guard.reason and guard.reason.guess:
            place = guard.origin.place if guard.origin else None
            family = (isinstance(guard, ir.Guard) and guard.family) or self.routine.family
            own, shown = map(self.data.outline.site, (place, place or self.routine.called_from))
            number = self.data.guard(GuardSite(own, shown, guard.reason, family))
        self.arrivals.setdefault(target, []).append((self.label, number))
        return "%" + self.labels[target]

    def _count_failure(self, block: Block) -> None:
        if any(number for _, number in self.arrivals.get(block, ())):
            number, sources = self._fresh(), [f"[{number}, %{label}]" for label, number in self.arrivals[block]]
            self.lines.append(f"  {number} = phi i64 {', '.join(sources)}\n")
            self._native("note_failed_guard", number)

    def _op(self, op: ir.Op) -> None:
        scope = f", !{'noalias' if op.does is Does.STORE else 'alias.scope'} {ONLY_READ}" if op.is_apart else ""
        result = self._native(op.name, *[self._spell(operand) for operand in op.operands], scope=scope)
        if op.result:
            self.names[op.result] = result
            if op.result.is_pointer:
                self._native("assume_heap", result)

    def _native(self, name: str, *arguments: str, scope: str = "") -> str:
        native = self.runtime.functions[name]
        arguments = ("%run", *arguments) if native.takes_run else arguments
        text, result = native.use(arguments, self._fresh(), self.is_cold, scope)
        self.lines.append(text.replace("\n", self.line_end) if self.debug else text)
        return result

    def _guard(self, condition: str, failure: Block, guard: ir.Guard | None = None) -> None:
        otherwise, usual = self._go_to(failure, guard), self._fresh()[1:] + ".ok"
        self._line(f"br i1 {condition}, label %{usual}, label {otherwise}, !prof {LIKELY}")
        self._start_block(usual)

    def _call(self, callee: ir.Routine, operands: list[Operand], prefix: str = "") -> str:
        direct, typed = passed_directly(callee), ["ptr %run"]
        for index, (parameter, operand) in enumerate(zip(callee.parameters, operands, strict=True)):
            if parameter in direct:
                typed.append(f"{parameter.rep.register} {self._spell(operand)}")
            else:
                self._put_in_run(index, parameter.rep, self._spell(operand))
        arguments = ", ".join(typed)
        result = self._fresh()
        target = f"{convention(callee)} {result_type(callee)} {self.data.routine(callee)}"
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
        direct, is_usual = self._unpacked(call.callee, returned)
        self._guard(is_usual, call.odd)
        for index, result in enumerate(call.results):
            self.names[result] = direct.get(index) or self._from_run(index, result.rep)

    def _unpacked(self, callee: ir.Routine, returned: str) -> tuple[dict[int, str], str]:
        """The results that it returned directly, by their indexes, and the bit that says whether they are there."""
        indexes, whole = returned_directly(callee), f"{result_type(callee)} {returned}"
        names = [self._fresh() for _ in range(len(indexes) + 1)]
        for position, name in enumerate(names):
            self._line(f"{name} = extractvalue {whole}, {position}")
        return dict(zip(indexes, names, strict=False)), names[-1]

    def _put_in_run(self, index: int, rep: Rep, value: str) -> None:
        self._native("set_argument", str(index), self._native(TO_WORD[rep], value) if rep in TO_WORD else value)

    def _from_run(self, index: int, rep: Rep) -> str:
        word = self._native("argument", str(index))
        return self._native(FROM_WORD[rep], word) if rep in FROM_WORD else word

    def _end(self, end: ir.Terminator) -> None:
        match end:
            case ir.Jump(target, operands):
                self.incoming.setdefault(target, []).append(
                    (self.label, list(map(self._passed, operands, target.parameters)))
                )
                hint = "" if end.may_be_unrolled else f", !llvm.loop {ROLLED}"
                hint = hint if end.may_be_vectorised else f", !llvm.loop {SCALAR}"
                self._line(f"br label {self._go_to(target, end)}{hint}")
            case ir.Branch(condition, if_true, if_false, likely, is_whole):
                labels = f"label {self._go_to(if_true)}, label {self._go_to(if_false)}"
                self._line(f"br i1 {self._spell(condition)}, {labels}{WEIGHTS[likely]}{UNPREDICTABLE * is_whole}")
            case ir.Return(operands):
                self._return([self._spell(operand) for operand in operands])
            case ir.ReturnOdd(word):
                if word is not None:
                    self._native("set_odd_result", self._spell(word))
                self._return_odd()
            case ir.TailInvoke():
                self._tail_invoke(end)

    def _tail_invoke(self, call: ir.TailInvoke) -> None:
        routine, callee = self.routine, call.callee
        returned = self._call(callee, call.operands, "musttail " if routine.jumps_to(callee) else "")
        for op in call.after:
            self._op(op)
        if not (routine.is_specialised and (routine.is_inner_loop or callee.is_inner_loop)):
            self._line(f"ret {result_type(routine)} {returned}")
            return
        direct, is_usual = self._unpacked(callee, returned)
        usual, odd = self._fresh()[1:] + ".ok", self._fresh()[1:] + ".rare"
        self._line(f"br i1 {is_usual}, label %{usual}, label %{odd}, !prof {LIKELY}")
        self._start_block(odd)
        self._return_odd()
        self._start_block(usual)
        self._return([direct.get(index) or self._from_run(index, rep) for index, rep in enumerate(callee.results)])

    def _start_block(self, label: str) -> None:
        self.label = label
        self.lines.append(label + ":\n")

    def _passed(self, operand: Operand, parameter: Var) -> str:
        if parameter.rep is not Rep.INT32:
            return self._spell(operand)
        self._line(f"{(narrow := self._fresh())} = trunc i64 {self._spell(operand)} to i32")
        return narrow

    def _return(self, results: list[str]) -> None:
        if not self.routine.is_specialised:
            self._line(f"ret i64 {results[0]}")
            return
        direct = returned_directly(self.routine)
        for index, (rep, result) in enumerate(zip(self.routine.results, results, strict=True)):
            if index not in direct:
                self._put_in_run(index, rep, result)
        self._leave([*[results[index] for index in direct], "true"])

    def _return_odd(self) -> None:
        self._leave([*["undef"] * len(returned_directly(self.routine)), "false"])

    def _leave(self, fields: list[str]) -> None:
        self.returns.append((self.label, fields))
        self._line("br label %.return")
