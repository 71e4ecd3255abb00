"""FMS beyond its cases: the manual's table, arithmetic and JSON against Python's, mistakes, and the other commands."""

import json
import math
import random
import re
import subprocess
import sys

import pytest
from generators.fms import generate
from harness import ENGINES, ROOT, cached_run, command, needs_cc, run
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fxjit.frontend.fms.builtins import IDENTITY, OPERATORS, PRESET

PRIMALITY = ",1/~*^2%"


def fms(source, *words, **options):
    return run(source, "--dialect", "fms", *words, **options)


def table():
    """The name, the example and the printed lines of each row of the manual's table."""
    rows = re.findall(r"^\| `.*", (ROOT / "docs/fms.md").read_text(encoding="utf-8"), re.M)
    cells = [[cell.replace("\\|", "|") for cell in row[2:-2].split(" | ")] for row in rows]
    codes = [[[code.strip() for _, code in re.findall(r"(`+)(.+?)\1", cell)] for cell in row] for row in cells]
    return [(name[0], shown[0], lines) for name, _, shown, lines in codes]


def test_every_built_in_has_a_row():
    assert {name for name, _, _ in table()} == {*OPERATORS, *PRESET, IDENTITY, *"UVW?"}


@pytest.mark.parametrize("keeps_last", [False, True])
def test_the_rows_are_true(keeps_last, engine):
    rows = [row for row in table() if keeps_last or row[0] != "X"]
    code, out, err = fms("".join(f"({shown})p\n" for _, shown, _ in rows) + '"end"', engine)
    assert (code, out.splitlines(), err) == (0, [line for _, _, lines in rows for line in lines] + ["end"], "")


def signed(sizes):
    return st.builds(lambda size, sign: size * sign, sizes, st.sampled_from([1, -1]))


# Carries, borrows and wrong guesses of a quotient lie beside powers of the base; and 2^53 is where big integers start.
NEAR_EDGES = st.builds(
    lambda edge, factor, offset: edge * factor + offset,
    st.sampled_from([1, 2**53, *[10 ** (7 * limbs) for limbs in (1, 2, 3, 5, 9)]]),
    st.sampled_from([1, 1, 2, 9999999, 5000000]),
    st.integers(-2, 2),
)
INTEGERS = signed(NEAR_EDGES | st.integers(0, 2**64) | st.integers(0, 10**120))
ARITHMETIC = "F={[].(+V).(-V).(*V).(<V).(>V).(eqV).(^(V%7)).(V&(%V).(/V).(\\V).(*V/V))}; %{/F}"


