import os

import pytest
from harness import ROOT, command, on_terminal, read_until, run
from hypothesis import given, settings
from hypothesis import strategies as st

from fxjit.core.diagnostics import CompileError
from fxjit.core.source import Source
from fxjit.frontend.fx.loader import load_program

MISTAKES = [
    ("a: 1\nb: 2;\na", "2:1", "';' is missing at the end of line 1"),
    ("a: x\nb: 2;\nx: 1; a", "2:2", "';' is missing at the end of line 1"),
    ("print(1)\nprint(2)", "2:1", "';' is missing at the end of line 1"),
    ("f: ?(x){x}\ng(a note): 2; g", "2:1", "';' is missing"),
    ("x: 1; y: x\nx", "1:10", "';' is missing"),
    ('"a" "b"', "1:5", "missing"),
    ('{"a" "b"}', "1:6", "a comma or an operator is missing"),
    ("f: ?(x){y: x*2, y+1}; f(1)", "1:9", "a local name is written y: value;"),
    ("f: ?(x){y=x*2; y+1}; f(1)", "1:14", "a local name is written y: value;"),
    ("f: ?(x){let y = x; y}; f(1)", "1:18", "a local name is written y: value;"),
    ("f: ?(x){y: x;}; f(1)", "1:14", "a clause must follow"),
    ("f: ?(x){x>0: y: x; y}; f(1)", "1:15", "not after its guard"),
    ("f: ?(x){g: ?(n){g(n)}; g(x)}; f(1)", "1:17", "must be a global"),
    ("f: ?(xs){k: 2; map(xs, ?(x){k*x})}; f({1})", "1:29", "?(k,x){...}(k)"),
    ("p{x:1}.{}", "1:9", "s.{name: value}"),
    ("1 == 2", "1:3", "equality ="),
    ("1 != 2", "1:3", "/="),
    ("7 % 2", "1:3", "mod(a,b)"),
    ("_true && _true", "1:7", "'and' &"),
    ("_true || _true", "1:7", "'or' |"),
    ("2 ** 3", "1:3", "power ^"),
    ("[1,2]", "1:1", "{1,2,3}"),
    ("# note\n1", "1:1", "//"),
    ("f: (x){x}; 1", "1:7", "?(x){x+1}"),
    ("print()", "1:7", "at least one argument"),
    ("print((1+2)", "1:12", "')' is missing"),
    ("{1,2)", "1:5", "'}' is missing"),
    ("1+2)", "1:4", "closes nothing"),
    ("{1,}", "1:4", "missing after ','"),
    ("1+", "1:3", "must follow '+'"),
    ("?(x){1, x>0: 2}", "1:7", "last clause"),
    ("'open", "1:1", "error literal is never closed"),
    ("print（1）", "1:6", "ASCII '('"),
    ("größe: 1; 2", "1:3", "ASCII letters"),
    ("f(x,y): x+y; f", "1:9", "f: ?(x,y){...}"),
    ("if(1,2,3)", "1:1", "guards"),
    ('"a\\"b"+1', "1:5", "no backslash escapes"),
    ("2x", "1:2", "needs its *"),
    ("@my-lib", "1:4", "plain name"),
    ("true", "1:1", "'_true'"),
    ("_ture", "1:1", "'_true'"),
    ("?(count){cuont}(1)", "1:10", "'count'"),
    ("_for(0,1,0,id)", "1:1", "unknown name"),
    ("__add(1,2)", "1:1", "unknown name"),
    ("_x: 1; 2", "1:1", "cannot start with '_'"),
    ("?(_){1}", "1:3", "cannot start with '_'"),
    ("f: ?(a){?(b){a+b}}; 1", "1:14", "?(a,b){...}(a)"),
    ("?(a,b,a){1}", "1:7", ":1:3: note"),
    ("p{x:1,x:2}", "1:7", ":1:3: note"),
    ("a+?: id;\na + ?: id; 1", "2:1", ":1:1: note"),
    ("_number+_num: id; 1", "1:1", "did you mean '_num'"),
    ("mystery:; 1", "1:1", "library has no such value"),
    ("$stdlsit; 1", "1:2", "mean stdlist"),
    ("$support; 1", "1:2", "no file support.fx"),
    ("@stdio; 1", "1:2", "imported with $"),
    ("@data.txt; 1", "1:7", "only .fx files"),
]


