"""check, explain, build and the Pygments lexer."""

import json
import os
import re
import subprocess

import pytest
from harness import ROOT, command, finished, needs_cc, needs_posix
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, String

from fxjit.core.system import EXECUTABLE_SUFFIX, IS_WINDOWS


def test_check_reports_everything_and_runs_nothing(tmp_path):
    (tmp_path / "a.fx").write_text('@shared;\nprint("ran");\nf: ?(x){x==1};\ng: (1;\nf(oops)+g;\n"a"+1;\n{1 2}')
    (tmp_path / "b.fx").write_text("@shared; unused: 1")
    (tmp_path / "shared.fx").write_text("s: missing")
    code, out, err = command("check", "a.fx", "b.fx", "absent.fx", cwd=tmp_path)
    assert (code, out) == (2, "")
    assert re.findall(r"^(\S+): (error|warning)", err, re.M) == [
        ("a.fx:3:10", "error"),
        ("a.fx:4:6", "error"),
        ("a.fx:5:3", "error"),
        ("a.fx:6:4", "warning"),
        ("a.fx:7:2", "warning"),
        ("shared.fx:1:4", "error"),
        ("fxjit", "error"),
    ]


def test_check_as_json():
    code, out, err = command("check", "--json", "-", stdin="length: 1;\n lenght")
    (found,) = json.loads(out)
    assert (code, err) == (2, "")
    assert [found[key] for key in ("severity", "file", "line", "column", "end_column")] == ["error", "<stdin>", 2, 2, 8]
    assert "length" in found["hint"]
    assert command("check", "--json", "-e", "f: id") == (0, "[]\n", "")


@pytest.mark.parametrize(
    ("source", "signature"),
    [
        ('"a"+1', "_str+_num"),
        ('f: ?(xs){"n="+len(xs)}', "_str+_num"),
        ('half: ?(x){x/2}; half("ten")', "_str/_num"),
        ("f: ?(n){n=0: {}, f(n-1)}; f(3)*2", "_list*_num"),
        ("1<2&3<4", "_bool&_num"),
        ("v: p{x:1}; -v", "-p"),
    ],
)
def test_check_proves_an_operator_undefined(source, signature):
    code, _, err = command("check", "-e", source)
    assert code == 0
    assert f"warning: this always gives the error '{signature} is undefined.'" in err


@pytest.mark.parametrize(
    "source",
    [
        '_str+_num: left; "a"+1',
        'half: ?(x){x/2}; half("ten"); half(10)',
        'half: ?(x){x/2}; half("ten"); map({1},half)',
        "half: ?(x){x/2}",
        'f: ?(x){x: "a", 1}; f(_true)+1',
        "'e'+1; at({1},0)+1; or_else(num(\"1\"),2)+1",
        "_err*p: ?(e,v){1}; f: ?(x){x: 'e', p{v:1}}; p*p: ?(a,b){\"s\"}; f(_true)*p{v:1}+1",
    ],
)
def test_check_does_not_guess(source):
    assert command("check", "-e", source) == (0, "", "")


def test_the_projects_own_programs_are_clean():
    assert command("check", *ROOT.glob("examples/*.fx"), *ROOT.glob("bench/programs/*/*.fx")) == (0, "", "")


def explained(source):
    code, out, err = command("explain", "-e", source)
    assert (code, err) == (0, "")
    return out


def test_explain_lists_specialisations():
    out = explained(
        'double: ?(x){x+x};\nsquare: ?(x){x*x};\nidle: ?(x){x};\ndouble("ab"); double(0.5); map({0.5},square)'
    )
    assert "double(x: str) -> str" in out
    assert "double(x: num) -> num" in out
    assert "square(x: num) -> num  (inlined into a loop of map)" in out
    assert re.search(r"idle .*\n  never used", out)


def test_explain_finds_nothing_in_a_fast_program():
    out = command("explain", ROOT / "bench/programs/sieve/sieve.fx").out
    assert "strike(flags: list[bool], i: int, step: int) -> list[bool]" in out
    assert "No compiled function" in out


@pytest.mark.parametrize(
    ("source", "finding"),
    [
        (
            'first: ?(xs){at(xs,0)};\nfirst({1,"ab",2,3,4})',
            "1:14: boxed: this value stays boxed, since it may be any of num|str",
        ),
        ("twice: ?(x){x+x};\ntwice(id(id,{1}))", "1:14: dispatch: this operator"),
        (
            "both: ?(xs){{set(xs,0,1),xs}};\nboth(range(0,9))",
            "1:14: copy: this update copies, since the old value is a part of the result",
        ),
        (
            "fill: ?(xs,i){i=0: xs, fill(set(xs,i,0),i-1)};\nboth: ?(xs){{fill(xs,3),xs}};\nboth(range(0,9))",
            "2:14: copy: this call may copy xs to update it at 1:29, since the old value is a part of the result",
        ),
        (
            "both: ?(xs){keep(set(xs,0,1),xs)};\nkeep: ?(ys,xs){print(ys)+\nprint(xs)};\nboth(range(0,9))",
            "1:18: copy: this update copies, since the old value is still needed by print at 3:1",
        ),
        ("g: range(0,9);\nf: ?(i){set(g,i,0)};\nf(1)", "2:9: copy: this update copies, since the global g keeps"),
        (
            "half: ?(n){mod(n,2)=0: n/2, 'odd'};\nmap(range(0,9),half)",
            "1:20: error: if half gives an error, that leaves specialised code",
        ),
        ("pairs: ?(xs,i){push(xs,p{x:i,y:{}})};\nfor(0,9,{},pairs)", "1:16: allocation: an object"),
    ],
)
def test_explain_finds_slow_spots(source, finding):
    assert f"<command line>:{finding}" in explained(source)