def arithmetic(a, b):
    divided = 0
    if b:
        common = math.gcd(a, b) * (1 if b > 0 else -1)
        divided = [a % b, a / b if a % b else a // b, [a // common, b // common], a]
    return [a + b, a - b, a * b, a < b, a > b, a == b, a ** (b % 7), divided]


@settings(max_examples=3)
@given(st.lists(st.tuples(INTEGERS, INTEGERS), min_size=50, max_size=50))
@example([(10**600 - 1, 10**590 - 1), (2**53 - 1, 1), (2**53, -1), (2**53 + 1, 2**53), (0, 0), (3 * 2**53 + 3, 6)])
def test_integers_agree_with_python(pairs):
    sys.set_int_max_str_digits(0)
    for engine in ENGINES.values():
        code, out, err = cached_run(ARITHMETIC, "--dialect", "fms", engine, json.dumps(pairs))
        assert (code, err) == (0, "")
        for (a, b), found in zip(pairs, json.loads(out), strict=True):
            if b and a % b:
                found[-1][1] = float(found[-1][1])  # A double below 1e21 prints as its shortest digits, then zeros.
            assert found == arithmetic(a, b), (a, b)


JSON = st.recursive(
    st.integers() | st.floats(-1e15, 1e15) | st.text(max_size=8), lambda inner: st.lists(inner, max_size=4)
)


@settings(max_examples=4)
@given(st.lists(JSON, min_size=15, max_size=15), st.sampled_from([None, 1]))
def test_json_reads_and_writes_as_in_python(value, indent):
    for engine in ENGINES.values():
        assert (
            json.loads(cached_run("js jp", "--dialect", "fms", engine, json.dumps(value, indent=indent)).out) == value
        )


def test_an_argument_that_is_not_json_is_a_string(engine):
    words = ["01", "1.", "-", "[1,]", '{"a"}', '"\\x"', '"\\u12"', '"a\tb"', "1 2", "", "nul", "1e999", "é"]
    assert json.loads(fms("U.V.W.UU.UV.UW.VU.VV.VW.WU.WV.WW.UUU.UUV", engine, *words).out) == [*words, 0]


@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_large_primes(level):
    assert [fms(PRIMALITY, level, number).out for number in (5003, 5001)] == ["1\n", "0\n"]


@pytest.mark.parametrize(
    ("source", "column", "text"),
    [
        ("1 2", 3, "an operator or a ';' is missing"),
        ("(1+2", 1, "never closed"),
        ("(1}", 3, "still open"),
        ("1)", 2, "closes nothing"),
        ("1?2", 2, "has no ':'"),
        ("(1?2)", 3, "has no ':'"),
        ("1:2", 2, "belongs to no '?'"),
        ("1=2", 2, "write eq"),
        ('1+"ab', 3, "never closed"),
        ('"a\\qb"', 3, "no escape"),
        ('"a\\u12"', 3, "no escape"),
        ("1+'", 3, "a character must follow"),
        ("1~2", 2, "an operator or a variable must follow"),
        ("[1,2]", 1, "1.2.3"),
        ("1 foo", 3, "the built-in words are"),
        ("1 szz", 3, "the built-in words are"),
        ("row=[];rowsz", 8, "put a blank after row"),
        ("{U+…}", 4, "{N/~+}"),
        ("1 $", 3, "unexpected character"),
        ("TOTAL=1;TOTL", 9, "did you mean 'TOTAL'"),
    ],
)
def test_a_mistake_is_explained(source, column, text):
    code, out, err = fms(source)
    assert (code, out, f":1:{column}: error" in err, text in err) == (2, "", True, True), err


@pytest.mark.parametrize(
    ("source", "column", "text"),
    [
        ('"a"*"b"', 4, "cannot apply * to a string and a string"),
        ("1.2%{+I}", 6, "cannot apply + to a number and a function"),
        ("5rv", 2, "cannot apply rv to a number"),
        ("1<'a", 2, "< cannot compare a number with a character"),
        ('1."a"^I', 6, "^ cannot compare a string with a number"),
        ("1/0", 2, "division by zero"),
        ("2^70%0", 5, "division by zero"),
        ("(0-8)^(1/2)", 6, "not a real number"),
        ("10^400/3", 7, "too large for a double"),
        ("9^(9^99)", 2, "more than 100,000,000 digits"),
        ('"ab"%0', 5, "% needs a number from 1 up"),
        ('"ab"*(1/2)', 5, "* needs a whole number, not 0.5"),
        ("55296ch", 6, "no character has the code 55296"),
        ('"1x"tn', 5, '"1x" is not a number'),
        ('"[1,]"jp', 7, "not JSON at character 4"),
        ("F=1;2~F", 6, "only a function can be applied, not a number"),
        ("A;A=1", 1, "A has not been assigned yet"),
    ],
)
def test_a_run_ends_with_the_place_and_the_cause(source, column, text, engine):
    code, out, err = fms(source, engine)
    assert (code, out, err.startswith(f"<command line>:1:{column}: error: "), text in err) == (1, "", True, True), err


@pytest.mark.parametrize(("source", "finding"), [("5<=5", "<= assigns to U"), ("A=1;A>=2", ">= assigns to A")])
def test_what_looks_like_a_comparison(source, finding):
    code, out, err = fms(source)
    assert (code, out, f"warning: this {finding}" in err) == (0, "0\n", True)


def test_lower_case_names(engine):
    assert fms("x=5; add={+2}; pi=3; my_row=1.2; (x+1).(5~add).pi.(my_row rvsz)", engine) == (0, "[6,7,3,2]\n", "")


def test_the_commenter_that_works():
    sample = re.search(r"`(S=/'\|;S%.*?)`", (ROOT / "docs/fms.md").read_text(encoding="utf-8"))[1]
    assert fms(sample, "ab|c|def").out == "ab     0\n  c    1\n   def 2\n"


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sampled
def test_the_engines_agree(seed):
    source = generate(random.Random(seed))
    reference = fms(source, "--interpret", 5)
    assert reference.code in (0, 1), reference.err
    assert fms(source, ("-O0", "-O3")[seed % 3 == 0], 5) == reference


@pytest.mark.parametrize("limbs", [2, 47, 48, 97, 1500, 23_000])
def test_long_products_and_quotients(limbs):
    """Nines carry most, and a divisor that starts with 1 misleads the guess of a quotient most."""
    source = """nines=10^(7*U)-1; mixed=7^(8*U); low=10^(7*U-7)+1
        check={((U*V+W)%V eq W).(U*V/V eq U).(U*V%999999999989)}
        [].(nines~check nines 5).(mixed~check low 1).(nines*mixed~check mixed (mixed-1))"""
    nines, mixed, low = 10 ** (7 * limbs) - 1, 7 ** (8 * limbs), 10 ** (7 * limbs - 7) + 1
    products = nines * nines, mixed * low, nines * mixed * mixed
    assert json.loads(fms(source, "-O0", limbs).out) == [[1, 1, each % 999999999989] for each in products]


def soup(chance):
    """Any row of tokens is likely to parse, since primaries may be missing."""
    primaries = ["0", "2", "3", "(1/2)", "(3^40)", '"ab"', '""', "'a", "[]", "(1.2.3)", "~+", "~sz", "{V}", "I", "X"]
    return "".join(
        chance.choice(primaries if index % 2 == 0 else [*OPERATORS, *"()?:={};"])
        for index in range(chance.randint(2, 7))
    )


def test_any_program_gives_a_result_or_a_diagnostic():
    chance, codes = random.Random(0), set()
    for _ in range(150):
        code, _, err = fms(source := soup(chance), "--interpret", "--max-memory", "20M", "[1,[2]]")
        assert (code, err) == (0, "") or re.match(r"<command line>:1:\d+: error|fxjit: error: out of", err), source
        codes.add(code)
    assert codes >= {0, 1, 2}


@pytest.mark.parametrize("make", [lambda n: "1" + "+1" * n, lambda n: "(" * n + ")" * n, lambda n: "{" * n + "}" * n])
def test_deep_nesting_is_accepted_or_refused(make):
    assert command("check", "--dialect", "fms", "-", stdin=make(24_990)) == (0, "", "")
    code, _, err = command("--dialect", "fms", "-", stdin=make(25_010))
    assert (code, "limit" in err) == (3, True)


def test_the_other_commands(tmp_path):
    (path := tmp_path / "squares.fms").write_text("SQUARE={*}\n,0%SQUARE/~+\n")
    assert command(path, 4) == command(path, 4) == (0, "14\n", "")
    assert command("check", path) == (0, "", "")
    assert "fmul double" in command("--emit-llvm", path).out
    assert "SQUARE" in command("explain", path).out
    assert json.loads(command("bench", "--json", path, 4).out)["outputs_agree"]


@needs_cc
def test_an_executable(tmp_path):
    assert command("build", "-O0", "--dialect", "fms", "-e", ",0%{*}/~+", "-o", tmp_path / "squares") == (0, "", "")
    assert subprocess.run([tmp_path / "squares", "4"], capture_output=True).stdout == b"14\n"


def test_fx_loads_none_of_it(tmp_path):
    watcher = (
        "import sys; from fxjit.cli import run_command; from fxjit.core import shipped; shipped.FOLDER = ''; "
        "sys.addaudithook(lambda event, details: event == 'open' and print(details[0])); "
        "run_command(['--no-cache', '-e', '1'])"
    )
    opened = subprocess.run(
        [sys.executable, "-c", watcher], env={"XDG_CACHE_HOME": str(tmp_path)}, capture_output=True, text=True
    ).stdout
    assert "stdlist.fx" in opened
    assert not re.search(r"frontend/fms|stdlib/fms", opened)
