"""`big` and `u64` against Python's integers."""

import math
import operator
import random

import pytest
from harness import run
from ways import compare

import fxjit

OPERATIONS = {
    "a+b": operator.add,
    "a-b": operator.sub,
    "a*b": operator.mul,
    "div(a,b)": operator.floordiv,
    "mod(a,b)": operator.mod,
    "gcd(a,b)": math.gcd,
    "bit_and(a,b)": operator.and_,
    "bit_or(a,b)": operator.or_,
    "bit_xor(a,b)": operator.xor,
    "shl(a,37)": lambda a, _: a << 37,
    "shr(a,37)": lambda a, _: a >> 37,
    "a^3": lambda a, _: a**3,
    "mul_mod(a,a,abs(b))": lambda a, b: a * a % abs(b),
    "pow_mod(a,77,abs(b))": lambda a, b: pow(a, 77, abs(b)),
    "(a<b: 1, 0)": operator.lt,
    "popcount(abs(a))": lambda a, _: a.bit_count(),
}


def big_pairs(rng):
    """Runs of nines and zeros make long carries, and near multiples test the guess at a quotient."""
    for digits in (1, 7, 8, 15, 30, 340, 345, 400, 1900):
        b = rng.choice([rng.randrange(1, 10**digits), 10**digits - 1, 10**digits])
        for a in (rng.randrange(10**digits), b * rng.randrange(10**7), b * 9_999_998 - 1, b * b + b - 1, 1):
            yield a * rng.choice([1, 1, -1]), b * rng.choice([1, 1, -1])


def u64_pairs(rng):
    edges = [1, 2**32 - 1, 2**32, 2**53 + 1, 2**63 - 1, 2**63, 2**64 - 1]
    return [[rng.choice([*edges, *[rng.getrandbits(64)] * 7]) for _ in "ab"] for _ in range(60)]


@pytest.mark.parametrize(("kind", "make_pairs"), [("big", big_pairs), ("u64", u64_pairs)])
def test_arithmetic(kind, make_pairs, engine):
    pairs = [*make_pairs(random.Random(1))]
    source = f"""results: ?(line){{{{a,b}}: map(words(line),{kind}); {{{",".join(OPERATIONS)}}}}};
        each(lines(gets), ?(line){{print(join(map(results(line),hex)," "))}})"""
    code, out, err = run(source, engine, stdin="".join(f"{a} {b}\n" for a, b in pairs))
    assert (code, err) == (0, "")
    for (a, b), line in zip(pairs, out.splitlines(), strict=True):
        expected = {text: f(a, b) % 2**64 if kind == "u64" else f(a, b) for text, f in OPERATIONS.items()}
        assert dict(zip(OPERATIONS, [int(each, 16) for each in line.split()], strict=True)) == expected, (a, b)


def test_they_cross_to_python_as_int():
    program = fxjit.compile("f: ?(n){{big(-3)^n, u64(-1), dict({{big(2)^70, 1}})}}; g: ?(s){?(a,b){a+b}(u64(s))}")
    assert program.f(101) == [-(3**101), 2**64 - 1, {2**70: 1}]
    assert {type(each) for each in program.f(1)[:2]} == {int}
    assert program.g(str(2**64 - 1))(3) == 2


@pytest.mark.parametrize("term", ["u64(i)*3", "?(big){big*3}(i)"])
def test_a_range_is_still_not_made(term):
    outcome = run(f"sum(map(range(0,2e7), ?(i){{{term}}}))", "-O3", "--max-memory", "20M")
    assert outcome == (0, "599999970000000\n", "")


@pytest.mark.parametrize("way", ["in_parts", "misled"])
def test_the_parts_of_the_library_keep_their_code_when_a_run_changes_over(way):
    source = 'go: ?(n){tabulate(n*9, ?[n](i){x: big(n)^30; hex((x<i: x+1, x-1))})}; {go(floor(num("5")))}'
    expected, differences = compare(source, [way])
    assert (expected.code, differences) == (0, {})
