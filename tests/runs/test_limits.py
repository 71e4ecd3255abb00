"""Whatever a program does, it ends in an orderly way."""

import os
import subprocess

import pytest
from harness import INTERRUPTIBLE, command, finished, needs_posix, on_terminal, press_ctrl_c, read_until, run, spawn

from fxjit.core.system import IS_WINDOWS

ENDLESS = "loop: ?(i){loop(i+0.5)};"
NESTED = "nest: ?(n,x){n=0: x, nest(n-1,{x})}; chain: ?(n,x){n=0: x, chain(n-1,link{next:x})};"


@pytest.mark.parametrize(
    "source",
    ["f: ?(n){1+f(n+1)}; f(0)", "f: ?(x){map({x},f)}; f(0)", "f: ?(g){{g(g)}}; f(f)", "f: ?(x){f(x,1)}; f(0)"],
)
def test_endless_recursion(source, engine):
    code, out, err = run('print("before");' + source, engine, "--stack-size", "2M")
    assert (code, out) == (3, "before\n")
    assert "out of stack" in err
    assert "--stack-size" in err


def test_the_stack_size_is_the_limit(engine):
    source = "depth: ?(n){n=0: {}, {len(depth(n-1))}}; depth(50000)"
    assert run(source, engine, "--stack-size", "100K").code == 3
    assert run(source, engine, "--stack-size", "64M").out == "{1}\n"


@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_a_million_calls_deep_through_the_library(level):
    assert run("depth: ?(n){n=0: 0, 1+sum(map({n-1},depth))}; depth(1000000)", level).out == "1000000\n"


@pytest.mark.parametrize(
    "source",
    [
        'f: ?(s){f(s+s)}; f("ab")',
        "f: ?(xs){f(xs+xs)}; f({1})",
        "f: ?(x){f(p{next:x})}; f(0)",
        'fgets("/dev/zero")',
        "show(for(0,60,1,?(x,i){{x,x}}))",
    ],
)
def test_running_out_of_memory(source, engine):
    code, out, err = run('print("before");' + source, engine, "--max-memory", "20M")
    assert (code, out) == (3, "before\n")
    assert "out of memory" in err
    assert "--max-memory" in err


@pytest.mark.parametrize(
    "source", ["repeat(0,1e15)", "repeat({},2^53)", "repeat(0,1e18)", "range(0,_inf)", "tabulate(1e15,id)"]
)
def test_more_than_the_machine_has_is_refused_by_default(source, engine):
    code, _, err = run(source, engine)
    assert code == 3
    assert "out of memory" in err


@pytest.mark.parametrize(("maker", "length"), [("nest", 2_000_001), ("chain", 11_000_001)])
@pytest.mark.sampled
def test_a_value_nested_a_million_deep(maker, length, engine):
    uses = "?(a,b){{len(show(a)), same(a,b), has(dict({{a,1}}),b)}}"
    outcome = run(f"{NESTED} {uses}({maker}(1e6,0),{maker}(1e6,0))", engine)
    assert outcome == (0, f"{{{length},_true,_true}}\n", "")


@pytest.mark.parametrize("use", ["show(x)", "same(x,x)", "has(dict({}),x)", "x<x"])
def test_a_deep_value_on_a_small_stack(use):
    code, _, err = run(f"{NESTED} ?(x){{{use}}}(nest(1e6,0))", "--stack-size", "1M")
    assert code == 3
    assert "out of stack" in err


@pytest.mark.parametrize("link", ["{x}", "p{next:x}", "left(x)", "dict({{1,x}})"])
def test_freeing_a_deep_value_takes_no_stack(link):
    assert run(f"type(for(0,1e6,0,?(x,i){{{link}}}))=1", "--stack-size", "64K").code == 1


@pytest.mark.parametrize("wait", ["loop(0)", 'read_line("")'])
def test_ctrl_c(wait, engine):
    if IS_WINDOWS and (engine, wait) == ("--interpret", 'read_line("")'):
        pytest.skip("there, Python heeds Ctrl-C only once a read from a pipe is over")
    source = f'{ENDLESS} fputs("stderr","ready"); {wait}'
    process = spawn(engine, "-e", 'puts("early");' + source, stdin=subprocess.PIPE, **INTERRUPTIBLE)
    read_until(process.stderr.fileno(), b"ready")
    press_ctrl_c(process)
    process.wait(60)
    assert finished(process) == (130, "early", "")


def test_a_closed_pipe_ends_the_run_quietly(engine):
    process = spawn(engine, "-e", "say: ?(i){say(right(print(i),i+1))}; say(0)")
    assert process.stdout.readline() == b"0\n"
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (141, b"")


@needs_posix
@pytest.mark.parametrize("source", ["1", "print(1)+exit(0)", "each(range(0,1e5),print)"])
def test_a_failed_write_is_reported(source, engine):
    with open("/dev/full", "w") as full:
        code, _, err = finished(spawn(engine, "-e", source, stdout=full))
    assert (code, err) == (1, "fxjit: error: cannot write to standard output: No space left on device\n")


