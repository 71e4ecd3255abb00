"""Slips are loud: before a run where they can be proved, and in it when they happen. What is no slip stays quiet."""

import subprocess

import pytest
from harness import FORCED, ROOT, command, needs_cc, run

import fxjit
from fxjit.core.limits import SWITCH_VARIABLE

SIGN = 'sign: ?(x){x>0: "positive", "other"};\n'
IN_A_RUN = [
    (SIGN + 'sign(num("seven"))', "1:12", """x>0 is the error 'num: "seven" is not a number'""", "2:6: note:"),
    ('?(n){mod(n,2): "odd", "even"}(3)', "1:6", "mod(n,2) is 1, not a boolean", "compare"),
    ("?(xs){xs: 1, 0}({})", "1:7", "xs is of type _list, not a boolean", "compare"),
    ("?(p){p.x>0: 1, 0}(head({q{b:1,a:2},r{x:1}}))", "1:6", "'undefined'", "no member x: this q has b, a"),
    ("?(xs,i){i<len(xs)&(at(xs,i)>5): 1, 0}({9},'i')", "1:9", "is the error 'i'", "1:43: note:"),
    ("?(xs,i){i<len(xs)&(at(xs,i)>5): 1, 0}({9},-1)", "1:9", "no index -1", "1:20: note:"),
    ("?(xs,ys){xs&head(ys+xs): 1, 0}({1},{{}})", "1:10", "'_list&_list is undefined.'", "1:12: note:"),
    ("?(xs,i){mod(i,2)&(at(xs,i)>5): 1, 0}({9},1)", "1:9", "no index 1", "1:19: note:"),
    ("?(xs,i){i>=len(xs)|(at(xs,i)>5): 1, 0}({9},1)", "1:9", "no index 1", "1:21: note:"),
    ("?(x){x>0: 1, is_err(x): 2, 3}('e')", "1:6", "is the error 'e'", "_true"),
]
QUIET = [
    '?(xs){head(xs)>0: "positive", _true: "other"}({})',
    "?(xs,i){i<len(xs)&(at(xs,i)>5)&(at(xs,i)<9): 1, 0}({9},1)",
    "inside: ?(xs,i){i<len(xs)&(at(xs,i)>5)}; ?(xs,i){inside(xs,i): 1, 0}({9},1)",
    "?(xs,i){big: i<len(xs)&(at(xs,i)>5); big: 1, 0}({9},1)",
    "?(x){x: 1, 0}(_possible)",
    "filter({1,2}, id)",
    "is_err(1+_true); or_else(pt{x:1}.y, 0)",
    "add: ?(a,b){a+b}; adder: ?(n){add(n)}; adder(1)(2); map({1}, add(1))",
    "f: ?(a,b,c){a*b + c - a+b}; f(1,2,3) + (2*3); 1+2*3; (1 + 2)*3",
    r'"C:\new\table.txt"; parse_json("""a\n"""); replace("a", nl, "\n"); "\\n"',
    "f: ?(s){len(s)=0: 'empty', s}; {split(f(\"\"), \",\"), lines('no input')}",
]
PROVED = [
    ('f: ?(xs){n: len(xs); "n="+n}; {f({})}', "1:26", "'_str+_num is undefined.'"),
    ("f: ?(p){p.cuont}; {f(c{count:1})}", "1:11", "did you mean 'count'?"),
    ("f: ?(p){p.{cuont:0}}; {f(c{count:1})}", "1:10", "has a member cuont"),
    ("add: ?(a,b){a+b}; print(add(1))", "1:25", "add is still waiting for b"),
    ("go: ?(i,sum){i>9: sum, go(i+1)}; main: ?(args){go(0,0)}", "1:24", "waiting for sum"),
    ('f: ?(x){saved: fputs("out.txt"); x}; f(1)', "1:16", "fputs is still waiting for x"),
    (r'puts("one\ntwo")', "1:6", "no escapes"),
    ("{split(\"a,b\", ',')}", "1:15", 'write ","'),
    ("f: ?(c){c='a'}; {f(\"a\")}", "1:11", 'write "a"'),
    ("f: ?(a,b,c){a + b*c}; f(1,2,3)", "1:18", "(a+b)*c"),
]


@pytest.mark.parametrize(("source", "place", "finding", "more"), IN_A_RUN)
def test_a_guard_that_slips(source, place, finding, more, engine):
    outcome = run(source, engine)
    assert outcome == run(source, "--interpret")
    assert outcome.err.startswith(f"<command line>:{place}: warning: the guard ")
    assert finding in outcome.err
    assert more in outcome.err
    assert run(source, engine, "--no-warnings") == (0, outcome.out, "")
    assert run(source, engine, "--strict") == (1, "", outcome.err.replace("warning:", "error:"))