def test_explain_leads_with_what_is_in_loops_and_stays_short():
    members = ",".join(f"m{number}:{{x,x}}" for number in range(7))
    source = "once: ?(xs){{set(xs,0,1),xs}};\nturn: ?(xs,i){at({set(xs,0,i),xs,1,2,3},i)};\n"
    source += f"wide: ?(f,x){{f({{x,{{x,x,x}},big{{{members}}}}})}};\n"
    source += "even: ?(n){n=0: _true, odd(n-1)}; odd: ?(n){n=0: _false, even(n-1)};\n"
    lines = explained(
        source + "once(range(0,9)); for(0,99,range(0,9),turn); wide(wide(wide(id)),1); even(9)"
    ).splitlines()
    assert lines[1].startswith("  1. <command line>:2:19: copy:")
    assert not any(":1:14" in line for line in lines[: lines.index("")])
    assert max(map(len, lines)) < 200
    assert "  odd(n: int) -> bool  (inlined into even)" in lines
    assert not any("only errors" in line for line in lines)


APP = """
deep: ?(n){n=0: {}, {len(deep(n-1))}};
main: ?(args){
  head(args)="deep": deep(1e6), head(args)="big": repeat(0,1e7), head(args)="exit": print(2^0.5)+exit(7),
  head(args)="input": upper(gets)+last(args), head(args)="many": each(range(0,1e6),print),
  print(floor(-1.5))+(1+head(args))}
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    (folder / "app.fx").write_bytes(APP.encode())
    assert command("build", "app.fx", "-o", "app", "--max-memory", "50M", cwd=folder) == (0, "", "")
    return folder


def start(folder, *words, **settings):
    return subprocess.Popen(
        [folder / f"app{EXECUTABLE_SUFFIX}", *words],
        cwd=folder,
        env=None if IS_WINDOWS else {},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **settings,
    )


@needs_cc
@pytest.mark.parametrize("word", ["deep", "big", "exit", "input", "fail"])
def test_an_executable_behaves_as_a_run_does(built, word):
    odd = os.fsdecode(b"\xc3\xa9" + b"\xff" * (not IS_WINDOWS))
    with open(built / "app.fx") as given:
        outcome = finished(start(built, word, odd, stdin=given))
    assert outcome == command("app.fx", "--max-memory", "50M", word, odd, stdin=APP, cwd=built)


@needs_cc
def test_an_executable_and_a_closed_pipe(built):
    process = start(built, "many")
    process.stdout.close()
    assert (process.wait(), process.stderr.read()) == (141, b"")


@needs_cc
@needs_posix
def test_an_executable_needs_only_libc_and_a_baseline_cpu(built):
    dump = subprocess.run(["objdump", "-pd", built / "app"], capture_output=True, text=True, check=True).stdout
    assert {name.partition(".")[0] for name in re.findall(r"NEEDED +(\S+)", dump)} <= {"libc", "libm"}
    assert not re.search(r"%[yz]mm|roundsd", dump)


@needs_cc
def test_build_for_this_cpu(tmp_path):
    assert command("build", "-e", "sum(range(0,5))", "-o", "app", "--cpu", "native", "-O1", cwd=tmp_path).code == 0
    assert finished(start(tmp_path)) == (0, "10\n", "")


def test_build_without_a_compiler(tmp_path):
    code, _, err = command("build", "-e", "1", "-o", "app", cwd=tmp_path, env={"PATH": "", "CC": ""})
    assert (code, os.listdir(tmp_path)) == (2, [])
    assert "cc on the PATH" in err


def test_the_lexer_is_registered_and_knows_notes():
    assert type(get_lexer_for_filename("x.fx")) is type(get_lexer_by_name("fx"))
    text = "f(don't): ?(x){len(x)=1 0: _true, p{y:\"a):b\"}.y}; // done\nprint('it''s'); % \"open\n"
    tokens = list(get_lexer_by_name("fx").get_tokens(text))
    assert "".join(piece for _, piece in tokens) == text
    expected = [(Name.Function, "f"), (String.Doc, "(don't)"), (Name.Builtin, "len"), (Keyword.Constant, "_true")]
    expected += [
        (Name.Class, "p"),
        (String, '"a):b"'),
        (Comment.Single, "// done"),
        (String.Other, "'it''s'"),
        (Error, "%"),
    ]
    assert [each for each in expected if each not in tokens] == []


def test_explain_knows_of_a_function_that_was_inlined_to_save_a_copy():
    source = "grow: ?(new,old){len(old)>5: new, push(new,len(old))}; f: ?(xs,i){grow(push(xs,i),xs)}; for(0,9,{},f)"
    assert "grow, for the types of its caller  (inlined into f)" in command("explain", "-e", source).out