@needs_posix
def test_closed_streams_are_reported_on_a_cached_run_too(engine):
    for _ in range(2):
        process = spawn(engine, "-e", 'fputs("stderr",message(gets)); 1', preexec_fn=lambda: os.closerange(0, 2))
        code, _, err = finished(process)
        assert (code, err.count("Bad file descriptor")) == (1, 2)


@needs_posix
def test_a_failed_write_to_a_file_is_an_error_value(engine):
    assert run('{fputs("/dev/full","x")}', engine).out == "{'fputs: /dev/full: No space left on device'}\n"


@needs_posix
def test_a_terminal_gets_each_line_at_once(engine):
    process, terminal = on_terminal(engine, "-e", f'{ENDLESS} print("line"); loop(0)')
    try:
        assert read_until(terminal, b"\n") == b"line\r\n"
    finally:
        process.kill()
        process.wait()
        os.close(terminal)


def test_output_and_errors_keep_their_order(engine):
    source = "puts(1)+fputs(\"stderr\",2)+puts(3); 'four'"
    assert finished(spawn(engine, "-e", source, stderr=subprocess.STDOUT)).out.startswith("123<command line>")


BIG_SOURCES = {
    "definitions": ("".join(f"f{i}: ?(x){{f{i + 1}(x)+1}};" for i in range(5000)) + "f5000: id; f0(0)", 5000),
    "globals": ("".join(f"g{i}: g{i + 1}+1;" for i in range(5000)) + "g5000: 0; g0", 5000),
    "list": ("sum({" + ",".join(map(str, range(-50_000, 50_000))) + "})", -50_000),
    "computed list": ("?(x){sum({" + ",".join(["x"] * 3000) + "})}(2)", 6000),
    "chain": ("?(x){x" + "+x" * 10_000 + "}(1)", 10_001),
    "clauses": ("?(x){" + ",".join(f"x={i}:{i}" for i in range(1000)) + "}(999)", 999),
    "parentheses": ("(1+" * 1000 + "0" + ")" * 1000, 1000),
    "calls": ("?(x){" + "abs(" * 1000 + "x" + ")" * 1000 + "}(-7)", 7),
    "lists": ("len(show(?(x){" + "{" * 1000 + "x" + "}" * 1000 + "}(1)))", 2001),
    "constant lists": ("len(show(" + "{" * 20_000 + "1" + "}" * 20_000 + "))", 40_001),
    "deep lists": ("len(show(?(x){" + "{" * 6000 + "x" + "}" * 6000 + "}(1)))", 12_001),
    "partial applications": ("type(?(x){" + "left(" * 1000 + "x" + ")" * 1000 + "}(1))", "_func"),
    "doubling": ("d: ?(x){{x,x}}; f: ?(x){" + "d(" * 40 + "x" + ")" * 40 + "}; len(f(1))", 2),
    "objects": ("len(show(" + "p{x:" * 1000 + "1" + "}" * 1000 + "))", 5001),
    "functions": ("?(x){" * 1000 + "x" + "}(x+1)" * 999 + "}(0)", 999),
}


@pytest.mark.parametrize("name", BIG_SOURCES)
@pytest.mark.parametrize("engine", ["--interpret", "-O3"])
@pytest.mark.sampled
def test_big_sources(name, engine):
    source, result = BIG_SOURCES[name]
    assert command(engine, "--no-cache", "-", stdin=source) == (0, f"{result}\n", "")


@pytest.mark.parametrize(
    "source",
    ["1" + "+1" * 30_000, "{" * 30_000 + "}" * 30_000, "id(" + "1," * 1000 + "1)", " " * (17 << 20)],
    ids=["chain", "nesting", "arguments", "bytes"],
)
def test_past_the_limits_comes_a_refusal(source):
    code, _, err = command("-", stdin=source)
    assert code == 3
    assert "past the limit of" in err


@pytest.mark.parametrize(
    ("dialect", "opening", "repeated"),
    [
        *[("fx3", "1", "+1"), ("fx3", "", "("), ("fx3", "", "-"), ("fx3", "f", "("), ("fx3", "x", ".y")],
        *[("fx3", "f(", "1,"), ("fx3", "p{", "a:1,"), ("fx3", "?(", "a,"), ("fx1", "", "{")],
        *[("cyx", "1", "+1"), ("cyx", "", "a="), ("cyx", "", "["), ("fms", "1", "+1"), ("fms", "1~F", " 1")],
    ],
)
def test_a_text_past_a_limit_is_not_read_to_its_end(dialect, opening, repeated):
    code, _, err = command("-", "--dialect", dialect, stdin=opening + repeated * 200_000)
    assert (code, "past the limit of" in err) == (3, True)
    assert int(err.split(":")[2]) < 80_000  # The column.


def test_a_text_at_the_limits_is_taken():
    chain, parentheses = "0" + "+1" * 24_998, "(" * 50_000 + "1" + ")" * 50_000
    assert command("check", "-", stdin=f"{chain}; {parentheses}; id({'1,' * 999}1)") == (0, "", "")