@pytest.mark.parametrize("source", QUIET)
def test_what_is_no_slip(source, engine):
    code, _, err = run(source, engine, "--strict")
    assert (code, err) == (0, "")


@pytest.mark.parametrize(("source", "place", "finding"), PROVED)
def test_a_slip_that_can_be_proved(source, place, finding, tmp_path):
    (tmp_path / "a.fx").write_text(source)
    checked = command("check", "a.fx", cwd=tmp_path)
    assert (checked.code, checked.err.count("warning:")) == (0, 1)
    assert checked.err.startswith(f"a.fx:{place}: warning: ")
    assert finding in checked.err
    for words in (["--interpret"], ["-O0"], ["-O0"]):
        assert command(*words, "a.fx", cwd=tmp_path).err == checked.err
    assert command("-O0", "--no-warnings", "a.fx", cwd=tmp_path).err == ""


@pytest.mark.parametrize(
    ("text", "grouping"), [("a+b*c", "(a+b)*c"), ("-a^2", "(-a)^2"), ("a^b^c", "(a^b)^c"), ("a=b-c", "(a=b)-c")]
)
def test_check_shows_a_grouping_that_is_not_schools(text, grouping):
    assert f"warning: this is {grouping}\n" in command("check", "-e", f"f: ?(a,b,c){{{text}}}").err
    assert "this is" not in command("check", "-e", f"f: ?(a,b,c){{{grouping}}}").err


def test_the_examples_and_benchmarks_give_no_warning():
    assert command("check", *ROOT.glob("examples/*.fx"), *ROOT.glob("bench/programs/**/*.fx")) == (0, "", "")


def test_check_lists_the_additions():
    source = 'f: ?(s){d: 0x10; s.n>0: s.{n:d*-1}, none{}};\nv2: "//"; // why\n1E3'
    found = [line.split(": warning: ") for line in command("check", "--standard", "-e", source).err.splitlines()[::3]]
    assert [(place.removeprefix("<command line>:"), what.partition(" is ")[0]) for place, what in found] == [
        ("1:9", "a local name"),
        ("1:12", "a hexadecimal number"),
        ("1:26", "a changed copy"),
        ("1:32", "a minus after an operator"),
        ("1:37", "a last clause without a guard"),
        ("1:37", "an object without members"),
        ("2:1", "a digit in a name"),
        ("2:11", "a comment"),
        ("3:1", "an exponent with E or +"),
    ]
    assert command("check", "--standard", "-e", "f: ?(n){n<2: n, n>=2: f(n-1)}; ?(x){x}(1)") == (0, "", "")


def test_check_standard_names_the_shorter_forms():
    err = command("check", "--standard", "-e", "f: ?(p){{a,b}: p; _true: ?[a](x){_true: (x>a: 1)}}").err
    assert [line.split(":")[2] for line in err.splitlines()[::3]] == ["9", "26", "41"]


def test_errors_that_meet_in_a_loop_are_counted_and_warned_of_once(engine):
    hashed = "h: for(0,3000,0,?(h,i){h+shl(i,64+i)}); {?(x){x>0: 1, 0}(h), ?(x){x<0: 1, 0}(h)}; h"
    code, out, err = run(hashed, engine, timeout=60)
    assert (code, out, err.count("warning:"), len(err.splitlines()) < 30) == (1, "{0,0}\n", 1, True), err
    assert " more" in err


OFTEN = SIGN + "print(0); len(tabulate(3000, ?(i){sign(at({1},mod(i,2)))}))"


@pytest.mark.parametrize("env", [{}, FORCED, {SWITCH_VARIABLE: "2000"}], ids=["alone", "on threads", "started again"])
def test_a_guard_is_reported_once(env):
    code, out, err = run(OFTEN, "--threads", 3, env=env)
    assert (code, out, err.count("warning:")) == (0, "0\n3000\n", 1)


@pytest.mark.parametrize(
    "source",
    [
        "fold(map(range(0,9), ?(x){x=5: g(x), x}), 0, ?(a,x){x=2: exit(0), a+x})",
        "?(xs){ys: map(xs,g); exit(0)+sum(ys)}({1,2})",
        "?(xs){ys: set(xs,0,exit(0)); {ys,g(xs)}}({1,2})",
        'fold(map(range(0,4), ?(x){x=2: g(x), x}), 0, ?(a,x){right(trace("x",x), a+x)})',
    ],
)
def test_a_warning_keeps_its_place_among_effects(source, engine):
    source = "g: ?(x){x: 1, 2};" + source
    assert run(source, engine) == run(source, "--interpret")


FOUR = 'xs: range(0,num("4")); slip: ?(i){at(xs,i+10)>0: 1, 2}; late: ?(i){at(xs,i)>0: i, 0};\n'


