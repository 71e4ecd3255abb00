"""The tools and the Python API, on each of the five languages."""

import pickle

import numpy
import pytest
from harness import command, run
from pygments.lexers import get_lexer_by_name
from pygments.token import Error, Number

import fxjit

# Each has a recursive `down` that fails at the bottom, and one `fib`.
PROGRAMS = {
    "fx3": "fib: ?(n){n<2: n, fib(n-1)+fib(n-2)}; down: ?(n){n<1: at({},0), 1+down(n-1)}; fib(33); down(2)",
    "fx2": "fib: (n)=>{n<2: n, fib(n-1)+fib(n-2)} | down: (n)=>{n<1: at({},0), 1+down(n-1)} | fib(33) | down(2)",
    "fx1": "fib: (n)=>{n, n<2 | fib(n-1)+fib(n-2)}; down: (n)=>{at({},0), n<1 | 1+down(n-1)}; fib(33); down(2)",
    "cyx": "fun fib(n) { if n < 2 return n return fib(n-1) + fib(n-2) } println(fib(33))\n"
    "fun down(n) { if n < 1 return [][0] return 1 + down(n-1) } println(down(2))",
    "fms": "fib={U<2?U:((U-1)~fib+((U-2)~fib))}; down={U<1?1/0:(1+((U-1)~down))}; 33~fib p; 2~down",
}


@pytest.mark.parametrize("dialect", PROGRAMS)
def test_the_tools(dialect):
    words = "--dialect", dialect, "-e", PROGRAMS[dialect]
    assert '@"fib(' in command("--emit-llvm", "--only", "fib", *words).out
    assert "\n  fib(" in command("explain", *words).out
    long_enough = words[3].replace("33", "37")  # For several ticks of the kernel's clock.
    assert "time by function" in "".join(command("profile", *words[:3], long_enough)[1:])
    assert command("--trace", *words[:3], words[3].replace("33", "3")).err.count(": down(") == 3
    tokens = list(get_lexer_by_name(dialect).get_tokens(PROGRAMS[dialect]))
    assert "".join(text for _, text in tokens) == PROGRAMS[dialect] + "\n"
    assert not any(kind is Error for kind, _ in tokens)
    assert any(kind in Number and text == "33" for kind, text in tokens)


@pytest.mark.parametrize("dialect", PROGRAMS)
def test_a_function_is_an_attribute(dialect, capfd):
    program = fxjit.compile(PROGRAMS[dialect], dialect=dialect)
    assert repr(pickle.loads(pickle.dumps(program.fib))(10)) == ("55.0" if dialect.startswith("fx") else "55")
    with pytest.raises(fxjit.Error, match="<string>:"):
        program.down(2)
    assert (program.fib(3), dir(program), *capfd.readouterr()) == (2, ["down", "fib"], "", "")


def test_cyx_from_python(tmp_path):
    (path := tmp_path / "a.cyx").write_text(
        "list log for (int i = 0; i < 2; i++) log = log + i\nfun note(x) { log = log + [x] } fun half() { return 1/2 }"
    )
    program = fxjit.load(path)
    assert [program.note(each) for each in (-7, 2.0, None, numpy.array([1, 2]), True, "s")] == [None] * 6
    assert repr((program.log, program.half())) == "([0, 1, -7, 2.0, None, [1, 2], True, 's'], 0.5)"
    with pytest.raises(OverflowError):
        program.note(2**31)
    with pytest.raises(TypeError, match="takes 1 argument, not 2"):
        program.note(1, 2)


def test_fms_from_python(tmp_path):
    (path := tmp_path / "a.fms").write_text("BIG=2^70; mul={*V}; apply={U%V}; parts={ta.(1/2).~sz}; 1/0")
    program = fxjit.load(path)
    assert (program.BIG, program.mul(-(7**99), 10**21), program.mul("ab", 2)) == (2**70, -(7**99) * 10**21, "abab")
    *plain, size = program.parts("ab")
    assert (plain, size([1, 2]), program.apply(["abc"], size), program.apply([3, 4], program.mul)) == (
        ["a", "b", 0.5],
        2,
        [3],
        [0, 4],
    )


@pytest.mark.parametrize(
    ("source", "note"),
    [
        ("print({1,2,3}<-(a,b)=>{a+b})", "read as fx2, but fits fx1 too; if that is meant, add --dialect fx1"),
        ("{1,5}<-max", "read as fx3, but fits fx1 too"),
        ("at({},0)", None),
        ("?(x){at({},x<-1)}(0)", None),
    ],
)
def test_a_failed_run_names_the_edition_if_another_fits(source, note, engine):
    code, _, err = run(source, engine)
    assert (code, note in err if note else "read as" not in err) == (1, True)
    assert "read as" not in run(source, engine, "--dialect", "fx3" if not note else "fx1").err


def test_an_operand_that_hides_its_constructor():
    source = "pair(a,b)|a<b; pair+o: %s; pair(1,2)+pair(1,2)"
    assert "hides the constructor" in run(source % "pair(pair.a+o.a, 5)").err
    assert run(source % "pair{a:pair.a+o.a, b:5}") == (0, "pair{a:2,b:5}\n", "")
