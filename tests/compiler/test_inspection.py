"""Sight of the compiler: `--only`, the switches for passes, the verifier, failures, and source lines for debuggers."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from harness import ROOT, command, needs_cc, on_terminal, read_until, run

import fxjit
from fxjit.core.limits import VERIFYING_VARIABLE
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode
from fxjit.specialize import pipeline
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.verifier import Malformed, verify
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.rules import numbers
from fxjit.specialize.target import Target

FORMS = ["--emit-llvm", "--emit-asm", "--emit-core"]
SQUARES = """square: ?(x){x*x};
total: ?(xs,i,sum){
  i<len(xs): total(xs, i+1, square(sum)+at(xs,i+1)),
  sum};
twice: ?(xs){map(xs, ?(x){x+x})};
idle: ?(x){x};
main: ?(args){total(twice(range(0,len(args))),0,0)}
"""


def shown(*words, source=SQUARES):
    code, out, err = command(*words, "-", stdin=source)
    assert (code, err) == (0, "")
    return out


@pytest.mark.parametrize("form", FORMS)
def test_only_fib_is_short_and_has_its_source_lines(form):
    code, out, _ = command(form, "--only", "fib", "examples/fib.fx", cwd=ROOT)
    assert (code, len(out.splitlines()) < 300, "\x1b" in out) == (0, True, False)
    assert re.search(r"^  [;#] examples/fib.fx:5  n>=2: fib\(n-1\)\+fib\(n-2\)", out, re.M)


@pytest.mark.parametrize("form", FORMS)
def test_only_shows_where_a_function_was_inlined_and_folds_rare_paths(form):
    out = shown(form, "--only", "square")
    assert "square was inlined into total(" in out
    assert "<stdin>:1  square: ?(x){x*x};" in out
    assert re.search(r"[;#] rare: finished by .*total.generic", out)
    assert not re.search(r"call.*\.generic|<stdin>:5", out)


def test_only_with_several_names_and_with_all():
    both, everything = shown("--emit-llvm", "--only", "twice", "--only", "idle"), shown("--emit-llvm", "--only=user")
    assert "twice.1 was inlined into std:_map(" in both
    assert ("idle has no specialised code" in both, '@"total(' in both, '@"total(' in everything) == (True, False, True)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--emit-llvm", "--only", "sqare"], "did you mean square?"),
        (["--only", "square"], "--only goes with"),
        (["--pass", "versioning=off"], "did you mean loop-versioning?"),
        (["--pass", "reference-counting=off"], "cannot be turned off"),
        (["--pass", "dead-code"], "NAME=off"),
    ],
)
def test_a_bad_switch(words, complaint):
    code, out, err = command(*words, "-", stdin=SQUARES)
    assert (code, out, complaint in err) == (2, "", True)


@pytest.mark.parametrize(("words", "wanted"), [([], b"hint: --only NAME"), (["--only", "fib"], b"\x1b[1;32m  ; ")])
def test_a_terminal_gets_a_hint_or_colours(words, wanted):
    process, terminal = on_terminal("--emit-core", ROOT / "examples/fib.fx", *words, env=os.environ | {"TERM": "xterm"})
    read_until(terminal, wanted)
    process.kill()
    process.wait()
    os.close(terminal)


def test_passes_are_listed_printed_and_timed():
    assert command("--pass", "list").out.split("\n")[0] == pipeline.PASSES[0].name
    code, out, err = run(SQUARES, "--pass", "dead-code=print", "--only", "total", "--timings")
    assert (code, out, err.count("; after dead-code\nroutine total(")) == (0, "0\n", 1)
    assert "routine twice" not in err
    assert all(re.search(rf"\d ms  the pass {each.name}\n", err) for each in pipeline.PASSES)


@pytest.mark.parametrize("name", ["all", *[each.name for each in pipeline.PASSES if each.is_optional]])
def test_an_optional_pass_can_be_turned_off(name):
    path = ROOT / "bench/programs/mergesort/mergesort.fx"
    assert command("--no-cache", path, 50, f"--pass={name}=off") == command("--interpret", path, 50)
    if name == "all":
        listings = [command("--emit-core", "--only=user", path, *more).out for more in ([], ["--pass=all=off"])]
        assert listings[0] != listings[1]


def test_the_names_of_passes_that_were_released_still_work():
    released = "implied-guards object-reuse vacating block-reuse loop-hoisting spare-counts contracts range-splitting"
    switches = [f"--pass={name}=off" for name in [*released.split(), "merged-guards", "overflow-flags"]]
    assert run(SQUARES, *switches) == (0, "0\n", "")


def first(routine, kind, name=None):
    return next(
        node for node in routine.nodes() if isinstance(node, kind) and name in (None, getattr(node, "name", None))
    )


def remove(routine, node, times=0):
    block = next(block for block in routine.blocks() if node in block.instructions)
    index = block.instructions.index(node)
    block.instructions[index : index + 1] = [node] * times


DAMAGE = {
    "may not be defined": lambda routine: remove(routine, first(routine, ir.Op, "length")),
    "defined twice": lambda routine: remove(routine, first(routine, ir.Op, "length"), 2),
    "are passed for": lambda routine: first(routine, ir.Jump).operands.pop(),
    "is float, not": lambda routine: first(routine, ir.Return).operands.__setitem__(0, 0.5),
    "never consumed": lambda routine: remove(routine, first(routine, ir.Op, "retain_heap"), 2),
    "without being owned|after it was consumed": lambda routine: remove(routine, first(routine, ir.Op, "retain_heap")),
}


@pytest.mark.parametrize("fault", DAMAGE)
def test_the_verifier_finds(fault):
    program = load_program(decode("both", b"both: ?(xs){{push(xs,len(xs)),xs}}; both(range(0,9))"))
    routine = next(
        each for each in pipeline.specialise(program, NO_PROFILE, Target()).specialised if each.name.startswith("both")
    )
    verify(routine)
    DAMAGE[fault](routine)
    with pytest.raises(Malformed, match=fault):
        verify(routine)


def test_the_verifier_finds_a_count_that_grows_round_a_loop():
    program = load_program(decode("loop", b"for(0,clock(0),{},?(xs,i){push(xs,{i})})"))
    routine = next(each for each in pipeline.specialise(program, NO_PROFILE, Target()).specialised if Graph(each).loops)
    verify(routine)
    turn = Graph(routine).loops[0].latches[-1]
    reference = next(each for each in turn.end.operands if isinstance(each, ir.Var) and each.is_counted)
    turn.instructions.append(ir.Op(None, "retain", [reference]))
    with pytest.raises(Malformed, match="is held on one way into a block, and not on another"):
        verify(routine)


@pytest.mark.parametrize(
    ("module", "name", "said"),
    [
        (numbers, "_on_doubles", "1:9: error: the compiler failed in the pass specialisation, on square (Zero"),
        (sys.modules["fxjit.specialize.passes.recursion"], "Graph", "error: the compiler failed in the pass recursion"),
        (sys.modules["fxjit.specialize.passes.invariant_motion"], "Mover", "in the pass invariant-motion, on "),
        (sys.modules["fxjit.codegen.routines"].RoutineWriter, "_end", "in writing LLVM IR, on "),
        (sys.modules["fxjit.engine.loading"].Executable, "run", "fxjit itself failed (ZeroDivisionError"),
    ],
)
def test_a_failure_of_the_compiler_is_reported(module, name, said, monkeypatch):
    monkeypatch.setattr(module, name, lambda *_: 1 / 0)
    code, _, err = run(
        "square: ?(x){x*x}; square(clock(0))" if module is numbers else SQUARES, env={VERIFYING_VARIABLE: ""}
    )
    assert (code, said in err, "Traceback" in err) == (70, True, False), err
    assert "-O0 or --interpret" in err


def test_a_failure_of_the_compiler_in_python(monkeypatch):
    function = fxjit.compile("square: ?(x){x*x}").square
    monkeypatch.setattr(numbers, "_on_doubles", lambda *_: 1 / 0)
    with pytest.raises(fxjit.CompileError, match="in the pass specialisation, on square"):
        function(0.5)


def stopped_in_fib(*words):
    script = ["set breakpoint pending on", "break fib.fx:5", "run", "continue", "backtrace"]
    gdb = ["gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off", *[f"-ex={each}" for each in script], "--args"]
    result = subprocess.run([*gdb, *words, "9"], capture_output=True, text=True, cwd=ROOT, timeout=120)
    if "ptrace" in result.stderr:
        pytest.skip("this machine lets no process be debugged")
    return result.stdout


@needs_cc
@pytest.mark.skipif(not shutil.which("gdb"), reason="it needs gdb")
def test_gdb_names_functions_and_lines(tmp_path):
    assert command("build", "examples/fib.fx", "-o", tmp_path / "fib", cwd=ROOT).code == 0
    for words in ([tmp_path / "fib"], [sys.executable, "-m", "fxjit", "examples/fib.fx"]):
        out = stopped_in_fib(*words)
        assert re.search(r"#0 .*fib(\.generic)? \(\) at examples/fib.fx:5\n", out), out
        assert "n>=2: fib(n-1)+fib(n-2)" in out


def test_a_recursion_does_not_test_its_list_again():
    source = 'f: ?(xs,n){n=0: xs, set(f(set(xs,n,n),n-1),0,n)}; f(repeat(1,num("9")),3)'

    def tests_in_clone(*options):
        clone = run(source, "--emit-core", "--only", "f", *options).out.partition(".gate")[0]
        return clone.count("= writable") + clone.count("= kind_is")

    assert tests_in_clone() == 0 < tests_in_clone("--pass", "redundancy=off")


@pytest.mark.parametrize(
    ("second", "is_narrow"), [("mod(i*7,9)-4", True), ("i*i*i", False), ("at(range(0,9),i)", False), ("i/2", False)]
)
def test_rows_are_narrow_where_their_ranges_prove_it(second, is_narrow):
    source = f'f: ?(i){{p{{x:mod(i,5),y:{second}}}}}; tabulate(num("9"),f)'
    assert ("put_narrow_field" in run(source, "--emit-core", "--only", "f").out) == is_narrow


@pytest.mark.parametrize(("moves", "makes_list"), [("{1,-1,2}", False), ("range(-1,3)", True)])
def test_what_is_kept_of_a_short_table_needs_no_list(moves, makes_list):
    source = (
        f"f: ?(xs,i){{fold(filter({moves},?(xs,i,d){{at(xs,i+d)<2}}(xs,i)),xs,?(i,xs,d){{set(xs,i+d,i)}}(i))}};"
        'for(1,7,repeat(0,num("9")),f)'
    )
    assert ("extensible" in run(source, "--emit-core", "--only", "f").out) == makes_list


def test_one_test_proves_all_members():
    source = 'f: ?(p){p.x*p.y+len(p.s)}; map(pop(tabulate(num("9"),?(i){p{x:i/2,y:i/3,s:str(i)}})),f)'
    listing = run(source, "--emit-core", "--only", "f").out
    assert listing.count("= has_regular_kind") == 1
    assert not any(test in listing for test in ("is_ordinary_number", "is_str"))