@pytest.mark.parametrize(
    ("pipeline", "warnings"),
    [
        ("sum(map(filter({1,3,4}, ?(i){at(xs,i)>0}), slip))", 0),
        ("fold(filter(range(1,6), ?(i){at(xs,i)>0}), 0, ?(total,i){total+slip(i)})", 0),
        ("fold(filter({1,5}, ?(i){i=1: at(xs,9)>0, slip(i)>0}), xs, ?(ys,i){set(ys,0,i)})", 0),
        ("len(filter(map(range(0,6), late), ?(i){at(xs,i+3)>0}))", 1),
    ],
)
def test_a_filter_that_fails_neither_adds_a_warning_nor_loses_one(pipeline, warnings, engine):
    outcome = run(f"{FOUR}{{{pipeline}}}", engine, "--threads", 1)
    assert outcome.out.startswith("{'at: no index")
    assert outcome.err.count("warning:") == warnings


def test_strict_stops_between_the_same_effects(engine):
    source = SIGN + 'f: ?(xs){a: push(xs,sign(num("x"))); b: print(len(xs)); a}; print(0); f({})'
    assert run(source, engine, "--strict")[:2] == (1, "0\n")


def test_a_slip_has_its_place_in_a_new_layout(tmp_path):
    for blanks in ("", "\n\n"):
        (tmp_path / "a.fx").write_text(blanks + IN_A_RUN[0][0])
        err = command("-O3", "a.fx", cwd=tmp_path).err
    assert err.startswith("a.fx:3:12: warning:")
    assert "a.fx:4:6: note:" in err


@needs_cc
def test_an_executable_and_a_call_from_python_warn_too(tmp_path, capfd):
    assert command("build", "-O0", "-e", OFTEN, "-o", tmp_path / "app").code == 0
    assert subprocess.run([tmp_path / "app"], capture_output=True, text=True).stderr == run(OFTEN).err
    sign = fxjit.compile(SIGN).sign
    assert [sign("a"), sign("b")] == ["other"] * 2
    assert capfd.readouterr().err.count("warning: the guard x>0") == 1


def test_a_missing_member_is_named(engine):
    source = "f: ?(p){p.x+1}; each({a{x:1}, b{z:1,y:2}, b{y:1,z:2}}, f)"
    assert run(source, engine) == (1, "", "<command line>:1:11: error: undefined\nnote: no member x: this b has z, y\n")


def test_python_is_told_of_a_missing_member():
    program = fxjit.compile("f: ?(p){p.x}; g: ?(p){{p.{y:none{}}, p.y}}")
    for given, remark in ((fxjit.Object("b", y=1), "this b has y"), (3, "this _num has no members")):
        with pytest.raises(fxjit.Error) as raised:
            program.f(given)
        assert (raised.value.message, raised.value.__notes__) == ("undefined", [f"no member x: {remark}"])
    empty = fxjit.Object("empty")
    assert program.g(fxjit.Object("b", y=empty)) == [fxjit.Object("b", y=fxjit.Object("none")), empty]


@pytest.mark.parametrize("recursion", ["deeper(n+1)", "head(map({n},deeper))", "at({deeper,1},n*0)(n)"])
def test_running_out_of_stack_names_the_function(recursion, engine):
    source = f"helper: ?(n){{str(n)}};\ndeeper: ?(n){{helper(n)+{recursion}}};\ndeeper(0)"
    code, _, err = run(source, engine, "--stack-size", "1M")
    assert (code, err.partition(": the")[0]) == (3, "<command line>:2:9: error: out of stack in deeper")


TRACED = """inner: ?(x){x>0: 1, 0};
loop: ?(i,xs){i<1000: loop(i+1,xs), inner(at(xs,i))};
outer: ?(name){{loop(0,range(0,99))}};
"""


def test_trace_shows_the_calls_behind_a_slip():
    assert run(TRACED + 'outer("a")', "--trace").err.partition("calls, the innermost first:\n")[2] == (
        "  <command line>:2:37: inner('at: no index 1000 in a lis...)\n"
        "  <command line>:2:23: loop(1000, {0,1,2,3,4,5,6,7,8,9,10,11,...)\n"
        '  <command line>:4:1: outer("a")\n'
    )


def test_trace_shows_where_an_error_arose():
    code, _, err = run("f: ?(p){p.x}; g: ?(n){f(n)+1}; h: ?(e){e*2}; h(g(5)); q{x:1}", "--trace")
    assert (code, err.splitlines()[-2:]) == (1, ["  <command line>:1:23: f(5)", "  <command line>:1:48: g(5)"])


def test_trace_shows_both_ends_of_a_deep_recursion():
    code, _, err = run("f: ?(n){1+f(n+1)}; f(0)", "--trace", "--stack-size", "1M")
    assert (code, len(err.splitlines()), err.splitlines()[-1]) == (3, 23, "  <command line>:1:20: f(0)")