@pytest.mark.parametrize(("source", "place", "advice"), MISTAKES)
def test_a_mistake_is_refused_with_its_place_and_a_hint(source, place, advice, engine):
    code, out, err = run(source + ';print("ran")' * (not source.endswith(("+", "(1+2)"))), engine)
    assert (code, out) == (2, "")
    assert f"<command line>:{place}: error: " in err
    assert advice in err
    assert "hint: " in err


def test_the_marker_stands_under_the_mistake():
    assert run('\t"日本"+lenght').err.splitlines()[1:3] == ['    1 |  "日本"+lenght', "      |         ^^^^^^"]


def test_a_long_line_is_cut_down_to_the_mistake():
    line, marker = run("1+" * 5000 + "oops" + "+1" * 5000).err.splitlines()[1:3]
    assert len(line) < 140
    assert line.index("oops") == marker.index("^^^^")


def test_every_unknown_name_is_reported():
    assert run("aaa; bbb; ccc").err.count("unknown name") == 3


def test_a_name_defined_in_two_files_shows_both(tmp_path):
    (tmp_path / "other.fx").write_text("\nx: 1")
    err = run("@other; x: 2; x", cwd=tmp_path).err
    assert "other.fx:2:1" in err
    assert "<command line>:1:9" in err


@pytest.mark.parametrize("source", ["1 0", "1 0000", "1234 567", "1. 5", "1 e3", "x y: 1; xy"])
def test_a_split_token_warns(source, engine):
    code, _, err = run(source, engine)
    assert code == 0
    assert "<command line>:1:1: warning" in err


@pytest.mark.parametrize("source", ["oops", "'failed'"])
@pytest.mark.parametrize("variables", [{}, {"NO_COLOR": "1"}])
def test_colour_on_a_terminal(source, variables, engine):
    process, terminal = on_terminal(engine, "-e", source, env=os.environ | {"TERM": "xterm"} | variables)
    shown = read_until(terminal, b"error:")
    process.wait()
    assert (b"\x1b[" in shown) == (not variables)


def test_no_colour_in_a_pipe(engine):
    assert run("'failed'", engine).err == "<command line>:1:1: error: failed\n"


def test_a_missing_file():
    assert command("absent.fx") == (2, "", "fxjit: error: cannot read absent.fx: No such file or directory\n")


VALID = [path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("bench/programs/*/*.fx"))]
PIECES = [*"(){},:;.?$@\"'“”‘’-+=<>/\\_ \n\0é9e", "//", "main", "_num", "?(x){", "):", ".fx"]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(["", *PIECES])), min_size=1, max_size=4)


@settings(max_examples=600)
@given(st.sampled_from(VALID), EDITS)
def test_a_mutated_program_gives_a_result_or_a_diagnostic(text, edits):
    for where, removed, inserted in edits:
        start = int(where * len(text))
        text = text[:start] + inserted + text[start + removed :]
    try:
        assert load_program(Source("mutant.fx", text)).steps
    except CompileError as error:
        assert "error: " in str(error)
        assert "mutant.fx" in str(error)


@pytest.mark.parametrize("engine", ["--interpret", "-O0", "-O3"])
def test_each_branch_that_stores_an_element_back_has_its_own_error(engine):
    source = """act: ?(t){out{t:set(t,0,2), to:1}};
f: ?(s){r: act(at(s.ts,0));
  r.to<0: set(s.ts,0,r.t),
  set(s.ts,0,1)};
for(0,3,0,?(a,i){f(sys{other:i})})"""
    assert ":4:9: error: undefined" in run(source, engine, "--no-warnings").err
