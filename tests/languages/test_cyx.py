"""CYX beyond its cases: generated and damaged programs, encodings, and the other commands."""

import json
import random
import re

import pytest
from generators.cyx import generate
from harness import ENGINES, command, run

GREETING = "// 问候\nprintln('你好' + 1)\n"
SQUARES = "fun square(n) { return n * n }\nint sum\nfor (int i = 0; i < 4; i++) sum = sum + square(i)\nprintln(sum)\n"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled
def test_the_engines_agree(seed):
    source = generate(random.Random(seed))
    reference, *native = [run(source, "--dialect", "cyx", engine) for engine in ENGINES.values()]
    assert (reference.code, reference.err) == (0, "")
    assert native == [reference, reference]


@pytest.mark.parametrize(
    ("source", "column", "text"),
    [
        ("float x=1.5 println(x)", 1, "write double"),
        ("String s", 1, "write string"),
        ("function f(a) { return a }", 1, "write fun"),
        ("int x if x {} elif x > 2 {} else {}", 15, "write else if"),
        ("if (1 and 2) {}", 7, "write &&"),
        ("println 1", 1, "need parentheses"),
        ("println(1<<2)", 10, "no '<<'"),
        ("fun f(x) return x", 10, "needs braces"),
        ("println(“a”)", 9, "curly quote"),
        ("int str = 1 str y", 17, "declare it first"),
    ],
)
def test_a_mistake_is_given_its_true_cause(source, column, text):
    code, _, err = run(source, "--dialect", "cyx")
    assert (code, err.count("error:"), f":1:{column}: error" in err, text in err) == (2, 1, True, True), err


@pytest.mark.parametrize("step", ["a = swap(a, 0, i)", "a = swap(swap(a, 0, i), 1, 2)"])
@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_a_global_list_goes_through_a_call_in_place(step, level):
    source = f"""fun swap(a, i, j) {{ var t = a[i] a[i] = a[j] a[j] = t return a }}
        list a for (int i = 0; i < 1000000; i++) a = a + 0.5
        for (int i = 0; i < 9; i++) {step} println(a[0])"""
    assert run(source, "--dialect", "cyx", level, "--max-memory", "12M") == (0, "0.5\n", "")


def test_a_damaged_program_gets_a_diagnostic():
    chance = random.Random(0)
    refused = 0
    for _ in range(60):
        tokens = re.findall(r"\w+|\s+|.", generate(chance))
        tokens[chance.randrange(len(tokens))] = chance.choice(["", *tokens, *"\"'@）", "/*", "9" * 12, "else"])
        code, _, err = command("check", "--dialect", "cyx", "-", stdin="".join(tokens))
        assert (code, err) == (0, "") or (code == 2 and re.search(r":\d+:\d+", err)), err
        refused += code == 2
    assert refused > 20


@pytest.mark.parametrize(("encoding", "words"), [("utf-8", []), ("gbk", ["--encoding", "gbk"])])
def test_chinese_text(encoding, words, engine, tmp_path):
    (tmp_path / "hello.cyx").write_bytes(GREETING.encode(encoding))
    assert command(engine, *words, tmp_path / "hello.cyx") == (0, "你好1\n", "")


def test_a_wrong_type_is_reported_once(engine):
    assert run("for (int i = 0; i < 3; i++) { int x = 0.5 }", "--dialect", "cyx", engine).err.count("warning") == 1


def test_the_other_commands(tmp_path):
    (path := tmp_path / "squares.cyx").write_text(SQUARES)
    assert command(path) == command(path) == (0, "14\n", "")
    assert command("check", path) == (0, "", "")
    assert re.search(r"define .*square", command("--emit-llvm", "-O0", path).out)
    assert "square" in command("explain", path).out
    assert json.loads(command("bench", "--json", path).out)["speedup"] > 0


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda n: "println(" + "1+" * n + "1)", 25_000),
        (lambda n: "println(" + "1&&" * n + "1)", 25_000),
        (lambda n: "{" * n + "}" * n, 2000),
        (lambda n: "while 0 " * n + "break", 2000),
        (lambda n: "fun f() {" + "if 0 return 1;" * n + "}", 2000),
    ],
)
def test_deep_nesting_is_accepted_or_refused(make, limit):
    assert command("check", "--dialect", "cyx", "-", stdin=make(limit - 10)) == (0, "", "")
    code, _, err = command("--dialect", "cyx", "-", stdin=make(limit + 10))
    assert (code, "limit" in err) == (3, True)
